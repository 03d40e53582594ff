"""`import bifid`, beside the program of the wheel and that of the CMake build."""

import os
import pickle
import re
import signal
import subprocess
import sys
import threading
from pathlib import Path

import bifid
import numpy as np
import pandas as pd
import pytest
from scipy import stats
from sklearn.utils.estimator_checks import check_estimator
from support.program import BUILD, ROOT, Program

pytestmark = pytest.mark.filterwarnings("ignore::bifid.BifidWarning")

WHEEL_PROGRAM = Path(sys.executable).with_name("bifid")
COLUMNS = {"inputs": ["a", "b", "metal"], "outputs": "y"}
LAWS = {"a": "uniform(1, 2)", "b": stats.uniform(1, 1), "metal": "choice(alu, steel)"}


def read(path):
    return pd.read_csv(path, float_precision="round_trip")


@pytest.fixture(scope="module")
def model(tables):
    return bifid.fit(tables[1], low=tables[0], **COLUMNS)


def test_python_and_the_program_give_the_same_bits(model, tables, tmp_path):
    program = Program(tmp_path, WHEEL_PROGRAM)
    for name, table in zip(("low", "high"), tables, strict=True):
        table.to_csv(tmp_path / f"{name}.csv", index=False)
    (tmp_path / "laws.ini").write_text(
        "a = uniform(1, 2)\nb = uniform(1, 2)\nmetal = choice(alu, steel)"
    )
    files = ("--low", "low.csv", "--high", "high.csv")
    program("fit", *files, "--inputs", "a,b,metal", "--outputs", "y", "-o", "model.h5")
    program("predict", "model.h5", "low.csv", "-o", "own.csv")
    program(
        "propagate", "model.h5", "--distributions", "laws.ini", "--event", "y < -1", "-o", "uq.h5"
    )

    predicted = read(tmp_path / "own.csv")
    pd.testing.assert_frame_equal(model.predict(tables[0]), predicted, check_exact=True)
    assert bifid.predict(tmp_path / "model.h5", tmp_path / "low.csv").equals(predicted)
    ours, theirs = model.propagate(LAWS, events="y < -1"), bifid.load(tmp_path / "uq.h5")
    assert ours.moments.equals(theirs.moments) and ours.events.equals(theirs.events)
    assert ours.summary() in program("summary", "uq.h5").stdout


def test_files_pass_to_the_cmake_build_and_back(model, tables, tmp_path):
    program = Program(tmp_path, BUILD / "bifid")
    model.save(tmp_path / "model.h5")
    model.propagate(LAWS).save(tmp_path / "uq.h5")
    program("summary", "uq.h5", "--check")
    tables[1].to_csv(tmp_path / "high.csv", index=False)
    tables[0].to_csv(tmp_path / "points.csv", index=False)
    program("fit", "--high", "high.csv", "--outputs", "y", "-o", "other.h5")
    for name in ("model.h5", "other.h5"):
        program("predict", name, "points.csv", "--force", "-o", "own.csv")
        found = bifid.load(tmp_path / name).predict(tables[0])["y"]
        assert list(found) == pytest.approx(list(read(tmp_path / "own.csv")["y"]), abs=1e-7)
    for stored in (ROOT / "tests/cli/fixtures/release-1").glob("*.h5"):
        assert bifid.load(stored).summary()


def test_tables_come_in_many_forms(tables):
    low, high = ((table[["a", "b"]].to_numpy(), table["y"].to_numpy()) for table in tables)
    by_arrays = bifid.fit(high, low=low, method="cokriging")
    assert bifid.fit(pd.DataFrame(np.column_stack(high)), outputs=2).outputs == ["2"]
    assert (by_arrays.inputs, by_arrays.outputs) == (["x1", "x2"], ["y1"])
    by_frames = bifid.fit(tables[1], low=[tables[0]], outputs="y", method="cokriging")
    expected = list(by_arrays.predict([[1.2, 1.5], [1.7, 1.5]])["y1"])
    assert list(by_frames.predict({"a": [1.2, 1.7], "b": 1.5})["y"]) == expected
    assert list(by_frames.predict([1.2, 1.5])["y"]) == expected[:1]
    shuffled = pd.DataFrame({"b": [1.5, 1.5, np.nan], "a": [1.2, 1.7, 1]}, index=list("xyz"))
    found = by_frames.predict(shuffled)["y"]
    assert [found["x"], found["y"]] == expected and np.isnan(found["z"])


