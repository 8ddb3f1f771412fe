"""NIfTI-1, NIfTI-2 and FreeSurfer's MGH. nibabel reads the header; the samples stay in place."""

import io
import logging
import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np

from lvlcyc.common import libraries
from lvlcyc.common.errors import LvlcycError, excerpt
from lvlcyc.common.limits import InputLimit
from lvlcyc.mesh.grid import Grid
from lvlcyc.readers.images.grids import from_channels, time_series, unpack

_MILLIMETRES = {1: 1e3, 3: 1e-3}  # in NIfTI's units 'metre' and 'micron'
_ONE_FRAME = "nibabel.save(nibabel.load(FILE).slicer[..., 0], 'one.nii.gz')"


@contextmanager
def nibabel_for(format: str) -> Iterator[Any]:
    """Import nibabel, and turn the many errors that it raises on bad input into ours."""
    nibabel = libraries.require_extra("nibabel", "neuro", f"reading {format}")
    try:
        yield nibabel
    except (LvlcycError, MemoryError):
        raise
    except Exception as error:
        reason = excerpt(str(error) or type(error).__name__)
        raise LvlcycError(f"it is truncated, damaged or not {format} ({reason})") from None


def read(data: bytes, limit: InputLimit) -> Grid:
    channels, affine, header = _load(data, limit)
    return replace(from_channels(channels, affine), header=header)


def read_map(data: bytes, limit: InputLimit) -> Grid | np.ndarray:
    """Read values: an image, or the list that such a file holds for a surface."""
    channels, affine, _ = _load(data, limit)
    if channels.squeeze().ndim < 2:
        return channels.ravel()
    return from_channels(channels, affine)


def _load(data: bytes, limit: InputLimit) -> tuple[np.ndarray, np.ndarray, Any]:
    """Return the (x, y, z, channels) samples, the affine map to millimetres, and the header."""
    is_mgh = data.startswith(b"\0\0\0\1")
    with nibabel_for("MGH" if is_mgh else "NIfTI") as nibabel:
        header = _mgh_header(nibabel, data) if is_mgh else _nifti_header(nibabel, data)
        shape, dtype = tuple(map(int, header.get_data_shape())), header.get_data_dtype()
        affine = header.get_best_affine().astype(np.float64)
        slope, intercept = header.get_slope_inter()
        offset = header.get_data_offset()
    if (frames := math.prod(shape[3:])) > 1:
        raise time_series(frames, _ONE_FRAME)
    if not is_mgh:
        affine[:3] *= _MILLIMETRES.get(int(header["xyzt_units"]) & 7, 1)
        offset = max(offset, header.single_vox_offset)
    channels = len(dtype.names or "1")
    dtype = dtype[0] if dtype.names else dtype
    if dtype.kind not in "iuf":
        raise LvlcycError(f"it holds {dtype.name}, not real numbers; save its magnitude")
    limit.check_grid(shape)
    samples = np.moveaxis(unpack(data, dtype, (channels, *(*shape, 1, 1)[:3]), offset), 0, -1)
    if slope is not None and (slope, intercept) != (1, 0):
        samples = np.multiply(samples, slope, dtype=np.float64)
        samples += intercept
    return samples, affine, header


def _mgh_header(nibabel: Any, data: bytes) -> Any:
    return nibabel.freesurfer.mghformat.MGHHeader.from_fileobj(io.BytesIO(data))


def _nifti_header(nibabel: Any, data: bytes) -> Any:
    if data[344:347] != b"n+1" and data[4:7] != b"n+2":
        raise LvlcycError("it is truncated, or is neither NIfTI in one file nor MGH")
    kind = nibabel.Nifti2Header if data[4:7] == b"n+2" else nibabel.Nifti1Header
    header = kind(data[: kind.sizeof_hdr], check=False)
    if 3000 <= header["intent_code"] < 3100:
        raise LvlcycError("it is CIFTI; take one cortex out with wb_command -cifti-separate")
    header.check_fix(logging.Logger("silent", logging.CRITICAL + 1))
    return header
