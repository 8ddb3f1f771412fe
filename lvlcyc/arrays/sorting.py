"""Sorting, grouping and counting rows of non-negative integers."""

from collections.abc import Sequence
from itertools import chain

import numpy as np

from lvlcyc.arrays import Ints, Mask
from lvlcyc.arrays.threads import both

_MANY = 500_000
_SPARSE = 64  # possible labels for each entry


def _sort(keys: Ints) -> None:
    """Sort in place: many keys in two halves at once, which the stable sort merges in one pass."""
    if len(keys) < _MANY:
        keys.sort()
    else:
        both(keys[: len(keys) // 2].sort, keys[len(keys) // 2 :].sort, len(keys))
        keys.sort(kind="stable")


def lex_order(columns: Sequence[Ints]) -> Ints:
    """Return the stable order of rows by these (n,) columns, the first being most significant."""
    if len(columns) == 1 and (top := columns[0].max(initial=0)) < 1 << 16:
        return columns[0].astype(np.min_scalar_type(top)).argsort(kind="stable")  # a radix sort
    return _sorted_keys(columns)[0]


def _sorted_keys(columns: Sequence[Ints]) -> tuple[Ints, Ints | None, Sequence[Ints]]:
    """Return `lex_order`, the leading columns packed and in that order, and the other columns.

    Columns and the row number are packed into 63-bit keys, because sorting plain
    integers is several times faster than `numpy.argsort` or `numpy.lexsort`.
    """
    index_bits = len(columns[0]).bit_length()
    bits = [int(column.max(initial=0)).bit_length() for column in columns]
    if max(bits) + index_bits > 63:
        return np.lexsort(list(columns)[::-1]), None, columns
    stop = int(np.searchsorted(np.cumsum(bits), 63 - index_bits, side="right"))
    key = _packed(columns[:stop], bits[:stop])
    earlier = lex_order(columns[stop:]) if stop < len(columns) else None
    key = key if earlier is None else key[earlier]
    key <<= index_bits
    order = np.arange(len(key))
    key |= order
    _sort(key)
    np.bitwise_and(key, (1 << index_bits) - 1, out=order)
    key >>= index_bits
    return order if earlier is None else earlier[order], key, columns[stop:]


def _packed(columns: Sequence[Ints], bits: Sequence[int]) -> Ints:
    key = columns[0].astype(np.int64)
    for column, width in zip(columns[1:], bits[1:], strict=True):
        key <<= width
        key |= column
    return key


def sorted_groups(columns: Sequence[Ints]) -> tuple[Ints, Mask]:
    """Return `lex_order` and, along it, whether each row differs from the one before."""
    order, key, others = _sorted_keys(columns)
    first = np.zeros(len(order), dtype=bool)
    first[:1] = True
    for ordered in chain([] if key is None else [key], (column[order] for column in others)):
        first[1:] |= ordered[1:] != ordered[:-1]
    return order, first


def unique_rows(columns: Sequence[Ints]) -> list[Ints]:
    """Return the columns of the distinct rows, sorted. One sort does it if a row fits in a key."""
    bits = max(int(column.max(initial=0)) for column in columns).bit_length()
    if bits * len(columns) > 63:
        order, first = sorted_groups(columns)
        return [column[order[first]] for column in columns]
    key = _packed(columns, [bits] * len(columns))
    _sort(key)
    if (repeated := key[1:] == key[:-1]).any():
        key = key[np.append(True, ~repeated)]
    return [key >> bits * place & (1 << bits) - 1 for place in reversed(range(len(columns)))]


def distinct_rows(columns: Sequence[Ints]) -> tuple[Ints, Ints]:
    """Return each distinct row's first occurrence, in sorted order, and each row's group."""
    order, first = sorted_groups(columns)
    group = np.empty(len(order), dtype=np.int64)
    group[order] = np.cumsum(first) - 1
    return order[first], group


def in_use(labels: Ints) -> Ints:
    """Return the distinct labels in order. Unless they are sparse, marking beats sorting."""
    count = int(labels.max(initial=0)) + 1
    if count > _SPARSE * labels.size:
        return unique_rows([labels.ravel()])[0]
    seen = np.zeros(count, dtype=bool)
    seen[labels] = True
    return np.flatnonzero(seen)


def renumber(labels: Ints, keep: int = 0) -> tuple[Ints, Ints]:
    """Return the labels in use or below `keep`, in order, and each entry's place among them."""
    used = in_use(labels)
    used = np.append(np.arange(keep), used[used >= keep])
    count = int(used.max(initial=0)) + 1
    if count > _SPARSE * labels.size:
        return used, np.searchsorted(used, labels)
    place = np.empty(count, dtype=np.int64)
    place[used] = np.arange(len(used))
    return used, place[labels]


def odd_rows(columns: Sequence[Ints]) -> Ints:
    """Return one occurrence of each row that occurs an odd number of times, in sorted order."""
    order, first = sorted_groups(columns)
    starts = np.flatnonzero(first)
    return order[starts[np.diff(starts, append=len(order)) % 2 == 1]]


def narrow(numbers: Ints) -> Ints:
    """Return many numbers in 32 bits if they fit. They are for keeping, not for arithmetic."""
    fits = numbers.size >= 8 * _MANY and numbers.max(initial=0) < 1 << 30
    return numbers.astype(np.int32) if fits else numbers


def inverse(order: Ints) -> Ints:
    """Return the inverse of a permutation."""
    position = np.empty_like(order)
    position[order] = np.arange(len(order))
    return position


def ranges(starts: Ints, counts: Ints) -> Ints:
    """Concatenate `range(start, start + count)` for each start and count."""
    return np.arange(counts.sum()) + np.repeat(starts - (np.cumsum(counts) - counts), counts)
