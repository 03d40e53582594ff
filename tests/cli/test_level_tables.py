"""`fit`, `summary`, `predict` and the report with any number of levels, labels and units."""

import io
import shutil
from pathlib import Path

import h5py
import numpy as np
import pandas as pd
import pytest
from support.program import Program

FIXTURES = Path(__file__).parent / "fixtures"
OFFSETS = {"steel": 0.0, "=alu": 2.0, "Ti, aged": -1.0}
UNITS = "[mm],[-],[-],[mm],[N]"


def truth(rows):
    return (
        np.sin(3 * rows["x"])
        + rows["metal"].map(OFFSETS)
        + 0.1 * rows["fins"]
        + 0.2 * rows["fillet"]
    )


def draw(count, seed):
    random = np.random.default_rng(seed)
    return pd.DataFrame(
        {
            "x": random.random(count),
            "metal": random.choice(list(OFFSETS), count),
            "fins": random.integers(2, 9, count),
            "fillet": random.random(count),
        }
    )


@pytest.fixture(scope="module")
def fitted(tmp_path_factory):
    """The cheapest level is noise, and has no fillet."""
    bifid = Program(tmp_path_factory.mktemp("levels"))
    noise, medium, fine = draw(30, 1), draw(45, 2), draw(10, 3)
    noise["y"] = np.random.default_rng(4).normal(size=30)
    noise.drop(columns="fillet").to_csv(bifid.folder / "noise.csv", index=False)
    medium.assign(y=0.8 * truth(medium) + 1).to_csv(bifid.folder / "medium.csv", index=False)
    header, rows = fine.assign(y=truth(fine)).to_csv(index=False).split("\n", 1)
    (bifid.folder / "fine.csv").write_text(f"{header}\n{UNITS}\n{rows}")
    tables = ["--low", "noise.csv", "--low", "medium.csv", "--high", "fine.csv"]
    printed = bifid(
        "fit", *tables, "--inputs", "x,metal,fins,fillet", "--outputs", "y", "-o", "m.h5"
    )
    return bifid, printed.stdout


def test_the_summary_tells_what_each_level_was_worth(fitted):
    bifid, printed = fitted
    assert bifid("summary", "m.h5").stdout.startswith(printed.partition("Next:")[0])
    lines = {line.split()[0]: line for line in printed.splitlines() if line}
    assert "30 + 45 low- and 10 high-fidelity rows" in printed
    assert "noise.csv" in lines["low"] and "helped" not in lines["low"]
    assert "helped, by a factor" in lines["low2"]
    assert " N " in lines["y"] and "whole numbers" in lines["fins"]
    assert lines["fillet"].split() == ["fillet", "mm", "low"]
    scores = pd.read_csv(io.StringIO(bifid("summary", "m.h5", "--csv").stdout)).iloc[0]
    assert scores["error_without_low2"] > 2 * scores["error_without_low"]


def test_predictions_keep_the_labels(fitted):
    bifid, _ = fitted
    points = draw(30, 5)
    points[["fillet", "metal", "x", "fins"]].to_csv(bifid.folder / "points.csv", index=False)
    bifid("predict", "m.h5", "points.csv", "-o", "out.csv")
    out = pd.read_csv(bifid.folder / "out.csv")
    assert list(out["metal"]) == list(points["metal"].replace("=alu", "'=alu"))
    assert list(out["y"]) == pytest.approx(list(truth(points)), abs=0.1)
    bifid("predict", "m.h5", "out.csv", "-o", "again.csv")
    assert (bifid.folder / "again.csv").read_text() == (bifid.folder / "out.csv").read_text()

    (bifid.folder / "odd.csv").write_text("x,metal,fins,fillet\n.5,steel,2.5,.5\n")
    warned = bifid("predict", "m.h5", "odd.csv", "-o", "odd-out.csv").stderr
    assert "fins = 2.5" in warned and "whole number" in warned
    (bifid.folder / "new.csv").write_text("x,metal,fins,fillet\n.5,steel,2,.5\n.5,gold,2,.5\n")
    refused = bifid("predict", "m.h5", "new.csv", "-o", "none.csv", status=2).stderr
    assert "line 3" in refused and all(label in refused for label in OFFSETS)
    assert not (bifid.folder / "none.csv").exists()


