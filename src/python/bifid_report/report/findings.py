"""What a study found, and what went wrong in it, in words."""

from typing import Any

import pandas as pd

from bifid_report.figures.methods import each_series, series_name
from bifid_report.figures.style import select
from bifid_report.results import Results

VERDICTS = {
    "helps": "a clear gain",
    "hurts": "a clear loss",
    "unclear": "a difference that chance could explain",
}


def main_study(results: Results) -> str:
    """Replications say more about a method than initialisations on a single draw do."""
    studies = select(results.summary, sweep="").sort_values("study", ascending=False)
    finished = studies[studies["done"] > 0]
    return str((studies if finished.empty else finished)["study"].iloc[0])


def _best(series: pd.DataFrame) -> "pd.Series[Any] | None":
    """A mean over the survivors flatters a method, so those with no failure come first."""
    ranked = series.assign(has_failed=series["failed"] > 0)
    ranked = ranked.dropna(subset="mean").sort_values(["has_failed", "mean"])
    return None if ranked.empty else ranked.iloc[0]


def _name(series: "pd.Series[Any]") -> str:
    return series_name(series["architecture"], series["method"])


def _network_finding(best: "pd.Series[Any]", summary: pd.DataFrame) -> str:
    text = f"{_name(best)} is the best network, with a mean error of {best['mean']:.2e}"
    standard = select(summary, architecture=best["architecture"], method="standard")[
        "mean"
    ].dropna()
    if best["method"] != "standard" and not standard.empty:
        text += f" against {standard.iloc[0]:.2e} for standard training"
        text += f", {VERDICTS[best['verdict']]}" if best["verdict"] in VERDICTS else ""
    return text + "."


def finding(results: Results) -> str:
    study = main_study(results)
    summary = select(results.summary, study=study, sweep="")
    network = _best(summary[summary["architecture"] != "baseline"])
    baseline = _best(select(summary, architecture="baseline"))
    sentences = [] if network is None else [_network_finding(network, summary)]
    if baseline is not None and network is None:
        sentences.append(f"{_name(baseline)} is best, with a mean error of {baseline['mean']:.2e}.")
    elif baseline is not None and network is not None:
        outcome = (
            "does better still" if baseline["mean"] < network["mean"] else "is the best baseline"
        )
        sentences.append(f"The {_name(baseline)} {outcome}, with {baseline['mean']:.2e}.")
    if not sentences:
        return "No fit has succeeded, so there is nothing to compare."
    opening = f"In the {study} study" if results.complete else f"So far in the {study} study"
    return f"{opening}, {' '.join(sentences)}"


def troubles(results: Results) -> list[str]:
    lines = []
    if not results.complete:
        done, planned = (results.attributes[name] for name in ("finished_fits", "fits"))
        lines.append(
            f"The run is incomplete: {done} of {planned} fits have finished. If the job has "
            "stopped, the command at the end of this page resumes it."
        )
    if failures := results.failed_simulations:
        lines.append(f"{len(failures)} of the simulator's runs failed. The first: {failures[0]}")
    for column, verb in (("reason", "failed"), ("warnings", "warned")):
        for architecture, method, fits in each_series(results.fits):
            remarks = fits[column][fits[column] != ""]
            if not remarks.empty:
                lines.append(
                    f"{series_name(architecture, method)}: {len(remarks)} of {len(fits)} fits "
                    f"{verb}. The first: {remarks.iloc[0].splitlines()[0]}"
                )
    return lines
