"""What changed between a baseline and a mesh. `docs/check.md` gives the rules and their reasons."""

from dataclasses import dataclass

from lvlcyc.check.baseline import Baseline, StoredInterval
from lvlcyc.check.excuses import weight_changes
from lvlcyc.check.gauge import roughness
from lvlcyc.check.matching import unmatched
from lvlcyc.pipeline.analysis import Analysis
from lvlcyc.pipeline.options import resolve_amount
from lvlcyc.pipeline.results import Interval
from lvlcyc.reports.notation import digits_for, notation

_ROUNDING = 1e-9  # of the range; even tolerance 0 allows this


@dataclass(frozen=True)
class Change:
    what: str
    baseline: str
    now: str


def compare(baseline: Baseline, analysis: Analysis, tolerance: str, ratio: float) -> list[Change]:
    """Return the changes; `ratio` is the share by which a weight may differ."""
    if analysis.dim != baseline.dim:
        return [Change("dimension of the cycles", str(baseline.dim), str(analysis.dim))]
    low, high = baseline.range
    reach = resolve_amount(tolerance, high - low, "tolerance") + _ROUNDING * (high - low)
    changes = [
        Change(f"Betti number b{baseline.dim + k}", str(before), str(after))
        for k, (before, after) in enumerate(
            zip(baseline.betti, analysis.barcode.betti, strict=True)
        )
        if before != after
    ]
    digits = digits_for(low, high)
    lost, new = unmatched(baseline, analysis, reach)
    for before in lost:
        alike = [i for i in new if i.type == before.type]
        moved = [i for i in alike if max(i.birth, before.birth) <= min(i.death, before.death)]
        if moved:
            new.remove(moved[0])
            changes.append(Change("interval moved", _name(before, digits), _name(moved[0], digits)))
        else:
            changes.append(Change("interval lost", _name(before, digits), "-"))
    changes += [Change("new interval", "-", _name(after, digits)) for after in new]

    gone = set(map(id, lost))
    stored = [i for i in baseline.intervals if id(i) not in gone and i.length > 2 * reach]
    noise = roughness(analysis.complex) ** 2 - baseline.roughness**2
    for interval, girth, weight in weight_changes(stored, analysis, reach, ratio, noise):
        slab = f"from {girth.slab[0]:.{digits}g} to {girth.slab[1]:.{digits}g}"
        what = f"{'lighter' if weight < girth.weight else 'heavier'} cycle {slab}"
        share = f" ({weight / girth.weight - 1:+.0%})" if girth.weight else ""
        before_text = f"{girth.weight:.5g} in {_name(interval, digits)}"
        changes.append(Change(what, before_text, f"{weight:.5g}{share}"))
    return changes


def _name(interval: Interval | StoredInterval, digits: int) -> str:
    return notation(interval.type, interval.birth, interval.death, digits)
