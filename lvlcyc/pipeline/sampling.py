"""Which samples of a grid are used, and whether their simplices would fit in the memory."""

import math
from dataclasses import replace

import numpy as np

from lvlcyc.common import limits
from lvlcyc.common.errors import LvlcycError, counted
from lvlcyc.mesh import simplex_names
from lvlcyc.mesh.grid import Grid
from lvlcyc.mesh.triangulation import count_simplices
from lvlcyc.pipeline.options import Options


def sampled(grid: Grid, options: Options) -> Grid:
    """Apply `--spacing`, `--crop` and `--step`."""
    axes, shape = len(grid.shape), " x ".join(map(str, grid.shape))
    if options.spacing is not None:
        if grid.affine is not None:
            raise LvlcycError("--spacing is for arrays and pictures; this file has its own")
        if len(options.spacing) not in (1, axes):
            raise LvlcycError(f"--spacing takes 1 or {axes} numbers for this grid of {shape}")
        scale = np.append(np.broadcast_to(options.spacing, axes), 1)
        grid = replace(grid, affine=grid.placement * scale)
    if not np.abs(grid.placement).max() * max(grid.shape) <= limits.MAGNITUDE:
        raise LvlcycError(f"the coordinates must be finite and within {limits.MAGNITUDE:g} of zero")
    if options.crop is None and options.step == 1:
        return grid
    cuts = options.crop.split(",") if options.crop else [":"] * axes
    if len(cuts) != axes:
        raise LvlcycError(f"--crop takes {axes} ranges for this grid of {shape}")
    part = []
    for cut, side in zip(cuts, grid.shape, strict=True):
        start, stop = cut.split(":")
        part.append(range(int(start or 0), min(int(stop or side), side), options.step))
    if min(map(len, part)) < 2:
        left = " x ".join(str(len(along)) for along in part)
        raise LvlcycError(f"--crop and --step leave {left} of {shape} samples; each side needs 2")
    return replace(grid, part=tuple(part))


def has_room(grid: Grid, options: Options) -> bool:
    return options.no_input_limit or count_simplices(grid.sides) <= limits.most_built_simplices()


def check_room(grid: Grid, options: Options, what: str, centre: int | None = None) -> None:
    """Refuse samples whose simplices would not fit; a smaller box would lie round `centre`."""
    if has_room(grid, options):
        return
    count, ranges = count_simplices(grid.sides), grid.ranges
    excess = (count / limits.most_built_simplices()) ** (1 / len(ranges))
    middle = [along[len(along) // 2] for along in ranges]
    if centre is not None:
        middle = list(map(int, np.unravel_index(centre, grid.shape[grid.turn])[grid.turn]))
    crop = []
    for along, index in zip(ranges, middle, strict=True):
        side = max(int((len(along) - 1) / excess) + 1, 2)
        start = min(max(along.index(index) - side // 2, 0), len(along) - side)
        crop.append(f"{along[start]}:{along[start + side - 1] + 1}")
    raise LvlcycError(
        f"{what} needs {counted(count, *simplex_names(len(ranges)))}, about "
        f"{count * limits.BYTES_PER_SIMPLEX / 2**30:,.1f} GiB, which is more than the memory here; "
        f"--step {math.ceil(1.05 * excess * options.step)} would fit, and so would "
        f"--crop {','.join(crop)}; --no-input-limit tries all the same"
    )
