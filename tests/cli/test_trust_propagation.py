"""What follows a fit says where it rests on no run, and gives no number that it cannot support."""

import io
import re
import shutil
from pathlib import Path

import h5py
import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm
from support.known_outputs import fit, holds, predict, propagate, suggest, table, write_laws

FIXTURES = Path(__file__).parent / "fixtures"
SQUARE = ["uniform(0, 1)"] * 2
KRIGING = ["--method", "cokriging"]
LINEAR = ["--method", "linear"]
X = np.random.default_rng(0).random((120, 2))


def fit_function(bifid, function, x, high_rows, *options):
    """The low fidelity is a little off, and its first rows are run at both."""
    y = function(x)
    low = table(x, y=y + 0.1 * np.nanstd(y) * x[:, 0] / x[:, 0].max())
    return fit(bifid, low, table(x, y=y)[:high_rows], *options)


def wave(x):
    return 3 + x[:, 0] + np.sin(2 * x[:, 1])


def failing_corner(x):
    """Runs fail in a triangle of area 0.18."""
    return np.where(x.sum(axis=1) > 1.4, np.nan, wave(x))


@pytest.mark.parametrize("method", ["auto", "gp", "linear"])
@pytest.mark.parametrize("wobble", [0, 1e3])
def test_a_constant_has_no_sobol_indices(bifid, method, wobble):
    runs = table(X, y=(-8.1 + wobble * X[:, 0]) - wobble * X[:, 0])
    fit(bifid, runs[:40], runs[:12], "--method", method)
    uq, result = propagate(bifid, SQUARE, "--thresholds=-8.2,-8")
    assert uq["moments/mean"] == pytest.approx(-8.1, abs=1e-11) and uq["moments/std"] == 0
    assert list(uq["exceedance/probability"]) == [1, 0]
    assert np.isnan([*uq["sobol/first"], *uq["sobol/total"], uq["moments/skewness"]]).all()
    assert "constant" in result.stdout and "DISAGREES" not in result.stdout


def test_round_off_about_zero_is_constant_but_a_tiny_output_is_not(bifid):
    runs = table(X, y=(0.3 + X[:, 0]) - X[:, 0] - 0.3, z=1e-17 * X[:, 1])
    assert runs.y[:12].std() > 0
    fit(bifid, runs[:40], runs[:12], *LINEAR, outputs="y,z")
    assert np.isnan(propagate(bifid, SQUARE)[0]["sobol/total"]).all()
    np.testing.assert_allclose(
        propagate(bifid, SQUARE, output=1)[0]["sobol/total"], [0, 1], atol=0.01
    )


@pytest.mark.parametrize("offset", [293.15e3, -4e8])
def test_a_small_change_on_a_large_offset_keeps_its_digits(bifid, offset):
    fit_function(bifid, lambda x: offset + 0.03 * x[:, 0] + 0.01 * x[:, 1], X[:50], 12, *KRIGING)
    uq, result = propagate(bifid, SQUARE, f"--thresholds={offset + 0.035}")
    np.testing.assert_allclose(uq["sobol/first"], [0.9, 0.1], atol=0.01)
    assert uq["moments/std"] == pytest.approx(np.sqrt(0.001 / 12), rel=0.01)
    printed = dict(re.findall(r"^(mean|quantile \S+) +(\S+)", result.stdout, re.M))
    assert float(printed["mean"]) == pytest.approx(offset + 0.02, abs=1e-4)
    assert float(printed["quantile 0.25"]) == pytest.approx(offset + 0.0125, abs=1e-4)
    threshold, probability = re.search(r"P\(> (\S+)\) +(\S+)", result.stdout).groups()
    assert float(threshold) == pytest.approx(offset + 0.035, abs=1e-5)
    assert float(probability) == pytest.approx(1 / 24, abs=2e-3)


def test_a_moment_that_does_not_exist_gets_no_number(bifid):
    """The input, and so the output, has no bound; its tail is too heavy for the samples."""
    fit_function(bifid, lambda x: 2 * x[:, 0], X, 20, *LINEAR)
    uq, result = propagate(bifid, ["lognormal(0, 3)", "uniform(0, 1)"])
    for name in ["moments/std", "moments/kurtosis", "sobol/total"]:
        assert np.isnan(uq[name]).all() and np.isnan(uq[f"{name}_interval"]).all()
    assert re.search(r"^std +undefined +cannot be estimated", result.stdout, re.M)
    assert b"heavy" in uq["notes"] and "heavy" in result.stdout
    assert holds(uq["quantiles/value_interval"][-1], 2 * np.exp(3 * norm.ppf(0.99)))


