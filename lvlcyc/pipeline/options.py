"""The options of an analysis, checked before any file is read."""

from __future__ import annotations

import math
import os
import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, fields
from numbers import Integral, Real
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

from lvlcyc.common import limits
from lvlcyc.common.errors import LvlcycError
from lvlcyc.common.paths import FilePath, display_name
from lvlcyc.pipeline.results import Interval

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

FaceWeights: TypeAlias = "Mapping[tuple[int, ...], float] | Callable[[Any], ArrayLike]"

TYPES = {"co": "closed-open", "oc": "open-closed", "oo": "open-open", "cc": "closed-closed"}
FUNCTIONS = ("axis", "direction", "between", "values", "field", "distance_from")
KEEPS = ("all", "outline", "lightest", "necks")
SELECTIONS = ("interval", "top", "all")
MOST_SLICES = 1_000_000
_NECKS = {"min_persistence": "auto", "levels": "ends", "slices": 48, "keep": "necks"}


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def resolve_amount(amount: float | str, whole: float, name: str) -> float:
    """Return a number, or a percentage such as '3%' of the whole."""
    text = str(amount).strip()
    try:
        number = float(text.removesuffix("%"))
    except ValueError:
        number = math.nan
    if not 0 <= number < math.inf:
        raise LvlcycError(f"{flag(name)} takes a number from 0 up, such as 0.5 or 3%, not {text!r}")
    return number / 100 * whole if text.endswith("%") else number


