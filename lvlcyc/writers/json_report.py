"""The JSON report: one object a mesh, on one line."""

import json
import math

from lvlcyc.results import Cycle, Interval, Report
from lvlcyc.writers.rows import format_rows

SCHEMA = 1


def json_line(report: Report) -> str:
    """Return the report without a line end. The long arrays bypass `json`, for speed."""
    head = {
        "schema": SCHEMA,
        "mesh": report.mesh,
        "vertices": report.vertices,
        "simplices": report.simplices,
        "dim": report.dim,
        "range": report.range,
        "options": report.options,
        "warnings": report.warnings,
        **({"repair": report.repair} if report.repair else {}),
        "levels": report.levels,
    }
    intervals = ",".join(map(_interval, report.intervals))
    return f'{json.dumps(head, separators=(",", ":"))[:-1]},"intervals":[{intervals}]}}'


def json_text(report: Report) -> str:
    return json_line(report) + "\n"


def _interval(interval: Interval) -> str:
    text = (
        f'{{"id":{interval.id},"type":"{interval.type}",'
        f'"birth":{interval.birth!r},"death":{interval.death!r},'
        f'"birth_vertex":{interval.birth_vertex},"death_vertex":{interval.death_vertex}'
    )
    if interval.points is None:
        return text + "}"
    points = format_rows("[%d,%d,%r],", interval.points[:, :2].astype(int), interval.points[:, 2])
    cycles = ",".join(map(_cycle, interval.cycles))
    return f'{text},"weight":{interval.weight!r},"points":[{points[:-1]}],"cycles":[{cycles}]}}'


def _cycle(cycle: Cycle) -> str:
    slab = ",".join(repr(end) if math.isfinite(end) else "null" for end in cycle.slab)
    row = "[" + ",".join(["%d"] * cycle.simplices.shape[1]) + "],"
    return (
        f'{{"role":"{cycle.role}","slab":[{slab}],"weight":{cycle.weight!r},'
        f'"simplices":[{format_rows(row, cycle.simplices)[:-1]}]}}'
    )