def test_names_stay_text_and_bounds_hold(tables):
    names = {"a": 'x, "1"', "b": "7", "y": "<b>$y</b>"}
    table = tables[1][list(names)].rename(columns=names).abs()
    model = bifid.fit(table, outputs=names["y"], bounds={names["y"]: (0, None)})
    assert model.inputs == [names["a"], "7"]
    assert model.predict(table * 1.5)[f"{names['y']}_lower"].min() >= 0
    uq = model.propagate(dict.fromkeys(model.inputs, stats.uniform(1, 1)), count=1024)
    assert "<b>" not in model._repr_html_() + uq._repr_html_()


@pytest.mark.parametrize(
    "law",
    [
        stats.norm(3, 0.5),
        stats.uniform(loc=2, scale=3),
        stats.truncnorm(-1, np.inf, 3, 2),
        stats.triang(0.2, 1, 4),
        stats.beta(2, 5, loc=1, scale=3),
        stats.gumbel_r(2, 0.5),
        stats.randint(2, 7),
        stats.lognorm(0.3, scale=2),
        stats.loguniform(1, 8),
        stats.weibull_min(c=2, scale=3),
        stats.gamma(3, scale=0.5),
        stats.expon(scale=2),
    ],
    ids=lambda law: law.dist.name,
)
def test_scipy_distributions_keep_their_moments(law):
    x = np.linspace(0.5, 9, 8)
    model = bifid.fit({"x": x, "y": 2 * x}, outputs="y", method="linear")
    moments = model.propagate({"x": law}).moments["estimate"]
    assert list(moments[:2]) == pytest.approx([2 * law.mean(), 2 * law.std()], rel=2e-3)


def test_errors_carry_the_programs_messages(model, tables, tmp_path):
    with pytest.raises(bifid.InputError, match=r'^high has no column "yy".*did you mean "y"'):
        bifid.fit(tables[1], outputs="yy")
    with pytest.raises(ValueError, match=r'^points, row 1: no run has "gold"'):
        model.predict({"a": 1.5, "b": 1.5, "metal": ["alu", "gold"]})
    with pytest.raises(bifid.InputError, match="no distribution for b, metal"):
        model.propagate({"a": 1.5})
    with pytest.raises(bifid.InputError, match="samples="):
        model.propagate({**LAWS, "a": stats.cauchy()})
    with pytest.raises(bifid.InputError, match=r"^points is empty"):
        model.predict(tables[0].iloc[:0])
    with pytest.raises(bifid.InputError, match="pair"):
        bifid.fit(np.ones((4, 3)))
    with pytest.raises(bifid.InputError, match="nothing"):
        bifid.load(tmp_path / "nothing.h5")
    with pytest.warns(bifid.BifidWarning, match="outside the training range"):
        model.predict({"a": 9, "b": 1.5, "metal": "alu"})


def test_pickles_plots_reports_and_exports(model, tables, tmp_path):
    assert pickle.loads(pickle.dumps(model)).predict(tables[0]).equals(model.predict(tables[0]))
    uq = pickle.loads(pickle.dumps(model.propagate(samples=tables[0])))
    assert "cross-validated error" in repr(model) and "How far to trust it" in uq._repr_html_()
    assert model.plot().axes[0].get_xlabel() == "true y"
    assert uq.plot("distribution_function").axes[0].get_ylabel() == "cumulative probability"
    assert "What to do next" in model.report(tmp_path / "report").read_text()
    model.export(tmp_path / "model.c")
    assert "bifid_predict" in (tmp_path / "model.c").read_text()


