"""The star-triangle transform, which removes nodes of degree three and changes no cut's weight.

In the dual graph of a surface it removes about two nodes in five. Flows then take shorter
paths, which nearly halves the time of a large cut.
"""

from dataclasses import dataclass

import numpy as np

from lvlcyc.arrays import Floats, Ints, Mask
from lvlcyc.arrays.sorting import lex_order


@dataclass(frozen=True)
class Stars:
    """Removed nodes. No two are adjacent."""

    centres: Ints  # (stars,)
    neighbours: Ints  # (stars, 3)
    capacity: Floats  # (stars, 3)

    def restore(self, side: Mask) -> None:
        """Put each centre on the side that pulls harder."""
        pull = np.where(side[self.neighbours], self.capacity, -self.capacity)
        side[self.centres] = pull.sum(axis=1) > 0


def remove_stars(ends: Ints, capacity: Floats, removable: Mask) -> tuple[Ints, Floats, Stars]:
    """Return the new (2, edges) ends and capacities. Even whole capacities stay whole."""
    a, b = ends
    picked = _independent(
        a, b, removable & (np.bincount(ends.ravel(), minlength=len(removable)) == 3)
    )
    spokes = np.flatnonzero(picked[a] | picked[b])
    centre = np.where(picked[a[spokes]], a[spokes], b[spokes])
    order = lex_order([centre])
    spokes, centre = spokes[order], centre[order]
    neighbours = (a[spokes] + b[spokes] - centre).reshape(-1, 3)
    stars = Stars(centre[::3], neighbours, capacity[spokes].reshape(-1, 3))

    # No cut pays more for one spoke than for the other two.
    spoke = np.minimum(stars.capacity, stars.capacity.sum(axis=1, keepdims=True) - stars.capacity)
    opposite = spoke.sum(axis=1, keepdims=True) / 2 - spoke
    sides = [np.roll(neighbours, shift, axis=1).ravel() for shift in (1, 2)]
    new_ends = np.hstack([np.delete(ends, spokes, axis=1), sides])
    return new_ends, np.append(np.delete(capacity, spokes), opposite), stars


def _independent(a: Ints, b: Ints, free: Mask) -> Mask:
    priority = np.random.RandomState(0).permutation(len(free))
    loser = np.where(priority[a] < priority[b], a, b)
    picked = np.zeros(len(free), dtype=bool)
    for _ in range(4):
        winners = free.copy()
        winners[loser[free[a] & free[b]]] = False
        picked |= winners
        free &= ~winners
        free[a[winners[b]]] = free[b[winners[a]]] = False
    return picked
