"""From files, trimesh objects and arrays to a `Mesh`. Formats are chosen from one table."""

import warnings
from collections.abc import Callable
from functools import partial

from lvlcyc.common.errors import LvlcycError
from lvlcyc.common.limits import InputLimit
from lvlcyc.common.paths import INPUT_FORMATS, STDIN, input_extension
from lvlcyc.mesh import Mesh
from lvlcyc.mesh.grid import Grid
from lvlcyc.readers import numpy_data, obj, off, ply, stl, volume
from lvlcyc.readers.source import read_bytes

READERS: dict[str, Callable[[bytes, InputLimit], Mesh | Grid]] = {
    "obj": obj.read,
    "ply": ply.read,
    "off": off.read,
    "stl": stl.read,
    **{name: partial(volume.read, name) for name in ("vtu", "vtk", "msh", "mesh")},
    "npy": numpy_data.read_samples,
    "npz": numpy_data.read_archive,
}


def read_mesh(path: str, input_format: str | None, limit: InputLimit) -> Mesh | Grid:
    """Read a mesh file, or standard input for '-'."""
    name = input_extension(f"x.{input_format}" if input_format else path)
    known = ", ".join(INPUT_FORMATS)
    if path == STDIN and not input_format:
        raise LvlcycError(f"standard input needs --input-format, one of {known}")
    if name not in READERS:
        if path != STDIN:
            read_bytes(path, limit, peek=True)  # a missing file is the better message
        raise LvlcycError(f"unknown format {name!r}; name one of {known} with --input-format")
    data = read_bytes(path, limit)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # numpy's, on damaged numbers; the checks report those
        mesh = READERS[name](data, limit)
    if isinstance(mesh, Mesh):
        limit.check_count(len(mesh.simplices), "simplices")
    return mesh
