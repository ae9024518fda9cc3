"""The sweeps give the same numbers on any threads, and list few of the pairs of labels."""

import networkx as nx
import numpy as np
import pytest

from tests.benchmarks.frames import book, pinned_grid
from zeroext.base.threads import using_threads
from zeroext.base.watch import Watch
from zeroext.energy.piece import energy_of
from zeroext.energy.steering.rough import Magnitudes, Rough
from zeroext.model.instance import Instance
from zeroext.relaxations.primaldual import portions
from zeroext.relaxations.primaldual.method import Runs, start_at
from zeroext.search.orders import in_order


def energy_on_a_grid(graph, order):
    energy, _ = energy_of(Instance.of(*pinned_grid(graph, 900, share=0.1)))
    if order == "shuffled":
        rng = np.random.default_rng(0)
        return energy.inside(rng.permutation(len(energy.nodes)), rng.permutation(len(energy.edges)))
    return in_order(energy) if order == "by distance" else energy


def runs_on(energy):
    labels = np.zeros(len(energy.nodes), np.int64)
    rough = Rough(energy, Magnitudes.of(energy, labels, energy.cost(labels)))
    return Runs(rough, start_at(rough, labels))


@pytest.mark.parametrize("order", ["by rows", "by distance", "shuffled"])
@pytest.mark.parametrize("graph", [nx.complete_graph(5), book(6)], ids=["uniform", "book"])
def test_any_number_of_threads_gives_the_same_point(graph, order, monkeypatch):
    monkeypatch.setattr(portions, "_CELLS_A_THREAD", 100)
    energy, outcomes = energy_on_a_grid(graph, order), set()
    for threads in (1, 2, 7):
        with using_threads(threads):
            runs = runs_on(energy)
            for _ in range(2):
                runs.advance(Watch().expired)
        shares, potentials, listed, balance = runs.point
        outcomes.add((*(a.tobytes() for a in (shares, potentials, *listed)), balance, runs.cost))
    assert len(outcomes) == 1


def test_potentials_come_to_obey_all_pairs_though_few_are_listed():
    energy = energy_on_a_grid(book(6), "by distance")
    runs, count = runs_on(energy), energy.pairs.count
    for _ in range(12):
        before = runs.point
        kept = [array.copy() for array in (before.shares, before.potentials, *before.listed)]
        runs.advance(Watch().expired)
        assert all(map(np.array_equal, kept, (before.shares, before.potentials, *before.listed)))
    potentials = runs.point.potentials[:, :count]
    labels = np.zeros(len(energy.nodes), np.int64)
    weights = Rough(energy, Magnitudes.of(energy, labels, energy.cost(labels))).costs.weight
    rises = potentials[:, :, None] - potentials[:, None, :]
    assert (rises <= weights[:, None, None] * energy.pairs.shares + 1e-3).all()
    assert 0 < len(runs.point.listed.pairs) < 2 * len(energy.edges)
