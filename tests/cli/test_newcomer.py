"""The help, the hints at the next command, and the cures for a newcomer's mistakes."""

import os
import re
import shlex
import shutil
import sys

import h5py
import numpy as np
import pandas as pd
import pytest
from support.program import Program

TABLES = ("--low", "low.csv", "--high", "high.csv")
LAWS = {"q": "uniform(9, 11)", "E1": "1e6", "E2": "normal(1e6, 3e4)", "E3": "1e4"}
SHORT = ("--study.initializations=1", "--study.replications=0", "--sample.high=72")


@pytest.fixture(scope="module")
def program(tmp_path_factory):
    program = Program(tmp_path_factory.mktemp("newcomer"))
    program("sample", "beam", "--fidelity", "low", "-n", 40, "-o", "low.csv")
    program("sample", "beam", "--fidelity", "high", "-n", 12, "-o", "high.csv")
    program("fit", *TABLES, "--outputs", "tip", "-o", "model.h5")
    (program.folder / "inputs.ini").write_text("".join(f"{k} = {v}\n" for k, v in LAWS.items()))
    shutil.copy(program.folder / "low.csv", program.folder / "points.csv")
    return program


@pytest.fixture
def bifid(program, tmp_path):
    shutil.copytree(program.folder, tmp_path, dirs_exist_ok=True)
    return Program(tmp_path)


COMMANDS = [
    "sample",
    "inspect",
    "fit",
    "predict",
    "propagate",
    "suggest",
    "adapt",
    "run",
    "summary",
    "report",
    "export",
]


def test_the_commands_are_those_of_the_help(bifid):
    assert re.findall(r"^  ([a-z]+)  +[A-Za-z]", bifid("--help").stdout, re.M) == COMMANDS


@pytest.mark.parametrize("command", COMMANDS)
def test_help_begins_with_an_example_that_works_and_names_the_next(bifid, command):
    lead, name, *words = shlex.split(bifid(command, "--help").stdout.splitlines()[0])
    assert (lead, name, words[0]) == ("Example:", "bifid", command)
    if "-o" in words:
        (bifid.folder / words[words.index("-o") + 1]).unlink(missing_ok=True)
    environment = {**os.environ, "BIFID_PYTHON": sys.executable}
    output = bifid(*words, *(SHORT if command == "run" else ()), env=environment).stdout
    lead, name, *words = shlex.split(output.splitlines()[-1])
    assert lead == "Next:"
    if command == "report":
        assert (bifid.folder / words[0]).is_file()
    elif words[0] == "report":
        assert h5py.is_hdf5(bifid.folder / words[1])
    else:
        bifid(*words, "--force")


def test_the_next_command_keeps_a_name_as_text(bifid):
    name = "my $(model); 'a'.h5"
    shutil.copy(bifid.folder / "model.h5", bifid.folder / name)
    assert shlex.split(bifid("summary", name).stdout.splitlines()[-1])[3] == name
    assert "Next:" not in bifid("summary", name, "--csv").stdout


@pytest.mark.parametrize(
    ("words", "cure"),
    [
        (("fit", *TABLES, "--outputs", "tpi"), 'did you mean "tip"'),
        (("fit", *TABLES), "name the outputs with --outputs"),
        (("fit", "high.csv"), "write --high high.csv"),
        (("predict", "points.csv", "model.h5"), "write bifid predict model.h5 points.csv"),
        (("propagate", "model.h5"), "such as q = uniform"),
        (("propagate", "model.h5", "--distributions", "few.ini"), r"E3 = uniform\(9\d+, 1\d+\)"),
    ],
)
def test_a_mistake_gets_its_cure(bifid, words, cure):
    (bifid.folder / "few.ini").write_text("q = 10\nE1 = 1e6\nE2 = 1e6\n")
    assert re.search(cure, bifid(*words, "-o", "new.h5", status=2).stderr)


def test_swapped_tables_are_pointed_out(bifid):
    options = ("--outputs", "tip", "--method", "linear", "--force", "-o", "new.h5")
    swapped = bifid("fit", "--low", "high.csv", "--high", "low.csv", *options)
    assert "Are they swapped?" in swapped.stderr
    assert "swapped" not in bifid("fit", *TABLES, *options).stderr


def test_a_report_without_python_names_what_to_install(bifid):
    folder = bifid.folder / "hidden"
    folder.mkdir()
    (folder / "sitecustomize.py").write_text("import sys\nsys.modules['h5py'] = None\n")
    environment = {"PATH": "/usr/bin:/bin", "PYTHONPATH": str(folder)}
    assert "pip install h5py" in bifid("report", "model.h5", status=1, env=environment).stderr


def test_digits_follow_the_interval(bifid):
    printed = bifid("propagate", "model.h5", "--distributions", "inputs.ini", "-o", "uq.h5").stdout
    value = re.search(r"^mean +(\S+)", printed, re.M)[1]
    with h5py.File(bifid.folder / "uq.h5") as file:
        half = np.ptp(file["moments/mean_interval"][0]) / 2
    assert half / 100 < 10.0 ** -len(value.split(".")[1]) <= half / 10


def test_a_rough_model_stops_sampling_early_unless_told_a_count(bifid):
    random = np.random.default_rng(0)
    x = random.random(9)
    table = pd.DataFrame({"x": x, "y": x + 0.2 * random.normal(size=9)})
    table.to_csv(bifid.folder / "rough.csv", index=False)
    (bifid.folder / "x.ini").write_text("x = uniform(0, 1)\n")
    bifid("fit", "--high", "rough.csv", "--outputs", "y", "-o", "rough.h5")
    widths = []
    for options, count in (((), 16384), (("-n", 131072), 131072)):
        words = ("propagate", "rough.h5", "--distributions", "x.ini", "--force", "-o", "uq.h5")
        assert f"{count} samples" in bifid(*words, *options).stdout
        with h5py.File(bifid.folder / "uq.h5") as file:
            widths.append(np.ptp(file["quantiles/value_interval"][0], axis=-1))
    assert widths[0] == pytest.approx(widths[1], rel=0.3)