def test_one_fidelity_is_enough_and_nine_are_too_many(bifid):
    (bifid.folder / "t.csv").write_text("x,y\n0,1\n1,3\n2,5\n3,7\n4.5,10\n")
    fit = [
        "fit",
        "--high",
        "t.csv",
        "--outputs",
        "y",
        "--method",
        "linear",
        "--force",
        "-o",
        "m.h5",
    ]
    assert "5 rows of one fidelity" in bifid(*fit).stdout
    bifid(*fit, *["--low", "t.csv"] * 7)
    assert "more than 7 times" in bifid(*fit, *["--low", "t.csv"] * 8, status=2).stderr


def test_an_input_that_only_the_cheap_level_has_is_not_asked_for(bifid):
    rows = [(k / 10, k * 7 % 5 + 0.5) for k in range(11)]
    (bifid.folder / "low.csv").write_text(
        "x,cells,y\n" + "".join(f"{x},{c},{x + c}\n" for x, c in rows)
    )
    (bifid.folder / "high.csv").write_text(
        "x,y\n" + "".join(f"{x},{2 * x}\n" for x, _ in rows[::2])
    )
    tables = ["--low", "low.csv", "--high", "high.csv"]
    bifid("fit", *tables, "--inputs", "x,cells", "--outputs", "y", "-o", "m.h5")
    bifid("predict", "m.h5", "high.csv", "-o", "out.csv")
    out = pd.read_csv(bifid.folder / "out.csv")
    assert list(out.columns) == ["x", "y", "y_std", "y_lower", "y_upper"]
    assert list(out["y"]) == pytest.approx(list(2 * out["x"]), abs=0.01)


def test_version_2_still_opens_and_predicts_the_same(bifid):
    bifid("predict", FIXTURES / "model-v2.h5", FIXTURES / "model-v2.csv", "-o", "out.csv")
    now, then = pd.read_csv(bifid.folder / "out.csv"), pd.read_csv(FIXTURES / "model-v2.csv")
    pd.testing.assert_frame_equal(now, then, rtol=1e-5, atol=1e-5)
    printed = bifid("summary", FIXTURES / "model-v2.h5").stdout
    assert all(part in printed for part in ("low2", "u is the field", '"steel"', " Pa"))


def overwrite(path, value):
    def change(file):
        file[path][0] = value

    return change


def reshape(path):
    def change(file):
        fewer = file[path][1:]
        del file[path]
        file[path] = fewer

    return change


DAMAGE = {
    "a label": overwrite("labels/1", "gold"),
    "a kind": overwrite("input_kind", "complex"),
    "a lacked input": overwrite("data/low/lacks", 99),
    "a level": overwrite("level", "low2"),
    "a shape": overwrite("fields/0/shapes", 7.0),
    "a run": overwrite("data/low/fields/0/values", 7.0),
    "a scalar": overwrite("scalar", "z"),
    "fewer nodes": reshape("fields/0/offset"),
    "fewer errors": reshape("validation/error"),
    "fewer coordinates": reshape("data/high/fields/0/coordinates"),
    "no field": lambda file: file.pop("fields/0"),
}


@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_model_is_refused(bifid, damage):
    shutil.copy(FIXTURES / "model-v2.h5", bifid.folder / "m.h5")
    with h5py.File(bifid.folder / "m.h5", "r+") as file:
        DAMAGE[damage](file)
    refused = bifid("summary", "m.h5", status=2).stderr
    assert "m.h5" in refused and "damaged" in refused
