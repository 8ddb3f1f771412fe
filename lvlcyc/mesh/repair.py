"""Ungluing faces that have three or more cofaces, so that closed sheets stay closed.

A *patch* is a set of simplices connected through ordinary faces. A *closed sheet* is a set of
patches without boundary over Z2. Each pair of cofaces gets its own copy of the crowded face;
vertices are never copied.
"""

from dataclasses import dataclass

import numpy as np

from lvlcyc.arrays import Floats, Ints, Mask
from lvlcyc.arrays.graphs import components
from lvlcyc.arrays.sorting import inverse, odd_rows
from lvlcyc.arrays.z2 import kernel
from lvlcyc.mesh.faces import facet_corners
from lvlcyc.mesh.measure import measure


@dataclass(frozen=True)
class Repair:
    unglued: int  # faces that had three or more cofaces
    pairs: int  # copies of them that join two simplices
    loose: int  # copies of them that became boundary


def unglue(points: Floats, simplices: Ints, slots: Ints, first: Mask) -> tuple[Ints, Mask, Repair]:
    """Regroup the result of `group_facets` so that no group has more than two members."""
    face = np.cumsum(first) - 1
    size = np.bincount(face)[face]
    patch = _patches(points, simplices, slots, np.flatnonzero(first & (size == 2)))
    irregular = np.flatnonzero(size != 2)
    on_patch = patch[slots // simplices.shape[1]]
    sheet = _closed_sheets(face[irregular], on_patch[irregular], int(patch.max()) + 1)

    crowded = np.flatnonzero(size > 2)
    face, on_patch = face[crowded], on_patch[crowded]
    # Within a sheet, a patch pairs with itself if it can, and otherwise with the next largest.
    _, meeting, visits = np.unique(
        face * len(sheet) + on_patch, return_inverse=True, return_counts=True
    )
    turn = _turn_around_face(points, simplices, slots[crowded])
    order = np.lexsort((turn, on_patch, visits[meeting] % 2, sheet[on_patch], face))
    slots, first = slots.copy(), first.copy()
    slots[crowded] = slots[crowded[order]]
    place = np.arange(len(crowded)) - np.searchsorted(face, face)
    first[crowded] = place % 2 == 0
    pairs = int(np.count_nonzero(place % 2))
    return slots, first, Repair(int(np.count_nonzero(place == 0)), pairs, len(crowded) - 2 * pairs)


def _patches(points: Floats, simplices: Ints, slots: Ints, ordinary: Ints) -> Ints:
    """Number the patches from the largest to the smallest, whatever the function is."""
    corners = simplices.shape[1]
    _, patch = components(
        len(simplices), slots[ordinary] // corners, slots[ordinary + 1] // corners
    )
    placed = points[simplices] / (np.abs(points).max() or 1)
    # Single precision makes equal sums tie, although the order of their terms varies.
    keys = [
        np.bincount(patch, weights=terms).astype(np.float32)
        for terms in (*placed.mean(axis=1).T, -measure(placed))
    ]
    return inverse(np.lexsort(keys))[patch]


def _closed_sheets(faces: Ints, patches: Ints, count: int) -> Ints:
    """Pick disjoint closed sheets, of large patches first. The rest share the last number."""
    odd = odd_rows([faces, patches])
    faces, patches = faces[odd], patches[odd]
    sheet = np.full(count, count)
    while True:
        left = np.flatnonzero(sheet == count)
        present = sheet[patches] == count
        closed = kernel(faces[present], np.searchsorted(left, patches[present]), len(left))
        if not closed.free_sheets:
            return sheet
        # A basis vector is taken if it meets no earlier one, so the first always is.
        memberships = closed.memberships()
        clashing = 0
        for bits in filter(None, memberships):
            clashing |= bits ^ (1 << bits.bit_length() - 1)
        names = [count, *left[closed.free_columns][::-1].tolist()]
        taken = [names[(bits & ~clashing).bit_length()] for bits in memberships]
        sheet[left] = np.array([*taken, count])[closed.sheet]


def _turn_around_face(points: Floats, simplices: Ints, slots: Ints) -> Floats:
    """Return each coface's angle around its face, so that neighbours pair without crossing."""
    corners = points[facet_corners(simplices, slots)]
    if corners.shape[1:] != (2, 3):
        return np.asarray(points[simplices.ravel()[slots]].sum(axis=1))
    along = corners[:, 1] - corners[:, 0]
    along *= np.sign(along[np.arange(len(along)), np.abs(along).argmax(axis=1)])[:, None]
    across = np.cross(along, np.eye(3)[np.abs(along).argmin(axis=1)])
    third = np.cross(along, across)
    spoke = points[simplices.ravel()[slots]] - corners[:, 0]
    x = (spoke * across).sum(axis=1) * np.linalg.norm(along, axis=1)
    # The offset keeps the seam of the angle off the axes, along which CAD faces lie.
    return np.asarray((np.arctan2((spoke * third).sum(axis=1), x) + 0.1) % (2 * np.pi))
