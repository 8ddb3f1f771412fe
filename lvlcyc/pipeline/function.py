"""The function on a mesh or a grid: one value for each vertex."""

from dataclasses import replace

import numpy as np

from lvlcyc.arrays import Floats, Mask
from lvlcyc.common.errors import LvlcycError, about, counted
from lvlcyc.common.limits import MAGNITUDE, InputLimit
from lvlcyc.common.paths import display_name
from lvlcyc.mesh import Mesh, simplex_names
from lvlcyc.mesh.distances import distances_from, distances_from_tips
from lvlcyc.mesh.grid import Grid
from lvlcyc.pipeline import notes
from lvlcyc.pipeline.options import Options, flag
from lvlcyc.readers.fields import no_such_field
from lvlcyc.readers.numpy_data import real_array
from lvlcyc.readers.values import fit_values, read_values


def with_default_function(options: Options, domain: Mesh | Grid) -> Options:
    if options.function is not None:
        return options
    if domain.default_field:
        return replace(options, field=domain.default_field)
    return replace(options, axis="z")


def load_function(mesh: Mesh, options: Options) -> tuple[Mesh, Floats]:
    """Return the part of the mesh on which the function is defined, and its values."""
    if options.axis is not None:
        values = mesh.points[:, "xyz".index(options.axis)]
    elif options.direction is not None:
        values = _height(mesh, np.array(options.direction))
    elif options.between is not None:
        values = _height_between(mesh, *options.between)
    elif options.distance_from == "tip":
        values = distances_from_tips(mesh)
    elif isinstance(options.distance_from, int):
        mesh, values = _distance_from(mesh, options.distance_from)
    elif mesh.source is None:
        values = stored_values(mesh, options)
    else:
        values = mesh.source.samples(stored_values(mesh.source, options)).astype(float).ravel()
    if options.skip_nan:
        whole = without_nan(mesh, values)
        left = len(mesh.simplices) - len(whole.simplices)
        mesh = replace(
            whole, warnings=mesh.warnings + skipped(left, len(whole.simplices), mesh.dim)
        )
    used = mesh.used()
    check_values(values, "the function's value", used, mesh)
    values = np.where(used, values, 0.0) + 0.0  # adding zero turns -0.0 into 0.0
    check_span(values[used].min(), values[used].max(), mesh, options)
    return mesh, values


def stored_values(domain: Mesh | Grid, options: Options) -> np.ndarray:
    """Return the values that `--field` or `--values` names; for a grid, in the file's shape."""
    if options.field is not None:
        return named_field(domain, options.field)
    if options.values_file is None:
        return fit_values(real_array(options.values, "values").copy(), domain)
    with about(display_name(options.values)):
        return read_values(options.values_file, domain, InputLimit(options.no_input_limit))


def named_field(domain: Mesh | Grid, name: str) -> np.ndarray:
    if name not in domain.fields:
        raise no_such_field(domain.fields, name)
    return domain.fields[name]


def without_nan(mesh: Mesh, values: Floats) -> Mesh:
    return replace(mesh, simplices=mesh.simplices[~np.isnan(values)[mesh.simplices].any(axis=1)])


def skipped(left_out: int, kept: int, dim: int) -> tuple[str, ...]:
    """Return the note of `--skip-nan`, if it left out any simplices but not all."""
    names = simplex_names(dim + 1)
    if not kept:
        raise LvlcycError(f"--skip-nan leaves nothing: every {names[0]} has NaN at a corner")
    return (f"left out {counted(left_out, *names)} with NaN at a corner",) if left_out else ()


def check_values(values: np.ndarray, what: str, used: Mask | bool, domain: Mesh | Grid) -> None:
    """Refuse NaN, infinite and absurd numbers on the used vertices."""
    bad = ~(np.abs(values) <= np.float64(MAGNITUDE)) & used
    if bad.any():
        place = bad.argmax(keepdims=True).ravel()
        value = values.flat[place[0]]
        skippable = np.isnan(value) and what.startswith("the function")
        raise LvlcycError(
            f"{what} of vertex {domain.numbers(place)[0]} is {value}; "
            f"it must be a finite number within {MAGNITUDE:g} of zero"
            + ", or --skip-nan leaves out the cells around it"
            * bool(skippable)
        )


def check_span(low: float, high: float, domain: Mesh | Grid, options: Options) -> None:
    if low == high:
        advice = "choose another with --axis, --direction, --field or --values"
        raise LvlcycError(
            f"the function ({flag(str(options.function))}) is constant, {low:g} at every vertex; "
            + (notes.why_no_height(domain, options) or advice)
        )


def check_vertex(domain: Mesh | Grid, vertex: int, flag: str) -> None:
    if vertex >= domain.vertices:
        raise LvlcycError(
            f"{flag}: there is no vertex {vertex}; they are numbered 0 to {domain.vertices - 1}"
        )


def _height(mesh: Mesh, direction: Floats) -> Floats:
    """Return the dot product with the unit vector; further coordinates count as zero."""
    if not 3 <= len(direction) <= mesh.points.shape[1]:
        raise LvlcycError(f"--direction takes X,Y,Z, not {counted(len(direction), 'number')}")
    direction = direction / np.abs(direction).max()
    unit = direction / np.linalg.norm(direction)
    values = np.zeros(len(mesh.points))
    # A matrix product may round a row differently by its place, which would break ties.
    for axis, factor in enumerate(unit):
        values += factor * mesh.points[:, axis]
    return values


def _height_between(mesh: Mesh, start: int, end: int) -> Floats:
    check_vertex(mesh, max(start, end), "--between")
    first, second = mesh.locate(np.array([start, end]))
    if not (second - first).any():
        raise LvlcycError(f"--between: vertices {start} and {end} coincide; pick two apart")
    return _height(mesh, second - first)


def _distance_from(mesh: Mesh, vertex: int) -> tuple[Mesh, Floats]:
    """Return the part of the mesh that a vertex reaches, and the distances along edges."""
    check_vertex(mesh, vertex, "--distance-from")
    place = mesh.place(vertex)
    if place is None or (start := mesh.standing_for(place)) not in mesh.simplices:
        raise LvlcycError(f"--distance-from: no face uses vertex {vertex}; pick another")
    values = distances_from(mesh, start)
    reached = np.isfinite(values[mesh.simplices[:, 0]])
    if not reached.all():
        left = counted(int((~reached).sum()), *simplex_names(mesh.dim + 1))
        mesh = replace(mesh, simplices=mesh.simplices[reached])
        mesh = mesh.warned(f"left out {left} that no path joins to vertex {vertex}")
    return mesh, values
