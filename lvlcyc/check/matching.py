"""Matching stored intervals with present ones, by type and values alone."""

from collections.abc import Sequence

import numpy as np

from lvlcyc.arrays import Ints
from lvlcyc.arrays.graphs import as_igraph
from lvlcyc.barcodes.barcode import Kind
from lvlcyc.check.baseline import Baseline, StoredInterval
from lvlcyc.pipeline.analysis import Analysis
from lvlcyc.pipeline.results import Interval
from lvlcyc.pipeline.selection import has_wanted_type


def partners_of(stored: Sequence[StoredInterval], analysis: Analysis, reach: float) -> list[Ints]:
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


def unmatched(
    baseline: Baseline, analysis: Analysis, reach: float
) -> tuple[list[StoredInterval], list[Interval]]:
    """Return the intervals, of either side, that are too long for noise and have no partner.

    If one matching covers the long stored intervals and another the long new ones, then a single
    matching covers both (Mendelsohn and Dulmage), so the sides are checked apart.
    """
    stored = [i for i in baseline.intervals if i.length > 2 * reach]
    lost = _uncovered(partners_of(stored, analysis, reach))

    ids = np.flatnonzero(has_wanted_type(analysis.barcode, analysis.options))
    ids = ids[analysis.barcode.length[ids] > baseline.longest_omitted + 2 * reach]
    least = analysis.barcode.length[ids].min(initial=np.inf) - 2 * reach
    candidates = [i for i in baseline.intervals if i.length >= least]
    suitors: dict[int, list[int]] = {id: [] for id in ids.tolist()}
    for place, partners in enumerate(partners_of(candidates, analysis, reach)):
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
    matching = as_igraph(nodes, rows, columns).maximum_bipartite_matching(
        types=(np.arange(nodes) >= len(partners)).tolist()
    )
    return [row for row in range(len(partners)) if not matching.is_matched(row)]
