"""What `barcode` and `cycles` share: a report for each mesh, printed in some format."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from lvlcyc.batch.files import find_meshes, no_meshes, passed_over
from lvlcyc.cli.running import run_batch
from lvlcyc.cli.streams import results_to, tell, terminal_for, warn
from lvlcyc.common.errors import LvlcycError
from lvlcyc.common.output import check_output, write_whole
from lvlcyc.common.paths import STDIN, Located, display_name, extension
from lvlcyc.pipeline.opening import open_subject
from lvlcyc.pipeline.options import Options
from lvlcyc.pipeline.results import Report
from lvlcyc.pipeline.subject import Progress, silent
from lvlcyc.rendering import EXPORT_FORMATS, export_format
from lvlcyc.reports import plain_text

_BY_EXTENSION = {"json": "json", "jsonl": "json", "ndjson": "json", "csv": "csv"}
_OWN_EXTENSIONS = {False: {"pers": "pers"}, True: {"txt": "edges", "edges": "edges"}}
_RENDERERS = {
    "json": plain_text.json_text,
    "edges": plain_text.edges_text,
    "pers": plain_text.pers_text,
}


@dataclass(frozen=True)
class _Printout:
    text: str
    warnings: tuple[str, ...]
    plot: bytes | None


@dataclass(frozen=True)
class _Task:
    options: Options
    cycles: bool
    render: Callable[[Report], str]
    plot_format: str | None

    def __call__(self, mesh: Located, progress: Progress = silent) -> _Printout:
        report = open_subject(mesh, self.options, progress).report(self.cycles, progress)
        progress("writing", 0, 0)
        plot = None
        if self.plot_format:
            from lvlcyc.rendering.plot import barcode_plot

            plot = barcode_plot(report, self.plot_format)
        return _Printout(self.render(report), report.warnings, plot)


def _format_for(output: str | None, cycles: bool) -> str:
    name = export_format(output or "")
    if name in EXPORT_FORMATS and name not in ("txt", "json"):
        raise LvlcycError(f"-o writes text; for a .{name} file use 'lvlcyc export'")
    return (_BY_EXTENSION | _OWN_EXTENSIONS[cycles]).get(name, "table")


def _renderer(format: str, output: str | None, cycles: bool) -> Callable[[Report], str]:
    if format == "csv":
        return plain_text.loop_rows if cycles else plain_text.interval_rows
    if format != "table":
        return _RENDERERS[format]
    from lvlcyc.reports.tables import barcode_table, cycles_table

    return partial(cycles_table if cycles else barcode_table, terminal=terminal_for(output))


def print_reports(
    arguments: tuple[str, ...],
    options: Options,
    *,
    cycles: bool,
    format: str | None,
    output: str | None,
    jobs: int | None,
    scheduler: str | None,
    plot: str | None = None,
) -> int:
    """Print a report for each mesh, go on after a bad one, and return the exit code."""
    output = None if output == STDIN else output
    format = format or _format_for(output, cycles)
    paths, empty = find_meshes(arguments, options.values_file)
    if note := passed_over(arguments, options.values_file):
        tell(f"note: {note}")
    if plot is not None and len(paths) > 1:
        raise LvlcycError("--plot draws one mesh; name one, or loop over them in the shell")
    for path in (output, plot):
        if path is not None:
            check_output(path, [*paths, options.values_file])
    for folder in empty:
        tell(f"error: {no_meshes(folder)}")
    task = _Task(options, cycles, _renderer(format, output, cycles), plot and extension(plot))
    failed, printed = len(empty), 0

    with results_to(output) as write:

        def consume(path: str, result: _Printout | LvlcycError) -> None:
            nonlocal failed, printed
            if isinstance(result, LvlcycError):
                tell(f"error: {result}")
                failed += 1
                return
            warn(display_name(path), result.warnings)
            if plot and result.plot:
                write_whole(plot, result.plot)
            if format == "csv" and not printed:
                write(plain_text.LOOP_HEADER if cycles else plain_text.INTERVAL_HEADER)
            write("\n" + result.text if format == "table" and printed else result.text)
            printed += 1

        run_batch(task, paths, jobs, scheduler, consume)
    return 2 if failed else 0
