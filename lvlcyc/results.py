"""What an analysis returns. The fields are those of the JSON report."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from lvlcyc.arrays import Floats, Ints


@dataclass(frozen=True, eq=False, slots=True)
class Cycle:
    """The lightest cycle of an interval in one slab."""

    role: str  # "birth", "regular" or "death"
    slab: tuple[float, float]  # an unbounded end is infinite
    weight: float
    simplices: Ints  # (n, p + 1) vertex numbers; `vertices + k` is the interval's k-th point


@dataclass(frozen=True, eq=False, slots=True)
class Interval:
    """One bar. Only `cycles` and `export` fill in the last three fields."""

    id: int
    type: str  # "closed-open", "open-closed", "open-open" or "closed-closed"
    birth: float
    death: float
    birth_vertex: int
    death_vertex: int
    weight: float | None = None
    points: Floats | None = field(default=None, repr=False)  # (k, 3) rows u, v, t: (1-t) u + t v
    cycles: tuple[Cycle, ...] = field(default=(), repr=False)

    @property
    def length(self) -> float:
        return self.death - self.birth


@dataclass(frozen=True, eq=False, kw_only=True)
class Report:
    """The selected intervals of one mesh."""

    mesh: str
    vertices: int
    simplices: int
    dim: int
    range: tuple[float, float]  # of the function over the used vertices
    options: dict[str, Any]
    warnings: tuple[str, ...]
    repair: dict[str, int] | None
    levels: tuple[float, ...] = field(repr=False)
    intervals: tuple[Interval, ...]
    _positions: Floats = field(repr=False)

    def coordinates(self, interval: Interval, cycle: Cycle) -> Floats:
        """Return the (n, p + 1, coordinates) corners of a cycle's simplices."""
        split = cycle.simplices >= self.vertices
        corners = self._positions.take(cycle.simplices, axis=0, mode="clip")
        if interval.points is not None:
            u, v, t = interval.points[cycle.simplices[split] - self.vertices].T
            start, end = self._positions[u.astype(int)], self._positions[v.astype(int)]
            corners[split] = start + t[:, None] * (end - start)
        return corners

    def to_json(self) -> str:
        """Return the line that `--format json` prints."""
        from lvlcyc.writers.json_report import json_line

        return json_line(self)
