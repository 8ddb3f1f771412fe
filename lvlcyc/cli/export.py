"""`lvlcyc export`."""

from typing import Any

import click

from lvlcyc.cli import arguments
from lvlcyc.rendering import COLOURINGS, EXPORT_FORMATS


@click.command(cls=arguments.Command)
@click.argument("mesh", type=arguments.PATH)
@click.option(
    "-o",
    "--output",
    type=arguments.PATH,
    required=True,
    metavar="FILE",
    help=f"One of .{', .'.join(EXPORT_FORMATS)}.",
)
@click.option("--radius", metavar="R[%]", help="Of the tubes; % is of the mesh's size.")
@click.option("--no-mesh", is_flag=True, help="Leave out the mesh.")
@click.option(
    "--color-by",
    "--colour-by",
    type=click.Choice(COLOURINGS),
    help="Colour the mesh. Default: grey.",
)
@click.option(
    "--view",
    type=arguments.Numbers(float),
    metavar="X,Y,Z",
    help="The direction to look from, for .png and .html.",
)
@arguments.analysis_options
def export(mesh: str, output: str, **parsed: Any) -> None:
    """Write the cycles for a 3-D viewer, as a page or a picture, or their regions as labels.

    The default is the longest interval; a page offers the next longest as well.
    """
    from lvlcyc.api.exporting import export_file
    from lvlcyc.cli.progress import ProgressLine
    from lvlcyc.cli.streams import warn
    from lvlcyc.rendering.style import Style

    style = Style(*(parsed.pop(name) for name in ("radius", "no_mesh", "color_by", "view")))
    with ProgressLine() as progress:
        report = export_file(mesh, output, arguments.to_options(parsed), style, progress)
    warn(report.mesh, report.warnings)
