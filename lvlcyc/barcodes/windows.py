"""A half-open interval of a grid, found again in the complex of a box around it."""

import numpy as np

from lvlcyc.arrays import Ints, Mask
from lvlcyc.arrays.graphs import components
from lvlcyc.barcodes.barcode import Bar
from lvlcyc.barcodes.ordinary import top_pairs
from lvlcyc.mesh.ordered import Complex


def bar_in_window(complex: Complex, birth: int, death: int, peak: bool) -> Bar:
    """Return the interval between two ranks. The box's rim counts as the outside."""
    sweep = complex.up if peak else complex.down
    saddle, tip = sweep.faces.height(np.array([birth, death] if peak else [death, birth]))
    pairs, _ = top_pairs(complex, sweep)
    ours = np.flatnonzero(sweep.faces.lead(pairs.creators) == saddle)
    [pair] = ours[sweep.simplices.lead(pairs.destroyers[ours]) == tip]
    creator, destroyer = int(pairs.creators[pair]), int(pairs.destroyers[pair])
    cells = (creator, destroyer) if peak else (destroyer, creator)
    return Bar(birth, death, *cells, closed_birth=peak, closed_death=not peak)


def set_free(complex: Complex, bar: Bar, rim: Ints, in_slab_too: bool) -> Mask:
    """Untie `rim` faces from the outside, in place, so that no cut pays for them; return which.

    A region that leaves the box may be optional, unless it is the creator's other side. The faces
    before the creator, in the end slab or beyond it, are set free only if `in_slab_too`.
    """
    order = (complex.up if bar.closed_birth else complex.down).faces
    creator, destroyer = (bar.birth_cell, bar.death_cell)[:: 1 if bar.closed_birth else -1]
    later = order.position[rim] > order.position[creator]
    free = ~later & in_slab_too
    if later.any():
        a, b = complex.cofaces[:, order.cells[order.position[creator] + 1 :]]
        inner = b != complex.outside
        region = components(complex.outside + 1, a[inner], b[inner])[1]
        sides = region[complex.cofaces[:, creator]]
        free |= later & ~np.isin(region[complex.cofaces[0, rim]], sides[sides != region[destroyer]])
    complex.cofaces[1, rim[free]] = complex.cofaces[0, rim[free]]
    return free
