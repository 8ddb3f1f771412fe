"""Notes that tell the user what was done to the mesh, and what to try next."""

import numpy as np

from lvlcyc.barcodes.barcode import Barcode
from lvlcyc.common.errors import counted
from lvlcyc.common.limits import WELD_TOLERANCE
from lvlcyc.mesh import simplex_names
from lvlcyc.mesh.cleaning import weld_reach
from lvlcyc.mesh.ordered import Complex
from lvlcyc.mesh.welding import near
from lvlcyc.pipeline.options import Options


def complex_warnings(complex: Complex, welded: bool) -> list[str]:
    """Say what ordering the mesh dropped or unglued, and whether it has open seams."""
    warnings = []
    one, many = simplex_names(complex.dim + 1)
    if complex.repeated:
        warnings.append(
            "dropped " + counted(complex.repeated, f"repeated {one}", f"repeated {many}")
        )
    if repair := complex.repair:
        warnings.append(
            f"repair: unglued {counted(repair.unglued, *simplex_names(complex.dim))} with three "
            f"or more {many}, into {counted(repair.pairs, 'joined pair')} and "
            f"{counted(repair.loose, 'boundary side')}"
        )
    rim = np.unique(complex.faces[complex.cofaces[1] == complex.outside])
    if len(rim) and not welded:
        points = complex.points[rim]
        if twins := len(rim) - len(np.unique(near(points, weld_reach(points, WELD_TOLERANCE)))):
            warnings.append(
                f"{counted(twins, 'boundary vertex lies', 'boundary vertices lie')} on another, "
                "so the mesh may have open seams; --weld joins them"
            )
    return warnings


def why_empty(barcode: Barcode, kept: int, options: Options, dim: int, p: int) -> str:
    total = len(barcode.kind)
    if kept:
        return "no selected interval has the type " + " or ".join(options.type)
    if total:
        return (
            f"--min-persistence drops all {counted(total, 'interval')}; "
            f"the longest has the length {barcode.length[0]:g}"
        )
    heights = options.axis, options.direction, options.between
    if dim == p > 1 and any(option is not None for option in heights):
        return (
            "the barcode is empty: on a solid, the level sets of a height function enclose "
            "nothing; give a function such as a density with --field or --values"
        )
    return (
        f"the barcode is empty: no level set holds a closed {dim}-cycle, because they "
        "all reach the mesh's boundary; try another function"
    )
