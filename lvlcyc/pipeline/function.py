"""The function on a mesh: one value for each vertex."""

from dataclasses import replace

import numpy as np

from lvlcyc.arrays import Floats
from lvlcyc.arrays.graphs import as_igraph
from lvlcyc.common.errors import LvlcycError, about, counted, printable
from lvlcyc.common.limits import InputLimit
from lvlcyc.common.paths import display_name
from lvlcyc.mesh import Mesh, simplex_names
from lvlcyc.mesh.cleaning import check_numbers
from lvlcyc.mesh.faces import edges_of, sort_corners
from lvlcyc.mesh.measure import measure
from lvlcyc.pipeline.options import FUNCTIONS, Options, flag
from lvlcyc.readers.numpy_data import real_array
from lvlcyc.readers.values import fit_values, read_values


def with_default_function(options: Options, mesh: Mesh) -> Options:
    if any(getattr(options, name) is not None for name in FUNCTIONS):
        return options
    if mesh.default_field:
        return replace(options, field=mesh.default_field)
    return replace(options, axis="z")


def load_function(mesh: Mesh, options: Options) -> tuple[Mesh, Floats]:
    """Return the part of the mesh on which the function is defined, and its values."""
    if options.axis is not None:
        values = mesh.points[:, "xyz".index(options.axis)]
    elif options.direction is not None:
        values = height(mesh, np.array(options.direction))
    elif options.between is not None:
        values = height_between(mesh, *options.between)
    elif options.field is not None:
        values = named_field(mesh, options.field)
    elif options.distance_from is not None:
        mesh, values = distance_from(mesh, options.distance_from)
    elif options.values_file is not None:
        with about(display_name(options.values)):
            values = read_values(options.values_file, mesh, InputLimit(options.no_input_limit))
    else:
        values = fit_values(real_array(options.values, "values"), mesh)
    used = mesh.used()
    check_numbers(values, "the function's value", used)
    values = np.where(used, values, 0.0) + 0.0  # adding zero turns -0.0 into 0.0
    if np.ptp(values[used]) == 0:
        name = next(name for name in FUNCTIONS if getattr(options, name) is not None)
        raise LvlcycError(
            f"the function ({flag(name)}) is constant, {values[used][0]:g} at every vertex; "
            "choose another with --axis, --direction, --field or --values"
        )
    return mesh, values


def check_vertex(mesh: Mesh, vertex: int, flag: str) -> None:
    if vertex >= len(mesh.points):
        raise LvlcycError(
            f"{flag}: there is no vertex {vertex}; they are numbered 0 to {len(mesh.points) - 1}"
        )


def height(mesh: Mesh, direction: Floats) -> Floats:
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


def height_between(mesh: Mesh, start: int, end: int) -> Floats:
    check_vertex(mesh, max(start, end), "--between")
    direction = mesh.points[end] - mesh.points[start]
    if not direction.any():
        raise LvlcycError(f"--between: vertices {start} and {end} coincide; pick two apart")
    return height(mesh, direction)


def named_field(mesh: Mesh, name: str) -> Floats:
    if name not in mesh.fields:
        known = ", ".join(map(printable, mesh.fields))
        hint = f"its fields are {known}" if known else "it has none, so try --values FILE"
        raise LvlcycError(f"the mesh has no vertex field {name!r}; {hint}")
    return mesh.fields[name]


def distance_from(mesh: Mesh, start: int) -> tuple[Mesh, Floats]:
    """Return the part of the mesh that a vertex reaches, and the distances along edges."""
    check_vertex(mesh, start, "--distance-from")
    start = mesh.standing_for(start)
    edges = edges_of(sort_corners(mesh.simplices))
    if start not in edges:
        raise LvlcycError(f"--distance-from: no face uses vertex {start}; pick another")
    graph = as_igraph(len(mesh.points), *edges.T)
    values = np.array(graph.distances(start, weights=measure(mesh.points[edges]).tolist())[0])
    reached = np.isfinite(values[mesh.simplices[:, 0]])
    if not reached.all():
        left = counted(int((~reached).sum()), *simplex_names(mesh.dim + 1))
        mesh = replace(mesh, simplices=mesh.simplices[reached])
        mesh = mesh.warned(f"left out {left} that no path joins to vertex {start}")
    return mesh, values
