"""`auto` and co-kriging on public data, through `bifid fit` and `bifid predict`."""

import csv
import importlib

import numpy as np
import pytest


def read_columns(path):
    return np.genfromtxt(path, delimiter=",", names=True)


def fit_and_predict(bifid, names, tables, method):
    """The predictions at the last of the three tables, whose last column is the output."""
    for name, table in zip(("low", "high", "points"), tables, strict=True):
        np.savetxt(
            bifid.folder / f"{name}.csv", table, delimiter=",", header=",".join(names), comments=""
        )
    data = ["--low", "low.csv", "--high", "high.csv", "--outputs", names[-1]]
    bifid("fit", *data, "--method", method, "-o", "model.h5")
    bifid("predict", "model.h5", "points.csv", "-o", "out.csv")
    predicted = read_columns(bifid.folder / "out.csv")
    for name in ("model.h5", "out.csv"):
        (bifid.folder / name).unlink()
    return [predicted[names[-1] + suffix] for suffix in ("", "_lower", "_upper")]


@pytest.mark.parametrize(
    ("case", "method", "allowance"),
    [
        ("beam", "cokriging", 2),
        ("beam", "auto", 1.1),
        ("beam-scarce", "auto", 1.1),
        ("cavity", "auto", 1.1),
    ],
)
def test_error_beside_smt(bifid, shared, monkeypatch, case, method, allowance):
    """Guards the figures of docs/auto.md."""
    data = shared / "data"
    monkeypatch.syspath_prepend(data)
    monkeypatch.setattr("sys.dont_write_bytecode", True)
    splits = dict(importlib.import_module("splits").cases(data / "cases.csv"))[case]
    peers = {
        row["case"]: row for row in csv.DictReader((data / "peers.csv").read_text().splitlines())
    }
    errors, held = [], []
    for split in splits:
        tables = (split.low, split.high, split.validation)
        mean, lower, upper = fit_and_predict(bifid, split.inputs + split.outputs, tables, method)
        errors.append(split.error(mean))
        held.append(
            np.mean((lower <= split.validation[:, -1]) & (split.validation[:, -1] <= upper))
        )
    assert np.mean(errors) < allowance * float(peers[case]["smt_mfk_error"])
    assert method != "auto" or np.mean(held) > 0.85


def test_a_network_takes_the_low_rows_that_a_gaussian_process_cannot(bifid):
    x = np.random.default_rng(0).uniform(-1, 1, (5500, 6))
    low = np.abs(x[:, :3].sum(axis=1)) + np.tanh(8 * (x[:, 3] - x[:, 4] * x[:, 5]))
    high = np.column_stack([x, 1.2 * low + 0.1 * x[:, 0]])
    tables = (np.column_stack([x, low])[:5000], high[:30], high[5000:])
    mean, _, _ = fit_and_predict(bifid, [*"abcdef", "y"], tables, "auto")
    assert np.linalg.norm(mean - tables[2][:, -1]) < 0.03 * np.linalg.norm(tables[2][:, -1])
