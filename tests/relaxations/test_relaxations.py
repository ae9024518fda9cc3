"""The three relaxations through their one interface, against the same linear programme in SciPy."""

import random

import networkx as nx
import numpy as np
import pytest
from scipy.optimize import linprog
from scipy.sparse import eye_array, hstack, kron, vstack

import zeroext as zx
from tests.search.instances import of_graph, random_metric
from zeroext.base.watch import Watch
from zeroext.energy.case import Case
from zeroext.energy.paircost import PairCost
from zeroext.energy.piece import energy_of
from zeroext.energy.steering.rough import Magnitudes, Rough
from zeroext.model.labelling import labelling_instance
from zeroext.relaxations.interface import Effort
from zeroext.relaxations.messages import Messages
from zeroext.relaxations.primaldual import PrimalDual
from zeroext.relaxations.simplex import Simplex
from zeroext.search.incumbent import Incumbent

METRICS = {
    "uniform on 3": zx.Metric.uniform(range(3)),
    "uniform on 11": zx.Metric.uniform(range(11)),
    "truncated on 19": zx.Metric.path(range(19), truncate=3),
    "C7": of_graph(nx.cycle_graph(7)),
    **{f"random {seed}": random_metric(random.Random(seed), 7) for seed in range(3)},
}


def optimum(unary, tails, heads, weights, table):
    """Each edge has a table of shares, whose margins are those of its ends."""
    (count, k), ones = unary.shape, np.ones((1, len(table)))
    nodes, edges = eye_array(count).tocsr(), eye_array(len(tails))
    rows = [
        hstack([-kron(nodes[ends], np.eye(k)), kron(edges, margin)])
        for ends, margin in ((tails, np.kron(np.eye(k), ones)), (heads, np.kron(ones, np.eye(k))))
    ]
    rows.append(hstack([kron(nodes, ones), np.zeros((count, len(tails) * k * k))]))
    costs = np.r_[unary.ravel(), np.outer(weights, table).ravel()]
    return linprog(
        costs, A_eq=vstack(rows), b_eq=np.repeat([0, 1], [2 * len(tails) * k, count])
    ).fun


@pytest.mark.parametrize("name", METRICS)
def test_the_support_gives_the_metric(name):
    pairs, _ = PairCost.of(METRICS[name])
    graph = nx.empty_graph(pairs.count)
    graph.add_weighted_edges_from(zip(*pairs.support, pairs.between(*pairs.support), strict=True))
    lengths = dict(nx.all_pairs_dijkstra_path_length(graph, cutoff=pairs.diameter))
    found = [[lengths[s].get(t, pairs.diameter) for t in graph] for s in graph]
    assert found == pairs.table.tolist()


def relaxation_of(method, energy, best):
    if method == "simplex":
        return Simplex(Case.of(energy), 0)
    rough = Rough(energy, Magnitudes.of(energy, best.labels, best.cost))
    return Messages(rough) if method == "messages" else PrimalDual(rough, best.labels, best.cost)


@pytest.mark.parametrize("method", ["messages", "primal-dual", "simplex"])
@pytest.mark.parametrize("name", METRICS)
def test_the_bound_closes_in_on_the_programme_before_and_after_labels_are_forbidden(name, method):
    """Messages may stall short of the optimum, so they get a wider berth."""
    rng, count = np.random.default_rng(1), len(METRICS[name].terminals)
    ends = np.array(nx.gnm_random_graph(12, 27, seed=1).edges).T
    network = zx.Network.from_arrays(*ends, rng.integers(20, 300, 27))
    costs = rng.integers(0, 900, (12, count)) * (rng.random((12, 1)) < 0.7)
    energy, _ = energy_of(labelling_instance(network, costs, METRICS[name]))
    labels, allowed = energy.terms.cheapest(), energy.terms.allowed()
    relaxation = relaxation_of(method, energy, Incumbent(energy, labels))
    for _ in range(2):
        best = Incumbent(energy, allowed.argmax(axis=1))
        for _ in range(18):
            best.advance(relaxation, Effort(Watch()), best.cost)
        bound = relaxation.prove(best.labels).value / relaxation.denominator
        unary = np.where(allowed, energy.terms.exactly(), 1e7)
        edges = energy.tails, energy.heads, energy.slopes.whole
        expected = optimum(unary, *edges, energy.pairs.table)
        assert expected * (0.98 if method == "messages" else 0.999) <= bound <= expected + 1e-6
        assert allowed[range(12), best.labels].all()
        allowed = allowed & (np.arange(count) != labels[:, None])
        relaxation.restart(allowed, relaxation.state())
