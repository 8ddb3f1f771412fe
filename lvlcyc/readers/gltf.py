"""glTF 2, as .gltf or .glb: the triangles of its scene, as a soup that `mesh.cleaning` welds."""

import base64
import io
import json
import struct
from typing import Any
from urllib.parse import unquote

import numpy as np

from lvlcyc.common import libraries
from lvlcyc.common.errors import LvlcycError, excerpt
from lvlcyc.common.limits import InputLimit
from lvlcyc.mesh import Mesh
from lvlcyc.readers.polygons import only_lines
from lvlcyc.readers.source import read_sibling
from lvlcyc.readers.text import decode

_TRIANGLES, _STRIP, _FAN = 4, 5, 6
_UNREAD = ("draco_mesh_compression", "meshopt_compression", "mesh_gpu_instancing")
_PLACEMENT = ("children", "mesh", "matrix", "translation", "rotation", "scale")


def read(data: bytes, limit: InputLimit, path: str) -> Mesh:
    try:
        text, chunk = _chunks(data) if data.startswith(b"glTF") else (decode(data), b"")
        tree = json.loads(text)
        if not str(tree["asset"]["version"]).startswith("2"):
            raise LvlcycError("only glTF 2 is read; export the model again")
        primitives = _reduce(tree, limit)
        buffers = {}
        for k, buffer in enumerate(tree["buffers"]):
            buffers[str(k)] = _buffer(buffer.get("uri"), chunk, path, limit)
            if len(buffers[str(k)]) < buffer["byteLength"]:
                raise LvlcycError("a buffer is shorter than the file says, so it is truncated")
            buffer["uri"] = str(k)  # trimesh looks these up in `buffers`, and opens nothing
        stream = io.BytesIO(json.dumps(tree).encode())
        scene = libraries.load("trimesh.exchange.gltf").load_gltf(
            stream, resolver=buffers, skip_materials=True
        )
        points = _soup(scene, primitives, limit)
    except (LvlcycError, MemoryError):
        raise
    except Exception as error:  # any part of the JSON may be missing, or of the wrong type
        reason = excerpt(f"{type(error).__name__}: {error}")
        raise LvlcycError(f"it is truncated, damaged or not glTF ({reason})") from None
    return Mesh(points, np.arange(len(points)).reshape(-1, 3), soup=True)


def _chunks(data: bytes) -> tuple[bytes, bytes]:
    """Return the JSON and the binary chunk of a GLB file."""
    _, version, length, size = struct.unpack_from("<4I", data)
    if version != 2:
        raise LvlcycError("only glTF 2 is read; export the model again")
    if len(data) < length:
        raise LvlcycError(f"the header claims {length:,} bytes, so the file is truncated")
    return data[20 : 20 + size], data[28 + size :]


def _buffer(uri: str | None, chunk: bytes, path: str, limit: InputLimit) -> bytes:
    if uri is None:
        return chunk
    if uri.startswith("data:"):
        return base64.b64decode(uri.partition(",")[2])
    return read_sibling(path, unquote(uri), limit)


def _reduce(tree: dict[str, Any], limit: InputLimit) -> list[bool]:
    """Leave only triangles and their places, and refuse what trimesh would skip or misread.

    Return for each primitive that is left whether its coordinates are normalised integers.
    """
    for name in tree.get("extensionsUsed", []):
        needed = name in tree.get("extensionsRequired", []) or "instancing" in name
        if needed and name.partition("_")[2] in _UNREAD:
            raise LvlcycError(f"it needs {excerpt(name)}; export it without that extension")
    meshes, accessors, normalised = tree.get("meshes", []), [], []
    modes = {p.get("mode", _TRIANGLES) for mesh in meshes for p in mesh["primitives"]}

    def keep(index: int) -> int:
        accessors.append(accessor := tree["accessors"][index])
        if "sparse" in accessor or "bufferView" not in accessor or _FAN in modes:
            raise LvlcycError("it has sparse accessors or triangle fans; export plain triangles")
        limit.check_count(accessor["count"] // 3, "triangles")
        return len(accessors) - 1

    for k, mesh in enumerate(meshes):
        meshes[k] = {"name": str(k), "primitives": []}
        for primitive in mesh["primitives"]:
            mode, position = (
                primitive.get("mode", _TRIANGLES),
                primitive["attributes"].get("POSITION"),
            )
            if mode >= _TRIANGLES and position is not None:
                kept = {"mode": mode, "attributes": {"POSITION": keep(position)}}
                normalised.append(accessors[-1].get("normalized", False))
                if "indices" in primitive:
                    kept["indices"] = keep(primitive["indices"])
                meshes[k]["primitives"].append(kept)
    if not normalised:
        raise only_lines() if modes - {0} else LvlcycError("it holds no triangles")
    tree["accessors"] = accessors
    nodes = [
        {key: node[key] for key in _PLACEMENT if key in node} for node in tree.get("nodes", [])
    ]
    tree["nodes"] = nodes or [{"mesh": k} for k in range(len(meshes))]
    if not (nodes and tree.get("scenes")):
        children = {child for node in nodes for child in node.get("children", [])}
        roots = [k for k in range(len(tree["nodes"])) if k not in children]
        tree["scene"], tree["scenes"] = 0, [{"nodes": roots}]
    for node in tree["nodes"]:
        if "mesh" in node and not meshes[node["mesh"]]["primitives"]:
            del node["mesh"]  # trimesh would lose the place of its children
    return normalised


def _soup(scene: dict[str, Any], normalised: list[bool], limit: InputLimit) -> np.ndarray:
    """Return the corners of all placed triangles, in the order of the file's nodes."""
    scaled = dict(zip(scene["geometry"], normalised, strict=True))
    world, placed = {scene["base_frame"]: np.eye(4)}, []
    for turn, edge in enumerate(scene["graph"]):  # parents come before their children
        node = int(edge["frame_to"].partition("_")[0])
        # A rounded quarter turn must not tilt level faces, whose ties would become intervals.
        local = np.array(edge["matrix"])
        local[:3, :3] *= np.abs(local[:3, :3]) > 1e-6 * np.abs(local[:3, :3]).max(axis=0)
        world[edge["frame_to"]] = matrix = world[edge["frame_from"]] @ local
        if "geometry" in edge:
            placed.append((node, turn, edge["geometry"], matrix))
    limit.check_count(sum(len(scene["geometry"][p[2]]["faces"]) for p in placed), "triangles")
    parts = [np.zeros((0, 3))]
    for _, _, name, matrix in sorted(placed):
        points, faces = scene["geometry"][name]["vertices"], scene["geometry"][name]["faces"]
        if scaled[name]:
            points = np.maximum(points / np.iinfo(points.dtype).max, -1)
        parts.append((points @ matrix[:3, :3].T + matrix[:3, 3])[faces.ravel()])
    return np.concatenate(parts)
