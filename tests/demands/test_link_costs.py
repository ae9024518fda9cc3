"""Where the links' costs come from, and that a certificate is compared with them."""

import json
import math
import pickle
import random

import networkx as nx
import numpy as np
import pytest

import zeroext as zx
from zeroext.demands.cheapest.links import costed_links

EDGES = [("b", "a", 3), ("a", "x", 9), ("x", "x", 1), ("x", "b", 9)]
COSTS, DEMANDS = [1, 2, 7, 2.5], {("a", "b"): 4}
LEAST = 7.5


def graph_of(kind=nx.Graph):
    rows = zip(EDGES, COSTS, strict=True)
    return kind([(u, v, {"capacity": c, "toll": toll}) for (u, v, c), toll in rows])


@pytest.mark.parametrize(
    "costs",
    [
        COSTS,
        np.array(COSTS),
        ["1", "2", "7", "5/2"],
        {("a", "b"): 1, ("x", "a"): 2, ("x", "b"): 2.5},
        {("a", "b"): 1, ("b", "a"): 1, ("x", "a"): 2, ("x", "b"): 2.5, ("x", "x"): 7},
    ],
)
def test_arrays_go_by_the_order_given_and_mappings_by_either_end(costs):
    assert zx.min_cost_routing(zx.Network.from_edges(EDGES), DEMANDS, costs).value == LEAST


def test_columns_of_a_data_frame_go_by_name_by_order_or_by_ends():
    pandas = pytest.importorskip("pandas")
    frame = pandas.DataFrame(EDGES, columns=["from", "to", "capacity"]).assign(toll=COSTS)
    network = zx.Network.from_edges(frame)
    for costs in ("toll", frame.toll, frame.set_index(["from", "to"]).toll):
        assert zx.min_cost_routing(network, DEMANDS, costs).value == LEAST


@pytest.mark.parametrize("kind", [nx.Graph, nx.MultiGraph])
def test_attributes_of_a_graph_go_by_name_or_as_networkx_lists_them(kind):
    graph = graph_of(kind)
    in_order = [toll for *_, toll in graph.edges(data="toll")]
    for costs in ("toll", nx.get_edge_attributes(graph, "toll"), in_order):
        assert zx.min_cost_routing(graph, DEMANDS, costs).value == LEAST


def test_an_undirected_graph_that_is_routed_both_ways_may_cost_more_one_way():
    graph, demands = nx.Graph([(0, 1, {"capacity": 5})]), {(0, 1): 1, (1, 0): 2}
    assert zx.min_cost_routing(graph, demands, {(0, 1): 3}, directed=True).value == 9
    assert zx.min_cost_routing(graph, demands, {(0, 1): 3, (1, 0): 10}, directed=True).value == 23


def test_opposite_arcs_make_one_edge_only_if_they_cost_the_same():
    def arcs(back):
        return nx.DiGraph([(0, 1, {"capacity": 5, "c": 2}), (1, 0, {"capacity": 3, "c": back})])

    plan = zx.min_cost_routing(arcs(2), {(1, 0): 5}, "c", directed=False)
    assert [link[1:4] for link in plan.links] == [(5, 2, 5)]
    with pytest.raises(zx.InputError, match="both ways, at different costs"):
        zx.min_cost_routing(arcs(1), {(1, 0): 5}, "c", directed=False)
    added = zx.Network.from_networkx(arcs(1), arcs="sum")
    assert zx.min_cost_routing(added, {(1, 0): 5}, "c").value == 3 * 1 + 2 * 2


