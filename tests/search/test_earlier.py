"""Solving again from an earlier result, against dynamic programming."""

import numpy as np
import pytest

import zeroext as zx
from tests.search.ladders import least_cost, shared_table
from zeroext.relaxations.messages import Messages
from zeroext.search import listing
from zeroext.search.component import ComponentSearch

LENGTH = 400


@pytest.mark.parametrize("has_shortlists", [False, True])
@pytest.mark.parametrize("kind", ["Potts", "metric", "squares", "ordered"])
def test_each_result_starts_the_next(kind, has_shortlists, monkeypatch):
    """Pins come and go, labels are forbidden, the unit changes, and at last all costs do."""
    monkeypatch.setattr(listing, "FEWEST_LABELS", 0 if has_shortlists else 99)
    monkeypatch.setattr(listing, "_FEWEST_CELLS", 0)
    rng, network = np.random.default_rng(3), zx.Network.grid((2, LENGTH))
    table, costs = shared_table(kind, 20, rng), rng.integers(0, 30, (2, LENGTH, 20)) * 2.0
    tables, result = np.broadcast_to(table, (2, LENGTH, 20, 20)), None
    for change in ("none", "pins", "costs", "forbid", "unit", "pins", "all"):
        pins, at = np.full((2, LENGTH), -1), int(rng.integers(LENGTH - 9))
        stroke = costs[:, at : at + 9]
        if change == "pins":
            pins[0, at : at + 9] = 0
        stroke += {"costs": rng.integers(-9, 9, stroke.shape), "unit": 0.25}.get(change, 0)
        if change == "forbid":
            stroke[..., 1::2] = np.inf
        if change == "all":
            costs += rng.integers(0, 3, costs.shape)
        result = zx.label(network, costs, table, pins, start=result)
        pinned = np.where((pins[..., None] < 0) | (np.arange(20) == 0), costs, np.inf)
        assert (result.value, result.is_optimal) == (least_cost(pinned, tables, tables), True)
        assert zx.verify(result.certificate).is_valid


def test_a_scribble_passes_no_messages_over_the_whole_image(monkeypatch):
    rng, network = np.random.default_rng(0), zx.Network.grid((60, 60), 0.12)
    costs, sizes, begin = rng.random((60, 60, 5)), [], Messages.__init__
    first = zx.label(network, costs)
    cold = zx.label(network, costs, pins={(30, x): 4 for x in range(20, 30)})

    def counting(self, rough, *others):
        sizes.append(len(rough.energy.nodes))
        begin(self, rough, *others)

    monkeypatch.setattr(Messages, "__init__", counting)
    warm = zx.label(network, costs, pins={(30, x): 4 for x in range(20, 30)}, start=first)
    assert (warm.value, warm.is_optimal) == (cold.value, True)
    assert max(sizes, default=0) < 1800


def test_a_search_that_goes_on_keeps_the_best_cost_true(monkeypatch):
    go_on, searches = ComponentSearch._go_on, []

    def checked(self, regions, work):
        go_on(self, regions, work / 4)
        searches.append(regions)
        assert self.best.cost == self._energy.cost(self.best.labels)

    monkeypatch.setattr(ComponentSearch, "_go_on", checked)
    costs = np.random.default_rng(0).random((60, 60, 5))
    zx.label(zx.Network.grid((60, 60), 0.3), costs, gap=1.5e-4)
    assert len(set(searches)) < len(searches)
