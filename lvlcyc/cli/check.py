"""`lvlcyc check`."""

import os
from typing import Any

import click

from lvlcyc.cli import arguments
from lvlcyc.common.errors import LvlcycError
from lvlcyc.common.paths import STDIN
from lvlcyc.pipeline.options import resolve_amount


@click.command(cls=arguments.Command)
@arguments.meshes_argument
@click.option(
    "--baseline", required=True, type=arguments.PATH, metavar="DIR", help="The baselines' folder."
)
@click.option("--update", is_flag=True, help="Record baselines, with the options below.")
@click.option(
    "--tolerance",
    default="1%",
    metavar="T[%]",
    help="How far values may move; % is of the function's range. Default: 1%.",
)
@click.option(
    "--weight-tolerance",
    default="10%",
    metavar="R[%]",
    help="By what share a cycle's weight may change. Default: 10%.",
)
@click.option("--junit", type=arguments.PATH, metavar="FILE", help="Also write JUnit XML.")
@arguments.analysis_options
@arguments.batch_options
def check(
    meshes: tuple[str, ...], baseline: str, tolerance: str, weight_tolerance: str, **parsed: Any
) -> int:
    """Compare meshes with their baselines; exit 1 if one changed.

    Intervals are matched by type and values, and the stored options apply. MESH is a file or a
    folder of them.
    """
    from lvlcyc.check.store import Store
    from lvlcyc.check.tasks import Checker
    from lvlcyc.cli.verdicts import run_check

    how = {name: parsed.pop(name) for name in ("update", "junit", "jobs", "scheduler")}
    if STDIN in (*meshes, parsed["values"]):
        raise LvlcycError("check finds files again by their paths, so it cannot read '-'")
    if os.path.exists(baseline) and not os.path.isdir(baseline):
        raise LvlcycError(f"--baseline takes a folder, and {baseline!r} is a file")
    resolve_amount(tolerance, 1, "tolerance")
    ratio = resolve_amount(weight_tolerance, 1, "weight_tolerance")
    store = Store(os.path.abspath(baseline))
    return run_check(meshes, Checker(store, arguments.to_options(parsed), tolerance, ratio), **how)
