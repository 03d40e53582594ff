"""Compares the airfoil simulator with the RANS data of Newberry and Skinner (PHASTA)."""

import sys

import numpy as np
import pandas as pd
from support.program import EXPERIMENTS

AIRFOIL = EXPERIMENTS / "airfoil"
INPUTS = ["m", "p", "t", "alpha_deg"]
OUTPUTS = [f"cp_{k:03}" for k in range(153)]

sys.path.append(str(AIRFOIL))
from grid import Section  # noqa: E402
from solve import STATIONS  # noqa: E402


def sample_at(bifid, points, fidelity, ranks=None):
    """The simulator's table at the inputs of these rows."""
    points[INPUTS].to_csv(bifid.folder / "points.csv", index=False)
    options = ["--fidelity", fidelity, "--at", "points.csv", "-o", "sample.csv"]
    bifid("sample", AIRFOIL / "openfoam.ini", *options, ranks=ranks, timeout=3600)
    return pd.read_csv(bifid.folder / "sample.csv")


def cp_at(row, roots):
    """One row's Cp where the square root of x/c, negative on the lower side, is `roots`."""
    section = Section(row["m"], row["p"], row["t"])
    x = np.array([section.point(station).real for station in STATIONS])
    # A cambered nose bulges to x < 0 just above the leading edge; those points are left out.
    keep = x > -1e-12
    known = np.sign(STATIONS) * np.sqrt(np.abs(x))
    return np.interp(roots, known[keep][::-1], row[OUTPUTS].to_numpy()[keep][::-1])


def difference_from_phasta(ours, phasta):
    """Our Cp less theirs, in their columns: cp_i is at s = -1 + 2i/199, where x/c = 1 - |s|
    and s < 0 is the upper side."""
    theirs = phasta.filter(like="cp_")
    s = np.linspace(-1, 1, 200)[[int(name[3:]) for name in theirs]]
    roots = -np.sign(s) * np.sqrt(1 - np.abs(s))
    return np.array([cp_at(row, roots) for _, row in ours.iterrows()]) - theirs
