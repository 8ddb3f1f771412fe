"""NRRD: a text header, and the samples after it or in a file beside it."""

import math
import re

import numpy as np

from lvlcyc.arrays import Floats
from lvlcyc.common.errors import LvlcycError, excerpt
from lvlcyc.common.limits import InputLimit
from lvlcyc.mesh.grid import Grid
from lvlcyc.readers.images.grids import from_channels, from_text, time_series, unpack
from lvlcyc.readers.source import read_sibling
from lvlcyc.readers.text import decode

_C_TYPES = {"char": 1, "short": 2, "int": 4, "longlong": 8}
_SPATIAL = ("domain", "space", "???", "none")
_ONE_FRAME = "SimpleITK.WriteImage(SimpleITK.ReadImage(FILE)[..., 0], 'one.nrrd')"


def read(data: bytes, limit: InputLimit, path: str) -> Grid:
    if not re.match(rb"NRRD000\d\r?\n", data):  # a header or text samples, saved by an editor
        data = decode(data)
    if not data.startswith(b"NRRD000"):
        raise LvlcycError(f"expected 'NRRD', but found {excerpt(data)}; is the file truncated?")
    end = re.search(rb"\r?\n\r?\n|\Z", data)
    assert end
    lines = re.findall(r"(?m)^([A-Za-z ]+): +(.*)", data[: end.start()].decode(errors="replace"))
    header = {key.lower().replace(" ", ""): value.strip() for key, value in lines}
    body = data[end.end() :]
    if "datafile" in header:
        body = read_sibling(path, header["datafile"], limit)
    try:
        sizes = tuple(map(int, header["sizes"].split()))
        if len(sizes) != int(header["dimension"]):
            raise ValueError("dimension")
        limit.check_grid(sizes)
        return _arrange(_samples(header, body, sizes), header)
    except LvlcycError:
        raise
    except (KeyError, ValueError, TypeError) as error:
        raise LvlcycError(f"the header is truncated or damaged, at {excerpt(str(error))}") from None


def _dtype(name: str) -> np.dtype:
    if name in ("float", "double"):
        return np.dtype(name[0])
    if sized := re.fullmatch(r"(u?int\d+)(?:_t)?", name):
        return np.dtype(sized[1])
    size = _C_TYPES[re.sub(r"^(?:unsigned|signed|u)|(?<=[tg]) int$| ", "", name)]
    return np.dtype(f"{'u' if name.startswith('u') else 'i'}{size}")


def _samples(header: dict[str, str], body: bytes, sizes: tuple[int, ...]) -> np.ndarray:
    dtype, encoding = _dtype(header["type"].lower()), header["encoding"].lower()
    if lines := int(header.get("lineskip", 0)):
        body = body.split(b"\n", lines)[-1]
    if encoding in ("ascii", "text", "txt"):
        return from_text(body, dtype, sizes)
    if encoding not in ("raw", "gzip", "gz"):
        raise LvlcycError(f"its encoding is {excerpt(encoding)}; save it as raw, gzip or text")
    if dtype.itemsize > 1:
        dtype = dtype.newbyteorder(">" if {"big": 1, "little": 0}[header["endian"]] else "<")
    if (skip := int(header.get("byteskip", 0))) == -1 and encoding == "raw":
        skip = max(len(body) - math.prod(sizes) * dtype.itemsize, 0)
    return unpack(body, dtype, sizes, skip, packed=encoding != "raw", exact=True)


def _vector(text: str) -> Floats:
    entries = [float(entry) for entry in text.strip("()").split(",")]
    return np.array([*entries, 0, 0][:3])


def _arrange(samples: np.ndarray, header: dict[str, str]) -> Grid:
    """Tell the axes of space from those of channels and of time."""

    def each(key: str, default: str) -> list[str]:
        words = re.findall(r"\([^)]*\)|\S+", header.get(key, "")) or [default] * samples.ndim
        if len(words) != samples.ndim:
            raise ValueError(key)
        return words

    kinds, directions = each("kinds", "domain"), each("spacedirections", "")
    space = [
        k for k, kind in enumerate(kinds) if kind.lower() in _SPATIAL and directions[k] != "none"
    ]
    space = space[:3]
    rest = [k for k in range(samples.ndim) if k not in space and samples.shape[k] > 1]
    count = math.prod(samples.shape[k] for k in rest)
    if any(k > 0 or kinds[k] in ("time", "list") for k in rest):
        raise time_series(count, _ONE_FRAME)
    affine = np.zeros((3, len(space) + 1))
    affine[:, -1] = _vector(header.get("spaceorigin", "0"))
    spacings, starts = each("spacings", "1"), each("axismins", "0")
    for axis, k in enumerate(space):
        if directions[k]:
            affine[:, axis] = _vector(directions[k])
        else:
            affine[axis, axis] = np.nan_to_num(float(spacings[k]), nan=1)
            affine[axis, -1] += np.nan_to_num(float(starts[k]))
    samples = np.moveaxis(samples, space, range(len(space)))
    channels = samples.reshape((*samples.shape[: len(space)], count), order="F")
    return from_channels(channels, affine, "color" in kinds[0].lower())
