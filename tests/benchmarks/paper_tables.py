"""Runs the beam and battery experiments and prints the tables of docs/paper.md.

Results are kept in FOLDER, so a second call resumes, or only prints.
"""

import argparse
import os
import shlex
import subprocess
import sys
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import h5py
import numpy as np
from numpy.typing import NDArray

ROOT = Path(__file__).resolve().parents[2]
STUDIES = ("initialization", "replication")
ARCHITECTURES = ("fnn", "resnet")
METHODS = ("standard", "bftl1", "bftl2", "bfwl")
NETWORKS = [f"{architecture}/{method}" for architecture in ARCHITECTURES for method in METHODS]
BEAM_SEEDS = range(1, 6)

# The paper's mean errors, in the order of NETWORKS.
PAPER = {
    "beam": {
        "initialization": [6.0055, 4.0435, 3.4245, 0.45453, 2.1694, 3.3929, 1.9507, 0.56579],
        "replication": [5.4115, 2.6621, 4.5706, 0.49860, 1.5013, 3.3807, 4.2873, 0.73800],
    },
    "battery": {
        "initialization": [93.767, 7.7482, 8.1033, 6.5568, 11.171, 6.9649, 6.5039, 7.0899],
        "replication": [91.903, 17.079, 9.0712, 13.826, 39.497, 8.5282, 9.2004, 7.6422],
    },
}
PAPER_UNIT = 1e-3

Array = NDArray[np.float64]
Errors = dict[str, Array]
"""The error of each member, by a name such as "fnn/bfwl" or "baseline/gp"."""


def child_seconds() -> float:
    return sum(os.times()[2:4])


def read_errors(study: h5py.Group) -> Errors:
    return {
        f"{family}/{method}": group["rmse"][:, 0]
        for family in (*ARCHITECTURES, "baseline")
        for method, group in study.get(family, {}).items()
    }


def read_studies(paths: Sequence[Path]) -> dict[str, Errors]:
    """By study, with the members of all the files joined."""
    studies = {}
    for study in STUDIES:
        parts = []
        for path in paths:
            with h5py.File(path) as file:
                parts.append(read_errors(file["studies"][study]))
        studies[study] = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    return studies


def read_replications(path: Path) -> Errors:
    with h5py.File(path) as file:
        return read_errors(file["studies/replication"])


def read_sweeps(path: Path) -> dict[str, Errors]:
    """The replication study of each "KEY = VALUE"."""
    with h5py.File(path) as file:
        cases = [sweep[str(n)] for sweep in file["sweeps"].values() for n in range(len(sweep))]
        return {
            f"{case.attrs['key']} = {case.attrs['value']}": read_errors(case["studies/replication"])
            for case in cases
        }


def ratios_to_paper(example: str, studies: dict[str, Errors]) -> Array:
    """Ours over the paper's, as [study, architecture, method]."""
    ours = np.array([[studies[study][name].mean() for name in NETWORKS] for study in STUDIES])
    paper = PAPER_UNIT * np.array([PAPER[example][study] for study in STUDIES])
    return np.asarray(ours / paper).reshape(len(STUDIES), len(ARCHITECTURES), len(METHODS))


def best_methods(studies: dict[str, Errors]) -> list[str]:
    """One for each study and architecture."""
    return [
        METHODS[np.argmin([errors[f"{architecture}/{method}"].mean() for method in METHODS])]
        for errors in studies.values()
        for architecture in ARCHITECTURES
    ]


def scientific(value: float) -> str:
    return f"{value:.1e}".replace("e-0", "e-")


def paired_ratio(above: Array, below: Array) -> str:
    """The ratio of the means, with its 95% bootstrap interval over the shared draws."""
    draws = np.random.default_rng(0).integers(len(above), size=(2000, len(above)))
    lower, upper = np.quantile(above[draws].mean(1) / below[draws].mean(1), [0.025, 0.975])
    return f"{above.mean() / below.mean():.2f} ({lower:.2f} to {upper:.2f})"


def print_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    for row in (header, ["---"] * len(header), *rows):
        print("| " + " | ".join(row) + " |")
    print()


def print_cells(example: str, sources: dict[str, dict[str, Errors]]) -> None:
    def cells(name: str, study: str) -> Iterator[str]:
        in_paper = dict(zip(NETWORKS, PAPER[example][study], strict=True))
        yield scientific(PAPER_UNIT * in_paper[name]) if name in in_paper else ""
        yield from (scientific(studies[study][name].mean()) for studies in sources.values())

    names = sorted(next(iter(sources.values()))["replication"].keys() - set(NETWORKS))
    print_table(
        ["", *(f"{study}: {source}" for study in STUDIES for source in ("paper", *sources))],
        (
            [name, *(cell for study in STUDIES for cell in cells(name, study))]
            for name in NETWORKS + names
        ),
    )
    for source, studies in sources.items():
        ratios = ratios_to_paper(example, studies)
        print(
            f"{source}: ours/paper has the geometric mean {np.exp(np.log(ratios).mean()):.2f} and "
            f"the maximum {ratios.max():.2f}; best are {', '.join(best_methods(studies))}; "
            f"over the 12 transfer cells it is {np.exp(np.log(ratios[..., 1:]).mean()):.3f}\n"
        )


