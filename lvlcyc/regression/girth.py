"""Cycle weights that noise leaves alone: in fixed slabs, whatever the other intervals do."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from lvlcyc.analysis import Analysis
from lvlcyc.arrays import Floats
from lvlcyc.complex.ordered import Complex, order_complex
from lvlcyc.complex.weights import measure
from lvlcyc.persistence.barcode import compute_barcode

Slab = tuple[float, float]

SLABS = 8  # for each interval, unless --slices says otherwise
MARGIN = 2  # tolerances between a slab and the interval's ends
WIDTH = 2  # tolerances across a slab, at least
_WAVES = 6


def probe_slabs(birth: float, death: float, tolerance: float, most: int) -> list[Slab]:
    """Divide an interval, less a margin at each end, into equal slabs that are wide enough."""
    low, high = birth + MARGIN * tolerance, death - MARGIN * tolerance
    count = int(min(most, (high - low) / (WIDTH * tolerance)))
    bounds = np.linspace(low, high, max(count, 0) + 1).tolist()
    return list(pairwise(bounds))


class Gauge:
    """Weighs the cycles of one analysis in given slabs."""

    def __init__(self, analysis: Analysis) -> None:
        self.analysis = analysis
        self._solver = analysis.solver()

    def weights(self, id: int, slabs: list[Slab]) -> Floats:
        """Return an interval's weight in each of these adjacent slabs, or NaN outside it."""
        if not slabs:
            return np.zeros(0)
        sequence = self._solver.solve(self.analysis.barcode.bar(id), np.unique(slabs))
        found = sequence.slabs
        weight = {(found.low[k], found.high[k]): sequence.weights[k] for k in found.regular}
        return np.array([weight.get(slab, np.nan) for slab in slabs])


def nearby_functions(analysis: Analysis, tolerance: float) -> Iterator[Analysis]:
    """Yield the analysis for a fixed series of functions within the tolerance of its own.

    The shifts move every level. The tilts and waves also reorder nearly equal critical values,
    which decides which branch an interval follows.
    """
    points = analysis.mesh.points[:, :3]
    used = points[analysis.mesh.used()]
    place = (points - used.min(axis=0)) / np.maximum(np.ptp(used, axis=0), 1e-300)
    waves = np.random.RandomState(0).normal(scale=8, size=(_WAVES, 3))
    changes = [np.ones(len(points)), *(2 * place.T - 1), *(np.sin(place @ wave) for wave in waves)]
    for change in changes:
        for sign in (1, -1):
            values = analysis.values + sign * tolerance * change
            complex = order_complex(analysis.mesh, values, analysis.options.repair)
            barcode = compute_barcode(complex, complex.dim)
            yield replace(analysis, values=values, complex=complex, barcode=barcode)


def roughness(complex: Complex) -> float:
    """Return by what factor bumps at the scale of the mesh's own cells enlarge its faces."""
    corners = complex.simplices.ravel()
    count, width = len(complex.points), complex.simplices.shape[1]
    degree = np.maximum(np.bincount(corners, minlength=count), 1)
    smooth = complex.points.copy()
    for column in smooth.T:
        for _ in range(2):
            centres = np.repeat(column[complex.simplices].mean(axis=1), width)
            column[:] = np.bincount(corners, centres, count) / degree
    before, after = (measure(points[complex.faces]).sum() for points in (complex.points, smooth))
    return float(before / after) if after > 0 else 1.0
