"""Metrics that are solved summand by summand, though flows cannot solve all the summands."""

import itertools
import random
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest

import zeroext as zx
from tests.benchmarks.frames import book, pinned_grid, prism, product
from tests.oracles import assert_certified, brute_force, network_of
from tests.structure import graphs
from tests.structure.test_section6 import torn
from zeroext.search import solve
from zeroext.search.sums import summands as sums
from zeroext.structure import summands
from zeroext.structure.factors import factors_of
from zeroext.structure.summands import plan_for

K, P = nx.complete_graph, nx.path_graph


def glued(one, other, at):
    joint = {x: len(one) + x for x in other} | {0: at}
    return graphs.numbered(nx.compose(one, nx.relabel_nodes(other, joint)))


def with_a_doubled_page(pages):
    """Part of the book's product with K2: all of one copy, and one page of the other."""
    both = nx.cartesian_product(book(pages), P(2))
    return graphs.numbered(both.subgraph(node for node in both if node[1] == 0 or node[0] < 5))


TRACTABLE = {
    "book × K2": product(book(2), P(2)),
    "book with a tail": glued(book(2), P(3), 3),
    "two books": glued(book(2), book(2), 4),
    "book and prism": glued(book(2), prism(), 1),
    "a doubled page": with_a_doubled_page(2),
}
PRODUCTS = {
    "K3 × K3": product(K(3), K(3)),
    "K4 × a star": product(K(4), nx.star_graph(3)),
    "C5 × P3": product(nx.cycle_graph(5), P(3)),
    "K3 × K2 × K3": product(K(3), K(2), K(3)),
}


@pytest.fixture
def label_counts(monkeypatch):
    """Those of all the runs of the general method. No problem is too small to be split."""
    counts, general = [], solve.solve_general
    monkeypatch.setattr(sums, "_SMALL", 0)

    def counted(instance, *rest):
        counts.append(len(instance.metric.terminals))
        return general(instance, *rest)

    monkeypatch.setattr(solve, "solve_general", counted)
    return counts


def check(graph, edges, weight=None):
    d = dict(nx.all_pairs_dijkstra_path_length(graph, weight="length"))
    result = zx.solve(network_of(edges, list(graph)), zx.Metric.from_graph(graph, weight))
    assert result.is_optimal
    assert result.value == brute_force(edges, list(graph), lambda a, b: d[a][b])
    assert_certified(result)


@pytest.mark.parametrize("name", TRACTABLE)
def test_orbits_of_any_lengths_agree_with_brute_force(name, label_counts):
    rng, graph = random.Random(name), TRACTABLE[name]
    for lengths in [1], [2, 7, Fraction(1, 3)], [0, 5, 10**20]:
        weighted = graphs.with_orbit_lengths(graph, lambda c=lengths: rng.choice(c))
        for edges in torn(rng, len(graph), 3), graphs.random_edges(rng, len(graph), 3):
            check(weighted, edges, "length")
    assert set(label_counts) >= {8}


@pytest.mark.parametrize("way", ["greedy", "search"])
def test_stray_tuples_are_placed_at_no_cost(way, label_counts, monkeypatch):
    strays, greedily = [], sums.place_greedily

    def place(tuples, watch):
        strays.extend(tuples.strays)
        return None if way == "search" else greedily(tuples, watch)

    monkeypatch.setattr(sums, "place_greedily", place)
    # The order of the points decides how each orbit breaks ties.
    for graph, seed in itertools.product(TRACTABLE.values(), range(3)):
        # A node between two terminals costs their distance, wherever it goes between them.
        pairs, d = list(itertools.combinations(graph, 2)), graphs.distances(graph)
        edges = [(len(graph) + x, t, 1) for x, pair in enumerate(pairs) for t in pair]
        order = random.Random(seed).sample(list(graph), len(graph))
        label_counts.clear()
        result = zx.solve(network_of(edges, order), graphs.matrix_metric({a: d[a] for a in order}))
        assert result.value == result.lower_bound == sum(d[a][b] for a, b in pairs)
        assert label_counts.count(len(graph)) == (way == "search")
        assert_certified(result)
    assert len(strays) > 3


