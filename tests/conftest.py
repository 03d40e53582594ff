"""Fixtures for the tests that drive the built program."""

import pytest
from support.program import SHARED, Program


@pytest.fixture
def bifid(tmp_path):
    """The program, run in the test's own folder."""
    return Program(tmp_path)


@pytest.fixture(scope="session")
def shared():
    """The folder of public data sets beside the checkout."""
    if not SHARED.is_dir():
        pytest.skip(f"{SHARED} is not there")
    return SHARED
