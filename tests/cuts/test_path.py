"""Labels on a line, against brute force and through the checker."""

import math
import time
from fractions import Fraction

import numpy as np
import pytest

import zeroext as zx
from tests.cuts.models import (
    NUMBERS,
    assert_proved,
    brute_force,
    instance_of,
    random_edges,
    random_pins,
    solved,
)
from zeroext.base.watch import Watch
from zeroext.cuts import exact, ishikawa, path, reports, rounded, solve_by_cuts
from zeroext.model.labelling import labelling_instance
from zeroext.proofs.labelling import Labelling


def random_model(rng, number, is_convex):
    nodes, count = int(rng.integers(2, 6)), int(rng.integers(2, 6))
    gaps = rng.choice(rng.choice([[1, 1, 1], [1, 2, 3], [0, 1, 5]]), count - 1)
    places = np.r_[0, np.cumsum(gaps)]
    if is_convex:
        slopes = np.sort(rng.integers(-9, 10, (nodes, count - 1)), axis=1)
        rises = slopes * gaps + np.sort(rng.integers(0, 2, slopes.shape), axis=1)
        whole = np.cumsum(np.c_[rng.integers(-9, 9, nodes), rises], axis=1)
    else:
        whole = rng.integers(-12, 13, (nodes, count))
    costs = np.array([[number(rng, cost) for cost in row] for row in whole], object)
    for row in costs[: rng.choice([0, nodes])]:
        low, high = np.sort(rng.integers(0, count, 2))
        row[:low] = row[high + 1 :] = math.inf
        if high > low + 1 and not is_convex:
            row[low + 1] = math.inf
    order = rng.permutation(count) if rng.random() < 0.4 else np.arange(count)
    costs, distances = costs[:, order], abs(places[order, None] - places[order])
    if all(isinstance(cost, float) for cost in costs.flat):
        costs = costs.astype(float)
    edges = random_edges(rng, nodes, lambda: number(rng, rng.integers(0, 7)))
    return edges, costs, distances, random_pins(rng, costs)


@pytest.mark.parametrize("is_convex", [True, False])
@pytest.mark.parametrize("numbers", NUMBERS)
def test_small_models_agree_with_brute_force(numbers, is_convex):
    for seed in range(30):
        model = random_model(np.random.default_rng(seed), NUMBERS[numbers], is_convex)
        assert_proved(solved(instance_of(*model)), brute_force(*model))


def test_points_at_any_distances_on_a_line():
    for seed in range(10):
        rng = np.random.default_rng(seed)
        places = np.cumsum([Fraction(str(gap)) for gap in rng.random(4)])
        costs = (rng.random((4, 1)) * 2 - places.astype(float)) ** 2 + seed % 2 * rng.random((4, 4))
        model = random_edges(rng, 4, rng.random), costs, abs(places[:, None] - places), [-1] * 4
        assert_proved(solved(instance_of(*model)), brute_force(*model))


def picture(count, power, side=40, scale=1):
    """Steps under noise, and each label's distance from what is seen."""
    rng = np.random.default_rng(1)
    seen = np.arange(side) * count // side + rng.integers(-count, count + 1, (side, side)) // 2
    costs = np.minimum(abs(seen[..., None] - np.arange(count)), 99 if power else 2) ** (power or 1)
    network = zx.Network.grid((side, side), weights=scale)
    return labelling_instance(network, costs * scale, zx.Metric.path(range(count)))


@pytest.mark.parametrize(("count", "power"), [(2, 1), (13, 1), (9, 0)])
def test_a_picture_in_floats_costs_what_it_does_in_integers(count, power):
    whole, thirds = (solved(picture(count, power, scale=scale)) for scale in (1, 1 / 3))
    assert_proved(whole, whole.value)
    assert_proved(thirds, thirds.value)
    assert thirds.value == pytest.approx(whole.value / 3, rel=1e-12)


