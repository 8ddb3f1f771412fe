"""A z-buffer renderer in numpy. matplotlib's 3-D axes sort whole triangles, and get tubes wrong."""

from dataclasses import dataclass

import numpy as np

from lvlcyc.arrays import Floats, Ints
from lvlcyc.arrays.sorting import ranges
from lvlcyc.rendering.shapes import Shape, area_normals, crease_points, unit

_LIGHT = unit(np.array([-0.4, 0.6, 0.8]))
_HALFWAY = unit(_LIGHT + np.array([0, 0, 1]))
_PIXELS_AT_ONCE = 1 << 22


@dataclass(frozen=True)
class Layer:
    """The nearest surface of a shape, at the pixels that it covers."""

    pixels: Ints  # (n,) places in the flattened image
    depth: Floats  # (n,) in pixels; greater is nearer
    colour: Floats  # (n, 3) from 0 to 1
    facing: Floats  # (n,) 1 where the surface faces the eye, 0 at its silhouette


@dataclass(frozen=True)
class Camera:
    """An orthographic view of a frame of pixels."""

    axes: Floats  # rows: right, up, towards the eye
    origin: Floats  # the top left corner, in those axes
    scale: float
    width: int
    height: int

    @staticmethod
    def fit(axes: Floats, points: Floats, margin: float, pixels: int) -> "Camera":
        seen = points @ axes.T
        low, high = seen.min(axis=0) - margin, seen.max(axis=0) + margin
        scale = pixels / (high - low)[:2].max()
        width, height = 2 * np.ceil((high - low)[:2] * scale / 2).astype(int)
        return Camera(axes, np.array([low[0], high[1], low[2]]), scale, int(width), int(height))

    def draw(self, shape: Shape, faceted: bool = False) -> Layer:
        """Shade smoothly except at creases, or, if `faceted`, each triangle flat."""
        seen = (shape.points @ self.axes.T - self.origin) * self.scale
        normals = area_normals(seen, shape.cells)
        visible = np.abs(normals[:, 2]) > 1e-9
        smooth = np.zeros_like(seen)
        np.add.at(smooth, shape.cells, normals[:, None])
        smooth[slice(None) if faceted else crease_points(shape)] = 0
        cells, normals = shape.cells[visible], normals[visible]
        pixels, nearest = self._nearest(seen[cells], normals)

        cells, flat = cells[nearest], normals[nearest]
        corners = seen[cells]
        at = np.stack([pixels % self.width + 0.5, -(pixels // self.width + 0.5)], axis=1)
        x, y = np.moveaxis(corners[..., :2] - at[:, None], 2, 0)
        share = np.roll(x, -1, 1) * np.roll(y, -2, 1) - np.roll(y, -1, 1) * np.roll(x, -2, 1)
        share = np.clip(share / flat[:, 2:], 0, 1)

        def blend(at_corners: np.ndarray) -> Floats:
            return np.asarray(np.einsum("pc,pck->pk", share, at_corners))

        flat, rounded = unit(flat), unit(smooth)[cells]
        creased = np.einsum("pck,pk->pc", rounded, flat) < 0.5
        normal = unit(blend(np.where(creased[..., None], flat[:, None], rounded)))
        normal *= np.sign(flat[:, 2:])
        light = 0.42 + 0.2 * normal[:, 2:] + 0.5 * np.maximum(normal @ _LIGHT, 0)[:, None]
        shine = 0.1 * np.maximum(normal @ _HALFWAY, 0)[:, None] ** 30
        colour = np.clip(blend(shape.colours[cells] / 255) * light + shine, 0, 1)
        return Layer(pixels, blend(corners)[:, 2], colour, np.clip(normal[:, 2], 0, 1))

    def _nearest(self, corners: Floats, normals: Floats) -> tuple[Ints, Ints]:
        """Scan (triangles, 3, 3) corners; return the covered pixels and the triangle at each."""
        x, y = corners[..., 0], -corners[..., 1]
        top, rows = _covered(y.min(axis=1), y.max(axis=1), self.height)
        triangle, row = np.repeat(np.arange(len(corners)), rows), ranges(top, rows)
        left, right = np.full(len(row), np.inf), np.full(len(row), -np.inf)
        for u, v in ((0, 1), (1, 2), (2, 0)):
            x0, x1, y0, y1 = x[triangle, u], x[triangle, v], y[triangle, u], y[triangle, v]
            crosses = (y0 <= row + 0.5) != (y1 <= row + 0.5)
            hit = x0 + (x1 - x0) * (row + 0.5 - y0) / np.where(crosses, y1 - y0, 1)
            left, right = (
                np.fmin(left, np.where(crosses, hit, np.inf)),
                np.fmax(right, np.where(crosses, hit, -np.inf)),
            )
        start, lengths = _covered(left, right, self.width)

        best = np.full(self.width * self.height, -1)
        batches = np.flatnonzero(np.diff(np.cumsum(lengths) // _PIXELS_AT_ONCE)) + 1
        for spans in np.split(np.arange(len(row)), batches):
            span, column = np.repeat(spans, lengths[spans]), ranges(start[spans], lengths[spans])
            owner = triangle[span]
            anchor, normal = corners[owner, 0], normals[owner]
            run = normal[:, 0] * (column + 0.5 - anchor[:, 0])
            run -= normal[:, 1] * (row[span] + 0.5 + anchor[:, 1])
            depth = np.clip(64 * (anchor[:, 2] - run / normal[:, 2]), 0, 2**30).astype(np.int64)
            np.maximum.at(best, row[span] * self.width + column, depth << 32 | owner)
        pixels = np.flatnonzero(best >= 0)
        return pixels, best[pixels] & 0xFFFFFFFF


def _covered(low: Floats, high: Floats, size: int) -> tuple[Ints, Ints]:
    """Return the first pixel whose centre is in each range, and how many are."""
    first, stop = (np.ceil(np.clip(end - 0.5, 0, size)).astype(np.int64) for end in (low, high))
    return first, np.maximum(stop - first, 0)
