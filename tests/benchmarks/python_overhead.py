"""The wall time of `bifid.fit` on data frames, over that of the program on their files.

Run it with a Python that has the package. The program is that of the CMake build.
"""

import tempfile
import time
import warnings
from collections.abc import Callable
from pathlib import Path

import bifid
import numpy as np
from fitting import Program, frame_of
from gp_cases import BUILD, FUNCTIONS, borehole

REPEATS = 5


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def measure(low_rows: int, high_rows: int, program: Program) -> None:
    _, lower, upper, _, _ = FUNCTIONS["borehole"]
    x = np.random.default_rng(0).uniform(lower, upper, (low_rows, len(lower)))
    low, high = (frame_of(np.column_stack([x, y])) for y in borehole(x))
    high = high[:high_rows]
    program.fit([low, high], "--outputs", "y")
    words = ("fit", "--low", "level0.csv", "--high", "level1.csv", "--outputs", "y", "-o", "m.h5")
    works = (lambda: bifid.fit(high, low, outputs="y", progress=False), lambda: program.run(*words))
    ours, theirs = np.min([[seconds(work) for work in works] for _ in range(REPEATS)], axis=0)
    print(f"| {low_rows} + {high_rows} | {ours:.3f} | {theirs:.3f} | {ours / theirs:.2f} |")


if __name__ == "__main__":
    warnings.simplefilter("ignore", bifid.BifidWarning)
    print("| Rows | Python, s | Program, s | Ratio |")
    with tempfile.TemporaryDirectory() as scratch:
        for counts in ((40, 8), (250, 20), (600, 60)):
            measure(*counts, Program(BUILD / "bifid", Path(scratch)))
