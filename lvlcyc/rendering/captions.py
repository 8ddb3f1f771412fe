"""The labels in a picture: an interval's id on its loops, or a neck's girth."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from lvlcyc.arrays import Floats, Mask
from lvlcyc.rendering.raster import Camera
from lvlcyc.rendering.scene import Scene, outline_of, tip_of
from lvlcyc.rendering.style import MARKER
from lvlcyc.reports.notation import interval_colour

MOST_CAPTIONS = 40
_LARGE = 0.15  # of the picture, in depth
_LETTER, _LINE = 34, 84  # the room for a label's text, in the camera's pixels


def captions_of(scene: Scene) -> Iterator[tuple[str, int, Floats]]:
    """Yield each label's text, its interval, and the points at which it may be pinned."""
    report = scene.report
    if scene.shows_necks:
        necks = [(loop, i, cycle) for i, cycle in scene.cycles() for loop in cycle.loops]
        for loop, interval, cycle in sorted(necks, key=lambda neck: neck[0].weight):
            corners = report.coordinates(interval, cycle)[slice(*loop.rows), 0, :3]
            yield f"{float(f'{loop.weight:.3g}'):g}", interval.id, corners
        return
    for interval in (i for i in report.intervals if i.cycles):
        if scene.is_flat:  # nested outlines run side by side, but each has its own tip
            points = np.array([tip_of(interval)])
        elif report.dim == 2:
            points = scene.shells[interval.id].points
        else:
            cycle = outline_of(interval)
            loop = max(cycle.loops, key=lambda loop: loop.weight)
            points = report.coordinates(interval, cycle)[slice(*loop.rows), 0, :3]
        yield str(interval.id), interval.id, points


def draw_captions(axes: Any, scene: Scene, camera: Camera, shows: Callable[[Floats], Mask]) -> None:
    """Pin each label to a visible point of its loop, and set it off where no other label is."""
    taken = np.zeros((0, 3))  # x, y and half the width
    turns = np.exp(2j * np.pi * np.array([0, 1, -1, 2, -2, 3, -3, 4, -4, 5, -5, 6]) / 12)
    frame = np.array([camera.width, camera.height])
    for _, (text, id, points) in zip(range(MOST_CAPTIONS), captions_of(scene), strict=False):
        visible, projected = shows(points), camera.project(points)
        if not visible.any() and scene.style.color_by == "region":
            continue  # its loop is not drawn
        seen = projected[:, :2] @ [1, 1j]
        middle, outwards = seen.mean(), seen.mean() - frame @ [0.5, 0.5j]
        merit = np.abs(seen - middle) + 0.3 * np.abs(seen - middle + outwards)
        is_long = scene.report.dim == 1 and np.ptp(projected[:, 2]) > _LARGE * frame.max()
        if is_long:  # such loops crowd at the silhouette
            merit = projected[:, 2]
        pin = seen[np.where(visible | ~visible.any(), merit, -np.inf).argmax()]
        way = np.exp(1j * np.angle(pin - middle))
        half = _LETTER * (len(text) + 1) / 2
        spots = pin + np.outer(half + np.array([45, 110, 190]), way * turns).ravel()
        x, y = spots.real, spots.imag
        clash = np.abs(x[:, None] - taken[:, 0]) < half + taken[:, 2]
        clash &= np.abs(y[:, None] - taken[:, 1]) < _LINE
        outside = (np.minimum(x, frame[0] - x) < half - 80) | (np.minimum(y, frame[1] - y) < -40)
        spot = spots[(clash.sum(axis=1) + 2 * outside).argmin()]
        taken = np.vstack([taken, [spot.real, spot.imag, half]])
        colour = interval_colour(id)
        axes.annotate(
            text,
            (pin.real, pin.imag),
            (spot.real, spot.imag),
            ha="center",
            va="center",
            color=MARKER,
            fontsize=8.5,
            bbox={"boxstyle": "round,pad=0.22", "fc": "white", "ec": colour, "lw": 1.1},
            arrowprops={"arrowstyle": "-", "color": colour, "lw": 0.8, "shrinkA": 0, "shrinkB": 0},
            annotation_clip=False,
            zorder=5,
        )
