"""The file of `bifid propagate`."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import h5py
import pandas as pd

from bifid_report.files import BifidFile, common_fields, tidy, values


@dataclass(frozen=True)
class Propagation(BifidFile):
    """Each frame has an `estimate`, and its 95% interval as `lower` and `upper`. All but
    `multifidelity` also split that interval into `sampling_lower`, `surrogate_lower` and so on."""

    laws: dict[str, str]
    """The distribution of each input; empty where a table of samples was given."""
    moments: pd.DataFrame
    """By `moment` (mean, std, skewness, kurtosis) and `output`."""
    quantiles: pd.DataFrame
    """By `output` and `probability`."""
    exceedance: pd.DataFrame
    """P(Y > `threshold`), by `output` and `level`."""
    density: pd.DataFrame
    """At each `value`, by `output` and `bin`."""
    cdf: pd.DataFrame
    """P(Y <= `value`), by `output` and `bin`."""
    sobol: pd.DataFrame
    """By `order` (first, total), `output` and `input`; empty for a table of samples."""
    multifidelity: pd.DataFrame
    """The Monte Carlo check of the mean, by `output`, with `pairs` and `rows_follow_inputs`."""


def _estimates(
    group: h5py.Group, name: str, axes: Mapping[str, Iterable[Any]], **others: Any
) -> pd.DataFrame:
    columns = {**others, "estimate": values(group[name])}
    for source in ("", "sampling_", "surrogate_"):
        if f"{name}_{source}interval" in group:
            interval = values(group[f"{name}_{source}interval"])
            columns[f"{source}lower"] = interval[..., 0]
            columns[f"{source}upper"] = interval[..., 1]
    return tidy(axes, columns)


def _stacked(
    group: h5py.Group, label: str, names: Iterable[str], axes: Mapping[str, Iterable[Any]]
) -> pd.DataFrame:
    frames = [_estimates(group, name, {label: [name], **axes}) for name in names]
    return pd.concat(frames, ignore_index=True)


def read_propagation(file: h5py.File) -> Propagation:
    inputs = values(file["input"])
    by_output = {"output": values(file["output"])}
    distribution = file["distribution"]
    centres = values(distribution["value"])
    by_bin: dict[str, Iterable[Any]] = {**by_output, "bin": range(centres.shape[1])}
    thresholds = values(file["exceedance/threshold"])
    check = file["multifidelity"]
    has_laws = "distributions" in file
    return Propagation(
        **common_fields(file),
        laws=dict(zip(inputs, values(file["distributions"]), strict=True)) if has_laws else {},
        moments=_stacked(
            file["moments"], "moment", ("mean", "std", "skewness", "kurtosis"), by_output
        ),
        quantiles=_estimates(
            file["quantiles"],
            "value",
            {**by_output, "probability": values(file["quantiles/probability"])},
        ),
        exceedance=_estimates(
            file["exceedance"],
            "probability",
            {**by_output, "level": range(thresholds.shape[1])},
            threshold=thresholds,
        ),
        density=_estimates(distribution, "density", by_bin, value=centres),
        cdf=_estimates(distribution, "cdf", by_bin, value=centres),
        sobol=_stacked(file["sobol"], "order", ("first", "total"), {**by_output, "input": inputs})
        if "sobol" in file
        else pd.DataFrame(columns=["order", "output", "input", "estimate", "lower", "upper"]),
        multifidelity=_estimates(
            check,
            "mean",
            by_output,
            pairs=values(check["pairs"]),
            rows_follow_inputs=values(check["rows_follow_inputs"]) != 0,
        ),
    )
