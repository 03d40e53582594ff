"""Figures of a fitted model."""

from matplotlib.axes import Axes

from bifid_report.figures import style
from bifid_report.figures.style import plain, select
from bifid_report.model import Model

# One for each cheaper level, which differ in shape as well as colour.
LEVEL_MARKS = (
    (style.BLUE, "o"),
    (style.ORANGE, "s"),
    (style.GREEN, "^"),
    (style.VERMILLION, "D"),
    (style.SKY, "v"),
    (style.PURPLE, "P"),
    (style.BLACK, "X"),
)


def _in_unit(text: str, model: Model, output: str) -> str:
    return f"{text} [{plain(model.units[output])}]" if output in model.units else text


def cross_validation(ax: Axes, model: Model, output: str) -> None:
    """Each high-fidelity row, predicted without it, against its true value."""
    rows = select(model.validation, output=output).dropna(subset=["true", "predicted"])
    ax.set(
        xlabel=style.wrapped(f"true {model.label(output)}"),
        ylabel=_in_unit("cross-validated prediction", model, output),
    )
    if rows.empty:
        style.note(ax, "not cross-validated")
        return
    missed = (rows["true"] < rows["lower"]) | (rows["true"] > rows["upper"])
    for part, colour, marker, label in (
        (rows[~missed], style.BLUE, "o", "inside its 95% interval"),
        (rows[missed], style.VERMILLION, "s", "outside it"),
    ):
        ax.vlines(part["true"], part["lower"], part["upper"], color=colour, linewidth=0.8)
        ax.plot(part["true"], part["predicted"], marker, color=colour, markersize=3.5, label=label)
    style.diagonal(ax)
    if rows["lower"].notna().any():
        ax.legend(loc="upper left", fontsize="small", frameon=False)


def residuals(ax: Axes, model: Model, output: str) -> None:
    """The cross-validated errors and their intervals, which a good fit makes too small to see
    beside the values themselves."""
    rows = select(model.validation, output=output)
    true = rows["true"]
    ax.axhline(0, color=style.GREY, linewidth=0.8)
    ax.vlines(true, rows["lower"] - true, rows["upper"] - true, color=style.SKY, linewidth=1.2)
    ax.plot(true, rows["predicted"] - true, "o", color=style.BLUE, markersize=3.5)
    ax.set(
        xlabel=style.wrapped(f"true {model.label(output)}"),
        ylabel=_in_unit("prediction less true value", model, output),
    )
    style.few_ticks(ax)


def fidelities(ax: Axes, model: Model, output: str) -> None:
    """The high against each cheaper fidelity, at the inputs that both ran."""
    pairs = select(model.pairs, output=output).dropna()
    ax.set(
        xlabel=style.wrapped(f"low-fidelity {model.label(output)}"),
        ylabel=_in_unit("high fidelity", model, output),
    )
    if pairs.empty:
        style.note(ax, "no inputs are in both tables")
        return
    for level, (colour, marker) in zip(model.levels, LEVEL_MARKS, strict=False):
        own = select(pairs, level=level)
        if not own.empty:
            ax.plot(own["low"], own["high"], marker, color=colour, markersize=3.5, label=level)
    if len(model.levels) > 2:
        ax.legend(fontsize="small", frameon=False)
    style.few_ticks(ax)


def level_worth(ax: Axes, model: Model) -> None:
    """How much the held-out error grows without each cheaper level; the median over the outputs."""
    gains = model.worth.groupby("level", sort=False)["gain"].median()
    rows = [f"{level} ({len(model.levels[str(level)])} rows)" for level in gains.index]
    ax.barh(rows, gains - 1, left=1, color=style.BLUE, height=0.6)
    ax.axvline(1, color=style.GREY, linewidth=0.8)
    ax.invert_yaxis()
    ax.set(xlabel="error without the level, over the error with it")


def model_error_along_field(ax: Axes, model: Model) -> None:
    """The cross-validated error of each output, in their order."""
    ax.plot(model.summary["error"], color=style.BLUE, label="the model")
    if model.summary["high_only_error"].notna().any():
        ax.plot(
            model.summary["high_only_error"], "--", color=style.ORANGE, label="high fidelity alone"
        )
    ax.set(ylabel=style.ERROR_LABEL, yscale=style.log_if_positive(model.summary["error"]))
    style.label_field(ax, model.outputs)
    style.legend_beside(ax)
