"""`--values` takes what spreadsheets save, and never guesses."""

import numpy as np
import pytest
from conftest import summary
from savings import FILES, POINTS, RESAVINGS, TRIANGLES

import lvlcyc

VALUES = np.round(np.random.RandomState(0).normal(scale=900, size=48), 2)
EXPECTED = summary(lvlcyc.barcode((POINTS, TRIANGLES), values=VALUES))


def column(row, head="", values=VALUES):
    cells = (
        row.format(k=k, j=k + 1, v=v, c=str(v).replace(".", ",")) for k, v in enumerate(values)
    )
    return head + "\n".join(cells) + "\n"


LAYOUTS = {
    "header": column("{v}", "height (m)\n"),
    "title": column("{v},", "Survey 2024,\n,\nheight,\n"),
    "sodium": column("{v}", "Na\n"),
    "comments": column("{v}", "# made by hand\n"),
    "quoted": column('"{v}"', '"value"\n'),
    "decimal commas": column("{c}", "H\xf6he\n"),
    "quoted commas": column('"{c}"'),
    "thousands": column('"{v:,.2f}"'),
    "numbered": column("{k},{v}", "vertex,value\n"),
    "number last": column("{v},{k}.0", "value,vertex\n"),
    "labelled": column("p{k},{v},checked", "name,value,state\n"),
    "pandas": column("{k},{v}", ",0\n"),
    "semicolons": column("{j};{c}", "sep=;\nNr;Wert\n"),
    "tabs": column("{k}\t{c}"),
    "exponents": column("{v:.10E}"),
    "typographic minus": column("{v}").replace("-", "\u2212"),
    "one row": ",".join(map(str, VALUES)),
    "one row of words": " ".join(map(str, VALUES)),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts_in_every_saving(layout, tmp_path):
    for how, save in RESAVINGS.items():
        (tmp_path / "v.csv").write_bytes(save(LAYOUTS[layout]))
        report = lvlcyc.barcode((POINTS, TRIANGLES), values=tmp_path / "v.csv")
        assert summary(report) == EXPECTED, how


REFUSALS = {
    "47 values, but the mesh has 48": column("{v}", values=VALUES[1:]),
    "which of 2 columns": column("{v},{v}"),
    "decimals or thousands": column("{j}1,234").replace("11,", "7,"),
    "a row number and a value": column("{k},{j}"),
    "also has decimal points": column('"{c}"', "1.5\n", VALUES[1:]),
    "#N/A": column("{v}", values=[*VALUES[:9], "#N/A", *VALUES[10:]]),
    "vertex 47 is nan": column("{v}", values=[*VALUES[1:], "NaN"]),
    "missing: there is 'n/a' before": column("{v}", values=["n/a", *VALUES[1:]]),
    "missing: there is 'N/A' before": column("{k},{v}", "id,v\n", ["N/A", *VALUES[1:]]),
    "missing: there is 'N/A' as value 2": column("{v}", values=[1, "N/A", *VALUES[2:]]),
    "missing: there is 'NA' on the last": column("{v}", values=[*VALUES[1:], "NA"]),
    "after the heading 'height'": column("{v}", "height\n", VALUES[1:]),
    "no column of values": column("{k},", "vertex,value\n"),
    "constant": column("2"),
}


@pytest.mark.parametrize("cause", REFUSALS)
def test_refusals(cause, cli, tmp_path):
    (tmp_path / "m.obj").write_bytes(FILES["plain.obj"])
    (tmp_path / "v.csv").write_text(REFUSALS[cause])
    assert cli("barcode", "m.obj", "--values", "v.csv").refuses(cause)


@pytest.mark.parametrize("unit", [" m", "mm", "%", " \u20ac"])
def test_a_unit_after_a_decimal_comma_does_not_cut_off_the_decimals(unit, tmp_path):
    (tmp_path / "v.csv").write_text(column("{c}" + unit), encoding="utf-8")
    with pytest.raises(lvlcyc.LvlcycError, match="without units"):
        lvlcyc.barcode((POINTS, TRIANGLES), values=tmp_path / "v.csv")


def test_npy(tmp_path):
    np.save(tmp_path / "v.npy", VALUES[:, None])
    assert summary(lvlcyc.barcode((POINTS, TRIANGLES), values=tmp_path / "v.npy")) == EXPECTED
    with pytest.raises(lvlcyc.LvlcycError, match="shape"):
        lvlcyc.barcode((POINTS, TRIANGLES), values=VALUES.reshape(16, 3))
