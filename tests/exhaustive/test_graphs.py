"""The models of frames on graphs whose answers are known, and wrong witnesses that they refuse."""

import networkx as nx
import pytest

import zeroext as zx
from zeroext.exhaustive import graphs
from zeroext.exhaustive.models.frames import GraphModel
from zeroext.exhaustive.sweep import FaultError
from zeroext.exhaustive.witnesses import check_classification

K23, K33 = nx.complete_bipartite_graph(2, 3), nx.complete_bipartite_graph(3, 3)
CUBE = nx.convert_node_labels_to_integers(nx.hypercube_graph(3))
# Two K_{2,3} with an edge in common, and with only a node in common.
CROWDED = nx.Graph([*K23.edges, *((s, t) for s in (0, 5) for t in (2, 6, 7))])
ROOMY = nx.Graph([*K23.edges, *((s, t) for s in (0, 5) for t in (6, 7, 8))])


def checked(graph):
    code = nx.to_graph6_bytes(graph, header=False).decode().strip()
    return graphs.graph_sweep([code], "").check(code)


@pytest.mark.parametrize(("p", "r"), [(1, 4), (2, 2), (2, 5), (3, 3), (3, 4)])
def test_a_complete_bipartite_graph_is_orientable_just_if_a_side_is_small(p, r):
    assert GraphModel(nx.complete_bipartite_graph(p, r)).is_orientable == (p <= 2)


@pytest.mark.parametrize(
    ("graph", "expected"),
    [*((nx.cycle_graph(k), k >= 6) for k in range(4, 10)), (CUBE, True), (K33, False)],
)
def test_long_isometric_circuits_are_found(graph, expected):
    assert GraphModel(graph).has_long_isometric_circuit == expected


@pytest.mark.parametrize(
    ("graph", "sides", "is_crowded"),
    [
        (K23, [(2, 3)], False),
        (ROOMY, [(2, 3), (2, 3)], False),
        (CROWDED, [None], True),
        (nx.ladder_graph(3), [(1, 1)] * 3, False),
    ],
)
def test_orbits_sparsity_and_the_remark(graph, sides, is_crowded):
    model = GraphModel(graph)
    assert [contraction.sides for contraction in model.orbits.values()] == sides
    assert (model.is_frame, model.is_sparse_frame) == (True, not is_crowded)
    assert any(map(model.has_two_maximal_k2r, model.orbits)) == is_crowded
    outcome = checked(graph)
    assert "remark" in outcome.counted
    assert not outcome.findings


@pytest.mark.parametrize(
    "graph", [nx.cycle_graph(6), K33, CUBE], ids=["not modular", "not orientable", "median"]
)
def test_each_kind_of_graph_that_is_no_frame_gets_a_network_with_a_gap(graph):
    outcome = checked(graph)
    assert "tau_star_below_tau" in outcome.counted
    assert [finding.kind for finding in outcome.findings] == ["exhibit"]


def test_a_false_remark_would_be_reported(monkeypatch):
    monkeypatch.setattr(GraphModel, "has_two_maximal_k2r", lambda *_: False)
    assert "the frame is not sparse, but no orbit" in checked(CROWDED).findings[0].reason


def test_a_network_with_no_gap_is_no_exhibit(monkeypatch):
    monkeypatch.setattr(graphs, "_network_with_a_gap", lambda *_: (1, [(0, 6, 1)]))
    outcome = checked(K33)
    assert [finding.kind for finding in outcome.findings] == ["counterexample"]
    assert "tau_star_below_tau" not in outcome.counted


class Altered:
    def __init__(self, kind, name, change):
        self._kind = kind
        setattr(self, name, change(getattr(kind, name)))

    def __getattr__(self, name):
        return getattr(self._kind, name)


def first_orbit(**fields):
    return lambda orbits: (orbits[0]._replace(**fields), *orbits[1:])


@pytest.mark.parametrize(
    ("graph", "name", "change"),
    [
        (nx.cycle_graph(5), "odd_circuit", lambda circuit: circuit[:3]),
        (nx.complete_graph(4), "odd_circuit", lambda _: (0, 1, 2, 3)),
        (K23, "odd_circuit", lambda _: (0, 2, 1)),
        (nx.cycle_graph(6), "triple_without_median", lambda _: (0, 1, 2)),
        (nx.cycle_graph(6), "isometric_circuit", lambda _: None),
        (CUBE, "isometric_circuit", lambda _: (0, 1, 3, 2, 6, 4)),
        (CUBE, "isometric_circuit", lambda _: (0, 1, 3, 2)),
        (K23, "triple_with_two_medians", lambda witness: (witness[0], (0, 0))),
        (K23, "triple_with_two_medians", lambda witness: ((0, 2, 3), witness[1])),
        (K23, "orientation", lambda arcs: (arcs[0][::-1], *arcs[1:])),
        (nx.path_graph(3), "orientation", lambda arcs: arcs[1:]),
        (K33, "reversing_chain", lambda chain: chain[1:]),
        (K33, "reversing_chain", lambda chain: chain * 2),
        (K33, "reversing_chain", lambda _: ((0, 3, 0, 3),)),
        (K23, "support", lambda edges: edges[1:]),
        (CUBE, "orbits", lambda orbits: orbits[1:]),
        (CUBE, "orbits", lambda orbits: orbits * 2),
        (K23, "orbits", first_orbit(shape="K_2")),
        (K23, "orbits", first_orbit(length=2)),
        (K23, "orbits", first_orbit(graph=((0, 1),))),
        (CUBE, "orbits", first_orbit(parts=((0,), tuple(range(1, 8))))),
        (CROWDED, "is_sparse_frame", lambda _: True),
        (CUBE, "is_minimizable", lambda _: True),
    ],
)
def test_a_wrong_answer_or_witness_is_refused(graph, name, change):
    kind, model = zx.classify(graph), GraphModel(graph)
    check_classification(kind, model)
    with pytest.raises(FaultError):
        check_classification(Altered(kind, name, change), model)
