"""`auto` on 100,000 + 10,000 rows, beside `auto` on the same with 3,000 high-fidelity rows.

    python tests/benchmarks/large_fit.py [PROBLEM...] [--seed N]

It prints the wall time and peak memory of each fit, and at 20,000 fresh points its error over the
output's spread, the error that it printed, and the share that its 95% intervals hold.
"""

import argparse
import os
import subprocess
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import h5py
import numpy as np
from fitting import Program, frame_of
from gp_cases import BUILD, FUNCTIONS, Array, borehole

LOW_ROWS, HIGH_ROWS, FEWER_ROWS, FRESH_ROWS = 100_000, 10_000, 3000, 20_000


def smooth(u: Array) -> tuple[Array, Array]:
    """The borehole, where a Gaussian process is at its best."""
    _, lower, upper, _, _ = FUNCTIONS["borehole"]
    return borehole(np.array(lower) + u * np.subtract(upper, lower))


def ridges(u: Array) -> tuple[Array, Array]:
    """Waves and a soft step across ten inputs, of which the low fidelity misplaces the step."""
    a, b, c = (u @ np.cos(np.outer(np.arange(1, 11), [1, 2, 3]))).T
    waves = np.sin(2 * a) + a * np.cos(b)
    return waves + 0.7 * np.tanh(3 * c + 0.5), waves + np.tanh(4 * c) + 0.2 * np.sin(3 * b)


PROBLEMS: dict[str, tuple[int, Callable[[Array], tuple[Array, Array]]]] = {
    "borehole": (8, smooth),
    "ridges": (10, ridges),
}


def measure(name: str, high_rows: int, seed: int) -> str:
    inputs, function = PROBLEMS[name]
    u = np.random.default_rng(seed).random((LOW_ROWS + HIGH_ROWS + FRESH_ROWS, inputs))
    low, high = (frame_of(np.column_stack([u, y])) for y in function(u))
    fresh = high[-FRESH_ROWS:]
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        low[:LOW_ROWS].to_csv(folder / "low.csv", index=False)
        high[LOW_ROWS : LOW_ROWS + high_rows].to_csv(folder / "high.csv", index=False)
        fit = ["fit", "--low", "low.csv", "--high", "high.csv", "--outputs", "y", "-o", "model.h5"]
        start = time.perf_counter()
        quiet = subprocess.DEVNULL
        process = subprocess.Popen([BUILD / "bifid", *fit], cwd=folder, stdout=quiet, stderr=quiet)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        if status != 0:
            raise RuntimeError(f"the fit of {name} failed")
        found = Program(BUILD / "bifid", folder).predict(fresh.drop(columns="y"))
        with h5py.File(folder / "model.h5") as file:
            printed, choice = file["validation/relative_error"][0], file["choice"].asstr()[0]
    truth = fresh["y"].to_numpy()
    error = np.sqrt(np.mean((found["y"] - truth) ** 2)) / truth.std()
    held = np.mean((found["y_lower"] <= truth) & (truth <= found["y_upper"]))
    return (
        f"| {name} | {high_rows:,} | {seconds:.0f} | {usage.ru_maxrss / 1024:.0f} | {error:.1e} "
        f"| {printed:.1e} | {held:.1%} | {choice} |"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("problems", nargs="*", default=list(PROBLEMS), metavar="PROBLEM")
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    print("| Problem | High rows | Seconds | MB | Error | Printed | Held | Choice |")
    cases = [(name, rows) for rows in (HIGH_ROWS, FEWER_ROWS) for name in options.problems]
    with ThreadPoolExecutor(2) as pool:  # A fit of one output takes one core.
        for line in pool.map(lambda case: measure(*case, options.seed), cases):
            print(line, flush=True)


if __name__ == "__main__":
    main()
