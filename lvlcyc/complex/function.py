"""The function on a mesh: one value for each vertex."""

from dataclasses import replace

import numpy as np

from lvlcyc import libraries
from lvlcyc.arrays import Floats
from lvlcyc.complex.faces import edges_of, sort_corners
from lvlcyc.complex.mesh import Mesh, simplex_names
from lvlcyc.complex.weights import measure
from lvlcyc.errors import LvlcycError, counted, printable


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
    graph = libraries.graph(len(mesh.points), *edges.T)
    values = np.array(graph.distances(start, weights=measure(mesh.points[edges]).tolist())[0])
    reached = np.isfinite(values[mesh.simplices[:, 0]])
    if not reached.all():
        left = counted(int((~reached).sum()), *simplex_names(mesh.dim + 1))
        mesh = replace(mesh, simplices=mesh.simplices[reached])
        mesh = mesh.warned(f"left out {left} that no path joins to vertex {start}")
    return mesh, values
