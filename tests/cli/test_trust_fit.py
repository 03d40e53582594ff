"""Each test is a kind of data on which a fit could be confidently wrong. The truth is a formula."""

import itertools

import h5py
import numpy as np
import pandas as pd
import pytest
from support.known_outputs import fit, predict, propagate, table


def wavy(x):
    return 2 + np.sin(5 * x[:, 0]) * x[:, 1] + np.cos(4 * x[:, 2]) + np.sin(6 * x[:, 1] * x[:, 2])


def coarse_wavy(x):
    return 2 + np.sin(5 * x[:, 0]) * x[:, 1] + 0.6 * np.cos(4 * x[:, 2])


def smooth(x):
    return 5 + x[:, 0] ** 2 + np.sin(2 * x[:, 1]) + x[:, 0] * x[:, 2]


def points(count, inputs=3, seed=0):
    return np.random.default_rng(seed).random((count, inputs))


def claims(bifid):
    with h5py.File(bifid.folder / "model.h5") as file:
        scores = {name: item[0] for name, item in file["validation"].items() if item.ndim == 1}
        return scores | {name: file[name].asstr()[0] for name in ("verdict", "warnings")}


def judged(bifid, x, truth):
    """The true error, normalised as bifid's is, and the true coverage."""
    band, _ = predict(bifid, x)
    error = np.linalg.norm(band.y - truth) / np.linalg.norm(truth)
    return error, np.mean((band.y_lower <= truth) & (truth <= band.y_upper))


@pytest.mark.parametrize("method", ["auto", "gp"])
@pytest.mark.parametrize(("jitter", "noise"), [(0, 0), (0, 0.003), (1e-4, 0)])
def test_duplicates_and_replicates_leave_together(bifid, method, jitter, noise):
    random = np.random.default_rng(1)
    low = points(70)
    high = np.repeat(low[:12], 3, axis=0) + jitter * random.normal(size=(36, 3))
    y = wavy(high) + noise * random.normal(size=36)
    result = fit(bifid, table(low, y=coarse_wavy(low)), table(high, y=y), "--method", method)
    new = points(500, seed=2)
    error, _ = judged(bifid, new, wavy(new))
    assert "36 high-fidelity rows form 12 groups" in result.stderr
    assert claims(bifid)["groups"] == 12
    assert "beyond" not in claims(bifid)["warnings"]
    assert error < 2.5 * claims(bifid)["error"]
    assert np.isnan(claims(bifid)["coverage"])


def time_steps(runs, steps):
    return np.array([[*run, time] for run in runs for time in np.linspace(0, 1, steps)])


def test_the_time_steps_of_a_run_leave_together(bifid):
    low, high = time_steps(points(25, 2), 5), time_steps(points(6, 2), 9)
    tables = table(low, y=coarse_wavy(low)), table(high, y=wavy(high))
    result = fit(bifid, *tables)
    new = time_steps(points(60, 2, seed=3), 9)
    error, _ = judged(bifid, new, wavy(new))
    assert "form 6 runs, within which only c changes" in result.stderr
    assert error < 2.5 * claims(bifid)["error"]
    assert "6 independent high-fidelity runs in 54 rows" in claims(bifid)["verdict"]

    fit(bifid, *tables, "--groups", "none")
    assert claims(bifid)["groups"] == 54


@pytest.mark.parametrize("labels", [list("pqrstu"), [3, 1, 4, 15, 9, 2]])
def test_a_column_states_the_groups_and_is_no_input(bifid, labels):
    low = points(40)
    high = table(low[:18], y=smooth(low[:18]), case=np.repeat(labels, 3))
    fit(
        bifid, table(low, y=0.9 * smooth(low), case=np.resize(labels, 40)), high, "--groups", "case"
    )
    assert claims(bifid)["groups"] == 6
    with h5py.File(bifid.folder / "model.h5") as file:
        assert list(file["input"].asstr()) == ["a", "b", "c"]
    result = fit(bifid, table(low, y=smooth(low)), high, "--groups", "cases", status=2)
    assert 'has no column "cases"; did you mean "case"' in result.stderr


def test_intervals_widen_beyond_the_accurate_runs(bifid):
    def accurate(x):
        return 1 + 2 * x[:, 0] + x[:, 1] - 6 * np.maximum(x[:, 0] - 0.7, 0)

    low, high = points(80, 2), points(14, 2, seed=1) * [0.4, 1]
    fit(bifid, table(low, y=1 + 2 * low[:, 0] + 0.9 * low[:, 1]), table(high, y=accurate(high)))
    new = points(200, 2, seed=2) * [0.3, 1] + [0.7, 0]
    assert judged(bifid, new, accurate(new))[1] > 0.8
    assert "beyond the high-fidelity" in claims(bifid)["warnings"]
    inside, _ = predict(bifid, [[0.2, 0.5]])
    assert inside.y_std[0] < 1e-3


def test_a_factorial_design_is_not_trusted_between_its_levels(bifid):
    def accurate(x):
        return 3 + x[:, 0] + x[:, 1] * x[:, 2] + 0.3 * np.sin(np.pi * x[:, 0])

    low, high = points(60), np.array(list(itertools.product([0.0, 1.0], repeat=3)))
    fit(bifid, table(low, y=3 + low[:, 0] + low[:, 1] * low[:, 2]), table(high, y=accurate(high)))
    new = points(300, seed=1)
    error, coverage = judged(bifid, new, accurate(new))
    assert "only a few levels of a, b, c" in claims(bifid)["warnings"]
    assert coverage > 0.9
    assert error < 2 * claims(bifid)["error"]


