"""Line formats for other programs: `json`, `edges`, `csv` and `pers`."""

import csv
import io

from lvlcyc.common.errors import printable
from lvlcyc.common.formatting import format_rows
from lvlcyc.pipeline.results import Report

CSV_HEADER = "mesh,id,type,dim,birth,death,length,birth_vertex,death_vertex\n"


def _comment(report: Report) -> str:
    return f"# mesh: {printable(report.mesh)}\n"


def json_text(report: Report) -> str:
    return report.to_json() + "\n"


def edges_text(report: Report) -> str:
    """Return a line for each simplex of each cycle, under a header that names the columns."""
    corners, coordinates = range(report.dim + 1), report._positions.shape[1]
    axes = "xyz" if coordinates == 3 else [f"c{axis}_" for axis in range(coordinates)]
    names = [f"v{k}" for k in corners] + [f"{axis}{k}" for k in corners for axis in axes]
    parts = [f"# interval cycle {' '.join(names)}\n", _comment(report)]
    row = " %d" * len(corners) + " %r" * (len(corners) * coordinates) + "\n"
    for interval in report.intervals:
        for place, cycle in enumerate(interval.cycles):
            blocks = cycle.simplices, report.coordinates(interval, cycle)
            parts.append(format_rows(f"{interval.id} {place}{row}", *blocks))
    return "".join(parts)


def csv_rows(report: Report) -> str:
    """Return the rows under `CSV_HEADER`."""
    name = printable(report.mesh)
    if name.lstrip().startswith(tuple("=+-@")):
        name = "./" + name  # the same file, but no longer a spreadsheet formula
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(
        (name, i.id, i.type, report.dim, i.birth, i.death, i.length, i.birth_vertex, i.death_vertex)
        for i in report.intervals
    )
    return text.getvalue()


def pers_text(report: Report) -> str:
    """Return GUDHI's 'dim birth death' lines. It misreads a fourth column, hence the comments."""
    lines = (f"# {i.id} {i.type}\n{report.dim} {i.birth!r} {i.death!r}\n" for i in report.intervals)
    return _comment(report) + "".join(lines)
