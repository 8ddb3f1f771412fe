"""Making a baseline from a mesh, and analysing a mesh as its baseline says."""

from dataclasses import replace

import numpy as np

from lvlcyc.check.baseline import Baseline, Girth, StoredInterval
from lvlcyc.check.breadth import find_breadths
from lvlcyc.check.shape import find_features, find_levels
from lvlcyc.check.store import Store
from lvlcyc.check.wording import place
from lvlcyc.common.errors import about
from lvlcyc.common.paths import Located, display_name
from lvlcyc.pipeline import loading, selection
from lvlcyc.pipeline.analysis import Analysis, analyse
from lvlcyc.pipeline.options import Options
from lvlcyc.pipeline.results import Interval
from lvlcyc.pipeline.subject import Progress


def stored_options(options: Options, store: Store) -> dict[str, object]:
    plain = options.as_json()
    if options.values_file is not None:
        plain["values"] = store.relative(options.values_file)
    return plain


def record(analysis: Analysis, mesh: Located, store: Store, tolerances: dict[str, str]) -> Baseline:
    complex, barcode, options = analysis.complex, analysis.barcode, analysis.options
    shape, kept = analysis.mesh, selection.count_kept(complex, barcode, options)
    ids = selection.select(barcode, kept, options, longest_only=False)
    intervals = list(map(as_stored, analysis.intervals(ids) if tolerances else reported(analysis)))
    omitted = np.delete(barcode.length * selection.has_wanted_type(barcode, options), ids)
    levels = list(find_levels(analysis))
    if partial := bool(options.interval or options.top or options.type):
        levels = [at for at in levels if any(i.birth < at.value < i.death for i in intervals)]
    ignored = [v for v in options.ignore_vertex if v < shape.vertices]
    named = [*(options.between or ()), options.distance_from, *ignored]
    rows = {v: shape.place(v) for v in named if isinstance(v, int)}
    return Baseline(
        mesh=store.relative(mesh),
        options=stored_options(options, store),
        tolerances=tolerances,
        landmarks={str(v): shape.points[k].tolist() for v, k in rows.items() if k is not None},
        dim=complex.dim,
        range=complex.span,
        betti=barcode.betti,
        breadths=[] if partial else find_breadths(complex),
        features=find_features(analysis),
        longest_omitted=float(omitted.max(initial=0)),
        intervals=intervals,
        levels=levels,
    )


def reported(analysis: Analysis) -> list[Interval]:
    """Return what `cycles` reports, but of all intervals if the options select none."""
    options = analysis.options if analysis.options.selects else replace(analysis.options, all=True)
    return list(replace(analysis, options=options).report(cycles=True).intervals)


def as_stored(interval: Interval) -> StoredInterval:
    at = interval.death_position if interval.type == "closed-open" else interval.birth_position
    cycles = []
    for cycle in interval.cycles:
        low, high = (None if np.isinf(end) else end for end in cycle.slab)
        loops = [(float(f"{loop.weight:.10g}"), place(loop.center)) for loop in cycle.loops]
        cycles.append(Girth((low, high), cycle.weight, loops))
    return StoredInterval(interval.type, interval.birth, interval.death, place(at), cycles)


def analyse_as(baseline: Baseline, mesh: Located, store: Store, progress: Progress) -> Analysis:
    """Analyse with the stored options, finding the vertices they name by position."""
    options = Options(**baseline.options)
    if options.values_file is not None:
        options = replace(options, values=Located(options.values_file, store.anchor))
    if baseline.landmarks:
        with about(display_name(mesh)):
            loaded = loading.load_mesh(mesh, options)

        def find(vertex: int) -> int:
            if (at := baseline.landmarks.get(str(vertex))) is None:
                return vertex
            distance = sum((xs - x) ** 2 for xs, x in zip(loaded.points.T, at, strict=False))
            nearest = loaded.numbers(np.flatnonzero(distance == np.min(distance)))
            return vertex if vertex in nearest else int(nearest[0])

        if options.between is not None:
            options = replace(options, between=[find(vertex) for vertex in options.between])
        elif isinstance(options.distance_from, int):
            options = replace(options, distance_from=find(options.distance_from))
        options = replace(options, ignore_vertex=list(map(find, options.ignore_vertex)))
    return analyse(mesh, options, progress)
