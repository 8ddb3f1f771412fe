"""The pipeline for one mesh: file -> complex and function -> barcode -> cycles -> report."""

from collections.abc import Callable
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from lvlcyc.arrays import Floats, Ints
from lvlcyc.barcodes.barcode import Barcode, Kind, compute_barcode
from lvlcyc.common import limits
from lvlcyc.common.errors import LvlcycError, about
from lvlcyc.common.paths import display_name
from lvlcyc.mesh import Mesh
from lvlcyc.mesh.ordered import Complex
from lvlcyc.optimal_cycles.solver import CycleSolver, Sequence
from lvlcyc.pipeline import loading, selection
from lvlcyc.pipeline.function import check_vertex, load_function, with_default_function
from lvlcyc.pipeline.notes import complex_warnings, why_empty
from lvlcyc.pipeline.options import Options
from lvlcyc.pipeline.results import Cycle, Interval, Report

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
        weights = loading.load_weights(self.mesh, self.complex, self.options)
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
            warnings.append(why_empty(self.barcode, kept, self.options, self.dim, self.mesh.dim))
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
            _total=len(self.barcode.kind),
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


def analyse(source: Any, options: Options, progress: Progress = silent) -> Analysis:
    """Read a mesh and compute its barcode."""
    name = display_name(source)
    with about(name):
        progress("reading", 0, 0)
        mesh = loading.load_mesh(source, options)
        if options.dim is not None and options.dim > mesh.dim:
            raise LvlcycError(f"--dim takes 0 to {mesh.dim} for this mesh, not {options.dim}")
        options = with_default_function(options, mesh)
        mesh, values = load_function(mesh, options)
        progress("barcode", 0, 0)
        complex = loading.ordered(mesh, values, options)
        for warning in complex_warnings(complex, welded=options.weld is not False):
            mesh = mesh.warned(warning)
        barcode = compute_barcode(complex, mesh.dim if options.dim is None else options.dim)
    return Analysis(name, options, mesh, values, complex, barcode)
