"""Example III against the paper's mean errors, on some points of our pool and of PHASTA's."""

import io

import pandas as pd
from support.airfoil import INPUTS
from support.program import EXPERIMENTS

PAPER = {
    ("fnn", "standard"): 3.0076e-1,
    ("fnn", "bftl1"): 3.1631e-1,
    ("fnn", "bftl2"): 1.4896e-1,
    ("fnn", "bfwl"): 3.2402e-2,
    ("resnet", "standard"): 2.9170e-1,
}


def check_five_times_below_the_paper(bifid, *data):
    options = ["--study.baselines=none", "-o", "airfoil.h5"]
    bifid("run", EXPERIMENTS / "airfoil.ini", *data, *options, ranks=2)
    summary = pd.read_csv(io.StringIO(bifid("summary", "airfoil.h5", "--csv").stdout))
    errors = summary.set_index(["architecture", "method"])["mean"].to_dict()
    assert errors.keys() == PAPER.keys()
    for cell, error in errors.items():
        assert error < PAPER[cell] / 5, cell


def test_all_five_cells_on_our_pool(bifid):
    check_five_times_below_the_paper(bifid, "--outputs", "cp_*0")


def test_all_five_cells_on_the_phasta_data(bifid, shared):
    data = shared / "data/airfoil"
    tables = ["--low", data / "low.csv", "--high", data / "high.csv"]
    columns = ["--inputs", ",".join(INPUTS), "--outputs", "cp_*00,cp_*20,cp_*40,cp_*60,cp_*80"]
    check_five_times_below_the_paper(bifid, *tables, *columns)
