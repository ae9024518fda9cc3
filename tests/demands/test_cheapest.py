"""The cheapest routing, against an edge programme in floats and against z3."""

import itertools
import math
import pickle
import random
from collections import Counter
from dataclasses import replace
from fractions import Fraction

import networkx as nx
import pytest

import zeroext as zx
from tests.benchmarks.cheapest import OPTIMA, public_instance
from tests.demands.judges import ring_with_chords, z3_least_cost
from tests.demands.programmes import lp_least_cost
from tests.oracles import SHARED, Countdown, needs_shared
from zeroext.base.watch import Watch
from zeroext.demands.cheapest.plan import plan_for
from zeroext.demands.cheapest.question import CostQuestion
from zeroext.demands.question import Question


def network_of(edges):
    return zx.Network.from_edges(edges, arcs="sum")


def random_case(rng, count, pairs, capacity=None, cost=None):
    """Loops, parallel links, and capacities and costs of 0 too."""
    edges = ring_with_chords(rng, count, 2 * count, capacity or (lambda: rng.randint(0, 12)))
    costs = [cost() if cost else rng.randint(0, 9) for _ in edges]
    ends = rng.sample(list(itertools.combinations(range(count), 2)), pairs)
    return edges, costs, {pair[:: rng.choice((1, -1))]: rng.randint(1, 5) for pair in ends}


def assert_sound(plan, **question):
    """The checker confirms the very answer, and the paths and the links tell the same story."""
    verdict = zx.verify(plan.certificate, network=plan.network, **question)
    assert verdict.is_valid, verdict.message
    if not plan.is_feasible:
        assert plan.paths() == []
        assert plan.status == "undecided" or plan.bottleneck.capacity < plan.bottleneck.demand
        return
    assert (verdict.lower_bound, verdict.value) == (plan.lower_bound, plan.value)
    delivered = Counter()
    for nodes, weight in plan.paths():
        assert weight > 0
        assert len(set(nodes)) == len(nodes)
        delivered[nodes[0], nodes[-1]] += weight
    assert question.get("pins") or delivered == Counter(plan.delivered)
    short = sum(plan.unmet.values())
    assert plan.throughput + short == sum(plan.demands.values())
    paid = sum(link.load * link.cost for link in plan.links)
    assert paid + short * Fraction(question.get("unmet") or 0) == plan.value
    assert all(link.load <= link.capacity for link in plan.links)
    assert not plan.is_optimal or all(x.load == x.capacity for x in plan.links if x.price)


def solved(network, **question):
    plan = zx.min_cost_routing(network, **question)
    assert_sound(plan, **question)
    return plan


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("unmet", [None, 14])
def test_the_least_cost_is_that_of_the_edge_programme(directed, unmet):
    rng, statuses = random.Random(1), Counter()
    for _ in range(30):
        edges, costs, demands = random_case(rng, rng.randint(5, 12), rng.randint(1, 9))
        demands = {pair: d * (1 if directed else 2) for pair, d in demands.items()}
        question = {"demands": demands, "costs": costs, "unmet": unmet, "directed": directed}
        plan = solved(network_of(edges), **question)
        expected = lp_least_cost(edges, costs, demands, unmet, directed=directed)
        assert float(plan.value) == pytest.approx(expected)
        statuses[plan.status, any(link.price for link in plan.links if link.capacity)] += 1
    assert statuses["optimal", True] >= 5
    assert (statuses["infeasible", False] > 0) == (unmet is None)


@pytest.mark.parametrize("directed", [False, True])
def test_z3_confirms_the_exact_cost_with_numbers_of_every_size(directed):
    pytest.importorskip("z3")
    rng = random.Random(2)
    for spread in (0, 0, 0, 3, 3, 3, 12, 12, 25, 25):

        def number(spread=spread):
            return Fraction(rng.randint(1, 30), rng.choice((1, 3, 10))) * 10 ** rng.randint(
                0, spread
            )

        edges, costs, demands = random_case(rng, 5, 4, number, number)
        demands = {pair: min(number(), number()) / 2 for pair in demands}
        for unmet in (None, 3 * number()):
            question = {"demands": demands, "costs": costs, "unmet": unmet, "directed": directed}
            plan = solved(network_of(edges), **question)
            expected = z3_least_cost(edges, costs, demands, unmet, directed)
            assert plan.value == plan.lower_bound == (math.inf if expected is None else expected)


def test_zones_groups_and_infinite_links_agree_with_the_edge_programme():
    rng = random.Random(3)
    for _ in range(25):
        edges, costs, demands = random_case(rng, 9, 5, lambda: rng.choice((2, 3, 5, 8, math.inf)))
        demands = {(a, b): d for (a, b), d in demands.items() if max(a, b) < 7} or {(0, 1): 4}
        pins, zones, unmet = {7: 0, 8: 3}, (0, 4), rng.choice((None, 20))
        question = {"demands": demands, "costs": costs, "pins": pins, "unmet": unmet}
        plan = solved(replace(network_of(edges), zones=zones), directed=True, **question)
        expected = lp_least_cost(
            edges, costs, demands, unmet, pins=pins, zones=zones, directed=True
        )
        assert float(plan.value) == pytest.approx(expected)


