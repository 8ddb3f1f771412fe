"""glTF: the scene's triangles in their places, welded, from no file but its siblings."""

import base64
import json
import struct

import numpy as np
import pytest
from conftest import summary
from savings import POINTS, TRIANGLES, read

import lvlcyc

INDICES = np.array(TRIANGLES, "<u2")
BUFFER = POINTS.astype("<f4").tobytes() + INDICES.tobytes() + (POINTS * 256).astype("<i2").tobytes()
EMBEDDED = "data:application/octet-stream;base64," + base64.b64encode(BUFFER).decode()


def tree(uri=EMBEDDED, position=0, mode=4, **changes):
    """Return a mesh of two primitives, moved and scaled below a turned node that has a camera."""
    points = {"bufferView": 0, "count": 48, "type": "VEC3"}
    half = {"bufferView": 0, "componentType": 5123, "count": 144, "type": "SCALAR"}
    primitives = [
        {"attributes": {"POSITION": position}, "indices": k, "mode": mode} for k in (1, 2)
    ]
    return {
        "asset": {"version": "2.0"},
        "buffers": [{"byteLength": len(BUFFER)} | ({"uri": uri} if uri else {})],
        "bufferViews": [{"buffer": 0, "byteLength": len(BUFFER)}],
        "accessors": [
            points | {"componentType": 5126},
            half | {"byteOffset": 576},
            half | {"byteOffset": 864},
            points | {"componentType": 5122, "byteOffset": 1152, "normalized": True},
        ],
        "cameras": [{"type": "perspective", "perspective": {"yfov": 1, "znear": 1}}],
        "images": [{"uri": "never opened.png"}],
        "meshes": [{"primitives": primitives}],
        "nodes": [
            {"children": [1], "rotation": [0.5, 0.5, 0.5, 0.5], "camera": 0},
            {"mesh": 0, "translation": [1, 2, 3], "scale": [2, -1, 4]},
            {"mesh": 0, "name": "in no scene"},
        ],
        "scenes": [{"nodes": [0]}],
    } | changes


def glb(content):
    text = json.dumps(content).encode()
    text += b" " * (-len(text) % 4)
    chunks = struct.pack("<I4s", len(text), b"JSON") + text
    chunks += struct.pack("<I4s", len(BUFFER), b"BIN") + BUFFER
    return struct.pack("<4sII", b"glTF", 2, 12 + len(chunks)) + chunks


def placed(points):
    return np.roll(points * [2, -1, 4] + [1, 2, 3], 1, axis=1)


FILES = {"a.gltf": json.dumps(tree()).encode(), "a.glb": glb(tree(None))}


@pytest.mark.parametrize("name", [*FILES, "beside.gltf"])
def test_a_scene_is_placed_and_welded(name, tmp_path):
    (tmp_path / "my data.bin").write_bytes(BUFFER)
    mesh = read(tmp_path / name, FILES.get(name) or json.dumps(tree("my%20data.bin")))
    assert np.allclose(mesh.points, placed(POINTS)[INDICES.ravel()])
    report = lvlcyc.cycles(tmp_path / name, all=True, axis="x")
    twin = lvlcyc.cycles((placed(POINTS), TRIANGLES), all=True, axis="x")
    assert report.vertices == 48 and len(report.intervals) == len(twin.intervals)
    for found, expected in zip(summary(report), summary(twin), strict=True):
        assert found == pytest.approx(expected)


def test_a_rounded_quarter_turn_keeps_ties(tmp_path):
    content = tree(nodes=[{"mesh": 0, "rotation": [0.7071068, 0, 0, 0.7071067]}])
    heights = read(tmp_path / "a.gltf", json.dumps(content)).points[:, 2]
    assert len(set(heights)) == len(set(POINTS[:, 1])) < 48


def test_a_mesh_may_be_used_twice_and_be_quantised(tmp_path):
    content = tree(position=3, scenes=[{"nodes": [0, 2]}])
    points = POINTS[INDICES.ravel()] * 256 / 32767
    mesh = read(tmp_path / "a.gltf", json.dumps(content))
    assert np.allclose(mesh.points, np.vstack([placed(points), points]))


DRACO = ["KHR_draco_mesh_compression"]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (tree("https://example.invalid/a.bin"), "own folder"),
        (tree("../a.bin"), "own folder"),
        (tree("..%2Fa.bin"), "own folder"),
        (tree("gone.bin"), "'gone.bin', which is not in its folder"),
        (tree(EMBEDDED[:-40]), "truncated"),
        (tree(mode=1), "only lines"),
        (tree(mode=6), "fans"),
        (tree(extensionsUsed=DRACO, extensionsRequired=DRACO), "draco"),
        (tree(asset={"version": "1.0"}), "glTF 2"),
    ],
)
def test_refusals(content, cause, cli, tmp_path):
    (tmp_path / "a.bin").write_bytes(BUFFER)
    (tmp_path / "in").mkdir()
    (tmp_path / "in/a.gltf").write_text(json.dumps(content))
    assert cli("barcode", "in/a.gltf").refuses(cause)
