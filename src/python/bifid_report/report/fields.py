"""The sections on fields, in the reports on a model and on propagated uncertainty."""

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from bifid_report.fields import FittedField, Numbers, PropagatedField
from bifid_report.figures import fields as figures
from bifid_report.figures.nodes import Curve, Map, view_of
from bifid_report.report.content import WIDTH, Plot, Section, Table, panels, single

Panel = Callable[[Axes], None]


def _maps(name: str, caption: str, view: Map, maps: list[Panel]) -> Plot:
    """Long maps stand above each other, and others side by side."""
    ratio = view.width_over_height
    columns = 1 if ratio > 3 else 2 if ratio > 0.7 else 3
    height = min(0.72 * WIDTH / columns / ratio, 4.5) + 0.85
    if view.hidden:
        caption += (
            f" The view is along {' and '.join(view.hidden)}: of the nodes behind one another, it "
            "shows the value that is farthest from 0. --vtk writes the whole field for ParaView."
        )
    return panels(name, caption, maps, lambda ax, draw: draw(ax), height, columns, WIDTH / columns)


def _curves(name: str, caption: str, curves: list[Panel]) -> Plot:
    return panels(name, caption, curves, lambda ax, draw: draw(ax), 2.8, 1, WIDTH)


def _one_scale(*arrays: Numbers) -> dict[str, float]:
    finite = np.concatenate([array[np.isfinite(array)] for array in arrays])
    return {"vmin": finite.min(), "vmax": finite.max()} if len(finite) else {}


def _worst_run(name: str, field: FittedField) -> Plot:
    view = view_of(field)
    held_out = field.held_out
    inside = np.mean((held_out.lower <= field.truth) & (field.truth <= held_out.upper))
    caption = (
        f"The worst held-out run of {field.name}, row {field.worst_run + 1} of the high-fidelity "
        f"runs, beside its truth. Its 95% intervals hold {inside:.0%} of the nodes."
    )
    if isinstance(view, Curve):
        drawings = (figures.worst_run, figures.worst_run_error)
        return _curves(name, caption, [partial(draw, view=view, field=field) for draw in drawings])
    error = held_out.estimate - field.truth
    reach = float(np.nanmax(np.abs(error))) or 1.0
    draw = partial(figures.node_map, view=view, unit=field.unit)
    scale = _one_scale(field.truth, held_out.estimate)
    half = (held_out.upper - held_out.lower) / 2
    signed = {"cmap": "RdBu_r", "vmin": -reach, "vmax": reach}
    maps: list[Panel] = [
        partial(draw, values=field.truth, title=f"true {field.name}", **scale),
        partial(draw, values=held_out.estimate, title="predicted without this run", **scale),
        partial(draw, values=error, title="prediction less truth", **signed),
        partial(draw, values=half, title="half its 95% interval", cmap="magma", vmin=0),
        partial(draw, values=field.errors, title="RMSE to expect in any run", cmap="magma", vmin=0),
    ]
    return _maps(name, caption, view, maps)


def fitted_field_section(place: int, field: FittedField) -> Section:
    """It is empty for a model that was not cross-validated."""
    parts: list[Plot | Table] = []
    if np.isfinite(field.held_out.estimate).any():
        parts.append(_worst_run(f"field{place}_worst_run", field))
    if np.isfinite(field.run_errors).any():
        caption = (
            "The RMSE over the nodes of each high-fidelity run, predicted without it. A run that "
            "stands out is unlike the others, or went wrong."
        )
        draw = partial(figures.run_errors, field=field)
        parts.append(single(f"field{place}_run_errors", caption, draw, height=2.6))
    return Section(f"The field {field.name}", parts)


def _spread(name: str, view: Curve | Map, field: PropagatedField) -> Plot:
    if isinstance(view, Curve):
        caption = (
            f"The mean of {field.name} and its spread. Below, the standard deviation with its 95% "
            "band, and how far sampling and the surrogate may have moved the mean."
        )
        drawings = (figures.spread, figures.deviation)
        return _curves(name, caption, [partial(draw, view=view, field=field) for draw in drawings])
    draw = partial(figures.node_map, view=view, unit=field.unit)
    levels = field.probabilities
    alike = {f"mean of {field.name}": field.mean.estimate}
    for i in (np.argmin(levels), np.argmax(levels)) if len(levels) else ():
        alike[f"quantile {levels[i]:g}"] = field.quantiles.estimate[:, i]
    scale = _one_scale(*alike.values())
    sizes = {
        "standard deviation": field.std.estimate,
        "half the 95% interval of the mean": (field.mean.upper - field.mean.lower) / 2,
        "half that of the standard deviation": (field.std.upper - field.std.lower) / 2,
    }
    maps: list[Panel] = [
        *(partial(draw, values=part, title=title, **scale) for title, part in alike.items()),
        *(partial(draw, values=v, title=title, cmap="magma", vmin=0) for title, v in sizes.items()),
    ]
    return _maps(
        name,
        f"The statistics of {field.name} at each node. The mean and the quantiles share one "
        "colour scale.",
        view,
        maps,
    )


def _indices(name: str, view: Curve | Map, field: PropagatedField) -> Plot:
    kind, leaders = figures.leading_inputs(field)
    caption = (
        f"The {figures.INDEX_NAMES[kind]} at each node, of the inputs that matter most to the "
        "field as a whole. A node that does not vary has none."
    )
    if isinstance(view, Curve):
        return _curves(name, caption, [partial(figures.indices_along, view=view, field=field)])
    draw = partial(figures.node_map, view=view, cmap="cividis", vmin=0, vmax=1)
    shares = field.indices[kind].estimate
    maps: list[Panel] = [
        partial(draw, values=shares[:, place], title=title) for title, place in leaders.items()
    ]
    return _maps(name, caption, view, maps)


def _extremes(field: PropagatedField) -> pd.DataFrame:
    wanted = [("greatest mean", 1, field.mean), ("least mean", -1, field.mean)]
    wanted.append(("greatest std", 1, field.std))
    if len(levels := field.probabilities) > 0:
        for word, sign in (("greatest", 1), ("least", -1)):
            i = int(np.argmax(sign * levels))
            wanted.append((f"{word} quantile {levels[i]:g}", sign, field.quantiles.column(i)))
    rows = []
    for title, sign, figure in wanted:
        if np.isnan(figure.estimate).all():
            continue
        node = np.nanargmax(sign * figure.estimate)
        ends = (part[node] for part in vars(figure).values())
        rows.append([title, *ends, field.nodes[node], *field.coordinates[node]])
    places = [f"at {axis}" for axis in field.axes]
    return pd.DataFrame(rows, columns=["figure", "estimate", "lower", "upper", "node", *places])


def propagated_field_parts(place: int, field: PropagatedField, digits: int) -> list[Plot | Table]:
    name, view = f"field{place}", view_of(field)
    caption = (
        f"Where {field.label} is greatest and least, with 95% intervals. The quantiles are from "
        f"{field.node_samples} samples. The UQ file has all {len(field.nodes)} nodes."
    )
    parts: list[Plot | Table] = [
        _spread(f"{name}_spread", view, field),
        Table(f"{name}_extremes", caption, _extremes(field), digits),
    ]
    if field.indices and field.whole["estimate"].notna().any():
        caption = (
            "The indices of the field as a whole: each input's share of the sum of the nodes' "
            "variances, with its 95% interval."
        )
        parts.append(_indices(f"{name}_indices", view, field))
        parts.append(Table(f"{name}_whole", caption, field.whole, digits=3))
    return parts
