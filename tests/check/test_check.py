"""`check`: what passes, what fails, and the baseline files."""

import json
import os
import shutil
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from conftest import ROOT

from sample_meshes import shapes
from sample_meshes.generate import as_text

CHECK = "check", "data", "--baseline", "base"
MESH, BASELINE = Path("data/a.obj"), Path("base/data/a.obj.json")


def torus(thinner=0.0, width=0.4):
    return shapes.torus(
        32, 12, lambda u, v: 0.7 * (1 - thinner * np.exp(-(((u - 3) / width) ** 2)))
    )


def save(points, triangles, path=MESH):
    Path(path).parent.mkdir(exist_ok=True, parents=True)
    Path(path).write_text(as_text(".obj", points, triangles))


def renumbered(points, triangles):
    old = np.random.RandomState(0).permutation(len(points))
    return points[old], np.argsort(old)[triangles][::-1]


@pytest.fixture
def recorded(cli):
    save(*torus())
    assert cli(*CHECK, "--update").code == 0
    return cli


@pytest.mark.parametrize("function", [[], ["--between", "3,200"], ["--distance-from", "7"]])
def test_a_renumbered_mesh_passes_at_tolerance_zero(function, cli):
    save(*torus())
    cli(*CHECK, "--update", *function)
    save(*renumbered(*torus()))
    assert cli(*CHECK, "--tolerance", "0").code == 0


@pytest.mark.parametrize("options", [[], ["--min-persistence", "0.3%"], ["--top", "1"]])
def test_noise_below_the_tolerance_passes_although_it_adds_intervals(options, cli):
    points, triangles = shapes.torus(60, 30)
    noise = np.random.RandomState(0).uniform(-0.04, 0.04, (2, *points.shape))
    counts = set()
    for before, after in ((points, points + noise[0]), (points + noise[1], points)):
        save(before, triangles)
        cli(*CHECK, "--update", *options)
        save(after, triangles)
        assert cli(*CHECK).code == 0
        counts.add(len(cli("barcode", MESH, "--format", "json").reports[0]["intervals"]))
    assert len(counts) == 2


def test_noise_that_reorders_equal_holes_passes(cli):
    points, triangles = shapes.perforated_slab(4, 1, cell=5)
    save(points, triangles)
    cli(*CHECK, "--update", "--tolerance", "0.01")
    for seed in range(3):
        save(points + np.random.RandomState(seed).uniform(-0.005, 0.005, points.shape), triangles)
        assert cli(*CHECK, "--tolerance", "0.01").code == 0


def sphere():
    u, v = np.meshgrid(np.linspace(0.2, 2.9, 12), np.arange(12) * np.pi / 6, indexing="ij")
    rings = 2.7 * np.stack([np.sin(u) * np.cos(v), np.sin(u) * np.sin(v), np.cos(u)], axis=-1)
    return shapes.capped(rings, [0, 0, 2.7], [0, 0, -2.7])


@pytest.mark.parametrize(
    ("mesh", "words"),
    [
        ((torus()[0], torus()[1][1:]), ["interval lost", "open-open"]),
        (sphere(), ["interval lost", "closed-closed", "Betti number b1"]),
        (torus(0.3), ["lighter cycle"]),
        (torus(-0.4, 0.6), ["heavier cycle"]),
        ((torus()[0] + [0, 0, 0.1], torus()[1]), ["interval moved"]),
    ],
)
def test_a_real_change_fails_with_a_table(mesh, words, recorded):
    save(*mesh)
    result = recorded(*CHECK)
    assert result.code == 1 and all(word in result.out for word in words), result.out


def test_one_thinner_twin_of_two_fails(cli):
    def twins(thinner):
        (a, triangles), (b, _) = torus(), torus(thinner)
        return np.vstack([a, b + np.array([0, 3, 0])]), np.vstack([triangles, triangles + len(a)])

    save(*twins(0))
    cli(*CHECK, "--update")
    save(*twins(0.35))
    assert cli(*CHECK).code == 1


