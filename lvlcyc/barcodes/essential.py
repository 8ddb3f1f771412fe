"""Extended persistence: each essential class's ascending creator with its descending one."""

from dataclasses import dataclass

import numpy as np

from lvlcyc.arrays import Ints
from lvlcyc.arrays.sorting import odd_rows
from lvlcyc.arrays.threads import both
from lvlcyc.arrays.z2 import Kernel, kernel
from lvlcyc.mesh.faces import skeleton
from lvlcyc.mesh.ordered import Order


@dataclass(frozen=True)
class _Basis:
    cells: Ints  # the cell of each column
    kernel: Kernel

    @property
    def creators(self) -> Ints:
        return self.cells[self.kernel.free_columns]

    def sheets(self, count: int) -> Ints:
        sheet = np.full(count, -1)
        sheet[self.cells] = self.kernel.sheet
        return sheet


def essential_pairs(
    up: Order, down: Order, filled_up: Ints, filled_down: Ints, facets: Ints
) -> tuple[Ints, Ints]:
    """Return the ascending creators of H_q, and the descending creator paired with each.

    `filled_up` and `filled_down` list the q-cells that ordinary persistence pairs with a
    (q+1)-cell, and `facets` gives the q-cells of each (q+1)-cell.

    Each class has exactly one cycle that avoids the filled cells, and it is the class's
    earliest. The pairing is the reduced matrix of ascending cocycles on descending cycles.
    """
    creators = _cycles(up, filled_up).creators
    if not len(creators):
        return creators, creators
    cocycles, cycles = both(
        lambda: _cocycles(len(up.rows), np.concatenate([creators, filled_up]), facets),
        lambda: _cycles(down, filled_down),
        len(up.rows),
    )

    row_sheet, column_sheet = cocycles.sheets(len(up.rows)), cycles.sheets(len(up.rows))
    shared = np.flatnonzero((row_sheet >= 0) & (column_sheet >= 0))
    shared = shared[odd_rows([row_sheet[shared], column_sheet[shared]])]
    memberships = cycles.kernel.memberships()
    terms = [0] * len(cocycles.kernel.last_column)
    for row, column in zip(row_sheet[shared].tolist(), column_sheet[shared].tolist(), strict=True):
        terms[row] ^= memberships[column]

    reduced: dict[int, int] = {}
    for row in cocycles.kernel.totals(terms):  # from the last ascending creator to the first
        while row.bit_length() in reduced:
            row ^= reduced[row.bit_length()]
        reduced[row.bit_length()] = row
    return cocycles.creators, cycles.creators[len(creators) - np.array(list(reduced))]


def _cycles(order: Order, filled: Ints) -> _Basis:
    keep = np.ones(len(order.rows), dtype=bool)
    keep[filled] = False
    cells = order.cells[keep[order.cells]]
    corners = order.rows.take(cells, axis=0)
    if corners.shape[1] == 1:
        ridges = corners[:, :0]
    else:
        ridges = corners if corners.shape[1] == 2 else skeleton(corners)[1]
    columns = np.repeat(np.arange(len(cells)), ridges.shape[1])
    return _Basis(cells, kernel(ridges.ravel(), columns, len(cells)))


def _cocycles(count: int, support: Ints, facets: Ints) -> _Basis:
    keep = np.zeros(count, dtype=bool)
    keep[support] = True
    cells = np.flatnonzero(keep)[::-1]
    column = len(cells) - np.cumsum(keep)
    slots = np.flatnonzero(keep[facets.ravel()])
    columns = column[facets.ravel()[slots]]
    return _Basis(cells, kernel(slots // facets.shape[1], columns, len(cells)))
