"""The maximum flow, against networkx."""

import networkx as nx
import numpy as np
import pytest

import zeroext as zx
from tests.benchmarks.families import FAMILIES
from tests.hubs import SHAPES, edges_of
from zeroext.base.threads import using_threads
from zeroext.base.watch import Watch
from zeroext.k2r.dominant import contract_dominant
from zeroext.k2r.flows.arcflows import as_edge_flows
from zeroext.k2r.twoflow.split import split
from zeroext.kernels import maxflow
from zeroext.kernels.gathering import gather
from zeroext.kernels.graph import build_graph, graph_of
from zeroext.kernels.maxflow import SINK, SOURCE, maximise, minimum_cut, reachable, widen_side
from zeroext.model.problem import Problem


def random_problem(rng):
    """Multigraphs from sparse and path-like to dense, with four terminals."""
    nodes = int(rng.integers(5, 80))
    tails = rng.integers(0, nodes, rng.integers(1, 5 * nodes))
    heads = (tails + rng.integers(1, rng.choice([3, nodes]), len(tails))) % nodes
    capacities = rng.integers(1, rng.choice([2, 10, 10**15]), len(tails))
    return Problem(4, nodes, tails, heads, capacities, np.arange(len(tails)))


@pytest.mark.parametrize("seed", range(150))
def test_warm_started_flows_are_maximum_and_give_the_smallest_cut(seed):
    rng = np.random.default_rng(seed)
    problem = random_problem(rng)
    graph, residual = build_graph(problem), np.repeat(problem.capacities, 2)
    maximise(
        graph, residual, np.array([False, True, True, False]), Watch()
    )  # a start for other terminals
    is_source = np.array([True, True, False, False])
    maximise(graph, residual, is_source, Watch())

    peer = nx.Graph([(0, "source"), (1, "source"), (2, "sink"), (3, "sink")])
    for x, y, capacity in problem.edge_list():
        peer.add_edge(x, y, capacity=capacity + peer.get_edge_data(x, y, {}).get("capacity", 0))
    # networkx's second side is the smallest one of its target.
    value, (_, smallest) = nx.minimum_cut(peer, "sink", "source")
    side = reachable(graph, residual, is_source)
    assert set(np.flatnonzero(side).tolist()) == smallest - {"source"}

    flows = as_edge_flows(split(graph, (residual[1::2] - residual[::2]) // 2))
    tails, _, amounts = flows.arcs(problem.tails, problem.heads)
    across = (tails == flows.sources) & (flows.sources < 2) & (flows.sinks >= 2)
    assert residual.min() >= 0
    assert amounts[across].sum() == value


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("seed", range(6))
def test_deep_trees_end_with_a_flow_that_fills_a_cut(family, seed):
    """Here many orphans hang from neighbours of their own depth, which must close no cycle."""
    tails, heads, capacities = FAMILIES[family](4000, 2, seed)
    capacities = capacities % 3 + 1 if seed % 2 else capacities
    count, is_source = int(heads.max()) + 1, np.array([True, False, True, False])
    problem = Problem(4, count, tails, heads, capacities, np.arange(len(tails)))
    graph, residual = build_graph(problem), np.repeat(capacities, 2)
    maximise(graph, residual, is_source, Watch())

    flow, side = (residual[1::2] - residual[::2]) // 2, reachable(graph, residual, is_source)
    sent = np.bincount(tails, flow, count) - np.bincount(heads, flow, count)
    assert (abs(flow) <= capacities).all()
    assert not sent[4:].any()
    assert (side[:4] == is_source).all()
    assert sent[0] + sent[2] == capacities[side[tails] != side[heads]].sum() > 0


@pytest.mark.parametrize(
    ("tails", "heads", "capacities", "message"),
    [
        ([0], [3], [1], "not a node"),
        ([-1], [1], [1], "not a node"),
        ([1], [1], [1], "no loops"),
        ([0], [1], [-1], "negative"),
        ([0], [1], [2**70], "64-bit"),
        ([0], [1], [1, 1], "for each edge"),
    ],
)
def test_the_boundary_refuses_what_the_kernels_would_not_notice(tails, heads, capacities, message):
    for entrance in (build_graph, contract_dominant):
        with pytest.raises(ValueError, match=message):
            entrance(Problem(2, 3, *map(np.array, (tails, heads, capacities, [0]))))


@pytest.mark.parametrize("seed", range(30))
def test_flows_past_64_bits_fill_a_cut_exactly(seed):
    rng = np.random.default_rng(seed)
    problem = random_problem(rng)
    capacities = problem.capacities.astype(object) ** rng.integers(1, 9, len(problem.tails))
    graph, residual, is_source = build_graph(problem), np.repeat(capacities, 2), np.arange(4) == 0
    maximise(graph, residual, is_source, Watch())
    side, flow = reachable(graph, residual, is_source), capacities - residual[::2]
    assert residual.min() >= 0
    assert not side[1:4].any()
    sent = flow[problem.tails == 0].sum() - flow[problem.heads == 0].sum()
    assert sent == capacities[side[problem.tails] != side[problem.heads]].sum()


@pytest.mark.parametrize("least", [SOURCE, SINK])
@pytest.mark.parametrize("seed", range(40))
def test_excesses_give_the_cut_that_edges_to_a_source_and_a_sink_would(seed, least):
    rng = np.random.default_rng(seed)
    problem = random_problem(rng)
    count, top = problem.node_count, int(problem.capacities.max()) + 1
    residual, excess = rng.integers(0, top, 2 * len(problem.tails)), rng.integers(-top, top, count)
    if seed % 2:
        residual, excess = residual.astype(object) ** 5, excess.astype(object) ** 5
    graph, given = graph_of(count, problem.tails, problem.heads), excess.copy()

    peer = nx.DiGraph()
    arcs = [(graph.head[a ^ 1], graph.head[a], c) for a, c in enumerate(residual.tolist())]
    arcs += [("source", x, max(e, 0)) for x, e in enumerate(excess.tolist())]
    arcs += [(x, "sink", max(-e, 0)) for x, e in enumerate(excess.tolist())]
    for x, y, capacity in arcs:
        peer.add_edge(x, y, capacity=capacity + peer.get_edge_data(x, y, {}).get("capacity", 0))
    if least == SOURCE:
        value, (_, side) = nx.minimum_cut(peer.reverse(), "sink", "source")
    else:
        value, (side, _) = nx.minimum_cut(peer, "source", "sink")

    is_inside = minimum_cut(graph, residual, excess, Watch(), least)
    assert set(np.flatnonzero(is_inside).tolist()) == side - {"source"}
    assert (given - excess)[given > 0].sum() == value
    assert residual.min() >= 0
    assert (np.sign(excess) * np.sign(given) >= 0).all()
    assert (abs(excess) <= abs(given)).all()


def hub_flow(shape, leaves):
    """With an excess at each leaf, as in labelling with two labels."""
    rng, (tails, heads) = np.random.default_rng(0), edges_of(shape, leaves)
    excess = np.append([0, 0], rng.integers(-19, 20, leaves))
    return graph_of(leaves + 2, tails, heads), np.repeat(rng.integers(1, 9, len(tails)), 2), excess


@pytest.mark.parametrize("shape", SHAPES)
def test_a_hub_takes_linear_work(shape):
    graph, residual, excess = hub_flow(shape, 20_000)
    trees = maxflow._search(graph, residual, excess, SOURCE, Watch())
    assert len(graph.head) / 2 < trees.progress["arcs"][0] < 40 * len(graph.head)
    is_inside = trees.nodes["depth"] > 0
    assert (excess[is_inside] >= 0).all()
    assert (excess[~is_inside] <= 0).all()
    assert not residual[
        is_inside[graph.head[np.arange(len(residual)) ^ 1]] > is_inside[graph.head]
    ].any()


@pytest.mark.parametrize("shape", SHAPES)
def test_a_search_can_pause_anywhere_in_a_level(shape):
    graph, residual, excess = hub_flow(shape, 300)
    expected = minimum_cut(graph, residual.copy(), excess.copy(), Watch())
    pauses = []
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(maxflow, "_ARCS_AT_ONCE", 20)
        cut = minimum_cut(graph, residual, excess, Watch(), on_pause=lambda: pauses.append(1))
        assert cut.tolist() == expected.tolist()
        assert len(pauses) > 50

        graph, residual, excess = hub_flow(shape, 300)
        before = abs(excess).sum()
        minimum_cut(graph, residual, excess, Watch(deadline=0))
        assert before - abs(excess).sum() < 50


def banded_flow(seed):
    """A grid of a few rows with uneven arcs, and an excess at some share of its nodes."""
    rng = np.random.default_rng(seed)
    rows, columns = rng.integers(20, 60), rng.integers(1, 6)
    tails, heads, _ = zx.Network.grid((rows, columns)).records
    excess = rng.integers(-20, 21, rows * columns) * (rng.random(rows * columns) < rng.random())
    residual = rng.integers(0, rng.choice([3, 30, 300]), 2 * len(tails))
    return graph_of(rows * columns, tails, heads), residual, excess


@pytest.mark.parametrize("least", [SOURCE, SINK])
@pytest.mark.parametrize(("deepest", "joined_work"), [(3, 1), (64, 1), (64, 50)])
def test_blocks_give_the_same_cut_and_on_any_threads_the_same_flow(least, deepest, joined_work):
    for seed in range(150):
        graph, residual, excess = banded_flow(seed)
        expected = minimum_cut(graph, residual.copy(), excess.copy(), Watch(), least)
        flows = []
        for threads in (1, 3):
            left, rest = residual.copy(), excess.copy()
            with pytest.MonkeyPatch.context() as patch, using_threads(threads):
                patch.setattr(maxflow, "_LEAST_BLOCK_BITS", 4)
                patch.setattr(maxflow, "_EDGES_FOR_A_CROSSING", 1)
                patch.setattr(maxflow, "_DEEPEST_IN_A_BLOCK", deepest)
                patch.setattr(maxflow, "_ARCS_FOR_JOINED_WORK", joined_work)
                assert minimum_cut(graph, left, rest, Watch(), least).tolist() == expected.tolist()
            assert left.min() >= 0
            assert (rest - excess == np.bincount(graph.head, residual - left, len(rest))).all()
            flows.append(left.tolist())
        assert flows[0] == flows[1]


@pytest.mark.parametrize("side", [SOURCE, SINK])
def test_a_side_widens_to_that_of_a_new_search_when_excess_is_added(side):
    for seed in range(60):
        graph, residual, excess = banded_flow(seed)
        settled = minimum_cut(graph, residual, excess, Watch(), side) ^ (side == SINK)
        excess[np.flatnonzero(~settled)[::7]] += 25 if side == SOURCE else -25
        expected = minimum_cut(graph, residual.copy(), excess.copy(), Watch(), side)
        settled[widen_side(graph, residual, excess, Watch(), side, settled)] = True
        assert (settled ^ (side == SINK)).tolist() == expected.tolist()


@pytest.mark.parametrize("side", [SOURCE, SINK])
def test_small_excesses_are_gathered_by_a_flow_that_fits(side):
    graph, _, excess = banded_flow(0)
    residual = np.random.default_rng(0).choice([0, 10**4], len(graph.head), p=[0.1, 0.9])
    excess = (1 + abs(excess)) * (1 if side == SOURCE else -1)
    left, rest = residual.copy(), excess.copy()
    gather(graph, left, rest, side, np.ones(len(excess), bool))
    assert left.min() >= 0
    assert (rest - excess == np.bincount(graph.head, residual - left, len(rest))).all()
    assert np.count_nonzero(rest) < len(rest) / 10


def test_joined_blocks_have_room_for_roots_that_are_enlisted_again():
    """The first blocks have only sink roots, which the last block's supply exhausts."""
    costs = np.tile([0, 1], (182 * 182, 1))
    costs[32768:-1] = [10**6, 0]
    result = zx.label(zx.Network.grid((182, 182), weights=1000), costs.reshape(182, 182, 2))
    assert (result.value, result.is_optimal) == (32769, True)
