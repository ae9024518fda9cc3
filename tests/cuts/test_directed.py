"""The cut and the flow between two terminals of a directed network, against networkx."""

import json
import math
import pickle
from collections import Counter
from fractions import Fraction
from itertools import pairwise
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
import scipy.sparse as sp

import zeroext as zx
from tests.cuts.models import NUMBERS, exactly
from tests.oracles import SHARED
from tests.pictures.reading import svg_texts
from zeroext.base.errors import SolverError
from zeroext.model import directions
from zeroext.model.problem import EdgeFlows
from zeroext.proofs.multiflow import Multiflow

VALVE = {
    "terminals": ["s", "t"],
    "metric": "uniform",
    "arcs": [
        *(["s", "x", "inf"], ["x", "y", 2], ["y", "x", 9], ["y", "t", 5], ["x", "t", 1]),
        *(["t", "s", 4], ["s", "z", 7], ["z", "t", 7]),
    ],
    "zones": ["z"],
}


@pytest.fixture(autouse=True)
def in_scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def read(document):
    Path("network.json").write_text(json.dumps(document))
    return zx.read("network.json")


def random_question(rng, number):
    """Loops, parallel, opposite and infinite arcs, zones, and a group at each terminal."""
    count = int(rng.integers(4, 12))
    arcs = [
        [int(x), int(y), "inf" if rng.random() < 0.06 else str(number(rng, rng.integers(0, 9)))]
        for x, y in rng.integers(count, size=(rng.integers(1, 5 * count), 2))
    ]
    arcs.append([count, 0, "1"])  # which has no opposite
    order, sizes = rng.permutation(count).tolist(), rng.integers(1, 3, 2)
    groups = {"source": order[: sizes[0]], "sink": order[-sizes[1] :]}
    zones = [x for x in range(count) if rng.random() < 0.1]
    return {"nodes": list(range(count + 1)), "arcs": arcs, "zones": zones}, groups


def open_arcs(document, groups):
    closed, totals = set(document["zones"]).difference(*groups.values()), Counter()
    for x, y, capacity in document["arcs"]:
        if x != y and x not in closed:
            totals[x, y] += math.inf if capacity == "inf" else exactly(capacity)
    return totals


def by_networkx(arcs, groups):
    graph = nx.DiGraph([("source", x) for x in groups["source"]])
    graph.add_edges_from((x, "sink") for x in groups["sink"])
    graph.add_edges_from(
        (*ends, {} if c == math.inf else {"capacity": c}) for ends, c in arcs.items()
    )
    return nx.maximum_flow_value(graph, "source", "sink")


def assert_paths_fit(paths, arcs, groups, value):
    loads = Counter()
    for nodes, weight in paths:
        assert nodes[0] in groups["source"]
        assert nodes[-1] in groups["sink"]
        loads.update(dict.fromkeys(pairwise(nodes), weight))
    assert all(load <= arcs[ends] for ends, load in loads.items())
    assert sum(weight for _, weight in paths) == value


@pytest.mark.parametrize("method", ["paper", "fast"])
@pytest.mark.parametrize("kind", ["integers", "fractions", "floats", "huge"])
def test_cuts_and_flows_agree_with_networkx(kind, method):
    for seed in range(25):
        document, groups = random_question(np.random.default_rng(seed), NUMBERS[kind])
        network, arcs = read(document), open_arcs(document, groups)
        try:
            optimum = by_networkx(arcs, groups)
        except nx.NetworkXUnbounded:
            with pytest.raises(zx.InputError, match=r"infinite capacity lead .* along \d+ → "):
                zx.multiway_cut(network, groups, method=method)
            continue
        pins = {x: terminal for terminal, group in groups.items() for x in group}
        question = {"network": network, "metric": zx.Metric.uniform(list(groups)), "pins": pins}
        cut = zx.multiway_cut(network, groups, method=method)
        flow = zx.max_multiflow(**question, method=method)
        assert cut.value == cut.lower_bound == flow.value == flow.upper_bound == optimum
        assert zx.verify(cut.certificate, **question).value == optimum
        assert zx.verify(flow.certificate, **question, kind="multiflow").value == optimum
        side = cut.partition["source"]
        leaving = {(x, y): c for (x, y), c in arcs.items() if x in side and y not in side}
        assert {(x, y): capacity for x, y, capacity in cut.cut_edges()} == leaving
        assert {ends for ends, length in flow.lengths.items() if length} == set(leaving)
        assert_paths_fit(cut.multiflow.paths(), arcs, groups, optimum)
        assert_paths_fit(flow.paths(), arcs, groups, optimum)
        cut.certificate.save("cut.json")
        assert zx.solve(zx.read("cut.json")).value == optimum


