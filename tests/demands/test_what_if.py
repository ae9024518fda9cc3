"""Short paths, failures and changed capacities, against the edge programme and plain reruns."""

import itertools
import math
import random
from dataclasses import replace
from fractions import Fraction

import networkx as nx
import pytest

import zeroext as zx
from tests.demands.judges import (
    assert_routes,
    network_for,
    odd_nodes,
    ring_with_chords,
    woven_question,
)
from tests.demands.programmes import lp_headroom, lp_least_cost
from tests.oracles import SHARED, needs_shared
from zeroext.demands import failures


def hops(routing):
    return sum(routing.loads.values())


def random_matrix(rng, count, capacity):
    edges = ring_with_chords(rng, count, count + 3, capacity)
    pairs = rng.sample(list(itertools.combinations(range(count), 2)), count + 2)
    return edges, {pair: rng.randint(1, 4) for pair in pairs}


@pytest.mark.parametrize("directed", [False, True])
def test_the_paths_of_the_programme_have_the_fewest_hops_whether_the_demands_fit_or_not(directed):
    rng, statuses = random.Random(0), set()
    for _ in range(16):
        edges, demands = random_matrix(rng, 10, lambda: rng.randint(1, 25 if directed else 10))
        routing = zx.route(zx.Network.from_edges(edges), demands, directed=directed)
        share = {pair: d * min(1, routing.headroom) for pair, d in demands.items()}
        fewest = lp_least_cost(edges, [1] * len(edges), share, directed=directed)
        assert float(hops(routing)) == pytest.approx(fewest)
        assert_routes(routing.paths(partial=True), edges, share)
        statuses.add(routing.status)
    assert statuses == {"feasible", "infeasible"}


def test_among_five_terminals_the_paths_are_short_and_keep_their_whole_units():
    rng = random.Random(1)
    for _ in range(12):
        edges, demands = woven_question(rng, 9, 14, heaviest=60)
        edges += [(*rng.sample(range(14), 2), 2 * rng.randint(1, 20)) for _ in range(8)]
        assert not odd_nodes(edges, demands)
        routing = zx.route(network_for(edges, demands), demands)
        assert routing.method != "lp"
        assert routing.is_integer
        assert_routes(routing.paths(), edges, demands)
        assert hops(routing) <= 1.03 * lp_least_cost(edges, [1] * len(edges), demands)


@needs_shared
def test_with_ample_room_every_path_of_germany50_is_a_shortest_one():
    network = zx.read(SHARED / "data/sndlib/germany50.txt", capacity="module")
    routing = zx.route(network, {pair: Fraction(d, 100) for pair, d in network.demands.items()})
    distance = dict(nx.all_pairs_shortest_path_length(routing.to_networkx()))
    assert all(len(nodes) - 1 == distance[nodes[0]][nodes[-1]] for nodes, _ in routing.paths())


def test_route_stops_within_its_gap():
    rng = random.Random(2)
    edges, demands = random_matrix(rng, 60, lambda: rng.randint(3, 30))
    routing = zx.route(zx.Network.from_edges(edges), demands, gap=0.2)
    lower, upper = routing.headroom_bounds
    assert routing.stop_reason == "gap"
    assert 0.8 * upper <= lower <= lp_headroom(edges, demands) <= upper * 1.000001
    assert zx.verify(routing.certificate).lower_bound == lower


@pytest.mark.parametrize("directed", [False, True])
def test_each_failure_has_the_headroom_of_the_edge_programme_without_its_link(directed):
    rng = random.Random(3)
    for turn in range(6):
        edges, demands = random_matrix(rng, 8, lambda: rng.choice((0, 5, 9, 14, 30, math.inf)))
        demands = dict(list(demands.items())[: 2 if turn % 3 == 0 else None])
        zones = (1, 5) * directed
        network = replace(zx.Network.from_edges(edges), zones=zones)
        routing = zx.route(network, demands, directed=directed)
        found = routing.failures()
        assert found.keys() == routing.loads.keys()
        for link, headroom in found.items():
            others = [e for e in edges if e[:2] != link and (directed or e[1::-1] != link)]
            expected = lp_headroom([*others, (*link, 0)], demands, directed=directed, zones=zones)
            assert float(headroom) == pytest.approx(expected, abs=1e-9)
            without = network.with_capacities({link: 0})
            assert zx.route(without, demands, directed=directed).headroom == headroom


