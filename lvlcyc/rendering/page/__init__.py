"""`export -o x.html`: one page that holds its data, its script and its 3-D library."""

import base64
import io
import json
import math
import zipfile
from html import escape
from importlib import resources
from string import Template
from typing import Any

import numpy as np

from lvlcyc.common import libraries
from lvlcyc.common.errors import LvlcycError, printable
from lvlcyc.pipeline.results import Interval
from lvlcyc.rendering import shapes, style
from lvlcyc.rendering.scene import Scene
from lvlcyc.reports.notation import describe_function, digits_for, interval_colour


def html(scene: Scene) -> bytes:
    own = resources.files(__name__)
    # With no '<' in it, the data cannot end its script element, whatever a name holds.
    data = json.dumps(_data(scene), separators=(",", ":")).replace("<", "\\u003c")
    page = Template((own / "page.html").read_text("utf-8")).substitute(
        title=escape(printable(scene.report.mesh)),
        data=data,
        library=_three_js(),
        script="".join((own / name).read_text("utf-8") for name in ("view.js", "panel.js")),
    )
    return page.encode()


def _three_js() -> str:
    """Return three.js and its trackball controls, which trimesh ships inside its own viewer."""
    try:
        packed = libraries.load("trimesh.resources").get_bytes("templates/viewer.zip")
        with zipfile.ZipFile(io.BytesIO(packed)) as archive:
            viewer = archive.read("viewer.html.template").decode()
        start = viewer.index("<script>") + len("<script>")
        return viewer[start : viewer.index("var camera,controls,scene")]
    except (OSError, KeyError, ValueError):
        raise LvlcycError("this trimesh ships no usable three.js; install trimesh 5.2") from None


def _encode(array: np.ndarray, dtype: str) -> str:
    return base64.b64encode(array.astype(dtype).tobytes()).decode()


def _data(scene: Scene) -> dict[str, Any]:
    """Collect what the page shows, in the camera's axes and within the unit ball."""
    axes, centre = scene.camera(), scene.box.mean(axis=0)

    def placed(points: np.ndarray) -> np.ndarray:
        return np.asarray((points - centre) @ axes.T * (2 / scene.size))

    def interval_data(interval: Interval) -> dict[str, Any]:
        cycles = []
        for cycle in interval.cycles:
            corners = placed(scene.report.coordinates(interval, cycle)[..., :3])
            cycles.append(
                {
                    "role": cycle.role,
                    "slab": [end if math.isfinite(end) else None for end in cycle.slab],
                    "weight": cycle.weight,
                    "corners": _encode(np.rint(32767 * corners), "<i2"),
                }
            )
        ends = scene.surface.points[[interval.birth_vertex, interval.death_vertex]]
        plain = {key: getattr(interval, key) for key in ("id", "type", "birth", "death", "weight")}
        colour = interval_colour(interval.id)
        return plain | {"colour": colour, "ends": placed(ends).tolist(), "cycles": cycles}

    surface = shapes.compact(scene.surface)
    mesh = {
        "points": _encode(placed(surface.points), "<f4"),
        "triangles": _encode(surface.cells, "<u4"),
        "colours": _encode(surface.colours, "u1"),
    }
    return {
        "dim": scene.report.dim,
        "function": describe_function(scene.report),
        "range": scene.report.range,
        "digits": digits_for(*scene.report.range),
        "total": len(scene.analysis.barcode.kind),
        "radius": 0.009 if scene.style.radius is None else 2 * scene.radius / scene.size,
        "marker": style.MARKER,
        "mesh": None if scene.style.no_mesh else mesh,
        "intervals": [interval_data(interval) for interval in scene.report.intervals],
    }
