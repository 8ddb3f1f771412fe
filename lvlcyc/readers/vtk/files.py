"""What a VTK file declares, and the checks that neither VTK nor meshio makes."""

import math
import re
from dataclasses import dataclass

from lvlcyc.common.errors import LvlcycError, excerpt
from lvlcyc.common.limits import InputLimit
from lvlcyc.readers.text import decode, normalise, numbers, xml_text
from lvlcyc.readers.vtk_process import damaged

_LEGACY = {
    b"UNSTRUCTURED_GRID": "UnstructuredGrid",
    b"POLYDATA": "PolyData",
    b"STRUCTURED_POINTS": "ImageData",
    b"STRUCTURED_GRID": "StructuredGrid",
    b"RECTILINEAR_GRID": "RectilinearGrid",
}
_LEGACY_COUNTS = (
    rb"(?i)\n(?:POINTS|CELLS|CELL_TYPES|VERTICES|LINES|POLYGONS|TRIANGLE_STRIPS|POINT_DATA"
    rb"|CELL_DATA) +(\d{1,40})(?: +(\d{1,40}))?"
)
_TEXT_ARRAY = rb"(<DataArray(?![^>]*type=.String)[^>]*format=.ascii[^>]*(?<!/)>)([^<]*)"


@dataclass(frozen=True)
class File:
    data: bytes  # text is decoded
    legacy: bool
    text: bool
    kind: str  # the class of its data, such as PolyData
    sides: tuple[int, ...]  # of a structured kind
    cells: int | None  # how many it declares


def inspect(data: bytes, limit: InputLimit) -> File:
    start = decode(data[:4096]).lstrip()
    if not start.startswith(b"<") and not re.match(rb"(?i)#\s*vtk", start):
        raise LvlcycError(f"it is truncated or is not a VTK file; it starts with {excerpt(start)}")
    file = _xml(data, limit) if start.startswith(b"<") else _legacy(data, limit)
    if file.kind == "ImageData":
        limit.check_grid(file.sides)
    elif file.sides:
        limit.check_count(math.prod(file.sides), "points")
    return file


def _legacy(data: bytes, limit: InputLimit) -> File:
    if text := not re.match(rb"(?i)\s*[^\n]*\n[^\n]*\n\s*BINARY\s", data):
        data = normalise(data).lstrip() + b"\n"
    data = re.sub(rb"\n[^\n]*", b"\ntitle", data.lstrip(), count=1)  # it may hold any word
    dataset = re.search(rb"(?i)\n\s*DATASET\s+(\w+)", data[:4096])
    if not dataset or dataset[1].upper() not in _LEGACY:
        raise damaged("no 'DATASET' names a mesh or a grid")
    kind = _LEGACY[dataset[1].upper()]
    room = len(data) * (8 if kind == "ImageData" else 1)  # a sample may be one bit
    for count, entries in re.findall(_LEGACY_COUNTS, data):
        if (most := max(int(count), int(entries or 0))) > room:
            raise LvlcycError(f"the header claims {most:,} items, so it is wrong or truncated")
        if kind != "ImageData":
            limit.check_count(int(count), "points or cells")
    structured = kind not in ("UnstructuredGrid", "PolyData")
    size = re.search(rb"(?i)\sDIMENSIONS" + rb"\s+(\d{1,18})" * 3, data) if structured else None
    cells = re.search(rb"(?i)\nCELL_TYPES\s+(\d{1,18})", data)
    if kind == "UnstructuredGrid" and not cells:
        raise LvlcycError("there is no 'CELL_TYPES', so it is truncated or is a point cloud")
    sides = tuple(map(int, size.groups())) if size else ()
    return File(data, True, text, kind, sides, int(cells[1]) if cells else None)


def _checked(array: re.Match[bytes]) -> bytes:
    """Both readers take '2x7' at the end of an array for 2, and VTK stops at '-nan'."""
    numbers(array[2])
    return array[1] + array[2].lower().replace(b"-nan", b"nan").replace(b"infinity", b"inf")


def _xml(data: bytes, limit: InputLimit) -> File:
    if text := b"<AppendedData" not in data:
        data = xml_text(data)
    head = data if text else data[: data.index(b"<AppendedData")]
    kind = re.search(rb"<VTKFile[^>]*\stype\s*=\s*[\"'](\w+)", head)
    if not kind or b"</VTKFile>" not in data[-4096:]:
        raise damaged("<VTKFile> does not open and close it")
    if (name := kind[1].decode()) not in _LEGACY.values():
        raise LvlcycError(
            f"it is a VTK {name} file, which lists other files or blocks; "
            "merge them in ParaView, and save one .vtu, .vtp or .vti"
        )
    if text and b"<!--" in data:
        head = data = re.sub(rb"(?s)<!--.*?-->", b"", data)
    data = re.sub(_TEXT_ARRAY, _checked, head) + data[len(head) :]

    def total(what: bytes) -> int:
        count = sum(map(int, re.findall(rb"NumberOf%b\s*=\s*[\"']\s*(\d{1,40})" % what, head)))
        limit.check_count(count, "points or cells")
        return count

    total(b"Points")
    cells = total(b"(?:Cells|Lines|Polys|Strips)")
    extent = re.search(rb"WholeExtent\s*=\s*[\"']" + rb"\s*(-?\d{1,18})" * 6, head)
    ends = list(map(int, extent.groups())) if extent else []
    sides = tuple(high - low + 1 for low, high in zip(ends[::2], ends[1::2], strict=True))
    return File(data, False, text, name, sides, None if sides else cells)
