"""Comparing stored cycle weights with present ones, giving noise the benefit of the doubt."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from lvlcyc.arrays import Floats, Mask
from lvlcyc.check.baseline import Girth, StoredInterval
from lvlcyc.check.gauge import Gauge, nearby_functions
from lvlcyc.check.matching import partners_of
from lvlcyc.pipeline.analysis import Analysis


class _Profile:
    """A stored interval's weights, and the range of those seen for it so far."""

    def __init__(self, interval: StoredInterval, ratio: float, tied: bool) -> None:
        self.interval = interval
        self.slabs = [cycle.slab for cycle in interval.cycles]
        self.stored = _with_pairs(np.array([cycle.weight for cycle in interval.cycles]))
        self.low, self.high = np.outer([1 - ratio - 1e-8, 1 + ratio + 1e-8], self.stored)
        if tied:  # any noise can make it take in its rivals' loops, however small the noise is
            self.high[:] = np.inf
        self.seen: list[Floats] = []  # each (2, measures); the first is for the function itself

    def misfit(self, weights: Floats) -> float:
        return float(np.nansum(np.abs(weights[0] - np.clip(weights[0], self.low, self.high))))

    def unexplained(self) -> Mask:
        seen = np.vstack(self.seen)
        off = (np.fmin.reduce(seen) > self.high) | (np.fmax.reduce(seen) < self.low)
        return off & np.isfinite(seen[0])

    def changes(self) -> Iterator[tuple[StoredInterval, Girth, float]]:
        off, count = self.unexplained(), len(self.slabs)
        off[count:] &= ~(off[: count - 1] | off[1:count])
        pairs = [(lower[0], upper[1]) for lower, upper in pairwise(self.slabs)]
        for k in np.flatnonzero(off):
            girth = Girth([*self.slabs, *pairs][k], float(self.stored[k]))
            yield self.interval, girth, float(self.seen[0][0, k])


def _with_pairs(weights: Floats) -> Floats:
    """Add the lighter of each two neighbours, which sees a neck right on the level between them."""
    return np.concatenate([weights, np.minimum(weights[..., 1:], weights[..., :-1])], axis=-1)


def _tied(stored: list[StoredInterval], reach: float) -> Mask:
    """Return which intervals have an end that noise can swap with a like end of another."""
    tied = np.zeros(len(stored), dtype=bool)
    for side, end in enumerate(("birth", "death")):
        values = np.array([getattr(interval, end) for interval in stored])
        closed = np.array([interval.type.split("-")[side] == "closed" for interval in stored])
        order = np.lexsort((values, closed))
        alike = (np.diff(values[order]) <= 2 * reach) & (closed[order[1:]] == closed[order[:-1]])
        tied[order[1:][alike]] = tied[order[:-1][alike]] = True
    # An open-open interval always follows its whole component.
    return tied & np.array([interval.type != "open-open" for interval in stored], dtype=bool)


def weight_changes(
    stored: list[StoredInterval], analysis: Analysis, reach: float, ratio: float, noise: float
) -> list[tuple[StoredInterval, Girth, float]]:
    """Return each stored weight that no nearby function explains, and its present value."""
    tied = _tied(stored, reach).tolist()
    profiles = [_Profile(i, ratio, t) for i, t in zip(stored, tied, strict=True) if i.cycles]
    _weigh(profiles, analysis, reach, noise)
    nearby = nearby_functions(analysis, reach)
    while any(profile.unexplained().any() for profile in profiles):
        if (other := next(nearby, None)) is None:
            break
        _weigh(profiles, other, 2 * reach, noise)
    return [change for profile in profiles for change in profile.changes()]


def _weigh(profiles: list[_Profile], analysis: Analysis, reach: float, noise: float) -> None:
    """Show each profile, in a fixed order, the free partner that fits it best."""
    gauge, taken = Gauge(analysis, noise), set()
    partners = partners_of([profile.interval for profile in profiles], analysis, reach)
    for profile, ids in zip(profiles, partners, strict=True):
        best = np.inf, -1, np.full((2, len(profile.stored)), np.nan)
        for id in (id for id in ids.tolist() if id not in taken):
            weights = _with_pairs(gauge.weights(id, profile.slabs))
            best = min(best, (profile.misfit(weights), id, weights), key=lambda option: option[0])
            if not best[0]:
                break
        taken.add(best[1])
        profile.seen.append(best[2])
