"""The header of a PLY file."""

import re
from dataclasses import dataclass

import numpy as np

from lvlcyc.common.errors import LvlcycError, excerpt
from lvlcyc.readers.text import decode, normalise

_ALIASES = {
    "char": "int8",
    "uchar": "uint8",
    "short": "int16",
    "ushort": "uint16",
    "int": "int32",
    "uint": "uint32",
    "float": "float32",
    "double": "float64",
}
_TYPES = {*_ALIASES.values(), "int64", "uint64", "float16"}
_BYTE_ORDERS = {"ascii": "=", "binary_little_endian": "<", "binary_big_endian": ">"}


@dataclass(frozen=True)
class Property:
    name: str
    type: np.dtype
    count_type: np.dtype | None  # set for a list


@dataclass(frozen=True)
class Element:
    name: str
    count: int
    format: str
    properties: list[Property]


def split_header(data: bytes) -> tuple[list[Element], bytes | memoryview, bool]:
    """Return the elements, the body and whether it is text. In text every type is double."""
    if not re.search(rb"(?i)[\r\n][ \t]*format[ \t]+binary", data[: 1 << 16]):
        data = decode(data)
    if not (start := re.match(rb"(?i)(?:\xef\xbb\xbf)?\s*ply[ \t]*(\r\n|\n|\r)", data)):
        raise LvlcycError(f"expected 'ply' at the start, but found {excerpt(data)}")
    # After a bare CR, a following LF is the first byte of a binary body.
    line_end = rb"\r" if start[1] == b"\r" else rb"(?:\r?\n|\Z)"
    if not (end := re.search(rb"(?i)[\r\n][ \t]*end_header[ \t]*" + line_end, data)):
        raise LvlcycError("the header has no 'end_header', so the file is truncated")
    lines = [
        line.split() for line in normalise(data[start.end() : end.start()]).decode().split("\n")
    ]
    formats = [line[1].lower() for line in lines if len(line) > 1 and line[0].lower() == "format"]
    if len(formats) != 1 or formats[0] not in _BYTE_ORDERS:
        raise LvlcycError(f"the header must name one format of {', '.join(_BYTE_ORDERS)}")
    is_text = formats[0] == "ascii"
    body = data[end.end() :] if is_text else memoryview(data)[end.end() :]
    return _elements(lines, formats[0]), body, is_text


def _elements(lines: list[list[str]], format: str) -> list[Element]:
    byte_order = _BYTE_ORDERS[format]

    def dtype(word: str) -> np.dtype:
        name = _ALIASES.get(word.lower(), word.lower())
        if name not in _TYPES:
            raise LvlcycError(f"the header names an unknown type {excerpt(word)}")
        return (
            np.dtype(float) if byte_order == "=" else np.dtype(byte_order + np.dtype(name).str[1:])
        )

    elements: list[Element] = []
    for words in filter(None, lines):
        match [words[0].lower(), *words[1:]]:
            case ["element", name, count] if re.fullmatch("[0-9]{1,18}", count):
                elements.append(Element(name.lower(), int(count), format, []))
            case ["property", kind, count, item, name] if elements and kind.lower() == "list":
                elements[-1].properties.append(Property(name, dtype(item), dtype(count)))
            case ["property", item, name, *more] if elements:
                elements[-1].properties.append(Property(" ".join([name, *more]), dtype(item), None))
            case ["element" | "property", *_]:
                raise LvlcycError(f"cannot understand the header line {excerpt(' '.join(words))}")
    return elements
