"""A fitted surrogate."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import cast

import bifid_report
import pandas as pd

from bifid import _core
from bifid._calls import Progress, calling
from bifid._laws import Laws, laws_file
from bifid._results import Propagation
from bifid._stored import Stored
from bifid._tables import (
    Names,
    PathLike,
    Settings,
    Table,
    joined,
    name_list,
    overrides_of,
    points_file,
)


class Model(Stored):
    """A surrogate with the runs behind it, from `fit`, `adapt` or `load`. It never changes."""

    def __init__(self, file: PathLike) -> None:
        self._fitted = _core.Model.read(Path(file))
        super().__init__(file)

    def summary(self) -> str:
        """What `bifid summary` prints: the error to expect, and how far to trust it."""
        return self._fitted.summary(self._file, self._file.name)

    @property
    def inputs(self) -> list[str]:
        """Their names, in the order of an array's columns."""
        return self._fitted.inputs

    @property
    def outputs(self) -> list[str]:
        """The names of the scalar ones."""
        return self._fitted.outputs

    @cached_property
    def details(self) -> bifid_report.Model:
        """All that the file holds, such as each run's held-out prediction."""
        return cast(bifid_report.Model, bifid_report.load(self._file))

    @property
    def scores(self) -> pd.DataFrame:
        """A row for each output and field, with its `relative_error` and its `verdict`."""
        return self.details.results

    def predict(self, points: Table, *, settings: Settings | None = None) -> pd.DataFrame:
        """The columns of `bifid predict`: the inputs, then Y, Y_std, Y_lower and Y_upper (95%).

        `points` is a data frame, whose index is kept, a file, a mapping, or an array in the order
        of `inputs`. Points beyond the training runs raise a `BifidWarning`.
        """
        overrides = overrides_of(settings)
        with calling(progress=False) as call:
            file = points_file(points, self.inputs, call.folder / "points.csv")
            columns, rows = call.run(lambda caller: self._fitted.predict(caller, file, overrides))
        frame = pd.DataFrame(rows, columns=columns)
        for place, name in enumerate(self.inputs):
            if (labels := self._fitted.labels(place)) and name in frame:
                frame[name] = frame[name].map(dict(enumerate(labels)))
        if isinstance(points, pd.DataFrame) and len(points) == len(frame):
            frame.index = points.index
        return frame

    def propagate(
        self,
        distributions: Laws | PathLike | None = None,
        *,
        samples: Table | None = None,
        events: str | Sequence[str] | None = None,
        outputs: Names | None = None,
        count: int | None = None,
        quantiles: Sequence[float] | None = None,
        thresholds: Sequence[float] | None = None,
        seed: int | None = None,
        settings: Settings | None = None,
        progress: Progress = True,
    ) -> Propagation:
        """The distribution of the outputs under uncertain inputs, as `bifid propagate` finds it.

        Args:
            distributions: For each input a text such as "uniform(9, 11)", a number, or a frozen
                distribution of SciPy; or an inputs file. A key "correlation(a, b)" takes a number.
            samples: A table of the inputs, in place of `distributions`.
            events: Such as "tip < -6.5", whose probabilities are wanted.
            outputs: Only these, by name or pattern.
            count: How many samples to draw.
            quantiles: The probabilities of the quantiles.
            thresholds: Values whose probability of being exceeded is wanted.
            seed, settings, progress: As for `bifid.fit`.
        """
        with calling(progress) as call:
            if isinstance(distributions, Mapping):
                distributions = laws_file(distributions, call.folder / "distributions.ini")
            if samples is not None:
                samples = points_file(samples, self.inputs, call.folder / "samples.csv")
            own = {
                "propagate.distributions": distributions,
                "propagate.samples": samples,
                "propagate.events": joined(events),
                "propagate.outputs": name_list(outputs),
                "propagate.count": count,
                "propagate.quantiles": quantiles,
                "propagate.thresholds": thresholds,
                "study.seed": seed,
            }
            overrides, file = overrides_of(own, settings), call.folder / "uq.h5"
            call.run(lambda caller: self._fitted.propagate(caller, overrides, file))
            return Propagation(file)

    def export(self, path: PathLike) -> None:
        """Writes the predictions as NAME.onnx or NAME.c, replacing any file there."""
        self._fitted.export(Path(path))
