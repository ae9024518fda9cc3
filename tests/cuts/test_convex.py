"""Tables that are convex in the difference of the labels, against brute force and the checker."""

import math
import runpy
import time
from fractions import Fraction
from itertools import product

import numpy as np
import pytest

import zeroext as zx
from tests.cuts.models import NUMBERS, assert_proved, solved
from tests.oracles import SHARED
from tests.tables import INF, Case
from zeroext.base.watch import Watch
from zeroext.cuts import ishikawa, reports
from zeroext.cuts.convex import descent, solve
from zeroext.model.labelling import labelling_instance


def differences(count):
    return np.arange(count) - np.arange(count)[:, None]


def convex_row(rng, length, least_bend):
    slopes = np.cumsum(rng.integers(least_bend, 4, length)) - rng.integers(0, 2 * length)
    return np.cumsum(slopes)


def as_numbers(rng, number, whole):
    values = np.array([number(rng, n) for n in whole.flat], object).reshape(whole.shape)
    return values.astype(float) if isinstance(values.flat[0], float) else values


def random_case(rng, number, has_convex_costs, has_ends=False, has_bands=False, least_bend=0):
    """With loops, parallel and opposite edges, pins and forbidden labels."""
    nodes, labels, count = (int(rng.integers(*ends)) for ends in ((2, 5), (3, 7), (1, 7)))
    tables = np.array([convex_row(rng, 2 * labels - 1, least_bend) for _ in range(count)])
    tables = tables[:, differences(labels) + labels - 1]
    if has_ends:
        tables += rng.integers(-9, 9, (count, labels, 1)) + rng.integers(-9, 9, (count, 1, labels))
    scale = number(rng, 1)
    tables = tables.astype(float if isinstance(scale, float) else object) * scale
    for table in tables[: count * has_bands]:
        low = rng.integers(1 - labels, 2)
        table[(differences(labels) < low) | (differences(labels) > max(0, low + labels // 2))] = INF
    rows = [convex_row(rng, labels, least_bend) for _ in range(nodes)]
    whole = np.array(rows) if has_convex_costs else rng.integers(-20, 20, (nodes, labels))
    costs, pins = whole.astype(tables.dtype) * scale * 5, {}
    for x in np.flatnonzero(rng.random(nodes) < 0.3).tolist():
        low, high = np.sort(rng.integers(0, labels, 2))
        costs[x, :low] = costs[x, high + 1 :] = INF
        pins |= {x: int(low)} if rng.random() < 0.4 else {}
    weights = as_numbers(rng, number, rng.integers(0, 4, count)).tolist()
    edges = [(*rng.integers(nodes, size=2).tolist(), weight) for weight in weights]
    is_shared = bool(rng.random() < 0.5)
    return Case(edges, costs, tables[[0] * count] if is_shared else tables, pins, is_shared)


def share_solved(seeds, *arguments, **options):
    """Whatever the cuts take, they must get right."""
    count = 0
    for seed in range(seeds):
        case = random_case(np.random.default_rng(seed), *arguments, **options)
        if (result := solved(labelling_instance(**case.arguments()))) is not None:
            assert_proved(result, case.optimum())
            count += 1
    return count / seeds


@pytest.fixture
def any_bends(monkeypatch):
    for name in ("_MOST_BENDS", "_MOST_BENDS_IN_A_BAND"):
        monkeypatch.setattr(solve, name, 99)


@pytest.mark.parametrize("kind", NUMBERS)
def test_convex_costs_need_no_layers(kind, monkeypatch):
    monkeypatch.setattr(ishikawa, "MOST_EDGES", 0)
    # A loop adds a constant, and costs that bend everywhere stay convex when they are rounded.
    assert share_solved(40, NUMBERS[kind], True, least_bend=kind not in ("integers", "huge")) == 1


def test_floats_that_miss_being_convex_are_proved_or_left_alone():
    assert 0 < share_solved(60, NUMBERS["nearly tied"], True) < 1


@pytest.mark.parametrize("has_convex_costs", [True, False])
@pytest.mark.parametrize("has_ends", [True, False])
@pytest.mark.usefixtures("any_bends")
def test_any_costs_and_terms_of_the_ends(has_convex_costs, has_ends):
    for kind in ("integers", "fractions"):
        assert share_solved(30, NUMBERS[kind], has_convex_costs, has_ends) == 1


@pytest.mark.parametrize("has_convex_costs", [True, False])
@pytest.mark.parametrize("has_ends", [True, False])
@pytest.mark.usefixtures("any_bends")
def test_bands(has_convex_costs, has_ends):
    """Some have no labelling, and a small one's stand-in for infinity may be too low to serve."""
    assert share_solved(80, NUMBERS["integers"], has_convex_costs, has_ends, True) > 0.5


@pytest.mark.parametrize("kind", ["huge", "floats", "far apart"])
@pytest.mark.usefixtures("any_bends")
def test_long_numbers_in_every_form_are_proved_or_left_alone(kind):
    shares = [share_solved(8, NUMBERS[kind], *form) for form in product([True, False], repeat=3)]
    assert max(shares) > 0


def test_floats_that_miss_being_convex_are_within_any_gap():
    network, costs, table = picture(scale=1.0)
    instance = labelling_instance(network, costs**0.5 * 3.3 + 0.1, table)
    assert solved(instance) is None
    result = solved(instance, Watch(gap=Fraction(1, 10**12)))
    assert zx.verify(result.certificate).lower_bound == pytest.approx(result.value, rel=1e-12)


def test_a_table_that_is_not_convex_is_left_to_the_general_method():
    costs, squares = differences(5)[:2] ** 2, differences(5) ** 2
    holed, skewed = squares.astype(float), squares.copy()
    holed[differences(5) == 1], skewed[2, 2] = INF, 1
    for table in (np.minimum(squares, 5), holed, skewed):
        assert solved(labelling_instance(zx.Network.grid(2), costs, table)) is None


def picture(count=24, side=30, scale=1):
    rng = np.random.default_rng(0)
    seen = np.arange(side) * count // side + rng.integers(-5, 6, (side, side))
    costs = (seen[..., None] - np.arange(count)) ** 2 * scale
    costs[5:15, 5:20] = 0
    return zx.Network.grid((side, side), 2 * scale), costs, differences(count) ** 2


def test_a_picture_costs_the_same_by_descent_in_layers_and_in_floats(monkeypatch, any_bends):
    network, costs, table = picture(12, 20)
    optimum = solved(labelling_instance(network, costs, table)).value
    thirds = solved(labelling_instance(*picture(12, 20, 1 / 3)))
    assert_proved(thirds, thirds.value)
    assert thirds.value == pytest.approx(optimum / 3, rel=1e-12)
    monkeypatch.setattr(solve.ConvexEnergy, "has_convex_terms", lambda _: False)
    assert_proved(solved(labelling_instance(network, costs, table)), optimum)


@pytest.mark.parametrize("gap", [0, 1, 3])
def test_ordered_layers_with_any_costs_are_one_cut(gap):
    """Three surfaces over a line, each at least so far above the last. The judge is messages."""
    costs, apart = np.random.default_rng(0).integers(50, size=(3, 40, 16)), differences(16)
    down = np.broadcast_to(np.where(apart >= gap, 0, INF), (2, 40, 16, 16))
    across = np.broadcast_to(np.where(abs(apart) <= 1, 0, INF), (3, 39, 16, 16))
    instance = labelling_instance(zx.Network.grid((3, 40)), costs, pairs=(down, across))
    result = solved(instance)
    assert_proved(result, result.value)
    assert np.diff(result.labels, axis=0).min() >= gap


@pytest.mark.parametrize("scale", [1, 1 / 3])
def test_a_scribble_goes_on_from_the_last_flow(scale, monkeypatch):
    network, costs, table = picture(scale=scale)
    earlier, sent, cut = zx.label(network, costs, table), [], descent.minimum_cut

    def counted(graph, residual, excess, *rest):
        sent.append(np.count_nonzero(excess > 0))
        return cut(graph, residual, excess, *rest)

    monkeypatch.setattr(descent, "minimum_cut", counted)
    optimum, cold = zx.label(network, costs, table, {40: 20}).value, sum(sent)
    assert_proved(zx.label(network, costs, table, {40: 20}, start=earlier), optimum)
    assert sum(sent) - cold < cold / (5 if scale == 1 else 1)
    for factor in (0.5, 10**20, 1e-20):
        other = costs.astype(object) * factor
        optimum = zx.label(network, other, table).value
        again = zx.label(network, other, table, start=earlier)
        assert_proved(again, optimum)
        assert_proved(zx.label(network, costs, table, start=again), earlier.value)


@pytest.mark.parametrize("scale", [1, 1 / 3])
@pytest.mark.parametrize("is_banded", [False, True])
def test_a_run_that_is_stopped_at_any_point_gives_proved_bounds(scale, is_banded, monkeypatch):
    monkeypatch.setattr(reports, "_QUIET_SECONDS", 0)
    monkeypatch.setattr(reports, "_WORK_FOR_REPORT", 0)
    network, costs, table = picture(side=16, scale=scale)
    instance = labelling_instance(network, costs, np.where(is_banded & (table > 4), INF, table))
    told, bounds = [], []
    optimum = solved(instance, Watch(report=lambda bound, _: told.append(bound))).value
    for moves in (1, 3, 8, len(told) - 1):
        heard = []

        def report(bound, _, heard=heard, moves=moves):
            heard.append(bound)
            if len(heard) == moves:
                watch.interrupted.set()

        stopped = solved(instance, watch := Watch(report=report))
        assert max(heard) <= optimum <= stopped.value
        assert zx.verify(stopped.certificate).lower_bound == stopped.lower_bound
        bounds.append(stopped.lower_bound)
    assert 0 <= min(bounds) < bounds[-1] <= optimum


def test_layers_that_would_outlast_the_time_limit_are_not_begun():
    costs = np.random.default_rng(0).integers(50, size=(40, 40, 40))
    for table in (abs(differences(40)), np.maximum(differences(40), 0)):
        instance = labelling_instance(zx.Network.grid((40, 40)), costs, table)
        assert solved(instance, Watch(time.monotonic() + 0.1)) is None
        assert solved(instance, Watch(math.inf)).is_optimal


@pytest.mark.skipif(not SHARED.is_dir(), reason="the shared data are absent")
def test_the_house_is_proved():
    costs, across, down, table = runpy.run_path(str(SHARED / "labelling.py"))["house"]()
    result = zx.label(zx.Network.grid(costs.shape[:2], (down, across)), costs, table)
    assert_proved(result, 37580521)
