"""What a report says, apart from how it is written out. All text here is plain."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from math import ceil
from typing import TypeVar

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from bifid_report.files import BifidFile

Item = TypeVar("Item")

WIDTH = 10.0  # inches
MOST_PANELS = 6


@dataclass(frozen=True)
class Plot:
    name: str
    """Of its files; never a user's text."""
    caption: str
    draw: Callable[[Figure], None]


@dataclass(frozen=True)
class Table:
    name: str
    caption: str
    frame: pd.DataFrame
    digits: int = 6
    """Significant digits on the page and in LaTeX."""


@dataclass(frozen=True)
class Section:
    title: str
    parts: list[Plot | Table]


@dataclass(frozen=True)
class Answer:
    """What a report opens with, in words."""

    result: str
    trust: str
    next_step: str


@dataclass(frozen=True)
class Report:
    source: BifidFile
    title: str
    answer: Answer
    sections: list[Section]
    warnings: list[str] = field(default_factory=list)

    @property
    def plots(self) -> list[Plot]:
        return [part for one in self.sections for part in one.parts if isinstance(part, Plot)]


def is_field(file: BifidFile) -> bool:
    """Whether the outputs are too many for a panel each, and are drawn along an axis."""
    return len(file.outputs) > MOST_PANELS


def shown_outputs(file: BifidFile) -> list[str]:
    """All outputs, or an evenly spaced few of a field."""
    count = min(len(file.outputs), MOST_PANELS)
    return [file.outputs[round(place)] for place in np.linspace(0, len(file.outputs) - 1, count)]


def single(name: str, caption: str, draw: Callable[[Axes], None], height: float = 3.8) -> Plot:
    def fill(figure: Figure) -> None:
        figure.set_size_inches(WIDTH, height)
        draw(figure.add_subplot())

    return Plot(name, caption, fill)


def panels(
    name: str,
    caption: str,
    items: Sequence[Item],
    draw: Callable[[Axes, Item], None],
    height: float = 3.2,
    most_columns: int = 3,
    panel_width: float = 5.0,
) -> Plot:
    """A panel for each item."""

    def fill(figure: Figure) -> None:
        rows = ceil(len(items) / most_columns)
        columns = ceil(len(items) / rows)
        figure.set_size_inches(min(WIDTH, panel_width * columns), height * rows)
        for place, item in enumerate(items):
            draw(figure.add_subplot(rows, columns, place + 1), item)

    return Plot(name, caption, fill)


def output_panels(
    name: str,
    caption: str,
    file: BifidFile,
    draw: Callable[[Axes, str], None],
    height: float = 3.2,
) -> Plot:
    if is_field(file):
        caption += f" {MOST_PANELS} of the {len(file.outputs)} outputs are shown."
    return panels(name, caption, shown_outputs(file), draw, height)
