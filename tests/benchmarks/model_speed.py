"""The processor time of `predict` and `propagate`, beside another build, each on its own model.

    python tests/benchmarks/model_speed.py BASELINE-PROGRAM

Each fits `auto` to 250 + 20 rows, predicts 100,000 points with intervals from a CSV file into one,
and propagates uniform inputs with the defaults. A time is the least of three.
"""

import argparse
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from fitting import Program, frame_of
from gp_cases import BUILD, DATA, FUNCTIONS, Array, borehole, currin, read_pools

LOW_ROWS, HIGH_ROWS, POINTS, REPEATS = 250, 20, 100_000, 3


def problems(folder: Path) -> dict[str, list[Array]]:
    """The low and the high table of each, with the output last."""
    sampler = Program(BUILD / "bifid", folder)
    beam = []
    for level, count in (("low", LOW_ROWS), ("high", HIGH_ROWS)):
        sampler.run("sample", "beam", "--fidelity", level, "-n", count, "-o", f"{level}.csv")
        beam.append(pd.read_csv(folder / f"{level}.csv").to_numpy())
    found = {"built-in beam": beam, "public beam": list(read_pools(DATA / "beam"))}
    for name, function in (("borehole", borehole), ("currin", currin)):
        _, lower, upper, _, _ = FUNCTIONS[name]
        x = np.random.default_rng(0).uniform(lower, upper, (LOW_ROWS, len(lower)))
        found[name] = [np.column_stack([x, y]) for y in function(x)]
    return found


def seconds(program: Program, low: Array, high: Array) -> Array:
    levels = [frame_of(low[:LOW_ROWS]), frame_of(high[:HIGH_ROWS])]
    program.fit(levels, "--outputs", "y")
    x = levels[0].drop(columns="y")
    laws = [f"{name} = uniform({x[name].min()}, {x[name].max()})\n" for name in x]
    (program.folder / "inputs.ini").write_text("".join(laws))
    points = np.random.default_rng(1).uniform(x.min(), x.max(), (POINTS, x.shape[1]))
    pd.DataFrame(points, columns=x.columns).to_csv(program.folder / "points.csv", index=False)
    commands = [
        ("predict", "model.h5", "points.csv", "-o", "predicted.csv"),
        ("propagate", "model.h5", "--distributions", "inputs.ini", "-o", "uq.h5"),
    ]
    return np.array([min(program.run(*words) for _ in range(REPEATS)) for words in commands])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("baseline", type=Path)
    programs = BUILD / "bifid", parser.parse_args().baseline.resolve()
    print("| Problem | `predict`, s | Over the baseline | `propagate`, s | Over the baseline |")
    with tempfile.TemporaryDirectory() as scratch:
        for name, tables in problems(Path(scratch)).items():
            ours, theirs = (seconds(Program(path, Path(scratch)), *tables) for path in programs)
            cells = (
                f"{own:.2f} | {own / other:.2f}" for own, other in zip(ours, theirs, strict=True)
            )
            print(f"| {name} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
