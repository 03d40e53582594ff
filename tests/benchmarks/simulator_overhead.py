"""Measures the time that bifid adds to each run of a user's command.

The solver only copies a file. Overhead is bifid's whole wall time per run, start-up included, less
the time of starting the same solver directly.
"""

import argparse
import os
import shutil
import subprocess
import tempfile
import time
from pathlib import Path

EXPERIMENT = """
[data]
model = command
[inputs]
a = uniform(0, 1)
[command]
low = cp answer.csv results.csv
templates = answer.csv
outputs = y
"""


def seconds_direct(folder: Path, runs: int) -> float:
    command = ["cp", str(folder / "answer.csv"), str(folder / "results.csv")]
    program = shutil.which("cp") or "/bin/cp"
    start = time.perf_counter()
    for _ in range(runs):
        os.waitpid(os.posix_spawn(program, command, os.environ), 0)
    return (time.perf_counter() - start) / runs


def seconds_through(bifid: list[str], folder: Path, runs: int) -> float:
    arguments = ["sample", "study.ini", "--fidelity", "low", "-n", str(runs), "-o", "low.csv"]
    start = time.perf_counter()
    subprocess.run([*bifid, *arguments], cwd=folder, check=True, capture_output=True)
    return (time.perf_counter() - start) / runs


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--bifid", type=Path, default=Path(__file__).parents[2] / "build/bifid")
    parser.add_argument("--runs", type=int, default=1000)
    options = parser.parse_args()
    for ranks in (1, 2):
        launcher = ["mpirun", "--allow-run-as-root", "--oversubscribe", "-np", str(ranks)]
        bifid = [*(launcher if ranks > 1 else []), str(options.bifid.resolve())]
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            (folder / "study.ini").write_text(EXPERIMENT)
            (folder / "answer.csv").write_text("y\n{a}\n")
            direct = seconds_direct(folder, options.runs)
            through = ranks * seconds_through(bifid, folder, options.runs)
        print(f"{ranks} rank(s): {1e3 * (through - direct):.1f} ms added to each run")


if __name__ == "__main__":
    main()
