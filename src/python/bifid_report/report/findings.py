"""What a study found, and what went wrong in it, in words."""

from typing import Any

import pandas as pd

from bifid_report.figures.methods import each_series, series_name
from bifid_report.figures.style import select
from bifid_report.report.content import Answer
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
    text = f"{_name(best)} is the best network, with a mean error of {best['mean']:.1e}"
    standard = select(summary, architecture=best["architecture"], method="standard")[
        "mean"
    ].dropna()
    if best["method"] != "standard" and not standard.empty:
        text += f" against {standard.iloc[0]:.1e} for standard training"
        text += f", {VERDICTS[best['verdict']]}" if best["verdict"] in VERDICTS else ""
    return text + "."


def _finding(results: Results) -> str:
    study = main_study(results)
    summary = select(results.summary, study=study, sweep="")
    network = _best(summary[summary["architecture"] != "baseline"])
    baseline = _best(select(summary, architecture="baseline"))
    sentences = [] if network is None else [_network_finding(network, summary)]
    if baseline is not None and network is None:
        sentences.append(f"{_name(baseline)} is best, with a mean error of {baseline['mean']:.1e}.")
    elif baseline is not None and network is not None:
        outcome = (
            "does better still" if baseline["mean"] < network["mean"] else "is the best baseline"
        )
        sentences.append(f"The {_name(baseline)} {outcome}, with {baseline['mean']:.1e}.")
    if not sentences:
        return "No fit has succeeded, so there is nothing to compare."
    opening = f"In the {study} study" if results.complete else f"So far in the {study} study"
    return f"{opening}, {' '.join(sentences)}"


def answer(results: Results) -> Answer:
    summary = select(results.summary, study=main_study(results), sweep="")
    best = _best(summary)
    if best is None:
        step = "Mend what the warnings name." if results.complete else "Let the job go on."
        return Answer(_finding(results), "There is no figure to trust yet.", step)
    trust = (
        "An error is the RMSE on runs that the fit did not see, over the size of the output. "
        f"That of {_name(best)} is the mean of {best['done']} fits, which range from "
        f"{best['min']:.1e} to {best['max']:.1e}. All draw on one pool of runs, so a ranking by "
        "less than that range may not hold for other runs."
    )
    options = f"--method {best['method']}"
    if best["architecture"] != "baseline":
        options += f" --fit.architecture={best['architecture']} --members 10"
    step = (
        f"For one model with intervals, run bifid fit {options} with this study's training "
        "settings, and compare its error with that of the default method."
    )
    if not results.complete:
        step = "Resume the job with the command at the end of this page."
    return Answer(_finding(results), trust, step)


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
