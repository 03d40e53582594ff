"""Reproduces the figures of docs/propagation.md and of `suggest` in docs/surrogates.md.

usage: python3 tests/benchmarks/propagation.py analytic|beam|suggest|time [SEEDS] [--method=NAME]
"""

import io
import itertools
import resource
import sys
import tempfile
import time
from pathlib import Path

import h5py
import numpy as np
import pandas as pd
from gp_cases import FUNCTIONS

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from support.program import Program

BEAM = {"q": (9, 11), "E1": (0.9e6, 1.1e6), "E2": (0.9e6, 1.1e6), "E3": (0.9e4, 1.1e4)}
FIT_OPTIONS = ["--fit.folds=none", *(word for word in sys.argv if word.startswith("--"))]
G_WEIGHTS = np.array([0, 1, 4.5, 9, 99, 99])


class Case:
    """A function of uniform inputs at two fidelities, and the commands on it."""

    def __init__(self, bifid, ranges, low, high):
        self.bifid, self.names, self.low, self.high = bifid, list(ranges), low, high
        self.lower, self.upper = np.array(list(ranges.values()), dtype=float).T
        lines = [f"{name} = uniform({a!r}, {b!r})\n" for name, (a, b) in ranges.items()]
        (bifid.folder / "inputs.ini").write_text("".join(lines))

    def draw(self, count, seed):
        return np.random.default_rng(seed).uniform(self.lower, self.upper, (count, len(self.names)))

    def write(self, name, x, **columns):
        table = pd.DataFrame(x, columns=self.names).assign(**columns)
        table.to_csv(self.bifid.folder / name, index=False)

    def run(self, *arguments, output, ranks=None):
        self.bifid(*arguments, "-o", output, "--force", ranks=ranks)
        return self.bifid.folder / output

    def fit(self, low_x, high_x):
        self.write("low.csv", low_x, y=self.low(low_x))
        self.write("high.csv", high_x, y=self.high(high_x))
        self.run(
            "fit",
            "--low",
            "low.csv",
            "--high",
            "high.csv",
            *FIT_OPTIONS,
            "--outputs",
            "y",
            output="model.h5",
        )

    def propagate(self, *options, ranks=None):
        path = self.run(
            "propagate",
            "model.h5",
            "--distributions",
            "inputs.ini",
            *options,
            output="uq.h5",
            ranks=ranks,
        )
        return h5py.File(io.BytesIO(path.read_bytes()))

    def error(self, x, truth):
        self.write("points.csv", x)
        predicted = pd.read_csv(self.run("predict", "model.h5", "points.csv", output="out.csv")).y
        return np.linalg.norm(predicted - truth) / np.linalg.norm(truth)


def ishigami(x, a=7.0, b=0.1):
    return np.sin(x[:, 0]) * (1 + b * x[:, 2] ** 4) + a * np.sin(x[:, 1]) ** 2


def g_function(x, weights=G_WEIGHTS):
    return np.prod((np.abs(4 * x - 2) + weights) / (1 + weights), axis=1)


def ishigami_case(bifid):
    ranges = {f"x{j}": (-np.pi, np.pi) for j in range(3)}
    return Case(bifid, ranges, lambda x: ishigami(x, a=6.3, b=0.09), ishigami)


def g_case(bifid):
    ranges = {f"x{j}": (0, 1) for j in range(6)}
    return Case(bifid, ranges, lambda x: g_function(x, G_WEIGHTS + 0.2), g_function)


def standard_case(name, bifid):
    function, lower, upper, _, _ = FUNCTIONS[name]
    ranges = {f"x{j}": bounds for j, bounds in enumerate(zip(lower, upper, strict=True))}
    return Case(bifid, ranges, lambda x: function(x)[0], lambda x: function(x)[1])


def beam_case(bifid):
    def solve(x, fidelity):
        case.write("at.csv", x)
        table = case.run(
            "sample", "beam", "--fidelity", fidelity, "--at", "at.csv", output="runs.csv"
        )
        return pd.read_csv(table).tip.to_numpy()

    case = Case(bifid, BEAM, lambda x: solve(x, "low"), lambda x: solve(x, "high"))
    return case


def holds(uq, name, truth):
    lower, upper = uq[f"{name}_interval"][0].T
    return (lower <= truth) & (truth <= upper)