def directed_grid(side):
    """A matrix with unequal arcs between neighbours. The source and the sink come last."""
    rng, count = np.random.default_rng(0), side * side
    tails, heads, _ = zx.Network.grid((side, side)).records
    cells, ends = np.arange(count), np.full(count, count)
    rows, columns = np.r_[tails, heads, ends, cells], np.r_[heads, tails, cells, ends + 1]
    return sp.csr_array((rng.integers(1, 30, len(rows)), (rows, columns)), (count + 2,) * 2)


def test_a_large_grid_has_the_flow_that_scipy_finds_and_bounds_if_it_is_stopped():
    matrix, ends = directed_grid(190), [190**2, 190**2 + 1]
    optimum = sp.csgraph.maximum_flow(matrix.astype(np.int32), *ends).flow_value
    assert zx.verify(zx.multiway_cut(matrix, ends).certificate).value == optimum
    stopped = zx.multiway_cut(matrix, ends, time_limit=0)
    assert stopped.lower_bound < optimum < stopped.value
    assert zx.verify(stopped.certificate).lower_bound == stopped.lower_bound


def test_a_stopped_run_cuts_no_infinite_arc():
    for ask in (zx.solve, zx.max_multiflow):
        assert zx.verify(ask(read(VALVE), time_limit=0).certificate).exit_code == 3


@pytest.mark.parametrize("distance", [0, Fraction(3, 2), 10**30])
def test_the_distance_multiplies_the_cut(distance):
    metric = zx.Metric.from_matrix(["s", "t"], [[0, distance], [distance, 0]])
    for ask in (zx.solve, zx.max_multiflow):
        assert zx.verify(ask(read(VALVE), metric).certificate).value == 3 * distance


def test_the_graph_and_the_pictures_have_the_arcs():
    result = zx.solve(read(VALVE))
    graph = result.to_networkx()
    assert graph.edges["x", "y"] == {"capacity": 2, "cost": 2, "load": 2}
    assert graph.edges["y", "x"] == {"capacity": 9, "cost": 0, "load": 0}
    assert graph.edges["z", "t"] == {"capacity": 7, "cost": 0, "load": 0}
    assert graph.edges["s", "x"] == {"capacity": math.inf, "cost": 0, "load": 3}
    for answer in (result, zx.max_multiflow(read(VALVE))):
        answer.plot("picture.svg")
        words = svg_texts("picture.svg")
        assert all(text in words for text in ("2 × 1", "1 × 1", "3 / ∞", "2 / 5"))
        assert not any(text in words for text in ("9 × 1", "7 × 1", "4 × 1"))


def test_equal_opposites_are_cut_from_the_source_s_side():
    graph = nx.DiGraph(nx.path_graph(4))
    assert zx.multiway_cut(graph, {"s": [3, 2], "t": [0, 1]}).cut_edges() == [(2, 1, 1)]


@pytest.mark.parametrize(
    ("change", "difference"),
    [
        ({"terminals": ["t", "s"]}, "its source is 's', not 't'"),
        ({"zones": []}, "zone 'z'"),
        ({"arcs": [*VALVE["arcs"], ["y", "x", 1]]}, "the arc 'y'-'x' the capacity 9, not 10"),
        ({"arcs": None, "zones": None, "edges": VALVE["arcs"]}, "is directed, and yours is not"),
    ],
)
def test_a_certificate_of_other_directions_is_not_about_the_network(change, difference):
    certificate = zx.solve(read(VALVE)).certificate
    assert difference in zx.verify(certificate, network=read(VALVE | change)).message


