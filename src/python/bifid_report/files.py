"""What the readers of all three formats share."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import h5py
import numpy as np
import pandas as pd
from numpy.typing import NDArray


class FileError(Exception):
    """A file is missing, foreign, damaged or too new. The message is one line for the user."""


@dataclass(frozen=True)
class BifidFile:
    path: Path
    attributes: dict[str, Any]
    """Those of the root, such as `config`, `command` and `commit`."""
    inputs: list[str]
    outputs: list[str]


def values(dataset: h5py.Dataset) -> NDArray[Any]:
    """The whole array, with text as `str`."""
    is_text = h5py.check_string_dtype(dataset.dtype) is not None
    return np.asarray(dataset.asstr(errors="replace")[()] if is_text else dataset[()])


def common_fields(file: h5py.File) -> dict[str, Any]:
    """The fields of `BifidFile`."""
    return {
        "path": Path(file.filename),
        "attributes": dict(file.attrs),
        "inputs": values(file["input"]).tolist(),
        "outputs": values(file["output"]).tolist(),
    }


def tidy(axes: Mapping[str, Iterable[Any]], columns: Mapping[str, Any]) -> pd.DataFrame:
    """A row for each combination of the axes' labels. Each column broadcasts to their shape."""
    labels = [list(axis) for axis in axes.values()]
    shape = [len(axis) for axis in labels]
    index = pd.MultiIndex.from_product(labels, names=list(axes))
    flat = {name: np.broadcast_to(array, shape).ravel() for name, array in columns.items()}
    return pd.DataFrame(flat, index=index).reset_index()


def pool(file: h5py.File, fidelity: str) -> pd.DataFrame:
    """One fidelity's rows, as the user's table had them: inputs, then outputs."""
    group = file["data"][fidelity]
    names = [*values(file["input"]), *values(file["output"])]
    return pd.DataFrame(np.hstack([group["x"], group["y"]]), columns=names)
