"""Tables for the terminal."""

import io
from collections.abc import Sequence
from dataclasses import dataclass

from rich.console import Console
from rich.table import Table
from rich.text import Text

from lvlcyc.common.errors import counted, printable
from lvlcyc.pipeline.results import Cycle, Interval, Report
from lvlcyc.reports.notation import (
    brackets,
    describe_function,
    digits_for,
    interval_colour,
    notation,
)

_MOST_CYCLES = 12  # rows for one interval
_MOST_RICH_ROWS = 1000  # rich lays out about 2,000 rows a second


@dataclass(frozen=True)
class Terminal:
    """What the output can show. Workers get it from the process that owns the terminal."""

    width: int = 100
    colour: bool = False
    unicode: bool = True

    def render(self, *items: Text | Table) -> str:
        text = io.StringIO()
        console = Console(file=text, width=10_000, force_terminal=self.colour, legacy_windows=False)
        for item in items:
            console.print(item)
        return "".join(line.rstrip() + "\n" for line in text.getvalue().splitlines())


def plain_table(headings: Sequence[str], rows: Sequence[Sequence[str | Text]]) -> Table:
    """Return a table whose cells are never read as markup. A heading '>x' aligns right."""
    table = Table(box=None, pad_edge=False, header_style="bold")
    for heading in headings:
        table.add_column(heading.lstrip(">"), justify="right" if heading[:1] == ">" else "left")
    for row in rows:
        table.add_row(*(Text(cell) if isinstance(cell, str) else cell for cell in row))
    return table


def _title(report: Report) -> Text:
    low, high = (f"{end:.{digits_for(*report.range)}g}" for end in report.range)
    shown = counted(report._total, "interval")
    if len(report.intervals) < report._total:
        shown = f"{len(report.intervals):,} of {shown}"
    return Text.assemble(
        (printable(report.mesh), "bold"),
        f": {shown} in dimension {report.dim}, {describe_function(report)} from {low} to {high}",
    )


def _bar(interval: Interval, report: Report, width: int, terminal: Terminal) -> str:
    low, high = report.range
    ends = interval.birth, interval.death
    start, stop = (round((end - low) / (high - low) * (width - 2)) for end in ends)
    left, right = brackets(interval.type)
    return " " * start + left + ("━" if terminal.unicode else "=") * (stop - start) + right


def barcode_table(report: Report, terminal: Terminal) -> str:
    if not report.intervals:
        return terminal.render(_title(report))
    digits = digits_for(*report.range)
    headings = [">id", "type", ">birth", ">death", ">length", ">vertices"]
    rows = [
        [
            str(i.id),
            i.type,
            f"{i.birth:.{digits}g}",
            f"{i.death:.{digits}g}",
            f"{i.length:.4g}",
            f"{i.birth_vertex},{i.death_vertex}",
        ]
        for i in report.intervals
    ]
    widths = [max(map(len, column)) for column in zip(headings, *rows, strict=True)]
    room = min(60, max(10, terminal.width - sum(widths) - 2 * len(widths)))
    bars = [_bar(interval, report, room, terminal) for interval in report.intervals]
    if len(rows) > _MOST_RICH_ROWS:
        names = [heading.lstrip(">") for heading in headings]
        lines = (
            "  ".join([*map(str.rjust, row, widths), bar]) + "\n"
            for row, bar in zip([names, *rows], ["bar", *bars], strict=True)
        )
        return terminal.render(_title(report)) + "".join(lines)
    cells: list[list[str | Text]] = [
        [*row, Text(bar, interval_colour(interval.id))]
        for row, bar, interval in zip(rows, bars, report.intervals, strict=True)
    ]
    return terminal.render(_title(report), plain_table([*headings, "bar"], cells))


def cycles_table(report: Report, terminal: Terminal) -> str:
    items: list[Text | Table] = [_title(report)]
    digits = digits_for(*report.range)
    for interval in report.intervals:
        name = notation(interval.type, interval.birth, interval.death, digits)
        heading = Text.assemble(
            (f"\ninterval {interval.id}", f"bold {interval_colour(interval.id)}"),
            f"  {name}  {counted(len(interval.cycles), 'cycle')}, weight {interval.weight:.6g}",
        )
        headings = [">cycle", "role", ">from", ">to", ">simplices", ">weight", ""]
        items += [heading, plain_table(headings, _cycle_rows(interval.cycles, digits))]
    return terminal.render(*items)


def _cycle_rows(cycles: Sequence[Cycle], digits: int) -> list[list[str]]:
    """Return a row for each cycle, or for the ends and the extremes of a long list."""
    places = range(len(cycles))
    by_weight = sorted(places, key=lambda place: cycles[place].weight)
    remarks = {by_weight[-1]: "heaviest", by_weight[0]: "lightest"} if len(cycles) > 2 else {}
    shown = places if len(cycles) <= _MOST_CYCLES else sorted({*places[:3], *places[-3:], *remarks})
    rows = []
    for before, place in zip([-1, *shown], shown, strict=False):
        if place > before + 1:
            rows.append(["...", f"{place - before - 1:,} more"])
        cycle = cycles[place]
        slab = [f"{end:.{digits}g}" for end in cycle.slab]
        size, weight = str(len(cycle.simplices)), f"{cycle.weight:.6g}"
        rows.append([str(place), cycle.role, *slab, size, weight, remarks.get(place, "")])
    return rows
