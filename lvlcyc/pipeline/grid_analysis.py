"""The pipeline for values on a grid, which builds simplices only around a feature."""

import math
from dataclasses import dataclass, replace

import numpy as np

from lvlcyc.arrays import Floats, Ints
from lvlcyc.barcodes.barcode import Kind
from lvlcyc.barcodes.grids import GridBarcode, grid_barcode
from lvlcyc.common.errors import LvlcycError
from lvlcyc.common.limits import MAGNITUDE
from lvlcyc.mesh.grid import Grid
from lvlcyc.mesh.grid_order import sort_samples
from lvlcyc.mesh.triangulation import among, count_simplices
from lvlcyc.pipeline import function, sampling
from lvlcyc.pipeline.analysis import Analysis, analyse_function
from lvlcyc.pipeline.boxes import BoxSolver, mesh_of
from lvlcyc.pipeline.options import Options
from lvlcyc.pipeline.subject import Solve, Subject
from lvlcyc.pipeline.tracing import Solution


@dataclass(frozen=True)
class GridAnalysis(Subject):
    name: str
    options: Options
    grid: Grid
    values: np.ndarray  # in the file's shape; NaN where `--skip-nan` leaves cells out
    barcode: GridBarcode
    extremes: tuple[float, float]
    simplices: int

    @property
    def domain(self) -> Grid:
        return self.grid

    @property
    def span(self) -> tuple[float, float]:
        return self.extremes

    def counts(self) -> tuple[int, None]:
        return self.simplices, None

    def ends(self, ids: Ints) -> tuple[Ints, Floats]:
        places = np.stack([self.barcode.birth[ids], self.barcode.death[ids]])
        return self.grid.numbers(places), self._at(places)

    def value_at(self, vertex: int) -> float | None:
        place = self.grid.place(vertex)
        return None if place is None else float(self._at(np.array(place)))

    def _at(self, places: Ints) -> Floats:
        index = np.unravel_index(places, self.grid.sides)
        return self.grid.samples(self.values)[index].astype(np.float64) + 0.0

    def whole(self) -> Analysis:
        """Return the same analysis with every simplex built."""
        sampling.check_room(self.grid, self.options, "the whole grid")
        return analyse_function(self.name, *mesh_of(self.grid, self.values), self.options)

    def solving(self) -> Solve:
        """Solve in boxes, until those give way to the whole grid."""
        options = self.options
        if options.keep == "necks" or options.face_weights is not None:
            return self.whole().solving()
        boxes = BoxSolver(self.grid, self.values, self.barcode, options)
        whole: Solve | None = None

        def solve(id: int, levels: Floats) -> Solution:
            nonlocal whole
            if whole is None and (solution := boxes.solve(id, levels)):
                return solution
            whole = whole or self.whole().solving()
            return whole(id, levels)

        return solve

    def stored(self) -> "GridAnalysis":
        return replace(self, options=replace(self.options, face_weights=None))

    def resumed(self, options: Options) -> "GridAnalysis":
        return replace(self, options=options)


def suits(grid: Grid, options: Options) -> bool:
    """Tell whether the barcode can come from the vertices alone."""
    stored = options.function in ("field", "values")
    return stored and options.dim in (None, grid.dim) and options.weld is False


def analyse_grid(name: str, grid: Grid, options: Options) -> Subject:
    if math.prod(grid.sides) >= 2**31 - 1:  # ranks have 32 bits
        raise LvlcycError("at most 2 billion samples can be used at once; add --step or --crop")
    values = function.stored_values(grid, options)
    samples = used = np.ascontiguousarray(grid.samples(values))
    simplices, missing = count_simplices(grid.sides), None
    if options.skip_nan and np.isnan(samples).any():
        missing = np.isnan(samples)
        kept, in_use = among(~missing)
        grid = replace(
            grid, warnings=grid.warnings + function.skipped(simplices - kept, kept, grid.dim)
        )
        simplices, used, samples = kept, samples[in_use], np.where(in_use, samples, 0)
    extremes = float(used.min()) + 0.0, float(used.max()) + 0.0
    if not np.abs(extremes).max() <= MAGNITUDE:
        function.check_values(samples, "the function's value", True, grid)
    function.check_span(*extremes, grid, options)
    if missing is not None and _has_cavity(grid, missing):
        sampling.check_room(grid, options, "a grid with holes of NaN")
        return analyse_function(name, *mesh_of(grid, values), options)
    barcode = grid_barcode(samples, sort_samples(grid, samples), missing)
    return GridAnalysis(name, options, grid, values, barcode, extremes, simplices)


def _has_cavity(grid: Grid, missing: np.ndarray) -> bool:
    """A cavity can bring closed-closed intervals. It is a peak of the missing samples."""
    barcode = grid_barcode(missing, sort_samples(grid, missing), None)
    return bool((barcode.kind == Kind.CLOSED_OPEN).any())
