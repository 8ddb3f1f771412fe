"""Sorting, grouping and counting rows of non-negative integers."""

from collections.abc import Sequence

import numpy as np

from lvlcyc.arrays import Ints, Mask
from lvlcyc.arrays.threads import both

_MANY = 500_000


def _sort(keys: Ints) -> None:
    """Sort in place: many keys in two halves at once, which the stable sort merges in one pass."""
    if len(keys) < _MANY:
        keys.sort()
    else:
        both(keys[: len(keys) // 2].sort, keys[len(keys) // 2 :].sort, len(keys))
        keys.sort(kind="stable")


def lex_order(columns: Sequence[Ints]) -> Ints:
    """Return the stable order of rows by these (n,) columns, the first being most significant.

    Columns and the row number are packed into 63-bit keys, because sorting plain
    integers is several times faster than `numpy.argsort` or `numpy.lexsort`.
    """
    count = len(columns[0])
    index_bits = count.bit_length()
    left = [(column, int(column.max(initial=0)).bit_length()) for column in columns]
    if len(left) == 1 and left[0][1] <= 16:  # numpy has a radix sort for these
        return columns[0].astype(np.min_scalar_type(2 ** left[0][1] - 1)).argsort(kind="stable")
    if any(bits + index_bits > 63 for _, bits in left):
        return np.lexsort(list(columns)[::-1])
    order = None
    while left:
        key = np.zeros(count, dtype=np.int64)
        shift = index_bits
        while left and shift + left[-1][1] <= 63:
            column, bits = left.pop()
            key |= column << shift
            shift += bits
        if order is not None:
            key = key[order]
        key |= np.arange(count)
        _sort(key)
        key &= (1 << index_bits) - 1
        order = key if order is None else order[key]
    assert order is not None
    return order


def sorted_groups(columns: Sequence[Ints]) -> tuple[Ints, Mask]:
    """Return `lex_order` and, along it, whether each row differs from the one before."""
    order = lex_order(columns)
    first = np.zeros(len(order), dtype=bool)
    first[:1] = True
    for column in columns:
        ordered = column[order]
        first[1:] |= ordered[1:] != ordered[:-1]
    return order, first


def unique_rows(columns: Sequence[Ints]) -> list[Ints]:
    """Return the columns of the distinct rows, sorted. One sort does it if a row fits in a key."""
    bits = max(int(column.max(initial=0)) for column in columns).bit_length()
    if bits * len(columns) > 63:
        order, first = sorted_groups(columns)
        return [column[order[first]] for column in columns]
    shifts = [bits * place for place in reversed(range(len(columns)))]
    key = np.zeros(len(columns[0]), dtype=np.int64)
    for column, shift in zip(columns, shifts, strict=True):
        key |= column << shift
    _sort(key)
    key = key[np.diff(key, prepend=-1) != 0]
    return [key >> shift & (1 << bits) - 1 for shift in shifts]


def distinct_rows(columns: Sequence[Ints]) -> tuple[Ints, Ints]:
    """Return each distinct row's first occurrence, in sorted order, and each row's group."""
    order, first = sorted_groups(columns)
    group = np.empty(len(order), dtype=np.int64)
    group[order] = np.cumsum(first) - 1
    return order[first], group


def renumber(labels: Ints, keep: int = 0) -> tuple[Ints, Ints]:
    """Return the labels in use, in order, and each entry's place among them.

    Labels below `keep` count as in use.
    """
    count = int(labels.max(initial=keep)) + 1
    if count > 16 * labels.size:
        flat = np.append(np.arange(keep), labels)
        first, place = distinct_rows([flat])
        return flat[first], place[keep:].reshape(labels.shape)
    seen = np.zeros(count, dtype=bool)
    seen[:keep] = seen[labels] = True
    used = np.flatnonzero(seen)
    place = np.empty(count, dtype=np.int64)
    place[used] = np.arange(len(used))
    return used, place[labels]


def odd_rows(columns: Sequence[Ints]) -> Ints:
    """Return one occurrence of each row that occurs an odd number of times, in sorted order."""
    order, first = sorted_groups(columns)
    starts = np.flatnonzero(first)
    return order[starts[np.diff(starts, append=len(order)) % 2 == 1]]


def inverse(order: Ints) -> Ints:
    """Return the inverse of a permutation."""
    position = np.empty_like(order)
    position[order] = np.arange(len(order))
    return position


def ranges(starts: Ints, counts: Ints) -> Ints:
    """Concatenate `range(start, start + count)` for each start and count."""
    return np.arange(counts.sum()) + np.repeat(starts - (np.cumsum(counts) - counts), counts)