def print_means(cases: dict[str, Errors]) -> None:
    names = list(next(iter(cases.values())))
    print_table(
        ["", *names],
        (
            [label, *(scientific(errors[name].mean()) for name in names)]
            for label, errors in cases.items()
        ),
    )


@dataclass
class Runner:
    folder: Path
    program: list[str]
    group_data: Path

    def run(self, experiment: str, seed: int = 1, on_group_data: bool = False) -> Path:
        path = self.folder / f"{experiment}{'-group' if on_group_data else ''}-{seed}.h5"
        if path.exists():
            with h5py.File(path) as file:
                if file.attrs["complete"]:
                    return path
        command = [*self.program, "run", str(ROOT / "experiments" / f"{experiment}.ini")]
        if on_group_data:
            command += [f"--{side}={self.group_data / side}.csv" for side in ("low", "high")]
            command += ["--outputs=tip"]
        before = child_seconds()
        subprocess.run([*command, f"--seed={seed}", "-o", str(path)], check=True, stdout=sys.stderr)
        print(f"{path.name}: {child_seconds() - before:.1f} processor seconds")
        return path


def beam_cells(runner: Runner, experiment: str = "beam") -> None:
    sources = {
        source: read_studies([runner.run(experiment, seed, on_group_data) for seed in BEAM_SEEDS])
        for source, on_group_data in (("our beam", False), ("group's data", True))
    }
    print_cells("beam", sources)


def converged_cells(runner: Runner) -> None:
    beam_cells(runner, "beam-converged")
    print_cells("battery", {"converged": read_studies([runner.run("battery-converged")])})
    for name in ("airfoil", "airfoil-converged"):
        with h5py.File(runner.run(name)) as file:
            study = file["studies/initialization"]
            networks = [network for network in NETWORKS if network in study]
            print_means({name: {network: study[network]["rmse"][:] for network in networks}})


def beam_sweeps(runner: Runner) -> None:
    for name in ("neurons", "high-rows", "depth", "beta"):
        print_means(read_sweeps(runner.run(f"beam-{name}")))
    print_means({"beam-cokriging": read_replications(runner.run("beam-cokriging"))})


def beam_variants(runner: Runner) -> None:
    for on_group_data in (False, True):
        path = runner.run("beam-variants", on_group_data=on_group_data)
        base = read_replications(path)
        print_table(
            ["group's data" if on_group_data else "our beam", "", "error", "over that without"],
            (
                [label, name, scientific(errors.mean()), paired_ratio(errors, base[name])]
                for label, case in read_sweeps(path).items()
                for name, errors in case.items()
                if not np.array_equal(errors, base[name])
            ),
        )


def battery_cells(runner: Runner) -> None:
    paths = {name: runner.run(name) for name in ("battery", "battery-coarse")}
    print_cells("battery", {name: read_studies([path]) for name, path in paths.items()})

    def gain(errors: Errors, name: str) -> str:
        standard = errors[name.split("/")[0] + "/standard"]
        is_standard = name.endswith("standard")
        return scientific(standard.mean()) if is_standard else paired_ratio(standard, errors[name])

    on_20_rows = [read_sweeps(path)["data.standard.n_high = 20"] for path in paths.values()]
    print_table(
        ["gain over standard training on 20 rows", *paths],
        ([name, *(gain(errors, name) for errors in on_20_rows)] for name in NETWORKS),
    )


def main() -> None:
    parts = {
        "beam": beam_cells,
        "battery": battery_cells,
        "converged": converged_cells,
        "sweeps": beam_sweeps,
        "variants": beam_variants,
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, metavar="FOLDER")
    parser.add_argument("--only", nargs="+", choices=parts, default=list(parts))
    parser.add_argument(
        "--program", default=str(ROOT / "build/bifid"), help='such as "mpirun bifid"'
    )
    parser.add_argument(
        "--group-data",
        type=Path,
        default=ROOT.parent / "shared/data/beam",
        help="the folder with low.csv and high.csv of the paper's authors' group",
    )
    arguments = parser.parse_args()
    arguments.folder.mkdir(parents=True, exist_ok=True)
    runner = Runner(arguments.folder, shlex.split(arguments.program), arguments.group_data)
    for name in arguments.only:
        parts[name](runner)


if __name__ == "__main__":
    main()