@pytest.mark.parametrize("name", PRODUCTS)
def test_products_agree_with_brute_force(name, label_counts):
    rng, graph = random.Random(name), PRODUCTS[name]
    for _ in range(3):
        check(graph, graphs.random_edges(rng, len(graph), 3))
    assert min(label_counts) < len(graph)


def test_a_factor_whose_proof_branches_is_proved_again(label_counts):
    """Three nodes in a triangle, each between two terminals of K3, leave the relaxation a gap."""
    edges = [(6 + x, 2 * t, 5) for x in range(3) for t in (x, (x + 1) % 3)]
    check(product(K(3), K(2)), [*edges, (6, 7, 2), (7, 8, 2), (6, 8, 2)])
    assert label_counts[0] == 3


@pytest.mark.parametrize(
    ("graph", "sizes"),
    [
        *zip(PRODUCTS.values(), ([3, 3], [4, 4], [3, 5], [2, 3, 3]), strict=True),
        (nx.petersen_graph(), []),
        (nx.cycle_graph(6), []),
        (glued(K(3), K(4), 0), []),
        (book(2), []),
    ],
)
def test_the_factors_are_found_in_any_order_of_the_points(graph, sizes):
    order = random.Random(0).sample(list(graph), len(graph))
    metric = zx.Metric.from_matrix(order, nx.floyd_warshall_numpy(graph, order).astype(int))
    assert sorted(part.size for part in plan_for(metric).parts) == sizes


@pytest.mark.parametrize("lengths", [(1, 1), (Fraction("0.37"), Fraction("3.14159"))])
def test_a_large_instance_never_meets_all_the_labels(lengths, label_counts):
    network, _, pins = pinned_grid(product(book(3), P(3)), 3000, share=0.05)
    factors = book(3), P(3)
    for factor, length in zip(factors, lengths, strict=True):
        nx.set_edge_attributes(factor, length, "weight")
    metric = zx.Metric.from_graph(nx.relabel_nodes(product(*factors), "T{}".format), "weight")
    results = [zx.solve(network, metric, pins, threads=threads) for threads in (1, 3)]
    assert label_counts == [11, 11]
    assert results[0].is_optimal
    assert results[0].assignment == results[1].assignment
    assert_certified(results[0])


@pytest.mark.parametrize("options", [{"time_limit": 0}, {"time_limit": 0.02}, {"gap": 0.2}])
def test_a_stopped_run_has_valid_bounds(options):
    question = pinned_grid(TRACTABLE["book with a tail"], 3000, share=0.05)
    optimum, result = zx.solve(*question).value, zx.solve(*question, **options)
    assert result.lower_bound <= optimum <= result.value
    assert zx.verify(result.certificate).lower_bound == result.lower_bound


@pytest.mark.parametrize("is_separable", [True, False])
def test_costs_that_are_a_sum_are_split_too(is_separable, label_counts):
    rng, steps = np.random.default_rng(0), np.minimum(abs(np.arange(5)[:, None] - range(5)), 2)
    table = (3 * steps[:, None, :, None] + 2 * steps[None, :4, None, :4]).reshape(20, 20)
    costs = rng.integers(-9, 30, (12, 12, 5, 1)) + rng.integers(30, size=(12, 12, 1, 4))
    costs[7, 7, 2, 2] += not is_separable
    network, pins = zx.Network.grid((12, 12), 1.5), {(0, 0): 7}
    result = zx.label(network, costs.reshape(12, 12, 20) / 4, table + 1, pins)
    assert sorted(label_counts) == ([4, 5] if is_separable else [20])
    assert result.is_optimal
    assert result.labels[0, 0] == 7
    assert_certified(result)


def test_the_quick_look_at_a_table_agrees_with_its_classification():
    rng, quick = random.Random(3), 0
    for graph in [*graphs.bipartite_graphs(7), *PRODUCTS.values(), nx.petersen_graph()]:
        for lengths in [1], [1, 1, 1, 2], [0, 3, 4, 5]:
            weighted = graph.copy()
            nx.set_edge_attributes(
                weighted, {e: rng.choice(lengths) for e in graph.edges}, "length"
            )
            metric = zx.Metric.from_graph(weighted, "length")
            if plan := summands._hard_plan(metric):
                assert plan == summands._classified_plan(zx.classify(metric))._replace(parts=())
                assert not factors_of(zx.classify(metric).support_graph)
                quick += 1
    assert quick > 10
