"""The breadths of a whole shape, which tell a rescaling that its level sets hardly feel."""

import numpy as np

from lvlcyc.check.baseline import Baseline
from lvlcyc.check.wording import digits_apart
from lvlcyc.mesh.measure import measure
from lvlcyc.mesh.ordered import Complex

_NAMES = "greatest", "middle", "least"


def find_breadths(complex: Complex) -> list[float]:
    """Return the standard deviations of the area or volume along its principal axes."""
    points = complex.points - complex.points[complex.simplices[0, 0]]
    count, mass, sums, squares = complex.dim + 2, 1e-300, np.zeros(3), np.zeros((3, 3))
    for rows in np.array_split(complex.simplices, len(complex.simplices) // 100_000 + 1):
        sizes, corners = measure(points[rows]), points[rows, :3]
        terms = np.concatenate([corners, corners.sum(axis=1, keepdims=True)], axis=1)
        mass, sums = mass + sizes.sum(), sums + sizes @ terms[:, -1] / count
        squares += np.tensordot(sizes[:, None, None] * terms, terms, ([0, 1], [0, 1]))
    spread = squares / (mass * count * (count + 1)) - np.outer(sums / mass, sums / mass)
    return [float(f"{x:.6g}") for x in np.sqrt(np.linalg.eigvalsh(spread).clip(0))[::-1]]


def breadth_changes(baseline: Baseline, complex: Complex, ratio: float) -> list[str]:
    """A thousandth of the greatest breadth is always allowed, since a flat mesh has none."""
    changes = []
    now = find_breadths(complex) if baseline.breadths else []
    for name, was, new in zip(_NAMES, baseline.breadths, now, strict=False):
        if abs(new - was) > ratio * was + 1e-3 * baseline.breadths[0]:
            share, digits = f"{abs(new / was - 1):.0%} " if was else "", digits_apart(was, new)
            changes.append(
                f"{share}{'narrower' if new < was else 'broader'} as a whole: "
                f"its {name} breadth went from {was:.{digits}g} to {new:.{digits}g}"
            )
    return changes
