"""Cycle weights that noise leaves alone: in fixed slabs, whatever the other intervals do."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from lvlcyc.arrays import Floats
from lvlcyc.barcodes.barcode import compute_barcode
from lvlcyc.mesh.measure import measure
from lvlcyc.mesh.ordered import Complex, order_complex
from lvlcyc.optimal_cycles.solver import Sequence
from lvlcyc.pipeline.analysis import Analysis

Slab = tuple[float, float]

SLABS = 7  # for each interval, unless --slices says otherwise
MARGIN = 2  # tolerances between a slab and the interval's ends
WIDTH = 2  # tolerances across a slab, at least
_WAVES = 6
# Noise of variance s adds about s / 2 to the squared roughness, and 2 s to a squared length.
# That is a factor of 4 on average; a small loop can get twice its share.
_NOISE_PER_EDGE = 8


def probe_slabs(birth: float, death: float, tolerance: float, most: int) -> list[Slab]:
    """Divide an interval, less a margin at each end, into equal slabs that are wide enough."""
    low, high = birth + MARGIN * tolerance, death - MARGIN * tolerance
    fitting = int((high - low) / (WIDTH * tolerance))
    # An odd count keeps the levels off a shape's plane of symmetry, where necks tend to be.
    count = min(most, fitting - (fitting + 1) % 2)
    bounds = np.linspace(low, high, max(count, 0) + 1).tolist()
    return list(pairwise(bounds))


class Gauge:
    """Weighs the cycles of one analysis in given slabs."""

    def __init__(self, analysis: Analysis, added_noise: float = 0.0) -> None:
        """`added_noise` is by how much the squared `roughness` has grown since the baseline."""
        self._analysis = analysis
        self._solver = analysis.solver()
        self._added_noise = added_noise

    def weights(self, id: int, slabs: list[Slab]) -> Floats:
        """Return an interval's (2, slabs) weights in these adjacent slabs; NaN outside it.

        The first row is as measured, and the second as it would be without the added noise.
        """
        if not slabs:
            return np.zeros((2, 0))
        sequence = self._solver.solve(self._analysis.barcode.bar(id), np.unique(slabs))
        found = sequence.slabs
        place = {(found.low[k], found.high[k]): k for k in found.regular}
        both = np.stack([sequence.weights, sequence.weights * self._calmed(sequence)])
        return np.column_stack([both, [np.nan] * 2])[:, [place.get(slab, -1) for slab in slabs]]

    def _calmed(self, sequence: Sequence) -> Floats:
        """Independent noise adds to the squares of lengths, so it inflates small cells most."""
        complex = self._analysis.complex
        u, v = complex.points[sequence.split_edges.T]
        splits = u + sequence.split_fractions[:, None] * (v - u)
        ends, vertices = sequence.simplices[:, :2], len(complex.points)
        corners = complex.points.take(ends, axis=0, mode="clip")
        corners[ends >= vertices] = splits[ends[ends >= vertices] - vertices]
        sides = measure(corners)
        counts = np.diff(sequence.starts, append=len(sides))
        squared = (np.add.reduceat(sides, sequence.starts) / counts) ** 2
        share = _NOISE_PER_EDGE * self._added_noise / np.maximum(squared, 1e-300)
        return np.clip(1 - share, 0, 100) ** (complex.dim / 2)


def nearby_functions(analysis: Analysis, tolerance: float) -> Iterator[Analysis]:
    """Yield the analysis for a fixed series of functions within the tolerance of its own.

    The shifts move every level. The tilts and waves also reorder nearly equal critical values,
    which decides which branch an interval follows.
    """
    points = analysis.mesh.points[:, :3]
    used = points[analysis.mesh.used()]
    place = (points - used.min(axis=0)) / np.maximum(np.ptp(used, axis=0), 1e-300)
    waves = np.random.RandomState(0).normal(scale=8, size=(_WAVES, 3))
    tilts = 2 * place.T - 1
    changes = [np.ones(len(points)), *tilts, *(np.sin(place @ wave) for wave in waves)]
    for change in changes:
        for sign in (1, -1):
            values = analysis.values + sign * tolerance * change
            complex = order_complex(analysis.mesh, values, analysis.options.repair)
            barcode = compute_barcode(complex, complex.dim)
            yield replace(analysis, values=values, complex=complex, barcode=barcode)


def roughness(complex: Complex) -> float:
    """Return the root mean square distance of a vertex from the centre of the simplices at it."""
    corners, width = complex.simplices.ravel(), complex.simplices.shape[1]
    degree = np.bincount(corners)
    used = np.flatnonzero(degree)
    squares = 0.0
    for column in complex.points.T:
        centres = np.repeat(column[complex.simplices].mean(axis=1), width)
        squares += np.mean((np.bincount(corners, centres)[used] / degree[used] - column[used]) ** 2)
    return float(np.sqrt(squares))
