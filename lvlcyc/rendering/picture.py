"""`export -o x.png`: the mesh with its cycles, beside the barcode."""

import numpy as np
from matplotlib.figure import Figure

from lvlcyc.arrays import Floats
from lvlcyc.pipeline import selection
from lvlcyc.rendering import shapes
from lvlcyc.rendering.plot import draw_bars, save
from lvlcyc.rendering.raster import Camera, Layer
from lvlcyc.rendering.scene import Scene
from lvlcyc.reports.notation import interval_colour

_PIXELS = 2200  # along the longer side, before they are averaged two by two
_HIDDEN = 0.22  # the opacity of cycles behind the mesh
_MOST_SHELLS = 4  # nested 2-cycles of one interval; more only blur
_BARS = 20  # that are drawn for context, selected or not


class _Canvas:
    def __init__(self, camera: Camera) -> None:
        self.camera = camera
        self.colour = np.ones((camera.height * camera.width, 3))
        self.depth = np.full(len(self.colour), -np.inf)

    def paint(self, layer: Layer, opacity: Floats | float) -> None:
        self.colour[layer.pixels] += np.reshape(opacity, (-1, 1)) * (
            layer.colour - self.colour[layer.pixels]
        )

    def solid(self, shape: shapes.Shape) -> None:
        """Draw a shape that hides what is behind it, and shows faintly where it is hidden."""
        layer = self.camera.draw(shape)
        in_front = layer.depth >= self.depth[layer.pixels]
        self.paint(layer, np.where(in_front, 1, _HIDDEN))
        self.depth[layer.pixels[in_front]] = layer.depth[in_front]

    def glass(self, shape: shapes.Shape, opacity: float) -> None:
        layer = self.camera.draw(shape, faceted=True)
        self.paint(layer, opacity + (1 - opacity) * 0.6 * (1 - layer.facing) ** 2)

    def ink_silhouettes(self) -> None:
        depth = np.maximum(self.depth, -1e6).reshape(self.camera.height, -1)
        edge = np.zeros(depth.shape, dtype=bool)
        for axis in (0, 1):
            edge |= np.abs(np.roll(depth, 1, axis) + np.roll(depth, -1, axis) - 2 * depth) > 20
        self.colour[edge.ravel()] *= 0.55

    def image(self) -> Floats:
        blocks = self.colour.reshape(self.camera.height // 2, 2, self.camera.width // 2, 2, 3)
        return np.asarray(blocks.mean(axis=(1, 3)).clip(0, 1))


def _render(scene: Scene) -> Floats:
    points = scene.surface.points[scene.analysis.mesh.used()]
    canvas = _Canvas(Camera.fit(scene.camera(), points, 3 * scene.radius, _PIXELS))
    backdrop = scene.backdrop()
    if scene.report.dim == 1:
        if backdrop is not None:
            canvas.solid(shapes.oriented(backdrop))
            canvas.ink_silhouettes()
        canvas.solid(shapes.merge([*scene.solid_cycles().values(), scene.markers()]))
        return canvas.image()
    if backdrop is not None:
        canvas.glass(scene.surface, 0.08)
        canvas.solid(shapes.tubes(backdrop, scene.radius / 3, 6))
    for depth in range(_MOST_SHELLS):  # from the innermost shells outwards
        shells = []
        for interval in scene.report.intervals:
            by_size = sorted(interval.cycles, key=lambda cycle: cycle.weight)
            picks = np.unique(np.linspace(0, len(by_size) - 1, _MOST_SHELLS).round().astype(int))
            shells += [scene.cycle_shape(interval, by_size[k]) for k in picks[depth : depth + 1]]
        canvas.glass(shapes.merge(shells), 0.3 if depth else 0.85)
    canvas.paint(canvas.camera.draw(scene.markers()), 1)
    return canvas.image()


def picture(scene: Scene) -> bytes:
    image, analysis = _render(scene), scene.analysis
    chosen = [interval.id for interval in scene.report.intervals]
    kept = selection.count_kept(analysis.complex, analysis.barcode, analysis.options)
    ids = np.union1d(np.arange(min(kept, _BARS)), np.array(chosen[:200], dtype=np.int64))
    colours = [interval_colour(id) if id in chosen else "#b8b8b8" for id in ids.tolist()]

    def draw() -> Figure:
        width, height = image.shape[1] / 200, max(image.shape[0] / 200, 2.6)
        figure = Figure(figsize=(width + 3.9, height + 0.3))
        figure.figimage(
            image, xo=30, yo=(200 * (height + 0.3) - image.shape[0]) // 2, origin="upper"
        )
        tall = min(0.25 + 0.24 * len(ids), height - 1)
        inches = np.array([width + 0.95, (height + 0.5 - tall) / 2, 2.75, tall])
        axes = figure.add_axes(tuple(inches / np.tile(figure.get_size_inches(), 2)))
        draw_bars(axes, scene.report, analysis.intervals(ids), colours)
        return figure

    return save(draw, "png")
