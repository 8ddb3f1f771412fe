"""What the surface readers share: triangulation, and the call to trimesh."""

import io
from typing import Any

import numpy as np

from lvlcyc.arrays import Ints
from lvlcyc.arrays.sorting import ranges
from lvlcyc.common import libraries
from lvlcyc.common.errors import LvlcycError, excerpt


def trimesh_parse(loader: str, data: bytes) -> dict[str, Any]:
    """Run one of trimesh's loaders so that it keeps the numbering and opens no other file."""
    module = libraries.load(f"trimesh.exchange.{loader.split('_')[0]}")
    keep = {"maintain_order": True, "skip_materials": True, "fix_texture": False}
    options = keep if loader in ("obj", "ply") else {}
    try:
        loaded: dict[str, Any] = getattr(module, f"load_{loader}")(io.BytesIO(data), **options)
    except ValueError as error:
        raise LvlcycError(f"the file is malformed: {excerpt(str(error))}") from None
    return next(iter(loaded["geometry"].values())) if "geometry" in loaded else loaded


def whole_numbers(numbers: np.ndarray, what: str) -> Ints:
    """Return integers, refusing fractions and numbers too large to be meant as such."""
    if numbers.dtype.kind == "f":
        bad = ~((np.floor(numbers) == numbers) & (np.abs(numbers) < 2.0**53))
        if bad.any():
            raise LvlcycError(f"{what} is {numbers[bad][0]}, but must be a whole number")
    return numbers.astype(np.int64)


def fan(corners: Ints, sizes: Ints) -> Ints:
    """Triangulate concatenated polygons from their first corners.

    A polygon with fewer than three corners becomes a degenerate triangle, to be counted later.
    """
    starts = np.cumsum(sizes) - sizes
    triangles = np.maximum(sizes - 2, 0)
    second = ranges(starts + 1, triangles)
    places = np.stack([np.repeat(starts, triangles), second, second + 1], axis=1)
    return np.concatenate([corners[places], degenerate(int((sizes < 3).sum()))])


def fan_rows(polygons: Ints) -> Ints:
    """Triangulate (n, corners) polygons."""
    if polygons.shape[1] == 3:
        return polygons
    return fan(polygons.ravel(), np.full(len(polygons), polygons.shape[1]))


def degenerate(count: int) -> Ints:
    return np.zeros((count, 3), dtype=np.int64)


def unstrip(corners: Ints, sizes: Ints) -> Ints:
    """Triangulate concatenated triangle strips, in which -1 starts a new strip."""
    corners = np.insert(corners, np.cumsum(sizes), -1)
    triangles = np.stack([corners[:-2], corners[1:-1], corners[2:]], axis=1)
    start = np.maximum.accumulate(np.where(corners == -1, np.arange(len(corners)) + 1, 0))
    flipped = (np.arange(len(triangles)) - start[:-2]) % 2 == 1
    triangles[flipped] = triangles[flipped, ::-1]
    # A repeated vertex is the format's way to turn a corner, not a fault to report.
    real = (triangles != -1).all(axis=1) & (triangles != np.roll(triangles, 1, axis=1)).all(axis=1)
    return triangles[real]
