"""`with_capacities` gives the network that the changed input would have given."""

import math
from fractions import Fraction

import networkx as nx
import pytest
from scipy.sparse import csr_array

import zeroext as zx
from zeroext import Network


def test_an_edge_goes_by_either_end_and_its_parallel_ones_by_their_total():
    network = Network.from_edges(
        [("a", "b", 2), ("b", "a", 3), ("b", "c", math.inf), ("c", "d", 1)]
    )
    changed = network.with_capacities({("b", "a"): "1/3", ("d", "c"): math.inf, ("a", "d"): 10**30})
    expected = [
        ("a", "b", Fraction(1, 3)),
        ("a", "d", 10**30),
        ("b", "c", math.inf),
        ("c", "d", math.inf),
    ]
    assert list(changed.edges()) == expected
    assert next(network.edges()) == ("a", "b", 5)


def test_in_a_bare_list_a_link_is_an_edge_or_an_arc_as_the_question_takes_it():
    network = Network.from_edges([(0, 1, 2), (1, 0, 3), (1, 2, 4)])
    changed = network.with_capacities({(0, 1): 0}).with_capacities({(1, 2): 0.5})
    assert list(changed.edges()) == [(0, 1, 0), (1, 2, 0.5)]
    assert list(changed.arcs()) == [(0, 1, 0), (1, 0, 3), (1, 2, 0.5)]


def test_a_list_of_edges_both_ways_still_counts_each_once():
    network = Network.from_edges([(0, 1, 2), (1, 0, 2), (1, 2, 4), (2, 1, 4)])
    changed = network.with_capacities({(0, 1): 1, (0, 2): 7})
    assert list(changed.edges()) == [(0, 1, 1), (0, 2, 7), (1, 2, 4)]
    assert zx.route(changed, {(0, 1): 1}).headroom == 5


def test_a_directed_network_changes_one_arc_and_stays_directed():
    changed = Network.from_scipy(csr_array([[0, 3], [5, 0]])).with_capacities({(1, 0): 3})
    assert changed.is_directed
    assert list(changed.with_capacities({(1, 0): 0}).arcs()) == [(0, 1, 3), (1, 0, 0)]


def test_an_undirected_graph_has_an_arc_each_way():
    network = Network.from_networkx(nx.path_graph(2)).with_capacities({(1, 0): 4})
    assert list(network.arcs()) == [(0, 1, 4), (1, 0, 4)]


def test_parallel_edges_that_differ_are_named_by_their_keys():
    graph = nx.MultiGraph()
    graph.add_edge(0, 1, "old", capacity=1, toll=1)
    graph.add_edge(0, 1, "new", capacity=1, toll=5)
    network = Network.from_networkx(graph)
    with pytest.raises(zx.InputError, match="parallel edges that differ in 'toll'"):
        network.with_capacities({(0, 1): 3})
    changed = network.with_capacities({(1, 0, "new"): 3})
    assert zx.min_cost_routing(changed, {(0, 1): 4}, "toll").value == 16
    assert network.with_capacities({(0, 1): 0}).total_capacity == 0


def test_a_new_link_has_no_cost_of_its_own():
    graph = nx.Graph([(0, 1, {"capacity": 1, "toll": 1}), (1, 2, {"capacity": 1, "toll": 1})])
    changed = Network.from_networkx(graph).with_capacities({(0, 2): 1})
    with pytest.raises(zx.InputError, match="no cost on 1 of 3 links: 0-2"):
        zx.min_cost_routing(changed, {(0, 2): 2}, "toll")
    assert zx.min_cost_routing(changed, {(0, 2): 2}, [1, 1, 7]).value == 9


@pytest.mark.parametrize(
    ("capacities", "complaint"),
    [
        ({(0, 9): 1}, "the node 9"),
        ({(0, 1): -1}, "the capacity of 0-1 is negative"),
        ({(0, 1): 1, (1, 0): 2}, "one link, but get two capacities"),
        ({(0, 1, 1): 1}, "no edge 0-1 has the key 1"),
        ({(0, 3): 1}, "only between its neighbouring cells"),
        ([1, 2], "must be a mapping"),
    ],
)
def test_changes_that_cannot_be_made_are_refused(capacities, complaint):
    with pytest.raises(zx.InputError, match=complaint):
        Network.grid((2, 2)).with_capacities(capacities)
