"""Colours and drawing options, the same in every output."""

import math
import os
from collections.abc import Sequence
from dataclasses import dataclass

from lvlcyc.errors import LvlcycError, printable
from lvlcyc.options import FUNCTIONS, flag, resolve_amount
from lvlcyc.results import Report

# Okabe and Ito's colour-blind safe palette, without the yellow that vanishes on light grey.
PALETTE = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9")
MESH = "#d0d0d0"
MARKER = "#202020"
SLAB_BANDS = ("#e4e4e4", "#b4b0a4")
# Light throughout, so that the cycles stand out, and ordered by lightness alone.
FUNCTION_RAMP = ("#7d8597", "#c2c0b6", "#fdf3c4")


def interval_colour(id: int) -> str:
    return PALETTE[id % len(PALETTE)]


def rgb(colour: str) -> tuple[int, ...]:
    return tuple(bytes.fromhex(colour[1:]))


def brackets(type: str) -> tuple[str, str]:
    return "[" if type.startswith("closed") else "(", "]" if type.endswith("closed") else ")"


def notation(type: str, birth: float, death: float, digits: int) -> str:
    """Return text such as 'closed-open [1, 2.5)'."""
    left, right = brackets(type)
    return f"{type} {left}{birth:.{digits}g}, {death:.{digits}g}{right}"


def digits_for(low: float, high: float) -> int:
    """Return how many significant digits tell values in this range apart."""
    offset = max(abs(low), abs(high)) / (high - low)
    return min(17, 5 + max(0, math.ceil(math.log10(offset))))


def describe_function(report: Report) -> str:
    name = next(name for name in FUNCTIONS if name in report.options)
    value = report.options[name]
    if name == "values":
        value = os.path.basename(value)
    elif isinstance(value, list):
        value = ",".join(f"{item:g}" if isinstance(item, float) else str(item) for item in value)
    return printable(f"{flag(name)[2:]} {value}")


@dataclass(frozen=True)
class Style:
    radius: float | str | None = None
    no_mesh: bool = False
    color_by: str | None = None
    view: Sequence[float] | None = None

    def __post_init__(self) -> None:
        if self.radius is not None and not resolve_amount(self.radius, 1, "radius"):
            raise LvlcycError("--radius must be more than 0")
        if self.color_by not in (None, "function", "slab"):
            raise LvlcycError(f"--color-by takes function or slab, not {self.color_by!r}")
        if self.color_by and self.no_mesh:
            raise LvlcycError("--color-by colours the mesh, which --no-mesh leaves out; give one")
        view = (0, 0, 1) if self.view is None else self.view
        if len(view) != 3 or not any(view) or not all(map(math.isfinite, view)):
            raise LvlcycError(f"--view takes a non-zero X,Y,Z, not {view!r}")
