"""PNG and TIFF, as the array that `imread` gives: rows and columns, the top row first."""

import io
import logging
import math
import struct
import threading
from dataclasses import replace
from typing import Any

import numpy as np

from lvlcyc.common import libraries
from lvlcyc.common.errors import LvlcycError, excerpt
from lvlcyc.common.limits import InputLimit
from lvlcyc.mesh.grid import Grid
from lvlcyc.readers.images.grids import from_channels, several_channels, time_series
from lvlcyc.readers.vtk_process import run_reader

_ONE_FRAME = "numpy.save('one.npy', tifffile.imread(FILE)[0])"
_PALETTE = 3
_GDAL_NO_DATA = 42113


def read_png(data: bytes, limit: InputLimit) -> Grid:
    if not data.startswith(b"\x89PNG\r\n\x1a\n") or b"IEND\xaeB`\x82" not in data[33:]:
        raise LvlcycError("it is truncated or is not a PNG file")
    width, height, bits, colour = struct.unpack_from(">IIBB", data, 16)
    limit.check_grid((height, width))
    if (at := data.find(b"acTL", 0, data.find(b"IDAT"))) > 0 and (
        frames := int.from_bytes(data[at + 4 : at + 8])
    ) > 1:
        raise time_series(frames, "PIL.Image.open(FILE).save('one.png')")
    found = run_reader("IOImage", "vtkPNGReader", data)
    if found is None:
        raise libraries.missing_extra("cvista-io", "vtk", "reading PNG")
    if not found["arrays"] or len(samples := found["arrays"][0][1]) != width * height:
        raise LvlcycError("it is truncated or damaged: VTK finds no picture in it")
    samples = samples.reshape(height, width, -1)[::-1]  # VTK starts at the bottom
    return from_channels(samples // 255 if (bits, colour) == (1, 0) else samples, None)


def read_tiff(data: bytes, limit: InputLimit) -> Grid:
    """VTK's reader is not used: it misreads tiled, planar and LZW files, some without a sign."""
    tifffile = libraries.require_extra("tifffile", "vtk", "reading TIFF")
    thread, complaints = threading.get_ident(), []

    def overhear(record: logging.LogRecord) -> bool:
        """tifffile only logs a broken chain of pages, and goes on with those that it has."""
        if record.thread == thread and record.levelno >= logging.ERROR:
            complaints.append(record.getMessage().rpartition("> ")[2])
        return record.thread != thread

    logger = logging.getLogger("tifffile")
    logger.addFilter(overhear)
    try:
        with tifffile.TiffFile(io.BytesIO(data)) as file:
            grid = _tiff(file, len(data), limit)
    except (LvlcycError, MemoryError):
        if not complaints:
            raise
    except Exception as error:  # tifffile and its codecs have no single type for bad input
        if "imagecodecs" in str(error):
            libraries.require_extra("imagecodecs", "vtk", "its compression")
        complaints.append(str(error) or type(error).__name__)
    finally:
        logger.removeFilter(overhear)
    if complaints:
        raise LvlcycError(f"it is truncated, damaged or not TIFF ({excerpt(complaints[0])})")
    return grid


def _tiff(file: Any, size: int, limit: InputLimit) -> Grid:
    for page in file.pages:
        if max(map(sum, zip(page.dataoffsets, page.databytecounts, strict=True))) > size:
            raise ValueError("a page lies beyond the end")
    parts = [series for series in file.series if not series.keyframe.is_reduced] or file.series
    first, page = parts[0], parts[0].keyframe
    sides = dict(zip(first.axes, first.shape, strict=True))
    if sides.get("C", 1) > 1:
        raise several_channels(sides["C"])
    if len({series.shape for series in parts}) > 1:
        raise LvlcycError(f"its {len(parts)} images differ in size; save one, as with {_ONE_FRAME}")
    # A stack that was written page by page has a series for each.
    shape = [
        len(parts),
        *(n for axis, n in zip(first.axes, first.shape, strict=True) if axis != "S"),
    ]
    long = [side for side in shape if side > 1]
    if sides.get("T", 1) > 1 or len(long) > 3:
        raise time_series(sides.get("T", long[0]), _ONE_FRAME)
    limit.check_grid(tuple(shape))
    limit.check_bytes(math.prod(first.shape) * len(parts) * first.dtype.itemsize)
    if first.dtype.kind not in "biuf":
        raise LvlcycError(f"it holds {first.dtype}, not real numbers; save its magnitude")
    samples = np.stack([s.asarray() for s in parts]) if len(parts) > 1 else first.asarray()[None]
    samples = samples.reshape(len(parts), *first.shape)
    if page.photometric == _PALETTE and not file.is_imagej:  # ImageJ's palettes only tint data
        samples = (page.colormap.T >> (8 if page.colormap.max() > 255 else 0))[samples]
    elif "S" in sides:
        samples = np.moveaxis(samples, 1 + first.axes.index("S"), -1)
    else:
        samples = samples[..., None]
    alpha = samples.shape[-1] == 3 or set(page.extrasamples) <= {1, 2}
    grid = from_channels(samples, None, alpha and page.photometric != 5)
    if _GDAL_NO_DATA in page.tags and (holes := (grid.fields["values"] == page.nodata).sum()):
        note = f"{holes:,} samples have the no-data value {page.nodata:g}, and count as heights"
        return replace(grid, warnings=(*grid.warnings, note))
    return grid
