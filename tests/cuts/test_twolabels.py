"""Two labels as one directed cut, against brute force, networkx and the checker."""

import pickle
import time
from concurrent.futures import ThreadPoolExecutor

import networkx as nx
import numpy as np
import pytest

import zeroext as zx
from tests.cuts.models import NUMBERS, assert_proved, solved
from tests.tables import INF, Case, exactly
from zeroext.base.errors import SolverError
from zeroext.base.watch import Watch
from zeroext.cuts import solve_by_cuts
from zeroext.cuts.twolabels import flow
from zeroext.cuts.twolabels.proof import CutProof
from zeroext.model.labelling import labelling_instance

DIRECTED = [[0, 3], [1, 0]]


def numbers(rng, number, least, shape):
    whole = rng.integers(least, 8, shape)
    values = np.array([number(rng, n) for n in whole.flat], object).reshape(shape)
    return values.astype(float) if isinstance(values.flat[0], float) else values


def submodular_table(rng, number):
    table = numbers(rng, number, -7, (2, 2))
    (a, b), (c, d) = ([exactly(entry) for entry in row] for row in table)
    table = table if b + c >= a + d else table[::-1]
    if rng.random() < 0.15:
        table[(0, 1) if rng.random() < 0.5 else (1, 0)] = INF
    return table


def random_costs(rng, number, nodes):
    costs, kept = numbers(rng, number, -7, (nodes, 2)), rng.integers(2, size=nodes)
    is_lost = rng.random(nodes) < 0.1
    costs[is_lost, 1 - kept[is_lost]] = INF
    return costs, {x: int(kept[x]) for x in range(nodes) if rng.random() < 0.1}


def random_case(rng, number):
    """With loops, and parallel and opposite edges. A third of them have a metric."""
    nodes, count, kind = int(rng.integers(2, 7)), int(rng.integers(1, 12)), rng.integers(3)
    ends, weights = rng.integers(nodes, size=(count, 2)).tolist(), numbers(rng, number, 0, count)
    edges = [(x, y, weight) for (x, y), weight in zip(ends, weights.tolist(), strict=True)]
    tables = np.array([submodular_table(rng, number) for _ in range(count)])
    if kind == 0:
        tables[0] = [[0, 1], [1, 0]]
    costs, pins = random_costs(rng, number, nodes)
    return Case(edges, costs, tables[[0] * count] if kind < 2 else tables, pins, kind < 2)


@pytest.mark.parametrize("kind", NUMBERS)
def test_small_models_agree_with_brute_force_from_nothing_and_from_each_other(kind, monkeypatch):
    for seed in range(40):
        rng, earlier = np.random.default_rng(seed), None
        monkeypatch.setattr(flow, "_NODES_FOR_A_CHANGE", 8 * (seed % 4 == 0))
        case = random_case(rng, NUMBERS[kind])
        for _ in range(3):
            earlier = zx.label(**case.arguments(), start=earlier)
            assert_proved(earlier, case.optimum())
            assert earlier.method == "fast"
            costs, pins = random_costs(rng, NUMBERS[kind], len(case.costs))
            is_kept = (rng.random(len(costs)) < 0.6) & ~np.isin(range(len(costs)), list(pins))
            case = case._replace(costs=np.where(is_kept[:, None], case.costs, costs), pins=pins)


def picture(side=60, scale=1, seed=0):
    rng = np.random.default_rng(seed)
    seen = 6 * np.sin(np.arange(side) / 5)[:, None] + rng.integers(-12, 13, (side, side))
    return zx.Network.grid((side, side), 2 * scale), np.stack([seen.round(), 0 * seen], 2) * scale


def test_a_directed_picture_has_the_cut_that_networkx_finds():
    network, costs = picture(25)
    graph = nx.DiGraph()
    for x, y, weight in network.edges():
        graph.add_edge(x, y, capacity=weight * DIRECTED[0][1])
        graph.add_edge(y, x, capacity=weight * DIRECTED[1][0])
    for x, gain in enumerate(costs[..., 0].ravel().astype(int).tolist()):
        graph.add_edge(*((x, "one") if gain > 0 else ("zero", x)), capacity=abs(gain))
    optimum = nx.maximum_flow_value(graph, "zero", "one") + int(costs.min(axis=2).sum())
    assert_proved(zx.label(network, costs, DIRECTED), optimum)


