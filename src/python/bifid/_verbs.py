"""The workflows, as functions."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from bifid import _core
from bifid.__main__ import EXPERIMENTS
from bifid._calls import Progress, calling
from bifid._errors import InputError
from bifid._functions import Function, name_of, run_once
from bifid._laws import Laws, law_text
from bifid._model import Model
from bifid._results import Propagation, Study
from bifid._tables import (
    MOST_LEVELS,
    Names,
    PathLike,
    Settings,
    Table,
    listed,
    name_list,
    overrides_of,
    quoted,
    run_settings,
)

Limits = Mapping[str, tuple[float | None, float | None]]


def _bounds_text(bounds: Limits | str | None) -> str | None:
    if bounds is None or isinstance(bounds, str):
        return bounds
    ends = {
        name: ("" if end is None else repr(float(end)) for end in two)
        for name, two in bounds.items()
    }
    return ",".join(f"{name}={'..'.join(two)}" for name, two in ends.items())


def fit(
    high: Table,
    low: Table | Sequence[Table] | None = None,
    *,
    outputs: Names | None = None,
    inputs: Names | None = None,
    field: Names | None = None,
    bounds: Limits | str | None = None,
    groups: str | None = None,
    method: str | None = None,
    members: int | None = None,
    seed: int | None = None,
    settings: Settings | None = None,
    progress: Progress = True,
) -> Model:
    """Fits and cross-validates a surrogate, as `bifid fit` does.

    Args:
        high: The few accurate runs: a data frame, a file, or a pair (x, y) of arrays.
        low: The many cheap runs, or a list of up to seven such tables, cheapest first.
        outputs: The columns to predict, by name or by a pattern such as "cp_*".
        inputs: By default all other columns of numbers. A column of text named here is categorical.
        field: A pattern for the columns of one field, such as "u_*", or several.
        bounds: Physical limits, such as {"efficiency": (0, 1), "mass": (0, None)}.
        groups: A column whose rows of one value are held out together.
        method: By default "auto", which chooses by itself.
        members: How many initial weights of a network method to average.
        seed: Of every random stream.
        settings: Any key of `bifid fit --help`, such as {"run.threads": 4}.
        progress: False for silence, or a function of a job's label, tasks done and total.

    Raises:
        InputError: With the program's message, for a table or a setting that cannot be used.
    """
    own = {
        "data.field": name_list(field),
        "data.groups": groups,
        "fit.bounds": _bounds_text(bounds),
        "fit.method": method,
        "fit.members": members,
        "study.seed": seed,
    }
    with calling(progress) as call:
        tables = run_settings(high, low, inputs, outputs, call.folder)
        overrides, file = overrides_of(tables, own, settings), call.folder / "model.h5"
        call.run(lambda caller: _core.fit(caller, overrides, file))
        return Model(file)


def load(path: PathLike) -> Model | Propagation | Study:
    """Opens any file of the program or of `save`, whichever kind it is."""
    kinds: dict[str, type[Model | Propagation | Study]] = {
        "bifid-model": Model,
        "bifid-uq": Propagation,
        "bifid-results": Study,
    }
    kind = kinds.get(_core.format_of(Path(path)))
    if kind is None:
        raise InputError(f"{os.fspath(path)} was not written by bifid")
    return kind(path)


def predict(model: Model | PathLike, points: Table, **options: Any) -> pd.DataFrame:
    """`Model.predict`, of a model or of its file."""
    return (model if isinstance(model, Model) else Model(model)).predict(points, **options)


def propagate(
    model: Model | PathLike, distributions: Laws | PathLike | None = None, **options: Any
) -> Propagation:
    """`Model.propagate`, of a model or of its file."""
    return (model if isinstance(model, Model) else Model(model)).propagate(distributions, **options)


def study(
    experiment: PathLike | None = None,
    *,
    high: Table | None = None,
    low: Table | Sequence[Table] | None = None,
    outputs: Names | None = None,
    inputs: Names | None = None,
    seed: int | None = None,
    settings: Settings | None = None,
    path: PathLike | None = None,
    force: bool = False,
    progress: Progress = True,
) -> Study:
    """Compares the methods over many initial weights and draws of the data, as `bifid run` does.

    Args:
        experiment: An experiment file, or the name of a shipped one such as "beam".
        high, low, outputs, inputs, seed, settings, progress: As for `fit`.
        path: Where to keep the results. The same call then resumes a study that was stopped.
        force: Whether to discard earlier results there.
    """
    if high is None and low is not None:
        raise InputError("low is given without high; give both tables")
    with calling(progress) as call:
        tables: Settings = {"data.inputs": name_list(inputs), "data.outputs": name_list(outputs)}
        if high is not None:
            tables = run_settings(high, low, inputs, outputs, call.folder)
        overrides = overrides_of(tables, {"study.seed": seed}, settings)
        source, file = os.fspath(experiment or ""), Path(path or call.folder / "study.h5")
        call.run(lambda caller: _core.study(caller, source, EXPERIMENTS, overrides, file, force))
        return Study(file)


def adapt(
    high: Function | PathLike,
    inputs: Laws | None = None,
    *,
    budget: float,
    low: Function | Sequence[Function] = (),
    costs: float | Sequence[float] = (),
    outputs: Names | None = None,
    event: str | None = None,
    tolerance: float | None = None,
    bounds: Limits | str | None = None,
    seed: int | None = None,
    settings: Settings | None = None,
    path: PathLike | None = None,
    force: bool = False,
    progress: Progress = True,
) -> Model:
    """Spends a budget on the runs that help most and fits them, as `bifid adapt` does.

    Args:
        high: The accurate simulator: a function, an experiment file, or a name such as "beam".
            A function takes each input as a keyword, and returns a number, or a sequence or a
            mapping of `outputs`. It runs on the calling thread. If it raises, that run has failed.
        inputs: The distribution of each input, as for `Model.propagate`.
        budget: The most to spend, in runs of `high`.
        low: Cheaper functions like `high`, cheapest first.
        costs: Of a run of each of those, as a share of a run of `high`.
        outputs: Their names; a function's one output is "y" by default.
        event: Aim at the probability of this, such as "y < 0", and not at the least error.
        tolerance: Stop once the relative error is this small.
        bounds, seed, settings, progress: As for `fit`.
        path: Where to keep the model, with every run beside it. The same call then resumes, even
            after Ctrl-C. Without it, the runs of a call that is stopped are lost.
        force: Whether to forget those runs, as is needed once a function has changed.
    """
    own = {
        **{f"inputs.{name}": law_text(name, law) for name, law in (inputs or {}).items()},
        "adapt.budget": budget,
        "adapt.event": event,
        "adapt.tolerance": tolerance,
        "fit.bounds": _bounds_text(bounds),
        "study.seed": seed,
    }
    cheaper = [low] if callable(low) else list(low)
    shares = [float(cost) for cost in ([costs] if isinstance(costs, int | float) else costs)]
    if len(shares) != len(cheaper) or not all(0 < share < 1 for share in shares):
        raise InputError("costs needs a share from 0 to 1 for each function of low, such as [0.01]")
    if len(cheaper) >= MOST_LEVELS or (cheaper and not callable(high)):
        raise InputError(f"low takes up to {MOST_LEVELS - 1} functions, and high must then be one")

    with calling(progress) as call:
        file = Path(path or call.folder / "model.h5")
        if not callable(high):
            overrides = overrides_of(own, {"data.outputs": name_list(outputs)}, settings)
            call.run(lambda caller: _core.adapt(caller, os.fspath(high), overrides, file, force))
            return Model(file)

        functions, names = [*cheaper, high], listed(outputs or "y")
        identity = f"{', '.join(map(name_of, functions))} giving {', '.join(map(quoted, names))}"

        def run(level: int, point: list[tuple[str, Any]]) -> list[float] | str | None:
            return call.ask(lambda: run_once(functions[level], dict(point), names))

        overrides = overrides_of(own, settings)
        call.run(
            lambda caller: _core.adapt_function(
                caller, run, names, [*shares, 1.0], identity, overrides, file, force
            )
        )
        return Model(file)
