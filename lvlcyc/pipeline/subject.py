"""What meshes and grids share once their barcode is known: the way from there to a report."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from lvlcyc.arrays import Floats, Ints
from lvlcyc.barcodes.barcode import Kind
from lvlcyc.common.errors import about
from lvlcyc.mesh import Mesh
from lvlcyc.mesh.grid import Grid
from lvlcyc.pipeline import notes, selection
from lvlcyc.pipeline.function import check_vertex
from lvlcyc.pipeline.options import Options
from lvlcyc.pipeline.results import Interval, Report, bare_intervals
from lvlcyc.pipeline.tracing import Solution, with_cycles

Progress = Callable[[str, int, int], None]  # the step, and how many of how many parts are done
Solve = Callable[[int, Floats], Solution]  # given an interval's id and its levels


def silent(step: str, done: int, total: int) -> None:
    """Report no progress."""


class Subject(ABC):
    """A mesh or a grid with its function and its barcode, from which reports are made."""

    name: str
    options: Options
    barcode: selection.Bars

    @property
    @abstractmethod
    def domain(self) -> Mesh | Grid: ...

    @property
    @abstractmethod
    def span(self) -> tuple[float, float]:
        """The least and the greatest value on a used vertex."""

    @abstractmethod
    def counts(self) -> tuple[int, dict[str, int] | None]:
        """Return the number of top simplices, and what `--repair` did."""

    @abstractmethod
    def ends(self, ids: Ints) -> tuple[Ints, Floats]:
        """Return the (2, intervals) vertices of birth and death, and their values."""

    @abstractmethod
    def value_at(self, vertex: int) -> float | None:
        """Return the value at one of the file's vertices, or None if it is not used."""

    @abstractmethod
    def solving(self) -> Solve: ...

    @abstractmethod
    def stored(self) -> object:
        """Return what a report keeps, so that a later call can go on; it has `resumed(options)`."""

    @property
    def dim(self) -> int:
        return self.domain.dim if self.options.dim is None else self.options.dim

    def report(self, cycles: bool, progress: Progress = silent) -> Report:
        """Report the selected intervals; `cycles` adds theirs, by default the longest one's."""
        options = self.options
        with about(self.name):
            kept = selection.count_kept(self, self.barcode, options)
            ids = selection.select(self.barcode, kept, options, longest_only=cycles)
            levels, warnings = self._levels(kept)
            intervals = self.intervals(ids)
            if cycles:
                intervals = with_cycles(self._solved(intervals, levels, progress), options)
        if not intervals:
            warnings.append(notes.why_empty(self.domain, self.barcode, kept, options))
        elif cycles:
            auto = selection.count_kept(
                self, self.barcode, replace(options, min_persistence="auto")
            )
            warnings += notes.on_cycles(intervals, levels, self.ends(np.arange(auto))[1], options)
        simplices, repair = self.counts()
        return Report(
            mesh=self.name,
            vertices=self.domain.vertices,
            simplices=simplices,
            dim=self.dim,
            range=self.span,
            options=options.as_json(),
            warnings=(*self.domain.warnings, *warnings),
            repair=repair,
            levels=tuple(levels.tolist()),
            intervals=tuple(intervals),
            _domain=self.domain,
            _total=len(self.barcode.kind),
            _barcode=self.stored(),
        )

    def intervals(self, ids: Ints) -> list[Interval]:
        """Return these intervals, without cycles."""
        vertices, values = self.ends(ids)
        types = np.array([kind.label for kind in Kind], dtype=object)[self.barcode.kind[ids]]
        born, dead = (zip(*end.T.tolist(), strict=True) for end in self.domain.locate(vertices))
        return bare_intervals(
            id=ids.tolist(),
            type=types.tolist(),
            birth=values[0].tolist(),
            death=values[1].tolist(),
            birth_vertex=vertices[0].tolist(),
            death_vertex=vertices[1].tolist(),
            birth_position=born,
            death_position=dead,
        )

    def _levels(self, kept: int) -> tuple[Floats, list[str]]:
        levels = np.unique(self.ends(np.arange(kept))[1])
        ignored, warnings = [], []
        for vertex in self.options.ignore_vertex:
            check_vertex(self.domain, vertex, "--ignore-vertex")
            if (value := self.value_at(vertex)) is not None and value in levels:
                ignored.append(value)
            else:
                warnings.append(f"--ignore-vertex {vertex} has no effect: it is at no level")
        return levels[~np.isin(levels, ignored)], warnings

    def _solved(
        self, bare: list[Interval], levels: Floats, progress: Progress
    ) -> Iterator[tuple[Interval, Solution]]:
        solve = self.solving()
        for done, interval in enumerate(bare):
            progress("cycles", done, len(bare))
            own = selection.levels_for(interval.birth, interval.death, levels, self.options)
            yield interval, solve(interval.id, own)
