"""Weights of faces, and of the sections that stand in for faces where an edge is split."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lvlcyc.arrays import Floats, Ints
from lvlcyc.mesh.measure import measure
from lvlcyc.mesh.ordered import Complex

_BLOCK = 1 << 14  # faces weighed at once, which keeps their corners in the cache


@dataclass(frozen=True)
class Weights:
    """A rule that weighs p-simplices on demand."""

    complex: Complex
    unit: bool = False  # count simplices instead of measuring them
    field: Floats | None = None  # (vertices,) by rank; multiplies by its mean over the corners
    given: Floats | None = None  # (faces,) replaces the measure

    @cached_property
    def of_all(self) -> Floats:
        """The weight of every face."""
        count = len(self.complex.faces)
        blocks = (np.arange(at, min(at + _BLOCK, count)) for at in range(0, count, _BLOCK))
        return np.concatenate([self._weigh(faces) for faces in blocks])

    def of_faces(self, faces: Ints) -> Floats:
        many = 8 * len(faces) > len(self.complex.faces)
        return self.of_all[faces] if many or "of_all" in vars(self) else self._weigh(faces)

    def _weigh(self, faces: Ints) -> Floats:
        corners = self.complex.faces.take(faces, axis=0)
        if self.given is not None:
            weight = self.given[faces]
        elif self.unit:
            weight = np.ones(len(faces))
        else:
            weight = measure(self.complex.points.take(corners, axis=0))
        return weight if self.field is None else weight * self.field[corners].mean(axis=1)

    def of_sections(self, simplices: Ints, u: Ints, v: Ints, t: Floats) -> Floats:
        """Weigh p-simplices inside these top simplices, with (n, p + 1) corners (1-t) u + t v."""
        points = self.complex.points
        if self.unit:
            weight = np.ones(len(simplices))
        else:
            start = points.take(u, axis=0)
            weight = measure(start + t[..., None] * (points.take(v, axis=0) - start))
        if self.given is not None:
            facets = self.complex.facets[simplices]
            size = measure(points[self.complex.faces[facets.ravel()]]).reshape(facets.shape)
            total = size.sum(axis=1)
            weight *= self.given[facets].sum(axis=1) / np.where(total > 0, total, 1)
        if self.field is not None:
            weight *= ((1 - t) * self.field[u] + t * self.field[v]).mean(axis=1)
        return weight