def compare_with_exact(case, label, rows, seeds, **exact):
    """Prints the worst error of each statistic over the seeds, and how often intervals held."""
    errors, held = [], []
    for seed in range(seeds):
        x = case.draw(rows[0], seed)
        case.fit(x, x[: rows[1]])
        uq = case.propagate("--seed", seed)
        paths = {
            name: f"{'sobol' if name in ('first', 'total') else 'moments'}/{name}" for name in exact
        }
        errors.append([np.max(np.abs(uq[paths[name]][0] - exact[name])) for name in exact])
        held.append([np.mean(holds(uq, paths[name], exact[name])) for name in exact])
    print(f"{label}, {rows[0]} + {rows[1]} rows, {seeds} seeds")
    for name, worst, share in zip(
        exact, np.max(errors, axis=0), np.mean(held, axis=0), strict=True
    ):
        relative = (
            f" ({worst / abs(exact[name]):.2g} of {exact[name]:.8g})"
            if name in ("mean", "std")
            else ""
        )
        print(
            f"  {name}: worst error {worst:.2g}{relative}, in its interval {share:.0%}", flush=True
        )


def analytic(bifid, seeds=5):
    v1, v2, v13 = (1 + 0.1 * np.pi**4 / 5) ** 2 / 2, 49 / 8, 0.01 * np.pi**8 * 8 / 225
    v = v1 + v2 + v13
    first, total = np.array([v1, v2, 0]) / v, np.array([v1 + v13, v2, v13]) / v
    compare_with_exact(
        ishigami_case(bifid),
        "Ishigami",
        (400, 60),
        seeds,
        mean=3.5,
        std=v**0.5,
        first=first,
        total=total,
    )
    parts = 1 / (3 * (1 + G_WEIGHTS) ** 2)
    v = np.prod(1 + parts) - 1
    total = parts * (v + 1) / (1 + parts) / v
    compare_with_exact(
        g_case(bifid),
        "g-function",
        (400, 60),
        seeds,
        mean=1,
        std=v**0.5,
        first=parts / v,
        total=total,
    )


def beam(bifid, seeds=20):
    """Against a Gauss-Legendre rule of 4^4 finite-element runs."""
    case = beam_case(bifid)
    nodes, weights = np.polynomial.legendre.leggauss(4)
    grid = np.array(list(itertools.product(range(4), repeat=4)))
    tips = case.high(case.lower + (case.upper - case.lower) * (nodes[grid] + 1) / 2)
    weight = np.prod(weights[grid] / 2, axis=1)
    mean = weight @ tips
    compare_with_exact(
        case, "beam", (250, 20), seeds, mean=mean, std=np.sqrt(weight @ (tips - mean) ** 2)
    )


def suggest(bifid, seeds=20):
    for name, low_rows, high_rows in [("currin", 50, 6), ("borehole", 60, 10), ("beam", 100, 8)]:
        case = beam_case(bifid) if name == "beam" else standard_case(name, bifid)
        test_x = case.draw(400, seed=10_000)
        truth = case.high(test_x)
        errors = []
        for seed in range(seeds):
            x = case.draw(low_rows + high_rows, seed)
            low_x, high_x, random = x[:low_rows], x[:high_rows], x[low_rows:]
            case.fit(low_x, high_x)
            errors.append([case.error(test_x, truth)])
            chosen = case.run(
                "suggest", "model.h5", "-n", high_rows, "--seed", seed, output="next.csv"
            )
            for added in [random, pd.read_csv(chosen).to_numpy()]:
                case.fit(low_x, np.vstack([high_x, added]))
                errors[-1].append(case.error(test_x, truth))
        before, by_chance, by_choice = np.exp(np.log(errors).mean(axis=0))
        wins = sum(row[2] < row[1] for row in errors)
        print(
            f"{name}, {low_rows} + {high_rows} rows and {high_rows} more: "
            f"error {before:.2e}, random {by_chance:.2e}, suggested {by_choice:.2e}; "
            f"better in {wins} of {seeds}",
            flush=True,
        )


def timing(bifid):
    case = beam_case(bifid)
    x = case.draw(250, seed=0)
    case.fit(x, x[:20])
    start, before = time.perf_counter(), resource.getrusage(resource.RUSAGE_CHILDREN)
    case.propagate("-n", 1_000_000, ranks=2)
    wall, after = time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN)
    cpu = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
    print(
        f"1,000,000 samples on 2 ranks: {wall:.1f} s, {cpu:.1f} processor seconds, "
        f"{after.ru_maxrss // 1024} MB"
    )


if __name__ == "__main__":
    parts = {"analytic": analytic, "beam": beam, "suggest": suggest, "time": timing}
    if len(sys.argv) < 2 or sys.argv[1] not in parts:
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as folder:
        parts[sys.argv[1]](Program(Path(folder)), *(int(n) for n in sys.argv[2:] if n.isdigit()))
