"""`progress=` and `threads=`, as the public functions take them."""

import math
from fractions import Fraction
from itertools import pairwise

import networkx as nx
import numpy as np
import pytest

import zeroext as zx
from zeroext.base import progress, watch
from zeroext.base.watch import watch_for

TERMINALS = [0, 7, 19, 30, 44]


@pytest.fixture
def every_move(monkeypatch):
    monkeypatch.setattr(progress, "_AFTER_A_MOVE", 0)


def decimal_network():
    rng = np.random.default_rng(1)
    edges = nx.random_regular_graph(4, 60, seed=1).edges
    return zx.Network.from_edges([(u, v, int(rng.integers(1, 20)) / 1000) for u, v in edges])


def frustrated():
    rng = np.random.default_rng(0)
    tails, heads = np.array(nx.random_regular_graph(6, 400, seed=1).edges).T
    costs = np.where(rng.permuted(np.tile(np.arange(6), (400, 1)), axis=1) < 3, 0, 12)
    return zx.Network.from_arrays(tails, heads), costs + rng.integers(0, 2, costs.shape)


@pytest.mark.parametrize("method", ["fast", "lp"])
def test_the_bounds_are_in_the_user_s_units_and_end_at_the_answer(every_move, method):
    calls = []
    metric = zx.Metric.k2r(TERMINALS[:2], TERMINALS[2:])
    result = zx.solve(decimal_network(), metric, method=method, progress=lambda *c: calls.append(c))
    assert calls[-1][1:] == (result.value, result.value)
    assert all(bound <= result.value <= value for _, value, bound in calls)
    assert all(a[0] <= b[0] and a[1] >= b[1] and a[2] <= b[2] for a, b in pairwise(calls))


def test_a_multiflow_s_value_is_its_lower_bound():
    calls = []
    listening = watch_for(None, progress=lambda *c: calls.append(c[1:]), is_maximum=True)
    listening.report(Fraction(4, 2), None)
    assert calls == [(2, math.inf)]
    metric = zx.Metric.uniform(TERMINALS)
    flow = zx.max_multiflow(decimal_network(), metric, progress=lambda *c: calls.append(c[1:]))
    assert calls[-1] == (flow.value, flow.upper_bound)


def test_true_stops_the_run_and_leaves_ctrl_c_as_it_was(monkeypatch):
    monkeypatch.setattr(watch, "_last_interrupted", -math.inf)
    calls = []
    result = zx.label(*frustrated(), time_limit=60, progress=lambda *c: calls.append(c) or True)
    assert (result.stop_reason, len(calls)) == ("interrupt", 1)
    assert zx.verify(result.certificate).is_valid
    assert watch._last_interrupted == -math.inf


def test_only_true_stops_it_and_a_stuck_run_still_calls(monkeypatch):
    monkeypatch.setattr(progress, "_WITHOUT_A_MOVE", 0)
    answers = iter([17, None, np.True_])
    listening = watch_for(None, progress=lambda *_: next(answers))
    assert [listening.expired() for _ in range(4)] == [False, False, True, True]


def test_an_error_in_the_function_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        zx.multiway_cut(decimal_network(), TERMINALS, progress=lambda *_: 1 / 0)


@pytest.mark.parametrize("options", [{"progress": True}, {"threads": 0}, {"threads": "two"}])
def test_what_cannot_be_meant_is_refused(options):
    with pytest.raises(zx.InputError, match=next(iter(options))):
        zx.label(zx.Network.grid(2), [[0, 1], [1, 0]], **options)
