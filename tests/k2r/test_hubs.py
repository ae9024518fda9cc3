"""Splitting the hubs changes no answer, and leaves the engine linear work."""

import random

import numpy as np
import pytest

import zeroext as zx
from tests.hubs import SHAPES, edges_of
from tests.oracles import assert_certified, eulerian_edges, k2r, network_of
from zeroext.k2r import engine, hubs
from zeroext.k2r.tokens.search import TokenSearch


@pytest.mark.parametrize("heaviest", [1, 5, 2**50, 10**30])
def test_the_partition_is_the_paper_s(heaviest, monkeypatch):
    monkeypatch.setattr(hubs, "MOST_EDGES", 3)
    monkeypatch.setattr(hubs, "_BRANCHES", 2)
    for seed in range(25):
        rng = random.Random(seed)
        network = network_of(eulerian_edges(rng, 5, 4, 8, heaviest), range(5))
        result, expected = (zx.solve(network, k2r(3), method=m) for m in ("fast", "paper"))
        assert result.assignment == expected.assignment
        assert (result.is_optimal, result.multiflow.denominator) == (True, 1)
        assert_certified(result)


@pytest.mark.parametrize("shape", SHAPES)
def test_tokens_times_degrees_grow_linearly(shape, monkeypatch):
    searches = []

    class Counted(TokenSearch):
        def __init__(self, problem, graph, *rest):
            super().__init__(problem, graph, *rest)
            searches.append((self, np.diff(graph.start)[problem.terminal_count :].max()))

    def most_arcs_seen(leaves):
        tails, heads = edges_of(shape, leaves, first=5)
        tails = np.append(tails, np.tile(np.arange(5), leaves))
        heads = np.append(heads, np.repeat(np.arange(leaves) + 7, 5))
        capacities = np.random.default_rng(0).integers(1, 9, len(tails))
        searches.clear()
        assert zx.solve(zx.Network.from_arrays(tails, heads, capacities), k2r(3)).is_optimal
        return sum(search.count("work") * degree for search, degree in searches)

    monkeypatch.setattr(engine, "TokenSearch", Counted)
    assert most_arcs_seen(16_000) < 2 * 16 * most_arcs_seen(1_000)
