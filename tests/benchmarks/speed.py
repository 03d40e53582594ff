"""Times bifid beside its peers, on one core each, and prints the ratios with their spread.

speed.sh prepares the peers and runs this. Times are CPU seconds. A figure is the median of the
repeats, followed by its least and greatest. It fails if a peer does not reach bifid's loss.
"""

import argparse
import configparser
import json
import os
import resource
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from sklearn.exceptions import ConvergenceWarning
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import RBF, ConstantKernel, WhiteKernel

HERE = Path(__file__).resolve().parent
BUILD = Path(os.environ.get("BIFID_BUILD", HERE.parents[1] / "build"))
BEAM_STUDY = HERE.parents[1] / "experiments/beam.ini"
PYTHON_OF = {"jax": sys.executable, "torch": os.environ.get("TORCH_PYTHON", "/usr/bin/python3")}
BEAM, BATTERY, AIRFOIL = "4,15,15", "17,50,50", "4,50,50,50,50"
REPEATS, MEMBERS, ROWS = 3, 30, 250
Work = dict[str, Any]


def bifid(action: str, work: Work, build: Path = BUILD) -> Any:
    flags = [f"--{key}={value}" for key, value in work.items()]
    program = build / "tests/benchmarks/methods_network_benchmark"
    return json.loads(subprocess.check_output([program, action, *flags]))


def seconds(action: str, work: Work) -> list[float]:
    return [bifid(action, work)["seconds"] for _ in range(2 * REPEATS + 1)]


def peer(name: str, works: list[Work]) -> list[Work]:
    """Gives the peer bifid's data, weights and row order. Its seconds are per member and step."""
    jobs = [
        bifid("describe", work)
        | work
        | {"widths": [*map(int, work["shape"].split(",")), 1], "repeats": REPEATS}
        for work in works
    ]
    command = [PYTHON_OF[name], str(HERE / f"speed_{name}.py")]
    results: list[Work] = json.loads(
        subprocess.check_output(command, input=json.dumps(jobs), text=True)
    )
    for work, result in zip(works, results, strict=True):
        gap = float(
            np.median(np.abs(np.divide(result["losses"], bifid("train", work)["losses"]) - 1))
        )
        if not gap < 0.01:
            sys.exit(f"{name}'s loss differs from bifid's by {gap:.1%} on {work}")
        steps = work["steps"] * work["members"]
        result |= {"gap": gap, "seconds": [total / steps for total in result["seconds"]]}
    return results


def spread(values: ArrayLike) -> str:
    middle, least, most = np.quantile(np.asarray(values), [0.5, 0, 1])
    n = 0 if middle >= 100 else 2
    return f"{middle:,.{n}f} ({least:,.{n}f} to {most:,.{n}f})"


def ratio(above: ArrayLike, below: ArrayLike) -> str:
    return spread(np.divide.outer(above, below))


def heading(title: str, *columns: str) -> None:
    print(f"\n{title}\n")
    row(*columns)
    row(*["---"] * len(columns))


def row(*cells: str) -> None:
    print("|", " | ".join(cells), "|", flush=True)


def nanoseconds(times: ArrayLike) -> str:
    return f"{np.median(np.asarray(times)) * 1e9:,.0f}"


