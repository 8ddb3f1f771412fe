"""The meshes that a list of files and folders stands for."""

import os
from collections.abc import Sequence

from lvlcyc.common.errors import LvlcycError, printable
from lvlcyc.common.paths import INPUT_FORMATS, input_extension, walk


def find_meshes(arguments: Sequence[str], values: str | None) -> tuple[list[str], list[str]]:
    """Return the meshes, and the folders that hold none. The values file is not a mesh."""
    if "" in (*arguments, values):
        raise LvlcycError("an input's name is empty; is a shell variable unset?")
    meshes, empty = [], []
    skipped = values and os.path.realpath(values)
    for argument in arguments:
        if not os.path.isdir(argument):
            meshes.append(argument)
        elif found := [
            path
            for path in walk(argument)
            if (input_extension(path) in INPUT_FORMATS or os.path.isdir(path))
            and os.path.realpath(path) != skipped
        ]:
            meshes += found
        else:
            empty.append(argument)
    return meshes, empty


def no_meshes(folder: str) -> LvlcycError:
    return LvlcycError(
        f"{printable(folder)}: the folder holds no .{', .'.join(INPUT_FORMATS)} file"
    )
