"""The paper's 16 beam cells, on the data of its authors' group."""

import numpy as np
from benchmarks.paper_tables import BEAM_SEEDS, METHODS, best_methods, ratios_to_paper, read_studies
from support.program import EXPERIMENTS


def test_beam_cells_keep_their_standing_against_the_paper(bifid, shared):
    data = shared / "data/beam"
    paths = [bifid.folder / f"beam-{seed}.h5" for seed in BEAM_SEEDS]
    for seed, path in zip(BEAM_SEEDS, paths, strict=True):
        # The first 10 of the 30 members that docs/paper.md reports.
        bifid(
            *("run", EXPERIMENTS / "beam.ini", "--seed", seed, "-o", path),
            *("--low", data / "low.csv", "--high", data / "high.csv", "--outputs", "tip"),
            *("--study.initializations=10", "--study.replications=10"),
            ranks=2,
        )
    studies = read_studies(paths)
    assert best_methods(studies) == ["bfwl"] * 4

    ratios = ratios_to_paper("beam", studies)
    others = np.delete(ratios, METHODS.index("bftl2"), axis=-1)
    assert np.exp(np.log(others).mean()) <= 1, ratios
    assert others.max() <= 3, ratios
    # BFTL-2 misses those bounds on this data (see docs/paper.md); this one keeps it from worsening.
    assert ratios.max() <= 4.5, ratios
