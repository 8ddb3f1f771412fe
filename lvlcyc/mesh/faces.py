"""Face tables. A simplex is a row of increasing vertex numbers."""

import numpy as np

from lvlcyc.arrays import Ints, Mask
from lvlcyc.arrays.sorting import sorted_groups

_BLOCK = 1 << 14  # rows at a time, so that temporary arrays stay in the cache


def sort_corners(simplices: Ints) -> Ints:
    """Sort each row; a sorting network on columns beats `numpy.sort` on such short rows."""
    rows = np.array(simplices, order="C")
    for start in range(0, len(rows), _BLOCK):
        columns = rows[start : start + _BLOCK].T
        for stop in range(len(columns), 1, -1):
            for k in range(stop - 1):
                u, v = columns[k : k + 2]
                columns[k], columns[k + 1] = np.minimum(u, v), np.maximum(u, v)
    return rows


def group_facets(simplices: Ints) -> tuple[Ints, Mask]:
    """Sort all facets into ascending order, and mark the first of each run of equal ones.

    A facet is named by its *slot*, `simplex * corners + j`, where j is the corner it omits.
    """
    corners = simplices.shape[1]
    columns = [
        simplices.take([k + (j <= k) for j in range(corners)], axis=1).ravel()
        for k in reversed(range(corners - 1))
    ]
    return sorted_groups(columns)


def facet_corners(simplices: Ints, slots: Ints) -> Ints:
    """Return the (slots, corners - 1) vertices of the facets in these slots."""
    corners = simplices.shape[1]
    flat, found = simplices.ravel(), np.empty((len(slots), corners - 1), dtype=simplices.dtype)
    for at in range(0, len(slots), _BLOCK):
        start = slots[at : at + _BLOCK] // corners * corners
        omitted = slots[at : at + _BLOCK] - start
        for k in range(corners - 1):
            found[at : at + _BLOCK, k] = flat[start + k + (omitted <= k)]
    return found


def face_table(simplices: Ints, slots: Ints, first: Mask) -> tuple[Ints, Ints]:
    """From grouped facets, return the faces and, for each simplex, its facets' numbers."""
    facets = np.empty(len(slots), dtype=np.int64)
    number: Ints = np.cumsum(first, dtype=np.int64)
    number -= 1
    facets[slots] = number
    del number
    return facet_corners(simplices, slots.compress(first)), facets.reshape(simplices.shape)


def skeleton(simplices: Ints) -> tuple[Ints, Ints]:
    """Return the distinct facets in ascending order, and each simplex's facets' numbers."""
    return face_table(simplices, *group_facets(simplices))


def boundary(simplices: Ints) -> Ints:
    """Return the faces that lie on exactly one simplex."""
    slots, first = group_facets(simplices)
    return facet_corners(simplices, slots[first & np.append(first[1:], True)])
