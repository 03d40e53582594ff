"""bifid-report on files that the program has just written."""

import csv
import io
import re
import shutil

import bifid_report
import h5py
import numpy as np
import pandas as pd
import pytest
from bifid_report import figures
from bifid_report.cli import main
from matplotlib.figure import Figure
from matplotlib.text import Text
from support import known_outputs
from support.browser import Browser
from support.program import ROOT, Program

INPUTS = ["<script>", "$x"]
# The second is broken mathematics, which Matplotlib refuses to draw, and the third a formula.
OUTPUTS = ["a_b%", r"$\frac$", "=1+1", "<img src=x>", "y4", "y5", "y6"]
TABLES = ("--low", "low.csv", "--high", "high.csv", "--inputs", ",".join(INPUTS))
STUDY = (
    *TABLES,
    "--study.initializations=0",
    "--study.replications=5",
    "--study.architectures=fnn",
    "--study.methods=standard,bfwl",
    "--study.baselines=linear",
    "--train.low_steps=300",
    "--train.high_steps=300",
)


@pytest.fixture(scope="module")
def program(tmp_path_factory):
    """In a folder with study.h5, model.h5 and uq.h5, each of a short field with awkward names."""
    program = Program(tmp_path_factory.mktemp("report"))
    x = np.random.default_rng(0).random((60, 2))
    for name, rows, bias in (("low", 60, 0.2), ("high", 25, 0)):
        y = 2 + np.sin(x[:, :1] * np.arange(1, 8) / 3) + (0.3 + bias) * x[:, 1:]
        table = pd.DataFrame(np.hstack([x, y])[:rows], columns=INPUTS + OUTPUTS)
        table.to_csv(program.folder / f"{name}.csv", index=False)
    (program.folder / "laws.ini").write_text("".join(f"{n} = uniform(0, 1)\n" for n in INPUTS))
    outputs = ("--outputs", ",".join(OUTPUTS))
    sweep = ("--sweep.data.n_high=5,10", "--data.cost_ratio=20")
    program("run", *STUDY, *outputs, *sweep, "-o", "study.h5")
    program("fit", *TABLES, *outputs, "--method", "cokriging", "-o", "model.h5")
    program("propagate", "model.h5", "--distributions", "laws.ini", "-o", "uq.h5")
    return program


@pytest.fixture(scope="module")
def reports(program):
    for name in ("study", "model", "uq"):
        assert report(program.folder / f"{name}.h5", program.folder / name) == 0
    return program.folder


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    browser = Browser(tmp_path_factory.mktemp("profile"))
    yield browser
    browser.close()


def report(file, folder):
    return main([str(file), "-o", str(folder)])


@pytest.mark.parametrize(
    ("name", "plots"),
    [
        (
            "study",
            "replication_comparison replication_histograms replication_log_histograms "
            "replication_field predictions_1 losses sweep_1 cost timeline",
        ),
        ("model", "cross_validation residuals error_along_field fidelities"),
        ("uq", "mean_along_field density distribution_function sobol"),
    ],
)
def test_the_page_stands_alone_with_every_figure(reports, browser, tmp_path, name, plots):
    page = tmp_path / "index.html"
    shutil.copy(reports / name / "index.html", page)
    requests = browser.open(page)
    assert [url for url in requests if not url.startswith("data:")] == [page.as_uri()]
    widths = browser.evaluate("[...document.images].map(image => image.naturalWidth)")
    assert len(widths) == len(plots.split())
    assert min(widths) > 300
    assert browser.evaluate("document.scripts.length") == 0
    assert "<script>" in browser.evaluate("document.body.innerText")
    assert browser.evaluate("document.querySelector('pre:last-of-type').innerText").count("bifid")
    for plot in plots.split():
        assert (reports / name / f"{plot}.png").read_bytes().startswith(b"\x89PNG")
        assert (reports / name / f"{plot}.pdf").read_bytes().startswith(b"%PDF")


def test_the_numbers_are_those_of_bifid_summary(program, reports):
    printed = io.StringIO(program("summary", "study.h5", "--csv").stdout)
    expected = pd.read_csv(printed, float_precision="round_trip")
    written = pd.read_csv(reports / "study/summary.csv", float_precision="round_trip")
    pd.testing.assert_frame_equal(written, expected, check_dtype=False, check_exact=True)

    finding = re.search(r'class="finding">(.*?)</dd>', (reports / "study/index.html").read_text())[
        1
    ]
    finding = re.sub("<.*?>", "", finding)
    networks = expected[expected["sweep"].isna() & (expected["architecture"] == "fnn")]
    assert f"best network, with a mean error of {networks['mean'].min():.1e}" in finding
    assert set(re.findall(r"\d\.\de-\d\d", finding)) <= {f"{x:.1e}" for x in expected["mean"]}


