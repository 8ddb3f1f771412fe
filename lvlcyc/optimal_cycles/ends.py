"""The second phase: one cut through the end slabs, which also chooses the regions."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from lvlcyc.arrays import Floats, Ints
from lvlcyc.mesh.ordered import Complex, Sweep
from lvlcyc.mesh.weights import Weights
from lvlcyc.optimal_cycles.cut import minimum_cut
from lvlcyc.optimal_cycles.network import SINK, SOURCE, Network, crossing
from lvlcyc.optimal_cycles.regions import BARRED, Regions
from lvlcyc.optimal_cycles.sections import Chain, face_chain
from lvlcyc.optimal_cycles.slabs import Slabs

_FIRST_WINDOW = 2048  # faces
_GROWTH = 4
_LAST_WINDOW = 1 << 15  # beyond it the whole slab is quicker, as loop bounds then apply


@dataclass(frozen=True)
class _EndSlab:
    """A birth slab in ascending order, or its mirror image, a death slab in descending order."""

    sweep: Sweep
    slab: int
    start: int  # heights in the sweep's direction
    stop: int

    def window(self, size: int) -> tuple[Ints, int]:
        """Return the inside faces among the `size` nearest the critical vertex, and their start."""
        order = self.sweep.faces
        stop = int(order.star_start[self.stop])
        first = max(int(order.star_start[self.start]), stop - size)
        faces = order.cells[first:stop]
        return faces[order.tail(faces) >= self.start], first

    def nodes(self, simplices: Ints, regions: Regions) -> Ints:
        """Return the sink, or region r as node 2 + r, or a node of the simplex's own."""
        order = self.sweep.simplices
        real = np.minimum(simplices, len(order.rows) - 1)
        region = regions.of(simplices)
        node = np.where(region == BARRED, SINK, 2 + region)
        node = np.where(order.lead(real) < self.stop, 2 + regions.count + simplices, node)
        return np.where((simplices != real) | (order.tail(real) < self.start), SINK, node)

    def holds_before(self, faces: Ints, position: int) -> bool:
        """Tell whether any of these faces is inside the slab and comes before a position."""
        order = self.sweep.faces
        return bool((order.tail(faces[order.position[faces] < position]) >= self.start).any())


def _end_slabs(complex: Complex, slabs: Slabs) -> list[_EndSlab]:
    ends = []
    if slabs.regular.start > 0:
        ends.append(_EndSlab(complex.up, 0, int(slabs.start[0]), int(slabs.stop[0])))
    if slabs.regular.stop < len(slabs):
        count = len(complex.vertex)
        start, stop = count - int(slabs.stop[-1]), count - int(slabs.start[-1])
        ends.append(_EndSlab(complex.down, len(slabs) - 1, start, stop))
    return ends


def _by_slab(network: Network, slab: Ints) -> Ints:
    """Label the edges by end slab, or all alike if an optional region ties the two together.

    The first edges are faces, in these slabs. Each of the others leads from a region to the sink.
    """
    inner = network.ends[:, : len(slab)]
    regions = network.ends[0, len(slab) :]
    in_birth, in_death = (np.isin(regions, inner[:, mask]) for mask in (slab == 0, slab > 0))
    return np.append(slab > 0, in_death) * int(not (in_birth & in_death).any())


@dataclass(frozen=True)
class Choice:
    regions: Ints  # those that the cycles sweep
    end_faces: Chain
    swept: Ints  # the top simplices between the end cycles, wholly or in part
    weight: float  # of the whole sequence


@dataclass(frozen=True)
class EndCut:
    """The end slabs of one interval. `cost` gives the weight that regions add in all slabs."""

    weights: Weights
    slabs: Slabs
    regions: Regions
    cost: Callable[[Ints], Floats]

    def choose(self, source: int, rivals: Ints) -> Choice:
        """Cut the source region from the sink, of which the `rivals` regions are part.

        The cut is first sought in a window of faces next to the critical vertex. Leaving out
        faces can only lighten a cut, so one whose source side touches none of them is optimal.
        """
        size = _FIRST_WINDOW
        while (choice := self._within(size, source, rivals)) is None:
            size *= _GROWTH
            if size > _LAST_WINDOW:
                size = len(self.weights.complex.faces)
        return choice

    def _within(self, size: int, source: int, rivals: Ints) -> Choice | None:
        complex, regions = self.weights.complex, self.regions
        ends = _end_slabs(complex, self.slabs)
        windows, firsts = zip(*(end.window(size) for end in ends), strict=True)
        pairs = list(zip(ends, windows, strict=True))
        faces = np.concatenate(windows)
        slab = np.concatenate([np.full(len(window), end.slab) for end, window in pairs])
        nodes = np.hstack([end.nodes(complex.cofaces[:, window], regions) for end, window in pairs])
        nodes[np.isin(nodes, 2 + rivals)] = SINK
        nodes[nodes == 2 + source] = SOURCE

        piece = Network(nodes, np.zeros(len(faces))).pieces()
        reached = np.isin(piece, piece[(nodes == SOURCE).any(axis=0)]) & (nodes[0] != nodes[1])
        faces, slab, nodes = faces[reached], slab[reached], nodes[:, reached]
        first_own = 2 + regions.count
        optional = np.unique(nodes[(nodes > SOURCE) & (nodes < first_own)])
        costs = self.cost(np.append(source, optional - 2))
        # The paper's augmenting edges: taking a region in costs what its cycles weigh.
        network = Network(
            np.hstack([nodes, [optional, np.full(len(optional), SINK)]]),
            np.append(self.weights.of_faces(faces), costs[1:]),
        )
        corners = np.vstack([complex.faces[faces], np.full((len(optional), complex.dim + 1), -1)])
        sides = minimum_cut(network, _by_slab(network, slab), corners)
        cut = crossing(sides)
        chosen = np.append(source, optional[cut[len(faces) :]] - 2)

        own = network.ends[sides & (network.ends >= first_own)] - first_own
        members = regions.members(chosen)
        touched = complex.facets[np.append(own, members)].ravel()
        if any(end.holds_before(touched, first) for end, first in zip(ends, firsts, strict=True)):
            return None
        kept = np.flatnonzero(cut[: len(faces)])
        weight = float(costs[0] + network.weight[cut].sum())
        chain = face_chain(self.weights, faces[kept], slab[kept], sides[1, kept].astype(int))
        for end in ends:
            members = members[end.sweep.simplices.lead(members) >= end.stop]
        return Choice(chosen, chain, np.append(np.unique(own), members), weight)
