"""What `check` does with one mesh. The tasks run in workers, and write nothing."""

import os
from dataclasses import dataclass

from lvlcyc.check.baseline import Baseline, NewerSchemaError, parse_baseline
from lvlcyc.check.compare import Change, compare
from lvlcyc.check.record import analyse_as, record, stored_options
from lvlcyc.check.store import Store
from lvlcyc.common.errors import LvlcycError, about
from lvlcyc.common.paths import Located, display_name
from lvlcyc.pipeline.analysis import Progress, analyse, silent
from lvlcyc.pipeline.options import Options


@dataclass(frozen=True)
class Verdict:
    changes: tuple[Change, ...] = ()
    warnings: tuple[str, ...] = ()
    baseline: str | None = None  # new content, from --update


@dataclass(frozen=True)
class Checker:
    store: Store
    options: Options  # as given on the command line
    tolerance: str
    weight_ratio: float

    def check(self, mesh: Located, progress: Progress = silent) -> Verdict:
        with about(self._shown(mesh)):
            baseline = self._stored(mesh)
        if baseline is None:
            if not os.path.exists(mesh):
                analyse(mesh, self.options)  # raises the usual error
            return Verdict((Change("no baseline; record one with --update", "-", "-"),))
        analysis = analyse_as(baseline, mesh, self.store, progress)
        warnings = analysis.mesh.warnings
        given = stored_options(self.options, self.store)
        if any(baseline.options.get(name) != value for name, value in given.items()):
            warnings += ("checked with the baseline's own options; --update stores new ones",)
        progress("comparing", 0, 0)
        with about(display_name(mesh)):
            changes = compare(baseline, analysis, self.tolerance, self.weight_ratio)
        return Verdict(tuple(changes), warnings)

    def update(self, mesh: Located, progress: Progress = silent) -> Verdict:
        """Record a baseline. Without options, an existing one keeps its own."""
        warnings: tuple[str, ...] = ()
        with about(self._shown(mesh)):
            try:
                old = self._stored(mesh)
            except NewerSchemaError:
                raise
            except LvlcycError:
                old, warnings = None, ("replaced a damaged baseline, and its options with it",)
        if old is not None and not self.options.as_json():
            analysis = analyse_as(old, mesh, self.store, progress)
        else:
            analysis = analyse(mesh, self.options, progress)
        progress("cycles", 0, 0)
        with about(display_name(mesh)):
            baseline = record(analysis, mesh, self.store, self.tolerance)
        return Verdict((), analysis.mesh.warnings + warnings, baseline.to_json())

    def _shown(self, mesh: Located) -> str:
        return os.path.relpath(self.store.baseline_of(mesh), mesh.folder)

    def _stored(self, mesh: Located) -> Baseline | None:
        try:
            with open(self.store.baseline_of(mesh), "rb") as file:
                return parse_baseline(file.read())
        except FileNotFoundError:
            return None
        except OSError as error:
            raise LvlcycError(f"cannot read the baseline: {error.strerror}") from None