def test_an_undirected_cut_does_not_answer_for_the_directed_one():
    graph = nx.DiGraph([("s", "t", {"capacity": 2}), ("t", "s", {"capacity": 5})])
    joined = zx.multiway_cut(zx.Network.from_networkx(graph, arcs="max"), ["s", "t"])
    verdict = zx.verify(joined.certificate, network=graph, metric=zx.Metric.uniform(["s", "t"]))
    assert "is undirected, and yours is not" in verdict.message


def test_a_flow_against_an_arc_is_refused():
    instance = zx.solve(read(VALVE)).instance
    backwards = EdgeFlows(*np.array([[0], [1], [5], [-1]]))
    with pytest.raises(SolverError, match="against an arc"):
        _ = Multiflow(instance, backwards, instance.metric).value


def test_a_bare_list_with_unequal_opposites_must_say_what_it_is():
    with pytest.raises(zx.InputError, match=r"DiGraph.*--arcs"):
        zx.multiway_cut(zx.Network.from_edges([("s", "t", 2), ("t", "s", 5)]), ["s", "t"])


def test_the_commands_solve_a_dimacs_file(zeroext):
    Path("a.max").write_text("p max 3 4\nn 3 s\nn 1 t\na 3 2 5\na 2 1 4\na 1 2 9\na 1 3 9\n")
    run = zeroext("solve", "a.max", "--cut", "cut.csv", "--plot", "cut.svg")
    assert (run.code, "4 arcs, directed from 3 to 1" in run.out) == (0, True)
    assert Path("cut.csv").read_text().splitlines()[1:] == ["2,1,4,3,1,4"]
    run = zeroext("multiflow", "a.max", "-o", "flow.json", "--lengths", "lengths.csv", "--json")
    assert json.loads(run.out).items() >= {"value": 4, "verified": True, "directed": True}.items()
    rows = {line[:7] for line in Path("lengths.csv").read_text().splitlines()[1:]}
    assert rows == {"1,2,9,0", "1,3,9,0", "2,1,4,1", "3,2,5,0"}
    assert zeroext("verify", "flow.json", "--instance", "a.max", "--kind", "multiflow").code == 0


@pytest.mark.skipif(not SHARED.is_dir(), reason="the shared data are absent")
def test_a_road_network_is_cut_without_passing_its_zones():
    network = zx.read(SHARED / "data/tntp/Anaheim_net.tntp")
    for source, sink in ((1, 2), (5, 300)):
        graph = nx.DiGraph()
        graph.add_weighted_edges_from(network.arcs(), "capacity")
        graph.remove_nodes_from(set(network.zones) - {source, sink})
        verdict = zx.verify(zx.multiway_cut(network, [source, sink]).certificate)
        assert verdict.value == nx.maximum_flow_value(graph, source, sink)


def test_opposites_are_joined_only_for_a_question_that_needs_it(monkeypatch):
    matrix = directed_grid(5)
    with monkeypatch.context() as patch:
        patch.delattr(directions, "_both_ways")
        result = pickle.loads(pickle.dumps(zx.multiway_cut(matrix, [25, 26])))
        assert zx.verify(result.certificate).value == result.value
    assert result.instance.network.total_capacity == sp.triu(matrix.maximum(matrix.T)).sum()


def test_the_distance_of_a_directed_cut_is_compared_from_the_first_terminal():
    graph = nx.DiGraph([("s", "t", {"capacity": 2})])
    apart, together = (zx.Metric.from_matrix(["s", "t"], [[0, d], [d, 0]]) for d in (3, 0))
    certificate = zx.solve(graph, apart).certificate
    assert zx.verify(certificate, network=graph, metric=apart).is_valid
    assert not zx.verify(certificate, network=graph, metric=together).is_valid
