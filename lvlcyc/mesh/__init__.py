"""A mesh as it was read. The modules here clean it, and order it by a function."""

from dataclasses import dataclass, field, replace

import numpy as np

from lvlcyc.arrays import Floats, Ints, Mask


@dataclass(frozen=True)
class Mesh:
    """Points and top simplices, with the file's own vertex numbers."""

    points: Floats  # (vertices, coordinates), with at least three coordinates
    simplices: Ints  # (simplices, p + 2)
    fields: dict[str, Floats] = field(default_factory=dict)  # each (vertices,)
    default_field: str | None = None  # names the file's own function
    grid: tuple[int, ...] | None = None  # the shape of a voxel volume
    soup: bool = False  # every simplex has its own vertices, as in STL
    welded_to: Ints | None = None  # (vertices,) the vertex that took each one's place
    warnings: tuple[str, ...] = ()

    @property
    def dim(self) -> int:
        """The dimension p of the cycles, one less than that of the top simplices."""
        return int(self.simplices.shape[1]) - 2

    def used(self) -> Mask:
        """Return which vertices belong to a simplex."""
        used = np.zeros(len(self.points), dtype=bool)
        used[self.simplices] = True
        return used

    def standing_for(self, vertex: int) -> int:
        """Return the vertex itself, or the one that it was welded to."""
        return vertex if self.welded_to is None else int(self.welded_to[vertex])

    def warned(self, warning: str) -> "Mesh":
        return replace(self, warnings=(*self.warnings, warning))


def simplex_names(dim: int) -> tuple[str, str]:
    """Return the singular and the plural that users know a simplex of this dimension by."""
    names = [
        ("vertex", "vertices"),
        ("edge", "edges"),
        ("triangle", "triangles"),
        ("tetrahedron", "tetrahedra"),
    ]
    return names[dim] if dim < len(names) else (f"{dim}-simplex", f"{dim}-simplices")
