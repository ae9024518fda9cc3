"""Expansion moves, against trying every move."""

import itertools
import random

import numpy as np
import pytest

import zeroext as zx
from tests.oracles import network_of
from tests.search.instances import random_edges, random_metric
from zeroext.base.watch import Watch
from zeroext.energy.piece import energy_of
from zeroext.energy.steering.rough import Magnitudes, Rough
from zeroext.model.instance import Instance
from zeroext.model.labelling import labelling_instance
from zeroext.search import improve_labels
from zeroext.search.heuristics.moves import Expansion


def random_start(rng, unit):
    edges = random_edges(rng, 4, 5, lambda: unit * rng.randint(0, 9) + rng.randint(0, 1))
    instance = Instance.of(network_of(edges, range(9)), random_metric(rng, 4))
    return instance, np.array([*range(4), *(rng.randrange(4) for _ in range(5))])


@pytest.mark.parametrize(("unit", "slack"), [(1, 0), (10**12, 0), (10**30, 10**20)])
def test_no_expansion_improves_on_the_result(unit, slack):
    """Past 64 bits a move may miss a gain that is tiny beside the cost."""
    rng = random.Random(1)
    for _ in range(25):
        instance, start = random_start(rng, unit)
        labels = improve_labels(instance.problem()[0], instance.metric, start, Watch())
        assert labels[:4].tolist() == [0, 1, 2, 3]
        assert instance.cost(labels) <= instance.cost(start)
        switches = [[False] * 4 + list(s) for s in itertools.product([False, True], repeat=5)]
        best = min(instance.cost(np.where(s, t, labels)) for s in switches for t in range(4))
        assert instance.cost(labels) <= best + slack


def test_an_expired_watch_leaves_the_labels_alone():
    instance, start = random_start(random.Random(2), 1)
    labels = improve_labels(instance.problem()[0], instance.metric, start, Watch(deadline=0))
    assert labels.tolist() == start.tolist()


@pytest.mark.parametrize("seed", range(20))
def test_crossing_two_labellings_under_tables_never_costs_more(seed):
    rng, network = np.random.default_rng(seed), zx.Network.grid((4, 5))
    costs, tables = rng.integers(9, size=(20, 4)), rng.integers(9, size=(31, 4, 4))
    energy, _ = energy_of(labelling_instance(network, costs, pairs=tables))
    first, second = rng.integers(4, size=(2, 20))
    moves = Expansion.of(Rough(energy, Magnitudes(8, 1000)))
    crossed = moves.crossed(first, second, Watch())
    assert ((crossed == first) | (crossed == second)).all()
    assert energy.cost(crossed) < energy.cost(first)
