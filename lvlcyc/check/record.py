"""Making a baseline from a mesh, and analysing a mesh as its baseline says."""

from dataclasses import replace

import numpy as np

from lvlcyc.check.baseline import Baseline, Girth, StoredInterval, named_vertices
from lvlcyc.check.gauge import SLABS, Gauge, probe_slabs, roughness
from lvlcyc.check.store import Store
from lvlcyc.common.errors import about
from lvlcyc.common.paths import Located, display_name
from lvlcyc.pipeline import loading, selection
from lvlcyc.pipeline.analysis import Analysis, Progress, analyse
from lvlcyc.pipeline.options import Options, resolve_amount

_FINEST = 1e-3  # of the range: slabs stay this far from the ends even at tolerance 0


def stored_options(options: Options, store: Store) -> dict[str, object]:
    plain = options.as_json()
    if options.values_file is not None:
        plain["values"] = store.relative(options.values_file)
    return plain


def record(analysis: Analysis, mesh: Located, store: Store, tolerance: str) -> Baseline:
    complex, barcode, options = analysis.complex, analysis.barcode, analysis.options
    low, high = complex.span
    margin = max(resolve_amount(tolerance, high - low, "tolerance"), _FINEST * (high - low))
    kept = selection.count_kept(complex, barcode, options)
    ids = selection.select(barcode, kept, options, longest_only=False)
    most = options.slices if options.slices > 1 else 1 if options.levels == "ends" else SLABS
    gauge = Gauge(analysis)
    intervals = []
    for interval in analysis.intervals(ids):
        slabs = probe_slabs(interval.birth, interval.death, margin, most)
        weights = [float(f"{weight:.9g}") for weight in gauge.weights(interval.id, slabs)[0]]
        cycles = tuple(map(Girth, slabs, weights))
        intervals.append(StoredInterval(interval.type, interval.birth, interval.death, cycles))
    omitted = selection.has_wanted_type(barcode, options)
    omitted[ids] = False
    return Baseline(
        mesh=store.relative(mesh),
        options=stored_options(options, store),
        landmarks={str(v): analysis.mesh.points[v].tolist() for v in named_vertices(options)},
        dim=complex.dim,
        range=(low, high),
        betti=barcode.betti,
        roughness=float(f"{roughness(complex):.6g}"),
        longest_omitted=float(barcode.length[omitted].max(initial=0)),
        intervals=tuple(intervals),
    )


def analyse_as(baseline: Baseline, mesh: Located, store: Store, progress: Progress) -> Analysis:
    """Analyse with the stored options, finding the vertices they name by position."""
    options = Options(**baseline.options)
    if options.values_file is not None:
        options = replace(options, values=Located(options.values_file, store.anchor))
    if baseline.landmarks:
        with about(display_name(mesh)):
            points = loading.load_mesh(mesh, options).points

        def find(vertex: int) -> int:
            at = baseline.landmarks[str(vertex)]
            distance = sum((column - x) ** 2 for column, x in zip(points.T, at, strict=False))
            nearest = np.flatnonzero(distance == np.min(distance))
            return vertex if vertex in nearest else int(nearest[0])

        if options.between is not None:
            options = replace(options, between=[find(vertex) for vertex in options.between])
        elif options.distance_from is not None:
            options = replace(options, distance_from=find(options.distance_from))
    return analyse(mesh, options, progress)
