"""Figures of propagated uncertainty."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from bifid_report.figures import style
from bifid_report.figures.style import plain, select
from bifid_report.propagation import Propagation

MOST_BARS = 20


def _with_unit(label: str, unit: str | None) -> str:
    return f"{label} [{plain(unit)}]" if unit else label


def _curve_with_band(
    ax: Axes, uq: Propagation, curves: pd.DataFrame, output: str, label: str
) -> None:
    curve = select(curves, output=output)
    ax.set(xlabel=style.wrapped(uq.label(output)), ylabel=label)
    if output in uq.constant or curve["value"].nunique() < 2 or curve["estimate"].isna().all():
        style.note(ax, "the output does not vary")
        return
    ax.fill_between(
        curve["value"], curve["lower"], curve["upper"], color=style.SKY, alpha=0.5, lw=0
    )
    ax.plot(curve["value"], curve["estimate"], color=style.BLUE)
    ax.set_ylim(bottom=0)
    style.few_ticks(ax)


def density(ax: Axes, uq: Propagation, output: str) -> None:
    """The probability density, with its 95% band."""
    unit = uq.units.get(output)
    per_unit = unit and (f"1/{unit}" if unit.isalpha() else f"1/({unit})")
    _curve_with_band(ax, uq, uq.density, output, _with_unit("probability density", per_unit))


def distribution_function(ax: Axes, uq: Propagation, output: str) -> None:
    """P(Y <= value), with its 95% band."""
    _curve_with_band(ax, uq, uq.cdf, output, "cumulative probability")


def _label_shares(ax: Axes, inputs: list[str], output: str) -> None:
    ax.set_yticks(range(len(inputs)), [style.wrapped(name, 20, 2) for name in inputs])
    ax.set(xlabel=style.wrapped(f"share of the variance of {output}", 28, 5), ylabel="input")
    ax.set(xlim=(0, 1.02), ylim=(len(inputs) - 0.4, -0.6))


def sobol_bars(ax: Axes, uq: Propagation, output: str) -> None:
    """First-order and total indices with their 95% intervals, the largest total first."""
    total = select(uq.sobol, output=output, order="total")
    if total["estimate"].isna().all():
        style.note(ax, f"{plain(output, 16)} has no Sobol indices")
        return
    inputs = list(total.sort_values("estimate", ascending=False)["input"][:MOST_BARS])
    for order, label, shift, colour in (
        ("first", "first order", -0.2, style.BLUE),
        ("total", "total", 0.2, style.ORANGE),
    ):
        bars = select(uq.sobol, output=output, order=order).set_index("input").loc[inputs]
        places = np.arange(len(inputs)) + shift
        ax.barh(places, bars["estimate"], height=0.38, color=colour, label=label)
        ax.hlines(places, bars["lower"], bars["upper"], color=style.BLACK, linewidth=1)
    _label_shares(ax, inputs, output)
    ax.legend(loc="lower right", fontsize="small", frameon=False)


def shapley_bars(ax: Axes, uq: Propagation, output: str) -> None:
    """Shapley effects with their 95% intervals, the largest first."""
    effects = select(uq.shapley, output=output)
    if effects["estimate"].isna().all():
        style.note(ax, f"{plain(output, 16)} has no Shapley effects")
        return
    bars = effects.sort_values("estimate", ascending=False)[:MOST_BARS]
    places = np.arange(len(bars))
    ax.barh(places, bars["estimate"], height=0.6, color=style.BLUE)
    ax.hlines(places, bars["lower"], bars["upper"], color=style.BLACK, linewidth=1)
    _label_shares(ax, list(bars["input"]), output)


def event_intervals(ax: Axes, uq: Propagation) -> None:
    """Each event's probability and 95% interval, on a logarithmic scale. An interval that reaches
    0 runs to the left edge."""
    events = uq.events[:MOST_BARS]
    numbers = events[["estimate", "lower", "upper"]].to_numpy()
    edge = numbers[numbers > 0].min(initial=1e-2) / 10
    places = np.arange(len(events))
    lower, upper = np.maximum(numbers[:, 1:], edge).T
    ax.hlines(places, lower, upper, color=style.SKY, linewidth=6)
    ax.plot(np.where(numbers[:, 0] > 0, numbers[:, 0], np.nan), places, "o", color=style.BLUE)
    ax.set_yticks(places, [plain(text, 40) for text in events["event"]])
    ax.set(xscale="log", xlim=(edge, 1.5), ylim=(len(events) - 0.4, -0.6))
    ax.set(xlabel="probability", ylabel="event")


def mean_along_field(ax: Axes, uq: Propagation) -> None:
    """The mean of each output in their order, with its spread."""
    places = np.arange(len(uq.outputs))
    quantiles = uq.quantiles.pivot(index="output", columns="probability", values="estimate")
    quantiles = quantiles.loc[uq.outputs]
    least, most = quantiles.columns[0], quantiles.columns[-1]
    mean = select(uq.moments, moment="mean")["estimate"].to_numpy()
    deviation = select(uq.moments, moment="std")["estimate"].to_numpy()
    outer = f"quantiles {least:g} to {most:g}"
    ax.fill_between(places, quantiles[least], quantiles[most], color="#CDE7F8", label=outer)
    ax.fill_between(places, mean - deviation, mean + deviation, color=style.SKY, label="mean ± std")
    ax.plot(places, mean, color=style.BLACK, linewidth=1, label="mean")
    units = {uq.units.get(output) for output in uq.outputs}
    ax.set_ylabel(_with_unit("value", units.pop() if len(units) == 1 else None))
    style.label_field(ax, uq.outputs)
    style.legend_beside(ax)
