"""The meshes that a list of files and folders stands for."""

import os
from collections.abc import Iterator, Sequence

from lvlcyc.errors import LvlcycError, printable
from lvlcyc.paths import INPUT_FORMATS, input_extension


def walk(
    folder: str, hidden: bool = False, ancestors: frozenset[str] = frozenset()
) -> Iterator[str]:
    """Yield the files below a folder in sorted order, following links but not loops.

    A folder that cannot be listed is yielded, and fails when read.
    """
    if (real := os.path.realpath(folder)) in ancestors:
        return
    try:
        names = sorted(os.listdir(folder))
    except OSError:
        yield folder
        return
    for path in (os.path.join(folder, name) for name in names if hidden or name[0] != "."):
        if os.path.isdir(path):
            yield from walk(path, hidden, ancestors | {real})
        else:
            yield path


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
