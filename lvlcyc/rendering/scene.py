"""What the drawn formats show: the mesh, the cycles and the critical vertices, in colour."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from lvlcyc.arrays import Floats
from lvlcyc.common import limits
from lvlcyc.common.errors import LvlcycError
from lvlcyc.pipeline.analysis import Analysis
from lvlcyc.pipeline.options import resolve_amount
from lvlcyc.pipeline.results import Cycle, Interval, Report
from lvlcyc.rendering import shapes, style
from lvlcyc.rendering.shapes import Shape, unit
from lvlcyc.reports.notation import interval_colour


@dataclass(frozen=True)
class Scene:
    analysis: Analysis
    report: Report
    style: style.Style

    @cached_property
    def box(self) -> Floats:
        """The (2, 3) least and greatest coordinates of the used vertices."""
        points = self.analysis.mesh.points[self.analysis.mesh.used(), :3]
        return np.array([points.min(axis=0), points.max(axis=0)])

    @property
    def size(self) -> float:
        return float(np.linalg.norm(self.box[1] - self.box[0])) or 1.0

    @cached_property
    def radius(self) -> float:
        if self.style.radius is not None:
            return resolve_amount(self.style.radius, self.size, "radius")
        cycles = sum(len(interval.cycles) for interval in self.report.intervals)
        return self.size * float(np.clip(0.025 / np.sqrt(cycles + 1), 0.001, 0.004))

    @cached_property
    def surface(self) -> Shape:
        """The mesh, or the boundary of a solid, on all of the file's vertices."""
        mesh, complex = self.analysis.mesh, self.analysis.complex
        triangles = mesh.simplices
        if mesh.dim == 2:
            triangles = complex.vertex[complex.faces[complex.cofaces[1] == complex.outside]]
        surface = Shape(mesh.points[:, :3], triangles, self._mesh_colours())
        return shapes.oriented(surface) if mesh.dim == 2 else surface

    def backdrop(self) -> Shape | None:
        """Return what stands for the mesh where nothing is translucent: for a solid, an outline."""
        if self.style.no_mesh:
            return None
        if self.report.dim == 1:
            return self.surface
        return replace(self.surface, cells=shapes.outline(self.surface))

    def _mesh_colours(self) -> np.ndarray:
        values = self.analysis.values
        if self.style.color_by == "function":
            stops = np.linspace(*self.report.range, len(style.FUNCTION_RAMP))
            channels = np.array([style.rgb(colour) for colour in style.FUNCTION_RAMP]).T
            return np.stack([np.interp(values, stops, c) for c in channels], axis=1).astype(
                np.uint8
            )
        bands = [style.MESH]
        levels = np.zeros(0)
        if self.style.color_by == "slab":
            bands = list(style.SLAB_BANDS)
            levels = np.unique([cycle.slab for _, _, cycle in self.cycles()])
        table = np.array([style.rgb(colour) for colour in bands], dtype=np.uint8)
        return table[np.searchsorted(levels, values) % len(bands)]

    def cycles(self) -> Iterator[tuple[Interval, int, Cycle]]:
        for interval in self.report.intervals:
            for place, cycle in enumerate(interval.cycles):
                yield interval, place, cycle

    def cycle_shape(self, interval: Interval, cycle: Cycle) -> Shape:
        """Return a cycle's own segments or triangles."""
        _, first, cells = np.unique(cycle.simplices, return_index=True, return_inverse=True)
        corners = self.report.coordinates(interval, cycle)[..., :3].reshape(-1, 3)
        colour = style.rgb(interval_colour(interval.id))
        shape = shapes.painted(corners[first], cells.reshape(cycle.simplices.shape), colour)
        return shapes.oriented(shape) if self.report.dim == 2 else shape

    def solid_cycles(self) -> dict[str, Shape]:
        """Return each interval's cycles as triangles, by name."""
        segments = sum(len(cycle.simplices) for _, _, cycle in self.cycles())
        limited = self.report.dim == 1 and not self.analysis.options.no_cycle_limit
        if limited and segments > limits.TUBE_SEGMENTS:
            raise LvlcycError(
                f"these cycles have {segments:,} segments, and the limit for tubes is "
                f"{limits.TUBE_SEGMENTS:,}; {limits.CYCLE_ADVICE}"
            )
        parts = [
            shapes.merge([self.cycle_shape(interval, cycle) for cycle in interval.cycles])
            for interval in self.report.intervals
        ]
        if parts and self.report.dim == 1:
            radii, sides = shapes.interleaved(parts, self.radius), 8 if segments < 50_000 else 4
            parts = [shapes.tubes(part, r, sides) for part, r in zip(parts, radii, strict=True)]
        names = [f"interval_{interval.id}" for interval in self.report.intervals]
        return dict(zip(names, parts, strict=True))

    def markers(self) -> Shape:
        """Return balls on the birth and death vertices."""
        ends = {v for i in self.report.intervals for v in (i.birth_vertex, i.death_vertex)}
        centres = self.surface.points[sorted(ends)]
        return shapes.balls(centres, 2.2 * self.radius, style.rgb(style.MARKER))

    def solid_parts(self) -> dict[str, Shape]:
        """Return everything as triangles, by name."""
        parts = {}
        if (backdrop := self.backdrop()) is not None:
            is_outline = backdrop.cells.shape[1] == 2
            parts["mesh"] = shapes.tubes(backdrop, self.radius / 2, 6) if is_outline else backdrop
        parts |= self.solid_cycles() | {"critical_vertices": self.markers()}
        return {name: shape for name, shape in parts.items() if len(shape.cells)}

    def camera(self) -> Floats:
        """Return the rows right, up and towards the eye.

        A height function points up, and the eye faces the mesh's broad side from a little above.
        """
        used = self.analysis.mesh.used()
        points = (self.surface.points[used] - self.box.mean(axis=0)) / self.size
        points -= points.mean(axis=0)
        values = self.analysis.values[used]
        values = (values - values.mean()) / np.ptp(values)
        up = np.linalg.lstsq(points, values, rcond=None)[0]
        if np.abs(points @ up - values).max() > 1e-4:
            up = np.array([0.0, 0.0, 1.0])
        up = unit(up)
        if self.style.view is not None:
            eye = unit(np.array(self.style.view, dtype=float))
        else:
            spread = np.cov((points - np.outer(points @ up, up)).T) + np.outer(up, up)
            front = np.linalg.eigh(spread + np.diag([2e-9, 0, 1e-9]))[1][:, 0]
            front *= np.sign(front @ [0.6, -0.7, 1.0])
            is_plate = np.ptp(points @ up) < 0.7 * np.ptp(points @ front)
            eye = unit(front + 0.3 * np.cross(up, front) + (1.0 if is_plate else 0.35) * up)
        if abs(eye @ up) > 0.999:
            up = np.eye(3)[np.abs(eye).argmin()]
        right = unit(np.cross(up, eye))
        return np.array([right, np.cross(eye, right), eye])
