"""The baseline file: its content, and its JSON."""

import json
import math
from dataclasses import asdict, dataclass
from typing import Any

from lvlcyc.common.errors import LvlcycError
from lvlcyc.pipeline.options import TYPES, Options

SCHEMA = 1


class NewerSchemaError(LvlcycError):
    """The baseline is sound, so `--update` must not overwrite it."""


@dataclass(frozen=True)
class Girth:
    """The weight of an interval's cycle in one slab."""

    slab: tuple[float, float]
    weight: float


@dataclass(frozen=True)
class StoredInterval:
    type: str
    birth: float
    death: float
    cycles: tuple[Girth, ...]

    @property
    def length(self) -> float:
        return self.death - self.birth


@dataclass(frozen=True)
class Baseline:
    mesh: str  # relative to the baseline folder's parent, as is options["values"]
    options: dict[str, Any]
    landmarks: dict[str, list[float]]  # where each vertex that the options name lies
    dim: int
    range: tuple[float, float]
    betti: tuple[int, int]
    roughness: float
    longest_omitted: float  # the length of the longest interval that the selection left out
    intervals: tuple[StoredInterval, ...]

    def to_json(self) -> str:
        """Return JSON with a line for each key, interval and cycle, which diffs well."""
        head: dict[str, Any] = {"schema": SCHEMA} | asdict(self)
        intervals = []
        for interval in head.pop("intervals"):
            cycles = ",".join(f"\n      {json.dumps(cycle)}" for cycle in interval.pop("cycles"))
            intervals.append(f'\n    {json.dumps(interval)[:-1]}, "cycles": [{cycles}]}}')
        lines = "".join(
            f"  {json.dumps(key)}: {json.dumps(value)},\n" for key, value in head.items()
        )
        return f'{{\n{lines}  "intervals": [{",".join(intervals)}\n  ]\n}}\n'


def parse_baseline(content: bytes) -> Baseline:
    try:
        data = json.loads(content)
        if type(data["schema"]) is not int or data["schema"] < 1:
            raise ValueError("no valid schema")
        if data["schema"] > SCHEMA:
            raise NewerSchemaError(
                f"the baseline has schema {data['schema']}, and this lvlcyc reads up to {SCHEMA}; "
                "upgrade lvlcyc"
            )
        return _from_data(data)
    except NewerSchemaError:
        raise
    except (
        ValueError,
        KeyError,
        TypeError,
        AttributeError,
        OverflowError,
        RecursionError,
    ) as error:
        cause = f"it lacks {error}" if isinstance(error, KeyError) else str(error)
        raise LvlcycError(
            f"the baseline is damaged ({cause}); restore it, or record it again with --update"
        ) from None


def _from_data(data: dict[str, Any]) -> Baseline:
    options = Options(**data["options"])
    if not isinstance(options.values, str | None) or options.face_weights is not None:
        raise ValueError("its options hold arrays")
    landmarks = {name: [_real(x) for x in at] for name, at in data["landmarks"].items()}
    if set(landmarks) != set(map(str, named_vertices(options))):
        raise ValueError("its landmarks do not fit its options")
    low, high = _span(data["range"])
    loops, shells = data["betti"]
    if not (low < high and _real(data["roughness"]) >= 0 and isinstance(data["intervals"], list)):
        raise ValueError("its range, roughness or intervals are impossible")
    return Baseline(
        mesh=data["mesh"],
        options=data["options"],
        landmarks=landmarks,
        dim=int(_real(data["dim"])),
        range=(low, high),
        betti=(int(_real(loops)), int(_real(shells))),
        roughness=data["roughness"],
        longest_omitted=_real(data["longest_omitted"]),
        intervals=tuple(map(_interval, data["intervals"])),
    )


def named_vertices(options: Options) -> list[int]:
    """Return the vertices by which the options define the function."""
    return [
        *(options.between or ()),
        *([] if options.distance_from is None else [options.distance_from]),
    ]


def _interval(data: dict[str, Any]) -> StoredInterval:
    birth, death = _span([data["birth"], data["death"]])
    cycles = tuple(Girth(_span(cycle["slab"]), _real(cycle["weight"])) for cycle in data["cycles"])
    bounds = [birth, *(end for cycle in cycles for end in cycle.slab), death]
    if data["type"] not in TYPES.values() or bounds != sorted(bounds):
        raise ValueError("an interval's type or slabs are impossible")
    return StoredInterval(data["type"], birth, death, cycles)


def _span(pair: Any) -> tuple[float, float]:
    low, high = map(_real, pair)
    if low > high:
        raise ValueError(f"{low} is above {high}")
    return low, high


def _real(value: Any) -> float:
    if type(value) not in (int, float) or not math.isfinite(value):
        raise ValueError(f"{value!r} is not a number")
    return float(value)
