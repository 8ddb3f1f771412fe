"""The top-dimensional barcode of a grid, from its vertices alone.

A grid is a ball, so its intervals are half-open. By duality they are the merges of the
components of the vertices above a level, and of those below it, with the rim as an eldest.
"""

from dataclasses import dataclass

import numpy as np

from lvlcyc.arrays import Floats, Ints, Mask
from lvlcyc.arrays.graphs import elder_merges
from lvlcyc.arrays.sorting import lex_order
from lvlcyc.arrays.threads import both
from lvlcyc.barcodes.barcode import Kind
from lvlcyc.mesh.triangulation import offsets

_SCATTER = 0x5851F42D4C957F2D
_BLOCK = 1 << 17  # vertices at a time, which keeps the temporary arrays in the cache


@dataclass(frozen=True)
class GridBarcode:
    """(intervals,) columns, longest first. Their ends are places among the samples."""

    kind: Ints
    birth: Ints
    death: Ints
    length: Floats
    rank: np.ndarray  # of each sample, in the grid's shape
    merges: dict[Kind, Ints]  # (2, merges) saddles and tips, also those of equal values

    def extent(self, id: int) -> tuple[Ints, Ints]:
        """Return the least and the greatest indices of what an interval's saddle cuts off.

        That includes the lesser features of the same saddle, which decide the creator.
        """
        kind, rank = Kind(self.kind[id]), self.rank.ravel()
        sign = 1 if kind is Kind.CLOSED_OPEN else -1
        saddle, tip = (self.birth[id], self.death[id])[::sign]
        saddles, tips = self.merges[kind]
        front = tips[saddles == saddle]
        front = front[sign * rank[front] <= sign * rank[tip]]
        seen = np.zeros(rank.size, dtype=bool)
        seen[front] = True
        low = high = np.array(np.unravel_index(tip, self.rank.shape))
        steps = [way * offset for offset in offsets(self.rank.shape) for way in (1, -1)]
        while len(front):
            index = np.array(np.unravel_index(front, self.rank.shape))
            low, high = np.minimum(low, index.min(axis=1)), np.maximum(high, index.max(axis=1))
            reached = []
            for step in steps:
                new = front[~seen[front + step]] + step
                seen[new] = True
                reached.append(new[sign * rank[new] > sign * rank[saddle]])
            front = np.concatenate(reached)
        return low, high


def grid_barcode(values: np.ndarray, order: np.ndarray, missing: Mask | None) -> GridBarcode:
    """`order` lists the samples, lowest first. The `missing` ones must leave no cavity."""
    count, steps = len(order), offsets(values.shape)
    rank = np.empty(count, dtype=np.int32)
    rank[order] = np.arange(count, dtype=np.int32)
    rim = np.ones(count, dtype=bool)
    rim.reshape(values.shape)[(slice(1, -1),) * values.ndim] = False
    if missing is not None:
        gone = missing.ravel()
        for step in steps:
            rim[step:] |= gone[:-step] | gone[step:]
            rim[:-step] |= gone[step:]
    peaks, pits = both(
        lambda: _merges(rank, order, rim, steps),
        lambda: _merges(count - 1 - rank, order[::-1], rim, steps),
        count,
    )
    birth, death = np.hstack([peaks, pits[::-1]])
    kind = np.repeat([Kind.CLOSED_OPEN, Kind.OPEN_CLOSED], [peaks.shape[1], pits.shape[1]])
    length = values.flat[death].astype(np.float64) - values.flat[birth].astype(np.float64)
    kept = np.lexsort((kind, rank[death], rank[birth], -length))[: np.count_nonzero(length)]
    merges = {Kind.CLOSED_OPEN: peaks, Kind.OPEN_CLOSED: pits}
    kind, birth, death, length = (column[kept] for column in (kind, birth, death, length))
    return GridBarcode(kind, birth, death, length, rank.reshape(values.shape), merges)


def _merges(rank: np.ndarray, order: np.ndarray, rim: Mask, steps: list[int]) -> Ints:
    """Sweep downwards; return each merge's (2, merges) vertex, and the tip that it ends.

    Neighbours are found by flat offsets. Where those wrap round the grid, both ends are on the rim.
    """
    tips, basin = _basins(rank, order, rim, steps)
    passes = []
    for start in range(0, len(rank), _BLOCK):
        here, found = basin[start : start + _BLOCK], []
        for step in steps:
            there = basin[start + step : start + step + _BLOCK]
            u = start + np.flatnonzero(here[: len(there)] != there)
            found.append([basin[u], basin[u + step], np.minimum(rank[u], rank[u + step])])
        passes.append(_highest(np.hstack(found)))
    a, b, height = _highest(np.hstack(passes))
    rising = lex_order([height])
    merges = elder_merges(len(tips) + 1, a[rising], b[rising])
    return order[np.stack([height[rising[merges.edges]], tips[merges.nodes]])].astype(np.int64)


def _basins(
    rank: np.ndarray, order: np.ndarray, rim: Mask, steps: list[int]
) -> tuple[Ints, np.ndarray]:
    """Return the maxima's ranks, and the one that each vertex climbs to; the rim comes last."""
    count = len(rank)
    best = rank.copy()
    for step in steps:
        np.maximum(best[step:], rank[:-step], out=best[step:])
        np.maximum(best[:-step], rank[step:], out=best[:-step])
    best[rim] = count
    tips = np.sort(rank[best == rank]).astype(np.int64)
    top = np.arange(count + 1, dtype=np.int32)  # by rank; later blocks are finished first
    for start in reversed(range(0, count, _BLOCK >> 3)):
        block = top[:-1][start : start + (_BLOCK >> 3)]
        block[:] = best.take(order[start : start + len(block)])
        while not np.array_equal(block, jumped := top.take(block)):
            block[:] = jumped
    for start in range(0, count, _BLOCK):
        best[start : start + _BLOCK] = top.take(rank[start : start + _BLOCK])
    top[np.append(tips, count)] = np.arange(len(tips) + 1)
    for start in range(0, count, _BLOCK):
        best[start : start + _BLOCK] = top.take(best[start : start + _BLOCK])
    return tips, best


def _highest(passes: np.ndarray) -> Ints:
    """Of (3, passes) two basins and a height, keep the highest between each two basins."""
    a, b, height = passes.astype(np.int64, copy=False)
    bits = int(height.max(initial=0)).bit_length()
    pair = np.minimum(a, b) * (span := int(passes[:2].max(initial=0)) + 1) + np.maximum(a, b)
    if (span * span) << bits < 1 << 63:
        # Most passes lose to another of their pair in a small hash table, and need no sorting.
        size = 1 << min((len(pair) // 4).bit_length(), 22)
        keys, slot = pair << bits | height, pair * _SCATTER >> 40 & size - 1
        table = np.zeros(size, dtype=np.int64)
        np.maximum.at(table, slot, keys)
        best = table.take(slot)
        keys = np.sort(keys[(best == keys) | (best >> bits != pair)])
        pair, height = keys >> bits, keys & (1 << bits) - 1
    else:
        order = lex_order([np.minimum(a, b), np.maximum(a, b), height])
        pair, height = pair[order], height[order]
    last = np.flatnonzero(np.diff(pair, append=-1))
    return np.stack([*np.divmod(pair[last], span), height[last]])
