"""Where each element of a PLY body lies. trimesh assumes that all lists have one length."""

import struct
from dataclasses import dataclass

import numpy as np

from lvlcyc.arrays import Ints
from lvlcyc.arrays.sorting import ranges
from lvlcyc.common.errors import LvlcycError, printable
from lvlcyc.readers.ply_header import Element, Property


@dataclass(frozen=True)
class Block:
    """One element's records."""

    element: Element
    data: memoryview
    offsets: Ints  # (records, properties) of each first entry; one row if all are alike
    sizes: Ints  # the same shape: the number of entries

    @property
    def regular(self) -> bool:
        return len(self.offsets) == 1

    def column(self, index: int) -> tuple[np.ndarray, Ints]:
        """Return all entries of one property, and how many belong to each record."""
        dtype, count = self.element.properties[index].type, self.element.count
        offsets, sizes = self.offsets[:, index], self.sizes[:, index]
        if self.regular:
            shape, strides = (count, int(sizes[0])), (len(self.data) // count, dtype.itemsize)
            entries = np.ndarray(shape, dtype, self.data, int(offsets[0] * (shape[1] > 0)), strides)
            return entries.ravel(), np.repeat(sizes, count)
        places = np.repeat(offsets, sizes) + dtype.itemsize * ranges(np.zeros_like(sizes), sizes)
        return _at_every_byte(self.data, dtype)[places], sizes


def _at_every_byte(data: memoryview, dtype: np.dtype) -> np.ndarray:
    return np.ndarray(max(len(data) - dtype.itemsize + 1, 0), dtype, data, strides=(1,))


def locate(elements: list[Element], body: memoryview) -> tuple[list[Block], memoryview]:
    """Return the blocks of the elements that have records, and what is left of the body."""
    blocks = []
    for element in elements:
        if element.count and element.properties:
            blocks.append(_block(element, body))
            body = body[len(blocks[-1].data) :]
    return blocks, body


def _block(element: Element, body: memoryview) -> Block:
    least = sum(
        (p.type if p.count_type is None else p.count_type).itemsize for p in element.properties
    )
    if element.count * least > len(body):
        raise _truncated(element)
    offsets, sizes, stride = _walk(element, body, 1)
    data = body[: stride * element.count]
    alike = len(data) == stride * element.count and all(
        (_at_every_byte(data, p.count_type)[offset - p.count_type.itemsize :: stride] == size).all()
        for p, offset, size in zip(element.properties, offsets[0], sizes[0], strict=True)
        if p.count_type is not None
    )
    if alike:
        return Block(element, data, offsets, sizes)
    offsets, sizes, length = _walk(element, body, element.count)
    return Block(element, body[:length], offsets, sizes)


def _walk(element: Element, body: memoryview, records: int) -> tuple[Ints, Ints, int]:
    """Follow records one by one: where one starts depends on the lists before it."""
    steps = [(_counter(p), p.type.itemsize) for p in element.properties]
    found, at = [], 0
    try:
        for _ in range(records):
            for counter, width in steps:
                size = 1
                if counter:
                    (written,) = counter.unpack_from(body, at)
                    if not 0 <= written <= len(body) or written != int(written):
                        raise _truncated(element)
                    size, at = int(written), at + counter.size
                found += [at, size]
                at += size * width
    except struct.error:
        raise _truncated(element) from None
    if at > len(body):
        raise _truncated(element)
    table = np.array(found).reshape(records, -1, 2)
    return table[..., 0], table[..., 1], at


def _counter(property: Property) -> struct.Struct | None:
    if (dtype := property.count_type) is None:
        return None
    code = {"l": "q", "L": "Q"}.get(dtype.char, dtype.char) if dtype.itemsize == 8 else dtype.char
    return struct.Struct(dtype.str[0].replace("|", "<") + code)


def _truncated(element: Element) -> LvlcycError:
    return LvlcycError(
        f"the header claims {element.count:,} {printable(element.name)} records, but the data "
        "does not hold them, so the file is truncated or the header is wrong"
    )
