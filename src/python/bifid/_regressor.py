"""bifid as an estimator of scikit-learn."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

try:
    from sklearn.base import BaseEstimator, MultiOutputMixin, RegressorMixin
    from sklearn.utils.validation import check_is_fitted, validate_data
except ImportError as error:
    raise ImportError("bifid.Regressor needs scikit-learn 1.6 or later; install it") from error

from bifid._tables import Settings, numbered
from bifid._verbs import fit

Array = NDArray[np.float64]


class Regressor(MultiOutputMixin, RegressorMixin, BaseEstimator):  # type: ignore[misc]
    """A surrogate of y, which may also learn from cheaper runs.

    Args:
        method, members, settings: As for `bifid.fit`.
        seed: Of every random stream.

    Attributes:
        model_: The fitted `bifid.Model`, with the inputs x1, x2, ... and the outputs y1, y2, ...
    """

    def __init__(
        self,
        method: str = "auto",
        members: int = 1,
        seed: int = 0,
        settings: Settings | None = None,
    ) -> None:
        self.method = method
        self.members = members
        self.seed = seed
        self.settings = settings

    def fit(
        self, X: ArrayLike, y: ArrayLike, low: Sequence[tuple[ArrayLike, ArrayLike]] | None = None
    ) -> "Regressor":
        """`low` holds a pair (X, y) for each cheaper fidelity, cheapest first."""
        checks = {"dtype": np.float64, "multi_output": True, "y_numeric": True}
        high: Any = validate_data(self, X, y, ensure_min_samples=2, **checks)
        cheaper = [validate_data(self, *pair, reset=False, **checks) for pair in low or []]
        self.is_flat_ = high[1].ndim == 1
        self.model_ = fit(
            high,
            cheaper,
            method=self.method,
            members=self.members,
            seed=self.seed,
            settings={"data.whole": "none", **(self.settings or {})},
            progress=False,
        )
        self.n_outputs_ = 1 if self.is_flat_ else high[1].shape[1]
        return self

    def predict(self, X: ArrayLike, return_std: bool = False) -> Array | tuple[Array, Array]:
        """The predictions, and on request their deviations: NaN where a method has none."""
        check_is_fitted(self)
        table = self.model_.predict(validate_data(self, X, reset=False, dtype=np.float64))

        def columns(suffix: str) -> Array:
            names = [name + suffix for name in numbered("y", self.n_outputs_)]
            values: Array = table.reindex(columns=names).to_numpy(float, copy=True)
            return values[:, 0] if self.is_flat_ else values

        return (columns(""), columns("_std")) if return_std else columns("")
