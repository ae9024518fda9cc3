"""An input's directions get the reading that the question calls for, or the call is refused."""

import itertools
import json
import math
import random
from fractions import Fraction
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp

import zeroext as zx


def digraph(*arcs):
    return nx.DiGraph((u, v, {"capacity": c}) for u, v, c in arcs)


def random_arcs(seed, size=5):
    """Arcs on all the nodes 0 to size − 1, of which some have an opposite."""
    rng = random.Random(seed)
    pairs = rng.sample(list(itertools.permutations(range(size), 2)), 2 * size)
    pairs += [(x, x + 1) for x in range(size - 1) if (x, x + 1) not in pairs]
    return [(u, v, rng.randint(1, 9)) for u, v in pairs]


def saved(name, text):
    Path(name).write_text(text)
    return zx.read(name)


def as_dimacs(arcs):
    lines = "".join(f"a {u + 1} {v + 1} {c}\n" for u, v, c in arcs)
    return saved("arcs.max", f"p max 5 {len(arcs)}\nn 1 s\nn 5 t\n{lines}")


def as_matrix(arcs):
    return nx.to_numpy_array(digraph(*arcs), range(5), weight="capacity", dtype=int)


# Each gives the network, and what it calls the node 0.
DIRECTED = {
    "DiGraph": lambda arcs: (digraph(*arcs), 0),
    "MultiDiGraph": lambda arcs: (nx.MultiDiGraph(digraph(*arcs)), 0),
    "view": lambda arcs: (zx.Network.from_edges(digraph(*arcs).edges(data="capacity")), 0),
    "sparse": lambda arcs: (sp.csr_array(as_matrix(arcs)), 0),
    "table": lambda arcs: (saved("m.csv", pd.DataFrame(as_matrix(arcs)).to_csv()), 0),
    "instance": lambda arcs: (saved("i.json", json.dumps({"arcs": arcs})), 0),
    "DIMACS": lambda arcs: (as_dimacs(arcs), 1),
}


@pytest.fixture(autouse=True)
def in_scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("form", DIRECTED)
@pytest.mark.parametrize("seed", range(3))
def test_a_directed_input_is_routed_and_cut_on_its_arcs(form, seed, caplog):
    arcs = random_arcs(seed)
    network, first = DIRECTED[form](arcs)
    routing = zx.route(network, {(first, first + 4): 1})
    assert routing.headroom == nx.maximum_flow_value(digraph(*arcs), 0, 4)
    assert "direct" not in caplog.text
    ends = zx.Metric.uniform([first, first + 4])
    for ask in (zx.solve, zx.max_multiflow):
        assert ask(network, ends).value == routing.headroom
    with pytest.raises(zx.InputError, match="arcs"):
        zx.max_multiflow(network, zx.Metric.uniform(range(first, first + 3)))


@pytest.mark.parametrize(("rule", "join"), [("max", max), ("sum", sum)])
@pytest.mark.parametrize("seed", range(3))
def test_a_rule_for_arcs_makes_the_network_undirected(rule, join, seed):
    graph, joined = digraph(*random_arcs(seed)), nx.Graph()
    for u, v in graph.edges:
        both = [graph[x][y]["capacity"] for x, y in [(u, v), (v, u)] if graph.has_edge(x, y)]
        joined.add_edge(u, v, capacity=join(both))
    network, least = zx.Network.from_networkx(graph, arcs=rule), nx.minimum_cut_value(joined, 0, 4)
    assert zx.multiway_cut(network, [0, 4]).value == least
    assert zx.route(network, {(4, 0): 1}).headroom == least
    directed = zx.route(network, {(4, 0): 1}, directed=True)
    assert directed.headroom == nx.maximum_flow_value(graph, 4, 0)
    if rule == "max":
        assert zx.route(graph, {(4, 0): 1}, directed=False).headroom == least


def test_arcs_with_equal_opposites_have_the_undirected_cut_but_no_multiflow():
    graph = nx.DiGraph(nx.Graph(digraph(*random_arcs(0))))
    assert zx.multiway_cut(graph, [0, 4]).value == nx.minimum_cut_value(graph, 0, 4)
    assert zx.max_multiflow(graph, zx.Metric.uniform([0, 4])).is_optimal
    with pytest.raises(zx.InputError, match="arcs"):
        zx.max_multiflow(graph, zx.Metric.uniform([0, 2, 4]))


def test_a_zone_between_two_terminals_is_not_passed():
    arcs = [[u, v, 1] for u, v in ["az", "za", "zb", "bz"]]
    network = saved("i.json", json.dumps({"arcs": arcs, "zones": ["z"]}))
    assert zx.route(network, {("a", "b"): 1}).headroom == 0
    assert zx.multiway_cut(network, ["a", "z"]).value == 1
    assert zx.multiway_cut(network, ["a", "b"]).value == 0