FILES = {
    "a.csv": ("from,to,capacity,Toll (EUR)\nb,a,3,1\na,x,9,2\nx,b,9,2.5\n", "toll"),
    "b.csv": ("from;to;capacity;km;rate\nb;a;3;1;1\na;x;9;4;0,5\nx;b;9;5;0,5\n", "km*rate"),
    "c.txt": (
        "b a {'capacity': 3, 'c': 1}\na x {'capacity': 9, 'c': 2}\nx b {'capacity': 9, 'c': 2.5}\n",
        "c",
    ),
    "d.sndlib": (
        "NODES (\n a\n b\n x\n)\nLINKS (\n 1 ( b a ) 3 0 1 0 ( 4 4 )\n 2 ( a x ) 9 0 2 0 ( 4 8 )\n"
        " 3 ( x b ) 9 0 2.5 0 ( 4 10 8 11 )\n)\n",
        "routing",
    ),
    "e.graph": (
        "NODES 3\nlabel x y\na 0 0\nb 0 1\nx 1 1\nEDGES 3\nlabel src dest weight bw delay\n"
        "e0 0 1 5 3 1\ne1 0 2 5 9 2\ne2 2 1 5 9 2.5\n",
        "delay",
    ),
    "f.tntp": (
        "<NUMBER OF NODES> 3\n<END OF METADATA>\n"
        "~\tinit\tterm\tcapacity\tlength\tFree Flow Time\t;\n"
        "1\t2\t3\t8\t1\t;\n1\t3\t9\t8\t2\t;\n3\t2\t9\t8\t2.5\t;\n",
        "free_flow_time",
    ),
    "g.min": ("p min 3 3\nn 1 4\nn 2 -4\na 1 2 0 3 1\na 1 3 0 9 2\na 3 2 0 9 2.5\n", "cost"),
}
FILES["h.sndlib"] = FILES["d.sndlib"][0], "module"


@pytest.mark.parametrize("name", FILES)
def test_every_format_gives_its_costs(name, tmp_path):
    text, cost = FILES[name]
    (tmp_path / name).write_text(text)
    network = pickle.loads(pickle.dumps(zx.read(tmp_path / name)))
    first, second = ("a", "b") if "a" in network.nodes else network.nodes[:2]
    demands = None if network.demands else {(first, second): 4}
    assert zx.min_cost_routing(network, demands, cost).value == LEAST


@pytest.mark.parametrize("write", [nx.write_graphml, nx.write_gml])
def test_graph_files_give_their_attributes(write, tmp_path):
    write(graph_of(), tmp_path / "graph")
    assert zx.min_cost_routing(zx.read(tmp_path / "graph"), DEMANDS, "toll").value == LEAST


def test_supplies_that_make_no_pairs_are_at_fault_only_when_they_are_routed(tmp_path):
    (tmp_path / "a").write_text("p min 4 1\nn 1 1\nn 2 1\nn 3 -1\nn 4 -1\na 1 3 0 3 1\n")
    network = zx.read(tmp_path / "a")
    assert zx.min_cost_routing(network, {(1, 3): 2}, "cost").value == 2
    with pytest.raises(zx.InputError, match="does not say which serves which"):
        zx.min_cost_routing(network, costs="cost")


@pytest.mark.parametrize(
    ("costs", "complaint"),
    [
        (-1, "every link: the cost is negative"),
        ([1, 2, 3, math.inf], "'x'-'b': the cost is 'inf'"),
        ([1, math.nan, 3, 4], "'a'-'x'"),
        ([1, 2, 3], r"shape \(3,\), but the network was given 4 edges"),
        ({("a", "b"): 1}, "no cost on 2 of 3 links: 'a'-'x', 'x'-'b'"),
        ({("a", "q"): 1}, "the node 'q', which is not in the network"),
        ({("a", "b"): 1, ("b", "a"): 2}, "are one link, but get two costs"),
        ({"a": 1}, "by pairs of nodes"),
        ("toll", "the edges have no numbers"),
        (None, "the costs are None"),
    ],
)
def test_costs_that_cannot_be_used_are_refused_by_name(costs, complaint):
    with pytest.raises(zx.InputError, match=complaint):
        zx.min_cost_routing(zx.Network.from_edges(EDGES), DEMANDS, costs)


def test_a_weight_is_not_taken_for_the_capacity_and_the_cost_unasked():
    graph = nx.Graph([(0, 1, {"weight": 2})])
    with pytest.raises(zx.InputError, match="'weight' was taken as the capacity"):
        zx.min_cost_routing(graph, {(0, 1): 5}, "weight")
    unlimited = zx.Network.from_networkx(graph, None, default_capacity=math.inf)
    assert zx.min_cost_routing(unlimited, {(0, 1): 5}, "weight").value == 10
    both = zx.Network.from_networkx(graph, "weight")
    assert zx.min_cost_routing(both, {(0, 1): 2}, "weight").value == 4


