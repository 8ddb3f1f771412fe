"""What an analysis returns. The fields are those of the JSON report, which each class writes."""

from __future__ import annotations

import json
import math
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from lvlcyc.common.formatting import format_rows

if TYPE_CHECKING:
    from lvlcyc.arrays import Floats, Ints

SCHEMA = 1


@dataclass(frozen=True, eq=False, slots=True)
class Cycle:
    """The lightest cycle of an interval in one slab."""

    role: str  # "birth", "regular" or "death"
    slab: tuple[float, float]  # an unbounded end is infinite
    weight: float
    simplices: Ints  # (n, p + 1) vertex numbers; `vertices + k` is the interval's k-th point

    def _json(self) -> str:
        slab = ",".join(repr(end) if math.isfinite(end) else "null" for end in self.slab)
        row = "[" + ",".join(["%d"] * self.simplices.shape[1]) + "],"
        return (
            f'{{"role":"{self.role}","slab":[{slab}],"weight":{self.weight!r},'
            f'"simplices":[{format_rows(row, self.simplices)[:-1]}]}}'
        )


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

    def _json(self) -> str:
        text = (
            f'{{"id":{self.id},"type":"{self.type}","birth":{self.birth!r},"death":{self.death!r},'
            f'"birth_vertex":{self.birth_vertex},"death_vertex":{self.death_vertex}'
        )
        if self.points is None:
            return text + "}"
        points = format_rows("[%d,%d,%r],", self.points[:, :2].astype(int), self.points[:, 2])
        cycles = ",".join(cycle._json() for cycle in self.cycles)
        return f'{text},"weight":{self.weight!r},"points":[{points[:-1]}],"cycles":[{cycles}]}}'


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
    _total: int = field(default=0, repr=False)  # the intervals of the whole barcode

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
        head = {
            "schema": SCHEMA,
            "mesh": self.mesh,
            "vertices": self.vertices,
            "simplices": self.simplices,
            "dim": self.dim,
            "range": self.range,
            "options": self.options,
            "warnings": self.warnings,
            **({"repair": self.repair} if self.repair else {}),
            "levels": self.levels,
        }
        intervals = ",".join(interval._json() for interval in self.intervals)
        return f'{json.dumps(head, separators=(",", ":"))[:-1]},"intervals":[{intervals}]}}'
