"""Seeded damage to files of every format gives a result or a clean error, and nothing else."""

import os
import random

import numpy as np
import pytest
from savings import FILES, POINTS, TRIANGLES
from test_volume_files import FIELD, WRITERS, saved

import lvlcyc

ROUNDS = int(os.environ.get("MUTATIONS", 60))
SCRAPS = [
    b"-",
    b"0",
    b" ",
    b"\n",
    b"nan",
    b"1e999",
    b"9" * 30,
    b"4000000000",
    b"\0",
    b"\xff",
    b"/",
    b"#",
    b",",
    b'"',
    b"\\\n",
]
SURFACES = [
    n for n in FILES if n.startswith(("plain", "mixed", "poly", "big", "bin", "str", "inter"))
]


def mutate(data, chance):
    for _ in range(chance.choice([1, 1, 3])):
        at = chance.randrange(min(len(data), chance.choice([300, 10**9])) + 1)
        span = chance.choice([1, 1, 2, 8, 100])
        data = chance.choice(
            [
                data[:at],
                data[:at] + data[at + span :],
                data[:at] + chance.choice(SCRAPS) + data[at + chance.randrange(2) :],
                data[:at] + chance.randbytes(span) + data[at + span :],
                data[: at + span] + data[at:],
            ]
        )
    return data


def survive(path, run, capsys):
    original, chance, refusals = path.read_bytes(), random.Random(path.name), 0
    capsys.readouterr()
    for _ in range(ROUNDS):
        path.write_bytes(mutate(original, chance))
        try:
            assert np.isfinite(run().levels).all()
        except lvlcyc.LvlcycError as error:
            assert path.name in str(error) or "vertex" in str(error)
            assert str(error).isprintable()
            refusals += 1
    assert refusals and capsys.readouterr() == ("", "")


@pytest.mark.parametrize("name", SURFACES)
def test_surfaces(name, tmp_path, capsys):
    (tmp_path / name).write_bytes(FILES[name])
    survive(tmp_path / name, lambda: lvlcyc.barcode(tmp_path / name, repair=True), capsys)


@pytest.mark.parametrize("name", WRITERS)
def test_volumes(name, tmp_path, capsys):
    survive(saved(name, tmp_path), lambda: lvlcyc.barcode(tmp_path / name), capsys)


@pytest.mark.parametrize("name", ["a.npy", "a.npz"])
def test_arrays(name, tmp_path, capsys):
    np.save(tmp_path / "a.npy", FIELD)
    np.savez_compressed(tmp_path / "a.npz", points=POINTS, simplices=TRIANGLES)
    survive(tmp_path / name, lambda: lvlcyc.barcode(tmp_path / name), capsys)


@pytest.mark.parametrize("row", ["{z}", "{k},{z}", '{k};"{z}"'])
def test_values(row, tmp_path, capsys):
    path = tmp_path / "values.csv"
    path.write_text(
        "height\n" + "".join(row.format(k=k, z=z) + "\n" for k, z in enumerate(POINTS[:, 2]))
    )
    survive(path, lambda: lvlcyc.barcode((POINTS, TRIANGLES), values=path), capsys)
