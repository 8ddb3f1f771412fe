"""The Python API: one function for each of the commands `barcode`, `cycles` and `export`."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal, TypeAlias, TypedDict, Unpack

from lvlcyc.common.paths import FilePath
from lvlcyc.pipeline.options import FaceWeights, Options
from lvlcyc.pipeline.results import Report

if TYPE_CHECKING:
    from numpy.typing import ArrayLike, NDArray
    from trimesh import Trimesh

Source: TypeAlias = "FilePath | Trimesh | tuple[ArrayLike, ArrayLike] | NDArray[Any]"


class _Common(TypedDict, total=False):
    axis: Literal["x", "y", "z"] | None
    direction: Sequence[float] | None
    between: Sequence[int] | None
    values: FilePath | ArrayLike | None
    field: str | None
    distance_from: int | None
    min_persistence: float | str
    levels: Literal["all", "ends"]
    ignore_vertex: int | Sequence[int]
    slices: int
    interval: int | Sequence[int]
    top: int | None
    all: bool
    type: str | Sequence[str]
    weight: Literal["measure", "unit"]
    weight_field: str | None
    face_weights: FaceWeights | None
    weld: bool | float
    repair: bool
    input_format: str | None
    spacing: float | Sequence[float] | None
    no_input_limit: bool
    no_cycle_limit: bool


def barcode(mesh: Source, *, dim: int | None = None, **options: Unpack[_Common]) -> Report:
    """Return the levelset zigzag barcode, in dimension p unless `dim` names a lower one.

    `mesh` is a path, a `trimesh.Trimesh`, a pair (points, simplices) or a 3-D voxel array.
    The keywords are the command's options, with underscores. Bad input raises `LvlcycError`.
    """
    from lvlcyc.pipeline.analysis import analyse

    return analyse(mesh, _options(options, dim)).report(cycles=False)


def cycles(mesh: Source, **options: Unpack[_Common]) -> Report:
    """Return the selected intervals, by default the longest, with their optimal cycles."""
    from lvlcyc.pipeline.analysis import analyse

    return analyse(mesh, _options(options)).report(cycles=True)


def export(
    mesh: Source,
    output: FilePath,
    *,
    radius: float | str | None = None,
    no_mesh: bool = False,
    color_by: Literal["function", "slab"] | None = None,
    view: Sequence[float] | None = None,
    **options: Unpack[_Common],
) -> Report:
    """Write the cycles in the format that the extension of `output` names, and return them."""
    from lvlcyc.api.exporting import export_file
    from lvlcyc.rendering.style import Style

    style = Style(radius, no_mesh, color_by, view)
    return export_file(mesh, os.fspath(output), _options(options), style)


def _options(keywords: Mapping[str, Any], dim: int | None = None) -> Options:
    if unknown := keywords.keys() - _Common.__annotations__.keys():
        raise TypeError(f"unexpected keyword argument {min(unknown)!r}")
    return Options(dim=dim, **keywords)
