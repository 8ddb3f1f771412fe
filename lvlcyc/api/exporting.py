"""`export`: the formats, chosen from one table by extension."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from lvlcyc.common import libraries
from lvlcyc.common.errors import LvlcycError, about, printable
from lvlcyc.common.output import check_output, write_whole
from lvlcyc.pipeline.opening import open_subject
from lvlcyc.pipeline.options import Options
from lvlcyc.pipeline.results import Report
from lvlcyc.pipeline.subject import Progress, silent
from lvlcyc.rendering import (
    EXPORT_FORMATS,
    cell_files,
    export_format,
    label_files,
    page,
    triangle_files,
)
from lvlcyc.rendering.scene import Scene
from lvlcyc.rendering.style import Style
from lvlcyc.reports.plain_text import edges_text, json_text


def _png(scene: Scene) -> bytes:
    from lvlcyc.rendering.picture import picture

    return picture(scene)


_WRITTEN: dict[str, Callable[[Report], bytes]] = {
    "txt": lambda report: edges_text(report).encode(),
    "json": lambda report: json_text(report).encode(),
    "npy": label_files.npy,
    "nii": label_files.nifti,
    "nii.gz": label_files.packed_nifti,
}
_DRAWN: dict[str, Callable[[Scene], bytes]] = {
    "ply": triangle_files.ply,
    "glb": triangle_files.glb,
    "obj": cell_files.obj,
    "vtu": cell_files.vtu,
    "html": page.html,
    "png": _png,
}


def export_file(
    source: Any, path: str, options: Options, style: Style, progress: Progress = silent
) -> Report:
    format = export_format(path)
    if format not in EXPORT_FORMATS:
        raise LvlcycError(f"{printable(path)}: export writes .{', .'.join(EXPORT_FORMATS)}")
    if format == "png":
        libraries.require_extra("matplotlib", "plot", "export to .png")
    if format.startswith("nii"):
        libraries.require_extra("nibabel", "neuro", "export to NIfTI")
    if format == "html" and not options.selects:
        options = replace(options, top=page.OFFERED)
        style = replace(style, one_at_a_time=True)
    check_output(path, [source.mesh if isinstance(source, Report) else source, options.values_file])

    subject = open_subject(source, options, progress)
    with about(subject.name):
        if format in _DRAWN and subject.dim > 2:
            raise LvlcycError(f"{subject.dim}-cycles cannot be drawn; export to .json or .txt")
        if format.startswith("nii"):
            label_files.grid_of(subject.domain)
    report = subject.report(cycles=True, progress=progress)
    progress("writing", 0, 0)
    with about(subject.name):
        if format in _WRITTEN:
            content = _WRITTEN[format](report)
        else:
            content = _DRAWN[format](Scene(subject, report, style))
    write_whole(path, content)
    return report
