"""Events, labels, correlations and units, from the tables to the summary, the file and Python."""

import io
import shutil
from pathlib import Path

import bifid_report
import h5py
import numpy as np
import pandas as pd
import pytest
from bifid_report import figures
from bifid_report.report.propagation import describe_propagation
from matplotlib.figure import Figure
from scipy.stats import norm
from support.program import Program

FIXTURE = Path(__file__).parent / "fixtures" / "uq-v2.h5"
OFFSETS = {"steel": 0, "alu": 2, "brass": 1}
LAWS = """a = normal(mean=10, std=1)
b = normal(0, 2)
metal = choice(steel: 0.25, alu: 0.75)
"""
EVENTS = ["--event", "tip > 24", "--event", "tip < 6 or gap >= 17", "--event=gap < 22"]


def write_level(path, rows, metals, bias):
    """tip = a + b + the metal's offset, and gap = a - b, with a row of units."""
    random = np.random.default_rng(0)
    a, b = random.normal([10, 0], [1, 2], (rows, 2)).T
    metal = np.resize(metals, rows)
    tip = a + b + [OFFSETS[name] for name in metal] + bias * a
    table = pd.DataFrame({"a": a, "b": b, "metal": metal, "tip": tip, "gap": a - b + bias})
    header, body = table.to_csv(index=False).split("\n", 1)
    path.write_text(f"{header}\n[kN],[kN],,[mm],[mm]\n{body}")


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    folder = tmp_path_factory.mktemp("events")
    write_level(folder / "low.csv", 60, ["steel", "alu"] * 20 + ["brass"] * 20, 0.2)
    write_level(folder / "middle.csv", 40, ["steel", "alu"], 0.1)
    write_level(folder / "high.csv", 16, ["steel", "alu"], 0)
    tables = ["--low", "low.csv", "--low", "middle.csv", "--high", "high.csv"]
    names = ["--inputs", "a,b,metal", "--outputs", "tip,gap"]
    Program(folder)("fit", *tables, *names, "--method", "linear", "-o", "model.h5")
    return folder / "model.h5"


def propagate(bifid, model, laws, *options, status=0):
    (bifid.folder / "laws.ini").write_text(laws)
    source = ["--distributions", "laws.ini", "-n", 16384]
    return bifid("propagate", model, *source, *options, "-o", "uq.h5", "--force", status=status)


def tip_above(threshold, variance):
    return norm.sf(threshold, [10, 12], np.sqrt(variance)) @ [0.25, 0.75]


def test_events_and_shapley_effects_under_a_correlation(bifid, model):
    printed = propagate(bifid, model, LAWS + "correlation(a, b) = 0.25\n", *EVENTS)
    uq = bifid_report.load(bifid.folder / "uq.h5")
    below, above = 1 - tip_above(6, 6), norm.sf(17, 10, 2)
    assert uq.events.estimate[0] == pytest.approx(tip_above(24, 6), rel=0.1)
    assert uq.events.estimate[1] == pytest.approx(below + above, rel=0.05)
    assert 1 - uq.events.estimate[2] == pytest.approx(norm.sf(6), rel=0.1)
    # Known first, a explains 2.25 of the variance of 6.75, and known last 0.9375.
    effects = np.array([1.59375, 4.40625, 0.75]) / 6.75
    np.testing.assert_allclose(uq.shapley.query("output == 'tip'").estimate, effects, atol=0.03)
    assert uq.sobol.empty and "Sobol first" not in printed.stdout
    assert "event tip > 24: " in printed.stderr and uq.events.extrapolated[0] > 0.5
    assert "uq.h5: " + bifid("summary", "uq.h5").stdout == printed.stdout
    for part in ["tip [mm]", "kN", "correlation(a, b) = 0.25", "alu: 0.75", "Shapley metal"]:
        assert part in printed.stdout


def test_an_event_depends_on_neither_the_threads_nor_the_other_events(bifid, model):
    found = []
    for options in [EVENTS, [*EVENTS[:2], "--outputs", "gap", "--run.threads", 2]]:
        propagate(bifid, model, LAWS, *options)
        with h5py.File(bifid.folder / "uq.h5") as file:
            found.append([file["events/probability"][0], *file["events/probability_interval"][0]])
            np.testing.assert_allclose(
                file["sobol/total"][0], np.array([1, 4, 0.75]) / 5.75, atol=0.02
            )
    assert found[0] == found[1]


def test_a_table_of_samples_with_labels(bifid, model):
    samples = pd.DataFrame({"metal": ["alu", "steel", "steel", "steel"] * 25, "a": 10, "b": 0})
    samples.to_csv(bifid.folder / "samples.csv", index=False)
    bifid("propagate", model, "--samples", "samples.csv", "--event", "tip > 11", "-o", "uq.h5")
    events = bifid_report.load(bifid.folder / "uq.h5").events
    assert events.estimate[0] == pytest.approx(0.25) and events.method[0] == "table"


