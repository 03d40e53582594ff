"""The report on propagated uncertainty."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from bifid_report import figures
from bifid_report.figures.propagation import MOST_BARS
from bifid_report.figures.style import select
from bifid_report.propagation import Propagation
from bifid_report.report.content import (
    Answer,
    Plot,
    Report,
    Section,
    Table,
    is_field,
    output_panels,
    single,
)
from bifid_report.report.digits import rounded
from bifid_report.report.doubts import trust_and_next_step
from bifid_report.report.fields import propagated_field_parts

INTERVALS = (
    "Intervals are 95%: in all, from sampling alone, and from the surrogate alone. The envelope is "
    "for errors of the surrogate that all lean one way."
)
TAILS = "Extrapolated and failed are shares of the samples in the tail behind each figure."
ENDS = ["estimate", "lower", "upper"]


def _digits(uq: Propagation) -> int:
    """Enough significant digits to show each output's spread beside its size."""
    bins = uq.density[~uq.density["output"].isin(uq.constant)].groupby("output")["value"]
    sizes = np.maximum(bins.max().abs(), bins.min().abs()) / (bins.max() - bins.min())
    largest = max([1.0, *sizes[np.isfinite(sizes)]])
    return int(np.clip(np.ceil(np.log10(largest)) + 4, 6, 16))


def _half(figure: "pd.Series[Any]") -> float:
    return float(figure["upper"] - figure["lower"]) / 2


def _finding(uq: Propagation) -> str:
    deviations = select(uq.moments, moment="std").set_index("output")["estimate"]
    output = str(deviations.fillna(0).idxmax()) if is_field(uq) else uq.outputs[0]
    mean = select(uq.moments, moment="mean", output=output).iloc[0]
    subject = (
        f"Of the {len(uq.outputs)} outputs, {output} varies most. It" if is_field(uq) else output
    )
    value, lower, upper = (rounded(mean[end], _half(mean)) for end in ENDS)
    unit = f" {uq.units[output]}" if output in uq.units else ""
    if output in uq.constant:
        return (
            f"The prediction of {output} is constant, at {mean['estimate']:.{_digits(uq)}g}{unit}."
        )
    if np.isnan(mean["estimate"]):
        return f"{subject} has so heavy a tail that its mean cannot be estimated."
    text = f"{subject} has a mean of {value}{unit} (95% interval {lower} to {upper})"
    if np.isnan(deviations[output]):
        return f"{text}, and so heavy a tail that its standard deviation cannot be estimated."
    deviation = select(uq.moments, moment="std", output=output).iloc[0]
    text += f" and a standard deviation of {rounded(deviations[output], _half(deviation))}{unit}"
    shares, kind = select(uq.sobol, order="total"), "total index"
    if not uq.shapley.empty:
        shares, kind = uq.shapley, "Shapley effect"
    totals = select(shares, output=output).dropna(subset="estimate")
    if totals.empty:
        return text + "."
    first = totals.sort_values("estimate").iloc[-1]
    return f"{text}; {first['input']} matters most, with a {kind} of {first['estimate']:.2f}."


def _event_finding(uq: Propagation) -> str:
    """Of the first event, if there is one."""
    if uq.events.empty:
        return ""
    event = uq.events.iloc[0]
    value, lower, upper = (
        f"1 - {rounded(1 - p, _half(event))}" if 0.999 < p < 1 else rounded(p, _half(event))
        for p in event[ENDS]
    )
    return f" The probability of {event['event']} is {value} (95% interval {lower} to {upper})."


def _warnings(uq: Propagation) -> list[str]:
    """Each note once, however many outputs of a field have it."""
    outputs_by_note: dict[str, list[str]] = {}
    for output, notes in uq.notes.items():
        for note in notes:
            outputs_by_note.setdefault(note, []).append(output)
    lines = list(uq.warnings)
    for note, (first, *others) in outputs_by_note.items():
        lines.append(f"{first} and {len(others)} more: {note}" if others else f"{first}: {note}")
    for _, event in uq.events.iterrows():
        lines += [f"{event['event']}: {note}" for note in event["notes"].splitlines()]
    for field, summary in zip(uq.fields, uq.field_summaries, strict=True):
        lines += [f"{field.name}: {note}" for note in field.notes]
        lines += [f"{name}: {note}" for name, notes in summary.notes.items() for note in notes]
    return [f"{line}." for line in lines]


def _table(name: str, caption: str, frame: pd.DataFrame, digits: int = 6) -> Table:
    return Table(name, caption, frame.dropna(axis="columns", how="all"), digits)


def _with_units(uq: Propagation, frame: pd.DataFrame, column: str = "output") -> pd.DataFrame:
    """Adds the unit of the variable that each row names, where any has one."""
    units = [uq.units.get(name, "") for name in frame[column]]
    return frame.assign(unit=units) if any(units) else frame


def _events(uq: Propagation) -> Section:
    caption = (
        f"The probability of each event. {INTERVALS} Extrapolated and failed are shares of the "
        "probability of its rarer side."
    )
    plot = single(
        "event_intervals",
        "The probability of each event, with its 95% interval. To be safe, read the right end.",
        lambda ax: figures.event_intervals(ax, uq),
        height=1.4 + 0.4 * min(len(uq.events), MOST_BARS),
    )
    # A probability near 1 needs the digits that show what it lacks.
    digits = 12 if uq.events["estimate"].between(0.9999, 1, inclusive="left").any() else 6
    return Section(
        "Events", [plot, _table("events", caption, uq.events.drop(columns="notes"), digits)]
    )


