"""Ordinary persistence pairs of q-cells with (q+1)-cells, in one order."""

from dataclasses import dataclass
from heapq import heappush

import numpy as np

from lvlcyc.arrays import Ints
from lvlcyc.arrays.graphs import elder_merges
from lvlcyc.arrays.z2 import drain, pop_pivot
from lvlcyc.mesh.ordered import Complex, Order, Sweep


@dataclass(frozen=True)
class Pairs:
    """Cell `creators[k]` makes a class that cell `destroyers[k]`, one dimension up, fills."""

    creators: Ints
    destroyers: Ints


def top_pairs(complex: Complex, sweep: Sweep) -> tuple[Pairs, Ints]:
    """Pair faces with top simplices by union-find on the dual graph, last face to first.

    Also return, for each top simplex, the last simplex of its component, or the outside.
    """
    position, cells = sweep.simplices.position, sweep.simplices.cells
    a, b = complex.cofaces
    if sweep.faces.descending:
        a, b = (position[side[sweep.faces.cells]] for side in complex.cofaces)
    merges = elder_merges(len(position), a, b)
    last = np.append(cells, complex.outside)[merges.root[position[:-1]]]
    return Pairs(sweep.faces.cells[merges.edges], cells[merges.nodes]), last


def lower_pairs(cells: Order, cofaces: Order, facets: Ints, cleared: Ints) -> Pairs:
    """Pair cells with their cofaces. `cleared` lists cofaces known to be creators themselves."""
    columns = np.delete(cofaces.cells, cofaces.position[cleared])
    age = len(cells.rows) - 1 - cells.position[facets[columns]]
    if facets.shape[1] == 2:
        merges = elder_merges(len(cells.rows), age[::-1, 0], age[::-1, 1])
        rows, places = merges.nodes, len(columns) - 1 - merges.edges
    else:
        rows, places = _reduce(np.sort(age, axis=1), len(cells.rows))
    return Pairs(cells.cells[::-1][rows], columns[places])


def _reduce(matrix: Ints, height: int) -> tuple[Ints, Ints]:
    """Reduce columns of increasing entries, left to right; return each pivot and its column.

    A column that is the first to hold its own pivot is reduced already, and most are.
    """
    count, entries = matrix.shape
    first = np.full(height, count)
    np.minimum.at(first, matrix.ravel(), np.repeat(np.arange(count), entries))
    ready = first[matrix[:, 0]] == np.arange(count)
    owner = np.full(height, -1)
    owner[matrix[ready, 0]] = np.flatnonzero(ready)
    reduced: dict[int, list[int]] = {}
    for column in np.flatnonzero(~ready).tolist():
        heap = matrix[column].tolist()
        while (pivot := pop_pivot(heap)) is not None:
            other = owner.item(pivot)
            if other < 0:
                owner[pivot], reduced[column] = column, drain(heap)
                break
            for entry in reduced[other] if other in reduced else matrix[other].tolist()[1:]:
                heappush(heap, entry)
    pivots = np.flatnonzero(owner >= 0)
    return pivots, owner[pivots]
