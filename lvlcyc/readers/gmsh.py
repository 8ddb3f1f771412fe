"""What Gmsh files need around meshio, which matches node data to nodes by order, not by tag."""

import re

import numpy as np

from lvlcyc.arrays import Ints
from lvlcyc.common.errors import LvlcycError
from lvlcyc.readers.text import normalise, numbers

_FORMAT = rb"\$MeshFormat\s+(\S+) ([01]) (\d)"


def prepare(data: bytes) -> bytes:
    """Return the file without cell data, and with its node data in order of tag."""
    if not re.search(rb"\$MeshFormat\s+\S+ 1 ", data[:4096]):
        data = re.sub(rb"\n\n+", b"\n", normalise(data)).lstrip() + b"\n"
        data = re.sub(rb"(?s)(?<=\n\$NodeData\n).*?(?=\n\$EndNodeData)", _sorted_by_tag, data)
    if b"$EndElements" not in data:
        raise LvlcycError("there is no '$EndElements', so it is truncated or is not a Gmsh file")
    if data.count(b"\n$NodeData") != data.count(b"$EndNodeData"):
        raise LvlcycError("a '$NodeData' section does not end, so the file is truncated")
    # Cell data is of no use here, and meshio refuses some valid files for its sake.
    return re.sub(rb"(?s)\$(Element(?:Node)?Data)\r?\n.*?(?:\$End\1\s*|\Z)", b"", data)


def _sorted_by_tag(section: re.Match[bytes]) -> bytes:
    lines, start = section[0].split(b"\n"), 0
    try:
        for _ in range(3):  # counted lists of names, of reals and of integers come first
            start += 1 + int(lines[start])
        rows = sorted(lines[start:], key=lambda line: int(line.split()[0]))
    except (ValueError, IndexError):
        raise LvlcycError("a '$NodeData' section is damaged") from None
    return b"\n".join(lines[:start] + rows)


def node_tags(data: bytes, count: int) -> Ints | None:
    """Return the tags of a prepared file's nodes, or None if their layout is not known."""
    header, start = re.search(_FORMAT, data[:4096]), re.search(rb"\$Nodes\r?\n", data)
    if not header or not start:
        return None
    version, binary = header[1], header[2] == b"1"
    if version.startswith(b"2") and binary:
        return np.arange(count)  # meshio accepts these only with tags in order
    body = data[start.end() : data.find(b"$EndNodes")]
    if version.startswith(b"2"):
        return numbers(body)[1::4].astype(np.int64)
    if version != b"4.1":
        return None
    # Four counts, then blocks: three integers, a size, that many tags and their coordinates.
    words = np.dtype(f"u{int(header[3])}" if binary else float)
    body, integer = (body, 4) if binary else (numbers(body).tobytes(), 8)
    at, tags = 4 * words.itemsize, []
    for _ in range(int(np.frombuffer(body, words, 1)[0])):
        size = int(np.frombuffer(body, words, 1, at + 3 * integer)[0])
        at += 3 * integer + words.itemsize
        tags.append(np.frombuffer(body, words, size, at).astype(np.int64))
        at += size * (words.itemsize + 24)
    return np.concatenate(tags)