def _statistics(uq: Propagation) -> Section:
    digits = _digits(uq)
    tails = f" {TAILS}" if "extrapolated" in uq.shares else ""
    caption = f"Moments; a normal has the kurtosis 3. A blank cannot be estimated. {INTERVALS}"
    moments = _with_units(uq, uq.moments)
    if "unit" in moments:
        moments.loc[moments["moment"].isin(["skewness", "kurtosis"]), "unit"] = ""
    parts: list[Plot | Table] = [
        _table("moments", caption, moments, digits),
        _table("quantiles", f"Quantiles.{tails}", _with_units(uq, uq.quantiles), digits),
    ]
    if not uq.exceedance.empty:
        caption = f"The probability of exceeding a threshold.{tails}"
        parts.append(_table("exceedance", caption, uq.exceedance.drop(columns="level"), digits))
    if tails:
        caption = "The shares of all samples that rest on extrapolation, and where runs failed."
        parts.append(_table("shares", caption, uq.shares))
    check = uq.multifidelity[uq.multifidelity["rows_follow_inputs"]].dropna(subset="estimate")
    if not check.empty:
        caption = "The mean by multi-fidelity Monte Carlo, a check that uses no surrogate."
        check = check.drop(columns="rows_follow_inputs")
        parts.append(_table("multifidelity", caption, check, digits))
    return Section("Statistics", parts)


def _distribution(uq: Propagation) -> Section:
    parts: list[Plot | Table] = [
        output_panels(
            "density",
            "The probability density, with its 95% band. The area under a stretch of the curve is "
            "the probability of those values.",
            uq,
            lambda ax, output: figures.density(ax, uq, output),
        ),
        output_panels(
            "distribution_function",
            "The probability of each value or less, with its 95% band. Read across from a "
            "probability to find its quantile.",
            uq,
            lambda ax, output: figures.distribution_function(ax, uq, output),
        ),
    ]
    if is_field(uq):
        caption = "The mean of each output. The wider the bands around it, the more it varies."
        parts.insert(
            0, single("mean_along_field", caption, lambda ax: figures.mean_along_field(ax, uq))
        )
    return Section("Distribution", parts)


def _sensitivity(uq: Propagation) -> Section:
    if uq.shapley.empty:
        name, title, frame, draw = "sobol", "Sobol indices", uq.sobol, figures.sobol_bars
        meaning = (
            "A total index above the first-order one means that the input acts together with "
            "others."
        )
    else:
        name, title, frame, draw = "shapley", "Shapley effects", uq.shapley, figures.shapley_bars
        meaning = (
            "They share the variance out among dependent inputs, for which Sobol indices mislead. "
            "An input also gets a share of what the inputs correlated with it cause."
        )
    bars = output_panels(
        name,
        f"{title} with their 95% intervals: the longer the bar, the more the input matters. "
        f"{meaning}",
        uq,
        lambda ax, output: draw(ax, uq, output),
        height=max(3.0, 1.2 + 0.35 * min(len(uq.inputs), MOST_BARS)),
    )
    return Section("Sensitivity", [bars, _table(name, f"{title}.", frame), *_input_tables(uq)])


def _input_tables(uq: Propagation) -> list[Plot | Table]:
    laws = pd.DataFrame({"input": list(uq.laws), "distribution": list(uq.laws.values())})
    tables: list[Plot | Table] = [
        Table("inputs", "The inputs' distributions.", _with_units(uq, laws, "input"))
    ]
    if not uq.correlations.empty:
        caption = "The correlations of the inputs' Gaussian copula."
        tables.append(Table("correlations", caption, uq.correlations))
    return tables


def _field_sections(uq: Propagation, place: int) -> list[Section]:
    """Its nodes, and then its maximum, minimum and mean, much as scalar outputs are shown."""
    field, summary = uq.fields[place], uq.field_summaries[place]
    parts = [_distribution(summary).parts[0], *_statistics(summary).parts[:2]]
    if summary.laws:
        parts.append(_sensitivity(summary).parts[0])
    return [
        Section(f"The field {field.name}", propagated_field_parts(place, field, _digits(summary))),
        Section(
            f"The maximum, minimum and mean of {field.name}",
            [replace(part, name=f"field{place}_{part.name}") for part in parts],
        ),
    ]


def describe_propagation(uq: Propagation) -> Report:
    sections = [] if uq.events.empty else [_events(uq)]
    for place in range(len(uq.fields)):
        sections += _field_sections(uq, place)
    if uq.outputs:
        sections += [_distribution(uq), _statistics(uq)]
    if uq.outputs and uq.laws:
        sections.append(_sensitivity(uq))
    elif uq.laws:
        sections.append(Section("The inputs", _input_tables(uq)))
    finding = " ".join(_finding(part) for part in [uq, *uq.field_summaries[:1]] if part.outputs)
    answer = Answer(finding + _event_finding(uq), *trust_and_next_step(uq))
    return Report(uq, "Propagated uncertainty", answer, sections, _warnings(uq))
