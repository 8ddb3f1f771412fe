"""Gmsh files in each layout of the format's manual."""

import struct

import numpy as np
import pytest
from complexes import freudenthal
from savings import read, words

import lvlcyc
from lvlcyc.readers.fields import no_such_field

POINTS = np.indices((2, 2, 3)).reshape(3, -1).T / 7
CELLS = freudenthal((2, 2, 3), wrap=False)
TAGS = np.random.RandomState(0).permutation(12) * 150_000_000 + 3


def msh(version, order=None, parametric=False, repeated=False, size=8, views=()):
    """Return a file with two blocks of nodes, and a triangle before two blocks of tetrahedra."""

    def row(code, *values):
        code = code.replace("s", "Q" if size == 8 else "I")
        return struct.pack(order + code, *values) if order else words(values).encode() + b"\n"

    def section(name, *parts):
        body = b"".join(parts) + b"\n" * bool(order)
        return b"$%b\n%b$End%b\n" % (name.encode(), body, name.encode())

    def counts(blocks, items):
        if version < 4:
            return b"%d\n" % items
        return (
            row("ssss", blocks, items, 1, TAGS.max()) if version > 4 else row("ss", blocks, items)
        )

    nodes = [counts(2, 12)]
    for dimension, part in ((1, slice(5)), (2, slice(5, 12))):
        tags, uv = TAGS[part].tolist(), [0.5] * dimension * parametric
        pairs, doubles = list(zip(tags, POINTS[part].tolist(), strict=True)), "d" * len(uv)
        if version < 4:
            on = [dimension, 9] * parametric
            nodes += [row(f"iddd{len(on)}i{doubles}", t, *p, *on, *uv) for t, p in pairs]
        elif version == 4:
            nodes += [row("iiis", 9, dimension, int(parametric), len(tags))]
            nodes += [row(f"iddd{doubles}", t, *p, *uv) for t, p in pairs]
        else:
            nodes += [row("iiis", dimension, 9, int(parametric), len(tags))]
            nodes += [row("s", t) for t in tags] + [row(f"ddd{doubles}", *p, *uv) for _, p in pairs]

    def elements(*blocks):
        parts = [counts(len(blocks), sum(map(len, blocks)))]
        for block in blocks:
            type = {3: 2, 4: 4}[width := block.shape[1]]
            parts += [row("iiis", 3, 3, type, len(block))] if version >= 4 else []
            for k, cell in enumerate(TAGS[block].tolist()):
                labels = [1] * (2 + k // 4)  # partitions add labels to some elements
                if version >= 4:
                    parts.append(row(("i" if version == 4 else "s") * (1 + width), k + 1, *cell))
                else:
                    head = [type, 1, len(labels), k + 1] if order else [k + 1, type, len(labels)]
                    parts.append(row(f"{len(head + labels + cell)}i", *head, *labels, *cell))
        return section("Elements", *parts)

    header = b"%.1f %d %d\n" % (version, bool(order), size) + (row("i", 1) if order else b"")
    data = section("MeshFormat", header) + section("PartitionedEntities", b"1 2 3\n")
    data += section("ParametricNodes" if parametric and version < 4 else "Nodes", *nodes)
    first, second = (CELLS[:1, :3], CELLS[:7]), (CELLS[7:],)
    data += elements(*first) + elements(*second) if repeated else elements(*first, *second)
    for kind, name, step, vertices, values in views:
        head = f'1\n"{name}"\n1\n{step}.5\n3\n{step}\n1\n{len(vertices)}\n'.encode()
        rows = (row("id", TAGS[v], x) for v, x in zip(vertices, values, strict=True))
        data += section(kind, head, *rows)
    return data


LAYOUTS = [(version, order) for version in (2.2, 4.0, 4.1) for order in (None, "<", ">")]
VIEW = [("NodeData", "f", 0, range(12), np.arange(12.0))]
FILES = {f"{v}{'bin' if o else ''}.msh": msh(v, o, True, views=VIEW) for v, o in LAYOUTS}


@pytest.mark.parametrize("quirk", [{}, {"parametric": True}, {"repeated": True}, {"size": 4}])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts(layout, quirk, tmp_path):
    mesh = read(tmp_path / "a.msh", msh(*layout, **quirk))
    assert np.array_equal(mesh.points, POINTS) and np.array_equal(mesh.simplices, CELLS)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_data_goes_by_tag_step_and_partition(layout, tmp_path):
    views = [
        ("NodeData", "heat flux", 0, range(12), np.zeros(12)),
        ("NodeData", "heat flux", 1, [11, 3, 2], [1.1, 0.3, 0.2]),
        ("ElementData", "stress", 0, [0], [1.0]),
        ("NodeData", "heat flux", 1, [0], [7.0]),
    ]
    mesh = read(tmp_path / "a.msh", msh(*layout, views=views))
    expected = np.full(12, np.nan)
    expected[[0, 2, 3, 11]] = 7, 0.2, 0.3, 1.1
    assert list(mesh.fields) == ["heat flux"] and "2 time steps" in mesh.warnings[0]
    assert np.array_equal(mesh.fields["heat flux"], expected, equal_nan=True)
    assert "cell data" in str(no_such_field(mesh.fields, "stress"))


def test_a_mesh_that_is_written_again_for_each_step_is_read_once(tmp_path):
    mesh = read(tmp_path / "a.msh", msh(4.1) + msh(4.1, views=VIEW))
    assert np.array_equal(mesh.points, POINTS) and np.array_equal(mesh.simplices, CELLS)
    with pytest.raises(lvlcyc.LvlcycError, match="same tag"):
        read(tmp_path / "a.msh", msh(4.1) + msh(4.1).replace(b"0.0 ", b"0.5 "))


def test_a_missing_node_is_refused(tmp_path):
    with pytest.raises(lvlcyc.LvlcycError, match="node 3, which is missing"):
        read(tmp_path / "a.msh", msh(4.1).replace(b"\n3\n", b"\n4\n"))
