"""Colours, labels and small drawing steps that the figures share."""

import textwrap
from collections.abc import Sequence
from itertools import takewhile
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, MaxNLocator

# Okabe and Ito's palette, which readers with any common colour blindness can tell apart.
BLUE, ORANGE, GREEN, VERMILLION = "#0072B2", "#E69F00", "#009E73", "#D55E00"
SKY, PURPLE, BLACK, GREY = "#56B4E9", "#CC79A7", "#000000", "#777777"

ERROR_LABEL = "normalised RMSE"


def _shortened(name: str, longest: int) -> str:
    return name if len(name) <= longest else f"{name[: longest // 2]}…{name[1 - longest // 2 :]}"


def plain(name: str, longest: int = 32) -> str:
    """A user's name as a label that Matplotlib will not read as mathematics."""
    return " ".join(_shortened(name, longest).split()).replace("$", r"\$")


def wrapped(label: str, width: int = 38, lines: int = 3) -> str:
    """Like `plain`, on about that many lines. Long names often differ only in their middle."""
    whole = _shortened(label, width * lines - 10)
    return "\n".join(plain(line, width) for line in textwrap.wrap(whole, width))


def _without_shared_words(names: Sequence[str]) -> list[str]:
    """Leaves out the words with which all names begin and end, but for one in front."""

    def shared(lists: list[list[str]]) -> int:
        return len(list(takewhile(lambda words: len(set(words)) == 1, zip(*lists, strict=False))))

    words = [name.split() for name in names]
    first, last = max(shared(words) - 1, 0), shared([own[::-1] for own in words])
    return [" ".join(own[first : len(own) - last] or own) for own in words]


def select(frame: pd.DataFrame, **labels: Any) -> pd.DataFrame:
    """The rows whose columns hold these labels."""
    for column, label in labels.items():
        frame = frame[frame[column] == label]
    return frame


def note(ax: Axes, text: str) -> None:
    """Says why a panel is empty."""
    ax.text(0.5, 0.5, text, transform=ax.transAxes, ha="center", va="center", color=GREY)
    ax.set(xticks=[], yticks=[])


def few_ticks(ax: Axes) -> None:
    """Keeps the numbers along a narrow linear axis from running into each other."""
    ax.xaxis.set_major_locator(MaxNLocator(4))
    ax.ticklabel_format(axis="x", scilimits=(-2, 4))


def diagonal(ax: Axes) -> None:
    """Draws y = x behind the data, and gives both axes the same range."""
    limits = (*ax.get_xlim(), *ax.get_ylim())
    span = min(limits), max(limits)
    ax.plot(span, span, color=GREY, linewidth=0.8, zorder=0)
    ax.set(xlim=span, ylim=span)
    few_ticks(ax)


def label_field(ax: Axes, outputs: Sequence[str]) -> None:
    """Names the ticks of an axis that runs over the outputs' positions 0, 1, ..."""
    longest = 14
    names = _without_shared_words(outputs) if max(map(len, outputs)) > longest else outputs

    def name_at(position: float, _: int) -> str:
        return plain(names[int(position)], longest) if 0 <= position < len(outputs) else ""

    ax.xaxis.set_major_locator(MaxNLocator(6, integer=True))
    ax.xaxis.set_major_formatter(FuncFormatter(name_at))
    ax.set(xlabel="output", xlim=(-0.5, len(outputs) - 0.5))


def legend_beside(ax: Axes) -> None:
    if ax.get_legend_handles_labels()[0]:
        ax.legend(loc="upper left", bbox_to_anchor=(1.01, 1), frameon=False, borderaxespad=0)


def log_if_positive(values: "pd.Series[float]") -> str:
    """The scale for errors, which may all be zero or missing."""
    return "log" if (values > 0).any() else "linear"


def band(ax: Axes, groups: Any, colour: str) -> None:
    """Shades from the 10th to the 90th percentile of grouped values, against the groups' keys."""
    lower, upper = groups.quantile(0.1), groups.quantile(0.9)
    ax.fill_between(lower.index, lower, upper, color=colour, alpha=0.15, linewidth=0)
