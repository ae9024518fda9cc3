"""The general method against brute force, a MIP solver and the listed optima."""

import random
import subprocess
import sys
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings

import zeroext as zx
from tests.benchmarks import families
from tests.benchmarks.frames import nearby_trade, pinned_grid
from tests.benchmarks.multiway import load, plain_mip
from tests.oracles import (
    assert_certified,
    brute_force,
    k2r,
    network_of,
    real_cases,
    small_networks,
)
from tests.search.instances import (
    assert_agrees_with_brute_force,
    branch_count,
    of_graph,
    proof_of,
    random_edges,
    random_metric,
    solved,
    triangle,
    truncated_linear,
)
from zeroext.base import memory
from zeroext.model.instance import Instance
from zeroext.search import listing, withpins

UNIFORM = zx.Metric.uniform(range(3))
METRICS = {
    "one terminal": zx.Metric.uniform([0]),
    "all at distance zero": zx.Metric.from_matrix(range(3), [[0] * 3] * 3),
    "K3": of_graph(nx.complete_graph(3)),
    "uniform on five": zx.Metric.uniform(range(5)),
    "C5": of_graph(nx.cycle_graph(5)),
    "K33": of_graph(nx.complete_bipartite_graph(3, 3)),
    "K23": k2r(3),
    "linear up to 2": truncated_linear(7, 2),
    "linear up to 3": truncated_linear(5, 3),
}
ORIENTABLE = {
    "a frame that is not sparse": nx.Graph({0: [5, 6], 1: [4, 5, 6, 7], 2: [4, 5, 7], 3: [5, 6]}),
    "another": nx.Graph({0: [3, 4, 6], 1: [3, 4, 5, 6, 7], 2: [5, 6, 7]}),
    "no frame at all": nx.cartesian_product(nx.complete_bipartite_graph(2, 3), nx.path_graph(2)),
}


@pytest.mark.parametrize("name", METRICS)
def test_named_metrics_agree_with_brute_force(name, any_route):
    rng, metric = random.Random(name), METRICS[name]
    for _ in range(12):
        assert_agrees_with_brute_force(random_edges(rng, len(metric.terminals), 4), metric)


def test_random_metrics_agree_with_brute_force(any_route):
    rng = random.Random(1)
    for _ in range(80):
        count = rng.randint(2, 5)
        assert_agrees_with_brute_force(random_edges(rng, count, 4), random_metric(rng, count))


@settings(max_examples=150)
@given(small_networks(4))
def test_loops_zeros_and_stray_components_agree_with_brute_force(edges):
    assert_agrees_with_brute_force(edges, zx.Metric.uniform(range(4)))


@pytest.mark.parametrize("name", ORIENTABLE)
def test_orientable_modular_metrics_need_no_branching(name):
    metric = of_graph(ORIENTABLE[name])
    kind = zx.classify(metric)
    assert (kind.is_tractable, kind.is_sparse_frame, kind.is_median) == (True, False, False)
    rng, count = random.Random(2), len(metric.terminals)
    for _ in range(10):
        assert (
            branch_count(assert_agrees_with_brute_force(random_edges(rng, count, 3), metric)) == 0
        )
        result = solved(random_edges(rng, count, 9, lambda: rng.randint(1, 2)), metric)
        assert (result.is_optimal, branch_count(result)) == (True, 0)


def test_gaps_in_the_programme_are_closed_by_branching(any_route):
    rng = random.Random(3)
    for _ in range(15):
        edges = triangle(3, 100, 40) + triangle(6, 100, 40)
        edges += [(rng.randint(3, 5), rng.randint(6, 8), rng.randint(1, 5)) for _ in range(3)]
        assert branch_count(assert_agrees_with_brute_force(edges, UNIFORM)) > 0