def test_a_study_reports_progress_and_stops_at_ctrl_c_and_resumes(tables, tmp_path):
    settings = {"study.initializations": 4, "study.replications": 0, "train.high_steps": 400_000}
    seen = []

    def run(progress):
        return bifid.study(
            high=tables[1],
            low=tables[0],
            outputs="y",
            settings=settings,
            path=tmp_path / "study.h5",
            progress=progress,
        )

    def interrupt(label, done, tasks):
        if not seen:
            os.kill(os.getpid(), signal.SIGINT)
        seen.append(tasks)

    # A shell's background job starts with Ctrl-C ignored.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    threads = threading.active_count()
    with pytest.raises(KeyboardInterrupt):
        run(interrupt)
    assert threading.active_count() == threads
    assert not bifid.load(tmp_path / "study.h5").details.complete
    study = run(lambda label, done, tasks: seen.append(done == tasks))
    assert study.details.complete and seen[-1] is True
    assert (study.scores["done"] > 0).all()


def accurate(x, fins, metal):
    assert threading.current_thread() is threading.main_thread() and isinstance(fins, int)
    return {"y": np.sin(4 * x) + 0.1 * fins + (metal == "alu")}


INPUTS = {"x": stats.uniform(), "fins": "discrete(2, 4)", "metal": "choice(alu, steel)"}


def test_adapt_runs_functions_within_the_budget():
    calls = []

    def coarse(**point):
        calls.append(point)
        if len(calls) == 3:
            raise RuntimeError("diverged")
        return 0.8 * accurate(**point)["y"] + 0.1 * point["x"]

    with pytest.warns(bifid.BifidWarning, match="RuntimeError: diverged"):
        model = bifid.adapt(accurate, INPUTS, low=coarse, costs=0.1, budget=16)
    assert len(model.details.high) + 0.1 * len(calls) <= 16 + 1e-9
    point = {"x": 0.37, "fins": 3, "metal": "alu"}
    assert model.predict(point)["y"][0] == pytest.approx(accurate(**point)["y"], abs=0.02)


def test_adapt_keeps_its_runs_through_ctrl_c(tmp_path):
    calls = []

    def impatient(**point):
        calls.append(point)
        if len(calls) == 4:
            raise KeyboardInterrupt
        return accurate(**point)

    options = {"budget": 10, "path": tmp_path / "model.h5", "settings": {"run.threads": 1}}
    with pytest.raises(KeyboardInterrupt):
        bifid.adapt(impatient, INPUTS, **options)
    assert len(bifid.adapt(impatient, INPUTS, **options).details.high) == 10
    assert len(calls) == 11
    with pytest.raises(bifid.InputError, match="name the outputs"):
        bifid.adapt(lambda x: (x, x), {"x": "uniform(0, 1)"}, budget=5)


def test_the_regressor_passes_the_checks_of_scikit_learn():
    results = check_estimator(bifid.Regressor(), on_skip=None)
    assert sum(result["status"] == "passed" for result in results) > 40


def test_the_regressor_learns_from_cheaper_runs(tables):
    low, high = ((t[t["metal"] == "alu"][["a", "b"]], t[t["metal"] == "alu"]["y"]) for t in tables)
    x = low[0]
    truth = np.sin(3 * x["a"]) * x["b"] + 0.2
    mean, deviation = bifid.Regressor().fit(*high, low=[low]).predict(x, return_std=True)
    alone = bifid.Regressor().fit(*high).predict(x)
    assert np.abs(mean - truth).mean() < np.abs(alone - truth).mean() / 3
    assert deviation.shape == mean.shape and (deviation > 0).all()


def test_the_program_refuses_several_ranks(tmp_path):
    refusal = Program(tmp_path, WHEEL_PROGRAM)("--version", ranks=2, status=2)
    assert "has no MPI" in refusal.stderr


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_the_snippets_of_the_manual(tmp_path, page):
    program = Program(tmp_path, WHEEL_PROGRAM)
    for level, count in (("low", 250), ("high", 20)):
        program("sample", "beam", "--fidelity", level, "-n", count, "-o", f"{level}.csv")
    snippets = re.findall(r"^```python\n(.*?)^```", (ROOT / page).read_text(), re.M | re.S)
    assert snippets
    subprocess.run([sys.executable, "-c", "\n".join(snippets)], cwd=tmp_path, check=True)
