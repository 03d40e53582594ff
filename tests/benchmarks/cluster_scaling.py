#!/usr/bin/env python3
"""How `bifid run` scales with ranks and with tasks. Run it on a quiet machine, after hpc/setup.sh.

usage: cluster_scaling.py [speedup] [tasks] [ranks]      by default all three
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parents[2]
PROGRAM = Path(os.environ.get("BIFID_BUILD", ROOT / "build")) / "bifid"
BEAM = str(ROOT / "experiments/beam.ini")

# One fit for each member, of a single step, so that nearly all of the cost is overhead.
TINY_FITS = [
    "--sample.high=20",
    "--data.n_low=10",
    "--data.n_high=6",
    "--data.n_validation=4",
    "--study.initializations=0",
    "--study.methods=standard",
    "--study.architectures=fnn",
    "--study.baselines=none",
    "--train.high_steps=1",
]


class Cost(NamedTuple):
    seconds: float
    cpu_seconds: float
    megabytes: float  # of the largest rank

    def __str__(self) -> str:
        return f"{self.seconds:6.1f} s, {self.cpu_seconds:6.1f} CPU-s, {self.megabytes:4.0f} MB"


def run_study(ranks: int, *options: str) -> Cost:
    launcher = ["mpirun", "--allow-run-as-root", "--oversubscribe", "-np", str(ranks)]
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile("w+") as log:
        command = [*launcher, str(PROGRAM), "run", BEAM, *options, "-o", f"{folder}/out.h5"]
        start = time.perf_counter()
        job = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=log, stderr=log)
        _, status, usage = os.wait4(job.pid, 0)
        seconds = time.perf_counter() - start
        if status != 0:
            log.seek(0)
            sys.exit(log.read())
    return Cost(seconds, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024)


def speedup() -> None:
    one, two = run_study(1), run_study(2)
    print(f"beam study, 1 rank:  {one}\nbeam study, 2 ranks: {two}")
    print(f"2 ranks are {one.seconds / two.seconds:.2f} times as fast")


def growth(rank_count: int, most_fits: int) -> None:
    for fits in (most_fits // 4, most_fits // 2, most_fits):
        cost = run_study(rank_count, *TINY_FITS, f"--study.replications={fits}")
        print(f"{fits:>7} fits, {rank_count} ranks: {cost}")


def tasks() -> None:
    growth(2, 100_000)


def ranks() -> None:
    growth(32, 10_000)


if __name__ == "__main__":
    parts = {part.__name__: part for part in (speedup, tasks, ranks)}
    if not set(sys.argv[1:]) <= set(parts):
        sys.exit(__doc__)
    for name in sys.argv[1:] or parts:
        parts[name]()
