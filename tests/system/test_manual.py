"""Runs the examples of the README and the manual as they are written."""

import math
import os
import re
import shlex
import subprocess
import sys

import pandas as pd
import pytest
from support.program import BUILD, ROOT

ENVIRONMENT = {
    **os.environ,
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    "MPLBACKEND": "agg",
}


def blocks(page, language):
    found = re.findall(rf"^```{language}\n(.*?)^```", (ROOT / page).read_text(), re.M | re.S)
    assert found, f"{page} has no {language} examples"
    return found


def run(command, folder, **variables):
    result = subprocess.run(
        command,
        cwd=folder,
        env={**ENVIRONMENT, **variables},
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        timeout=1800,
    )
    assert result.returncode == 0, result.stderr
    return result.stdout


def run_shell_examples(page, folder):
    script = "".join(blocks(page, "sh"))
    path = os.pathsep.join([str(BUILD), str(BUILD / "venv/bin"), os.environ["PATH"]])
    return run(["bash", "-euxo", "pipefail", "-c", script], folder, PATH=path)


def mirror_checkout(folder):
    """Makes `folder` look like the top of the checkout, so that examples write nothing there."""
    (folder / "build").symlink_to(BUILD)
    (folder / "src").symlink_to(ROOT / "src")
    for name in ("experiments", "hpc", "tests"):
        (folder / name).mkdir()
        for source in (ROOT / name).iterdir():
            stand_in = folder / name / source.name
            if source.suffix != ".sh":
                stand_in.symlink_to(source)
                continue
            # Through a link, a script would take this folder for a checkout that has moved.
            stand_in.write_text(f'#!/bin/sh\nexec {shlex.quote(str(source))} "$@"\n')
            stand_in.chmod(0o755)
    return folder


@pytest.fixture(scope="module")
def tutorial(tmp_path_factory):
    folder = mirror_checkout(tmp_path_factory.mktemp("tutorial"))
    (folder / "printed.txt").write_text(run_shell_examples("docs/tutorial.md", folder))
    # Other pages read a study too.
    few = ("--study.initializations=3", "--study.replications=3")
    tables = ("--low", "low.csv", "--high", "high.csv", "--outputs", "tip")
    run([BUILD / "bifid", "run", *tables, *few, "-o", "study.h5"], folder)
    return folder


def test_readme(tmp_path):
    mirror_checkout(tmp_path)
    # CI runs this one as its first stage, and here it would only repeat every test.
    assert "tests/run.sh" in (ROOT / ".ci/run").read_text()
    (tmp_path / "tests/run.sh").write_text("#!/bin/sh\n")
    run_shell_examples("README.md", tmp_path)
    run([BUILD / "bifid", "summary", "results/beam.h5", "--check"], tmp_path)


def test_tutorial_ends_with_true_answers(tutorial, bifid):
    bifid("sample", "beam", "--fidelity", "high", "--at", tutorial / "points.csv", "-o", "true.csv")
    predicted = pd.read_csv(tutorial / "predicted.csv")["tip"]
    assert list(predicted) == pytest.approx(
        list(pd.read_csv(bifid.folder / "true.csv")["tip"]), 1e-3
    )
    assert (tutorial / "uq-report/index.html").is_file()


def test_tutorial_shows_what_is_printed(tutorial):
    printed = (tutorial / "printed.txt").read_text()
    shown = "".join(blocks("docs/tutorial.md", "text"))
    # The numbers vary with the processor, and the verdicts and the next commands must not.
    for pattern in (r"^Next: .*", r"^tip\. \w+:"):
        assert re.findall(pattern, printed, re.M) == re.findall(pattern, shown, re.M)
    assert float(re.search(r"^tip < -7.2 +\S+ +\S+ to (\S+)", printed, re.M)[1]) < 0.005


def test_the_network_of_the_page_on_methods(tutorial):
    assert "bfwl" in run_shell_examples("docs/methods.md", tutorial)


@pytest.mark.parametrize("page", ["docs/reading-results.md", "docs/reports.md", "docs/export.md"])
def test_reading_the_tutorials_files(tutorial, page):
    run_shell_examples(page, tutorial)
    for example in blocks(page, "python"):
        run([sys.executable, "-c", example], tutorial, PYTHONPATH=str(ROOT / "src/python"))


@pytest.mark.parametrize(
    ("pages", "result"),
    [(["adapt"], "next.csv"), (["fields", "field-results"], "statistics/stress.vtu")],
)
def test_pages_that_need_no_files_of_the_reader(tmp_path, pages, result):
    mirror_checkout(tmp_path)
    for page in pages:
        run_shell_examples(f"docs/{page}.md", tmp_path)
    assert (tmp_path / result).stat().st_size > 0


def test_simulators(tmp_path):
    page = "docs/simulators.md"
    for number, name in enumerate(["decay", "fin"]):
        for language in ("ini", "awk"):
            (tmp_path / f"{name}.{language}").write_text(blocks(page, language)[number])
    (tmp_path / "points.csv").write_text("q,E1,E2,E3\n10,1e6,1e6,1e4\n")
    run_shell_examples(page, tmp_path)
    table = pd.read_csv(tmp_path / "decay.csv")
    exact = table["start"] * math.e ** -table["rate"]
    assert list(table["final"]) == pytest.approx(list(exact), rel=1e-3)
