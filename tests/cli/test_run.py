"""`bifid run` and `bifid summary`, checked from the files with h5py and NumPy."""

import csv
import io
import os
import pty
import shutil
import subprocess
from pathlib import Path

import h5py
import numpy as np
import pytest
from support.program import EXPERIMENTS

TABLES = ["--low", "low.csv", "--high", "high.csv", "--outputs", "y*"]
STEPS = ["--train.low_steps=300", "--train.high_steps=200"]


def members(count):
    return [f"--study.initializations={count}", f"--study.replications={count}"]


RUN = ["run", *TABLES, *STEPS, *members(2), "-o", "out.h5"]


def write_table(path, x, bend):
    y = np.column_stack([3 + x[:, 0] + bend * x[:, 1] ** 2, np.sin(2 * x[:, 0]) * (1 + bend)])
    np.savetxt(path, np.hstack([x, y]), delimiter=",", header="a,höhe,y1,y2", comments="")


@pytest.fixture(autouse=True)
def tables(tmp_path):
    x = np.random.default_rng(0).uniform(-1, 1, (60, 2))
    write_table(tmp_path / "low.csv", x, 0.3)
    write_table(tmp_path / "high.csv", x[:20], 0.5)


def each_method(owner):
    for study in owner["studies"].values():
        for group in {"fnn", "resnet", "baseline"} & set(study):
            for method in study[group].values():
                yield study, method


def errors(path, below="/"):
    with h5py.File(path) as file:
        return {
            method.name.partition("studies/")[2]: method["rmse"][()].tolist()
            for _, method in each_method(file[below])
        }


def summary_rows(bifid, path="out.h5"):
    return list(csv.DictReader(io.StringIO(bifid("summary", path, "--csv").stdout)))


def test_every_stored_number_follows_from_the_predictions_and_rows(bifid):
    result = bifid(*RUN)
    assert "holds out 4 of the 20 high-fidelity rows" in result.stderr
    assert result.stdout == bifid("summary", "out.h5").stdout
    printed = {(r["study"], r["architecture"], r["method"]): r for r in summary_rows(bifid)}
    assert len(printed) == 2 * (8 + 4)
    with h5py.File(bifid.folder / "out.h5") as file:
        assert file.attrs["complete"] == 1
        assert list(file["input"].asstr()) == ["a", "höhe"]
        high = np.loadtxt(bifid.folder / "high.csv", delimiter=",", skiprows=1)
        assert np.array_equal(file["data/high/x"], high[:, :2])
        for study, method in each_method(file):
            truth = high[:, 2:][study["rows/validation"][()]]
            miss = np.linalg.norm(method["prediction"][()] - truth, axis=1)
            rmse = method["rmse"][()]
            np.testing.assert_allclose(rmse, miss / np.linalg.norm(truth, axis=1), rtol=1e-13)
            for name, values in [("histogram", rmse), ("log_histogram", np.log10(rmse))]:
                edges = method[name]["edges"][()]
                counts, _ = np.histogram(np.clip(values, edges[0], edges[-1]), edges)
                assert list(method[name]["counts"]) == list(counts)
            row = printed[tuple(method.name.split("/")[2:])]
            expected = [rmse.mean(), np.median(rmse), rmse.std(ddof=1)]
            assert [float(row[key]) for key in ("mean", "median", "std")] == pytest.approx(expected)


def test_a_baseline_is_the_least_squares_fit_of_the_stored_rows(bifid):
    bifid(*RUN, "--study.methods=none", "--study.baselines=linear")
    with h5py.File(bifid.folder / "out.h5") as file:
        study = file["studies/replication"]
        x = np.column_stack([np.ones(20), file["data/high/x"]])
        for member in range(2):
            train, held_out = study["rows/high"][member], study["rows/validation"][member]
            assert not set(held_out) & {*train, *study["rows/low"][member]}
            slopes = np.linalg.lstsq(x[train], file["data/high/y"][()][train], rcond=None)[0]
            np.testing.assert_allclose(
                study["baseline/linear/prediction"][member], x[held_out] @ slopes, atol=1e-9
            )


def test_the_beam_study_is_bit_identical_on_1_2_and_5_ranks(bifid):
    small = ["--sample.high=12", "--data.n_high=8", "--data.n_validation=4", *STEPS, *members(3)]
    for ranks in (None, 2, 5):
        bifid("run", EXPERIMENTS / "beam.ini", *small, "-o", f"{ranks}.h5", ranks=ranks)
    alone, two, five = (errors(bifid.folder / f"{ranks}.h5") for ranks in (None, 2, 5))
    assert alone == two == five
    with h5py.File(bifid.folder / "5.h5") as file:
        assert len(set(file["timeline/rank"])) > 1