@pytest.mark.parametrize("table", [None, DIRECTED, [[-1, 4], [2, 3]]])
@pytest.mark.parametrize("scale", [1, 1 / 3])
def test_scribbles_go_on_from_the_last_flow_and_leave_it_as_it_was(table, scale, monkeypatch):
    (network, costs), rng = picture(scale=scale), np.random.default_rng(0)
    results, pins = [zx.label(network, costs, table)], np.full((60, 60), -1)
    written = [results[0].certificate.to_bytes()]
    for turn in range(6):
        top, left = rng.integers(0, 45, 2)
        costs, pins = costs.copy(), pins.copy() if turn != 4 else np.full_like(pins, -1)
        if turn % 3:
            pins[top : top + 15, left : left + 2] = turn % 2
        else:
            costs[top : top + 2, left : left + 15, turn % 2] += 1000
        optimum = zx.label(network, costs, table, pins).value
        with monkeypatch.context() as patch:
            patch.delattr(flow, "minimum_cut")
            start = results[rng.integers(len(results))]
            results.append(zx.label(network, costs, table, pins, start=start))
        assert_proved(results[-1], optimum)
        written.append(results[-1].certificate.to_bytes())
    assert [result.certificate.to_bytes() for result in results] == written


def test_runs_from_one_start_do_not_disturb_each_other():
    network, costs = picture(100)
    earlier = zx.label(network, costs)

    def again(turn):
        pins = dict.fromkeys(range(500 * turn, 500 * turn + 40), turn % 2)
        return zx.label(network, costs, pins=pins, start=earlier).certificate.to_bytes()

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(again, range(12))) == [again(turn) for turn in range(12)]


@pytest.mark.parametrize(
    "change", [lambda c: c / 2, lambda c: c / 3, lambda c: c * 7, lambda c: np.float32(c / 3)]
)
def test_a_start_may_have_numbers_of_another_kind(change):
    network, costs = picture(20)
    for before, after in (
        (costs, change(costs)),
        (change(costs), costs),
        (costs / 3, change(costs)),
    ):
        start = pickle.loads(pickle.dumps(zx.label(network, before)))
        assert_proved(zx.label(network, after, start=start), zx.label(network, after).value)


@pytest.mark.parametrize("table", [None, DIRECTED])
@pytest.mark.parametrize("scale", [1, 1 / 3])
def test_the_general_rule_gives_the_bound_that_the_cut_claims(table, scale):
    instance = labelling_instance(*picture(scale=scale), table, {0: 1, 7: 0})
    proof = solve_by_cuts(instance, Watch()).proof
    assert (len(proof.ties.nodes) > 0) == (scale != 1)
    assert proof.potentials().lower_bound(instance) == proof.value


def test_a_flow_that_proves_nothing_is_refused():
    proof = solve_by_cuts(labelling_instance(*picture(20), DIRECTED), Watch()).proof
    for field, place, amount in (("residual", 10, -99), ("residual", 10, 99), ("sides", 0, 2)):
        array = getattr(broken := proof.flow_for(proof.instance), field)
        array[place] = amount if field == "residual" else amount - array[place]
        with pytest.raises(SolverError, match="does not prove"):
            CutProof.of(broken, proof.ties)
        with pytest.raises(SolverError, match="does not prove"):
            proof.changed_to(broken, np.zeros(400, bool), proof.ties)


@pytest.mark.parametrize("table", [None, DIRECTED])
@pytest.mark.parametrize("scale", [1, 1 / 3])
def test_a_run_that_is_stopped_gives_proved_bounds(table, scale):
    instance = labelling_instance(*picture(200, scale), table, {0: 1, 7: 0})
    stopped, optimum = solved(instance, Watch(time.monotonic())), solved(instance).value
    assert stopped.lower_bound < optimum < stopped.value
    assert zx.verify(stopped.certificate).lower_bound == stopped.lower_bound


def test_a_table_that_is_not_submodular_is_left_to_the_general_method():
    network, costs = picture(4)
    for scale in (1, 1 / 3):
        assert solved(labelling_instance(network, costs * scale, [[2, 0], [1, 0]])) is None


@pytest.mark.parametrize("scale", [1, 1 / 4])
def test_two_labels_may_be_one_factor_of_a_product(scale):
    rng, (side, corner) = np.random.default_rng(0), np.divmod(np.arange(6), 3)
    own = rng.integers(20, size=(30, 30, 2)) * scale, rng.integers(20, size=(30, 30, 3)) * scale
    network, costs = zx.Network.grid((30, 30), 3), own[0][..., side] + own[1][..., corner]
    result = zx.label(network, costs, (side[:, None] != side) * 1 + (corner[:, None] != corner))
    assert_proved(result, sum(zx.label(network, factor).value for factor in own))
