"""`lvlcyc barcode`."""

import os
from typing import Any

import click

from lvlcyc.cli import arguments
from lvlcyc.common import libraries
from lvlcyc.common.errors import LvlcycError, printable
from lvlcyc.common.paths import extension
from lvlcyc.rendering import PLOT_FORMATS


@click.command(cls=arguments.Command)
@arguments.meshes_argument
@click.option(
    "--dim", type=int, metavar="Q", help="The dimension. Default: 1 on a surface, 2 in a volume."
)
@click.option(
    "--format",
    type=click.Choice(["table", "json", "csv", "pers"]),
    help="Default: table, or what the extension of -o says.",
)
@click.option(
    "--plot", type=arguments.PATH, metavar="FILE", help="Also draw it: .svg, .png or .pdf."
)
@arguments.output_option
@arguments.analysis_options
@arguments.batch_options
def barcode(meshes: tuple[str, ...], plot: str | None, output: str | None, **parsed: Any) -> int:
    """List the intervals of the levelset barcode, longest first.

    MESH is a file, a folder of them, or '-' for standard input.
    """
    from lvlcyc.cli.printing import print_reports

    if plot is not None:
        if extension(plot) not in PLOT_FORMATS:
            raise LvlcycError(f"{printable(plot)}: --plot writes .{', .'.join(PLOT_FORMATS)}")
        if output is not None and os.path.realpath(output) == os.path.realpath(plot):
            raise LvlcycError(f"{printable(plot)}: -o and --plot name the same file; give two")
        libraries.require_extra("matplotlib", "plot", "--plot")
    how = {name: parsed.pop(name) for name in ("format", "jobs", "scheduler")}
    options = arguments.to_options(parsed)
    return print_reports(meshes, options, cycles=False, output=output, plot=plot, **how)