def test_the_stored_configuration_repeats_the_run(bifid):
    bifid(*RUN, "--seed", "5", "--train.resnet.bfwl.high_rate=0.01")
    with h5py.File(bifid.folder / "out.h5") as file:
        (bifid.folder / "again.ini").write_text(file.attrs["config"])
    bifid("run", "again.ini", "-o", "again.h5")
    assert errors(bifid.folder / "again.h5") == errors(bifid.folder / "out.h5")


def test_more_members_and_methods_add_only_the_new_fits(bifid):
    bifid("run", *TABLES, *STEPS, *members(1), "--study.methods=bftl2", "-o", "out.h5")
    with h5py.File(bifid.folder / "out.h5") as file:
        earlier = list(file["timeline/start"])
    bifid(*RUN, "--run.time_limit=1000")
    bifid(*RUN[:-1], "fresh.h5")
    assert errors(bifid.folder / "out.h5") == errors(bifid.folder / "fresh.h5")
    with h5py.File(bifid.folder / "out.h5") as file:
        assert list(file["timeline/start"][: len(earlier)]) == earlier
        assert len(set(file["timeline/key"])) == len(file["timeline/key"])


def test_adding_a_transfer_method_keeps_a_simulators_pools(bifid):
    small = ["--data.model=beam", "--data.n_high=3", "--data.n_validation=2", *STEPS, *members(1)]
    small += ["--study.baselines=none", "-o", "out.h5"]
    bifid("run", *small, "--study.methods=standard")
    assert "resuming: 4 of 8" in bifid("run", *small, "--study.methods=standard,bftl1").stderr


def test_finished_results_are_never_overwritten_unasked(bifid):
    bifid(*RUN)
    before = (bifid.folder / "out.h5").read_bytes()
    bifid(*RUN)
    assert "study.seed" in bifid(*RUN, "--seed=1", status=2).stderr
    assert "bfwl.beta" in bifid(*RUN, "--bfwl.beta=7", status=2).stderr
    assert "drop finished results" in bifid(*RUN, "--study.methods=bfwl", status=2).stderr
    write_table(bifid.folder / "high.csv", np.random.default_rng(1).uniform(size=(20, 2)), 0.5)
    assert "data.high" in bifid(*RUN, status=2).stderr
    (bifid.folder / "out.h5.journal").unlink()
    assert "--force" in bifid(*RUN, status=2).stderr
    assert (bifid.folder / "out.h5").read_bytes() == before
    bifid(*RUN, "--force")
    assert (bifid.folder / "out.h5").read_bytes() != before


def test_a_diverging_method_fails_alone(bifid):
    wild = ["--train.fnn.standard.optimizer=sgd", "--train.fnn.standard.high_rate=1e6"]
    assert "fnn standard: 8 fits failed" in bifid(*RUN, *wild, ranks=2, status=3).stdout
    with h5py.File(bifid.folder / "out.h5") as file:
        assert file.attrs["complete"] == 1
        for _, method in each_method(file):
            failed = method.name.endswith("fnn/standard")
            assert np.all(method["status"][()] == (2 if failed else 1))
            assert np.all(np.isnan(method["rmse"]) == failed)
            assert ("diverged" in method["reason"].asstr()[0, 0]) == failed


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([*RUN, "--train.low_step=5"], 'did you mean "train.low_steps"'),
        ([*RUN, "--sweep.data.n_hig=5,6"], 'did you mean "data.n_high"'),
        ([*RUN, "--data.n_high=many"], "must be a whole number"),
        ([*RUN, "--data.n_high=20"], "too few rows"),
        ([*RUN, "--inputs=a,b"], '"b"'),
        ([*RUN, "--forse"], 'did you mean "--force"'),
        ([*RUN, "--study.equal_cost=true"], "data.cost_ratio"),
        ([*RUN[:-1], "nowhere/out.h5"], "does not exist"),
        (["run", "missing.ini", "-o", "out.h5"], "missing.ini"),
        (["run", "-o", "out.h5"], "there is no data"),
        (["run", "--low=low.csv", "--high=bad.csv", "--outputs=y1", "-o", "out.h5"], "line 4"),
    ],
)
def test_bad_input_gets_one_message_and_writes_nothing(bifid, arguments, message):
    lines = (bifid.folder / "high.csv").read_text().splitlines()
    lines[3] = "1,2,3x,4"
    (bifid.folder / "bad.csv").write_text("\n".join(lines))
    result = bifid(*arguments, ranks=2, status=2)
    assert result.stderr.count("bifid: error:") == 1
    assert message in result.stderr
    assert not list(bifid.folder.glob("out.h5*"))


def test_a_sweep_point_equals_the_run_with_that_value(bifid):
    sweeps = ["--sweep.network.hidden=4|3,3", "--inputs=a,höhe", "--sweep.data.outputs=y1,y2"]
    assert "over network.hidden" in bifid(*RUN, *sweeps).stdout
    bifid(*RUN[:-1], "deep.h5", "--network.hidden=3,3")
    swept = bifid.folder / "out.h5"
    assert errors(swept, "sweeps/network.hidden/1") == errors(bifid.folder / "deep.h5")
    second_output = {name: [[row[1]] for row in rmse] for name, rmse in errors(swept).items()}
    assert errors(swept, "sweeps/data.outputs/1") == second_output


