"""`bifid sample` on the beam: designs, given points and bad usage."""

import csv

import pytest
from support.program import EXPERIMENTS

BEAM = ("sample", "beam", "--fidelity", "low")


def read(path):
    with path.open() as file:
        return list(csv.DictReader(file))


def test_writes_inputs_then_outputs_and_nothing_else(bifid):
    bifid(*BEAM, "-n", 20, "--inputs.q=uniform(1, 2)", "-o", "low.csv")
    rows = read(bifid.folder / "low.csv")
    assert list(rows[0]) == ["q", "E1", "E2", "E3", "tip"]
    assert len({row["tip"] for row in rows}) == 20
    assert all(1 < float(row["q"]) < 2 for row in rows)
    assert [path.name for path in bifid.folder.iterdir()] == ["low.csv"]

    assert "--force" in bifid(*BEAM, "-n", 30, "-o", "low.csv", status=2).stderr
    assert read(bifid.folder / "low.csv") == rows
    bifid(*BEAM, "-n", 20, "--inputs.q=uniform(1, 2)", "--seed", 1, "-o", "low.csv", "--force")
    assert read(bifid.folder / "low.csv") != rows


def test_takes_the_experiment_file_of_a_study(bifid):
    bifid("sample", EXPERIMENTS / "beam.ini", "--fidelity", "low", "-n", 3, "-o", "low.csv")
    assert len(read(bifid.folder / "low.csv")) == 3


@pytest.mark.parametrize("design", ["random", "lhs", "sobol"])
@pytest.mark.parametrize("nested", [True, False])
def test_fidelities_share_points_only_when_nested(bifid, design, nested):
    keys = (f"--sample.design={design}", f"--sample.nested={nested}", "--sample.high=2")
    bifid(*BEAM, "-n", 8, *keys, "-o", "low.csv")
    bifid("sample", "beam", "--fidelity", "high", "-n", 2, *keys, "-o", "high.csv")
    low, high = ([row["E1"] for row in read(bifid.folder / f"{f}.csv")] for f in ("low", "high"))
    assert low[:2] == high if nested else not set(low) & set(high)


def test_given_points_are_matched_by_name(bifid):
    (bifid.folder / "points.csv").write_text(
        "note,E3,E2,E1,q\nfirst,1e4,1e6,1e6,10\ndoubled,1e4,1e6,1e6,20\n"
    )
    bifid(*BEAM, "--at", "points.csv", "-o", "low.csv")
    first, doubled = read(bifid.folder / "low.csv")
    assert float(first["E3"]) == 1e4
    assert float(doubled["tip"]) == pytest.approx(2 * float(first["tip"]), rel=1e-14)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("sample", "bean", "--fidelity", "low", "-n", 1), 'did you mean "beam"'),
        (("sample", "beam", "--fidelity", "medium", "-n", 1), "low or high"),
        (BEAM, "either -n N or --at"),
        ((*BEAM, "-n", 0), "whole number"),
        ((*BEAM, "-n", 1, "--inputs.E4=uniform(1, 2)"), "q, E1, E2, E3"),
        ((*BEAM, "--at", "gap.csv"), '"E1"'),
        ((*BEAM, "--at", "absent.csv"), "absent.csv"),
    ],
)
def test_bad_usage_gets_one_line(bifid, arguments, message):
    (bifid.folder / "gap.csv").write_text("q,E1,E2,E3\n10,1e6,1e6,1e4\n10,nan,1e6,1e4\n")
    (line,) = bifid(*arguments, "-o", "out.csv", status=2).stderr.splitlines()
    assert message in line
    assert [path.name for path in bifid.folder.iterdir()] == ["gap.csv"]
