"""Minimum cuts of many pieces: small ones in batches, large ones narrowed down first."""

import numpy as np

from lvlcyc.arrays import Floats, Ints, Mask
from lvlcyc.arrays.graphs import components
from lvlcyc.arrays.sorting import sorted_groups
from lvlcyc.optimal_cycles.loop_bounds import loop_bounds
from lvlcyc.optimal_cycles.network import (
    MOST_PIECES,
    SINK,
    SMALL,
    SOURCE,
    Network,
    crossing,
    solve,
)

_LARGE = 20_000  # edges; below this, narrowing a piece costs more than it saves
_LONG = 40  # edges; the flow through a shorter loop is found quickly in any graph
_SLACK = 1 + 1e-10  # covers rounding in sums of weights


def minimum_cut(network: Network, piece: Ints, corners: Ints) -> Mask:
    """Return which (2, edges) ends are on the source side of a minimum cut.

    `piece` labels the edges by independent parts. `corners` gives the vertices of each edge's
    face, or -1 for an augmenting edge; shortest loops then narrow large cuts on surfaces.
    """
    sides = network.ends == SOURCE
    order, first = sorted_groups([piece])
    starts = np.flatnonzero(first)
    sizes = np.diff(starts, append=len(order))
    for start, size in zip(starts[sizes > SMALL], sizes[sizes > SMALL], strict=True):
        edges = order[start : start + size]
        sides[:, edges] = _cut_one(network.take(edges), corners.take(edges, axis=0))

    small = np.repeat(sizes <= SMALL, sizes)
    order, label = order[small], np.cumsum(first[small]) - 1
    for lowest in range(0, int(np.count_nonzero(sizes <= SMALL)), MOST_PIECES):
        batch = slice(*np.searchsorted(label, [lowest, lowest + MOST_PIECES]))
        sides[:, order[batch]] = _cut_batch(network.take(order[batch]), label[batch] - lowest)
    return sides


def _cut_batch(network: Network, piece: Ints) -> Mask:
    stars = [np.bincount(piece, network.weight * crossing(network.ends == t)) for t in (0, 1)]
    return solve(network, piece, np.minimum(*stars))


def _cut_one(network: Network, corners: Ints) -> Mask:
    network, nodes = network.compact()
    large = corners.shape[1] == 2 and len(corners) >= _LARGE
    if large and np.count_nonzero(crossing(_lightest_level(network, nodes)[0])) >= _LONG:
        bounds = loop_bounds(network, nodes, corners)
        if bounds is not None:
            return _cut_by_bounds(network, nodes, bounds)
    return _cut_from_sweep(network, nodes)


def _cut_by_bounds(network: Network, nodes: int, bounds: Floats) -> Mask:
    """Cut where `bounds` is low. Any cut that uses an edge weighs at least the edge's bound."""
    for allowed in np.quantile(bounds, [0.02, 0.1, 0.4, 1], method="higher"):
        if (sides := _cut_among(network, nodes, bounds <= allowed * _SLACK)) is not None:
            break
    assert sides is not None
    found = _weight(network, sides)
    possible = bounds <= found * _SLACK
    if (possible & (bounds > allowed * _SLACK)).any():
        sides = _cut_among(network, nodes, possible | crossing(sides), found)
        assert sides is not None
    return sides


def _cut_among(network: Network, nodes: int, allowed: Mask, known: float = np.inf) -> Mask | None:
    """Return the least cut that severs only allowed edges, or None if there is none."""
    _, label = components(nodes, *network.ends[:, ~allowed])
    if label[SINK] == label[SOURCE]:
        return None
    label = np.where(
        label == label[SINK], SINK, np.where(label == label[SOURCE], SOURCE, label + 2)
    )
    ends = label[network.ends]
    edges = np.flatnonzero(ends[0] != ends[1])
    smaller = Network(ends, network.weight).take(edges)
    on_source = np.arange(nodes + 2) == SOURCE
    on_source[smaller.ends[_cut_from_sweep(*smaller.compact(), known)]] = True
    return on_source[ends]


def _lightest_level(network: Network, nodes: int) -> tuple[Mask, int]:
    """Return the sides and the place of the lightest cut between consecutive nodes.

    Nodes are numbered by their level, so these cuts are the function's level sets.
    """
    place = np.where(network.ends == SOURCE, nodes, network.ends)
    low, high = np.minimum(*place), np.maximum(*place)
    change = np.bincount(low, network.weight, nodes + 1)
    change -= np.bincount(high, network.weight, nodes + 1)
    level = int(np.cumsum(change[:nodes]).argmin())
    return place > level, level


def _cut_from_sweep(network: Network, nodes: int, known: float = np.inf) -> Mask:
    sides, level = _lightest_level(network, nodes)
    bound = min(known, _weight(network, sides))
    # The excess over the optimum drains back through the side that was flooded.
    flood = SINK if 2 * level < nodes else SOURCE
    return solve(network, np.zeros(len(network.weight), dtype=np.int64), np.array([bound]), flood)


def _weight(network: Network, sides: Mask) -> float:
    return float(network.weight[crossing(sides)].sum())
