"""Sections: what a cycle uses to cross a top simplex that jumps over its slab."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from itertools import combinations

import numpy as np

from lvlcyc.arrays import Floats, Ints
from lvlcyc.arrays.sorting import ranges
from lvlcyc.mesh.weights import Weights
from lvlcyc.optimal_cycles.slabs import Slabs

_BATCH = 1 << 19  # sections weighed at once; bounds the temporary arrays


@dataclass(frozen=True)
class Chain:
    """Weighted p-simplices. A corner is the vertex u where v == u, else a point on edge (u, v)."""

    slab: Ints  # (n,)
    u: Ints  # (n, p + 1) ranks
    v: Ints  # (n, p + 1) ranks
    weight: Floats  # (n,)
    owner: Ints  # (n,) the top simplex of a section, or the one on a face's source side

    def take(self, rows: Ints) -> "Chain":
        return Chain(*(column.take(rows, axis=0) for column in vars(self).values()))


def join(chains: list[Chain]) -> Chain:
    columns = zip(*(vars(chain).values() for chain in chains), strict=True)
    return Chain(*map(np.concatenate, columns))


def face_chain(weights: Weights, faces: Ints, slab: Ints, side: Ints) -> Chain:
    """Return whole faces as a chain; `side` says which coface, 0 or 1, is on the source side."""
    corners = weights.complex.faces.take(faces, axis=0)
    owners = weights.complex.cofaces[side, faces]
    return Chain(slab, corners, corners, weights.of_faces(faces), owners)


def split_fraction(values: Floats, slabs: Slabs, slab: Ints, u: Ints, v: Ints) -> Floats:
    """Return how far from u to v the function is halfway up the slab; 0 where v == u."""
    rise = values[v] - values[u]
    # Halving the two offsets, not the levels, stays exact when the levels are adjacent floats.
    offset = (slabs.low[slab] - values[u]) / 2 + (slabs.high[slab] - values[u]) / 2
    return np.divide(offset, rise, out=np.zeros(rise.shape), where=rise > 0)


@cache
def _staircase(corners: int, below: int, above: int) -> tuple[Ints, Ints]:
    """Triangulate a section; return its (simplices, corners - 1) places of u and of v.

    The split points form a grid, with a row for each vertex below and a column for each
    above. Every monotone path across it, with the inside vertices, is one simplex.
    """
    inside = list(range(below, corners - above))
    steps = below + above - 2
    u, v = [], []
    for downs in combinations(range(steps), below - 1):
        rows = [sum(step < k for step in downs) for k in range(steps + 1)]
        u.append(rows + inside)
        v.append([corners - above + k - row for k, row in enumerate(rows)] + inside)
    return np.array(u), np.array(v)


def count_sections(rows: Ints, slabs: Slabs) -> int:
    """Return how many sections these (simplices, p + 2) ranks have in all slabs."""
    first, stop = slabs.jumped(rows)
    return int(np.maximum(stop - first, 0).sum())


def sections(weights: Weights, simplices: Ints, slabs: Slabs) -> Iterator[Chain]:
    """Yield the triangulated sections of these top simplices in every slab that they jump."""
    complex = weights.complex
    first, stop = slabs.jumped(complex.simplices.take(simplices, axis=0))
    jumping = np.flatnonzero(stop > first)
    all_owners = np.repeat(simplices[jumping], (stop - first)[jumping])
    all_slabs = ranges(first[jumping], (stop - first)[jumping])
    corners = complex.dim + 2
    for begin in range(0, len(all_owners), _BATCH):
        owners, slab = all_owners[begin : begin + _BATCH], all_slabs[begin : begin + _BATCH]
        rows = complex.simplices.take(owners, axis=0)
        start, stop = slabs.start[slab], slabs.stop[slab]
        shape = np.zeros(len(rows), dtype=np.int64)
        for column in rows.T:
            shape += corners * (column < start) + (column >= stop)
        for code in np.flatnonzero(np.bincount(shape)).tolist():
            alike = np.flatnonzero(shape == code)
            places = _staircase(corners, *divmod(code, corners))
            u, v = (rows.take(alike, axis=0)[:, at].reshape(-1, corners - 1) for at in places)
            alike = np.repeat(alike, len(places[0]))
            t = split_fraction(complex.values, slabs, slab[alike, None], u, v)
            weight = weights.of_sections(owners[alike], u, v, t)
            yield Chain(slab[alike], u, v, weight, owners[alike])
