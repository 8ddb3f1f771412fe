"""Shortest loops on a surface, as lower bounds on the cuts that pass through each edge.

A cut is a set of closed loops. At least one crosses a fixed source-to-sink path of the dual
graph an odd number of times, and shortest paths in the double cover along that path bound the
odd loops through each edge. Any other loop of a minimal cut goes around a hole, a handle or an
optional region, so it crosses one of a few other dual paths, and adds to an odd loop's weight.
"""

import numpy as np

from lvlcyc.arrays import Floats, Ints
from lvlcyc.arrays.graphs import as_igraph, components, elder_merges
from lvlcyc.arrays.sorting import distinct_rows, lex_order, odd_rows
from lvlcyc.optimal_cycles.network import SINK, SOURCE, Network, crossing


def loop_bounds(network: Network, nodes: int, corners: Ints) -> Floats | None:
    """Return for each edge a lower bound on the minimal cuts that sever it.

    The network is compact, and `corners` gives the (edges, 2) vertices, or -1 for an augmenting
    edge. Return None unless all cuts are closed curves.
    """
    faces = np.flatnonzero(corners[:, 0] >= 0)
    regions = np.delete(network.ends, faces, axis=1).max(axis=0)
    found = _face_bounds(network.take(faces), nodes, corners[faces], regions)
    if found is None:
        return None
    bounds = np.zeros(len(corners))
    bounds[faces] = found
    return bounds


def _all_closed(network: Network, corners: Ints) -> bool:
    """Tell whether the faces around each node but the sink form closed curves."""
    node, vertex = np.repeat(network.ends.ravel(), 2), np.tile(corners.ravel(), 2)
    return not (node[odd_rows([node, vertex])] != SINK).any()


def _face_bounds(network: Network, nodes: int, corners: Ints, regions: Ints) -> Floats | None:
    if not _all_closed(network, corners):
        return None
    vertices, label = distinct_rows([corners.ravel()])
    count, corners, weight = len(vertices), label.reshape(-1, 2), network.weight
    forest = _Forest(network, nodes)
    generators = forest.generators(count, corners)
    through = generators[crossing(forest.on_source[network.ends[:, generators]])]
    if not len(through):
        return None

    path = forest.path(int(through[0]))
    odd = np.zeros(len(weight), dtype=np.int64)
    odd[path] = count
    u, v = corners.T
    a, b = np.append(u, u + count), np.append(v + odd, v + count - odd)
    distance = _distances(2 * count, a, b, np.tile(weight, 2), _one_bank(corners[path]))
    # An odd loop leaves the bank on one sheet and comes back to it on the other.
    mirrored = np.roll(distance, count)
    bounds: Floats = weight + (distance[a] + mirrored[b]).reshape(2, -1).min(axis=0)

    others = generators[generators != through[0]]
    if len(others) or len(regions):
        support = np.append(others, forest.climb(np.append(network.ends[:, others], regions)))
        distance = _distances(count, u, v, weight, corners[support].ravel())
        bounds = np.minimum(bounds, bounds.min() + distance[u] + weight + distance[v])
    return bounds


class _Forest:
    """Breadth-first trees of the dual graph, one from each terminal."""

    def __init__(self, network: Network, nodes: int) -> None:
        self._ends = a, b = network.ends
        graph = as_igraph(nodes + 1, np.append(a, [SINK, SOURCE]), np.append(b, [nodes] * 2))
        visited, layers, parents = graph.bfs(nodes)
        self._parent = np.array(parents)
        self._depth = np.zeros(nodes + 1, dtype=np.int64)
        self._depth[visited] = np.repeat(np.arange(len(layers) - 1), np.diff(layers))
        self._edge = np.full(nodes, -1)  # to the parent
        for child, other in ((a, b), (b, a)):
            edges = np.flatnonzero(self._parent[child] == other)
            self._edge[child[edges]] = edges
        self._tree = self._edge[self._edge >= 0]
        _, label = components(nodes, a[self._tree], b[self._tree])
        self.on_source = label == label[SOURCE]

    def generators(self, count: int, corners: Ints) -> Ints:
        """Return the edges in neither the forest nor a spanning cotree, shallowest first."""
        rest = np.delete(np.arange(len(corners)), self._tree)
        rest = rest[lex_order([self._depth[self._ends[:, rest]].sum(axis=0)])]
        return np.delete(rest, elder_merges(count, *corners[rest].T).edges)

    def path(self, edge: int) -> Ints:
        """Return the edges, in order, from one terminal through this edge to the other."""
        halves: tuple[list[int], list[int]] = [], []
        for half, node in zip(halves, self._ends[:, edge].tolist(), strict=True):
            while self._edge[node] >= 0:
                half.append(self._edge[node])
                node = self._parent[node]
        return np.array([*reversed(halves[0]), edge, *halves[1]])

    def climb(self, front: Ints) -> Ints:
        """Return the tree edges between these nodes and the terminals."""
        seen = self._edge < 0
        while len(front := np.unique(front[~seen[front]])):
            seen[front] = True
            front = self._parent[front]
        return self._edge[seen & (self._edge >= 0)]


def _one_bank(crossed: Ints) -> Ints:
    """Return one vertex of each edge that a dual path crosses, all on the same side of it."""
    bank = []
    left, right = crossed[0].tolist()
    for u, v in crossed.tolist():
        left, right = (u, v) if u == left or v == right else (v, u)
        bank.append(left)
    return np.array(bank)


def _distances(count: int, a: Ints, b: Ints, weight: Floats, starts: Ints) -> Floats:
    starts = np.unique(starts)
    graph = as_igraph(count + 1, np.append(a, starts), np.append(b, [count] * len(starts)))
    lengths = np.append(weight, np.zeros(len(starts))).tolist()
    return np.array(graph.distances(count, weights=lengths)[0][:count])
