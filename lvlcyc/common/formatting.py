"""Rows of numbers as text, quickly, and as a table for notebooks."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from html import escape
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


def html_table(caption: str, rows: Sequence[Mapping[str, object]], notes: Sequence[str]) -> str:
    """Return a table whose headings are the rows' keys. All text is escaped."""

    def text(value: object) -> str:
        if isinstance(value, tuple):
            return ", ".join(map(text, value))
        return f"{value:.5g}" if isinstance(value, float) else escape(str(value))

    def line(tag: str, cells: Iterable[object]) -> str:
        return "<tr>" + "".join(f"<{tag}>{text(cell)}</{tag}>" for cell in cells) + "</tr>"

    body = "".join(line("td", row.values()) for row in rows)
    return (
        f"<table><caption>{text(caption)}</caption><thead>{line('th', rows[0] if rows else ())}"
        f"</thead><tbody>{body}</tbody></table>"
        + "".join(f"<p>Note: {text(note)}</p>" for note in notes)
    )
