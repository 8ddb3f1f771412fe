"""What changed between a baseline and a mesh. `docs/check.md` gives the rules and their reasons."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lvlcyc import libraries
from lvlcyc.analysis import Analysis
from lvlcyc.arrays import Floats, Ints
from lvlcyc.options import resolve_amount
from lvlcyc.persistence.barcode import Kind
from lvlcyc.regression.baseline import Baseline, Girth, StoredInterval
from lvlcyc.regression.girth import Gauge, nearby_functions, roughness
from lvlcyc.regression.record import of_types
from lvlcyc.results import Interval
from lvlcyc.writers.style import brackets, digits_for

_ROUNDING = 1e-9  # of the range; even tolerance 0 allows this


@dataclass(frozen=True)
class Change:
    what: str
    baseline: str
    now: str


def compare(baseline: Baseline, analysis: Analysis, tolerance: str, ratio: float) -> list[Change]:
    """Return the changes; `ratio` is the share by which a weight may differ."""
    if analysis.dim != baseline.dim:
        return [Change("dimension of the cycles", str(baseline.dim), str(analysis.dim))]
    low, high = baseline.range
    reach = resolve_amount(tolerance, high - low, "tolerance") + _ROUNDING * (high - low)
    changes = [
        Change(f"Betti number b{baseline.dim + k}", str(before), str(after))
        for k, (before, after) in enumerate(
            zip(baseline.betti, analysis.barcode.betti, strict=True)
        )
        if before != after
    ]
    digits = digits_for(low, high)
    lost, new = _unmatched(baseline, analysis, reach)
    for before in lost:
        alike = [i for i in new if i.type == before.type]
        moved = [i for i in alike if max(i.birth, before.birth) <= min(i.death, before.death)]
        if moved:
            new.remove(moved[0])
            changes.append(Change("interval moved", _name(before, digits), _name(moved[0], digits)))
        else:
            changes.append(Change("interval lost", _name(before, digits), "-"))
    changes += [Change("new interval", "-", _name(after, digits)) for after in new]

    rougher = roughness(analysis.complex) / baseline.roughness
    allowed = (1 - ratio) * min(rougher, 1), (1 + ratio) * max(rougher, 1)
    stored = [i for i in baseline.intervals if not any(i is other for other in lost)]
    for interval, girth, weight in _weight_changes(stored, analysis, reach, allowed):
        slab = f"from {girth.slab[0]:.{digits}g} to {girth.slab[1]:.{digits}g}"
        what = f"{'lighter' if weight < girth.weight else 'heavier'} cycle {slab}"
        share = f" ({weight / girth.weight - 1:+.0%})" if girth.weight else ""
        before_text = f"{girth.weight:.5g} in {_name(interval, digits)}"
        changes.append(Change(what, before_text, f"{weight:.5g}{share}"))
    return changes


def _name(interval: Interval | StoredInterval, digits: int) -> str:
    left, right = brackets(interval.type)
    return f"{interval.type} {left}{interval.birth:.{digits}g}, {interval.death:.{digits}g}{right}"


def _partners(stored: Sequence[StoredInterval], analysis: Analysis, reach: float) -> list[Ints]:
    """For each stored interval, return the ids of its type with ends in reach, nearest first."""
    barcode = analysis.barcode
    birth, death = analysis.complex.values[barcode.birth], analysis.complex.values[barcode.death]
    order = np.argsort(birth, kind="stable")
    births, kinds = birth[order], {kind.label: kind for kind in Kind}
    partners = []
    for interval in stored:
        first = np.searchsorted(births, interval.birth - reach, side="left")
        ids = order[first : np.searchsorted(births, interval.birth + reach, side="right")]
        gap = np.maximum(np.abs(birth[ids] - interval.birth), np.abs(death[ids] - interval.death))
        near = np.flatnonzero((gap <= reach) & (barcode.kind[ids] == kinds[interval.type]))
        partners.append(ids[near[np.argsort(gap[near], kind="stable")]])
    return partners


def _unmatched(
    baseline: Baseline, analysis: Analysis, reach: float
) -> tuple[list[StoredInterval], list[Interval]]:
    """Return the intervals, of either side, that are too long for noise and have no partner.

    If one matching covers the long stored intervals and another the long new ones, then a single
    matching covers both (Mendelsohn and Dulmage), so the sides are checked apart.
    """
    stored = [i for i in baseline.intervals if i.length > 2 * reach]
    lost = _uncovered(_partners(stored, analysis, reach))

    ids = of_types(analysis)
    ids = ids[analysis.barcode.length[ids] > baseline.longest_omitted + 2 * reach]
    least = analysis.barcode.length[ids].min(initial=np.inf) - 2 * reach
    candidates = [i for i in baseline.intervals if i.length >= least]
    suitors: dict[int, list[int]] = {id: [] for id in ids.tolist()}
    for place, partners in enumerate(_partners(candidates, analysis, reach)):
        for id in suitors.keys() & partners.tolist():
            suitors[id].append(place)
    new = _uncovered([np.array(places, dtype=np.int64) for places in suitors.values()])
    return [stored[place] for place in lost], analysis.intervals(ids[new])


def _uncovered(partners: list[Ints]) -> list[int]:
    """Return the rows that a maximum matching of rows to their partners leaves single."""
    if not partners:
        return []
    rows = np.repeat(np.arange(len(partners)), [len(ids) for ids in partners])
    columns = len(partners) + np.concatenate(partners)
    nodes = int(columns.max(initial=len(partners))) + 1
    matching = libraries.graph(nodes, rows, columns).maximum_bipartite_matching(
        types=(np.arange(nodes) >= len(partners)).tolist()
    )
    return [row for row in range(len(partners)) if not matching.is_matched(row)]


def _weight_changes(
    stored: list[StoredInterval], analysis: Analysis, reach: float, allowed: tuple[float, float]
) -> list[tuple[StoredInterval, Girth, float]]:
    """Return the stored weights that no function within reach of the present one brackets."""
    stored = [i for i in stored if i.cycles and i.length > 2 * reach]
    limits = [np.outer(allowed, [cycle.weight for cycle in i.cycles]) for i in stored]
    present = _weigh(stored, limits, analysis, reach)
    least, most = list(present), list(present)
    for nearby in nearby_functions(analysis, reach):
        off = [
            (low > hi) | (high < lo)
            for low, high, (lo, hi) in zip(least, most, limits, strict=True)
        ]
        if not any(mask.any() for mask in off):
            return []
        for place, weights in enumerate(_weigh(stored, limits, nearby, 2 * reach)):
            least[place], most[place] = (
                np.fmin(least[place], weights),
                np.fmax(most[place], weights),
            )
    return [
        (interval, interval.cycles[k], float(present[place][k]))
        for place, (interval, (lo, hi)) in enumerate(zip(stored, limits, strict=True))
        for k in np.flatnonzero((least[place] > hi) | (most[place] < lo))
        if np.isfinite(present[place][k])
    ]


def _weigh(
    stored: list[StoredInterval], limits: list[Floats], analysis: Analysis, reach: float
) -> list[Floats]:
    """Give each stored interval the free partner that fits it best, and return its weights."""
    gauge, taken, result = Gauge(analysis), set(), []
    partners = _partners(stored, analysis, reach)
    for interval, (low, high), ids in zip(stored, limits, partners, strict=True):
        best = np.inf, -1, np.full(len(low), np.nan)
        for id in (id for id in ids.tolist() if id not in taken):
            weights = gauge.weights(id, [cycle.slab for cycle in interval.cycles])
            misfit = np.nansum(np.abs(weights - np.clip(weights, low, high)))
            best = min(best, (misfit, id, weights), key=lambda option: option[0])
            if not misfit:
                break
        taken.add(best[1])
        result.append(best[2])
    return result
