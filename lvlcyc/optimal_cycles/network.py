"""Flow networks, and their minimum cuts by igraph."""

from dataclasses import dataclass

import numpy as np

from lvlcyc.arrays import Floats, Ints, Mask
from lvlcyc.arrays.graphs import as_igraph, components
from lvlcyc.arrays.sorting import distinct_rows
from lvlcyc.common import libraries
from lvlcyc.optimal_cycles.star_triangle import remove_stars

SINK, SOURCE = 0, 1
SMALL = 1 << 10  # edges; pieces up to this size may share a call of `solve`
MOST_PIECES = 1 << 9  # in one such call
_WORTH_REDUCING = 10_000  # edges


@dataclass(frozen=True)
class Network:
    """An undirected graph on SINK, SOURCE and nodes from 2 up."""

    ends: Ints  # (2, edges)
    weight: Floats  # (edges,)

    def take(self, edges: Ints) -> "Network":
        return Network(self.ends.take(edges, axis=1), self.weight[edges])

    def compact(self) -> tuple["Network", int]:
        """Renumber the nodes without gaps, keeping their order; also return their count."""
        nodes, label = distinct_rows([np.append([SINK, SOURCE], self.ends)])
        return Network(label[2:].reshape(2, -1), self.weight), len(nodes)

    def pieces(self) -> Ints:
        """Label the edges by what stays connected without the two terminals.

        Edges that join the terminals directly share the label SOURCE.
        """
        network, nodes = self.compact()
        a, b = network.ends
        inner = np.flatnonzero((a > SOURCE) & (b > SOURCE))
        return components(nodes, a[inner], b[inner])[1][np.maximum(a, b)]


def crossing(sides: Mask) -> Mask:
    """Return which edges a cut severs, given which of their (2, edges) ends are on one side."""
    return sides[0] != sides[1]


def solve(network: Network, piece: Ints, bound: Floats, flood: int = SINK) -> Mask:
    """Return which (2, edges) ends are on the source side of a minimum cut.

    The edges are labelled by independent pieces 0, 1, ..., and `bound` is the weight of some
    cut of each. igraph's push-relabel floods the graph from one terminal; feeding that
    terminal through an edge just above the bound spares it from taking most of that back.
    """
    network, nodes = network.compact()
    capacity, feed = _whole_numbers(network.weight, piece, bound)
    ends = np.where(network.ends == flood, nodes + piece, network.ends)
    stars = None
    if len(capacity) >= _WORTH_REDUCING and len(bound) == 1:
        removable = np.append(np.arange(nodes) > SOURCE, False)
        ends, capacity, stars = remove_stars(ends, capacity, removable)
    graph = as_igraph(
        nodes + len(bound),
        np.append(ends[0], np.full(len(bound), flood)),
        np.append(ends[1], nodes + np.arange(len(bound))),
    )
    capacities = np.append(capacity, feed).tolist()
    with libraries.killable():
        # The base class returns plain lists, without the cost of building a Cut.
        mincut = libraries.load("igraph").GraphBase.st_mincut
        cut = mincut(graph, flood, SINK + SOURCE - flood, capacities)
    on_source = np.full(nodes + len(bound), flood == SINK)
    on_source[cut[2]] = flood == SOURCE
    if stars is not None:
        stars.restore(on_source)
    sides = on_source[network.ends]

    # Rounding is relative to the bound, so a cut far below it may not be the least yet.
    found = np.bincount(piece, network.weight * crossing(sides), len(bound))
    coarse = (found > 0) & (found < bound / 256)
    if coarse.any():
        edges = np.flatnonzero(coarse[piece])
        labels = (np.cumsum(coarse) - 1)[piece[edges]]
        sides[:, edges] = solve(
            network.take(edges), labels, np.asarray(found[coarse], float), flood
        )
    return sides


def _whole_numbers(weight: Floats, piece: Ints, bound: Floats) -> tuple[Floats, Floats]:
    """Scale each piece to even whole capacities; igraph compares residuals exactly.

    All sums stay below 2^53. An edge above the bound is in no minimum cut, so it is clipped.
    Return the capacities, and for each piece one that exceeds its minimum cut.
    """
    unit = np.where(bound > 0, bound, 1.0)
    free = (bound == 0)[piece]
    clipped = np.where(free, weight > 0, np.minimum(weight, 2 * unit[piece]))
    edges = np.bincount(piece, minlength=len(bound))
    _, size = np.frexp(np.bincount(piece, clipped, len(bound)) + unit)
    # The scale of a small piece must not depend on which others are solved with it.
    bits = 51 - MOST_PIECES.bit_length() if len(weight) <= SMALL or len(bound) > 1 else 51
    capacity = 2 * np.rint(np.ldexp(clipped, (bits - size - 1)[piece]))
    return capacity, np.ceil(np.ldexp(bound, bits - size)) + edges + 1
