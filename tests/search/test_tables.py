"""Tables of every structure through the messages, with full rows and with shortlists."""

import math

import numpy as np
import pytest

import zeroext as zx
from tests.search.ladders import KINDS, ladder, least_cost, shared_table
from tests.tables import random_case
from zeroext.base import memory
from zeroext.energy.cones import SparseCones
from zeroext.energy.wholetables import WholeTables
from zeroext.search import listing, solve


@pytest.fixture
def with_shortlists(monkeypatch):
    monkeypatch.setattr(listing, "FEWEST_LABELS", 0)
    monkeypatch.setattr(listing, "_FEWEST_CELLS", 0)
    monkeypatch.setattr(listing, "_MOST_SHARE", 2)
    monkeypatch.setattr(listing, "_NEARLY_ALL", 2)


def assert_proved(result, optimum):
    assert (result.value, result.is_optimal) == (optimum, True)
    assert zx.verify(result.certificate).is_valid


@pytest.mark.parametrize("count", [7, 21, 40])
@pytest.mark.parametrize("kind", KINDS)
def test_a_ladder_has_the_optimum_of_dynamic_programming(kind, count):
    arguments, optimum = ladder(kind, count, 90, seed=count)
    assert_proved(zx.label(**arguments), optimum)


@pytest.mark.parametrize("allowed", [1, 0.2])
@pytest.mark.parametrize("kind", KINDS)
def test_shortlists_lose_nothing(kind, allowed, with_shortlists):
    arguments, optimum = ladder(kind, 48, 60, seed=1, allowed=allowed)
    result = zx.label(**arguments)
    assert_proved(result, optimum)
    (part,) = result._proof.parts
    assert isinstance(part.steps[0].cones, SparseCones)


def test_a_list_grows_until_it_has_a_label_that_only_the_neighbours_want(with_shortlists):
    costs = np.tile(np.arange(60.0), (2, 50, 1))
    costs[:, ::3, :59] = 1000
    table = 100.0 * (1 - np.eye(60))
    tables = np.broadcast_to(table, (2, 50, 60, 60))
    result = zx.label(zx.Network.grid((2, 50)), costs, table)
    assert_proved(result, least_cost(costs, tables, tables))
    assert (result.labels[:, :49] == 59).all()


def test_small_cases_through_the_messages_agree_with_brute_force(monkeypatch):
    monkeypatch.setattr(solve, "SMALL", 0)
    for case in map(random_case, range(150)):
        result = zx.label(**case.arguments())
        assert result.value == case.optimum()
        assert result.status == ("infeasible" if result.value == math.inf else "optimal")
        assert zx.verify(result.certificate).is_valid


@pytest.mark.parametrize("limit", [3, 15])
def test_a_table_that_misses_a_metric_by_rounding_is_solved_as_it_is(limit):
    steps = np.minimum(abs(np.arange(16)[:, None] - np.arange(16)), limit)
    noisy = np.random.default_rng(2).integers(0, 16, (2, 120, 1))
    costs, table = abs(noisy - np.arange(16)) / 4, 0.1 * steps
    result = zx.label(zx.Network.grid((2, 120), 2), costs, table)
    tables = np.broadcast_to(2 * table, (2, 120, 16, 16))
    assert result.is_optimal
    assert zx.verify(result.certificate).is_valid
    assert float(result.value) == pytest.approx(least_cost(costs, tables, tables), abs=1e-9)


@pytest.mark.parametrize("side", [9, 40])
def test_a_spin_glass_gets_a_good_labelling_and_an_honest_gap(side):
    """It is a ferromagnet in disguise on most edges, so its planted state is a yardstick."""
    rng = np.random.default_rng(0)
    spins = rng.choice([-1, 1], (side, side))
    products = spins[1:] * spins[:-1], spins[:, 1:] * spins[:, :-1]
    couplings = [
        p * rng.integers(1, 10, p.shape) * rng.choice([1, 1, -1], p.shape) for p in products
    ]
    pairs = tuple(c[..., None, None] * np.array([[-1, 1], [1, -1]]) for c in couplings)
    planted = -sum(int((c * p).sum()) for c, p in zip(couplings, products, strict=True))
    result = zx.label(
        zx.Network.grid((side, side)), np.zeros((side, side, 2)), pairs=pairs, gap=0.3
    )
    assert result.lower_bound <= result.value < planted
    assert result.value - result.lower_bound <= 0.3 * abs(result.value)
    assert zx.verify(result.certificate).exit_code in (0, 3)


def test_what_cannot_fit_is_refused_with_the_figure(monkeypatch):
    monkeypatch.setattr(memory, "memory_left", lambda: 20_000_000)
    costs = np.random.default_rng(0).integers(9, size=(200, 200, 5))
    with pytest.raises(zx.InputError, match=r"about 0\.04\d* GB of memory.* only 0\.02 GB"):
        zx.label(zx.Network.grid((200, 200)), costs)


@pytest.mark.parametrize("factor", [49, 75, 99, 103])
def test_a_table_whose_divisor_has_no_exact_reciprocal_keeps_its_whole_numbers(factor):
    rng = np.random.default_rng(factor)
    costs = rng.integers(0, 30 * factor, (2, 900, 16))
    table = factor * shared_table("squares", 16, rng).astype(int)
    tables = np.broadcast_to(table, (2, 900, 16, 16))
    result = zx.label(zx.Network.grid((2, 900)), costs, table)
    assert_proved(result, least_cost(costs, tables, tables))
    doubles = WholeTables.of(result.instance.tables, None).doubles * 16
    assert (doubles == (table // factor).ravel()).all()


def test_single_precision_tables_beside_whole_costs_are_not_taken_for_whole():
    rng = np.random.default_rng(0)
    costs = rng.integers(0, 9, (2, 1500, 8))
    tables = (rng.uniform(0.1, 1, (3, 1500, 8, 8)) * (1 - np.eye(8))).astype(np.float32)
    pairs = tables[:1], tables[1:, 1:]
    result = zx.label(zx.Network.grid((2, 1500)), costs, pairs=pairs)
    assert result.is_optimal
    assert zx.verify(result.certificate).is_valid
    assert float(result.value) == pytest.approx(least_cost(costs, *pairs))


@pytest.mark.parametrize("count", [1, 3])
def test_many_nodes_and_no_table_at_all(count):
    costs, network = np.ones((60_000, count)), zx.Network.from_edges([], nodes=range(60_000))
    assert_proved(zx.label(network, costs, pairs=np.zeros((0, count, count))), 60_000)


def test_potts_on_very_many_labels_needs_no_square_table():
    costs = np.random.default_rng(0).random((6, 6, 40_000))
    result = zx.label(zx.Network.grid((6, 6), 1e-5), costs)
    assert result.is_optimal
    assert result.value <= costs.min(axis=2).sum() + 61e-5


def test_an_edge_pays_the_constant_of_a_metric_too():
    network = zx.Network.from_edges([(0, 1, 2), (1, 2, 5)])
    result = zx.label(network, [[0, 99], [0, 99], [99, 0]], [[1, 3], [3, 1]])
    assert sorted(result.to_networkx().edges(data="cost")) == [(0, 1, 2), (1, 2, 15)]
    assert result.cut_edges() == [(1, 2, 5)]
