"""Necks: loops that are lightest along their own tube. `docs/method.md` explains the rules."""

from collections import defaultdict
from collections.abc import Sequence as Items
from dataclasses import dataclass

import numpy as np

from lvlcyc.arrays import Floats, Ints, Mask
from lvlcyc.barcodes.barcode import Bar
from lvlcyc.features.loops import Loops, corner_points
from lvlcyc.features.pieces import BEYOND, Pieces
from lvlcyc.mesh.ordered import Complex
from lvlcyc.optimal_cycles.solver import Sequence

WIDENING = 1.2
_COVERED = 0.9  # the share of a loop's corners in a shorter interval, which then judges it
_IN_LINE = 0.5  # the least cosine between a loop's axis and the way to the next loop


@dataclass(frozen=True)
class Traced:
    """One interval with its loops, and the ranks of the vertices in its region."""

    bar: Bar
    sequence: Sequence
    loops: Loops
    held: Ints


@dataclass(frozen=True)
class _Tubes:
    """All intervals' loops as (loops,) columns, and the pieces that link them."""

    weight: Floats
    center: Floats
    axis: Floats  # a unit vector along the tube; zero except on surfaces
    sides: Ints  # (loops, 2) pieces, or BEYOND
    covered: Mask
    closes_handle: Mask  # an end cycle of a closed-closed interval
    bordering: dict[int, list[int]]  # the loops of each piece

    def is_neck(self, loop: int) -> bool:
        return not self.covered[loop] and all(self._widens(loop, side) for side in (0, 1))

    def _widens(self, neck: int, side: int) -> bool:
        loop, piece, seen = neck, self.sides[neck, side], {neck}
        while piece != BEYOND and (loop := self._next(loop, piece)) != BEYOND:
            if loop in seen or self.weight[loop] >= WIDENING * self.weight[neck] > 0:
                return True  # a ring that never widens counts once
            if (self.weight[loop], loop) < (self.weight[neck], neck):
                return False
            seen.add(loop)
            piece = self.sides[loop, int(self.sides[loop, 0] == piece)]
        return False

    def _next(self, loop: int, piece: int) -> int:
        """Follow the tube across a piece: straight on round a handle, else the widest way."""
        others = [other for other in self.bordering[piece] if other != loop]
        others = [other for other in others if not self.covered[other]] or others
        if straight := [other for other in others if self._continues_handle(loop, other)]:
            return min(straight, key=self.weight.item)
        return max(others, key=self.weight.item, default=BEYOND)

    def _continues_handle(self, loop: int, other: int) -> bool:
        if not (self.closes_handle[loop] or self.closes_handle[other]):
            return False
        way = self.center[other] - self.center[loop]
        return bool(np.abs(self.axis[[loop, other]] @ way).min() > _IN_LINE * np.linalg.norm(way))


def find_necks(complex: Complex, intervals: Items[Traced]) -> list[Mask]:
    """Return which loops of each interval are necks. The intervals come longest first."""
    if not intervals:
        return []
    label = np.full(len(complex.vertex), -1)
    for place, interval in enumerate(intervals):
        label[interval.held] = place
    sides = _link(complex, intervals)
    bordering = defaultdict(list)
    for slot, piece in enumerate(sides.ravel().tolist()):
        bordering[piece].append(slot // 2)
    tubes = _Tubes(
        np.concatenate([i.loops.weight for i in intervals]),
        np.concatenate([i.loops.center[:, :3] for i in intervals]),
        np.concatenate([_axes(complex, i) for i in intervals]),
        sides,
        np.concatenate([_covered(i, label > place) for place, i in enumerate(intervals)]),
        np.concatenate([_ends(i).any(axis=0) & _is_handle(i.bar) for i in intervals]),
        bordering,
    )
    necks = np.array([tubes.is_neck(loop) for loop in range(len(sides))])
    return np.split(necks, np.cumsum([len(i.loops.slab) for i in intervals])[:-1])


def _is_handle(bar: Bar) -> bool:
    return bar.closed_birth and bar.closed_death


def _ends(interval: Traced) -> Mask:
    """Return which (2, loops) belong to the birth cycle, and which to the death cycle."""
    regular, slab = interval.sequence.slabs.regular, interval.loops.slab
    return np.stack([slab < regular.start, slab >= regular.stop])


def _link(complex: Complex, intervals: Items[Traced]) -> Ints:
    """Return the (loops, 2) pieces on both sides of all loops.

    An end cycle leads out into the piece that holds its saddle, in the shortest longer interval.
    """
    sides, count = [], 0
    hosts = np.full((len(intervals), 2), BEYOND)
    for place, interval in enumerate(intervals):
        pieces = Pieces(complex, interval.sequence, interval.loops)
        own = np.where(pieces.of_loops == BEYOND, BEYOND, pieces.of_loops + count)
        sides.append(np.where(_ends(interval), hosts[place, :, None], own))
        for later, bar in enumerate((i.bar for i in intervals[place + 1 :]), place + 1):
            ends = (
                (bar.closed_birth, bar.birth_cell, bar.birth),
                (bar.closed_death, bar.death_cell, bar.death),
            )
            for end, (closed, face, rank) in enumerate(ends):
                if closed and (piece := pieces.at(face, rank)) != BEYOND:
                    hosts[later, end] = piece + count
        count += pieces.count
    return np.hstack(sides).T


def _covered(interval: Traced, taken: Mask) -> Mask:
    """Return which loops lie in the vertices that shorter intervals have taken."""
    loops = interval.loops
    taken = np.append(taken, taken[interval.sequence.split_edges].any(axis=1))
    return np.add.reduceat(taken[loops.simplices[:, 0]], loops.starts) >= _COVERED * loops.counts


def _axes(complex: Complex, interval: Traced) -> Floats:
    loops = interval.loops
    if complex.dim != 1:
        return np.zeros((len(loops.slab), 3))
    corners = corner_points(complex, interval.sequence, loops.simplices)[..., :3]
    corners -= np.repeat(loops.center[:, None, :3], loops.counts, axis=0)
    area = np.add.reduceat(np.cross(corners[:, 0], corners[:, 1]), loops.starts)
    return area / np.maximum(np.linalg.norm(area, axis=1, keepdims=True), 1e-300)