def compare_with_floor() -> None:
    heading(
        "Single-row steps", "Network", "ns", "bifid / floor", "Per parameter, against the beam's"
    )
    cases: list[tuple[str, Work]] = [
        *((shape, {"shape": shape}) for shape in (BEAM, BATTERY, AIRFOIL)),
        *((shape, {"shape": shape}) for shape in ("4,7,7", "4,33,33", "4,128,128")),
        (f"{BEAM} ResNet", {"shape": BEAM, "resnet": "true"}),
        (f"{BEAM}, first layer frozen", {"shape": BEAM, "frozen": 1}),
        (f"{AIRFOIL}, three frozen", {"shape": AIRFOIL, "frozen": 3}),
    ]
    sizes = np.array([bifid("train", work | {"steps": 0})["parameters"] for _, work in cases])
    # In turns, so that a change in the machine's speed falls on all alike. [repeat, case, action]
    times = np.array(
        [
            [
                [bifid(action, work | {"steps": n})["seconds"] / n for action in ("train", "floor")]
                for (_, work), n in zip(cases, 100_000_000 // (sizes + 200), strict=True)
            ]
            for _ in range(2 * REPEATS + 1)
        ]
    )
    ours, floor = times[:, :, 0], times[:, :, 1]
    costs = ours / sizes
    for k, (name, _) in enumerate(cases):
        against = spread(ours[:, k] / floor[:, k]), spread(costs[:, k] / costs[:, 0])
        row(name, nanoseconds(ours[:, k]), *against)


def compare_with_baseline(baseline: Path) -> None:
    heading("Over the baseline's time", "Network", "Single rows", "Full batch")
    for shape, steps in {BEAM: 1_000_000, BATTERY: 150_000, AIRFOIL: 60_000}.items():
        cells = []
        for work in ({"steps": steps}, {"steps": steps // 60, "batch": ROWS}):
            ours, theirs = np.transpose(
                [
                    [
                        bifid("train", work | {"shape": shape}, b)["seconds"]
                        for b in (BUILD, baseline)
                    ]
                    for _ in range(2 * REPEATS + 1)
                ]
            )
            cells.append(spread(ours / theirs))
        row(shape, *cells)


def compare_with_peers() -> None:
    steps = {BEAM: (4000, 300, 60), BATTERY: (1000, 100, 20), AIRFOIL: (500, 40, 10)}
    works: list[Work] = [
        {"shape": shape, "batch": batch, "steps": counts[k], "members": MEMBERS}
        for k, batch in enumerate((1, 32, ROWS))
        for shape, counts in steps.items()
    ]
    jax = peer("jax", works)
    torch = peer("torch", [work | {"members": 1, "steps": 200} for work in works])
    columns = "Network", "Batch", "ns a step", "JAX / bifid", "PyTorch / bifid", "Losses differ by"
    heading(f"Adam on {ROWS} rows, beside the peers", *columns)
    for work, *theirs in zip(works, jax, torch, strict=True):
        ours = np.divide(seconds("train", work), work["steps"] * MEMBERS)
        ratios = [f"{ratio(other['seconds'], ours)}, {other['form']}" for other in theirs]
        gap = max(other["gap"] for other in theirs)
        row(work["shape"], str(work["batch"]), nanoseconds(ours), *ratios, f"{gap:.0e}")


def program_seconds(*arguments: object) -> float:
    def used() -> float:
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime

    start = used()
    subprocess.run([BUILD / "bifid", *map(str, arguments)], check=True, capture_output=True)
    return used() - start


def teacher_seconds(high_table: Path, rows: int) -> float:
    high = np.loadtxt(high_table, delimiter=",", skiprows=1)[:rows]
    kernel = ConstantKernel() * RBF() + WhiteKernel(1e-4, (1e-5, 1e-3))
    x = 2 * (high[:, :-1] - high[:, :-1].min(axis=0)) / np.ptp(high[:, :-1], axis=0) - 1
    start = time.process_time()
    GaussianProcessRegressor(kernel, normalize_y=True).fit(x, high[:, -1]).predict(x, True)
    return time.process_time() - start


def compare_beam_study(folder: Path) -> None:
    """Both sides train the four methods from ready tables, and share low-fidelity stages."""
    study = configparser.ConfigParser()
    study.read(BEAM_STUDY)
    tables = {fidelity: folder / f"beam-{fidelity}.csv" for fidelity in ("low", "high")}
    for fidelity, table in tables.items():
        count = study["sample"][fidelity]
        program_seconds("sample", "beam", "--fidelity", fidelity, "-n", count, "-o", table)
    data = "--low", tables["low"], "--high", tables["high"], "--outputs", "tip"
    ours = program_seconds(
        "run", BEAM_STUDY, *data, "--study.baselines=none", "-o", folder / "b.h5"
    )

    # Two low-fidelity stages, standard and BFWL train it all; BFTL-1 and 2 train on kept features.
    low, high = (study.getint("train", f"{stage}_steps") for stage in ("low", "high"))
    stages = {BEAM: 2 * low + 2 * high, "15,15": high, f"15,{study['bftl2']['width']}": high}
    replications = study.getint("study", "replications")
    members = 2 * (study.getint("study", "initializations") + replications)
    share = 200
    timed = peer(
        "torch",
        [{"shape": s, "batch": 1, "steps": n // share, "members": 1} for s, n in stages.items()],
    )
    teachers = (replications + 1) * teacher_seconds(tables["high"], study.getint("data", "n_high"))
    member = np.array(list(stages.values())) @ np.array([stage["seconds"] for stage in timed])
    theirs = list(teachers + members * member)
    title = f"The beam study; PyTorch takes 1/{share} of the steps of 1 of the {members} members"
    heading(title, "bifid, s", "PyTorch and scikit-learn, s", "Ratio")
    row(f"{ours:.1f}", f"{np.median(theirs):,.0f}", ratio(theirs, [ours]))


def time_prediction() -> None:
    points = 2_000_000
    heading("Prediction from a saved network", "Network", "Million points a second")
    row(BEAM, ratio([points / 1e6], seconds("predict", {"shape": BEAM, "rows": points})))


def study_seconds(folder: Path, outputs: int, members: int) -> list[float]:
    x = np.random.default_rng(0).uniform(-1, 1, (300, 4))
    header = ",".join([*"abcd", *(f"y{k}" for k in range(outputs))])
    y = np.sin(x[:, :1] + np.arange(outputs)) + x[:, 1:2] ** 2
    table = folder / "scaling.csv"
    np.savetxt(table, np.hstack([x, y]), delimiter=",", header=header, comments="")
    keys = f"replications={members}", "initializations=0", "architectures=fnn", "baselines=none"
    flags = "--data.n_high=20", "--force", *(f"--study.{key}" for key in keys)
    data = "--low", table, "--high", table, "--outputs", "y*"
    return [program_seconds("run", *data, *flags, "-o", folder / "s.h5") for _ in range(REPEATS)]


def time_scaling(folder: Path) -> None:
    heading("Ten times the work", "Ten times the", "The algorithm needs", "Measured")
    cases: list[tuple[str, str, str, Work]] = [
        ("rows, single-row steps", "1", "train", {"rows": 2500, "steps": 300_000}),
        ("rows, full batch", "10", "train", {"rows": 2500, "batch": 10**6, "steps": 50}),
        ("points predicted", "10", "predict", {"rows": 200_000}),
    ]
    for name, needed, action, work in cases:
        larger = work | {"rows": 10 * work["rows"]}
        row(name, needed, ratio(seconds(action, larger), seconds(action, work)))
    small = study_seconds(folder, 1, 1)
    row("outputs of a study", "10", ratio(study_seconds(folder, 10, 1), small))
    row("members of a study", "10", ratio(study_seconds(folder, 1, 10), small))


def compare_gaussian_processes(folder: Path) -> None:
    print("\nGaussian processes\n", flush=True)
    choice = "--cases", "beam", "--peers", "sklearn_gp", "smt_mfk"
    subprocess.run([sys.executable, HERE / "gp_peers.py", "--cache", folder, *choice], check=True)


def main() -> None:
    warnings.simplefilter("ignore", ConvergenceWarning)  # the teacher's noise ends on its bound
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})  # every child inherits it
    with tempfile.TemporaryDirectory() as scratch:
        parts: dict[str, Callable[[], None]] = {
            "floor": compare_with_floor,
            "peers": compare_with_peers,
            "study": lambda: compare_beam_study(Path(scratch)),
            "prediction": time_prediction,
            "scaling": lambda: time_scaling(Path(scratch)),
            "gp": lambda: compare_gaussian_processes(Path(scratch)),
        }
        parser = argparse.ArgumentParser(description=__doc__)
        parser.add_argument("--only", nargs="*", choices=list(parts), default=list(parts))
        parser.add_argument("--baseline", type=Path, help="another build folder, with benchmarks")
        options = parser.parse_args()
        if options.baseline:
            compare_with_baseline(options.baseline)
        for name in options.only:
            parts[name]()


if __name__ == "__main__":
    main()
