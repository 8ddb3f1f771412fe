"""The pipeline for one mesh: file -> complex and function -> barcode -> cycles -> report."""

from collections.abc import Callable
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from lvlcyc import inputs, limits, selection
from lvlcyc.arrays import Floats, Ints
from lvlcyc.complex.cleaning import complex_warnings
from lvlcyc.complex.function import check_vertex
from lvlcyc.complex.mesh import Mesh
from lvlcyc.complex.ordered import Complex, order_complex
from lvlcyc.errors import LvlcycError, about, counted
from lvlcyc.optimal_cycles.solver import CycleSolver, Sequence
from lvlcyc.options import Options
from lvlcyc.paths import display_name
from lvlcyc.persistence.barcode import Barcode, Kind, compute_barcode
from lvlcyc.results import Cycle, Interval, Report

Progress = Callable[[str, int, int], None]  # the step, and how many of how many parts are done


def silent(step: str, done: int, total: int) -> None:
    """Report no progress."""


@dataclass(frozen=True)
class Analysis:
    """A mesh with its barcode, from which reports are made."""

    name: str
    options: Options
    mesh: Mesh
    values: Floats  # (vertices,) by the file's numbers
    complex: Complex
    barcode: Barcode

    @property
    def dim(self) -> int:
        return self.mesh.dim if self.options.dim is None else self.options.dim

    def solver(self) -> CycleSolver:
        weights = inputs.load_weights(self.mesh, self.complex, self.options)
        limit = None if self.options.no_cycle_limit else limits.CYCLE_SIMPLICES
        return CycleSolver(self.barcode, weights, limit)

    def report(self, cycles: bool, progress: Progress = silent) -> Report:
        """Report the selected intervals; `cycles` adds theirs, by default the longest one's."""
        with about(self.name):
            kept = selection.count_kept(self.complex, self.barcode, self.options)
            ids = selection.select(self.barcode, kept, self.options, longest_only=cycles)
            levels, warnings = self._levels(kept)
            intervals = self.intervals(ids)
            if cycles:
                intervals = self._with_cycles(intervals, levels, progress)
        if not intervals:
            warnings.append(self._why_empty(kept))
        return Report(
            mesh=self.name,
            vertices=len(self.mesh.points),
            simplices=len(self.complex.simplices),
            dim=self.dim,
            range=self.complex.span,
            options=self.options.as_json(),
            warnings=(*self.mesh.warnings, *warnings),
            repair=asdict(self.complex.repair) if self.complex.repair else None,
            levels=tuple(levels.tolist()),
            intervals=tuple(intervals),
            _positions=self.mesh.points,
        )

    def intervals(self, ids: Ints) -> list[Interval]:
        birth, death = self.barcode.birth[ids], self.barcode.death[ids]
        labels = np.array([kind.label for kind in Kind])[self.barcode.kind[ids]]
        values, vertex = self.complex.values, self.complex.vertex
        columns = ids, labels, values[birth], values[death], vertex[birth], vertex[death]
        return list(map(Interval, *(column.tolist() for column in columns)))

    def _levels(self, kept: int) -> tuple[Floats, list[str]]:
        levels = selection.critical_levels(self.complex, self.barcode, kept)
        ignored, warnings = [], []
        for vertex in self.options.ignore_vertex:
            check_vertex(self.mesh, vertex, "--ignore-vertex")
            same = self.mesh.standing_for(vertex)
            if same in self.mesh.simplices and self.values[same] in levels:
                ignored.append(self.values[same])
            else:
                warnings.append(f"--ignore-vertex {vertex} has no effect: it is at no level")
        return levels[~np.isin(levels, ignored)], warnings

    def _with_cycles(
        self, bare: list[Interval], levels: Floats, progress: Progress
    ) -> list[Interval]:
        solver = self.solver()
        intervals: list[Interval] = []
        for interval in bare:
            progress("cycles", len(intervals), len(bare))
            own = selection.levels_for(interval.birth, interval.death, levels, self.options)
            intervals.append(
                self._filled(interval, solver.solve(self.barcode.bar(interval.id), own))
            )
        return intervals

    def _filled(self, interval: Interval, sequence: Sequence) -> Interval:
        """Attach a sequence, with the file's vertex numbers in place of ranks."""
        vertex, slabs = self.complex.vertex, sequence.slabs
        corners = sequence.simplices
        corners = np.where(corners < len(vertex), vertex.take(corners, mode="clip"), corners)
        cycles = map(
            Cycle,
            map(slabs.role, range(len(slabs))),
            zip(slabs.low.tolist(), slabs.high.tolist(), strict=True),
            sequence.weights.tolist(),
            np.split(corners, sequence.starts[1:]),
        )
        points = np.column_stack([vertex[sequence.split_edges], sequence.split_fractions])
        weight = float(sequence.weights.sum())
        return replace(interval, weight=weight, points=points, cycles=tuple(cycles))

    def _why_empty(self, kept: int) -> str:
        total, options = len(self.barcode.kind), self.options
        if kept:
            return "no selected interval has the type " + " or ".join(options.type)
        if total:
            return (
                f"--min-persistence drops all {counted(total, 'interval')}; "
                f"the longest has the length {self.barcode.length[0]:g}"
            )
        heights = options.axis, options.direction, options.between
        if self.dim == self.mesh.dim > 1 and any(option is not None for option in heights):
            return (
                "the barcode is empty: on a solid, the level sets of a height function enclose "
                "nothing; give a function such as a density with --field or --values"
            )
        return (
            f"the barcode is empty: no level set holds a closed {self.dim}-cycle, because they "
            "all reach the mesh's boundary; try another function"
        )


def analyse(source: Any, options: Options, progress: Progress = silent) -> Analysis:
    """Read a mesh and compute its barcode."""
    name = display_name(source)
    with about(name):
        progress("reading", 0, 0)
        mesh = inputs.load_mesh(source, options)
        if options.dim is not None and options.dim > mesh.dim:
            raise LvlcycError(f"--dim takes 0 to {mesh.dim} for this mesh, not {options.dim}")
        options = inputs.with_default_function(options, mesh)
        mesh, values = inputs.load_function(mesh, options)
        progress("barcode", 0, 0)
        complex = order_complex(mesh, values, options.repair)
        for warning in complex_warnings(complex, welded=options.weld is not False):
            mesh = mesh.warned(warning)
        barcode = compute_barcode(complex, mesh.dim if options.dim is None else options.dim)
    return Analysis(name, options, mesh, values, complex, barcode)
