"""Errors against a setting, and against the cost of the data."""

import pandas as pd
from matplotlib.axes import Axes

from bifid_report.figures import style
from bifid_report.figures.methods import each_series, line_style, look
from bifid_report.figures.style import plain, select
from bifid_report.results import Results


def _place_values(ax: Axes, labels: list[str]) -> dict[str, float]:
    """Numbers stand at their value, and anything else at equal steps."""
    numbers = pd.to_numeric(pd.Series(labels), errors="coerce")
    places = list(numbers) if numbers.notna().all() else list(range(len(labels)))
    if min(places) > 0 and max(places) >= 8 * min(places):
        ax.set_xscale("log")
    ax.set_xticks([], minor=True)
    crowded = sum(map(len, labels)) > 36
    ax.set_xticks(places, [plain(label, 16) for label in labels], rotation=45 if crowded else 0)
    return dict(zip(labels, places, strict=True))


def sweep(ax: Axes, results: Results, study: str, key: str, architecture: str) -> None:
    """Mean errors over the values of one key, beside the baselines. Bands hold the middle 80% of
    the architecture's fits."""
    fits = select(results.fits, study=study, sweep=key)
    fits = fits[fits["architecture"].isin([architecture, "baseline"])]
    places = _place_values(ax, list(fits["value"].unique()))
    for group, method, rows in each_series(fits):
        errors = rows["rmse"].groupby(rows["value"].map(places))
        ax.plot(errors.mean(), **line_style(group, method))
        if group == architecture:
            style.band(ax, errors, look(method).colour)
    ax.set(xlabel=plain(key), ylabel=style.ERROR_LABEL, yscale=style.log_if_positive(fits["rmse"]))
    style.legend_beside(ax)


def error_against_cost(ax: Axes, results: Results, study: str) -> None:
    """Mean error against the cost of the training rows. A line follows each sweep of that cost."""
    summary = select(results.summary, study=study).dropna(subset=["equivalent_n_high", "mean"])
    for architecture, method, rows in each_series(summary):
        keywords = line_style(architecture, method)
        for key, points in rows.sort_values("equivalent_n_high").groupby("sweep"):
            if key == "" or points["equivalent_n_high"].nunique() > 1:
                ax.plot(points["equivalent_n_high"], points["mean"], **keywords)
                keywords["label"] = None
    ax.set(xlabel="cost of the training rows, in high-fidelity runs", ylabel=style.ERROR_LABEL)
    # Where all costs are nearly equal, Matplotlib's margin would cut the markers in half.
    ax.set(xlim=(0, 1.05 * ax.get_xlim()[1]), yscale=style.log_if_positive(summary["mean"]))
    style.legend_beside(ax)
