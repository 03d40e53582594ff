"""The paper's 16 beam cells, on the data of its authors' group."""

import numpy as np
from benchmarks.paper_tables import BEAM_SEEDS, METHODS, best_methods, ratios_to_paper, read_studies
from support.program import EXPERIMENTS


def ratios_of(bifid, shared, experiment, members):
    """Over the first few of the 30 members that docs/paper.md reports."""
    data = shared / "data/beam"
    paths = [bifid.folder / f"beam-{seed}.h5" for seed in BEAM_SEEDS]
    for seed, path in zip(BEAM_SEEDS, paths, strict=True):
        bifid(
            *("run", EXPERIMENTS / experiment, "--seed", seed, "-o", path),
            *("--low", data / "low.csv", "--high", data / "high.csv", "--outputs", "tip"),
            *(f"--study.initializations={members}", f"--study.replications={members}"),
            ranks=2,
        )
    studies = read_studies(paths)
    assert best_methods(studies) == ["bfwl"] * 4
    return ratios_to_paper("beam", studies)


def test_the_papers_settings_reach_its_errors(bifid, shared):
    ratios = ratios_of(bifid, shared, "beam.ini", 10)
    assert np.exp(np.log(ratios).mean()) <= 1, ratios
    assert ratios.max() <= 3, ratios


def test_converged_transfer_is_far_below_them(bifid, shared):
    ratios = np.delete(
        ratios_of(bifid, shared, "beam-converged.ini", 4), METHODS.index("standard"), -1
    )
    assert np.exp(np.log(ratios).mean()) <= 0.15, ratios
