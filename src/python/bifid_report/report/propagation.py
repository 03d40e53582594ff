"""The report on propagated uncertainty."""

import pandas as pd

from bifid_report import figures
from bifid_report.figures.propagation import MOST_BARS
from bifid_report.figures.style import select
from bifid_report.propagation import Propagation
from bifid_report.report.content import (
    Plot,
    Report,
    Section,
    Table,
    is_field,
    output_panels,
    single,
)

INTERVALS = "Intervals are 95%: in all, from sampling alone, and from the surrogate alone."


def _finding(uq: Propagation) -> str:
    deviations = select(uq.moments, moment="std").set_index("output")["estimate"].fillna(0)
    output = str(deviations.idxmax()) if is_field(uq) else uq.outputs[0]
    mean = select(uq.moments, moment="mean", output=output).iloc[0]
    subject = (
        f"Of the {len(uq.outputs)} outputs, {output} varies most. It" if is_field(uq) else output
    )
    text = (
        f"{subject} has a mean of {mean['estimate']:.6g} (95% interval {mean['lower']:.6g} to "
        f"{mean['upper']:.6g}) and a standard deviation of {deviations[output]:.4g}"
    )
    totals = select(uq.sobol, order="total", output=output).dropna(subset="estimate")
    if totals.empty:
        return text + "."
    first = totals.sort_values("estimate").iloc[-1]
    return f"{text}; {first['input']} matters most, with a total index of {first['estimate']:.2f}."


def _warnings(uq: Propagation) -> list[str]:
    outside = uq.attributes.get("outside_training_range", 0)
    if outside < 0.001:
        return []
    return [f"{outside:.1%} of the samples lie outside the range of the training rows."]


def _table(name: str, caption: str, frame: pd.DataFrame) -> Table:
    return Table(name, caption, frame.dropna(axis="columns", how="all"))


def _statistics(uq: Propagation) -> Section:
    parts: list[Plot | Table] = [
        _table("moments", f"Moments; a normal has the kurtosis 3. {INTERVALS}", uq.moments),
        _table("quantiles", "Quantiles.", uq.quantiles),
    ]
    if not uq.exceedance.empty:
        exceedance = uq.exceedance.drop(columns="level")
        parts.append(_table("exceedance", "The probability of exceeding a threshold.", exceedance))
    check = uq.multifidelity[uq.multifidelity["rows_follow_inputs"]].dropna(subset="estimate")
    if not check.empty:
        caption = "The mean by multi-fidelity Monte Carlo, a check that uses no surrogate."
        parts.append(_table("multifidelity", caption, check.drop(columns="rows_follow_inputs")))
    return Section("Statistics", parts)


def _distribution(uq: Propagation) -> Section:
    parts: list[Plot | Table] = [
        output_panels(
            "density",
            "The probability density, with its 95% band.",
            uq,
            lambda ax, output: figures.density(ax, uq, output),
        ),
        output_panels(
            "distribution_function",
            "The distribution function, with its 95% band.",
            uq,
            lambda ax, output: figures.distribution_function(ax, uq, output),
        ),
    ]
    if is_field(uq):
        caption = "The mean and the spread of each output."
        parts.insert(
            0, single("mean_along_field", caption, lambda ax: figures.mean_along_field(ax, uq))
        )
    return Section("Distribution", parts)


def _sensitivity(uq: Propagation) -> Section:
    bars = output_panels(
        "sobol",
        "Sobol indices with their 95% intervals. A total index above the first-order one means "
        "that the input acts together with others.",
        uq,
        lambda ax, output: figures.sobol_bars(ax, uq, output),
        height=max(3.0, 1 + 0.3 * min(len(uq.inputs), MOST_BARS)),
    )
    laws = pd.DataFrame({"input": list(uq.laws), "distribution": list(uq.laws.values())})
    return Section(
        "Sensitivity",
        [
            bars,
            _table("sobol", "Sobol indices.", uq.sobol),
            Table("inputs", "The inputs' distributions.", laws),
        ],
    )


def describe_propagation(uq: Propagation) -> Report:
    sections = [_distribution(uq), _statistics(uq)]
    if not uq.sobol.empty:
        sections.append(_sensitivity(uq))
    return Report(uq, "Propagated uncertainty", _finding(uq), sections, _warnings(uq))
