"""Fast formatting of many rows of numbers."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import numpy as np

_CHUNK = 1 << 16


def format_rows(template: str, *blocks: np.ndarray) -> str:
    """Apply a %-template to each row of these arrays, placed side by side."""
    parts = []
    for start in range(0, len(blocks[0]), _CHUNK):
        chunk = [block[start : start + _CHUNK] for block in blocks]
        columns = [c for block in chunk for c in block.reshape(len(block), -1).T.tolist()]
        cells: list[object] = [None] * (len(columns) * len(columns[0]))
        for place, column in enumerate(columns):
            cells[place :: len(columns)] = column
        parts.append(template * len(columns[0]) % tuple(cells))
    return "".join(parts)
