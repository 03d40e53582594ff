"""Figures of a fitted model."""

from matplotlib.axes import Axes

from bifid_report.figures import style
from bifid_report.figures.style import plain, select
from bifid_report.model import Model


def cross_validation(ax: Axes, model: Model, output: str) -> None:
    """Each high-fidelity row, predicted without it, against its true value."""
    rows = select(model.validation, output=output).dropna(subset=["true", "predicted"])
    ax.set(xlabel=f"true {plain(output)}", ylabel="cross-validated prediction")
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
    ax.set(xlabel=f"true {plain(output)}", ylabel="prediction less true value")
    style.few_ticks(ax)


def fidelities(ax: Axes, model: Model, output: str) -> None:
    """High against low fidelity, at the inputs that both ran."""
    pairs = select(model.pairs, output=output).dropna()
    ax.set(xlabel=f"low-fidelity {plain(output)}", ylabel="high fidelity")
    if pairs.empty:
        style.note(ax, "no inputs are in both tables")
        return
    ax.plot(pairs["low"], pairs["high"], "o", color=style.BLUE, markersize=3.5)
    style.few_ticks(ax)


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
