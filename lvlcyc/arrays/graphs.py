"""Connected components and the elder rule, by rounds of hooking and pointer jumping."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from lvlcyc.arrays import Floats, Ints
from lvlcyc.arrays.sorting import distinct_rows
from lvlcyc.common import libraries

_BLOCK = 1 << 13
_MANY = 1 << 20


@dataclass(frozen=True)
class Merges:
    """The history of a union-find sweep. Edge `edges[k]` ends the component of `nodes[k]`."""

    edges: Ints
    nodes: Ints
    root: Ints  # for each node, the highest node of its final component


def _contract(parent: Ints) -> tuple[Ints, Ints]:
    """Return the roots of a forest, in order, and for each node its root's place among them.

    No parent is lower than its child. So blocks taken from the top jump within the cache, and
    leave it for a finished block in one step.
    """
    roots = np.flatnonzero(parent == np.arange(len(parent)))
    for start in reversed(range(0, len(parent), _BLOCK)):
        block = parent[start : start + _BLOCK]
        while not np.array_equal(block, jumped := parent[block]):
            block[:] = jumped
    place = np.empty(len(parent), dtype=np.int64)
    place[roots] = np.arange(len(roots))
    return roots, place[parent]


def components(count: int, a: Ints, b: Ints) -> tuple[Ints, Ints]:
    """Return each component's highest node, in order, and each node's component."""
    if not len(a):
        return np.arange(count), np.arange(count)
    parent = np.arange(count)
    np.maximum.at(parent, np.minimum(a, b), np.maximum(a, b, dtype=np.int64))
    roots, label = _contract(parent)
    a, b = label[a], label[b]
    apart = np.flatnonzero(a != b)
    if not len(apart):
        return roots, label
    survivors, merged = components(len(roots), a[apart], b[apart])
    return roots[survivors], merged[label]


def elder_merges(count: int, a: Ints, b: Ints) -> Merges:
    """Add the edges (a[k], b[k]) last to first. At a merge, the higher-numbered root survives.

    A node whose first edge leads to an elder dies on that edge whatever happens elsewhere,
    so a round contracts all such nodes at once. Python only sees what the rounds leave.
    """
    nodes, edges, parent = _certain_deaths(count, a, b)
    if not len(nodes):
        return _merge_one_by_one(count, a, b)
    roots, label = _contract(parent)
    del parent
    apart = np.flatnonzero(label[a] != label[b])
    rest = elder_merges(len(roots), label[a[apart]], label[b[apart]])
    return Merges(
        edges=np.concatenate([edges, apart[rest.edges]]),
        nodes=np.concatenate([nodes, roots[rest.nodes]]),
        root=roots[rest.root][label],
    )


def _certain_deaths(count: int, a: Ints, b: Ints) -> tuple[Ints, Ints, Ints]:
    """Return the dying nodes, their edges and all parents; no nodes if too few for a round."""
    best = np.full(count, -1)
    edges = np.arange(len(a))
    for ends in (a, b):
        np.maximum.at(best, ends, edges)
    parent, joined = np.arange(count), best >= 0
    if len(a):
        np.maximum(a[best], b[best], out=parent, where=joined)
    dying = np.flatnonzero(parent > np.arange(count))
    if 8 * len(dying) <= np.count_nonzero(joined):
        dying = dying[:0]
    return dying, best[dying], parent


def _merge_one_by_one(count: int, a: Ints, b: Ints) -> Merges:
    latest, _ = distinct_rows([np.minimum(a, b)[::-1], np.maximum(a, b)[::-1]])
    useful = len(a) - 1 - np.sort(latest)
    parent = list(range(count))
    merged = []
    for edge, u, v in zip(useful.tolist(), a[useful].tolist(), b[useful].tolist(), strict=True):
        while parent[u] != u:
            parent[u] = parent[parent[u]]
            u = parent[u]
        while parent[v] != v:
            parent[v] = parent[parent[v]]
            v = parent[v]
        if u != v:
            parent[min(u, v)] = max(u, v)
            merged.append((edge, min(u, v)))
    roots, label = _contract(np.array(parent, dtype=np.int64))
    edges, nodes = np.array(merged, dtype=np.int64).reshape(-1, 2).T
    return Merges(edges, nodes, roots[label])


def as_list(numbers: Floats) -> list[float]:
    """Return numbers as igraph takes them. Where few differ, as on a grid, they share objects."""
    if len(numbers) < _MANY or len(np.unique(numbers[:: len(numbers) // 1000 + 1])) > 100:
        return numbers.tolist()
    shared: dict[Any, Any] = {}
    return list(map(shared.setdefault, numbers.data, numbers.data))


def as_igraph(nodes: int, a: Ints, b: Ints) -> Any:
    """Return an undirected igraph graph; pairs from views load five times faster than an array."""
    return libraries.load("igraph").Graph(nodes, edges=zip(a.data, b.data, strict=True))
