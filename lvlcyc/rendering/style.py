"""The drawing options, and the colours of the mesh."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from lvlcyc.common.errors import LvlcycError
from lvlcyc.pipeline.options import resolve_amount
from lvlcyc.rendering import COLOURINGS

MESH = "#d0d0d0"
MARKER = "#202020"
SLAB_BANDS = ("#e4e4e4", "#b4b0a4")
# Light throughout, so that the cycles stand out, and ordered by lightness alone.
FUNCTION_RAMP = ("#7d8597", "#c2c0b6", "#fdf3c4")


REGION_TINT = 0.5  # the share of an interval's colour in its region's; the rest is white


def rgb(colour: str) -> tuple[int, ...]:
    return tuple(bytes.fromhex(colour[1:]))


@dataclass(frozen=True)
class Style:
    radius: float | str | None = None
    no_mesh: bool = False
    color_by: str | None = None
    view: Sequence[float] | None = None
    one_at_a_time: bool = False  # the intervals are a page's offer, not the user's selection

    def __post_init__(self) -> None:
        if self.radius is not None and not resolve_amount(self.radius, 1, "radius"):
            raise LvlcycError("--radius must be more than 0")
        if self.color_by not in (None, *COLOURINGS):
            raise LvlcycError(f"--color-by takes function, slab or region, not {self.color_by!r}")
        if self.color_by and self.no_mesh:
            raise LvlcycError("--color-by colours the mesh, which --no-mesh leaves out; give one")
        view = (0, 0, 1) if self.view is None else self.view
        if len(view) != 3 or not any(view) or not all(map(math.isfinite, view)):
            raise LvlcycError(f"--view takes a non-zero X,Y,Z, not {view!r}")
