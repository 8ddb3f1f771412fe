"""The region that an interval's cycles sweep: the union of the paper's chains."""

import numpy as np

from lvlcyc.arrays import Floats, Ints
from lvlcyc.mesh.measure import measure
from lvlcyc.mesh.ordered import Complex
from lvlcyc.optimal_cycles.slabs import Slabs
from lvlcyc.optimal_cycles.solver import Sequence

_BATCH = 1 << 14  # simplices measured at once, which then stay in the cache


class Surveyor:
    """Measures regions of one complex, and each of its simplices only once."""

    def __init__(self, complex: Complex) -> None:
        self.complex = complex
        self._measures = np.zeros(len(complex.simplices))

    def region(self, sequence: Sequence) -> tuple[float, Ints]:
        """Return the region's area or volume, and the ranks of the vertices that it holds."""
        complex, slabs, swept = self.complex, sequence.slabs, sequence.swept
        rows = complex.simplices.take(swept, axis=0)
        new = np.flatnonzero(self._measures[swept] == 0)
        for start in range(0, len(new), _BATCH):
            batch = new[start : start + _BATCH]
            corners = complex.points.take(rows.take(batch, axis=0), axis=0)
            self._measures[swept[batch]] = measure(corners)
        sizes = self._measures[swept]

        low, high = int(rows[:, 0].min()), int(rows[:, -1].max()) + 1
        held = np.zeros(high - low, dtype=bool)
        held[rows - low] = True
        total = sizes.sum()
        if slabs.regular.start > 0:
            cut = np.flatnonzero(rows[:, 0] < slabs.start[0])
            total -= sizes[cut] @ (1 - _share_above(complex.values, rows[cut], slabs, 0))
            held[: max(slabs.start[0] - low, 0)] = False
        if slabs.regular.stop < len(slabs):
            cut = np.flatnonzero(rows[:, -1] >= slabs.stop[-1])
            total -= sizes[cut] @ _share_above(complex.values, rows[cut], slabs, -1)
            held[max(slabs.stop[-1] - low, 0) :] = False
        return max(float(total), 0.0), low + np.flatnonzero(held)


def _share_above(values: Floats, rows: Ints, slabs: Slabs, slab: int) -> Floats:
    """Return the share of each simplex above its section, by Varsi's recurrence.

    The section is where a linear function is zero: the one that is zero at the inside vertices,
    and elsewhere the height over the middle of the slab.
    """
    if not len(rows):
        return np.zeros(0)
    below, above = (rows < slabs.start[slab]).T, (rows >= slabs.stop[slab]).T
    height = ((values[rows] - slabs.low[slab]) / 2 + (values[rows] - slabs.high[slab]) / 2).T
    share = np.zeros(height.shape)  # of the simplex without its later vertices above
    for j in range(len(height) - 1):
        previous = np.ones(len(rows))
        for k in range(j + 1, len(height)):
            pair = np.flatnonzero(below[j] & above[k])
            x, y = height[j, pair], height[k, pair]
            previous[pair] = share[k, pair] = (y * share[k, pair] - x * previous[pair]) / (y - x)
    return 1 - share[-1]
