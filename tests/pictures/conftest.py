import matplotlib.style
import pytest


@pytest.fixture(autouse=True)
def default_style():
    """A matplotlibrc on this machine must not change what the tests measure."""
    with matplotlib.style.context("default"):
        yield
