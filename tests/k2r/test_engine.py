"""Each part of the fast engine alone reaches an optimum that the checker accepts."""

import time

import numpy as np
import pytest

import zeroext as zx
from tests import oracles
from tests.benchmarks.families import FAMILIES
from tests.k2r.networks import assert_optimal, random_network
from tests.oracles import k2r, network_of
from zeroext.base.watch import Watch
from zeroext.k2r import engine, reductions
from zeroext.k2r.flows import arcflows
from zeroext.k2r.tokens import flowtable, search
from zeroext.model.instance import Instance
from zeroext.model.problem import EdgeFlows, Problem
from zeroext.proofs.multiflow import Multiflow


@pytest.fixture
def tokens_only(monkeypatch):
    monkeypatch.setattr(engine.Engine, "move_bulk", lambda self: 0)
    monkeypatch.setattr(reductions, "WORTH_CONTRACTING", 1)


@pytest.fixture
def handed_over(monkeypatch):
    """The routes that went to the paper's section 3."""
    routes, original = [], search.augment_by_the_paper

    def spy(*arguments):
        routes.append(arguments[-1])
        return original(*arguments)

    monkeypatch.setattr(search, "augment_by_the_paper", spy)
    return routes


@pytest.mark.usefixtures("tokens_only")
def test_the_token_search_alone_is_complete():
    for seed in range(400):
        assert_optimal(*random_network(seed))


@pytest.mark.usefixtures("tokens_only")
def test_the_guarantee_advances_on_every_route(monkeypatch, handed_over):
    """With no replay allowed, section 3 makes every augmentation, or SolverError is raised."""
    monkeypatch.setattr(search, "TANGLES_TRIED", 0)
    for seed in range(120):
        assert_optimal(*random_network(seed))
    assert len(handed_over) > 1000
    assert max(handed_over) >= 8


@oracles.needs_shared
@pytest.mark.usefixtures("tokens_only")
def test_true_tangles_are_resolved_by_section_3(monkeypatch, handed_over):
    monkeypatch.setattr(search, "TANGLES_TRIED", 1)
    for case in oracles.tangled_cases():
        terminals = case["instance"]["terminals"]
        network = network_of(case["instance"]["edges"], terminals)
        assert assert_optimal(network, k2r(len(terminals) - 2)).value == case["optimum"]
    assert handed_over


@pytest.mark.parametrize("family", FAMILIES)
def test_the_tokens_alone_find_the_same_partition(family, monkeypatch):
    network = zx.Network.from_arrays(*FAMILIES[family](500, 4, 2))
    expected = assert_optimal(network, k2r(4)).assignment
    monkeypatch.setattr(engine.Engine, "move_bulk", lambda self: 0)
    assert assert_optimal(network, k2r(4)).assignment == expected


@pytest.mark.usefixtures("tokens_only")
@pytest.mark.parametrize("family", FAMILIES)
def test_replanting_after_every_spell_ends_and_changes_no_answer(family, monkeypatch):
    network, replanted = zx.Network.from_arrays(*FAMILIES[family](1500, 3, 2)), []
    expected, replant = assert_optimal(network, k2r(3)).assignment, engine.Engine.replant
    monkeypatch.setattr(engine, "LIFETIME", 1e-3)
    monkeypatch.setattr(engine.Engine, "replant", lambda self: replanted.append(replant(self)))
    assert assert_optimal(network, k2r(3)).assignment == expected
    assert len(replanted) > 2


@pytest.mark.usefixtures("tokens_only")
@pytest.mark.parametrize("family", FAMILIES)
def test_clashes_that_tangle_over_single_units_need_no_section_3(family, handed_over):
    for seed in range(10):
        tails, heads, _ = FAMILIES[family](400, 4, seed)
        assert_optimal(zx.Network.from_arrays(tails, heads, np.full_like(tails, 2)), k2r(4))
    assert not handed_over


@pytest.mark.parametrize("family", FAMILIES)
def test_two_flow_steps_never_lose_and_keep_count(family):
    instance = Instance.of(zx.Network.from_arrays(*FAMILIES[family](400, 7, 3)), k2r(7))
    problem, _ = instance.problem()
    values = []
    watch = Watch(report=lambda value, _: values.append(value))
    run = engine.Engine(problem, EdgeFlows.joined([]), watch, budget=0)
    for _ in range(6):
        run.move_bulk()
    flows = arcflows.as_edge_flows(np.concatenate(run.parts)).in_origins(problem)
    assert values == sorted(values)
    assert values[-1] == Multiflow(instance, flows, instance.metric).value
    assert values[-1] > 0.95 * zx.solve(instance.network, instance.metric).value


