"""The Python API: one function for each of the commands `barcode`, `cycles` and `export`."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal, TypeAlias, Unpack

from lvlcyc.api.keywords import Keywords, documented
from lvlcyc.common.paths import FilePath
from lvlcyc.pipeline.options import Options
from lvlcyc.pipeline.results import Report

if TYPE_CHECKING:
    from numpy.typing import ArrayLike, NDArray
    from trimesh import Trimesh

Source: TypeAlias = "FilePath | Trimesh | tuple[ArrayLike, ArrayLike] | NDArray[Any] | Report"


@documented
def barcode(mesh: Source, *, dim: int | None = None, **options: Unpack[Keywords]) -> Report:
    """Return the levelset zigzag barcode: by default all its intervals, longest first.

    Arguments:
        mesh: a path, a `trimesh.Trimesh`, a pair (points, simplices), or a 2-D or 3-D array.
        dim: a dimension below that of the cycles, which is 1 on a surface and 2 in a volume.
    """
    from lvlcyc.pipeline.opening import open_subject

    return open_subject(mesh, _options(mesh, options, dim=dim)).report(cycles=False)


@documented
def cycles(mesh: Source, **options: Unpack[Keywords]) -> Report:
    """Return the selected intervals, by default the longest, with their cycles and regions.

    Arguments:
        mesh: what `barcode` takes, or an earlier `Report`, whose barcode and options are reused.
    """
    from lvlcyc.pipeline.opening import open_subject

    return open_subject(mesh, _options(mesh, options)).report(cycles=True)


@documented
def export(
    mesh: Source,
    output: FilePath,
    *,
    radius: float | str | None = None,
    no_mesh: bool = False,
    color_by: Literal["function", "slab", "region"] | None = None,
    view: Sequence[float] | None = None,
    **options: Unpack[Keywords],
) -> Report:
    """Write the cycles or the regions' labels to a file, and return what `cycles` would.

    Arguments:
        mesh: what `barcode` takes, or an earlier `Report`, whose barcode and options are reused.
        output: the file, whose extension names the format.
        radius: of the tubes, as a number or a share of the mesh's size such as "1%".
        no_mesh: leaves out the mesh.
        color_by: colours the mesh by "function", "slab" or "region".
        view: the direction (x, y, z) to look from.
    """
    from lvlcyc.api.exporting import export_file
    from lvlcyc.rendering.style import Style

    style = Style(radius, no_mesh, color_by, view)
    return export_file(mesh, os.fspath(output), _options(mesh, options), style)


def _options(mesh: Source, keywords: Mapping[str, Any], **own: Any) -> Options:
    if unknown := keywords.keys() - Keywords.__annotations__.keys():
        raise TypeError(f"unexpected keyword argument {min(unknown)!r}")
    if isinstance(mesh, Report):
        from lvlcyc.pipeline.opening import continued

        return continued(mesh, {**keywords, **own})
    return Options.from_given({**keywords, **own})
