"""The searches of the paths programme, against networkx, and their work around hubs."""

import networkx as nx
import numpy as np
import pytest

import zeroext as zx
from tests.demands.programmes import lp_headroom
from tests.hubs import SHAPES, edges_of
from zeroext.base.watch import watch_for
from zeroext.demands.commodities import Commodities
from zeroext.demands.linear import dijkstra
from zeroext.demands.linear.pacing import leaving_time
from zeroext.demands.linear.programme import Digraph, Programme
from zeroext.demands.linear.trees import ARCS_SEEN, PathTree
from zeroext.demands.question import Question


@pytest.mark.parametrize("least_degree", [1, 5, 100])
@pytest.mark.parametrize("is_directed", [False, True])
def test_paths_are_shortest_and_simple_whichever_nodes_are_hubs(
    least_degree, is_directed, monkeypatch
):
    monkeypatch.setattr(dijkstra, "_HUB_DEGREE", least_degree)
    monkeypatch.setattr(dijkstra, "_SOURCES_FOR_A_HUB", 1)
    for seed in range(30):
        rng, count = np.random.default_rng(seed), 14
        tails = rng.integers(count, size=35)
        heads = (tails + rng.integers(1, count, 35)) % count
        lengths, is_zone = rng.integers(3, size=35).astype(float), rng.random(count) < 0.2
        sources, sinks = np.nonzero((rng.random((count, count)) < 0.3) > np.eye(count))
        digraph = Digraph.of(tails, heads, is_directed, is_zone)
        programme = Programme(digraph, None, None, sources, sinks, None, True)
        distances, paths = dijkstra.shortest_paths(programme, lengths, np.full(len(sinks), np.inf))

        peer = nx.empty_graph(count, nx.MultiDiGraph if is_directed else nx.MultiGraph)
        peer.add_weighted_edges_from(zip(tails, heads, lengths, strict=True))
        for source, sink, distance in zip(sources, sinks, distances, strict=True):
            passable = peer.subgraph([source, sink, *np.flatnonzero(~is_zone)])
            found = nx.single_source_dijkstra_path_length(passable, source)
            assert distance == found.get(sink, np.inf)
        assert paths.commodity.tolist() == np.flatnonzero(distances < np.inf).tolist()
        for k, arcs in zip(paths.commodity, np.split(paths.arcs, paths.start[1:-1]), strict=True):
            nodes = [*digraph.tail[arcs], sinks[k]]
            assert nodes == [sources[k], *digraph.tail[arcs ^ 1]]
            assert (len(set(nodes)), lengths[arcs >> 1].sum()) == (len(nodes), distances[k])
            assert not is_zone[nodes[1:-1]].any()


def demands_between_leaves(shape, leaves):
    rng, (tails, heads) = np.random.default_rng(0), edges_of(shape, leaves)
    edges = np.column_stack([tails, heads, rng.integers(1, 9, len(tails))]).tolist()
    pairs = (2 + rng.permutation(leaves)).reshape(-1, 2).tolist()
    return edges, dict.fromkeys(map(tuple, pairs), 1)


@pytest.mark.parametrize("shape", SHAPES)
def test_the_headroom_around_hubs_is_the_edge_programme_s(shape, monkeypatch):
    monkeypatch.setattr(dijkstra, "_HUB_DEGREE", 10)
    edges, demands = demands_between_leaves(shape, 40)
    routing = zx.route(zx.Network.from_edges(edges), demands)
    assert routing.headroom == pytest.approx(lp_headroom(edges, demands))
    assert zx.verify(routing.certificate)


@pytest.mark.parametrize("shape", ["star", "double star", "two hubs", "spider"])
def test_a_source_does_not_cost_a_look_at_every_arc(shape, monkeypatch):
    trees, new_tree = [], PathTree.of
    monkeypatch.setattr(
        PathTree, "of", lambda digraph: trees.append(new_tree(digraph)) or trees[-1]
    )
    edges, demands = demands_between_leaves(shape, 2000)
    zx.route(zx.Network.from_edges(edges), demands)
    assert 0 < max(tree.counts[ARCS_SEEN] for tree in trees) < 20 * len(edges)


def test_a_slow_search_moves_the_deadline_forward_and_a_quick_one_does_not():
    network, watch = zx.Network.grid((60, 60)), watch_for(1000)
    for count, is_moved in [(3, False), (600, True)]:
        question = Question.of(network, {(x, 3599 - x): 1 for x in range(count)}, None, None)
        sooner = leaving_time(Commodities(question).programme, watch, 3)
        assert (sooner.deadline < watch.deadline) == is_moved