def test_a_quantile_beyond_the_samples_gets_no_number(bifid):
    fit_function(bifid, wave, X, 20, *LINEAR)
    uq, result = propagate(bifid, SQUARE, "--quantiles", "0.5,0.999999")
    assert np.isnan(uq["quantiles/value"]).tolist() == [False, True]
    assert "needs at least" in result.stdout


def test_shares_beyond_the_high_fidelity_runs_though_within_the_low_ones(bifid):
    high = X[:40] * [0.5, 1]
    fit(bifid, table(X, y=0.9 * X[:, 0]), table(high, y=high[:, 0]), *KRIGING)
    uq, result = propagate(bifid, SQUARE, "--quantiles", "0.05,0.95", "--thresholds", 0.8)
    # The runs end at a = 0.5, and a margin of up to a tenth of their range is allowed.
    assert 0.44 < uq["extrapolated/samples"] < 0.52
    np.testing.assert_allclose(uq["extrapolated/quantiles"], [0, 1], atol=0.05)
    assert uq["extrapolated/exceedance"] == [1]
    assert re.search(r"4\d.*% of the samples.*extrapolation.*a = ", result.stderr)
    assert re.search(r"^P\(> 0.8\) .* 100%$", result.stdout, re.M)
    _, warnings = predict(bifid, [[0.2, 0.5], [0.9, 0.5]])
    assert "1 of 2 points lies beyond the high-fidelity runs" in warnings and "a = 0.9" in warnings


def test_a_tail_can_rest_on_extrapolation_where_few_samples_do(bifid):
    fit_function(bifid, lambda x: x[:, 0], X, 60, *LINEAR)
    uq, result = propagate(bifid, ["normal(0.7, 0.17)", "uniform(0, 1)"], "--thresholds", 1.1)
    assert norm.sf(1.1, 0.7, 0.17) < uq["extrapolated/samples"] < norm.sf(1, 0.7, 0.17)
    assert uq["extrapolated/exceedance"] == [1]
    assert "100% of those in the tail behind" in result.stderr


def test_points_off_correlated_runs_are_extrapolation(bifid):
    fit_function(bifid, wave, np.c_[X[:, 0], X[:, 0] + 0.05 * X[:, 1]], 30, *LINEAR)
    assert propagate(bifid, SQUARE)[0]["extrapolated/samples"] > 0.75
    assert "far from the runs" in predict(bifid, [[0.2, 0.8]])[1]


def test_inputs_among_the_runs_raise_no_alarm(bifid):
    fit_function(bifid, wave, X, 20, *KRIGING)
    uq, result = propagate(bifid, ["uniform(0.1, 0.9)"] * 2)
    assert uq["extrapolated/samples"] == uq["failed/samples"] == 0
    assert "warning" not in result.stderr and "fail" not in result.stdout
    assert "warning" not in predict(bifid, 0.1 + 0.8 * X)[1]
    for name in ["moments/mean", "quantiles/value", "exceedance/probability"]:
        assert all(holds(uq[f"{name}_envelope"], end) for end in uq[f"{name}_interval"].T)


def test_the_share_of_samples_where_runs_failed(bifid):
    fit_function(bifid, failing_corner, X, 30, *KRIGING)
    uq, result = propagate(bifid, SQUARE, "--quantiles", "0.05,0.99")
    assert uq["failed/samples"] == pytest.approx(0.18, abs=0.03)
    np.testing.assert_allclose(uq["failed/quantiles"], [0, 1], atol=0.02)
    failed = np.isnan(failing_corner(X))
    assert uq["failed/runs"] == failed.sum() + failed[:30].sum()
    assert "where runs failed" in result.stderr and "runs fail" in result.stdout
    assert "1 of 2 points lies where runs failed" in predict(bifid, [[0.3, 0.3], [0.9, 0.9]])[1]
    assert propagate(bifid, ["uniform(0, 0.5)"] * 2)[0]["failed/samples"] == 0


def test_each_output_has_its_own_failures(bifid):
    runs = table(X, y=wave(X), z=failing_corner(X))
    fit(bifid, runs, runs[:30], *LINEAR, outputs="y,z")
    assert propagate(bifid, SQUARE)[0]["failed/samples"] == 0
    uq, result = propagate(bifid, SQUARE, output=1)
    assert uq["failed/samples"] == pytest.approx(0.18, abs=0.03)
    assert re.search("z: .* where runs failed", result.stderr)
    assert suggest(bifid, 10).sum(axis=1).max() < 1.4