def test_the_tolerances_can_be_widened(recorded):
    save(torus(0.3)[0] + [0, 0, 0.1], torus()[1])
    assert recorded(*CHECK, "--tolerance", "0.11", "--weight-tolerance", "50%").code == 0


def test_missing_baselines_and_departed_meshes_fail_until_updated(recorded):
    save(*torus(), "data/b.obj")
    MESH.unlink()
    result = recorded(*CHECK)
    assert result.code == 1 and "no baseline" in result.out and "is gone" in result.out
    assert "removed data/a.obj" in recorded(*CHECK, "--update").out
    assert recorded(*CHECK).code == 0 and not BASELINE.exists()
    os.unlink("data/b.obj")
    assert recorded(*CHECK).code == 1
    assert recorded(*CHECK, "--update").code == 2 and Path("base/data/b.obj.json").exists()


def test_baselines_survive_a_move_and_equal_names_do_not_collide(cli, monkeypatch):
    save(*torus(), "old/one/a.obj")
    save(*sphere(), "old/tests/_up/one/a.obj")
    np.savetxt("old/v.txt", torus()[0][:, 0])
    cli("check", "old/one", "--baseline", "old/tests/base", "--update", "--values", "old/v.txt")
    cli("check", "old/tests/_up", "--baseline", "old/tests/base", "--update")
    shutil.move("old", "new")
    monkeypatch.chdir("new/one")
    result = cli("check", "..", "--baseline", "../tests/base")
    assert (result.code, result.out.count("ok ")) == (0, 2)
    os.unlink("a.obj")
    assert "is gone" in cli("check", "..", "--baseline", "../tests/base").out


def test_update_keeps_the_options_unless_new_ones_are_given(recorded):
    recorded(*CHECK, "--update", "--axis", "x")
    before = BASELINE.read_text()
    recorded(*CHECK, "--update")
    assert BASELINE.read_text() == before and json.loads(before)["options"] == {"axis": "x"}
    assert "own options" in recorded(*CHECK, "--axis", "y").err


@pytest.mark.parametrize(
    "damage",
    [
        lambda text: text[:200],
        lambda text: "[]",
        lambda text: text.replace('"birth"', '"born"'),
        lambda text: text.replace('"axis": "z"', '"axis": 3'),
        lambda text: text.replace('"weight": ', '"weight": NaN, "was": '),
        lambda text: text.replace("open-open", "ajar"),
    ],
)
def test_a_damaged_baseline_exits_2(damage, recorded):
    BASELINE.write_text(damage(BASELINE.read_text()))
    result = recorded(*CHECK)
    assert result.code == 2 and "a.obj.json: the baseline is damaged" in result.err
    assert recorded(*CHECK, "--update").code == recorded(*CHECK).code == 0


def test_a_newer_schema_exits_2_and_is_not_overwritten(recorded):
    BASELINE.write_text('{"schema": 99}')
    assert recorded(*CHECK).code == 2 and "upgrade" in recorded(*CHECK, "--update").err
    assert BASELINE.read_text() == '{"schema": 99}'


def test_junit(recorded):
    save(*torus(), 'data/<new> & "odd".obj')
    Path("data/bad.obj").write_text("v")
    Path("base/data/bad.obj.json").write_bytes(BASELINE.read_bytes())
    assert recorded(*CHECK, "--junit", "report.xml").code == 2
    suite = ElementTree.parse("report.xml").find("testsuite")
    assert [suite.get(count) for count in ("tests", "failures", "errors")] == ["3", "1", "1"]
    assert suite.find("testcase[failure]").get("name") == 'data/<new> & "odd".obj'


def test_a_baseline_of_schema_1_still_opens(cli):
    """The file is frozen: users keep baselines like it, so never record it again."""
    save(*torus())
    BASELINE.parent.mkdir(parents=True)
    shutil.copy(ROOT / "tests/frozen/baseline_schema_1.json", BASELINE)
    assert cli(*CHECK).code == 0
    save(*torus(0.4))
    assert cli(*CHECK).code == 1
