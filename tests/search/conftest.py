"""Sending small instances down the routes that large ones take."""

import pytest

from zeroext.search import cases, listing, solve, withpins
from zeroext.search.regions import Confinement


@pytest.fixture(params=["simplex", "branching", "widening", "shortlists"])
def any_route(request, monkeypatch):
    if request.param != "simplex":
        monkeypatch.setattr(solve, "SMALL", 0)
    if request.param == "widening":
        monkeypatch.setattr(withpins, "MANY_TERMINALS", 0)
    if request.param == "shortlists":
        monkeypatch.setattr(withpins, "suits_messages", lambda energy: not energy.is_uniform)
        for name in ("FEWEST_LABELS", "_FEWEST_CELLS"):
            monkeypatch.setattr(listing, name, 0)


@pytest.fixture
def no_regions(monkeypatch):
    """The exact search of regions never finds anything."""
    monkeypatch.setattr(Confinement, "run", lambda *_: None)


@pytest.fixture(params=["messages", "branching by messages", "search alone"])
def _every_way(request, monkeypatch):
    monkeypatch.setattr(solve, "SMALL", 10**9 if request.param == "search alone" else 0)
    if request.param == "branching by messages":
        monkeypatch.setattr(cases, "_QUICK_FOR_THE_SIMPLEX", 0)
