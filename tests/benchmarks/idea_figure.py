"""Draws docs/idea.png, from real fits of Forrester's function."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from fitting import Program
from gp_cases import BUILD, ROOT, forrester
from matplotlib.figure import Figure


def runs(x: list[float], level: int) -> pd.DataFrame:
    return pd.DataFrame({"x": x, "y": forrester(np.array(x)[:, None])[level]})


low = runs(list(np.linspace(0, 1, 20)), 0)
high = runs([0, 0.3, 0.55, 0.9, 1], 1)
truth = runs(list(np.linspace(0, 1, 300)), 1)
figure = Figure(figsize=(9, 3.3), dpi=110, layout="constrained")
cases = {"5 accurate runs alone": [high], "with 20 coarse runs": [low, high]}
with tempfile.TemporaryDirectory() as scratch:
    program = Program(BUILD / "bifid", Path(scratch))
    for ax, (title, levels) in zip(figure.subplots(1, 2, sharey=True), cases.items(), strict=True):
        program.fit(levels, "--outputs", "y")
        found = program.predict(truth[["x"]])
        ax.fill_between(
            "x", "y_lower", "y_upper", data=found, color="#CDE7F8", label="95% interval"
        )
        ax.plot(
            "x", "y", "-", data=found, color="#0072B2", linewidth=2.5, label="bifid's surrogate"
        )
        ax.plot("x", "y", "k--", data=truth, linewidth=1, label="the accurate simulation")
        ax.plot("x", "y", "ko", data=high, label="accurate runs")
        if len(levels) > 1:
            ax.plot("x", "y", ".", data=low, color="#E69F00", label="coarse runs")
            ax.legend(frameon=False, fontsize="small")
        ax.set(title=title, xlabel="input", ylabel="output", ylim=(-16, 22))
        ax.spines[["top", "right"]].set_visible(False)
        ax.label_outer()
figure.savefig(ROOT / "docs/idea.png")
