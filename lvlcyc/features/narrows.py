"""Where a sequence of cycles narrows: the loops that may be necks."""

from collections import defaultdict

import numpy as np

from lvlcyc.features.loops import Loops
from lvlcyc.features.pieces import BEYOND, Pieces
from lvlcyc.mesh.ordered import Complex
from lvlcyc.optimal_cycles.solver import Sequence

_RISE = 1.1  # less than a neck's, since slanted slices blur the widening


def narrows(complex: Complex, sequence: Sequence, loops: Loops) -> list[int]:
    """Return the loops that are lighter than all others nearby along their tube, and at no tip."""
    sides, weight = Pieces(complex, sequence, loops).of_loops.T.tolist(), loops.weight.tolist()
    bordering = defaultdict(list)
    for loop, pieces in enumerate(sides):
        for piece in pieces:
            bordering[piece].append(loop)

    def rises(start: int, piece: int) -> bool:
        """Follow the tube, at a fork the widest way. Beyond a closed end it may rise as well."""
        loop, seen = start, {start}
        while piece != BEYOND:
            others = [other for other in bordering[piece] if other != loop]
            loop = max(others, key=weight.__getitem__, default=BEYOND)
            if loop == BEYOND or (weight[loop], loop) < (weight[start], start):
                return False
            if loop in seen or weight[loop] >= _RISE * weight[start]:
                break
            seen.add(loop)
            piece = sum(sides[loop]) - piece
        return True

    return [k for k in np.flatnonzero(weight).tolist() if all(rises(k, p) for p in sides[k])]