@pytest.mark.parametrize(
    ("forth", "back", "paid"),
    [(5, None, 5), (None, 5, 5), (5, 0, 5), (5, 5, 5), (math.inf, math.inf, 99), (5, 1, None)],
)
def test_a_symmetric_cost_is_paid_once_unless_opposite_arcs_differ(forth, back, paid):
    graph = digraph(*[arc for arc in [(0, 1, forth), (1, 0, back)] if arc[2] is not None])
    costs = [[0, 99], [99, 0]]
    if paid is not None:
        assert zx.label(graph, dict(enumerate(costs))).value == paid
        return
    graph.add_node(2)
    for ask in (lambda: zx.label(graph, [*costs, [0, 0]]), lambda: zx.multiway_cut(graph, graph)):
        with pytest.raises(zx.InputError, match=r"from 0 to 1.*--arcs sum"):
            ask()
    assert zx.label(zx.Network.from_networkx(graph, arcs="sum"), [*costs, [0, 0]]).value == 6


def test_a_list_of_edges_both_ways_counts_once_if_alike_and_is_otherwise_refused():
    alike = zx.Network.from_edges([("a", "b", 5), ("b", "a", 5)])
    assert zx.multiway_cut(alike, ["a", "b"]).value == 5
    assert zx.route(alike, {("a", "b"): 1, ("b", "a"): 4}).headroom == 1
    unlike = zx.Network.from_arrays([0, 1], [1, 0], [5, 1])
    with pytest.raises(zx.InputError, match=r"--directed.*--arcs"):
        zx.route(unlike, {(1, 0): 1})
    with pytest.raises(zx.InputError, match="--arcs"):
        zx.multiway_cut(unlike, [0, 1])
    assert zx.route(unlike, {(1, 0): 1}, directed=True).headroom == 1


def test_a_symmetric_matrix_and_a_list_of_neighbours_are_undirected(caplog):
    networks = (
        sp.csr_array(np.array([[0, 1, 0], [1, 0, 1], [0, 1, 0]])),
        saved("one.adjlist", "0 1\n2 1\n1\n"),
        saved("both.adjlist", "0 1\n1 0 2\n2 1\n"),
    )
    for network in networks:
        assert zx.route(network, {(0, 2): 1, (1, 0): 1}).headroom == Fraction(1, 2)
        assert zx.max_multiflow(network, zx.Metric.uniform(range(3))).value == 2
    assert not caplog.text


def test_unequal_arcs_are_still_seen_after_the_costs_have_renumbered_the_nodes(zeroext):
    Path("n.json").write_text(json.dumps({"arcs": [[1, 0, 5.5], [0, 1, 1]]}))
    np.save("c.npy", np.array([[0, 9], [9, 0]]))
    run = zeroext("label", "n.json", "--costs", "c.npy", "--digits", "0")
    assert (run.code, "--arcs" in run.err) == (2, True)


LINK = zx.Network.from_edges([("a", "b", 12), ("b", "c", 99)])
MIRRORED = {("a", "b"): 6, ("b", "a"): 6, ("b", "c"): 1, ("c", "b"): 1}


@pytest.mark.parametrize("demands", [MIRRORED, pd.Series(MIRRORED), pd.Series(MIRRORED).unstack()])
def test_demands_that_mirror_each_other_need_a_rule(demands):
    with pytest.raises(zx.InputError, match=r"--opposite sum.*--opposite once"):
        zx.route(LINK, demands)
    assert zx.route(LINK, demands, opposite="sum").headroom == 1
    assert zx.route(LINK, demands, opposite="once").headroom == 2


def test_other_opposite_demands_add_up_and_cannot_count_once():
    demands = {("a", "b"): 7, ("b", "a"): 5}
    assert zx.route(LINK, demands).headroom == 1
    for options in [{"opposite": "once"}, {"opposite": "max"}, {"directed": "no"}]:
        with pytest.raises(zx.InputError):
            zx.route(LINK, demands, **options)
    with pytest.raises(zx.InputError, match="--undirected"):
        zx.route(LINK, MIRRORED, directed=True, opposite="once")


def test_a_file_s_own_mirrored_demands_need_a_rule_too(zeroext):
    demands = [[*pair, amount] for pair, amount in MIRRORED.items()]
    Path("i.json").write_text(json.dumps({"edges": list(LINK.edges()), "demands": demands}))
    assert zeroext("route", "i.json").code == 2
    run = zeroext("route", "i.json", "--opposite", "once", "--json")
    assert json.loads(run.out)["headroom"] == 2
    for options, code in [([], 2), (["--opposite", "sum"], 1), (["--opposite", "once"], 0)]:
        assert zeroext("verify", "i.cert.json", "--instance", "i.json", *options).code == code
