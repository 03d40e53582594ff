"""The results of propagation and of a study."""

from functools import cached_property
from typing import cast

import bifid_report
import pandas as pd

from bifid import _core
from bifid._stored import Stored


class Propagation(Stored):
    """The distribution of a model's outputs under uncertain inputs.

    Each frame has an `estimate` and its 95% interval, `lower` to `upper`, which holds the error of
    the sampling and that of the surrogate.
    """

    def summary(self) -> str:
        """What `bifid summary` prints."""
        return _core.propagation_summary(self._file)

    @cached_property
    def details(self) -> bifid_report.Propagation:
        """All that the file holds, densities and fields included."""
        return cast(bifid_report.Propagation, bifid_report.load(self._file))

    @property
    def moments(self) -> pd.DataFrame:
        """By `moment` (mean, std, skewness, kurtosis) and `output`."""
        return self.details.moments

    @property
    def quantiles(self) -> pd.DataFrame:
        """By `output` and `probability`."""
        return self.details.quantiles

    @property
    def exceedance(self) -> pd.DataFrame:
        """The probability that each `output` is above each `threshold`."""
        return self.details.exceedance

    @property
    def sobol(self) -> pd.DataFrame:
        """Shares of the variance, by `order` (first, total), `output` and `input`."""
        return self.details.sobol

    @property
    def shapley(self) -> pd.DataFrame:
        """What stands in for `sobol` where inputs are correlated."""
        return self.details.shapley

    @property
    def events(self) -> pd.DataFrame:
        """The probability of each `event`."""
        return self.details.events


class Study(Stored):
    """A comparison of methods over many initial weights and draws of the data."""

    def summary(self) -> str:
        """What `bifid summary` prints."""
        return _core.study_summary(self._file)

    @cached_property
    def details(self) -> bifid_report.Results:
        """All that the file holds, each fit's error included."""
        return cast(bifid_report.Results, bifid_report.load(self._file))

    @property
    def scores(self) -> pd.DataFrame:
        """The errors of each `method`, by `study` and `architecture`."""
        return self.details.summary
