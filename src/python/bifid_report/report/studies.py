"""The report on the studies of `bifid run`."""

from functools import partial

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from bifid_report import figures
from bifid_report.figures.style import select
from bifid_report.report.content import (
    WIDTH,
    Plot,
    Report,
    Section,
    Table,
    is_field,
    panels,
    single,
)
from bifid_report.report.findings import answer, main_study, troubles
from bifid_report.results import SERIES, Results

STUDIES = {
    "initialization": "one draw of the data, and new initial weights for each member",
    "replication": "one set of initial weights, and a new draw of the data for each member",
}
TABLE_COLUMNS = ["done", "failed", "mean", "median", "std", "min", "max", "verdict"]
BAND = "Bands hold the middle 80% of the fits."


def _networks(summary: pd.DataFrame) -> pd.DataFrame:
    """The baselines stand in where a study has no networks."""
    networks = summary[summary["architecture"] != "baseline"]
    return summary if networks.empty else networks


def _histogram_grid(results: Results, study: str, log: bool) -> Plot:
    series = _networks(select(results.summary, study=study, sweep=""))
    rows, columns = (list(series[name].unique()) for name in ("architecture", "method"))

    def draw(figure: Figure) -> None:
        figure.set_size_inches(min(WIDTH, 3.3 * len(columns)), 2.5 * len(rows))
        grid = figure.add_gridspec(len(rows), len(columns))
        for architecture, method in zip(series["architecture"], series["method"], strict=True):
            shared = figure.axes[0] if log and figure.axes else None
            place = grid[rows.index(architecture), columns.index(method)]
            ax = figure.add_subplot(place, sharex=shared)
            figures.histogram(ax, results, study, architecture, method, log)
        # The shared bins also span the baselines, which are not in the grid.
        bins = select(results.histograms, study=study, scale="log").merge(series[SERIES])
        if log and not (filled := bins[bins["count"] > 0]).empty:
            figure.axes[0].set_xlim(filled["left"].min() - 0.1, filled["right"].max() + 0.1)

    if log:
        return Plot(
            f"{study}_log_histograms",
            "The errors' logarithms, on shared bins, so that the panels can be compared. A heap "
            "further left is better, and a narrow one more dependable.",
            draw,
        )
    return Plot(
        f"{study}_histograms",
        "Histograms of the errors, each on its own axis. A tail to the right shows fits that went "
        "badly.",
        draw,
    )


def _study(results: Results, study: str) -> Section:
    summary = select(results.summary, study=study, sweep="")
    counts = [f"n_{level}" for level in results.levels]
    parts: list[Plot | Table] = [
        single(
            f"{study}_comparison",
            f"The normalised validation RMSE with {STUDIES.get(study, study)}. Each dot is one fit "
            "of one output, and each bar a mean. Further left is better.",
            lambda ax: figures.comparison(ax, results, study),
            height=0.9 + 0.28 * len(summary),
        ),
        Table(
            study,
            "The verdict compares a method with standard training on the same draws, by a 95% "
            "bootstrap interval. The statistics cover the fits that are done.",
            summary[["architecture", "method", *counts, *TABLE_COLUMNS]],
        ),
        _histogram_grid(results, study, log=False),
        _histogram_grid(results, study, log=True),
    ]
    if len(results.outputs) > 1:
        draw = partial(figures.error_along_field, results=results, study=study)
        parts.append(
            single(f"{study}_field", "The mean error of each output. Lower is better.", draw, 4.2)
        )
    return Section(f"{study.capitalize()} study", parts)


def _predictions(results: Results, study: str, output: str | None, name: str) -> Plot:
    summary = select(results.summary, study=study, sweep="")

    def draw(ax: Axes, series: tuple[str, str]) -> None:
        figures.predicted_against_true(ax, results, study, *series, output)

    subject = "all outputs" if output is None else output
    caption = (
        f"Predicted against true values of {subject}, on the {study} study's validation rows. "
        "Points on the diagonal are exact."
    )
    series = list(zip(summary["architecture"], summary["method"], strict=True))
    return panels(name, caption, series, draw, height=2.4, most_columns=4)