def test_a_label_of_a_lower_level_is_extrapolation(bifid, model):
    laws = "a = 10\nb = uniform(-1, 1)\nmetal = choice(steel: 0.7, brass: 0.3)\n"
    assert "no high-fidelity run has brass" in propagate(bifid, model, laws).stderr
    shares = bifid_report.load(bifid.folder / "uq.h5").shares
    assert shares.extrapolated[0] == pytest.approx(0.3, abs=0.01)


def test_the_check_uses_all_levels(bifid):
    x = np.random.default_rng(1).random((400, 2))
    for name, rows, y in [("one", 400, x[:, 0]), ("two", 400, x[:, 1]), ("high", 12, x.sum(1))]:
        table = pd.DataFrame({"a": x[:, 0], "b": x[:, 1], "y": y})
        table[:rows].to_csv(bifid.folder / f"{name}.csv", index=False)
    tables = ["--low", "one.csv", "--low", "two.csv", "--high", "high.csv", "--outputs", "y"]
    bifid("fit", *tables, "--method", "linear", "-o", "model.h5")
    printed = propagate(bifid, "model.h5", "a = uniform(0, 1)\nb = uniform(0, 1)\n").stdout
    check = bifid_report.load(bifid.folder / "uq.h5").multifidelity
    assert check.estimate[0] == pytest.approx(x.sum(1).mean())
    assert "from 12 pairs and 3 levels" in printed and "agrees" in printed


@pytest.mark.parametrize(
    ("laws", "event", "message"),
    [
        (LAWS.replace("alu", "tin"), "tip > 1", 'line 3, input metal: no run has "tin"'),
        (LAWS + "correlation(a, c) = 0.5\n", "tip > 1", 'line 4: "c" is none'),
        (LAWS + "correlation(a, b) = 1.5\n", "tip > 1", "correlation(a, b) = 1.5 must lie"),
        (LAWS, "tipp > 1", 'did you mean "tip"'),
        (LAWS, " ", "--event is empty"),
    ],
)
def test_bad_laws_and_events_are_named(bifid, model, laws, event, message):
    assert message in propagate(bifid, model, laws, "--event", event, status=2).stderr
    assert not (bifid.folder / "uq.h5").exists()


def test_a_file_of_version_2_opens_whole(bifid):
    uq = bifid_report.load(FIXTURE)
    csv = io.StringIO(bifid("summary", FIXTURE, "--csv").stdout)
    lines = pd.read_csv(csv, index_col="statistic", float_precision="round_trip")
    for _, event in uq.events.iterrows():
        columns = ["estimate", "lower", "upper", "extrapolated"]
        assert list(lines.loc[f"P({event['event']})", columns]) == list(event[columns])
    assert list(lines.loc["Shapley b", "upper"]) == list(uq.shapley.query("input == 'b'").upper)
    assert list(lines.loc["std", "unit"]) == ["mm", "mm"]
    assert uq.correlations.values.tolist() == [["a", "b", 0.25]]
    report = describe_propagation(uq)
    assert "Shapley effect" in report.answer.result
    assert "probability of tip > 24 is" in report.answer.result
    density, shapley, events = Figure().subplots(3)
    figures.density(density, uq, "tip")
    figures.shapley_bars(shapley, uq, "tip")
    figures.event_intervals(events, uq)
    assert (density.get_xlabel(), density.get_ylabel()[-6:]) == ("tip [mm]", "[1/mm]")
    assert [label.get_text() for label in shapley.get_yticklabels()] == ["b", "a", "metal"]
    assert list(events.lines[0].get_xdata()) == list(uq.events.estimate)


def test_damaged_events_are_refused(bifid, tmp_path):
    with h5py.File(shutil.copy(FIXTURE, tmp_path), "r+") as file:
        del file["events/probability"]
        file["events/probability"] = [1.0]
    assert "damaged" in bifid("summary", FIXTURE.name, status=2).stderr


def test_only_what_release_1_lacked_raises_the_version(bifid):
    (bifid.folder / "runs.csv").write_text("a,y\n0,1\n1,3\n2,5\n3,7\n")
    (bifid.folder / "a.ini").write_text("a = uniform(0, 3)\n")
    bifid("fit", "--high", "runs.csv", "--outputs", "y", "--method", "linear", "-o", "line.h5")
    for version, options in ((1, []), (2, ["--event", "y > 6"])):
        bifid("propagate", "line.h5", "--distributions", "a.ini", *options, "-o", f"{version}.h5")
        with h5py.File(bifid.folder / f"{version}.h5") as uq:
            assert uq.attrs["format_version"] == version
