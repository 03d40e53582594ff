"""Small studies for the tests that interrupt them, and ways to watch and compare them."""

import time
from pathlib import Path

import h5py
import numpy as np
from support.program import EXPERIMENTS

SMALL_BEAM = [
    "run",
    EXPERIMENTS / "beam.ini",
    "--study.initializations=3",
    "--study.replications=3",
    "--sample.low=60",
    "--sample.high=10",
    "--data.n_low=40",
    "--data.n_high=6",
    "--data.n_validation=4",
    "--train.low_steps=2000",
    "--train.high_steps=500",
]

GATED_EXPERIMENT = """\
[data]
model = command
n_low = 10
n_high = 5
n_validation = 5
[sample]
low = 15
[inputs]
x = uniform(0, 1)
[command]
low = sh {dir}/simulator.sh {dir} low {x}
high = sh {dir}/simulator.sh {dir} high {x}
outputs = y
[study]
initializations = 2
replications = 0
[train]
low_steps = 200
high_steps = 100
"""

GATED_SIMULATOR = """\
if [ -e "$1/gate" ] && [ "$(wc -l < "$1/finished")" -ge 4 ]; then
  echo >> "$1/waiting"
  while [ -e "$1/gate" ]; do sleep 0.1; done
fi
awk -v f="$2" -v x="$3" 'BEGIN { print "y"; print sin(3 * x) + (f == "high") * x }' > results.csv
echo "$2 $3" >> "$1/finished"
"""


class GatedStudy:
    """A study whose simulator makes a few runs, and then waits until the gate is opened."""

    def __init__(self, folder):
        self.folder = folder
        self.experiment = folder / "gated.ini"
        self.experiment.write_text(GATED_EXPERIMENT)
        (folder / "simulator.sh").write_text(GATED_SIMULATOR)
        for name in ("gate", "finished", "waiting"):
            (folder / name).touch()
        self.arguments = ["run", self.experiment, "-o", "out.h5"]

    def await_ranks_at_gate(self, ranks):
        wait_until(lambda: len(self.lines_of("waiting")) >= ranks)

    def open_gate(self):
        (self.folder / "gate").unlink()

    def lines_of(self, name):
        return (self.folder / name).read_text().splitlines()

    def assert_finished_without_loss(self, bifid):
        """No run was made twice, and the numbers are those of an unbroken study."""
        runs = self.lines_of("finished")
        assert len(runs) == len(set(runs))
        bifid("run", self.experiment, "-o", "unbroken.h5")
        assert_same_numbers(self.folder / "out.h5", self.folder / "unbroken.h5")


def wait_until(condition, pause=0.02, patience=180):
    deadline = time.monotonic() + patience
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(pause)


def size_of(path):
    try:
        return path.stat().st_size
    except FileNotFoundError:
        return 0


def ranks_of(mpirun):
    """The process of each rank that this mpirun has started so far."""
    processes = {}
    try:
        for listing in Path(f"/proc/{mpirun.pid}/task").glob("*/children"):
            for child in listing.read_text().split():
                for variable in Path(f"/proc/{child}/environ").read_bytes().split(b"\0"):
                    if variable.startswith(b"OMPI_COMM_WORLD_RANK="):
                        processes[int(variable.partition(b"=")[2])] = int(child)
    except (FileNotFoundError, ProcessLookupError):
        pass  # They are leaving.
    return processes


def numbers_in(path):
    """Whether the file is complete, and the bytes of its numeric data sets, timings aside."""
    numbers = {}

    def read(name, node):
        timed = "seconds" in name or name.startswith("timeline")
        if isinstance(node, h5py.Dataset) and np.issubdtype(node.dtype, np.number) and not timed:
            numbers[name] = (node.shape, node[...].tobytes())

    with h5py.File(path) as file:
        file.visititems(read)
        return file.attrs["complete"] == 1, numbers


def is_complete(path):
    return numbers_in(path)[0]


def assert_same_numbers(path, expected_path):
    (complete, numbers), (_, expected) = numbers_in(path), numbers_in(expected_path)
    assert complete
    assert any(name.endswith("/rmse") for name in expected)
    assert numbers.keys() == expected.keys()
    assert [name for name in expected if numbers[name] != expected[name]] == []
