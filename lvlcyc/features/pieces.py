"""The connected pieces of a region between its cycles, which link one loop to the next."""

import numpy as np

from lvlcyc.arrays import Ints
from lvlcyc.arrays.graphs import components
from lvlcyc.arrays.sorting import ranges
from lvlcyc.features.loops import Loops
from lvlcyc.mesh.ordered import Complex
from lvlcyc.optimal_cycles.solver import Sequence

BEYOND = -1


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
        roots, piece = components(parts, a[inner], b[inner])
        self._piece = np.append(piece, BEYOND)
        self.count = len(roots)
        self.of_loops = self._piece[leaders]  # (2, loops) below and above

    def at(self, face: int, rank: int) -> int:
        """Return the piece at one corner of a face, or BEYOND unless both its sides are swept."""
        layer = np.searchsorted(self._slabs.stop, [rank] * 2, side="right")
        return int(self._piece[self._part(self._complex.cofaces[:, face], layer)].min())

    def _part(self, simplices: Ints, layer: Ints) -> Ints:
        place = self._place[simplices]
        part = self._start[place] + np.clip(layer - self._first[place], 0, self._sections[place])
        return np.where(place == BEYOND, BEYOND, part)

    def _sides(self, sequence: Sequence) -> tuple[Ints, Ints]:
        """Return the faces in the cycles, and the (2, n) parts below and above their simplices."""
        complex, slabs, corners = self._complex, self._slabs, sequence.simplices
        slab = np.repeat(np.arange(len(slabs)), np.diff(sequence.starts, append=len(corners)))
        whole = np.flatnonzero(corners.max(axis=1) < len(complex.vertex))
        owners = sequence.owners[whole]
        rows = complex.simplices[owners]
        apex = rows.sum(axis=1) - corners[whole].sum(axis=1)
        faces = complex.facets[owners][rows == apex[:, None]]
        simplices = np.tile(sequence.owners, (2, 1))
        dying = (slab[whole] >= slabs.regular.stop).astype(int)
        simplices[dying, whole] = complex.cofaces[:, faces].sum(axis=0) - owners
        sides = self._part(simplices, np.stack([slab, slab + 1]))
        sides[0, slab < slabs.regular.start] = sides[1, slab >= slabs.regular.stop] = BEYOND
        return faces, sides