def test_a_large_component_with_a_small_gap_branches_without_the_simplex(no_regions):
    tree = [(5 + (x - 6) // 4, x, 60) for x in range(6, 406)]
    links = [(t, x, 1) for x in range(6, 406) for t in range(3)]
    result = solved(triangle(3, 100, 40) + tree + links, UNIFORM)
    assert (result.lower_bound, result.is_optimal) == (380 + 2 * 400, True)
    assert branch_count(result) > 0


def test_a_bound_is_rounded_up_to_a_cost_that_can_occur():
    """The programme gives 7.5 times 0.3, and every cost is a multiple of 0.3."""
    result = solved(triangle(outer=Fraction("0.6"), inner=Fraction("0.3")), UNIFORM)
    assert (result.lower_bound, branch_count(result)) == (Fraction("2.4"), 0)


def test_the_trees_of_components_add_up_and_do_not_multiply():
    alone = branch_count(solved(triangle(), UNIFORM))
    together = solved([edge for i in range(40) for edge in triangle(3 + 3 * i)], UNIFORM)
    assert (together.lower_bound, branch_count(together)) == (40 * 19, 40 * alone)


@pytest.mark.parametrize("unit", [10**15, 10**30, 10**400], ids=["1e15", "1e30", "1e400"])
def test_near_ties_among_huge_capacities_are_decided_exactly(unit, any_route):
    rng = random.Random(4)
    for metric in (UNIFORM, METRICS["C5"], METRICS["K33"]):
        for _ in range(4):
            count = len(metric.terminals)
            edges = random_edges(
                rng, count, 3, lambda: unit * rng.randint(1, 2) + rng.randint(0, 2)
            )
            assert_agrees_with_brute_force(edges, metric)
    edges = [(x, y, c + rng.randint(0, 3)) for x, y, c in triangle(3, 2 * unit, unit)]
    assert_agrees_with_brute_force(edges, UNIFORM)


@pytest.mark.parametrize("unit", [10**15, 10**30], ids=["1e15", "1e30"])
def test_near_ties_among_huge_distances_are_decided_exactly(unit, any_route):
    rng = random.Random(5)
    for _ in range(12):
        assert_agrees_with_brute_force(random_edges(rng, 4, 3), random_metric(rng, 4, unit))


def test_refinement_decides_near_ties_that_branching_could_not():
    """There are 5⁶⁴ partitions. The method for K_{2,r} is the independent judge."""
    rng = random.Random(6)
    tails, heads, _ = families.noise(64, 3, seed=1)
    edges = [
        (x, y, 10**25 + rng.randint(0, 9))
        for x, y in zip(tails.tolist(), heads.tolist(), strict=True)
    ]
    result = solved(edges, k2r(3))
    assert (result.is_optimal, branch_count(result)) == (True, 0)
    assert result.value == zx.solve(network_of(edges, range(5)), k2r(3)).value


def test_unrounded_floats_are_proved_optimal_without_the_simplex(no_regions):
    tails, heads, capacities = families.cube(1000, 3, seed=1)
    capacities = capacities * np.random.default_rng(0).random(len(capacities))
    result = zx.multiway_cut(zx.Network.from_arrays(tails, heads, capacities), range(5))
    assert result.is_optimal
    assert_certified(result)


def test_exact_ties_among_long_numbers_are_proved_without_the_simplex(no_regions):
    """One odd capacity makes the unit tiny, and equal ones leave many optima and no margins."""
    tails, heads, _ = families.cube(343, 1, seed=1)
    capacities = [10**30] * len(tails)
    network = zx.Network.from_arrays(np.r_[tails, 3], np.r_[heads, 999], [*capacities, 1])
    result, plain = (
        zx.multiway_cut(each, range(3), time_limit=60)
        for each in (network, zx.Network.from_arrays(tails, heads, capacities))
    )
    assert result.lower_bound == plain.value
    assert_certified(result)


def test_pins_labels_and_decimals_are_proved_on_the_user_s_instance(any_route):
    metric = zx.Metric.from_matrix(
        [*"ABC"], [[0, "1.5", "2.1"], ["1.5", 0, "1.2"], ["2.1", "1.2", 0]]
    )
    pins = {0: "A", 1: "B", 2: "C", "twin": "A"}
    edges = [*triangle(outer=Fraction("0.5"), inner=Fraction("0.2")), (0, "twin", Fraction(1, 7))]
    result = zx.solve(zx.Network.from_edges(edges), metric, pins, method="lp")
    assert_certified(result)
    assert result.lower_bound == brute_force(edges, "ABC", metric.distance, pins)


def test_nodes_out_of_every_terminal_s_reach_go_to_the_first(any_route):
    result = solved([*triangle(), ("x", "y", 3)], UNIFORM)
    assert result.assignment["x"] == result.assignment["y"] == 0


@pytest.mark.parametrize("family", families.FAMILIES)
@pytest.mark.parametrize("name", ["uniform on five", "C5", "linear up to 3"])
def test_larger_networks_agree_with_a_mip_solver(family, name):
    network, metric = zx.Network.from_arrays(*families.FAMILIES[family](220, 3, 1)), METRICS[name]
    result = zx.solve(network, metric)
    assert_certified(result)
    cost, is_proved = plain_mip(Instance.of(network, metric).problem()[0], metric.matrix())
    assert (result.method, result.is_optimal, is_proved) == ("lp", True, True)
    assert result.value == round(cost)


@pytest.mark.parametrize(("graph", "pins", "terminals", "optimum"), real_cases("uniform"))
def test_public_multiway_cuts_are_proved_optimal(graph, pins, terminals, optimum):
    result = zx.multiway_cut(*load(graph, pins, terminals))
    assert (result.value, result.lower_bound) == (optimum, optimum)
    assert_certified(result)


@pytest.mark.parametrize("unit", [1, 10**60], ids=["small", "past 64 bits"])
def test_isolating_cuts_are_exact_and_cost_one_number_an_edge(unit):
    path = [(x, x + 1, 7 * unit + 1) for x in range(3, 2000)]
    path += [(0, 3, 9 * unit), (2000, 1, 4 * unit + 1), (2000, 2, 3 * unit - 1)]
    proof = proof_of(result := solved(path, UNIFORM))
    assert (result.lower_bound, proof["parts"]) == (7 * unit, [])
    assert len(proof["flows"][0]["arcs"]) == 1997


def test_the_same_input_gives_the_same_certificate(any_route):
    edges = [*triangle(3, 100, 40), *triangle(6, 100, 40), (3, 6, 7)]
    assert len({solved(edges, UNIFORM).certificate.to_bytes() for _ in range(3)}) == 1


def test_a_component_that_cannot_fit_is_refused_with_the_figure(monkeypatch):
    monkeypatch.setattr(memory, "memory_left", lambda: 10**6)
    network, _, pins = pinned_grid(nx.path_graph(5), 40_000)
    names = [f"T{t}" for t in range(5)]
    for metric in zx.Metric.path(names, truncate=2), zx.Metric.uniform(names):
        with pytest.raises(zx.InputError, match=r"would need about 0\.0\d+ GB .* only 0\.001 GB"):
            zx.solve(network, metric, pins)


def test_small_instances_do_not_load_numba():
    script = (
        "import sys, zeroext as zx\n"
        f"result = zx.multiway_cut(zx.Network.from_edges({triangle()}), range(3))\n"
        "print(result.lower_bound, 'numba' in sys.modules)"
    )
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert run.stdout == "19 False\n"


def test_many_terminals_under_any_metric_get_shortlists(monkeypatch):
    question = nearby_trade(400, 120, seed=1)
    with monkeypatch.context() as patch:
        patch.setattr(withpins, "suits_messages", lambda _: False)
        swept = zx.solve(*question)
    monkeypatch.setattr(listing, "_FEWEST_CELLS", 0)
    monkeypatch.setattr(withpins.SearchWithPins, "_sweep", None)
    listed = zx.solve(*question)
    assert listed.value == listed.lower_bound == swept.value == swept.lower_bound
    assert zx.verify(listed.certificate).exit_code == 0
    assert 2 * len(listed.certificate.to_bytes()) < len(swept.certificate.to_bytes())
