"""Necks: loops that are lightest along their own tube. `docs/method.md` explains the rules.

A slice that crosses a tube at a slant is too heavy, and can fake a widening. So a narrow loop is
judged again in slices of the distance from itself, and moves on while those hold a lighter one.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from lvlcyc.arrays import Floats, Ints
from lvlcyc.features.bands import Bands
from lvlcyc.features.crossings import Tube
from lvlcyc.features.rings import Ring
from lvlcyc.mesh.ordered import Complex
from lvlcyc.mesh.weights import Weights

WIDENING = 1.2
_LIGHTER = 0.99  # a smaller gain is not worth a move
_THINNER = 0.97  # a girth this much less is a reason to look for a lighter loop
_ZIGZAG = 1.15  # a loop that is longer than this times its upright girth is steeply slanted
_MOST_MOVES = 8
_WIDEST = 1 / 12  # of the mesh's size: the first reach round a loop, at most
_LEVELS = np.arange(2, 7) / 6  # of the reach, on each side; the middle slab is wide


@dataclass(frozen=True)
class _Verdict:
    """Without any of the three, the tube ended before it widened."""

    lighter: Ring | None = None
    tube: Ints | None = None  # the vertices between the two wider loops
    undecided: bool = False  # the band was too short


class NeckFinder:
    def __init__(self, complex: Complex, weigh: Callable[[Complex], Weights]) -> None:
        """`weigh` gives the weights of a part of the complex."""
        self._bands, self._weigh = Bands(complex), weigh
        self._size = float(np.linalg.norm(np.ptp(complex.points[complex.simplices[:, 0]], axis=0)))
        self._claimed = np.zeros(len(complex.vertex), dtype=bool)
        self._found: list[Ints] = []  # the corners of each neck so far

    def settle(self, ring: Ring) -> Ring | None:
        """Return the neck that a loop leads to, unless there is none or it was found before."""
        moves, reach = 0, min(_diameter(ring), _WIDEST * self._size)
        levels = reach * _LEVELS
        while moves <= _MOST_MOVES and self._claimed[np.append(ring.u, ring.v)].mean() < 0.5:
            verdict = self._judge(ring, levels)
            if verdict.lighter:
                moves, ring = moves + 1, verdict.lighter
                reach = min(_diameter(ring), 1.5 * reach)
                levels = reach * _LEVELS
            elif verdict.undecided:
                levels = np.append(levels, 2 * levels[-3:])
            elif verdict.tube is None or any(np.isin(u, verdict.tube).all() for u in self._found):
                break
            else:
                self._claimed[verdict.tube] = self._claimed[np.append(ring.u, ring.v)] = True
                self._found.append(ring.u)
                return self._straightened(ring)
        return None

    def _judge(self, ring: Ring, levels: Floats) -> _Verdict:
        """Slice the band round a loop at these distances on both sides."""
        reach = levels[-1]
        band = self._bands.around(ring, reach) if reach > 0 else None
        if band is None or not (tube := Tube(band, self._weigh(band.complex))).exists:
            return _Verdict()
        cut = tube.cut(np.append(-levels, levels))
        slabs, middle, girths = cut.sequence.slabs, cut.middle, cut.upright()
        trust = np.minimum(1, _ZIGZAG * girths / np.maximum(cut.weights, 1e-300))
        trust[np.abs(slabs.low + slabs.high) > 2 * _diameter(ring)] **= 2  # more so round a bend
        girths /= min(girths[middle], ring.weight) or 1
        ways = range(middle - 1, slabs.regular.start - 1, -1), range(middle + 1, slabs.regular.stop)
        walks = [_until_wider(way, girths * trust) for way in ways]
        narrow = [middle, *walks[0][0], *walks[1][0]]
        bounds = np.array([slabs.low[min(narrow)], slabs.high[max(narrow)]])
        unwidened = np.array([wider is None for _, wider in walks])
        open_ends = tube.ends[unwidened & ~tube.meets_itself]  # an even ring counts once

        best, limit = cut.ring(min(narrow, key=cut.weights.item)), _LIGHTER * ring.weight
        thinnest = min(narrow, key=girths.item)
        if len(narrow) > 1 and (
            best.weight < limit or girths[thinnest] < _THINNER or not len(open_ends)
        ):
            whole = tube.cut(bounds)
            best = min(best, whole.ring(whole.middle), key=lambda ring: ring.weight)
        if best.weight < limit:
            return _Verdict(best)
        if len(open_ends):
            # Next to a rim, no slice of the whole mesh was closed; so look that far from it.
            goes_on, at_rim = np.abs(open_ends) >= reach, (open_ends == 0).any()
            return _Verdict(
                undecided=bool(
                    goes_on.all() or (at_rim and goes_on.any() and reach < _diameter(ring))
                )
            )
        low, high = np.where(unwidened, [-np.inf, np.inf], bounds)
        values = band.complex.values
        return _Verdict(tube=band.rank[(low <= values) & (values <= high)])

    def _straightened(self, ring: Ring) -> Ring:
        """Return the cut by the loop's own plane if that is lighter, as it does not zigzag."""
        band = self._bands.in_plane_of(ring, _diameter(ring) / 6)
        if band is None or not (tube := Tube(band, self._weigh(band.complex))).exists:
            return ring
        cut = tube.cut(np.array([-1e-9, 1e-9]) * _diameter(ring))
        flat = cut.ring(cut.middle)
        return flat if ring.weight / WIDENING < flat.weight < _LIGHTER * ring.weight else ring


def _diameter(ring: Ring) -> float:
    return 0.7 * float(np.linalg.norm(ring.size))


def _until_wider(way: Iterable[int], girths: Floats) -> tuple[list[int], int | None]:
    """Return the slabs before the first that is wide enough, and that one."""
    before: list[int] = []
    for slab in way:
        if girths[slab] >= WIDENING:
            return before, slab
        before.append(slab)
    return before, None