def test_a_price_lies_between_what_a_unit_more_saves_and_what_a_unit_less_costs():
    rng, priced = random.Random(4), 0
    for _ in range(6):
        graph = nx.gnm_random_graph(7, 13, seed=rng.randrange(100))
        edges = [(x, y, rng.randint(0, 6)) for x, y in graph.edges]
        costs, network = [rng.randint(1, 9) for _ in edges], network_of(edges)
        demands = {pair: rng.randint(2, 6) for pair in rng.sample(list(graph.edges), 5)}
        plan = zx.min_cost_routing(network, demands, costs, unmet=25)
        for x, y, capacity in edges:
            price, priced = plan.prices[x, y], priced + (plan.prices[x, y] > 0)
            for step in (1, -1)[: 1 + (capacity > 0)]:
                changed = network.with_capacities({(x, y): capacity + step})
                assert (
                    zx.min_cost_routing(changed, demands, costs, unmet=25).value
                    >= plan.value - step * price
                )
    assert priced > 10


def test_a_price_may_be_far_above_every_cost():
    """Each unit less on the first link pushes a unit onto 300 links."""
    edges = [("a", "b", 1), *((x, y, 9) for x, y in itertools.pairwise(["a", *range(299), "b"]))]
    plan = solved(zx.Network.from_edges(edges), demands={("a", "b"): 2}, costs=1)
    assert (plan.value, plan.prices["a", "b"]) == (301, 299)


def test_parallel_links_of_different_costs_stay_apart():
    graph = nx.MultiGraph()
    for capacity, toll in [(1, 1), (2, 1), (5, 4)]:
        graph.add_edge("a", "b", capacity=capacity, toll=toll)
    plan = solved(zx.Network.from_networkx(graph), demands={("b", "a"): 4}, costs="toll")
    assert [link[1:] for link in plan.links] == [(3, 1, 3, 3), (5, 4, 1, 0)]
    assert (plan.value, plan.loads, plan.prices) == (7, {("a", "b"): 4}, {("a", "b"): 3})
    assert [edge["load"] for edge in plan.to_networkx()["a"]["b"].values()] == [3, 1]


def test_demands_that_do_not_fit_get_the_bottleneck_and_the_share_that_does():
    network, demands = zx.Network.from_edges([("a", "x", 3), ("x", "b", 9)]), {("a", "b"): 4}
    plan = solved(network, demands=demands, costs=2)
    assert (plan.status, plan.is_optimal, plan.value) == ("infeasible", False, math.inf)
    assert [link.ends for link in plan.bottleneck.links] == [("a", "x")]
    assert plan.paths(partial=True) == [(("a", "x", "b"), 3)]
    assert repr(plan) == "<RoutingPlan: infeasible, headroom 0.75>"
    assert solved(network, demands=demands, costs=0, unmet=1).throughput == 3


def test_a_demand_with_no_path_is_unmet_or_else_infeasible():
    network, demands = zx.Network.from_edges([(0, 1, 3), (2, 3, 3)]), {(0, 1): 2, (0, 3): 1}
    assert solved(network, demands=demands, costs=1).status == "infeasible"
    plan = solved(network, demands=demands, costs=1, unmet=10)
    assert (plan.value, plan.unmet) == (12, {(0, 3): 1})
    assert solved(network, demands={(0, 1): 0}, costs=1).value == 0


@pytest.mark.parametrize("unmet", [None, 40])
def test_a_run_that_is_stopped_at_any_point_proves_what_it_claims(unmet):
    rng = random.Random(5)
    edges, costs, demands = random_case(rng, 14, 30, lambda: rng.randint(12, 30))
    network, question = network_of(edges), {"demands": demands, "costs": costs, "unmet": unmet}
    best, statuses = solved(network, **question), set()
    asked = CostQuestion.on(Question.of(network, demands, None, None), costs, unmet)
    for polls in [*range(0, 40, 3), *range(40, 400, 25)]:
        plan = plan_for(asked, Watch(interrupted=Countdown(polls)))
        assert_sound(plan, **question)
        assert plan.lower_bound <= best.value <= plan.value
        statuses.add(plan.status)
    assert statuses >= {"bounded", "optimal"}


def test_the_gap_holds_and_progress_hears_the_bounds():
    rng, heard = random.Random(6), []
    edges, costs, demands = random_case(rng, 40, 150, lambda: rng.randint(20, 60))
    question = {"demands": demands, "costs": costs, "unmet": 60}
    plan = zx.min_cost_routing(
        network_of(edges), **question, gap=0.1, progress=lambda *row: heard.append(row)
    )
    assert_sound(plan, **question)
    assert plan.stop_reason == "gap"
    assert plan.value - plan.lower_bound <= plan.value / 10
    best = zx.min_cost_routing(network_of(edges), **question).value
    assert all(bound <= best * 1.000001 and value >= best * 0.999999 for _, value, bound in heard)
    assert heard[-1][1:] == (plan.value, plan.lower_bound)


def test_a_plan_can_be_pickled():
    network = zx.Network.from_edges([("a", "b", 3), ("a", "x", 9), ("x", "b", 9)])
    plan = pickle.loads(pickle.dumps(zx.min_cost_routing(network, {("a", "b"): 4})))
    assert_sound(plan, demands={("a", "b"): 4}, costs=1)


@needs_shared
@pytest.mark.parametrize("name", ["planar30", "grid7"])
def test_public_instances_have_their_published_optima(name):
    plan = public_instance(name).solve()
    assert zx.verify(plan.certificate).lower_bound == plan.value
    assert float(plan.value) == pytest.approx(OPTIMA[name], abs=1e-3)


@needs_shared
def test_the_answer_does_not_depend_on_the_threads():
    instance = public_instance("planar300")
    one, many = (instance.solve(threads=count).certificate.to_bytes() for count in (1, 8))
    assert one == many


@needs_shared
def test_the_greatest_throughput_of_germany50():
    network = zx.read(SHARED / "data/sndlib/germany50.txt", capacity="module")
    assert solved(network, costs=0, unmet=1).throughput == Fraction("1425.75")
