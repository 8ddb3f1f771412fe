"""The way into the pipeline: from a file, an object or an earlier report to a `Subject`."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from lvlcyc.common.errors import LvlcycError, about
from lvlcyc.common.paths import display_name
from lvlcyc.mesh.grid import Grid
from lvlcyc.pipeline import grid_analysis, loading
from lvlcyc.pipeline.analysis import analyse_loaded
from lvlcyc.pipeline.function import with_default_function
from lvlcyc.pipeline.options import FUNCTIONS, SELECTIONS, Options
from lvlcyc.pipeline.results import Report
from lvlcyc.pipeline.subject import Progress, Subject, silent

_SHAPING = (*FUNCTIONS, "dim", "weld", "repair", "spacing", "crop", "step", "skip_nan")


def open_subject(source: Any, options: Options, progress: Progress = silent) -> Subject:
    """Read a source and compute its barcode. For a report, use `continued` for the options."""
    if isinstance(source, Report):
        return source._barcode.resumed(options)
    name = display_name(source)
    with about(name):
        progress("reading", 0, 0)
        loaded = loading.load(source, options)
        options = with_default_function(options, loaded)
        if isinstance(loaded, Grid) and grid_analysis.suits(loaded, options):
            progress("barcode", 0, 0)
            return grid_analysis.analyse_grid(name, loaded, options)
        return analyse_loaded(name, loaded, options, progress)


def continued(report: Report, given: Mapping[str, Any]) -> Options:
    """Return an earlier report's options with those given now, which must keep its barcode."""
    earlier: Options = report._barcode.options
    if report.dim != report._domain.dim:
        raise LvlcycError(f"cycles need the barcode in dimension {report._domain.dim}; omit dim")
    if "face_weights" in report.options and not {"face_weights", "weight"} & given.keys():
        raise LvlcycError("a report does not keep face_weights; give them again, or None")
    now = Options(**given)
    for name in given.keys() & set(_SHAPING):
        before, after = getattr(earlier, name), getattr(now, name)
        if after is not None and not np.array_equal(before, after):
            raise LvlcycError(f"{name} would change the report's barcode; pass the mesh instead")
    forgotten = {"dim"}
    if now.selects or now.necks:
        forgotten |= {*SELECTIONS, "type"} if now.interval else {*SELECTIONS}
    kept = {name: getattr(earlier, name) for name in earlier.as_json().keys() - forgotten}
    merged = kept | {name: value for name, value in given.items() if name not in _SHAPING}
    return Options.from_given(merged) if now.necks else Options(**merged)
