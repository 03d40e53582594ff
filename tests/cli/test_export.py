"""Exported models against `bifid predict`, in ONNX Runtime and under the C compiler."""

import ctypes
import json
import subprocess

import h5py
import numpy as np
import onnx
import onnxruntime
import pandas as pd
import pytest
from support.program import ROOT

FIXTURES = ROOT / "tests/cli/fixtures"
SHORT = ("--train.low_steps=500", "--train.high_steps=500", "--fit.folds=2")
RESNET = (
    "--fit.architecture=resnet",
    "--network.hidden=6,9,9",
    "--network.activation=relu,tanh,elu",
)


class Exported:
    """Both exports of a model."""

    def __init__(self, bifid, model):
        bifid("export", model, "-o", "m.onnx")
        bifid("export", model, "-o", "m.c")
        onnx.checker.check_model(bifid.folder / "m.onnx", full_check=True)
        self.session = onnxruntime.InferenceSession(bifid.folder / "m.onnx")
        notes = self.session.get_modelmeta().custom_metadata_map
        self.inputs, self.outputs, self.labels = (
            json.loads(notes[key]) for key in ("inputs", "outputs", "labels")
        )
        flags = ["-std=c99", "-pedantic", "-Wall", "-Wextra", "-Werror", "-shared", "-fPIC"]
        subprocess.run(["cc", *flags, "m.c", "-o", "m.so", "-lm"], cwd=bifid.folder, check=True)
        self.library = ctypes.CDLL(str(bifid.folder / "m.so"))

    def c_names(self, kind):
        count = ctypes.c_long.in_dll(self.library, f"bifid_{kind}_count").value
        names = (ctypes.c_char_p * count).in_dll(self.library, f"bifid_{kind}_names")
        return [name.decode() for name in names]

    def __call__(self, x):
        x = np.ascontiguousarray(x, float)
        by_c = np.zeros((len(x), len(self.outputs)))
        for point, values in zip(x, by_c, strict=True):
            self.library.bifid_predict(point.ctypes, values.ctypes)
        return self.session.run(["y"], {"x": x})[0], by_c


def check(bifid, model, points):
    exported = Exported(bifid, model)
    points.to_csv(bifid.folder / "points.csv", index=False)
    bifid("predict", model, "points.csv", "-o", "own.csv")
    own = pd.read_csv(bifid.folder / "own.csv")[exported.outputs].to_numpy()
    x = points.reindex(columns=exported.inputs)
    for name, labels in exported.labels.items():
        if not pd.api.types.is_numeric_dtype(x[name]):
            x[name] = x[name].map(labels.index)
    for found in exported(x):
        assert (np.abs(found - own) <= 1e-5 * own.std(axis=0) + 1e-12 * np.abs(own)).all()
    assert exported.c_names("input") == exported.inputs
    assert exported.c_names("output") == exported.outputs
    return exported


def runs(count, seed, bias=0.0, reach=1.0):
    random = np.random.default_rng(seed)
    a, b = 2 + reach * random.uniform(-1, 1, (2, count))
    metal = random.choice(["alu", "steel", "zinc"], count)
    y = np.exp(np.sin(2 * a) + bias * b) * b * np.where(metal == "alu", 1.3, 1)
    field = {f"u_{k}": np.sin(a * k / 4 + bias) * b + y / 5 for k in range(9)}
    return pd.DataFrame({"a": a, "b": b, "metal": metal, "y": y, "z": a - b * y, **field})


def fit(bifid, counts, *options, change=lambda table, level: table):
    tables = []
    for level, count in enumerate(counts):
        table = change(runs(count, level, 0.1 * (len(counts) - 1 - level)), level)
        table.to_csv(bifid.folder / f"{level}.csv", index=False)
        tables += ["--high" if level + 1 == len(counts) else "--low", f"{level}.csv"]
    bifid("fit", *tables, *options, "-o", "model.h5")


@pytest.mark.parametrize(
    ("counts", "options"),
    [
        ((40, 10), ("--outputs", "y,z")),
        ((100, 50), ("--outputs", "y", "--bounds", "y=0..")),
        ((40, 20, 10), ("--outputs", "y")),
        ((12,), ("--outputs", "y")),
        ((30, 15, 8), ("--outputs", "y", "--method", "cokriging")),
        ((30, 8), ("--outputs", "y", "--method", "bftl2", "--members", "2", *SHORT)),
        (
            (30, 8),
            (*RESNET, *SHORT, "--outputs=y", "--method=bftl1"),
        ),
        ((40, 20, 12), ("--field", "u_*", "--outputs", "z")),
        ((40, 12), ("--field", "u_*", "--method", "collocation")),
    ],
    ids=["auto", "many", "levels", "alone", "chain", "members", "resnet", "field", "collocation"],
)
def test_every_kind_agrees_within_and_beyond_the_runs(bifid, counts, options):
    fit(bifid, counts, "--inputs", "a,b,metal", *options)
    check(bifid, "model.h5", runs(60, 99, reach=1.6))


@pytest.mark.parametrize(
    "model", sorted(FIXTURES.glob("**/model-*.h5")), ids=lambda path: path.stem
)
def test_stored_models_of_every_version_agree(bifid, model):
    with h5py.File(model) as file:
        rows = file["data/high/x"][:]
        points = pd.DataFrame(1.03 * rows, columns=file["input"].asstr()[:])
        for place, labels in file.get("labels", {}).items():
            points.isetitem(int(place), labels.asstr()[:][rows[:, int(place)].astype(int)])
    check(bifid, model, points)


def test_codes_count_as_themselves_and_what_bifid_refuses_gives_nan(bifid):
    def coded(table, level):
        table = table.assign(metal=table["metal"].map({"alu": 7, "steel": 2, "zinc": 40}))
        return table if level == 0 else table.drop(columns="b")

    options = ("--inputs", "a,b,metal", "--categorical", "metal", "--outputs", "y")
    fit(bifid, (40, 12), *options, "--bounds", "y=0..", change=coded)
    exported = check(bifid, "model.h5", coded(runs(30, 99), 1))
    for found in exported([[2, np.nan, 7], [np.nan, 2, 7], [2, 2, 1]]):
        assert list(np.isnan(found[:, 0])) == [False, True, True]


def test_names_stay_text(bifid):
    names = {"a": "*/ int x; /*", "b": 'q"??/ \\ é%s{0}', "y": "#include <y>"}
    fit(
        bifid,
        (12,),
        *("--outputs", names["y"], "--method", "linear"),
        change=lambda table, level: table[list(names)].rename(columns=names),
    )
    exported = check(bifid, "model.h5", runs(9, 99).rename(columns=names))
    assert [*exported.inputs, *exported.outputs] == list(names.values())


def test_refuses_an_unknown_format_and_an_existing_file(bifid):
    model = FIXTURES / "model-v1-linear.h5"
    assert ".onnx for ONNX" in bifid("export", model, "-o", "m.txt", status=2).stderr
    (bifid.folder / "m.c").write_text("mine")
    assert "--force" in bifid("export", model, "-o", "m.c", status=2).stderr
    assert (bifid.folder / "m.c").read_text() == "mine"
