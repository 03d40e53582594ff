"""Lets `adapt` run functions of Python as its simulator."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from bifid._errors import InputError

Function = Callable[..., Any]
"""Takes each input as a keyword, and returns a number, a sequence or a mapping of the outputs."""


def run_once(
    function: Function, point: Mapping[str, Any], outputs: Sequence[str]
) -> list[float] | str:
    """The outputs, or why the run failed. A function that returns the wrong thing is an error."""
    try:
        result = function(**point)
    except Exception as error:
        return f"{type(error).__name__}: {error}"
    try:
        values = [result[name] for name in outputs] if hasattr(result, "keys") else result
        return list(map(float, np.asarray(values, dtype=float).reshape(len(outputs))))
    except (KeyError, TypeError, ValueError):
        raise InputError(
            f"{name_of(function)} returned {result!r}, but outputs is {list(outputs)}; return a "
            "number for each, or name the outputs with outputs="
        ) from None


def name_of(function: Function) -> str:
    return str(getattr(function, "__qualname__", type(function).__name__))
