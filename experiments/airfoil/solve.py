"""Pressure on a NACA 4-digit airfoil at Re 1.52e6, by simpleFoam with Spalart-Allmaras.

Reads m, p, t and alpha_deg from parameters.txt in the working directory. Writes results.csv:
the lift coefficient, and Cp from the upper trailing edge (cp_000) round the leading edge
(cp_076) to the lower trailing edge (cp_152).
"""

import argparse
import bisect
import cmath
import math
import os
import shutil
import subprocess
import sys
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import foam
from grid import Grid, Section

TEMPLATE = Path(__file__).resolve().parent / "case"
INPUTS = ("m", "p", "t", "alpha_deg")
# Point k lies off the camber line at x/c = station^2 = (1 + cos(2 pi (k + 1/2) / 153)) / 2.
STATIONS = [math.cos(math.pi * (k + 0.5) / 153) for k in range(153)]
FEWEST_CELLS = 1000
STARTING_ITERATIONS = 80  # on a grid that only starts the next finer one


@dataclass(frozen=True)
class Flow:
    """A solved case: its grid, and the folder of its last iteration."""

    grid: Grid
    folder: Path

    def wall_cp(self) -> list[float]:
        """Cp on the wall's faces: twice the kinematic pressure, at unit speed."""
        (pressure,) = foam.read_field(self.folder / "p")
        return [2 * pressure[i * self.grid.layers] for i in self.grid.wall_columns]


def solve(section: Section, freestream: complex, cells: int, iterations: int) -> Flow:
    """Starts from the flow on a quarter of the cells, which costs far less than a uniform start."""
    start = None
    if cells // 4 >= FEWEST_CELLS:
        start = solve(section, freestream, cells // 4, STARTING_ITERATIONS)

    grid = Grid.with_cells(cells)
    case = Path(f"cells-{cells}").resolve()
    shutil.rmtree(case, ignore_errors=True)
    shutil.copytree(TEMPLATE, case, copy_function=shutil.copyfile)
    foam.write_mesh(case, grid, grid.nodes(section))
    (case / "system" / "run").write_text(
        f"freestream ({freestream.real} {freestream.imag} 0);\n"
        f"iterations {iterations};\n"
        f"velocityRelaxation {0.95 if start else 0.9};\n"
    )
    if start:
        for name in ("U", "p", "nuTilda"):
            components = foam.read_field(start.folder / name)
            foam.set_field(case / "0" / name, [grid.resample(c, start.grid) for c in components])
    run_simple_foam(case)
    return Flow(grid, case / str(iterations))


def run_simple_foam(case: Path) -> None:
    # Debian's OpenFOAM needs only this variable; an environment that sets it is left alone.
    environment = {"WM_PROJECT_DIR": "/usr/share/openfoam", **os.environ, "PWD": str(case)}
    status = subprocess.run(["simpleFoam"], cwd=case, env=environment, check=False).returncode
    if status != 0:
        sys.exit(f"simpleFoam failed in {case} with status {status}; its messages are above")


def cp_at_stations(flow: Flow) -> list[float]:
    """Linear between the face centres, and constant beyond the last."""
    centres = [(a + b) / 2 for a, b in pairwise(flow.grid.wall_stations())]
    cp = flow.wall_cp()
    values = []
    for station in STATIONS:
        inside = min(max(station, centres[0]), centres[-1])
        k = max(bisect.bisect_left(centres, inside), 1)
        weight = (inside - centres[k - 1]) / (centres[k] - centres[k - 1])
        values.append(cp[k - 1] + weight * (cp[k] - cp[k - 1]))
    return values


def pressure_lift(flow: Flow, section: Section, freestream: complex) -> float:
    """The integral of -Cp n ds across the freestream. The wall runs clockwise, so n ds = i dz."""
    wall = [section.point(station) for station in flow.grid.wall_stations()]
    force = sum(
        -cp * 1j * (b - a) for cp, (a, b) in zip(flow.wall_cp(), pairwise(wall), strict=True)
    )
    return (force / freestream).imag


def read_parameters(path: Path) -> tuple[Section, complex]:
    """The section and the unit freestream vector."""
    try:
        values = dict(line.split() for line in path.read_text().splitlines() if line.strip())
        m, p, t, alpha_deg = (float(values[name]) for name in INPUTS)
    except (OSError, KeyError, ValueError) as error:
        sys.exit(f"{path}: {error!r}; write a line `name value` for each of {', '.join(INPUTS)}")
    if not (0 <= m < 0.1 and 0 < p < 1 and 0 < t < 1 and abs(alpha_deg) < 90):
        sys.exit(
            f"{path}: not a NACA 4-digit case; give 0 <= m < 0.1, 0 < p < 1 and 0 < t < 1 "
            "as fractions of the chord, and alpha_deg between -90 and 90"
        )
    return Section(m, p, t), cmath.rect(1, math.radians(alpha_deg))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cells", type=int, required=True, help="approximate size of the mesh")
    parser.add_argument("--iterations", type=int, required=True, help="SIMPLEC steps on that mesh")
    arguments = parser.parse_args()
    if arguments.cells < FEWEST_CELLS or arguments.iterations < 1:
        parser.error(f"give at least {FEWEST_CELLS} cells and 1 iteration")
    section, freestream = read_parameters(Path("parameters.txt"))
    if any(letter.isspace() or letter in "'\"" for letter in str(Path.cwd())):
        sys.exit(f"{Path.cwd()}: OpenFOAM refuses paths with blanks or quotes; work elsewhere")
    if not shutil.which("simpleFoam"):
        sys.exit("simpleFoam is not on the PATH; install OpenFOAM (Debian: openfoam)")

    flow = solve(section, freestream, arguments.cells, arguments.iterations)
    header = ["lift", *(f"cp_{k:03}" for k in range(len(STATIONS)))]
    row = [pressure_lift(flow, section, freestream), *cp_at_stations(flow)]
    # Seven digits are finer than the error left by the iteration.
    numbers = ",".join(f"{value:.7g}" for value in row)
    Path("results.csv").write_text(f"{','.join(header)}\n{numbers}\n")


if __name__ == "__main__":
    main()