@dataclass(frozen=True)
class Options:
    """One field for each command-line option; `docs/options.md` describes them."""

    axis: Literal["x", "y", "z"] | None = None
    direction: Sequence[float] | None = None
    between: Sequence[int] | None = None
    values: FilePath | ArrayLike | None = None
    field: str | None = None
    distance_from: int | Literal["tip"] | None = None
    dim: int | None = None
    min_persistence: float | str = 0
    levels: Literal["all", "ends"] = "all"
    ignore_vertex: Sequence[int] = ()
    slices: int = 1
    interval: Sequence[int] = ()
    top: int | None = None
    all: bool = False
    type: Sequence[str] = ()
    keep: Literal["all", "outline", "lightest", "necks"] = "all"
    necks: bool = False  # tightens the kept necks; `from_given` sets the rest that it stands for
    weight: Literal["measure", "unit"] = "measure"
    weight_field: str | None = None
    face_weights: FaceWeights | None = None
    weld: bool | float = False
    repair: bool = False
    input_format: str | None = None
    spacing: Sequence[float] | None = None
    crop: str | None = None
    step: int = 1
    skip_nan: bool = False
    no_input_limit: bool = False
    no_cycle_limit: bool = False

    @staticmethod
    def from_given(given: Mapping[str, Any]) -> Options:
        """Return what a user gave, and what `--necks` stands for where they gave nothing."""
        preset: dict[str, Any] = {}
        if given.get("necks"):
            plain = Options(**given)
            preset = dict(_NECKS)
            if plain.function is None:
                given = {**given, "distance_from": "tip"}
            if not plain.selects:
                given = {**given, "all": True}
            elif plain.interval:
                del preset["min_persistence"]
        return Options(**{**preset, **given})

    def __post_init__(self) -> None:
        self._normalise()
        self._one_of([name for name in FUNCTIONS if getattr(self, name) is not None], "function")
        self._one_of([n for n in SELECTIONS if getattr(self, n)], "selection")
        for name, choices in (
            ("axis", (None, "x", "y", "z")),
            ("levels", ("all", "ends")),
            ("keep", KEEPS),
            ("weight", ("measure", "unit")),
        ):
            self._require(name, getattr(self, name) in choices, " or ".join(filter(None, choices)))
        for name in ("field", "weight_field", "input_format"):
            self._require(name, isinstance(getattr(self, name), str | None), "a name")
        self._require(
            "direction", self.direction is None or any(self.direction), "a non-zero X,Y,Z"
        )
        self._require("between", self.between is None or len(self.between) == 2, "two vertices I,J")
        self._require("top", self.top is None or self.top > 0, "a number from 1 up")
        self._require("step", self.step > 0, "a number from 1 up")
        self._require("slices", 0 < self.slices <= MOST_SLICES, f"1 to {MOST_SLICES:,}")
        self._require("weld", isinstance(self.weld, Real) and 0 <= self.weld <= 1, "0 to 1")
        if self.spacing is not None:
            valid = len(self.spacing) in (1, 2, 3) and min(self.spacing) > 0
            self._require("spacing", valid, "one to three positive numbers")
        if self.face_weights is not None and self.weight != "measure":
            raise LvlcycError("face_weights replaces the weight; leave out weight='unit'")
        if self.min_persistence != "auto":
            least = resolve_amount(self.min_persistence, 1, "min_persistence")
            if "%" not in str(self.min_persistence):
                object.__setattr__(self, "min_persistence", least)

    def _normalise(self) -> None:
        """Turn single values, lists, arrays and numpy scalars into plain numbers and tuples."""
        for name in ("distance_from", "dim", "slices", "step", "top"):
            value = getattr(self, name)
            if name == "distance_from" and isinstance(value, str):
                self._require(name, value == "tip", "a vertex number or tip")
            elif value is not None or name in ("slices", "step"):
                object.__setattr__(self, name, _number(name, value, int))
        lists = {"direction": float, "spacing": float, "between": int}
        for name, kind in (lists | {"ignore_vertex": int, "interval": int}).items():
            if (value := getattr(self, name)) is not None or name not in lists:
                items = value if hasattr(value, "__iter__") else [value]
                if name == "interval":
                    items = [item.id if isinstance(item, Interval) else item for item in items]
                object.__setattr__(self, name, tuple(_number(name, item, kind) for item in items))
        if self.crop is not None:
            object.__setattr__(self, "crop", _crop_text(self.crop))
        words = [self.type] if isinstance(self.type, str) else self.type
        names = {TYPES.get(part.strip(), part.strip()) for w in words for part in w.split(",")}
        self._require("type", names <= set(TYPES.values()), "a list of " + ", ".join(TYPES))
        object.__setattr__(self, "type", tuple(t for t in TYPES.values() if t in names))
        if isinstance(self.weld, Real) and not isinstance(self.weld, bool):
            object.__setattr__(self, "weld", float(self.weld))

    def _require(self, name: str, valid: bool, expected: str) -> None:
        if not valid:
            raise LvlcycError(f"{flag(name)} takes {expected}, not {getattr(self, name)!r}")

    @staticmethod
    def _one_of(given: list[str], what: str) -> None:
        if len(given) > 1:
            raise LvlcycError(f"{' and '.join(map(flag, given))} each set the {what}; give one")

    @property
    def function(self) -> str | None:
        """The name of the option that gives the function."""
        return next((name for name in FUNCTIONS if getattr(self, name) is not None), None)

    @property
    def selects(self) -> bool:
        return any(getattr(self, name) for name in SELECTIONS)

    @property
    def weld_tolerance(self) -> float | None:
        if isinstance(self.weld, bool):
            return limits.WELD_TOLERANCE if self.weld else None
        return self.weld

    @property
    def cycle_limit(self) -> int | None:
        return None if self.no_cycle_limit else limits.CYCLE_SIMPLICES

    @property
    def values_file(self) -> str | None:
        return os.fspath(self.values) if isinstance(self.values, str | os.PathLike) else None

    def as_json(self) -> dict[str, Any]:
        """Return the options that differ from their defaults, as plain JSON values."""
        plain: dict[str, Any] = {}
        for option in fields(self):
            value = getattr(self, option.name)
            if option.name in ("values", "face_weights") and value is not None:
                plain[option.name] = display_name(value)
            elif value is not False if option.name == "weld" else value != option.default:
                plain[option.name] = list(value) if isinstance(value, tuple) else value
        return plain


def _crop_text(crop: Any) -> str:
    """Return 'A:B,C:D', given that or a pair or a slice for each axis."""
    text = crop
    if isinstance(crop, tuple | list):
        ends = [(c.start, c.stop) if isinstance(c, slice) and not c.step else c for c in crop]
        with suppress(TypeError):
            text = ",".join(":".join("" if k is None else str(k) for k in pair) for pair in ends)
    text = str(text).replace(" ", "")
    if not re.fullmatch(r"[0-9]{0,18}:[0-9]{0,18}(,[0-9]{0,18}:[0-9]{0,18}){1,2}", text):
        raise LvlcycError(f"--crop takes A:B,C:D or A:B,C:D,E:F, with indices from 0, not {crop!r}")
    return text


def _number(name: str, value: Any, kind: type) -> Any:
    if kind is int and isinstance(value, Integral) and int(value) >= 0:
        return int(value)
    if kind is float and isinstance(value, Real) and math.isfinite(value):
        return float(value)
    expected = "whole numbers from 0 up" if kind is int else "finite numbers"
    raise LvlcycError(f"{flag(name)} takes {expected}, not {value!r}")
