"""Scaling around the fast engine. The checker's duality proves each optimum."""

import random

import numpy as np
import pytest

import zeroext as zx
from tests.benchmarks.families import FAMILIES
from tests.oracles import assert_certified, eulerian_edges, k2r, network_of
from zeroext.k2r import engine, scaling


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("bits", [56, 64, 100, 400])
def test_long_capacities_are_solved_in_the_kernels(family, bits):
    rng = random.Random(bits)
    tails, heads, _ = FAMILIES[family](200, 3, bits)
    capacities = [rng.getrandbits(rng.choice([bits, bits, 5])) for _ in tails]
    result = zx.solve(zx.Network.from_arrays(tails, heads, capacities), k2r(3))
    assert (result.is_optimal, result.method) == (True, "fast")
    assert_certified(result)


@pytest.mark.parametrize("seed", range(10))
def test_one_bit_a_round_needs_at_most_six_augmentations_an_edge(seed, monkeypatch):
    """The polynomial bound. A first run is sent over its budget, and no bulk step helps."""
    run, finish, counts, augmentations = engine.Engine.run, engine.Engine.finish, [], []

    def counted_run(self):
        if not counts:
            self.budget = -1
        counts.append(0)
        answer = run(self)
        counts[-1] = augmentations.pop() / max(1, len(self.problem.tails))
        return answer

    def counted_finish(self):
        augmentations.append(self.search.count("augmentations"))
        return finish(self)

    monkeypatch.setattr(engine.Engine, "run", counted_run)
    monkeypatch.setattr(engine.Engine, "finish", counted_finish)
    monkeypatch.setattr(engine.Engine, "move_bulk", lambda self: 0)
    monkeypatch.setattr(engine, "SLICE_WORK", 10)
    edges = eulerian_edges(random.Random(seed), 5, 12, 20, heaviest=10**6)
    result = zx.solve(network_of(edges, range(5)), k2r(3), method="fast")
    assert len(counts) >= 20
    assert 0 < max(counts) <= 6
    assert result.multiflow.denominator == 1
    assert_certified(result)


def test_time_running_out_between_rounds_leaves_a_close_bound(monkeypatch):
    complete, rounds = scaling.complete, []

    def interrupt_after_two(problem, start, watch, has_budget):
        rounds.append(complete(problem, start, watch, has_budget))
        if len(rounds) == 2:
            watch.interrupted.set()
        return rounds[-1]

    monkeypatch.setattr(scaling, "complete", interrupt_after_two)
    rng = random.Random(0)
    tails, heads, _ = FAMILIES["noise"](100, 3, 0)
    network = zx.Network.from_arrays(tails, heads, [rng.getrandbits(300) for _ in tails])
    result = zx.solve(network, k2r(3))
    assert 0 < (result.value - result.lower_bound) * 10**15 < result.value
    assert_certified(result)


@pytest.mark.parametrize("family", FAMILIES)
def test_ties_that_only_the_lowest_bits_break_give_the_partition_of_short_numbers(family):
    """A small weight beside a large one decides the same ties, at 2⁻²⁰ or at 2⁻²⁰⁰ of it."""
    for seed in range(5):
        tails, heads, _ = FAMILIES[family](150, 4, seed)
        high, low = np.random.default_rng(seed).integers(0, 3, (2, len(tails))).astype(object)
        short, long = (
            zx.solve(
                zx.Network.from_arrays(tails, heads, (high << bits) + low), k2r(4), method="fast"
            )
            for bits in (20, 200)
        )
        assert long.is_optimal
        assert long.assignment == short.assignment
