"""Single loops, taken out of one sequence of cycles and put into another."""

from dataclasses import dataclass, replace

import numpy as np

from lvlcyc.arrays import Floats, Ints
from lvlcyc.features.loops import Loops, corner_points
from lvlcyc.features.pieces import flanks
from lvlcyc.mesh.ordered import Complex
from lvlcyc.optimal_cycles.solver import Sequence


@dataclass(frozen=True)
class Ring:
    """A corner is the point (1 - t) u + t v, between ranks of the whole mesh."""

    u: Ints  # (n, p + 1), below the loop where u != v
    v: Ints
    t: Floats
    weight: float
    center: Floats
    size: Floats
    banks: Ints  # (2, k) vertices next to it, below and above; -1 where there is none
    offsets: Floats  # (2, k) their distances from it


def ring_of(complex: Complex, sequence: Sequence, loops: Loops, loop: int, rank: Ints) -> Ring:
    """Take a loop out of a sequence; `rank` translates the ranks of its complex."""
    span = slice(loops.starts[loop], loops.starts[loop] + loops.counts[loop])
    corners, count = loops.simplices[span], len(complex.vertex)
    split = corners >= count
    u, v, t = corners.copy(), corners.copy(), np.zeros(corners.shape)
    u[split], v[split] = sequence.split_edges[corners[split] - count].T
    t[split] = sequence.split_fractions[corners[split] - count]

    whole, points = ~split.any(axis=1), corner_points(complex, sequence, corners)
    simplices = flanks(complex, sequence, loops.rows[span][whole])[1]
    apexes = complex.simplices.take(simplices, axis=0, mode="clip").sum(axis=2) - u[whole].sum(
        axis=1
    )
    banks = np.hstack([np.where(simplices == complex.outside, -1, apexes), [u[split], v[split]]])
    feet = np.vstack([points[whole].mean(axis=1), points[split]])
    offsets = np.linalg.norm(complex.points[banks] - feet, axis=2)
    place = float(loops.weight[loop]), loops.center[loop], loops.size[loop]
    return Ring(rank[u], rank[v], t, *place, np.where(banks < 0, -1, rank[banks]), offsets)


def in_place_of(
    complex: Complex, sequence: Sequence, loops: Loops, rings: dict[int, Ring]
) -> tuple[Sequence, Loops]:
    """Return only these rings, each in the cycle of its loop, whose slab grows to hold it."""
    slabs, chosen = sequence.slabs, np.array(sorted(rings), dtype=np.int64)
    bounds = np.unique([-np.inf, *slabs.low, *slabs.high, np.inf])
    low, high = slabs.low.copy(), slabs.high.copy()
    simplices, edges, fractions = [loops.simplices[:0]], [sequence.split_edges[:0]], [np.zeros(0)]
    for loop, ring in sorted(rings.items()):
        values, slab = complex.values[ring.u], loops.slab[loop]
        values = values + ring.t * (complex.values[ring.v] - values)
        if values.min() < low[slab]:
            low[slab] = bounds[bounds < values.min()][-1]
        if values.max() > high[slab]:
            high[slab] = bounds[bounds > values.max()][0]
        split, corners = ring.u != ring.v, ring.u.copy()
        ends = np.stack([ring.u[split], ring.v[split]], axis=1)
        ends, first, point = np.unique(ends, axis=0, return_index=True, return_inverse=True)
        corners[split] = len(complex.vertex) + sum(map(len, edges)) + point.ravel()
        simplices.append(corners)
        edges.append(ends)
        fractions.append(ring.t[split][first])

    weight, center, size = (column[chosen] for column in (loops.weight, loops.center, loops.size))
    for k, ring in enumerate(map(rings.__getitem__, chosen.tolist())):
        weight[k], center[k], size[k] = ring.weight, ring.center, ring.size
    starts = np.cumsum([len(part) for part in simplices])
    sequence = replace(
        sequence,
        slabs=replace(slabs, low=low, high=high),
        split_edges=np.concatenate(edges),
        split_fractions=np.concatenate(fractions),
    )
    rows, slab = np.arange(starts[-1]), loops.slab[chosen]
    return sequence, Loops(np.concatenate(simplices), rows, starts[:-1], slab, weight, center, size)