def test_suggest_keeps_out_of_the_region_where_runs_failed(bifid):
    fit_function(bifid, failing_corner, X, 20, *KRIGING)
    for options in [[], write_laws(bifid, SQUARE), ["--samples", "low.csv"]]:
        assert suggest(bifid, 10, *options).sum(axis=1).max() < 1.4
    corner = write_laws(bifid, ["uniform(0.9, 1)"] * 2)
    refused = bifid("suggest", "model.h5", "-n", 3, *corner, "-o", "no.csv", status=2)
    assert "runs that failed" in refused.stderr


@pytest.mark.parametrize("options", [[], ["--samples", "low.csv"]])
def test_a_suggested_run_that_failed_is_not_suggested_again(bifid, options):
    low, high = table(X[:60], y=0.9 * wave(X[:60])), table(X[:10], y=wave(X[:10]))
    fit(bifid, low, high, *KRIGING)
    first = suggest(bifid, 3, *options)
    fit(bifid, low, pd.concat([high, first]), *KRIGING)
    gaps = suggest(bifid, 3, *options).to_numpy()[:, None] - first.to_numpy()
    assert np.linalg.norm(gaps, axis=2).min() > 0.05


def test_a_whole_input_stays_whole(bifid):
    x = np.c_[3 + np.arange(120) % 7, X[:, 1]]
    fit_function(bifid, lambda x: 2 * x[:, 0] + x[:, 1], x, 14, *KRIGING)
    assert set(suggest(bifid, 20).a) <= set(range(3, 10))
    for law in ["discrete(4, 6)", "uniform(3.5, 6.2)"]:
        points = suggest(bifid, 20, *write_laws(bifid, [law, "uniform(0, 1)"]))
        assert set(points.a) == {4, 5, 6} and (points.b % 1 > 0).all()
    uq, _ = propagate(bifid, ["discrete(3, 9)", "uniform(0, 1)"], "--thresholds", 17.5)
    assert uq["moments/mean"] == pytest.approx(12.5, abs=0.01)
    assert uq["moments/std"] == pytest.approx(np.sqrt(16 + 1 / 12), abs=0.01)
    assert uq["exceedance/probability"] == pytest.approx([1 / 7], abs=1e-3)


def test_summary_repeats_what_propagate_printed(bifid):
    fit_function(bifid, failing_corner, X, 30, *KRIGING)
    uq, printed = propagate(bifid, SQUARE)
    summary = bifid("summary", "uq.h5")
    assert "uq.h5: " + summary.stdout == printed.stdout
    assert "where runs failed" in summary.stderr
    csv = io.StringIO(bifid("summary", "uq.h5", "--csv").stdout)
    lines = pd.read_csv(csv, index_col="statistic", float_precision="round_trip")
    assert list(lines.loc["Sobol total b", ["lower", "upper"]]) == list(
        uq["sobol/total_interval"][1]
    )
    assert lines.failed["quantile 0.99"] == uq["failed/quantiles"][-1]


@pytest.mark.parametrize("name", ["uq-v1.h5", "release-1/uq.h5"])
def test_summary_reads_a_uq_file_of_release_1(bifid, name):
    assert "extrapolated" not in bifid("summary", FIXTURES / name).stdout
    csv = io.StringIO(bifid("summary", FIXTURES / name, "--csv").stdout)
    means = pd.read_csv(csv, float_precision="round_trip").query("statistic == 'mean'")
    with h5py.File(FIXTURES / name) as file:
        np.testing.assert_array_equal(means[["lower", "upper"]], file["moments/mean_interval"])


def test_a_damaged_uq_file_is_refused(bifid, tmp_path):
    with h5py.File(shutil.copy(FIXTURES / "uq-v1.h5", tmp_path), "r+") as file:
        del file["quantiles/value"]
        file["quantiles/value"] = [1.0]
    assert "damaged" in bifid("summary", "uq-v1.h5", status=2).stderr


@pytest.mark.parametrize("seed", range(4))
def test_intervals_allow_for_a_jump_that_the_cheap_runs_misplace(bifid, seed):
    """No accurate run lies between the two places, so the surrogate cannot know."""
    x = np.random.default_rng(seed).random((150, 2))
    accurate = x[(x[:, 0] < 0.5) | (x[:, 0] > 0.6)][:16]
    low = table(x, y=0.2 * x[:, 1] + 3 * (x[:, 0] > 0.5))
    fit(bifid, low, table(accurate, y=0.2 * accurate[:, 1] + 3 * (accurate[:, 0] > 0.6)))
    uq, result = propagate(bifid, SQUARE, "--thresholds", 1.5, "--event", "y > 1.5")
    assert "y seems to jump" in result.stderr
    assert holds(uq["moments/mean_interval"], 1.3)
    assert holds(uq["exceedance/probability_interval"], 0.4)
    assert holds(uq["events/probability_interval"], 0.4)
