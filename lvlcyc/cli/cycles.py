"""`lvlcyc cycles`."""

from typing import Any

import click

from lvlcyc.cli import arguments


@click.command(cls=arguments.Command)
@arguments.meshes_argument
@click.option(
    "--format",
    type=click.Choice(["table", "json", "csv", "edges"]),
    help="Default: table, or what the extension of -o says.",
)
@arguments.output_option
@arguments.analysis_options
@arguments.batch_options
def cycles(meshes: tuple[str, ...], **parsed: Any) -> int:
    """Compute the lightest cycles that follow an interval.

    The default is the longest interval. MESH is a file, a folder of them, or '-' for standard
    input.
    """
    from lvlcyc.cli.printing import print_reports

    how = {name: parsed.pop(name) for name in ("format", "output", "jobs", "scheduler")}
    return print_reports(meshes, arguments.to_options(parsed), cycles=True, **how)
