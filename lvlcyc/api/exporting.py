"""`export`: the formats, chosen from one table by extension."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from lvlcyc.common import libraries
from lvlcyc.common.errors import LvlcycError, about, printable
from lvlcyc.common.output import check_output, write_whole
from lvlcyc.common.paths import extension
from lvlcyc.pipeline.analysis import Progress, analyse, silent
from lvlcyc.pipeline.options import Options
from lvlcyc.pipeline.results import Report
from lvlcyc.rendering import EXPORT_FORMATS, cell_files, page, triangle_files
from lvlcyc.rendering.scene import Scene
from lvlcyc.rendering.style import Style
from lvlcyc.reports.plain_text import edges_text, json_text

PAGE_INTERVALS = 30  # that a page offers when none is selected


def _png(scene: Scene) -> bytes:
    from lvlcyc.rendering.picture import picture

    return picture(scene)


_TEXT = {"txt": edges_text, "json": json_text}
_DRAWN: dict[str, Callable[[Scene], bytes]] = {
    "ply": triangle_files.ply,
    "glb": triangle_files.glb,
    "obj": cell_files.obj,
    "vtu": cell_files.vtu,
    "html": page.html,
    "png": _png,
}


def export_file(
    source: Any, path: str, options: Options, style: Style, progress: Progress = silent
) -> Report:
    format = extension(path)
    if format not in EXPORT_FORMATS:
        raise LvlcycError(f"{printable(path)}: export writes .{', .'.join(EXPORT_FORMATS)}")
    if format == "png":
        libraries.require_extra("matplotlib", "plot", "export to .png")
    if format == "html" and not (options.interval or options.top or options.all):
        options = replace(options, top=PAGE_INTERVALS)
    check_output(path, [source, options.values_file])

    analysis = analyse(source, options, progress)
    if format in _DRAWN and analysis.dim > 2:
        with about(analysis.name):
            raise LvlcycError(f"{analysis.dim}-cycles cannot be drawn; export to .json or .txt")
    report = analysis.report(cycles=True, progress=progress)
    progress("writing", 0, 0)
    with about(analysis.name):
        if format in _TEXT:
            content = _TEXT[format](report).encode()
        else:
            content = _DRAWN[format](Scene(analysis, report, style))
    write_whole(path, content)
    return report
