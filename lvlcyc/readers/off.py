"""OFF and its variants with colours, normals or texture coordinates."""

import re

import numpy as np

from lvlcyc.arrays import Ints
from lvlcyc.arrays.sorting import ranges
from lvlcyc.common.errors import LvlcycError, excerpt
from lvlcyc.common.limits import InputLimit
from lvlcyc.mesh import Mesh
from lvlcyc.readers.polygons import degenerate, fan, trimesh_parse, whole_numbers
from lvlcyc.readers.text import (
    normalise,
    numbers,
    require_vertices,
    without_comments,
    words_per_line,
)

_HEADER = rb"(?:(?:st)?[cn]{0,2}off\s*)?(\d{1,18})\s(\d{1,18})(?: \d+)?(?:\n|\Z)"


def read(data: bytes, limit: InputLimit) -> Mesh:
    if re.match(rb"\w*OFF +BINARY", data):
        raise LvlcycError("binary OFF is not supported; save the mesh as text OFF or as PLY")
    text = without_comments(normalise(data)).lower().strip()
    header = re.match(_HEADER, text)
    if not header:
        raise LvlcycError(f"expected 'OFF' and the counts, but found {excerpt(text)}")
    vertices, faces = int(header[1]), int(header[2])
    lines = list(filter(None, text[header.end() :].split(b"\n")))
    if len(lines) < vertices + faces:
        raise LvlcycError(
            f"the header claims {vertices:,} vertices and {faces:,} faces, but only "
            f"{len(lines):,} lines follow, so the file is truncated or the header is wrong"
        )
    if any(line.count(b" ") > 1 for line in lines[vertices + faces :]):
        raise LvlcycError(f"there are more than the header's {faces:,} faces; correct its counts")
    limit.check_count(max(vertices, faces), "vertices or faces")
    points = b"\n".join(lines[:vertices])
    require_vertices(points)
    if not (vertices and faces):
        return Mesh(np.zeros((vertices, 3)), degenerate(0))
    # trimesh fails on mixed polygons and accepts truncated ones, so it only gets the vertices.
    loaded = trimesh_parse("off", b"OFF\n%d 0 0\n%b" % (vertices, points))
    return Mesh(loaded["vertices"], fan(*_polygons(lines[vertices : vertices + faces])))


def _polygons(lines: list[bytes]) -> tuple[Ints, Ints]:
    """Return the corners and the sizes of lines 'n v1 ... vn [colour]'."""
    text = b"\n".join(lines)
    entries, words = numbers(text), words_per_line(text)
    if not words.all():
        raise LvlcycError("a face's line holds only control characters, so the file is damaged")
    starts = np.cumsum(words) - words
    sizes = whole_numbers(entries[starts], "a face's number of corners")
    wrong = (sizes < 0) | (words <= sizes)
    if wrong.any():
        line = excerpt(lines[int(wrong.argmax())])
        raise LvlcycError(f"the face {line} lacks corners, so the file is truncated or damaged")
    return whole_numbers(entries[ranges(starts + 1, sizes)], "a face's vertex number"), sizes
