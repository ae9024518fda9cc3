"""Many terminals: territories and preflows, against the dense method and networkx."""

import networkx as nx
import numpy as np
import pytest

import zeroext as zx
from tests.benchmarks import families
from tests.benchmarks.blocks import blocks, scattered
from tests.oracles import assert_certified
from tests.search.instances import proof_of
from zeroext.kernels.graph import graph_of
from zeroext.search import withpins
from zeroext.search.territories import layout
from zeroext.search.territories.preflow import Preflow

NOTHING = np.zeros(0, np.int64)


def mesh(side, seed, heaviest=1):
    """A square grid with one diagonal in each cell."""
    rng, nodes = np.random.default_rng(seed), np.arange(side * side).reshape(side, side)
    rising = rng.random((side - 1, side - 1)) < 0.5
    diagonals = (
        np.where(rising, nodes[1:, :-1], nodes[:-1, :-1]),
        np.where(rising, nodes[:-1, 1:], nodes[1:, 1:]),
    )
    tails = np.concatenate([nodes[:-1], nodes[:, :-1], diagonals[0]], axis=None)
    heads = np.concatenate([nodes[1:], nodes[:, 1:], diagonals[1]], axis=None)
    return tails, heads, np.ceil(heaviest ** rng.random(len(tails))).astype(int)


def cut(edges, pins):
    names = {node: f"T{label}" for node, label in pins.items()}
    result = zx.multiway_cut(zx.Network.from_arrays(*edges), sorted(set(names.values())), names)
    assert_certified(result)
    return result


@pytest.fixture
def never_dense(monkeypatch):
    monkeypatch.setattr(withpins.SearchWithPins, "_sweep", None)


@pytest.mark.parametrize(("seed", "heaviest"), [(1, 1), (2, 10), (3, 1000)])
@pytest.mark.parametrize("are_blocks", [False, True])
def test_territories_reach_the_dense_method_s_optimum(
    seed, heaviest, are_blocks, monkeypatch, never_dense
):
    edges = mesh(22, seed, heaviest)
    pins = blocks(*edges[:2], 36, 0.25, seed) if are_blocks else scattered(22**2, 40, seed)
    monkeypatch.setattr(withpins, "MANY_TERMINALS", 0)
    result = cut(edges, pins)
    monkeypatch.undo()
    monkeypatch.setattr(withpins, "MANY_TERMINALS", 100)
    assert result.value == result.lower_bound == cut(edges, pins).lower_bound


def test_the_proof_has_far_fewer_heights_than_edges_times_terminals(never_dense):
    edges = mesh(50, 4)
    result = cut(edges, scattered(2500, 250, 4))
    heights = sum(
        len(row[2]) for part in proof_of(result)["parts"] for row in part["steps"][0]["cones"]
    )
    assert result.is_optimal
    assert heights < len(edges[0]) * 250 / 10


def test_unrounded_floats_are_proved_in_the_territories(never_dense, no_regions):
    tails, heads, _ = mesh(25, 8)
    capacities = np.random.default_rng(8).uniform(0.5, 1.5, len(tails))
    assert cut((tails, heads, capacities), scattered(625, 45, 8)).is_optimal


def test_terminals_with_links_all_over_the_network(never_dense):
    network = zx.Network.from_arrays(*families.noise(900, 198, seed=1))
    result = zx.multiway_cut(network, range(200))
    assert_certified(result)
    assert result.is_optimal


def test_a_node_next_to_more_terminals_than_there_are_lanes(monkeypatch):
    monkeypatch.setattr(layout, "_MOST_LANES", 8)
    tails, heads, capacities = mesh(12, 5, 4)
    pins = scattered(144, 40, 5)
    edges = np.r_[tails, list(pins)], np.r_[heads, [144] * 40], np.r_[capacities, [1] * 40]
    edges = [
        np.r_[column, extra]
        for column, extra in zip(edges, ([144] * 9, range(9), [3] * 9), strict=True)
    ]
    result = cut(edges, pins)
    monkeypatch.setattr(withpins, "MANY_TERMINALS", 100)
    assert result.value == result.lower_bound == cut(edges, pins).lower_bound


def test_more_terminals_than_a_table_of_distances_could_hold():
    """Each joint of a chain of terminals takes the side of its heavier edge."""
    capacities = np.random.default_rng(6).integers(1, 9, 12_000)
    network = zx.Network.from_arrays(np.arange(12_000), np.arange(1, 12_001), capacities)
    result = zx.multiway_cut(network, range(0, 12_001, 2))
    assert_certified(result)
    assert result.lower_bound == capacities.reshape(-1, 2).min(axis=1).sum()


def test_a_preflow_loses_what_a_maximum_flow_cannot_deliver_and_respects_earlier_ones():
    rng = np.random.default_rng(7)
    for seed in range(20):
        tails, heads, capacities = mesh(7, seed, 60)
        margins = rng.integers(0, 80, 49) * (rng.random(49) < 0.1)
        reserved = np.zeros(2 * len(tails), np.int64)
        preflow = Preflow(graph_of(49, tails, heads), capacities, reserved, margins, np.array([0]))
        for _ in range(4):
            nodes, pulls = rng.choice(49, 3, replace=False), rng.integers(1, 70, 3)
            graph = nx.DiGraph()
            for arcs in (
                zip(tails, heads, capacities - reserved[1::2], strict=True),
                zip(heads, tails, capacities - reserved[::2], strict=True),
                ((-1, node, pull) for node, pull in zip(nodes, pulls, strict=True)),
                ((node, -2, margin) for node, margin in enumerate(margins)),
            ):
                graph.add_weighted_edges_from(arcs, "capacity")
            edges, amounts, loss, stuck = preflow.drain(nodes, pulls, NOTHING, NOTHING)
            assert loss == pulls.sum() - nx.maximum_flow_value(graph, -1, -2)
            ends = np.r_[nodes, heads[edges], tails[edges]]
            holds = np.bincount(ends, np.r_[pulls, amounts, -amounts], 49).astype(int)
            assert np.maximum(holds - margins, 0)[stuck].sum() == loss
            assert (reserved[::2] + reserved[1::2] <= capacities).all()
            margins = np.maximum(margins, holds)