@pytest.mark.parametrize("size", [4, 3000])  # the larger is written packed
@pytest.mark.parametrize("directed", [False, True])
def test_a_certificate_reads_back_whole_as_an_instance(size, directed, tmp_path):
    edges = [(x // 2, x + 1, c) for x in range(size) for c in (1, math.inf)] + [(1, 0, 2)]
    costs = [0.5, 3] * size + [1]
    question = {"demands": {(0, size): 2, (1, 0): 5}, "unmet": 4 * size, "directed": directed}
    plan = zx.min_cost_routing(zx.Network.from_edges(edges), costs=costs, **question)
    plan.certificate.save(tmp_path / "a.json")
    instance = json.loads((tmp_path / "a.json").read_text())["instance"]
    (tmp_path / "b.json").write_text(json.dumps(instance))
    for name in ("a.json", "b.json"):
        again = zx.min_cost_routing(network := zx.read(tmp_path / name))
        assert again.certificate.to_bytes() == plan.certificate.to_bytes()
        assert zx.verify(plan.certificate, network=network)


def test_a_certificate_is_valid_only_for_the_same_costs():
    network = zx.Network.from_edges(EDGES)
    certificate = zx.min_cost_routing(network, DEMANDS, COSTS).certificate

    def message(network=network, demands=DEMANDS, **question):
        return zx.verify(certificate, network=network, demands=demands, **question).message

    split = zx.Network.from_edges([("x", "b", 4), ("b", "x", 5), *EDGES[:2], ("a", "q", 0)])
    assert message(split, costs=[2.5, 2.5, 1, 2, 8]).startswith("VERIFIED")
    assert "of cost 3 the capacity 0, not 9" in message(costs=[1, 3, 7, 2.5])
    assert "unmet is forbidden, not 50" in message(costs=COSTS, unmet=50)
    assert "the amount 4, not 3" in message(costs=COSTS, demands={("a", "b"): 3})
    assert "is undirected" in message(costs=COSTS, directed=True)
    assert "speaks of a least cost" in message()
    assert "has the node 'q'" in message(zx.Network.from_edges([*EDGES, ("a", "q", 1)]), costs=1)


def test_a_headroom_answers_the_question_of_cost_only_if_the_demands_do_not_fit():
    network = zx.Network.from_edges(EDGES)
    for amount, unmet, is_valid in [(4, None, False), (13, None, True), (13, 5, False)]:
        question = {"network": network, "demands": {("a", "b"): amount}}
        verdict = zx.verify(zx.route(**question).certificate, **question, costs=1, unmet=unmet)
        assert verdict.is_valid == is_valid


def networks_of_every_listing(rng, tmp_path):
    """Each with parallel and opposite records, all of the same toll."""
    rows = [(*rng.choices(range(4), k=2), rng.choice((0, 1, 2.5, math.inf))) for _ in range(9)]
    rows += [(0, 1, 1), (2, 3, 1)]
    attributed = [(u, v, {"capacity": c, "toll": 3}) for u, v, c in rows]
    mixed = "".join(f"{u},{v},{c},3,{rng.random() < 0.5}\n" for u, v, c in rows)
    (tmp_path / "mixed.csv").write_text(f"from,to,capacity,toll,directed\n{mixed}")
    for arcs in (None, "max", "sum"):
        yield zx.Network.from_edges(attributed, arcs=arcs)
        yield zx.Network.from_edges(attributed + [(v, u, d) for u, v, d in attributed], arcs=arcs)
        yield zx.Network.from_networkx(nx.MultiGraph(attributed), arcs=arcs)
        yield zx.Network.from_networkx(nx.MultiDiGraph(attributed), arcs=arcs)
        yield zx.read(tmp_path / "mixed.csv", arcs=arcs)


def test_with_one_cost_the_links_are_those_of_route_before_and_after_a_change(tmp_path):
    rng = random.Random(0)
    for whole in (
        network for _ in range(8) for network in networks_of_every_listing(rng, tmp_path)
    ):
        changed = whole.with_capacities({(0, 1): 7})
        assert (0, 1, 7) in changed.arcs() or whole.given.two_way is not None
        assert whole.is_directed or (0, 1, 7) in [(*sorted(e[:2]), e[2]) for e in changed.edges()]
        for network in (whole, changed):
            for is_directed, expected in [(False, network.edges), (True, network.arcs)]:
                links = costed_links(network, "toll", is_directed).edges
                assert list(network.named(links)) == list(expected())