def test_a_power_law_holds_in_the_tail(bifid):
    low = np.random.default_rng(4).lognormal(0, 0.4, (60, 2))
    high = low[:12]
    fit(
        bifid,
        table(low, y=1.1 * low[:, 0] ** 2.8 / low[:, 1]),
        table(high, y=high[:, 0] ** 3 / high[:, 1]),
    )
    band, _ = predict(bifid, [[5, 0.25]])
    assert band.y[0] == pytest.approx(500, rel=0.01)
    assert band.y_lower[0] < 500 < band.y_upper[0]


@pytest.mark.parametrize("method", ["auto", "cokriging"])
@pytest.mark.parametrize("factor", [80, 1e30, 0, -1])
@pytest.mark.parametrize(("level", "row"), [("low", 41), ("high", 5)])
def test_a_diverged_run_is_named_by_its_line(bifid, method, factor, level, row):
    x = points(70)
    tables = {"low": table(x, y=0.8 * smooth(x)), "high": table(x[:14], y=smooth(x[:14]))}
    tables[level].loc[row, "y"] *= factor
    result = fit(bifid, *tables.values(), "--method", method)
    assert result.stderr.count("outlier") == 1
    assert f"{level}.csv, line {row + 2}: the value" in result.stderr
    if (method, factor, level) == ("auto", 80, "low"):
        assert "was left out" in result.stderr
        new = points(200, seed=1)
        assert judged(bifid, new, smooth(new))[0] < 1e-3


def test_a_run_that_diverged_at_both_fidelities_is_named_in_both(bifid):
    x = points(70)
    y = smooth(x) * np.where(np.arange(70) == 3, 60, 1)
    result = fit(bifid, table(x, y=0.8 * y), table(x[:14], y=y[:14]))
    assert "low.csv, line 5" in result.stderr
    assert "high.csv, line 5" in result.stderr


def decades(x):
    return np.exp(12 * x[:, 0] + 3 * x[:, 1] ** 2 - 14)


def test_one_zero_among_many_decades_does_not_spoil_the_small_values(bifid):
    x = points(60, 2)
    high = table(x[:15], y=decades(x[:15]))
    high.loc[high.y.idxmin(), "y"] = 0
    result = fit(bifid, table(x, y=decades(x) ** 0.9), high)
    new = points(200, 2, seed=1)
    band, _ = predict(bifid, new)
    assert np.median(np.abs(band.y / decades(new) - 1)) < 0.01
    assert f"high.csv, line {high.y.idxmin() + 2}: the value 0 was left out" in result.stderr
    assert "outlier" not in result.stderr


def test_exact_zeros_stay_zero(bifid):
    def strain(x, onset):
        return np.maximum(x[:, 0] + 0.4 * x[:, 1] - onset, 0)

    x = points(90, 2)
    fit(bifid, table(x, y=strain(x, 0.75)), table(x[:24], y=strain(x[:24], 0.7)))
    new = points(400, 2, seed=1)
    band, _ = predict(bifid, new)
    assert band.y_lower.min() == 0
    assert judged(bifid, new, strain(new, 0.7))[1] > 0.85


@pytest.mark.parametrize("seed", range(5))
def test_a_jump_gets_an_honest_error(bifid, seed):
    def snap(x, front):
        return 1 + 0.5 * x[:, 1] + (x[:, 0] > front)

    x, new = points(100, 2, seed), points(600, 2, seed=9)
    fit(bifid, table(x, y=snap(x, 0.55)), table(x[:22], y=snap(x[:22], 0.6)))
    error, coverage = judged(bifid, new, snap(new, 0.6))
    assert error < min(3 * claims(bifid)["error"], 0.2)
    assert coverage > 0.85
    assert "the low fidelity jumps" in claims(bifid)["warnings"]


def test_a_constant_is_doubted_where_the_cheap_model_varies(bifid):
    x = points(60, 2)
    calm = x[x[:, 0] < 0.6][:10]
    fit(bifid, table(x, y=np.maximum(x[:, 0] - 0.7, 0)), table(calm, y=0.0))
    band, _ = predict(bifid, [calm[0], [0.95, 0.5]])
    assert list(band.y) == [0, 0]
    assert band.y_std[1] > 100 * band.y_std[0]
    assert claims(bifid)["error"] > 0.01
    assert "all 10 high-fidelity runs gave 0, yet up to 26%" in claims(bifid)["verdict"]


def test_noise_on_an_offset_is_no_better_than_the_mean(bifid):
    x = points(60)
    y = 5e4 + 0.01 * np.random.default_rng(2).normal(size=25)
    result = fit(bifid, table(x, y=5e4 + x[:, 0]), table(x[:25], y=y))
    found = claims(bifid)
    assert found["error"] < 1e-6
    assert found["relative_error"] == pytest.approx(found["error"] * 5e4 / y.std(), rel=1e-5)
    assert found["verdict"].startswith("Do not use")
    assert "better than the mean" in result.stderr
    assert "better than the mean" in propagate(bifid, ["uniform(0, 1)"] * 3)[1].stderr


def test_the_verdict_is_in_the_summary_and_the_file(bifid):
    x = points(80)
    printed = fit(bifid, table(x, y=0.9 * smooth(x) + x[:, 1]), table(x[:24], y=smooth(x[:24])))
    found = claims(bifid)
    assert found["verdict"].startswith("Good: expect an RMS error of")
    assert found["verdict"] in " ".join(printed.stdout.split())
    assert found["error_lower"] < found["error"] < found["error_upper"]
    assert found["coverage"] > 0.8
    assert found["warnings"] == ""
    assert bifid("summary", "model.h5").stdout.startswith(printed.stdout.partition("Next:")[0])
    (bifid.folder / "summary.csv").write_text(bifid("summary", "model.h5", "--csv").stdout)
    assert pd.read_csv(bifid.folder / "summary.csv").verdict[0] == found["verdict"]
