from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

_Overrides = Sequence[tuple[str, str]]
_Run = Callable[[int, list[tuple[str, float | int | str]]], list[float] | str | None]

version: str

class Caller:
    def __init__(
        self, notify: Callable[[str], None], progress: Callable[[str, int, int, bool], None], /
    ) -> None: ...
    def stop(self) -> None: ...

class Model:
    inputs: list[str]
    outputs: list[str]
    @staticmethod
    def read(file: Path, /) -> Model: ...
    def labels(self, place: int, /) -> list[str]: ...
    def summary(self, file: Path, name: str, /) -> str: ...
    def predict(
        self, caller: Caller, points: Path, overrides: _Overrides, /
    ) -> tuple[list[str], NDArray[np.float64]]: ...
    def propagate(self, caller: Caller, overrides: _Overrides, output: Path, /) -> None: ...
    def export(self, output: Path, /) -> None: ...

def main(words: Sequence[bytes], experiments: Path, reporter: Sequence[str], /) -> int: ...
def format_of(file: Path, /) -> str: ...
def fit(caller: Caller, overrides: _Overrides, output: Path, /) -> None: ...
def study(
    caller: Caller,
    experiment: str,
    shipped: Path,
    overrides: _Overrides,
    output: Path,
    force: bool,
    /,
) -> None: ...
def adapt(
    caller: Caller, source: str, overrides: _Overrides, output: Path, force: bool, /
) -> None: ...
def adapt_function(
    caller: Caller,
    run: _Run,
    outputs: Sequence[str],
    costs: Sequence[float],
    identity: str,
    overrides: _Overrides,
    output: Path,
    force: bool,
    /,
) -> None: ...
def propagation_summary(file: Path, /) -> str: ...
def study_summary(file: Path, /) -> str: ...
