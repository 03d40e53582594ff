"""The errors of one study."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from bifid_report.figures import style
from bifid_report.figures.methods import each_series, line_style, look, series_name
from bifid_report.figures.style import select
from bifid_report.results import Results


def _missing(fits: pd.DataFrame) -> str:
    """Such as "2 failed, 5 not run"."""
    counts = fits["status"].value_counts()
    return ", ".join(f"{counts[word]} {word}" for word in ("failed", "not run") if word in counts)


def histogram(
    ax: Axes, results: Results, study: str, architecture: str, method: str, log: bool = False
) -> None:
    """The stored histogram of one method's errors, or of their logarithms."""
    series = {"study": study, "architecture": architecture, "method": method}
    bins = select(results.histograms, scale="log" if log else "linear", **series)
    mean = select(results.summary, sweep="", **series)["mean"].iloc[0]
    remarks = [f"mean {mean:.2e}" if np.isfinite(mean) else ""]
    remarks.append(_missing(select(results.fits, sweep="", **series)))
    ax.set_title("\n".join(filter(None, [series_name(architecture, method), *remarks])))
    ax.set(xlabel="log₁₀ RMSE" if log else "RMSE", ylabel="fits")
    if bins["count"].sum() == 0:
        style.note(ax, "no results")
        return
    edges = [*bins["left"], bins["right"].iloc[-1]]
    ax.stairs(bins["count"], edges, fill=True, color=look(method).colour)
    ax.yaxis.set_major_locator(MaxNLocator(4, integer=True))
    style.few_ticks(ax)


def comparison(ax: Axes, results: Results, study: str) -> None:
    """Every method and baseline on one axis: a dot for each fit, and a bar at their mean."""
    fits = select(results.fits, study=study, sweep="")
    means = select(results.summary, study=study, sweep="").set_index(["architecture", "method"])
    names, remarks = [], []
    for place, (architecture, method, rows) in enumerate(each_series(fits)):
        # Multiples of the golden ratio spread the dots evenly without drawing random numbers.
        spread = 0.5 * ((np.arange(len(rows)) * 0.618034 + 0.5) % 1 - 0.5)
        colour = look(method).colour
        ax.plot(rows["rmse"], place + spread, "o", color=colour, markersize=3, alpha=0.6, mew=0)
        mean = means["mean"][architecture, method]
        ax.plot(mean, place, "|", color=style.BLACK, markersize=14, markeredgewidth=1.5)
        names.append(series_name(architecture, method))
        remark = (f"{mean:.2e}" if np.isfinite(mean) else "", _missing(rows))
        remarks.append(", ".join(filter(None, remark)))
    ax.set_yticks(range(len(names)), names)
    ax.set(xscale=style.log_if_positive(fits["rmse"]), ylim=(len(names) - 0.5, -0.5))
    ax.set_xlabel(style.ERROR_LABEL)
    ax.grid(axis="x", color="#dddddd")
    right = ax.secondary_yaxis("right")
    right.set_ticks(range(len(names)), remarks)
    right.set_ylabel("mean")


def error_along_field(ax: Axes, results: Results, study: str) -> None:
    """Each method's mean error at each output, in their order."""
    fits = select(results.fits, study=study, sweep="")
    count = len(results.outputs)
    for architecture, method, rows in each_series(fits):
        errors = rows.groupby("output", sort=False)["rmse"].mean().to_numpy()
        ax.plot(errors, markevery=max(1, count // 12), **line_style(architecture, method))
    ax.set(ylabel=style.ERROR_LABEL, yscale=style.log_if_positive(fits["rmse"]))
    style.label_field(ax, results.outputs)
    style.legend_beside(ax)
