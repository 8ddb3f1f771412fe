"""Brain surfaces and their maps: GIFTI, and FreeSurfer's own files."""

import re
import struct
from dataclasses import replace
from typing import Any

import numpy as np

from lvlcyc.common.errors import LvlcycError
from lvlcyc.common.limits import InputLimit
from lvlcyc.mesh import Mesh
from lvlcyc.readers.fields import vertex_fields
from lvlcyc.readers.images.grids import time_series
from lvlcyc.readers.images.nifti import nibabel_for
from lvlcyc.readers.numpy_data import from_arrays
from lvlcyc.readers.source import FREESURFER_MAP, FREESURFER_SURFACE
from lvlcyc.readers.text import xml_text

_POINTS, _TRIANGLES, _NODE_INDEX = 1008, 1009, 2002  # GIFTI's intents
_IS_A_MAP = "it is a map, not a surface; name the surface, and give this file as --values"


def read_freesurfer(data: bytes, limit: InputLimit) -> Mesh:
    """After the magic number come two lines of text, two counts, the points and the triangles."""
    if data.startswith(FREESURFER_MAP):
        raise LvlcycError(_IS_A_MAP)
    header = re.match(rb"(?s)%b[^\n]*\n\n?(.{8})" % FREESURFER_SURFACE, data)
    if not header:
        raise LvlcycError("it is truncated or is not a FreeSurfer surface of triangles")
    vertices, faces = struct.unpack(">II", header[1])
    points = _table(data, header.end(), ">f4", vertices, 3)
    triangles = _table(data, header.end() + points.nbytes, ">i4", faces, 3)
    return from_arrays(points, triangles, {}, limit)


def read_freesurfer_map(data: bytes, limit: InputLimit) -> np.ndarray:
    """Read a file such as lh.curv, lh.sulc or lh.thickness."""
    vertices, _, width = _table(data, len(FREESURFER_MAP), ">u4", 1, 3)[0].tolist()
    return _table(data, len(FREESURFER_MAP) + 12, ">f4", vertices, width)


def _table(data: bytes, offset: int, type: str, rows: int, width: int) -> np.ndarray:
    if offset + 4 * rows * width > len(data):
        raise LvlcycError("it holds less than its header counts, so it is truncated or damaged")
    return np.frombuffer(data, type, rows * width, offset).reshape(rows, width)


def _gifti_arrays(data: bytes, limit: InputLimit) -> list[Any]:
    data = xml_text(data)
    for count in re.findall(rb"Dim\d\s*=\s*[\"'](\d{1,40})", data):
        limit.check_count(int(count), "vertices or triangles")
    if b"ExternalFileBinary" in data:
        raise LvlcycError("its arrays are in another file; save it with them inside")
    with nibabel_for("GIFTI") as nibabel:
        arrays = list(nibabel.GiftiImage.from_bytes(data).darrays)
        if any(array.data.dtype.kind not in "iuf" for array in arrays):
            raise LvlcycError("an array does not hold real numbers")
    return arrays


def read_gifti(data: bytes, limit: InputLimit) -> Mesh:
    arrays = _gifti_arrays(data, limit)
    points, triangles = ([a.data for a in arrays if a.intent == i] for i in (_POINTS, _TRIANGLES))
    if arrays and not points and not triangles:
        raise LvlcycError(_IS_A_MAP)
    if len(points) != 1 or len(triangles) != 1:
        raise LvlcycError("a GIFTI surface needs one array of points and one of triangles")
    mesh = from_arrays(points[0], triangles[0], {}, limit)
    maps = [array for array in arrays if array.intent not in (_POINTS, _TRIANGLES)]
    names = [array.meta.get("Name") or "" for array in maps]
    named = {
        name if name and names.count(name) == 1 else f"{name or 'map'}_{k}": array.data
        for k, (name, array) in enumerate(zip(names, maps, strict=True))
    }
    return replace(mesh, fields=vertex_fields(named, len(mesh.points)))


def read_gifti_map(data: bytes, limit: InputLimit) -> np.ndarray:
    arrays = _gifti_arrays(data, limit)
    if any(array.intent == _NODE_INDEX for array in arrays):
        raise LvlcycError("it has values for listed vertices only; save one for each vertex")
    maps = [array.data for array in arrays if array.intent not in (_POINTS, _TRIANGLES)]
    if not maps:
        raise LvlcycError("it holds no map, such as a curvature or a thickness")
    if len(maps) > 1:
        raise time_series(len(maps), "numpy.save('one.npy', nibabel.load(FILE).darrays[0].data)")
    return maps[0]
