"""These tests are of the installed package, and .ci/wheel runs them."""

import numpy as np
import pandas as pd
import pytest


def _table(count, bias):
    a, b = np.random.default_rng(0).uniform(1, 2, (count, 2)).T
    metal = np.resize(["alu", "steel"], count)
    y = np.sin(3 * a) * b + bias * a + 0.2 * (metal == "alu")
    return pd.DataFrame({"a": a, "b": b, "metal": metal, "y": y})


@pytest.fixture(scope="session")
def tables():
    """Low and high."""
    return _table(50, 0.3), _table(14, 0)
