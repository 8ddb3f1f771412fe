"""What an analysis returns. The fields are those of the JSON report, which each class writes."""

from __future__ import annotations

import json
import math
from collections import deque
from collections.abc import Iterable
from dataclasses import dataclass, field, fields
from itertools import repeat
from typing import TYPE_CHECKING, Any

from lvlcyc.common.errors import LvlcycError
from lvlcyc.common.formatting import format_rows, html_table

if TYPE_CHECKING:
    from lvlcyc.arrays import Floats, Ints
    from lvlcyc.mesh import Mesh
    from lvlcyc.mesh.grid import Grid

SCHEMA = 1
_NOTEBOOK_ROWS = 30


def _numbers(numbers: tuple[float, ...]) -> str:
    return ",".join(map(repr, numbers))


@dataclass(frozen=True, eq=False, slots=True)
class Loop:
    """A connected part of a cycle: a closed curve on a surface, a closed surface in a volume."""

    rows: tuple[int, int]  # it is the cycle's `simplices[start:stop]`
    weight: float
    center: tuple[float, ...]  # the centroid by length or area
    size: tuple[float, ...]  # the sides of its bounding box

    def _json(self) -> str:
        return (
            f'{{"rows":[{self.rows[0]},{self.rows[1]}],"weight":{self.weight!r},'
            f'"center":[{_numbers(self.center)}],"size":[{_numbers(self.size)}]}}'
        )


@dataclass(frozen=True, eq=False, slots=True)
class Cycle:
    """The lightest cycle of an interval in one slab."""

    role: str  # "birth", "regular" or "death"
    slab: tuple[float, float]  # an unbounded end is infinite
    weight: float
    simplices: Ints  # (n, p + 1) vertex numbers; `vertices + k` is the interval's k-th point
    index: int = 0  # its place in the whole sequence
    loops: tuple[Loop, ...] = field(default=(), repr=False)

    def _json(self) -> str:
        slab = ",".join(repr(end) if math.isfinite(end) else "null" for end in self.slab)
        row = "[" + ",".join(["%d"] * self.simplices.shape[1]) + "],"
        return (
            f'{{"role":"{self.role}","slab":[{slab}],"weight":{self.weight!r},'
            f'"simplices":[{format_rows(row, self.simplices)[:-1]}],"index":{self.index},'
            f'"loops":[{",".join(loop._json() for loop in self.loops)}]}}'
        )


@dataclass(frozen=True, eq=False, slots=True)
class Interval:
    """One bar. Only `cycles` and `export` fill in its weight, points, cycles and region."""

    id: int
    type: str  # "closed-open", "open-closed", "open-open" or "closed-closed"
    birth: float
    death: float
    birth_vertex: int
    death_vertex: int
    weight: float | None = None
    points: Floats | None = field(default=None, repr=False)  # (k, 3) rows u, v, t: (1-t) u + t v
    cycles: tuple[Cycle, ...] = field(default=(), repr=False)
    birth_position: tuple[float, ...] = field(default=(), repr=False)
    death_position: tuple[float, ...] = field(default=(), repr=False)
    region_measure: float | None = None
    _region: Ints | None = field(default=None, repr=False)  # the vertices that it holds

    @property
    def length(self) -> float:
        return self.death - self.birth

    def _json_of_cycles(self) -> str:
        if self.points is None:
            return ""
        points = format_rows("[%d,%d,%r],", self.points[:, :2].astype(int), self.points[:, 2])
        return (
            f',"weight":{self.weight!r},"region_measure":{self.region_measure!r},'
            f'"points":[{points[:-1]}],"cycles":[{",".join(c._json() for c in self.cycles)}]'
        )


def bare_intervals(**columns: Iterable[Any]) -> list[Interval]:
    """Make intervals a field at a time, which is twice as fast as their frozen constructor."""
    intervals = [object.__new__(Interval) for _ in columns["id"]]
    for member in fields(Interval):
        values = columns.get(member.name, repeat(member.default))
        deque(map(getattr(Interval, member.name).__set__, intervals, values), maxlen=0)
    return intervals


def _intervals_json(intervals: tuple[Interval, ...]) -> str:
    """One template for all is much faster than a call for each."""
    position = ",".join(["%r"] * len(intervals[0].birth_position)) if intervals else ""
    template = (
        '{"id":%d,"type":"%s","birth":%r,"death":%r,"birth_vertex":%d,"death_vertex":%d,'
        f'"birth_position":[{position}],"death_position":[{position}]%s}}'
    )
    cells: list[object] = []
    for i in intervals:
        cells += i.id, i.type, i.birth, i.death, i.birth_vertex, i.death_vertex
        cells += i.birth_position
        cells += i.death_position
        cells.append(i._json_of_cycles())
    return ",".join([template] * len(intervals)) % tuple(cells)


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
    _domain: Mesh | Grid = field(repr=False)
    _total: int = field(repr=False)  # the intervals of the whole barcode
    _barcode: Any = field(repr=False)  # what a later call needs to go on from here

    def coordinates(self, interval: Interval, cycle: Cycle) -> Floats:
        """Return the (n, p + 1, coordinates) corners of a cycle's simplices."""
        split = cycle.simplices >= self.vertices
        corners = self._domain.locate(cycle.simplices * ~split)
        if interval.points is not None:
            rows = interval.points[cycle.simplices[split] - self.vertices]
            start, end = self._domain.locate(rows[:, :2].T.astype(int))
            corners[split] = start + rows[:, 2:] * (end - start)
        return corners

    def labels(self) -> Any:
        """Return for each vertex the id of the shortest interval whose region holds it, or -1.

        The array has the grid's shape if the input is a grid.
        """
        import numpy as np

        labels = np.full(self.vertices, -1, dtype=np.int32)
        for interval in self.intervals:
            if interval._region is None:
                raise LvlcycError("a barcode has no regions; call lvlcyc.cycles(report) first")
            labels[interval._region] = interval.id
        return self._domain.spread(labels)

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
        intervals = _intervals_json(self.intervals)
        return f'{json.dumps(head, separators=(",", ":"))[:-1]},"intervals":[{intervals}]}}'

    def _repr_html_(self) -> str:
        """Show the intervals as a table in a notebook, or the necks if only those were kept."""
        caption = f"{self.mesh}: {len(self.intervals):,} of {self._total:,} intervals"
        rows: list[dict[str, object]] = []
        if self.options.get("keep") == "necks":
            loops = [(i.id, loop) for i in self.intervals for c in i.cycles for loop in c.loops]
            for id, loop in sorted(loops, key=lambda pair: pair[1].weight):
                rows.append({"girth": loop.weight, "center": loop.center, "interval": id})
        else:
            names = ["id", "type", "birth", "death", "length", "birth_position", "death_position"]
            names += ["weight", "region_measure"] * any(
                i.weight is not None for i in self.intervals[:1]
            )
            rows = [{n: getattr(i, n) for n in names} for i in self.intervals[:_NOTEBOOK_ROWS]]
            if len(rows) < len(self.intervals):
                caption += f", of which the first {len(rows)} are shown"
        return html_table(caption, rows, self.warnings)
