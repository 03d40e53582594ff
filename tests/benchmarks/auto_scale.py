"""Wall time and memory of `bifid fit` with auto: the beam, 100 outputs, and 100,000 low rows.

python tests/benchmarks/auto_scale.py [beam] [airfoil] [borehole]
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from gp_cases import BUILD, DATA, FUNCTIONS, Array, borehole, read_pools

MPIRUN = ["mpirun", "--allow-run-as-root", "--oversubscribe", "-np", "2"]


def shared_rows(name: str, n_low: int, n_high: int) -> tuple[int, Array, Array]:
    low, high = read_pools(DATA / name)
    return 4, low[:n_low], high[:n_high]


def borehole_rows() -> tuple[int, Array, Array]:
    _, lower, upper, _, _ = FUNCTIONS["borehole"]
    x = np.random.default_rng(0).uniform(lower, upper, (100_000, len(lower)))
    low, high = (np.column_stack([x, y]) for y in borehole(x))
    return len(lower), low, high[:50]


CASES = {
    "beam": lambda: shared_rows("beam", 250, 20),
    "airfoil": lambda: shared_rows("airfoil", 200, 100),
    "borehole": borehole_rows,
}


def measure(case: str, folder: Path) -> None:
    inputs, low, high = CASES[case]()
    header = ",".join(f"x{j}" if j < inputs else f"y{j}" for j in range(low.shape[1]))
    for name, table in (("low", low), ("high", high)):
        np.savetxt(folder / f"{name}.csv", table, delimiter=",", header=header, comments="")
    fit = ["fit", "--low", "low.csv", "--high", "high.csv", "--outputs", "y*", "-o", "model.h5"]
    start = time.perf_counter()
    process = subprocess.Popen([*MPIRUN, str(BUILD / "bifid"), *fit], cwd=folder)
    _, status, usage = os.wait4(process.pid, 0)
    if status != 0:
        sys.exit(f"{case} failed")
    seconds = time.perf_counter() - start
    print(f"{case}: {seconds:.1f} s, {usage.ru_maxrss / 1024:.0f} MB on the largest rank")


if __name__ == "__main__":
    for chosen in sys.argv[1:] or CASES:
        with tempfile.TemporaryDirectory() as scratch:
            measure(chosen, Path(scratch))