def test_both_arcs_fail_together_if_they_are_one_edge_or_if_asked():
    graph, demands = nx.cycle_graph(6), {(0, 1): 1, (3, 1): 1, (2, 5): 1}
    duplex = zx.route(graph, demands, directed=True).failures()
    arcs = zx.route(graph.to_directed(), demands)
    assert arcs.failures(both_ways=True) == duplex != arcs.failures()
    for link, headroom in duplex.items():
        assert (
            zx.route(nx.restricted_view(graph, [], [link]), demands, directed=True).headroom
            == headroom
        )


def test_a_plan_and_a_stopped_routing_have_the_same_failures():
    edges, demands = random_matrix(random.Random(4), 8, lambda: 9)
    network = zx.Network.from_edges(edges)
    expected = zx.route(network, demands).failures(threads=1)
    assert zx.route(network, demands, time_limit=0).failures(threads=8) == expected
    assert zx.min_cost_routing(network, demands, unmet=9).failures() == expected
    assert set(zx.route(network, demands).failures(time_limit=0).values()) == {None}


@needs_shared
def test_most_failures_of_germany50_need_no_solving(monkeypatch):
    solves, solve = [], failures.evidence_for
    monkeypatch.setattr(
        failures, "evidence_for", lambda *a, **k: solves.append(a) or solve(*a, **k)
    )
    network = zx.read(SHARED / "data/sndlib/germany50.txt", capacity="module")
    headrooms = zx.route(network).failures(threads=1)
    assert min(headrooms.values()) == Fraction(40, 293)
    assert len(solves) < len(headrooms) / 3


@needs_shared
def test_changed_capacities_keep_the_directions_zones_and_costs_of_anaheim():
    network = zx.read(SHARED / "data/tntp/Anaheim_net.tntp")
    demands = zx.read_demands(SHARED / "data/tntp/Anaheim_trips.tntp")
    doubled = network.with_capacities({(u, v): 2 * c for u, v, c in network.arcs()})
    assert zx.route(doubled, demands).headroom == 2 * zx.route(network, demands).headroom > 1
    assert zx.min_cost_routing(doubled, demands, "free_flow_time").is_optimal


def test_a_graph_of_the_answer_can_be_written(tmp_path):
    network = zx.Network.from_edges([("a", "b", 3), ("a", "x", 0.5), ("x", "b", math.inf)])
    routing = zx.route(network, {("a", "b"): 7}, directed=True)
    graph = routing.to_networkx()
    assert graph.is_directed()
    assert graph.graph == {"status": "infeasible", "headroom": 0.5}
    assert graph["a"]["x"] == {"capacity": 0.5, "load": 0.5, "length": 1}
    for answer in (routing, zx.min_cost_routing(network, {("a", "b"): 3.25})):
        nx.write_graphml(answer.to_networkx(exact=False), tmp_path / "answer.graphml")
    assert nx.read_graphml(tmp_path / "answer.graphml")["a"]["b"]["price"] == 1


def test_a_bare_list_that_is_changed_against_its_order_is_no_longer_arcs():
    network = zx.Network.from_edges([("a", "b", 5)]).with_capacities({("b", "a"): 3})
    assert zx.route(network, {("a", "b"): 1}).headroom == 3
    with pytest.raises(zx.InputError, match="only the other way round"):
        zx.route(network, {("a", "b"): 1}, directed=True)


def test_an_edge_among_arcs_fails_both_ways(tmp_path):
    path = tmp_path / "mixed.csv"
    path.write_text("from,to,capacity,directed\na,b,4,false\nb,c,1,true\n")
    found = zx.route(zx.read(path), {("b", "a"): 2}).failures()
    assert found == {("a", "b"): 0, ("b", "a"): 0, ("b", "c"): 2}