@pytest.mark.parametrize("scale", [1, 1 / 3])
def test_convex_costs_need_no_layers(monkeypatch, scale):
    rng = np.random.default_rng(0)
    costs = (rng.integers(0, 300, (30, 30, 1)) - 10 * np.arange(30)) ** 2 * scale
    instance = labelling_instance(zx.Network.grid((30, 30), 700), costs, zx.Metric.path(range(30)))
    halved = solved(instance)
    monkeypatch.setattr(exact, "convex_slopes", lambda _: None)
    monkeypatch.setattr(rounded.RoundedLine, "_convex_slopes", lambda _: None)
    assert_proved(halved, solved(instance).value)
    monkeypatch.setattr(ishikawa, "MOST_EDGES", 10_000)
    assert solved(instance) is None
    monkeypatch.undo()
    monkeypatch.setattr(ishikawa, "MOST_EDGES", 10_000)
    assert solved(instance).is_optimal


def test_floats_that_are_not_tied_need_no_exact_flow(monkeypatch):
    monkeypatch.delattr(path, "solve_exactly")
    rng = np.random.default_rng(0)
    network = zx.Network.grid((60, 60), weights=(rng.random((59, 60)), rng.random((60, 59))))
    costs = rng.normal(size=(60, 60, 4)).astype(np.float32)
    result = solved(labelling_instance(network, costs, zx.Metric.path(range(4))))
    assert_proved(result, result.value)


@pytest.mark.parametrize("scale", [1, 1 / 3])
@pytest.mark.parametrize("power", [0, 1])
def test_a_run_that_is_stopped_gives_proved_bounds(power, scale):
    instance = picture(9, power, scale=scale)
    stopped, optimum = solved(instance, Watch(time.monotonic())), solved(instance).value
    assert stopped.lower_bound <= optimum <= stopped.value
    assert zx.verify(stopped.certificate).lower_bound == stopped.lower_bound


def test_progress_gives_bounds_in_the_users_units(monkeypatch):
    monkeypatch.setattr(reports, "_QUIET_SECONDS", 0)
    monkeypatch.setattr(reports, "_WORK_FOR_REPORT", 0)
    bounds = []
    result = solved(picture(13, 1, scale=0.5), Watch(report=lambda low, _: bounds.append(low)))
    assert len(bounds) == 3
    assert result.value / 2 < bounds[-1] <= result.value


def test_flows_do_not_apply_to_potts_or_a_truncated_path():
    costs = np.arange(8).reshape(2, 4)
    for metric in (None, zx.Metric.path(range(4), truncate=2)):
        assert solved(instance_of([(0, 1, 1)], costs, metric)) is None


@pytest.mark.parametrize("numbers", NUMBERS)
def test_any_earlier_flow_serves_as_a_start(numbers):
    for seed in range(12):
        rng = np.random.default_rng(seed)
        edges, costs, distances, pins = random_model(rng, NUMBERS[numbers], False)
        earlier = solved(instance_of(edges, costs, distances, pins))
        other = rng.choice(list(NUMBERS.values()))
        costs = np.array(
            [[other(rng, n) for n in row] for row in rng.integers(9, size=costs.shape)]
        )
        model = edges, costs, distances, random_pins(rng, costs)
        instance = instance_of(*model)
        solution = solve_by_cuts(instance, Watch(), earlier.start_for(instance))
        assert_proved(Labelling(instance, solution), brute_force(*model))


@pytest.mark.parametrize("scale", [1, 1 / 3])
def test_layers_go_on_from_an_earlier_flow(scale, monkeypatch):
    rng, lacks, cut = np.random.default_rng(0), [], ishikawa.minimum_cut
    question = zx.Network.grid((30, 30), 9), rng.random((30, 30, 9)) * 99 // 1 * scale
    question += (zx.Metric.path(range(9)),)
    earlier = zx.label(*question)

    def measured(graph, residual, excess, *rest):
        before = abs(excess).sum(dtype=float)
        sides = cut(graph, residual, excess, *rest)
        lacks.append(before - abs(excess).sum(dtype=float))
        return sides

    monkeypatch.setattr(ishikawa, "minimum_cut", measured)
    optimum, cuts = zx.label(*question, {40: 8}).value, len(lacks)
    assert_proved(zx.label(*question, {40: 8}, start=earlier), optimum)
    assert lacks[cuts] < lacks[0] / 20
