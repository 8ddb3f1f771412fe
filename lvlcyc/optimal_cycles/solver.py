"""The optimal sequence of cycles of an interval, by one cut for all four types."""

from dataclasses import dataclass

import numpy as np

from lvlcyc.arrays import Floats, Ints
from lvlcyc.arrays.sorting import distinct_rows, lex_order
from lvlcyc.barcodes.barcode import Bar
from lvlcyc.common.errors import LvlcycError
from lvlcyc.common.limits import CYCLE_ADVICE
from lvlcyc.mesh.weights import Weights
from lvlcyc.optimal_cycles.cut import Cutter
from lvlcyc.optimal_cycles.ends import EndCut
from lvlcyc.optimal_cycles.regions import RegionFinder, Regions
from lvlcyc.optimal_cycles.regular import RegularCuts
from lvlcyc.optimal_cycles.sections import Chain, count_sections, join, sections, split_fraction
from lvlcyc.optimal_cycles.slabs import Slabs, make_slabs


@dataclass(frozen=True)
class Sequence:
    """An interval's cycles. A corner is a rank, or `vertices + k` for the k-th split point."""

    slabs: Slabs
    simplices: Ints  # (n, p + 1) corners, slab by slab
    row_weights: Floats  # (n,)
    owners: Ints  # (n,) a section's top simplex; a face's upper one, but lower in a death slab
    swept: Ints  # the top simplices between the first cycle and the last, or out to an open end
    starts: Ints  # (slabs,) the first row of each
    weights: Floats  # (slabs,)
    split_edges: Ints  # (points, 2) ranks
    split_fractions: Floats  # (points,)


class CycleSolver:
    """Solves intervals of one barcode, sharing the work that they have in common."""

    def __init__(
        self, weights: Weights, component: Ints | None = None, limit: int | None = None
    ) -> None:
        """Open-open intervals need the barcode's `component`; `limit` caps all the simplices."""
        self._weights = weights
        self._limit = limit
        self._spent = 0
        self._finder = RegionFinder(weights.complex, component)
        self._cutter = Cutter(weights)
        self._regular = RegularCuts(self._cutter)

    def solve(self, bar: Bar, levels: Floats) -> Sequence:
        """Return the lightest cycles of an interval cut at its ends and at these levels."""
        slabs = make_slabs(self._weights.complex.values, bar, levels)
        regions, sources = self._finder.regions(bar)
        chains: list[Chain] = []
        costs = np.full(regions.count, np.nan)

        def cost(wanted: Ints) -> Floats:
            if len(new := wanted[np.isnan(costs[wanted])]):
                chains.append(chain := self._sweep(regions, new, slabs, chains))
                costs[new] = np.bincount(regions.of(chain.owner), chain.weight, regions.count)[new]
            return costs[wanted]

        if bar.closed_birth or bar.closed_death:
            best = EndCut(self._cutter, slabs, regions, cost).choose(sources)
            chain = join(chains)
            chain = chain.take(np.flatnonzero(np.isin(regions.of(chain.owner), best.regions)))
            chain, swept = join([chain, best.end_faces]), best.swept
        else:
            chain, swept = self._sweep(regions, sources, slabs, chains), regions.members(sources)
        self._spent += len(chain.slab)
        self._check_size(0)
        return self._by_slab(chain, swept, slabs)

    def _sweep(self, regions: Regions, wanted: Ints, slabs: Slabs, held: list[Chain]) -> Chain:
        """Return what these regions add to the cycles: sections, and cuts of regular slabs."""
        simplices = regions.members(wanted)
        rows = self._weights.complex.simplices.take(simplices, axis=0)
        self._check_size(count_sections(rows, slabs) + sum(len(chain.slab) for chain in held))
        cuts = self._regular.across(simplices, slabs)
        return join([cuts, *sections(self._weights, simplices, slabs)])

    def _check_size(self, more: int) -> None:
        if self._limit is not None and self._spent + more > self._limit:
            raise LvlcycError(
                f"these cycles need at least {self._spent + more:,} simplices, and the limit is "
                f"{self._limit:,}; {CYCLE_ADVICE}"
            )

    def _by_slab(self, chain: Chain, swept: Ints, slabs: Slabs) -> Sequence:
        values = self._weights.complex.values
        corners = chain.u.flatten()
        split = np.flatnonzero(chain.u != chain.v)
        slab, u, v = chain.slab[split // chain.u.shape[1]], corners[split], chain.v.ravel()[split]
        points, number = distinct_rows([slab, u, v])
        corners[split] = len(values) + number
        slab, u, v = slab[points], u[points], v[points]

        simplices = corners.reshape(chain.u.shape)
        order = lex_order([chain.slab])
        starts = np.searchsorted(chain.slab[order], np.arange(len(slabs)))
        return Sequence(
            slabs,
            simplices.take(order, axis=0),
            chain.weight[order],
            chain.owner[order],
            swept,
            starts,
            np.add.reduceat(chain.weight[order], starts),
            np.stack([u, v], axis=1),
            split_fraction(values, slabs, slab, u, v),
        )
