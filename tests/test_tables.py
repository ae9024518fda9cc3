"""`label` with any pair costs, against brute force, with each certificate checked."""

import math
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest

import zeroext as zx
from tests.tables import INF, exactly, random_case

DIFFERENT = np.where(np.eye(3), INF, 0)
UPWARD = np.array([[0, 1, 2], [10, 0, 1], [20, 10, 0]])


def solved(case, **options):
    """The result, or None where a metric's hard constraints have been refused at once."""
    try:
        return zx.label(**case.arguments(), **options)
    except zx.InputError:
        assert case.optimum() == INF
        return None


@pytest.mark.parametrize("seeds", np.arange(400).reshape(8, -1))
def test_the_answer_is_that_of_brute_force(seeds):
    statuses = set()
    for seed in seeds:
        if (result := solved(case := random_case(seed))) is None:
            continue
        verdict = zx.verify(result.certificate, **case.arguments())
        assert verdict.exit_code == 0, (seed, verdict.message)
        assert result.value == result.lower_bound == case.optimum(), seed
        assert result.status == ("optimal" if result.value < INF else "infeasible")
        statuses.add(result.status)
        if result.is_feasible:
            assert case.cost(result.labels) == result.value == verdict.value
            own = sum(exactly(row[t]) for row, t in zip(case.costs, result.labels, strict=True))
            if result.instance.stated is not None:
                assert own + result.to_networkx().size("cost") == pytest.approx(result.value)
    assert statuses == {"optimal", "infeasible"}


@pytest.mark.parametrize("options", [{"time_limit": 0}, {"gap": 0.5}])
def test_a_run_that_stops_early_claims_only_what_is_true(options):
    for seed in range(400, 480):
        if (result := solved(case := random_case(seed), **options)) is None:
            continue
        assert zx.verify(result.certificate).is_valid, seed
        assert result.lower_bound <= case.optimum() <= result.value
        assert not result.is_feasible or case.cost(result.labels) == result.value
        assert result.status != "undecided" or "time_limit" in options


def test_a_start_never_changes_the_answer():
    for seed in range(500, 560):
        if (earlier := solved(case := random_case(seed))) is None:
            continue
        case = case._replace(costs=case.costs[::-1], pins={})
        if (result := solved(case, start=earlier)) is not None:
            assert result.value == case.optimum(), seed
            assert zx.verify(result.certificate).exit_code == 0


def test_a_clique_of_four_has_no_three_colours():
    calls = []
    result = zx.label(
        nx.complete_graph(4), np.ones((4, 3)), DIFFERENT, progress=lambda *c: calls.append(c)
    )
    assert (result.status, result.value, result.stop_reason) == ("infeasible", math.inf, None)
    assert not result.is_optimal
    assert repr(result).startswith("<Result: infeasible")
    assert zx.verify(result.certificate).exit_code == 0
    assert {value for _, value, _ in calls} == {math.inf}
    for name in ("labels", "assignment", "partition", "cut_edges", "to_networkx", "plot"):
        with pytest.raises(zx.InputError, match="every labelling breaks a hard constraint"):
            getattr(result, name)()


def test_a_search_that_is_stopped_leaves_it_undecided():
    graph = nx.convert_node_labels_to_integers(nx.mycielski_graph(6))
    result = zx.label(graph, np.ones((len(graph), 5)), np.where(np.eye(5), INF, 0), time_limit=0.2)
    assert (result.status, result.value, result.stop_reason) == ("undecided", INF, "time_limit")
    assert zx.verify(result.certificate).exit_code == 3
    with pytest.raises(zx.InputError, match="stopped before"):
        _ = result.labels


def test_results_show_the_user_s_own_edges(tmp_path):
    graph = nx.DiGraph([(0, 1, {"weight": 2}), (1, 0, {"weight": 3}), (1, 2, {"weight": 1})])
    result = zx.label(
        graph, np.zeros((3, 3)), pairs=[UPWARD, 5 * UPWARD, UPWARD], pins={0: 0, 1: 1}
    )
    assert result.cut_edges() == [(0, 1, 2), (1, 0, 3)]
    assert result.to_networkx().edges[1, 0] == {"capacity": 3, "cost": 150}
    result.plot(tmp_path / "graph.svg")
    assert "cost 152" in (tmp_path / "graph.svg").read_text("utf-8")


def test_a_long_value_is_printed_short():
    result = zx.label(zx.Network.grid(2), [[1 / 3, 9], [1e-100, 9]])
    assert result.value == Fraction("0.3333333333333333") + Fraction(1, 10**100)
    assert "value about 0.333333333333," in repr(result)


def test_verify_takes_any_edges_that_pay_the_same_and_no_others():
    edges, costs = [(0, 1, 2), (1, 2, 3), (2, 2, 1)], np.arange(9).reshape(3, 3)
    tables = [UPWARD, UPWARD**2, UPWARD + 4]
    certificate = zx.label(zx.Network.from_edges(edges), costs, pairs=tables).certificate

    def verdict(edges, **pair_costs):
        network = zx.Network.from_edges(edges, arcs="sum")
        return zx.verify(certificate, network=network, costs=costs, **pair_costs)

    assert verdict(edges[::-1], pairs=tables[::-1])
    assert verdict([(1, 0, 2), *edges[1:]], pairs=[UPWARD.T, *tables[1:]])
    split = [(0, 1, 1), (1, 0, 0.5), *edges[1:], (0, 2, 0)]
    assert verdict(split, pairs=[UPWARD, 2 * UPWARD.T, *tables[1:], DIFFERENT])
    turned = verdict([(1, 0, 2), *edges[1:]], pairs=tables)
    assert "between 0 and 1, the labels 0 and 1 cost 2, not 20" in turned.message
    assert "between 2 and 2" in verdict(edges[:2], pairs=tables[:2]).message
    assert "cost 0, not inf" in verdict([*edges, (0, 2, 1)], pairs=[*tables, DIFFERENT]).message
    assert not verdict([(0, 1, 2), (1, 2, INF), (2, 2, 1)], pairs=tables)
    assert not verdict(edges, metric=UPWARD)
    assert not verdict(edges)


def test_verify_notices_any_one_change():
    for seed in range(600, 660):
        rng, case = np.random.default_rng(seed), random_case(seed)
        edge = int(rng.integers(len(case.edges)))
        tail, head, weight = case.edges[edge]
        if tail == head or weight in (0, INF) or (result := solved(case)) is None:
            continue
        tables, (s, t) = case.tables.astype(object), rng.integers(case.costs.shape[1], size=2)
        others = [e for e, (x, y, _) in enumerate(case.edges) if {x, y} == {tail, head}]
        if len(others) == 1:
            tables[edge, s, t] = 1 if tables[edge, s, t] != 1 else 2
            changed = case._replace(tables=tables, is_shared=False)
            assert not zx.verify(result.certificate, **changed.arguments()), seed


def test_the_least_int32_is_an_entry_like_any_other():
    pairs = np.int32([np.eye(2), 1 - np.eye(2)]) * np.int32(-(2**31))
    assert zx.label(zx.Network.grid(3), np.zeros((3, 2)), pairs=pairs).value == -(2**32)
    pairs = np.int32([np.eye(3), 1 - np.eye(3)]) * np.int32(-(2**31))
    assert zx.label(zx.Network.grid(3), np.zeros((3, 3)), pairs=pairs).value == -(2**32)
