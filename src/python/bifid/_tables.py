"""Turns Python's tables and keywords into the files and settings that the workflows take.

A data frame passes through a CSV file with every digit. So it meets the same checks as a user's
file, and gives the same numbers.
"""

import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from bifid._errors import InputError

PathLike = str | os.PathLike[str]
Table: TypeAlias = PathLike | pd.DataFrame | Mapping[str, Any] | ArrayLike
"""A file, a data frame, a mapping of names to columns, an array, or a pair (x, y) of arrays."""
Names = str | Sequence[str]
Settings = Mapping[str, Any]
"""Keys and values as the --help of a command lists them, such as {"fit.folds": 10}."""
Overrides = list[tuple[str, str]]

MOST_LEVELS = 8


def quoted(name: object) -> str:
    return '"' + str(name).replace('"', '""') + '"'


def listed(names: Names) -> list[str]:
    """A data frame's columns may be named by numbers."""
    return [str(names)] if np.isscalar(names) else [str(name) for name in names]


def name_list(names: Names | None) -> str | None:
    return None if names is None else ",".join(map(quoted, listed(names)))


def overrides_of(*groups: Settings | None) -> Overrides:
    """Later groups win, and None leaves a key at its default."""

    def text(value: Any) -> str:
        if isinstance(value, list | tuple | np.ndarray):
            return ",".join(map(text, value))
        return str(value).lower() if isinstance(value, bool) else str(value)

    pairs = (pair for group in groups for pair in (group or {}).items())
    return list({key: text(value) for key, value in pairs if value is not None}.items())


def numbered(letter: str, count: int) -> list[str]:
    return [f"{letter}{k + 1}" for k in range(count)]


def _named_array(values: Any, names: Sequence[str] | None, letter: str) -> pd.DataFrame:
    if isinstance(values, pd.DataFrame) or (isinstance(values, pd.Series) and values.name):
        return pd.DataFrame(values).reset_index(drop=True)
    array = np.asarray(values)
    if array.dtype.names:
        return pd.DataFrame(array)
    if array.ndim not in (1, 2):
        raise InputError(f"an array of runs has a row for each run, but this has {array.ndim} axes")
    # A flat array is one column, or else one row.
    is_row = array.ndim == 1 and names is not None and len(names) == len(array) > 1
    frame = pd.DataFrame(array[None] if is_row else array).infer_objects()
    if names is not None and len(names) != frame.shape[1]:
        raise InputError(
            f"the array has {frame.shape[1]} columns, but needs {len(names)}: {', '.join(names)}"
        )
    return frame.set_axis(names or numbered(letter, frame.shape[1]), axis="columns")


def is_pair(table: Any) -> bool:
    """Whether it is (x, y), and not two tables."""
    if not isinstance(table, tuple) or len(table) != 2:
        return False
    if any(isinstance(part, str | os.PathLike | Mapping | tuple) for part in table):
        return False
    x, y = table
    return not (isinstance(x, pd.DataFrame) and set(x) & set(getattr(y, "columns", [])))


def _write(frame: pd.DataFrame, path: Path) -> Path:
    if frame.empty:
        raise InputError(f"{path.stem} is empty")
    floats = frame.select_dtypes("floating").columns
    flags = frame.select_dtypes("bool").columns
    frame = frame.astype({**dict.fromkeys(floats, float), **dict.fromkeys(flags, int)})
    with path.open("w", encoding="utf-8", newline="") as file:
        file.write(",".join(map(quoted, frame.columns)) + "\n")
        frame.to_csv(file, header=False, index=False, na_rep="nan")
    return path


def points_file(points: Table, inputs: Sequence[str], path: Path) -> Path:
    """The columns of an array are the inputs, in order."""
    if isinstance(points, str | os.PathLike):
        return Path(points)
    if isinstance(points, Mapping | pd.Series):
        columns = np.broadcast_arrays(*(np.atleast_1d(value) for _, value in points.items()))
        return _write(pd.DataFrame(dict(zip(points.keys(), columns, strict=True))), path)
    return _write(_named_array(points, inputs, "x"), path)


def run_settings(
    high: Table,
    low: Table | Sequence[Table] | None,
    inputs: Names | None,
    outputs: Names | None,
    folder: Path,
) -> Settings:
    """The keys of [data] that name these tables and their columns."""
    several = isinstance(low, list | tuple) and not is_pair(low)
    tables: list[Any] = [] if low is None else list(low) if several else [low]  # type: ignore[arg-type]
    if len(tables) >= MOST_LEVELS:
        raise InputError(f"low has {len(tables)} tables, and the limit is {MOST_LEVELS - 1}")
    levels = [f"low{k + 1}" if k else "low" for k in range(len(tables))]
    found = {}
    tables.insert(0, high)
    for level, table in zip(["high", *levels], tables, strict=True):
        if isinstance(table, str | os.PathLike):
            found[f"data.{level}"] = os.fspath(table)
            continue
        if is_pair(table):
            x = _named_array(table[0], inputs and listed(inputs), "x")
            y = _named_array(table[1], outputs and listed(outputs), "y")
            if len(x) != len(y):
                raise InputError(f"{level} has {len(x)} rows of x, but {len(y)} of y")
            inputs, outputs = inputs or list(x), outputs or list(y)
            table = pd.concat([x, y], axis="columns")
        elif not isinstance(table, pd.DataFrame | Mapping) and not _has_names(table):
            raise InputError(f"{level} has no column names; give a data frame, or a pair (x, y)")
        found[f"data.{level}"] = str(_write(pd.DataFrame(table), folder / f"{level}.csv"))
    return {**found, "data.inputs": name_list(inputs), "data.outputs": name_list(outputs)}


def _has_names(array: Any) -> bool:
    return isinstance(array, np.ndarray) and array.dtype.names is not None


def joined(texts: str | Iterable[str] | None) -> str | None:
    return texts if texts is None or isinstance(texts, str) else ", ".join(texts) or None
