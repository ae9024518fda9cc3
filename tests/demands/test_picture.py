"""A routing's picture shows its paths and its bottleneck."""

import math
from itertools import pairwise

import networkx as nx

import zeroext as zx
from tests.pictures.reading import assert_legible, keys
from zeroext.pictures.scene import FULL, INK

RING = zx.Network.from_edges([(0, 1, 3), (1, 2, 3), (2, 3, 2), (3, 0, 2)])


def pairs(lines):
    """The nodes of these networks are 0, 1, 2, … in order, like the dots."""
    return {frozenset(line[:2]) for line in lines}


def test_demands_that_fit_are_drawn_along_their_paths():
    routing = zx.route(RING, {(0, 2): 4})
    scene = routing._scene()
    paths, neck = scene.panels
    assert scene.title == "All demands fit: headroom 1.25 (125% of them would)"
    assert keys(paths)[0] == "0 – 2: 4"
    lanes = [line for line in paths.lines if line.colour == paths.keys[0].sample.colour]
    assert pairs(lanes) == {frozenset(e) for nodes, _ in routing.paths() for e in pairwise(nodes)}
    assert "offer 5, and demands need 4" in neck.caption
    assert_legible(routing.plot())


def test_demands_that_no_cut_stops_show_five_parts():
    """This is the paper's K_{2,3}, in which every cut has room."""
    graph, demands = nx.complete_bipartite_graph(2, 3), [(0, 1), (2, 3), (2, 4), (3, 4)]
    scene = zx.route(graph, dict.fromkeys(demands, 1))._scene()
    (neck,) = scene.panels
    assert scene.title == "The demands do not fit: headroom 0.75 (75% of them would)"
    assert len({dot.colour for dot in neck.dots}) == 5
    assert pairs(line for line in neck.lines if line.colour == INK) == pairs(graph.edges)
    assert pairs(line for line in neck.lines if line.is_dashed) == pairs(demands)


def test_a_large_network_has_a_node_for_each_side():
    routing = zx.route(nx.path_graph(600), {(0, 599): 2})
    (neck,) = routing._scene().panels
    assert sum(int(dot.label.split()[1]) for dot in neck.dots) == 600
    assert len(neck.dots) == 2
    assert_legible(routing.plot())


def test_no_demand_still_gives_a_picture():
    assert zx.route(RING, {(0, 2): 0}).plot().get_suptitle() == "There is no positive demand"


def test_a_matrix_is_drawn_as_loads_beside_its_lengths():
    graph, demands = nx.complete_bipartite_graph(3, 4), dict.fromkeys(nx.complete_graph(7).edges, 1)
    graph.add_edge(0, 7)
    routing = zx.route(graph, demands)
    loads, neck = routing._scene().panels
    assert keys(loads) == ["full", "unused"]
    assert pairs(line for line in loads.lines if line.colour == FULL) == pairs(graph.edges) - pairs(
        [(0, 7)]
    )
    assert pairs(line for line in neck.lines if line.colour == INK) == pairs(
        link.ends for link in routing.bottleneck.links
    )
    assert_legible(routing.plot())


def test_arcs_are_arrows_and_an_infinite_capacity_is_not_its_stand_in():
    arcs = zx.Network.from_edges([(0, 1, math.inf), (1, 2, 4), (2, 0, 9), (2, 1, 1)])
    loads, neck = zx.route(arcs, {(0, 2): 2}, directed=True)._scene().panels
    assert {line[:2]: line.label for line in loads.lines if line.label} == {
        (0, 1): "2 / ∞",
        (1, 2): "2 / 4",
    }
    assert [line[:2] for line in neck.lines if line.is_arrow] == [(1, 2)]


def test_a_multiflow_is_drawn_beside_its_lengths():
    flow = zx.max_multiflow(nx.star_graph(3), zx.Metric.uniform([1, 2, 3]))
    scene = flow._scene()
    assert scene.title == "Maximum multiflow: value 1.5"
    assert keys(scene.panels[0])[:3] == ["1 – 2: 0.5 × 1", "1 – 3: 0.5 × 1", "2 – 3: 0.5 × 1"]
    assert [line.label for line in scene.panels[1].lines] == ["1 × 0.5"] * 3
    assert_legible(flow.plot())


def test_the_ends_of_the_bottleneck_are_named_where_no_other_node_is():
    graph = nx.barbell_graph(12, 90)
    nx.set_edge_attributes(graph, 50, "capacity")
    graph.edges[40, 41]["capacity"] = 1
    scene = zx.route(graph, {(x, 113 - x): 1 for x in range(4)})._scene()
    assert "Its link is 40 – 41." in scene.panels[1].caption
    for panel in scene.panels:
        assert [panel.dots[x].label for x in (39, 40, 41)] == ["", "40", "41"]


def test_a_plan_is_drawn_as_loads_beside_its_prices():
    network = zx.Network.from_edges([("a", "b", 3), ("a", "x", 1.05), ("x", "b", 9)])
    scene = zx.min_cost_routing(network, {("a", "b"): 4}, [1, 2, 2])._scene()
    loads, prices = scene.panels
    assert scene.title == "The cheapest routing: cost 7"
    assert keys(loads) == ["full", "over 90% full", "under half full"]
    assert [line.label for line in prices.lines if line.colour == INK] == ["3 × 3"]
