"""The optimal cycles across a band, which follow the tube of the loop in its middle."""

from dataclasses import dataclass

import numpy as np

from lvlcyc.arrays import Floats, Ints
from lvlcyc.barcodes.barcode import compute_barcode
from lvlcyc.features.bands import Band
from lvlcyc.features.loops import Loops, corner_points, split_loops
from lvlcyc.features.rings import Ring, ring_of
from lvlcyc.mesh.weights import Weights
from lvlcyc.optimal_cycles.solver import CycleSolver, Sequence


class Tube:
    """The longest interval of a band that reaches zero, if there is one."""

    def __init__(self, band: Band, weights: Weights) -> None:
        self._band, values = band, band.complex.values
        barcode = compute_barcode(band.complex, band.complex.dim)
        alive = np.flatnonzero(
            (values[barcode.birth] <= 0) & (values[barcode.death] >= 0) & (barcode.length > 0)
        )
        self.exists = bool(len(alive))
        if self.exists:
            self._bar, self._solver = barcode.bar(alive[0]), CycleSolver(weights, barcode.component)
            self.ends = values[[self._bar.birth, self._bar.death]]
            self.meets_itself = band.seam[[self._bar.birth, self._bar.death]]

    def cut(self, levels: Floats) -> "Crossing":
        beyond = np.nextafter(self.ends, [-np.inf, np.inf])  # these keep the end slabs thin
        sequence = self._solver.solve(self._bar, np.union1d(levels, beyond))
        loops = split_loops(self._band.complex, sequence)
        main = np.lexsort((loops.weight, loops.slab))[np.diff(loops.slab, append=-1) != 0]
        return Crossing(self._band, sequence, loops, main)


@dataclass(frozen=True)
class Crossing:
    """The cycles across a band. Of each, only the heaviest loop follows the tube."""

    band: Band
    sequence: Sequence
    loops: Loops
    main: Ints  # (slabs,) that loop

    @property
    def weights(self) -> Floats:
        return self.loops.weight[self.main]

    @property
    def middle(self) -> int:
        return int(np.searchsorted(self.sequence.slabs.high, 0))

    def ring(self, slab: int) -> Ring:
        band = self.band
        return ring_of(band.complex, self.sequence, self.loops, self.main[slab], band.rank)

    def upright(self) -> Floats:
        """Return the weights of the loops as seen along the tube, which undoes a slant."""
        girths, loops, regular = self.weights, self.loops, self.sequence.slabs.regular
        if self.band.complex.dim > 1 or len(regular) < 2:
            return girths
        corners = corner_points(self.band.complex, self.sequence, loops.simplices)
        steps = np.split(corners[:, 1] - corners[:, 0], loops.starts[1:])
        ways = np.asarray(np.gradient(loops.center[self.main[regular]], axis=0))
        for slab, way in zip(regular, ways, strict=True):
            own = steps[self.main[slab]]
            across = own - np.outer(own @ way, way / (way @ way or 1))
            seen, length = np.linalg.norm([across, own], axis=2).sum(axis=1)
            girths[slab] *= seen / length if length else 1
        return girths
