"""Values on a regular grid: an image or a volume."""

import math
from dataclasses import dataclass
from itertools import permutations
from typing import Any

import numpy as np

from lvlcyc.arrays import Floats
from lvlcyc.mesh import Mesh


@dataclass(frozen=True)
class Grid:
    """A grid as it was read. Its arrays have the file's shape, of 2 or 3 sides of at least 2."""

    fields: dict[str, np.ndarray]  # each of that shape, in any real type and memory layout
    default_field: str | None  # names the file's own function
    affine: Floats | None = None  # (3, sides + 1) from (index, 1) to coordinates; else the index
    first_fastest: bool = False  # the vertex numbers run in Fortran order, as in NIfTI and VTK
    header: Any = None  # nibabel's, so that labels can be written in the same space
    warnings: tuple[str, ...] = ()

    @property
    def shape(self) -> tuple[int, ...]:
        return next(iter(self.fields.values())).shape

    def as_mesh(self) -> Mesh:
        """Split each cell into the simplices around its main diagonal."""
        order: Any = "F" if self.first_fastest else "C"
        sides = len(self.shape)
        number = np.arange(math.prod(self.shape)).reshape(self.shape, order=order)
        steps = [stride // number.itemsize for stride in number.strides]
        paths = np.array([np.cumsum([0, *turns]) for turns in permutations(steps)])
        simplices = (number[(slice(-1),) * sides].reshape(-1, 1, 1) + paths).reshape(-1, sides + 1)
        index = np.stack(np.unravel_index(np.arange(number.size), self.shape, order), axis=1)
        affine = np.eye(3, sides + 1) * (np.arange(sides + 1) < sides)
        affine = affine if self.affine is None else self.affine
        fields = {name: a.astype(np.float64).ravel(order) for name, a in self.fields.items()}
        points = index @ affine[:, :-1].T + affine[:, -1]
        return Mesh(
            points, simplices, fields, self.default_field, self.shape, warnings=self.warnings
        )
