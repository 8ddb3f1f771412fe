"""The keywords that the three functions share: their types, and their documentation."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from inspect import cleandoc
from typing import TYPE_CHECKING, Any, Literal, TypedDict, TypeVar

from lvlcyc.common.paths import FilePath
from lvlcyc.pipeline.options import FaceWeights
from lvlcyc.pipeline.results import Interval

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

F = TypeVar("F", bound=Callable[..., Any])


class Keywords(TypedDict, total=False):
    axis: Literal["x", "y", "z"] | None
    direction: Sequence[float] | None
    between: Sequence[int] | None
    values: FilePath | ArrayLike | None
    field: str | None
    distance_from: int | Literal["tip"] | None
    min_persistence: float | str
    levels: Literal["all", "ends"]
    ignore_vertex: int | Sequence[int]
    slices: int
    interval: int | Interval | Sequence[int | Interval]
    top: int | None
    all: bool
    type: str | Sequence[str]
    keep: Literal["all", "outline", "lightest", "necks"]
    necks: bool
    weight: Literal["measure", "unit"]
    weight_field: str | None
    face_weights: FaceWeights | None
    weld: bool | float
    repair: bool
    input_format: str | None
    spacing: float | Sequence[float] | None
    crop: str | Sequence[tuple[int, int] | slice] | None
    step: int
    skip_nan: bool
    no_input_limit: bool
    no_cycle_limit: bool


_KEYWORDS = """
The function (one at most; by default the file's own values, else the z axis):
    axis: "x", "y" or "z".
    direction: height along (x, y, z).
    between: height along the direction from vertex i to vertex j, given as (i, j).
    values: one number for each vertex, as an array or a file.
    field: the name of a vertex property of the mesh.
    distance_from: distance along edges from a vertex, or from each component's "tip".

Levels:
    min_persistence: drops shorter intervals and their levels: a number, "2%" or "auto".
    levels: "all", or "ends" to cut an interval only at its own ends.
    ignore_vertex: vertices whose levels are dropped.
    slices: also cuts each interval into this many equal parts.

Selection:
    interval: an id or an `Interval`, or a list of them.
    top: this many of the longest intervals.
    all: every interval.
    type: only these of "co", "oc", "oo" and "cc".
    keep: "all" cycles, the "outline" at closed ends, the "lightest", or the "necks".
    necks: sets the function, levels, selection and `keep` that find a shape's necks.

Weights:
    weight: "measure" for length or area, or "unit" for 1 a face.
    weight_field: the name of a vertex property that multiplies the weights.
    face_weights: a mapping from faces to weights, or a function of the (faces, p + 1) array.

Input:
    weld: joins close vertices: True, or a share of the mesh's size.
    repair: unglues edges with three or more faces.
    input_format: the extension that the file should be read as.
    spacing: the distance between the samples of an array, for all axes or for each.
    crop: a part of a grid: "A:B,C:D,E:F", or a pair or a slice for each axis.
    step: uses every so many samples of a grid.
    skip_nan: leaves out the cells that have NaN at a corner.
    no_input_limit: lifts the limit on the size of the input.
    no_cycle_limit: lifts the limit on the size of the cycles.

Bad input raises `LvlcycError`. Nothing is printed; notes are in `Report.warnings`.
"""


def documented(function: F) -> F:
    """Add the shared keywords to a function's docstring."""
    function.__doc__ = f"{cleandoc(function.__doc__ or '')}\n{_KEYWORDS}"
    return function
