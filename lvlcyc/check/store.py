"""Where baselines live.

A mesh's baseline is its path from the *anchor*, the parent of the baseline folder, plus '.json'.
So it does not depend on the working folder, and survives moving the anchor with all it holds.
"""

import os
import re
from collections.abc import Sequence
from dataclasses import dataclass

from lvlcyc.common.paths import INPUT_FORMATS, FilePath, input_extension, walk

_UP = "_up"  # stands for '..'; real folders of such names get one more underscore


@dataclass(frozen=True)
class Store:
    folder: str  # absolute

    @property
    def anchor(self) -> str:
        return os.path.dirname(self.folder)

    def relative(self, path: FilePath) -> str:
        return os.path.relpath(path, self.anchor).replace(os.sep, "/")

    def baseline_of(self, mesh: FilePath) -> str:
        parts = [re.sub(f"^(_*{_UP})$", r"_\1", part) for part in self.relative(mesh).split("/")]
        return os.path.join(self.folder, *(_UP if p == ".." else p for p in parts)) + ".json"

    def _mesh_of(self, baseline: str) -> str:
        parts = os.path.relpath(baseline.removesuffix(".json"), self.folder).split(os.sep)
        parts = [".." if p == _UP else re.sub(f"^_(_*{_UP})$", r"\1", p) for p in parts]
        return os.path.normpath(os.path.join(self.anchor, *parts))

    def departed(self, folders: Sequence[str]) -> list[str]:
        """Return the meshes that have a baseline but have left these folders."""
        stored = [
            self._mesh_of(path)
            for path in (walk(self.folder, hidden=True) if folders else ())
            if path.endswith(".json") and input_extension(path[:-5]) in INPUT_FORMATS
        ]
        gone = {}
        for folder in folders:
            for mesh in stored:
                inside = os.path.relpath(mesh, folder)
                if inside.split(os.sep)[0] != ".." and not os.path.lexists(mesh):
                    gone[mesh] = os.path.join(folder, inside)
        return list(gone.values())
