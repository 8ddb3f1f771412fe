"""The connected pieces of a region between its cycles, which link one loop to the next."""

import numpy as np

from lvlcyc.arrays import Ints
from lvlcyc.arrays.graphs import components
from lvlcyc.arrays.sorting import ranges
from lvlcyc.features.loops import Loops, slab_of_rows
from lvlcyc.mesh.ordered import Complex
from lvlcyc.optimal_cycles.solver import Sequence

BEYOND = -1


def flanks(complex: Complex, sequence: Sequence, rows: Ints) -> tuple[Ints, Ints]:
    """Return the faces among these rows, and the (2, rows) top simplices below and above all."""
    corners, simplices = sequence.simplices[rows], np.tile(sequence.owners[rows], (2, 1))
    whole = np.flatnonzero(corners.max(axis=1) < len(complex.vertex))
    owners = simplices[0, whole]
    vertices = complex.simplices[owners]
    apex = vertices.sum(axis=1) - corners[whole].sum(axis=1)
    faces = complex.facets[owners][vertices == apex[:, None]]
    dying = np.searchsorted(sequence.starts, rows[whole], "right") > sequence.slabs.regular.stop
    simplices[dying.astype(int), whole] = complex.cofaces[:, faces].sum(axis=0) - owners
    return faces, simplices


class Pieces:
    """Sections cut the swept simplices into *parts*; layer k lies just below the cycle k."""

    def __init__(self, complex: Complex, sequence: Sequence, loops: Loops) -> None:
        self._complex, self._slabs = complex, sequence.slabs
        swept = sequence.swept
        self._place = np.full(complex.outside + 1, BEYOND)
        self._place[swept] = np.arange(len(swept))
        self._first, stop = self._slabs.jumped(complex.simplices.take(swept, axis=0))
        self._sections = np.maximum(stop - self._first, 0)
        self._start = np.cumsum(self._sections + 1) - self._sections - 1
        parts = len(swept) + int(self._sections.sum())

        severed, sides = self._sides(sequence)
        joining = np.zeros(len(complex.faces), dtype=bool)
        joining[complex.facets.take(swept, axis=0)] = True
        joining[severed] = False
        faces = np.flatnonzero(joining)
        first, stop = self._slabs.jumped(complex.faces.take(faces, axis=0))
        layers = np.maximum(stop - first, 0) + 1
        layer = ranges(stop - layers + 1, layers)
        a, b = (self._part(side[np.repeat(faces, layers)], layer) for side in complex.cofaces)

        # A loop that touches itself may border several pieces on one side; they count as one.
        sides = sides[:, loops.rows]
        leaders = sides[:, loops.starts]
        a, b = np.append(a, sides), np.append(b, np.repeat(leaders, loops.counts, axis=1))
        inner = np.flatnonzero((a != BEYOND) & (b != BEYOND))
        _, piece = components(parts, a[inner], b[inner])
        self.of_loops = np.append(piece, BEYOND)[leaders]  # (2, loops) below and above

    def _part(self, simplices: Ints, layer: Ints) -> Ints:
        place = self._place[simplices]
        part = self._start[place] + np.clip(layer - self._first[place], 0, self._sections[place])
        return np.where(place == BEYOND, BEYOND, part)

    def _sides(self, sequence: Sequence) -> tuple[Ints, Ints]:
        """Return the faces in the cycles, and the (2, n) parts below and above their simplices."""
        slabs, slab = self._slabs, slab_of_rows(sequence)
        faces, simplices = flanks(self._complex, sequence, np.arange(len(slab)))
        sides = self._part(simplices, np.stack([slab, slab + 1]))
        sides[0, slab < slabs.regular.start] = sides[1, slab >= slabs.regular.stop] = BEYOND
        return faces, sides
