"""What a VTK file declares, and the checks that neither VTK nor meshio makes."""

import math
import re
from dataclasses import dataclass

from lvlcyc.common.errors import LvlcycError, excerpt
from lvlcyc.common.limits import InputLimit
from lvlcyc.readers.text import decode, normalise, numbers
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
_TEXT_ARRAY = rb"<DataArray(?![^>]*\"String\")[^>]*format=.ascii[^>]*(?<!/)>([^<]*)"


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
    if text := not re.search(rb"(?i)\n\s*BINARY\s", data[:1024]):
        data = normalise(data).lstrip() + b"\n"
    dataset = re.search(rb"(?i)\n\s*DATASET\s+(\w+)", data[:4096])
    if not dataset or dataset[1].upper() not in _LEGACY:
        raise damaged("no 'DATASET' names a mesh or a grid")
    for count, entries in re.findall(_LEGACY_COUNTS, data):
        if (most := max(int(count), int(entries or 0))) > len(data) and not _is_grid(dataset[1]):
            raise LvlcycError(f"the header claims {most:,} items, so it is wrong or truncated")
        if not _is_grid(dataset[1]):
            limit.check_count(int(count), "points or cells")
    size = re.search(rb"(?i)\nDIMENSIONS" + rb"\s+(\d{1,18})" * 3, data)
    cells = re.search(rb"(?i)\nCELL_TYPES\s+(\d{1,18})", data)
    sides = tuple(map(int, size.groups())) if size and _is_grid(dataset[1]) else ()
    return File(
        data, True, text, _LEGACY[dataset[1].upper()], sides, int(cells[1]) if cells else None
    )


def _is_grid(dataset: bytes) -> bool:
    return dataset.upper() not in (b"UNSTRUCTURED_GRID", b"POLYDATA")


def _xml(data: bytes, limit: InputLimit) -> File:
    if text := b"<AppendedData" not in data:
        data = re.sub(rb"\A\s*(<\?xml[^>]*\?>)?", b"", decode(data))
    head = data if text else data[: data.index(b"<AppendedData")]
    kind = re.search(rb"<VTKFile[^>]*\stype\s*=\s*[\"'](\w+)", head)
    if not kind or b"</VTKFile>" not in data[-4096:]:
        raise damaged("<VTKFile> does not open and close it")
    if (name := kind[1].decode()) not in _LEGACY.values():
        raise LvlcycError(
            f"it is a VTK {name} file, which lists other files or blocks; "
            "merge them in ParaView, and save one .vtu, .vtp or .vti"
        )
    for body in re.findall(_TEXT_ARRAY, head):
        numbers(body)  # both readers take '2x7' at the end of an array for 2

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
