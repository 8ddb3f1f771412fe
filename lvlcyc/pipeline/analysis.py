"""The pipeline for one mesh: file -> complex and function -> barcode -> cycles -> report."""

from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from lvlcyc.arrays import Floats, Ints
from lvlcyc.barcodes.barcode import Barcode, compute_barcode
from lvlcyc.common.errors import LvlcycError, about
from lvlcyc.common.paths import display_name
from lvlcyc.features.swept import Surveyor
from lvlcyc.mesh import Mesh
from lvlcyc.mesh.grid import Grid
from lvlcyc.mesh.ordered import Complex
from lvlcyc.optimal_cycles.solver import CycleSolver
from lvlcyc.pipeline import loading
from lvlcyc.pipeline.function import load_function, with_default_function
from lvlcyc.pipeline.notes import complex_warnings
from lvlcyc.pipeline.options import Options
from lvlcyc.pipeline.subject import Progress, Solve, Subject, silent
from lvlcyc.pipeline.tracing import Solution


@dataclass(frozen=True)
class Analysis(Subject):
    """A mesh with all its simplices in order, and its barcode."""

    name: str
    options: Options
    mesh: Mesh
    values: Floats  # for each of the mesh's points
    complex: Complex
    barcode: Barcode

    @property
    def domain(self) -> Mesh:
        return self.mesh

    @property
    def span(self) -> tuple[float, float]:
        return self.complex.span

    def counts(self) -> tuple[int, dict[str, int] | None]:
        repair = self.complex.repair
        return len(self.complex.simplices), asdict(repair) if repair else None

    def ends(self, ids: Ints) -> tuple[Ints, Floats]:
        ranks = np.stack([self.barcode.birth[ids], self.barcode.death[ids]])
        return self.mesh.numbers(self.complex.vertex[ranks]), self.complex.values[ranks]

    def value_at(self, vertex: int) -> float | None:
        if (place := self.mesh.place(vertex)) is None:
            return None
        place = self.mesh.standing_for(place)
        return float(self.values[place]) if place in self.mesh.simplices else None

    def solving(self) -> Solve:
        weights = loading.load_weights(self.mesh, self.complex, self.options)
        solver = CycleSolver(weights, self.barcode.component, self.options.cycle_limit)
        surveyor = Surveyor(self.complex)

        def solve(id: int, levels: Floats) -> Solution:
            return Solution(self.mesh, surveyor, solver.solve(self.barcode.bar(id), levels))

        return solve

    def stored(self) -> "StoredAnalysis":
        options = replace(self.options, face_weights=None)  # a function may not pickle
        return StoredAnalysis(self.name, options, self.mesh, self.values, self.barcode)


@dataclass(frozen=True)
class StoredAnalysis:
    """An analysis without its complex, which would make a report several times as large."""

    name: str
    options: Options
    mesh: Mesh
    values: Floats
    barcode: Barcode

    def resumed(self, options: Options) -> Analysis:
        complex = loading.ordered(self.mesh, self.values, options)
        return Analysis(self.name, options, self.mesh, self.values, complex, self.barcode)


def analyse(source: Any, options: Options, progress: Progress = silent) -> Analysis:
    """Read a mesh or a grid, build all its simplices and compute its barcode."""
    name = display_name(source)
    with about(name):
        progress("reading", 0, 0)
        return analyse_loaded(name, loading.load(source, options), options, progress)


def analyse_loaded(
    name: str, loaded: Mesh | Grid, options: Options, progress: Progress
) -> Analysis:
    mesh = loading.as_mesh(loaded, options)
    if options.dim is not None and options.dim > mesh.dim:
        raise LvlcycError(f"--dim takes 0 to {mesh.dim} for this mesh, not {options.dim}")
    options = with_default_function(options, mesh)
    return analyse_function(name, *load_function(mesh, options), options, progress)


def analyse_function(
    name: str, mesh: Mesh, values: Floats, options: Options, progress: Progress = silent
) -> Analysis:
    progress("barcode", 0, 0)
    complex = loading.ordered(mesh, values, options)
    for warning in complex_warnings(complex, welded=options.weld is not False):
        mesh = mesh.warned(warning)
    barcode = compute_barcode(complex, mesh.dim if options.dim is None else options.dim)
    return Analysis(name, options, mesh, values, complex, barcode)
