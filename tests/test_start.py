"""`start=`: what is taken from an earlier result or from labels, and the answer."""

import numpy as np
import pandas as pd
import pytest

import zeroext as zx
from tests.tables import INF
from zeroext.model.labelling import labelling_instance
from zeroext.proofs.labelling import start_of

GRID = zx.Network.grid((12, 9), 3)
LINE = zx.Network.from_edges([("a", "b", 2), ("b", "c", 1)])
FRAME = pd.DataFrame([[0, 5, 9], [7, 0, 4], [8, 9, 0]], [*"abc"], ["x", "y", "z"])


def noise(labels, seed=0):
    return np.random.default_rng(seed).integers(0, 12, (12, 9, labels))


@pytest.mark.parametrize("labels", [2, 5])
@pytest.mark.parametrize("truncate", [1, 2, None])
def test_each_scribble_gets_the_answer_of_a_cold_run(labels, truncate):
    rng, costs = np.random.default_rng(labels), noise(labels).astype(float)
    metric, pins = zx.Metric.path(range(labels), truncate), np.full((12, 9), -1)
    result = zx.label(GRID, costs, metric)
    for turn in range(4):
        row, label = rng.integers(12), rng.integers(labels)
        pins[row, 2:5] = label if turn < 3 else -1
        costs[row, 6:] += rng.integers(-9, 9, (3, labels)) / 10**turn
        costs[turn, 0, result.labels[turn, 0]] = INF
        question = {"network": GRID, "costs": costs, "metric": metric, "pins": pins}
        result, cold = zx.label(**question, start=result), zx.label(**question)
        assert (result.value, result.is_optimal) == (cold.value, True)
        assert zx.verify(result.certificate, **question).is_valid
        assert zx.label(**question, start=rng.integers(labels, size=(12, 9))).value == cold.value


def test_a_run_that_is_stopped_at_once_is_no_worse_than_its_start():
    best = zx.label(GRID, noise(5))
    for start in (best, best.labels, best.assignment):
        assert zx.label(GRID, noise(5), start=start, time_limit=0).value == best.value


def test_the_proof_is_passed_on_only_for_the_same_edges_and_pair_costs():
    earlier = zx.label(GRID, noise(3))

    def has_proof(network, metric=None):
        return start_of(earlier, labelling_instance(network, noise(3, 1), metric)).proof is not None

    assert has_proof(GRID)
    assert has_proof(zx.Network.grid((12, 9), 3), 1 - np.eye(3))
    assert not has_proof(zx.Network.grid((12, 9), 1.5))
    assert not has_proof(zx.Network.grid((12, 9), 3, mask=noise(1)[..., 0] > 0))
    assert not has_proof(GRID, zx.Metric.path(range(3)))
    assert not has_proof(GRID, np.eye(3))


def test_nodes_and_labels_go_by_name_and_gaps_take_the_cheapest():
    earlier = zx.label(LINE, FRAME)
    longer = zx.Network.from_edges([("d", "c"), ("c", "b"), ("b", "a")])
    costs = FRAME[["z", "y", "x"]].astype(float)
    costs.loc["d"], costs.loc["b", "y"] = [3, 1, 2], INF
    instance = labelling_instance(longer, costs)
    for start in (earlier, earlier.assignment, {"b": "y"}):
        labels = start_of(start, instance).labels
        assert [instance.metric.terminals[label] for label in labels] == [*"yzzx"]


@pytest.mark.parametrize(
    ("start", "message"),
    [
        (np.zeros((9, 12), int), r"shape of start is \(9, 12\)"),
        (np.full((12, 9), 3), r"the start at \(0, 0\) is 3"),
        ("best", "start must map nodes to labels"),
        ({(20, 0): 1}, r"the start's node \(20, 0\)"),
        (lambda: zx.label(zx.Network.grid((9, 12)), np.zeros((9, 12, 3))), r"shape \(9, 12\)"),
        (lambda: zx.label(LINE, FRAME), "other labels"),
        (lambda: zx.label(LINE, FRAME.to_numpy()), "another network"),
    ],
)
def test_a_start_that_cannot_be_meant_is_refused(start, message):
    with pytest.raises(zx.InputError, match=message):
        zx.label(GRID, noise(3), start=start() if callable(start) else start)