def stalled_engine(watch):
    """On this cube the plain rounds stall at about 99% of the optimum."""
    instance = Instance.of(zx.Network.from_arrays(*FAMILIES["cube"](2000, 3, 9)), k2r(3))
    problem, _ = instance.problem()
    run = engine.Engine(problem, EdgeFlows.joined([]), watch, budget=0)
    for _ in range(4):
        run.move_bulk()

    def value():
        flows = arcflows.as_edge_flows(np.concatenate(run.parts)).in_origins(problem)
        return Multiflow(instance, flows, instance.metric).value

    return run, value, zx.solve(instance.network, instance.metric).value


def test_a_shake_closes_most_of_a_gap_that_plain_rounds_leave():
    reported = []
    run, value, optimum = stalled_engine(Watch(report=lambda low, _: reported.append(low)))
    gap = optimum - value()
    run.shake()
    assert 0 <= optimum - value() < gap / 3
    assert reported == sorted(reported)
    assert reported[-1] == value()


def test_a_shake_that_is_interrupted_loses_nothing(monkeypatch):
    run, value, _ = stalled_engine(Watch())
    before, step = value(), engine.two_flow_step

    def interrupted(*arguments):
        effort = step(*arguments)
        run.watch.interrupted.set()
        return effort

    monkeypatch.setattr(engine, "two_flow_step", interrupted)
    run.shake()
    assert value() == before


@pytest.mark.usefixtures("tokens_only")
def test_a_stray_circulation_does_not_break_a_tie():
    """A full triangle of s1–t flow touches no terminal, so its nodes belong to s2."""
    three = np.arange(3)
    triangle = Problem(3, 6, 3 + three, 3 + (three + 1) % 3, np.full(3, 2), three)
    circulation = EdgeFlows(np.full(3, 0), np.full(3, 2), three, np.full(3, 2))
    labels, flows = engine.complete(triangle, circulation, Watch())
    assert (labels[3:].tolist(), len(flows.edges)) == ([1, 1, 1], 0)


@pytest.mark.parametrize("bulk", [True, False])
def test_there_is_room_when_many_pairs_share_a_long_path(bulk, monkeypatch):
    """Eighty t's can only pair with the t at the far end of a corridor, one entry each an edge."""
    sizes, enlarged = [], flowtable.enlarged
    monkeypatch.setattr(flowtable, "enlarged", lambda old: sizes.append(1) or enlarged(old))
    monkeypatch.setattr(reductions, "WORTH_CONTRACTING", 1)
    if not bulk:
        monkeypatch.setattr(engine.Engine, "move_bulk", lambda self: 0)
        monkeypatch.setattr(engine, "LIFETIME", 1e9)  # a new forest gets a new table
    corridor = [(x, x + 1, 160) for x in range(100, 400)]
    doors = [(t, 100, 2) for t in range(3, 83)] + [(2, 400, 160)]
    assert assert_optimal(network_of(corridor + doors, range(83)), k2r(81)).value == 320
    assert sizes or bulk


def test_a_spell_ends_though_less_than_a_unit_of_work_is_left():
    """Rounded down, that would ask the search for no work, again and again."""
    problem = Problem(3, 4, np.arange(3), np.full(3, 3), np.full(3, 2), np.arange(3))
    run = engine.Engine(problem, EdgeFlows.joined([]), Watch(time.monotonic() + 60), 100)
    run.advance(0.5)
    assert run.searching().count("work") > 0


@pytest.mark.parametrize("family", FAMILIES)
def test_a_search_that_runs_out_of_room_starts_again_with_more(family, monkeypatch):
    network, rooms, bounds = zx.Network.from_arrays(*FAMILIES[family](900, 5, 4)), [], []
    expected, original = assert_optimal(network, k2r(5)).assignment, engine.TokenSearch
    for name, value in {"SHORT_WALK": 1, "EDGES_A_WALK": 10**9, "LONGEST_PATH": 0}.items():
        monkeypatch.setattr(engine, name, value)
    monkeypatch.setattr(engine, "MORE_ROOM", 2)
    monkeypatch.setattr(engine, "TokenSearch", lambda *a: rooms.append(a[-1]) or original(*a))
    problem, image = Instance.of(network, k2r(5)).problem()
    watch = Watch(report=lambda value, _: bounds.append(value))
    labels, _ = engine.complete(problem, EdgeFlows.joined([]), watch)
    assert labels[image].tolist() == [expected[node] for node in network.nodes]
    assert len(set(rooms)) > 2
    assert bounds == sorted(bounds)
