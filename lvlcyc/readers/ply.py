"""PLY. trimesh misreads or refuses several kinds, and checking a file is already reading it."""

import numpy as np

from lvlcyc.arrays import Floats, Ints
from lvlcyc.common.errors import LvlcycError
from lvlcyc.common.limits import InputLimit
from lvlcyc.mesh import Mesh
from lvlcyc.readers.fields import Fields
from lvlcyc.readers.ply_body import Block, locate
from lvlcyc.readers.ply_header import split_header
from lvlcyc.readers.polygons import degenerate, only_lines, triangulate, unstrip, whole_numbers
from lvlcyc.readers.text import normalise, numbers, without_comments

_CORNER_LISTS = ("vertex_indices", "vertex_index")
_CORNER = "a face's vertex number"


def read(data: bytes, limit: InputLimit) -> Mesh:
    elements, body, is_text = split_header(data)
    for element in elements:
        if element.count <= len(body):  # otherwise the file is truncated, which `locate` says
            limit.check_count(element.count, "records")
    if is_text:  # as binary doubles, it gets the same checks
        body = numbers(without_comments(normalise(bytes(body)))).tobytes()
    found, rest = locate(elements, memoryview(body))
    if len(rest) and (is_text or len(rest) > 4096 or bytes(rest).strip(b"\0\x1a \t\r\n")):
        raise LvlcycError("there is more data than the header describes; correct its counts")
    blocks = {block.element.name: block for block in found}
    if len(blocks) < len(found):
        raise LvlcycError("the header lists an element twice")
    if "vertex" not in blocks:
        return Mesh(np.zeros((0, 3)), degenerate(0))

    axes = _axes(blocks["vertex"])
    fields, polygons = _by_columns(blocks["vertex"]), _corners(blocks.get("face"))
    points = np.stack([fields[axis] for axis in axes], axis=1)
    triangles = triangulate(points, *polygons)
    if "tristrips" in blocks:
        triangles = np.concatenate([triangles, unstrip(*_corners(blocks["tristrips"]))])
    if not len(triangles) and "edge" in blocks:
        raise only_lines()
    faces = blocks["face"].element.properties if "face" in blocks else []
    return Mesh(points, triangles, Fields(fields, [p.name for p in faces if p.count_type is None]))


def _axes(vertices: Block) -> list[str]:
    properties = vertices.element.properties
    names = {p.name.lower(): p.name for p in properties if p.count_type is None}
    if len({p.name for p in properties}) < len(properties) or not set("xyz") <= set(names):
        raise LvlcycError("the vertices need the properties x, y and z, and none twice")
    return [names[axis] for axis in "xyz"]


def _corner_list(faces: Block) -> int:
    for index, property in enumerate(faces.element.properties):
        if property.count_type is not None and property.name.lower() in _CORNER_LISTS:
            return index
    raise LvlcycError(f"the faces have no list property {' or '.join(_CORNER_LISTS)}")


def _by_columns(vertices: Block) -> dict[str, Floats]:
    return {
        p.name: vertices.column(k)[0].astype(np.float64)
        for k, p in enumerate(vertices.element.properties)
        if p.count_type is None
    }


def _corners(faces: Block | None) -> tuple[Ints, Ints]:
    if faces is None:
        return np.arange(0), np.arange(0)
    corners, sizes = faces.column(_corner_list(faces))
    return whole_numbers(corners, _CORNER), sizes
