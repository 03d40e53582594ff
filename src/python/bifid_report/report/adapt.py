"""The part of a model's report that tells how `bifid adapt` spent its budget."""

from itertools import zip_longest

import pandas as pd

from bifid_report import figures
from bifid_report.adapt import Adaptation
from bifid_report.report.content import MOST_PANELS, Plot, Section, Table, panels, single

ENDINGS = {
    "budget": "the budget was used up",
    "tolerance": "the tolerance was met",
    "exhausted": "no further run was possible",
}


def _spending(adaptation: Adaptation) -> Table:
    facts, runs = adaptation.attributes, adaptation.runs
    rows = []
    for level, cost in adaptation.costs.items():
        failed = runs["failed"][runs["fidelity"] == level]
        rows.append((level, len(failed), int(failed.sum()), cost, cost * len(failed)))
    caption = (
        f"bifid adapt spent {facts['spent']:.4g} of a budget of {facts['budget']:g} high-fidelity "
        f"runs, and ended as {ENDINGS.get(facts['stop'], facts['stop'])}."
    )
    if facts["event"]:
        caption += (
            f" The probability of {facts['event']} is {facts['final_probability']:.3g}, with a 95% "
            f"interval from {facts['final_probability_lower']:.3g} to "
            f"{facts['final_probability_upper']:.3g}."
        )
    columns = ["fidelity", "runs", "failed", "cost_of_a_run", "cost"]
    return Table("spending", caption, pd.DataFrame(rows, columns=columns), digits=4)


def _where_runs_went(adaptation: Adaptation) -> list[Plot]:
    names = list(adaptation.points)
    pairs = list(zip_longest(names[::2], names[1::2]))
    caption = "Where the runs went, two inputs at a time. They gather where the model was unsure."
    if len(pairs) > MOST_PANELS:
        caption += f" The first {2 * MOST_PANELS} of the {len(names)} inputs are shown."
    return [
        single(
            "batch_costs",
            "What each batch spent on each fidelity. Batch 0 is the first design.",
            lambda ax: figures.batch_costs(ax, adaptation),
        ),
        panels(
            "run_places",
            caption,
            pairs[:MOST_PANELS],
            lambda ax, pair: figures.run_places(ax, adaptation, *pair),
            height=3.8,
        ),
    ]


def budget_section(adaptation: Adaptation) -> Section:
    parts: list[Plot | Table] = [
        _spending(adaptation),
        single(
            "error_against_cost",
            "The error against the cost. The quick model chose the runs, and its figures are "
            "rough; that of the final model is the one to quote.",
            lambda ax: figures.adaptive_error(ax, adaptation),
        ),
    ]
    if adaptation.attributes["event"]:
        parts.append(
            single(
                "probability_against_cost",
                "The event's probability against the cost, with the final model's 95% interval.",
                lambda ax: figures.adaptive_probability(ax, adaptation),
            )
        )
    if len(adaptation.runs):
        parts += _where_runs_went(adaptation)
    return Section("How the budget was spent", parts)
