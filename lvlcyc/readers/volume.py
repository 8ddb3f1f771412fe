"""Tetrahedral meshes through meshio: VTU, legacy VTK, Gmsh and Medit."""

import contextlib
import io
import re
import tempfile
import threading
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from lvlcyc.arrays import Floats
from lvlcyc.arrays.sorting import inverse
from lvlcyc.common import libraries
from lvlcyc.common.errors import LvlcycError, printable
from lvlcyc.common.limits import InputLimit
from lvlcyc.mesh import Mesh
from lvlcyc.readers import gmsh
from lvlcyc.readers.numpy_data import from_arrays, vertex_fields
from lvlcyc.readers.polygons import degenerate, fan_rows, whole_numbers
from lvlcyc.readers.text import decode, normalise, without_comments

_MODULES = {"vtu": "vtu", "vtk": "vtk", "msh": "gmsh", "mesh": "medit"}
_COUNTS = {
    "vtu": rb"NumberOf(?:Points|Cells)=\"\s*(\d+)",
    "vtk": rb"(?i)\n(?:POINTS|CELLS|CELL_TYPES|POINT_DATA|CELL_DATA) (\d+)",
    "msh": rb"\n\$(?:Nodes|Elements)\r?\n(?:\d+ )?(\d+)[ \r\n]",
    "mesh": rb"\n[A-Z][a-z]+\n(\d+)\n",
}
_SURFACE_CELLS = ("triangle", "quad", "polygon")
_REDIRECTING = threading.Lock()  # the standard streams are shared by all threads


def read(extension: str, data: bytes, limit: InputLimit) -> Mesh:
    data = _PREPARE[extension](data)
    for count in map(int, re.findall(_COUNTS[extension], data)):
        if extension != "vtu" and count > len(data):  # only VTU is compressed
            raise LvlcycError(f"the header claims {count:,} items, so it is wrong or truncated")
        limit.check_count(count, "points or cells")
    loaded = _meshio_read(extension, data)
    if np.ndim(loaded.points) != 2:
        raise LvlcycError("there are no vertices; is this a mesh?")
    mesh = from_arrays(loaded.points, _top_cells(loaded.cells), {}, limit)
    fields = vertex_fields(loaded.point_data, len(mesh.points))
    if extension == "msh":
        return _with_node_data(mesh, fields, data)
    return replace(mesh, fields=fields)


def _with_node_data(mesh: Mesh, fields: dict[str, Floats], data: bytes) -> Mesh:
    fields = {name: values for name, values in fields.items() if not name.startswith("gmsh:")}
    try:
        tags = gmsh.node_tags(data, len(mesh.points)) if fields else np.arange(len(mesh.points))
    except (ValueError, TypeError, OverflowError):
        tags = None
    if tags is None or len(tags) != len(mesh.points):
        return mesh.warned("ignored the node data; save the file in Gmsh's format 2.2 or 4.1")
    place = inverse(np.argsort(tags))
    return replace(mesh, fields={name: values[place] for name, values in fields.items()})


def _meshio_read(extension: str, data: bytes) -> Any:
    module = libraries.load(f"meshio.{_MODULES[extension]}")
    printed = io.StringIO()
    with _REDIRECTING, tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"mesh.{extension}")
        path.write_bytes(data)
        try:
            with contextlib.redirect_stdout(printed), contextlib.redirect_stderr(printed):
                loaded = module.read(str(path))
        except (Exception, SystemExit) as error:  # meshio has no single type for bad input
            reason = printable(str(error).replace(str(path), "the file")[:200])
            raise LvlcycError(
                f"it is truncated, damaged or a kind of .{extension} that meshio cannot read "
                f"({reason or type(error).__name__}); save it again as an unstructured .vtu"
            ) from None
    if skipped := re.search(r"cannot\s+handle\s+\(type\s+(\d+)", printed.getvalue()):
        raise _other_cells(f"VTK type {skipped[1]}")
    return loaded


def _top_cells(blocks: list[Any]) -> np.ndarray:
    """Return the tetrahedra, or the triangles if there is no solid cell."""
    top = max((block.dim for block in blocks if len(block.data)), default=0)
    blocks = [block for block in blocks if block.dim == top and len(block.data)]
    if top < 2:
        return degenerate(0)
    if others := {block.type for block in blocks} - {"tetra", *_SURFACE_CELLS}:
        raise _other_cells(", ".join(sorted(others)))
    cells = [whole_numbers(block.data, "a vertex number") for block in blocks]
    if top == 2 and min(c.shape[1] for c in cells) < 3:
        raise LvlcycError("a polygon has fewer than three corners")
    return np.concatenate(cells if top == 3 else [fan_rows(c) for c in cells])


def _other_cells(names: str) -> LvlcycError:
    return LvlcycError(
        f"it has {names} cells, and only linear tetrahedra and polygons are read; "
        "tetrahedralise it first, or save a regular grid as a .npy volume"
    )


def _prepare_medit(data: bytes) -> bytes:
    """Put each keyword and each count on a line of its own, as meshio expects."""
    text = re.sub(rb"\n\n+", b"\n", b"\n" + without_comments(normalise(data))) + b"\n"
    text = re.sub(rb"\n(Dimension|MeshVersionFormatted)\n", rb"\n\1 ", text)
    return re.sub(rb"\n(?!Dimension|MeshVersion)([A-Z][A-Za-z]+) (\d+)\s", rb"\n\1\n\2\n", text)


def _prepare_vtk(data: bytes) -> bytes:
    return data if re.search(rb"(?i)\n\s*BINARY\s", data[:1024]) else normalise(data) + b"\n"


def _prepare_vtu(data: bytes) -> bytes:
    if b"<AppendedData" in data:
        return data
    return re.sub(rb"\A\s*(<\?xml[^>]*\?>)?", b"", decode(data))


_PREPARE = {"vtu": _prepare_vtu, "vtk": _prepare_vtk, "msh": gmsh.prepare, "mesh": _prepare_medit}