def _training(results: Results, study: str) -> Section:
    outputs: list[str | None] = [None] if is_field(results) else [*results.outputs]
    parts: list[Plot | Table] = [
        _predictions(results, study, output, f"predictions_{number}")
        for number, output in enumerate(outputs, 1)
    ]
    networks = _networks(select(results.summary, study=study, sweep=""))
    stages = [
        (str(architecture), stage)
        for architecture, series in networks.groupby("architecture", sort=False)
        for stage in ("low", "high")
        if architecture != "baseline" and (series[f"n_{stage}"] > 0).any()
    ]
    if stages:
        parts.append(
            panels(
                "losses",
                f"The median squared training error, in standardised units. {BAND} A curve that "
                "still falls at its end asks for more steps. Methods that "
                "share a low-fidelity stage share its curve.",
                stages,
                lambda ax, item: figures.loss_curves(ax, results, study, *item),
                height=2.8,
                most_columns=2,
            )
        )
    return Section("Predictions and training", parts)


def _sweep(results: Results, study: str, key: str, name: str) -> Plot:
    groups = _networks(select(results.summary, study=study, sweep=key))["architecture"].unique()
    return panels(
        name,
        f"The mean error of the {study} study over {key}; lower is better. {BAND}",
        list(groups),
        lambda ax, architecture: figures.sweep(ax, results, study, key, architecture),
        height=3.4,
        most_columns=1,
        panel_width=8,
    )


def _sweeps(results: Results) -> Section:
    swept = results.summary[results.summary["sweep"] != ""]
    pairs = swept[["study", "sweep"]].drop_duplicates().itertuples(index=False)
    parts: list[Plot | Table] = [
        _sweep(results, study, key, f"sweep_{number}")
        for number, (study, key) in enumerate(pairs, 1)
    ]
    return Section("Sweeps", parts)


def _cost(results: Results, study: str) -> Section:
    parts: list[Plot | Table] = []
    ratios = {
        level: results.attributes["cost_ratio" if level == "low" else f"{level}_cost_ratio"]
        for level in list(results.levels)[:-1]
    }
    if ratios and all(map(pd.notna, ratios.values())):
        worth = " or ".join(f"{ratio:.4g} {level}-fidelity ones" for level, ratio in ratios.items())
        caption = f"One high-fidelity run costs as much as {worth}. The lower left is best."
        parts.append(
            single("cost", caption, lambda ax: figures.error_against_cost(ax, results, study))
        )
    if not results.timeline.empty:
        caption = (
            "When each rank was busy; gaps are time spent waiting. Pauses before a resumed job "
            "are left out."
        )
        height = min(6.0, 1.3 + 0.25 * results.timeline["rank"].nunique())
        parts.append(single("timeline", caption, lambda ax: figures.timeline(ax, results), height))
    return Section("Cost", parts)


def _tables(results: Results) -> Section:
    parts: list[Plot | Table] = [
        Table("summary", "Every series, as bifid summary --csv prints it.", results.summary)
    ]
    if not results.search.empty:
        caption = "The architectures tried, by their error on held-out low-fidelity rows."
        parts.append(Table("search", caption, results.search))
    failures = select(results.fits, status="failed").drop(columns=["rmse", "status", "warnings"])
    if not failures.empty:
        parts.append(Table("failures", "The fits that failed.", failures))
    return Section("Tables", parts)


def _illustrated_sections(results: Results) -> list[Section]:
    if results.summary["done"].sum() == 0:
        return []
    main = main_study(results)
    studies = select(results.summary, sweep="")["study"].unique()
    sections = [_study(results, study) for study in sorted(studies, key=lambda name: name != main)]
    return [*sections, _training(results, main), _sweeps(results), _cost(results, main)]


def describe_results(results: Results) -> Report:
    sections = [*_illustrated_sections(results), _tables(results)]
    sections = [section for section in sections if section.parts]
    titles = {1: "Study of one fidelity", 2: "Bi-fidelity study"}
    title = titles.get(len(results.levels), f"Study of {len(results.levels)} fidelities")
    return Report(results, title, answer(results), sections, troubles(results))
