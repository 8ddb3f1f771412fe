"""The options that the commands share."""

import os
import re
from collections import defaultdict
from collections.abc import Callable
from typing import Any, TypeVar

import click

from lvlcyc.common.limits import WELD_TOLERANCE
from lvlcyc.common.paths import INPUT_FORMATS, Located
from lvlcyc.pipeline.options import KEEPS, Options

F = TypeVar("F", bound=Callable[..., Any])
_NUMBER = re.compile(r"-?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?", re.IGNORECASE)
PATH = click.Path(readable=False)  # for shell completion; the readers word the errors


class Numbers(click.ParamType):
    """Numbers separated by commas."""

    name = "numbers"

    def __init__(self, kind: type) -> None:
        self.kind = kind

    def convert(self, value: Any, param: Any, ctx: click.Context | None) -> tuple[Any, ...]:
        try:
            return tuple(map(self.kind, value.split(",")))
        except ValueError:
            self.fail(f"expected {param.metavar}, not {value!r}.", param, ctx)


def _vertex_or_tip(text: str) -> int | str:
    try:
        return int(text)
    except ValueError:
        return text


class _Grouped(click.Option):
    def __init__(self, *args: Any, group: str, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.group = group


class Command(click.Command):
    """Lists options under headings, takes `--weld MESH`, and leaves a closed pipe quietly."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        args = list(args)
        for place in range(args.index("--") if "--" in args else len(args)):
            following = "".join(args[place + 1 : place + 2])
            if args[place] == "--weld" and not _NUMBER.fullmatch(following):
                args[place] = f"--weld={WELD_TOLERANCE}"
        return super().parse_args(ctx, args)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except BrokenPipeError:
            return 0

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        groups = defaultdict(list)
        for parameter in self.get_params(ctx):
            if isinstance(parameter, click.Option) and (record := parameter.get_help_record(ctx)):
                groups[getattr(parameter, "group", "Options")].append(record)
        for heading, records in groups.items():
            with formatter.section(heading):
                formatter.write_dl(records, col_max=26)


def _group(heading: str, *options: tuple[str, str, Any, str]) -> Callable[[F], F]:
    """Declare options as (name, metavar, type or list of a repeatable's type, help)."""

    def decorate(command: F) -> F:
        for name, metavar, kind, help in reversed(options):
            settings: dict[str, Any] = {"is_flag": True, "default": None}
            if kind is not bool:
                many = isinstance(kind, list)
                settings = {"metavar": metavar, "type": kind[0] if many else kind, "multiple": many}
            command = click.option(name, cls=_Grouped, group=heading, help=help, **settings)(
                command
            )
        return command

    return decorate


def _choice(name: str, choices: str, help: str) -> tuple[str, str, Any, str]:
    return name, choices, click.Choice(choices.split("|"), case_sensitive=False), help


_GROUPS = (
    _group(
        "Function (one at most; default: the file's own values, else --axis z)",
        _choice("--axis", "x|y|z", "A coordinate."),
        ("--direction", "X,Y,Z", Numbers(float), "Height along a direction."),
        ("--between", "I,J", Numbers(int), "Height along the direction from vertex I to J."),
        ("--values", "FILE", PATH, "One number for each vertex: text, CSV, .npy or a map."),
        ("--field", "NAME", str, "A vertex property of the mesh file."),
        (
            "--distance-from",
            "I|tip",
            _vertex_or_tip,
            "Distance along edges from a vertex or a tip.",
        ),
    ),
    _group(
        "Levels",
        ("--min-persistence", "V[%]|auto", str, "Drop shorter intervals and their levels."),
        _choice(
            "--levels", "all|ends", "Cut at all intervals' ends (the default), or only at its own."
        ),
        ("--ignore-vertex", "I", [int], "Drop this critical vertex's level. Repeatable."),
        ("--slices", "N", int, "Also cut each interval into N equal parts."),
    ),
    _group(
        "Selection",
        ("--interval", "ID", [int], "This interval. Repeatable."),
        ("--top", "N", int, "The N longest intervals."),
        ("--all", "", bool, "Every interval."),
        ("--type", "co,oc,oo,cc", [str], "Only these types (c: closed end, o: open end)."),
        _choice(
            "--keep", "|".join(KEEPS), "Which of each interval's cycles to keep. Default: all."
        ),
        (
            "--necks",
            "",
            bool,
            "Find where the shape is thinnest; sets function, levels and --keep.",
        ),
    ),
    _group(
        "Weight",
        _choice("--weight", "measure|unit", "Length or area (the default), or 1 for each face."),
        ("--weight-field", "NAME", str, "Multiply weights by this vertex property."),
    ),
    _group(
        "Input",
        ("--weld", "[TOLERANCE]", float, "Join close vertices. Default: 1e-6 of the mesh's size."),
        ("--repair", "", bool, "Unglue edges with three or more faces into sheets."),
        ("--input-format", "EXT", str, f"Needed for '-', stdin: {', '.join(INPUT_FORMATS)}."),
        (
            "--spacing",
            "X,Y[,Z]",
            Numbers(float),
            "The pixel or voxel size of an array or a picture.",
        ),
        ("--crop", "A:B,C:D[,E:F]", str, "Use these index ranges of an image or a volume."),
        ("--step", "N", int, "Use every Nth sample of an image or a volume."),
        ("--skip-nan", "", bool, "Leave out the cells that have NaN at a corner."),
        ("--no-input-limit", "", bool, "Lift the limit on the size of the input."),
        ("--no-cycle-limit", "", bool, "Lift the limit on the size of the cycles."),
    ),
)

batch_options = _group(
    "Batch",
    ("--jobs", "N", click.IntRange(1), "Work on N meshes at a time, in processes."),
    ("--scheduler", "ADDRESS", str, "Work on a Dask cluster."),
)
output_option = click.option(
    "-o", "--output", type=PATH, metavar="FILE", help="Write to a file instead of stdout."
)
meshes_argument = click.argument("meshes", metavar="MESH...", nargs=-1, required=True, type=PATH)


def analysis_options(command: F) -> F:
    for group in reversed(_GROUPS):
        command = group(command)
    return command


def to_options(parsed: dict[str, Any]) -> Options:
    given = {name: value for name, value in parsed.items() if value is not None and value != ()}
    if "values" in given:
        given["values"] = Located(given["values"], os.getcwd())
    return Options.from_given(given)