def test_the_frames_line_up_with_the_file(program):
    results = bifid_report.load(program.folder / "study.h5")
    points = results.predictions("replication", "fnn", "bfwl")
    squares = points.assign(
        miss=(points["true"] - points["predicted"]) ** 2, size=points["true"] ** 2
    )
    sums = squares.groupby(["member", "output"], sort=False)[["miss", "size"]].sum()
    fits = results.fits.query("method == 'bfwl' and sweep == ''")
    np.testing.assert_allclose(np.sqrt(sums["miss"] / sums["size"]), fits["rmse"], rtol=1e-10)

    uq = bifid_report.load(program.folder / "uq.h5")
    index = uq.sobol.set_index(["order", "output", "input"]).loc["total", "y5", "$x"]
    with h5py.File(program.folder / "uq.h5") as file:
        assert index["estimate"] == file["sobol/total"][5, 1]
        assert index["sampling_upper"] == file["sobol/total_sampling_interval"][5, 1, 1]


def test_a_page_keeps_digits_and_doubts(bifid, tmp_path):
    x = np.random.default_rng(0).random((80, 2))
    runs = known_outputs.table(x, y=np.where(x[:, 1] > 0.8, np.nan, 1e7 + x[:, 0] / 8), z=4.0)
    known_outputs.fit(bifid, runs, runs, "--method", "linear", outputs="y,z")
    known_outputs.propagate(bifid, ["uniform(0, 1)"] * 2)
    assert report(tmp_path / "uq.h5", tmp_path / "page") == 0
    page = (tmp_path / "page/index.html").read_text()
    mean = float(re.search(r"a mean of (\S+)", page)[1])
    assert abs(mean - 10000000.0625) < 1e-4 and "where runs failed" in page
    assert "z: the prediction is constant" in page
    shares = pd.read_csv(tmp_path / "page/shares.csv")
    np.testing.assert_allclose(shares["failed"], [0.2, 0], atol=0.03)


def test_a_uq_file_of_release_1_gets_its_page(tmp_path):
    assert report(ROOT / "tests/cli/fixtures/release-1/uq.h5", tmp_path) == 0
    assert "extrapolated" not in pd.read_csv(tmp_path / "quantiles.csv")


def test_names_stay_plain_text(reports):
    with (reports / "uq/sobol.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert {row["input"] for row in rows} == set(INPUTS)
    assert {row["output"] for row in rows} == set(OUTPUTS) - {"=1+1"} | {"'=1+1"}
    latex = (reports / "uq/sobol.tex").read_text()
    for escaped in (r"a\_b\%", r"\$x", r"\textless{}script\textgreater{}", r"\$\textbackslash{}"):
        assert escaped in latex

    figure = Figure()
    figures.sobol_bars(figure.add_subplot(), bifid_report.load(reports / "uq.h5"), r"$\frac$")
    figure.savefig(io.BytesIO())
    assert {"<script>", r"\$x"} <= {text.get_text() for text in figure.findobj(Text)}


def test_failed_and_unfinished_fits_are_shown(program, tmp_path):
    one = (*STUDY, "--outputs", "y4")
    diverge = ("--train.standard.high_rate=1e30", "--train.standard.optimizer=sgd")
    program("run", *one, *diverge, "-o", "failed.h5", status=3)
    assert report(program.folder / "failed.h5", tmp_path) == 0
    assert "FNN standard: 5 of 5 fits failed" in (tmp_path / "index.html").read_text()
    assert len(pd.read_csv(tmp_path / "failures.csv")) == 5

    program("run", *one, "--run.time_limit=1e-9", "-o", "partial.h5", status=75)
    assert report(program.folder / "partial.h5", tmp_path) == 0
    assert "The run is incomplete: 0 of 15 fits" in (tmp_path / "index.html").read_text()
    assert not (tmp_path / "failures.csv").exists()


def test_a_users_file_is_never_replaced(program, tmp_path, capsys):
    (tmp_path / "summary.csv").write_text("mine")
    assert report(program.folder / "model.h5", tmp_path) == 2
    assert "choose another folder" in capsys.readouterr().err
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("absent", "does not exist"),
        ("text", "not an HDF5 file"),
        ("foreign", "not written by bifid"),
        ("newer", "format version 99"),
        ("cut", "damaged"),
        ("gutted", "damaged"),
    ],
)
def test_a_bad_file_gets_one_line(program, tmp_path, capsys, name, message):
    whole = (program.folder / "study.h5").read_bytes()
    for kind, content in {
        "text": b"a,b\n",
        "newer": whole,
        "cut": whole[:999],
        "gutted": whole,
    }.items():
        (tmp_path / kind).write_bytes(content)
    h5py.File(tmp_path / "foreign", "w").close()
    with (
        h5py.File(tmp_path / "newer", "r+") as newer,
        h5py.File(tmp_path / "gutted", "r+") as gutted,
    ):
        newer.attrs["format_version"] = 99
        del gutted["studies/replication/fnn/bfwl/rmse"]

    assert report(tmp_path / name, tmp_path / "report") == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert name in line
    assert message in line
    assert not (tmp_path / "report").exists()
