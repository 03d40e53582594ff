"""Runs the fine airfoil mesh at the first inputs of the PHASTA data and prints the difference.

Usage: PYTHONPATH=tests python3 tests/benchmarks/airfoil_phasta.py
"""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from support.airfoil import INPUTS, difference_from_phasta, sample_at
from support.program import SHARED, Program

ROWS = 4


def main() -> None:
    phasta = pd.read_csv(SHARED / "data/airfoil/high.csv", nrows=ROWS)
    with tempfile.TemporaryDirectory() as folder:
        ours = sample_at(Program(Path(folder)), phasta, "high")
    difference = difference_from_phasta(ours, phasta)
    table = phasta[INPUTS].assign(
        rms=np.sqrt((difference**2).mean(axis=1)),
        largest=difference.abs().max(axis=1),
        at=difference.abs().idxmax(axis=1),
    )
    print(table.to_string(float_format="%.4f"))
    rms = np.sqrt(np.mean(difference.to_numpy() ** 2))
    size = np.sqrt(np.mean(phasta[difference.columns].to_numpy() ** 2))
    print(f"RMS difference {rms:.4f}, which is {rms / size:.1%} of the RMS of Cp")


if __name__ == "__main__":
    main()
