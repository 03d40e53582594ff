"""How each method is named and drawn. Markers and dashes repeat what the colours say."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import pandas as pd

from bifid_report.figures import style


@dataclass(frozen=True)
class Look:
    name: str
    colour: str
    marker: str


LOOKS = {
    "standard": Look("standard", style.ORANGE, "o"),
    "bftl1": Look("BFTL-1", style.SKY, "s"),
    "bftl2": Look("BFTL-2", style.GREEN, "^"),
    "bfwl": Look("BFWL", style.BLUE, "D"),
    "mean": Look("mean", style.GREY, "_"),
    "linear": Look("linear", style.GREY, "x"),
    "low_only": Look("low only", style.GREY, "v"),
    "gp": Look("GP", style.VERMILLION, "P"),
    "cokriging": Look("co-kriging", style.PURPLE, "X"),
    "auto": Look("auto", style.BLACK, "*"),
}
ARCHITECTURES = {"fnn": "FNN", "resnet": "ResNet"}


def look(method: str) -> Look:
    return LOOKS.get(method, Look(method, style.PURPLE, "p"))


def series_name(architecture: str, method: str) -> str:
    if architecture == "baseline":
        return f"{look(method).name} baseline"
    return f"{ARCHITECTURES.get(architecture, architecture)} {look(method).name}"


def line_style(architecture: str, method: str) -> dict[str, Any]:
    """Keywords for `Axes.plot`."""
    own = look(method)
    return {
        "color": own.colour,
        "marker": own.marker,
        "markersize": 5,
        "markerfacecolor": "white" if architecture == "resnet" else own.colour,
        "linestyle": {"resnet": "--", "baseline": ":"}.get(architecture, "-"),
        "linewidth": 1.3,
        "label": series_name(architecture, method),
    }


def each_series(frame: pd.DataFrame) -> Iterator[tuple[str, str, pd.DataFrame]]:
    """The architecture, the method and their rows, in the order of the file."""
    for (architecture, method), rows in frame.groupby(["architecture", "method"], sort=False):
        yield str(architecture), str(method), rows
