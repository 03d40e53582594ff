"""Surrogates from many coarse and a few accurate simulations, with honest intervals.

    model = bifid.fit("high.csv", low="low.csv", outputs=["tip"])
    model.predict(points)
    model.propagate({"q": "uniform(9, 11)", "E": scipy.stats.norm(1e6, 3e4)})

Every call runs the same code as the `bifid` program, and reads and writes the same files.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from bifid._core import version as __version__
from bifid._errors import BifidWarning, ComputeError, Error, InputError, StorageError

if TYPE_CHECKING:
    from bifid._model import Model
    from bifid._regressor import Regressor as Regressor
    from bifid._results import Propagation, Study
    from bifid._verbs import adapt, fit, load, predict, propagate, study

# These come on first use, so that the program starts without pandas.
_MODULES = {
    "Model": "_model",
    "Propagation": "_results",
    "Regressor": "_regressor",
    "Study": "_results",
    **dict.fromkeys(("adapt", "fit", "load", "predict", "propagate", "study"), "_verbs"),
}

# Regressor is left out, as it needs scikit-learn.
__all__ = [
    "BifidWarning",
    "ComputeError",
    "Error",
    "InputError",
    "Model",
    "Propagation",
    "StorageError",
    "Study",
    "__version__",
    "adapt",
    "fit",
    "load",
    "predict",
    "propagate",
    "study",
]


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'bifid' has no attribute '{name}'")
    return getattr(import_module(f"bifid.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
