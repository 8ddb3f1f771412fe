"""A half-open interval of a grid, found again in the complex of a box around it."""

import numpy as np

from lvlcyc.arrays import Ints
from lvlcyc.arrays.graphs import components
from lvlcyc.barcodes.barcode import Bar
from lvlcyc.barcodes.ordinary import top_pairs
from lvlcyc.mesh.ordered import Complex


def bar_in_window(complex: Complex, birth: int, death: int, peak: bool, rim: Ints) -> Bar:
    """Return the interval between two ranks, and set free the `rim` faces where the box cuts.

    A free face is in no cut, so cycles may leave the box at no cost. Only the side of the saddle
    that is known to be barred stays tied to the outside. The complex is changed in place.
    """
    sweep = complex.up if peak else complex.down
    saddle, tip = sweep.faces.height(np.array([birth, death] if peak else [death, birth]))
    pairs, _ = top_pairs(complex, sweep)
    ours = np.flatnonzero(sweep.faces.lead(pairs.creators) == saddle)
    [pair] = ours[sweep.simplices.lead(pairs.destroyers[ours]) == tip]
    creator, destroyer = int(pairs.creators[pair]), int(pairs.destroyers[pair])

    position = sweep.faces.position
    a, b = complex.cofaces[:, sweep.faces.cells[position[creator] + 1 :]]
    region = components(complex.outside + 1, a[b != complex.outside], b[b != complex.outside])[1]
    sides = region[complex.cofaces[:, creator]]
    barred = np.isin(region[complex.cofaces[0, rim]], sides[sides != region[destroyer]])
    free = rim[~barred | (position[rim] < position[creator])]
    complex.cofaces[1, free] = complex.cofaces[0, free]
    cells = (creator, destroyer) if peak else (destroyer, creator)
    return Bar(birth, death, *cells, closed_birth=peak, closed_death=not peak)
