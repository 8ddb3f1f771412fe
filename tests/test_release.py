"""What a release printed and accepted still holds. The files in frozen/ are never made again."""

import csv
import io
import json
from collections import Counter

import numpy as np
import pytest
from conftest import ROOT, TORUS

import lvlcyc
from lvlcyc.cli import lvlcyc as group

RELEASE = ROOT / "tests/frozen/release_0.1.0"
COMMANDS = json.loads((RELEASE / "commands.json").read_text())
INTERFACE = json.loads((RELEASE / "interface.json").read_text())


def assert_holds(now, then):
    """Keys and notes may be added, and equally light cycles may differ."""
    if isinstance(then, dict):
        for key, value in then.items():
            if key == "warnings":
                assert set(value) <= set(now[key])
            elif key in ("simplices", "points") and isinstance(value, list):
                assert np.shape(now[key])[1:] == np.shape(value)[1:]
            else:
                assert_holds(now[key], value)
    elif isinstance(then, list):
        for pair in zip(now, then, strict=True):
            assert_holds(*pair)
    else:
        assert type(now) is type(then)
        assert now == (pytest.approx(then, rel=1e-12) if isinstance(then, float) else then)


def cells(rows):
    def typed(cell):
        try:
            return json.loads(cell)
        except ValueError:
            return cell

    return [[typed(cell) for cell in row] for row in rows]


def edges(text):
    lengths = Counter()
    for interval, cycle, _, _, *ends in np.loadtxt(io.StringIO(text)):
        lengths[interval, cycle] += np.linalg.norm(np.subtract(ends[:3], ends[3:]))
    comments = [line for line in text.splitlines() if line[0] == "#"]
    return [comments, [[*key, length] for key, length in lengths.items()]]


PARSERS = {
    "json": lambda text: [json.loads(line) for line in text.splitlines()],
    "csv": lambda text: cells(csv.reader(text.splitlines())),
    "pers": lambda text: cells(map(str.split, text.splitlines())),
    "edges": edges,
}


@pytest.mark.parametrize("name", COMMANDS)
def test_todays_output_holds_every_key_and_value(name, cli, monkeypatch):
    monkeypatch.chdir(ROOT)
    parse = PARSERS[name.split(".")[1]]
    assert_holds(parse(cli(*COMMANDS[name].split()).out), parse((RELEASE / name).read_text()))


def test_every_flag_and_choice_remains():
    for command, flags in INTERFACE["flags"].items():
        today = {name: p for p in group.commands[command].params for name in p.opts}
        for name, choices in flags.items():
            assert set(choices) <= set(getattr(today[name].type, "choices", ()))


@pytest.mark.parametrize("name", INTERFACE["keywords"])
def test_every_keyword_remains_with_its_default(name, tmp_path):
    values = INTERFACE["defaults"] | {"mesh": TORUS, "output": tmp_path / "a.ply"}
    keywords = {keyword: values[keyword] for keyword in INTERFACE["keywords"][name]}
    assert getattr(lvlcyc, name)(**keywords).options == {"axis": "z"}


def test_every_name_and_member_remains():
    assert set(INTERFACE["names"]) <= set(lvlcyc.__all__)
    report = lvlcyc.cycles(TORUS)
    for result in (report, report.intervals[0], report.intervals[0].cycles[0]):
        assert set(INTERFACE["members"][type(result).__name__]) <= set(dir(result))