def test_equal_cost_gives_standard_training_the_rows_that_the_low_ones_would_buy(bifid):
    rows = ["--data.n_low=50", "--data.n_high=6", "--data.n_validation=4", "--data.cost_ratio=10"]
    bifid("run", *TABLES, *STEPS, *rows, *members(6), "--study.equal_cost=true", "-o", "out.h5")
    lines = {r["method"]: r for r in summary_rows(bifid)}
    assert (lines["standard"]["n_high"], lines["bfwl"]["n_high"]) == ("11", "6")
    assert {line["equivalent_n_high"] for line in lines.values()} == {"11"}
    gap = float(lines["bfwl"]["mean"]) - float(lines["standard"]["mean"])
    assert float(lines["bfwl"]["difference"]) == pytest.approx(gap)
    assert float(lines["bfwl"]["difference_lower"]) < gap < float(lines["bfwl"]["difference_upper"])


def test_a_control_variate_gives_standard_training_the_low_fidelity_rows(bifid):
    bifid(*RUN, "--study.methods=standard", "--sweep.train.control_variate=0.5")
    lines = [row for row in summary_rows(bifid) if row["method"] == "standard"]
    assert {(row["value"], row["n_low"]) for row in lines} == {("", "0"), ("0.5", "56")}


def test_the_search_takes_its_best_candidate_and_never_sees_high_fidelity_values(bifid):
    search = ["--search.enabled=true", "--search.widths=1,8", "--search.max_depth=3"]
    bifid(*RUN, *search)
    x = np.loadtxt(bifid.folder / "high.csv", delimiter=",", skiprows=1)[:, :2]
    write_table(bifid.folder / "high.csv", x, -4)
    bifid(*RUN[:-1], "other.h5", *search)
    with h5py.File(bifid.folder / "out.h5") as file, h5py.File(bifid.folder / "other.h5") as other:
        depth, width, rmse = (file["search"][name][()] for name in ("depth", "width", "rmse"))
        assert np.array_equal(rmse, other["search/rmse"])
        best = rmse.argmin()
        assert depth.max() == min(depth[best] + 1, 3)
        assert f"hidden = {','.join([str(width[best])] * depth[best])}\n" in file.attrs["config"]


def test_a_dry_run_counts_the_tasks_and_writes_nothing(bifid):
    alone = ["--study.methods=standard", "--study.baselines=none"]
    text = bifid(*RUN, *alone, "--dry-run").stdout
    assert "In all: 16 tasks" in text
    assert "Largest useful rank count" in text
    assert not list(bifid.folder.glob("out.h5*"))


def test_progress_is_redrawn_on_a_terminal_only(bifid):
    assert "\033" not in bifid(*RUN).stderr
    screen, terminal = pty.openpty()
    quick = ["--study.methods=none", "--study.baselines=mean", "--force"]
    subprocess.run(bifid.command(*RUN, *quick), cwd=bifid.folder, stderr=terminal, check=True)
    assert b"\rtraining [" in os.read(screen, 1 << 16)


@pytest.mark.parametrize("command", ["run", "summary", "sample", "inspect"])
def test_help_has_examples(bifid, command):
    assert command in bifid("--help").stdout
    assert f"bifid {command}" in bifid(command, "--help").stdout.partition("Example:")[2]


def test_a_version_1_file_and_journal_still_open(bifid):
    for path in (Path(__file__).parent / "fixtures").glob("results-v1.*"):
        shutil.copy(path, bifid.folder)
    assert [row["method"] for row in summary_rows(bifid, "results-v1.h5")] == ["bfwl", "mean"]
    stored = errors(bifid.folder / "results-v1.h5")
    (bifid.folder / "results-v1.h5").unlink()
    assert "resuming: 2 of 2" in bifid("run", "results-v1.ini", "-o", "results-v1.h5").stderr
    assert errors(bifid.folder / "results-v1.h5") == stored


def test_summary_refuses_what_it_cannot_read(bifid):
    bifid(*RUN)
    (bifid.folder / "cut.h5").write_bytes((bifid.folder / "out.h5").read_bytes()[:5000])
    h5py.File(bifid.folder / "foreign.h5", "w").close()
    with h5py.File(bifid.folder / "out.h5", "r+") as file:
        file.attrs["format_version"] = 99
    causes = {"cut.h5": "truncated", "foreign.h5": "did not write", "out.h5": "newer bifid"}
    for name, cause in {**causes, "low.csv": "not an HDF5", "none.h5": "No such file"}.items():
        message = bifid("summary", name, status=2).stderr
        assert cause in message
        assert message.count("\n") == 1
