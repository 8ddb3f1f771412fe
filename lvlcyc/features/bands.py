"""The band of a mesh round one loop, with the signed distance from that loop as its function."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from lvlcyc.arrays import Floats, Ints, Mask
from lvlcyc.arrays.sorting import in_use, lex_order, ranges, renumber
from lvlcyc.features.rings import Ring
from lvlcyc.mesh import Mesh
from lvlcyc.mesh.ordered import Complex, order_complex

_SHORTER = 0.98  # a path must be this much shorter to count; the band needs no more precision


@dataclass(frozen=True)
class Band:
    complex: Complex  # its `vertex` holds the same numbers as the whole mesh's
    rank: Ints  # of each of its vertices in the whole mesh
    seam: Mask  # its vertices where the two sides met, round a handle


class Bands:
    """Cuts bands out of one complex, each in a time that depends on its own size alone."""

    def __init__(self, complex: Complex) -> None:
        self._complex = complex
        self._distance = np.full(len(complex.vertex), np.inf)
        self._side = np.zeros(len(complex.vertex), dtype=np.int8)

    @cached_property
    def _stars(self) -> tuple[Ints, Ints]:
        corners = self._complex.simplices.ravel()
        starts = np.append(0, np.cumsum(np.bincount(corners, minlength=len(self._side))))
        return starts, lex_order([corners]) // self._complex.simplices.shape[1]

    def _star(self, vertices: Ints) -> tuple[Ints, Ints]:
        """Return the simplices at these vertices, and how many each has."""
        starts, simplices = self._stars
        counts = starts[vertices + 1] - starts[vertices]
        return simplices[ranges(starts[vertices], counts)], counts

    def around(self, ring: Ring, reach: float) -> Band | None:
        """Return the simplices with a vertex within reach, or None if there are none."""
        whole, distance, side = self._complex, self._distance, self._side
        on_ring = np.unique(ring.u[ring.u == ring.v])
        for sign, banks, offsets in zip((-1, 1), ring.banks, ring.offsets, strict=True):
            np.minimum.at(distance, banks[banks >= 0], offsets[banks >= 0])
            side[banks[banks >= 0]] = sign
        distance[on_ring] = side[on_ring] = 0
        banks = np.setdiff1d(ring.banks, np.append(on_ring, -1))
        near = np.append(on_ring, self._spread(banks, reach))

        vertices, rows = renumber(whole.simplices[in_use(self._star(near)[0])])
        signs, lengths = side[vertices], distance[vertices]
        distance[vertices], side[vertices] = np.inf, 0
        reached = np.isfinite(lengths)
        crossed = np.isin(vertices, np.append(ring.u, ring.v))[rows].all(axis=1)
        mixed = (signs[rows] < 0).any(axis=1) & (signs[rows] > 0).any(axis=1) & ~crossed
        seam = np.bincount(rows[mixed].ravel(), minlength=len(vertices)) > 0
        rows = rows[~mixed & reached[rows].all(axis=1)]
        if not len(rows):
            return None
        values = np.where(reached, np.copysign(lengths, signs), 0.0)
        return self._band(vertices, rows, values, seam)

    def in_plane_of(self, ring: Ring, reach: float) -> Band | None:
        """Return the same band, with the height over the ring's best plane as its function."""
        if (band := self.around(ring, reach)) is None:
            return None
        whole, points = self._complex, band.complex.points
        u, v = whole.points[ring.u.ravel()], whole.points[ring.v.ravel()]
        offsets = u + ring.t.reshape(-1, 1) * (v - u) - ring.center
        normal = np.linalg.eigh(offsets.T @ offsets)[1][:, 0]
        values = (points - ring.center) @ normal
        return self._band(band.rank, band.complex.simplices, values, band.seam)

    def _band(self, vertices: Ints, simplices: Ints, values: Floats, seam: Mask) -> Band:
        band = order_complex(Mesh(self._complex.points[vertices], simplices), values, repair=True)
        rank = vertices[band.vertex]
        return Band(replace(band, vertex=self._complex.vertex[rank]), rank, seam[band.vertex])

    def _spread(self, banks: Ints, reach: float) -> Ints:
        """Carry distance and side outwards along edges; return the vertices that passed them on."""
        whole, distance, side = self._complex, self._distance, self._side
        given, distance[banks] = distance[banks], -distance[banks]  # so that nothing replaces them
        front, passed = banks, [banks]
        while len(front):
            simplices, counts = self._star(front)
            v = whole.simplices.take(simplices, axis=0).ravel()
            u = np.repeat(front, counts * whole.simplices.shape[1])
            onwards = np.flatnonzero(np.abs(distance[u]) < _SHORTER * distance[v])
            u, v = u[onwards], v[onwards]
            step = whole.points.take(u, axis=0) - whole.points.take(v, axis=0)
            length = np.abs(distance[u]) + np.sqrt(np.einsum("ij,ij->i", step, step))
            better = np.flatnonzero(length < _SHORTER * distance[v])
            better = better[np.argsort(-length[better])]  # the shortest is written last
            distance[v[better]], side[v[better]] = length[better], side[u[better]]
            front = in_use(v[better])
            passed.append(front := front[distance[front] < reach])
        distance[banks] = given
        return in_use(np.concatenate(passed))
