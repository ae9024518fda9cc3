"""The commodities' shortest paths: compiled in floats, and in plain Python for long integers."""

from __future__ import annotations

import heapq
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from zeroext.base.exact import Indices, Integers, integers
from zeroext.base.threads import each
from zeroext.base.watch import Watch
from zeroext.demands.linear.paths import Paths
from zeroext.demands.linear.programme import Array, Digraph, Floats, Programme
from zeroext.demands.linear.rational import UnsolvedError
from zeroext.demands.linear.trees import Hubs, PathTree, best_way, grow, last_arc
from zeroext.kernels.jit import NONE, kernel, step

UNREACHED = -1  # as an exact distance

# A hub has at least so many arcs, and one in so many of all. That keeps the hubs few.
_HUB_DEGREE, _HUB_SHARE = 128, 32
# The hubs' own trees pay only if each hub serves at least so many sources.
_SOURCES_FOR_A_HUB = 4
# A thread's share of the sources looks at so many arcs or more, or setting it up would take longer.
_ARCS_IN_A_SHARE = 200_000
_MOST_SHARES = 128  # twice the cores of a large machine, since shares differ in their work


class Pool(NamedTuple):
    """`Paths` with room to grow, of which the first used[0] exist. Each has a flow."""

    start: Indices
    arcs: Array
    commodity: Indices
    flow: Floats
    used: Indices

    @staticmethod
    def of(paths: Paths, flows: Floats, programme: Programme) -> Pool:
        """There is room for as many again, and at least for one more."""
        more = paths.size + 1000
        more_arcs = len(paths.arcs) + 10 * len(programme.digraph.is_zone) + 10_000
        start, commodity = np.pad(paths.start, (0, more)), np.pad(paths.commodity, (0, more))
        arcs, used = np.pad(paths.arcs, (0, more_arcs)), np.full(1, paths.size)
        return Pool(start, arcs, commodity, np.pad(flows, (0, more)), used)

    def paths(self) -> Paths:
        size = self.used[0]
        return Paths(self.start[: size + 1], self.arcs[: self.start[size]], self.commodity[:size])

    def flows(self) -> Floats:
        return self.flow[: self.used[0]]

    def with_room(self, programme: Programme) -> Pool:
        """The pool, enlarged unless the longest path would fit in it."""
        size, longest = self.used[0], len(programme.digraph.is_zone)
        if size < len(self.flow) and self.start[size] + longest <= len(self.arcs):
            return self
        return Pool.of(self.paths(), self.flows(), programme)


def shortest_paths(
    programme: Programme, lengths: Floats, bars: Floats, among: Indices | None = None
) -> tuple[Floats, Paths]:
    """Each commodity's distance, and its shortest path if that is shorter than its bar.

    `among` are the commodities to search for, in order, if not all.
    """
    chosen = np.arange(len(bars)) if among is None else among
    part = replace(programme, sources=programme.sources[chosen], sinks=programme.sinks[chosen])
    hubs, lower_bars = hubs_of(part, lengths), _below_bypass(programme, lengths, bars)[chosen]

    def search(share: slice) -> tuple[Floats, Paths]:
        own = replace(part, sources=part.sources[share], sinks=part.sinks[share])
        distances, paths, _ = _searched(own, lengths, lower_bars[share], hubs)
        return distances, paths._replace(commodity=chosen[share][paths.commodity])

    found = each(search, _shares(part))
    distances, paths = np.concatenate([d for d, _ in found]), Paths.joined([p for _, p in found])
    return _with_bypass(programme, lengths, bars[chosen], distances, paths, chosen)


def _shares(programme: Programme) -> list[slice]:
    """Runs of commodities for the threads. They depend on the programme alone, as answers must."""
    firsts = np.flatnonzero(np.diff(programme.sources, prepend=-1))
    work = len(firsts) * len(programme.digraph.arc_in_slot) // _ARCS_IN_A_SHARE
    count = max(1, min(work, len(firsts), _MOST_SHARES))
    ends = [0, *firsts[len(firsts) * np.arange(1, count) // count].tolist(), len(programme.sources)]
    return [slice(*pair) for pair in pairwise(ends)]


def _below_bypass(programme: Programme, lengths: Array, bars: Array) -> Array:
    """A path that is no shorter than the bypass is of no use."""
    return np.minimum(bars, lengths[-1:]) if programme.has_bypass else bars


def _with_bypass(
    programme: Programme, lengths: Array, bars: Array, distances: Array, paths: Paths, of: Indices
) -> tuple[Array, Paths]:
    """The distances and the paths `of` these commodities, where the bypass counts as a path."""
    if not programme.has_bypass:
        return distances, paths
    is_best = (distances >= lengths[-1:]) | (distances == UNREACHED)
    bypasses = Paths.bypasses(programme, of[is_best & (lengths[-1:] < bars)])
    return np.where(is_best, lengths[-1:], distances), paths.followed_by(bypasses)


def _searched(
    programme: Programme, lengths: Floats, bars: Floats, hubs: Hubs
) -> tuple[Floats, Paths, PathTree]:
    """With the tree of the last source."""
    digraph, ends = programme.digraph, (programme.sources, programme.sinks)
    tree, distances = PathTree.of(digraph), np.empty(len(bars))
    pool, done = Pool.of(Paths.of([], []), np.zeros(0), programme), 0
    while done < len(bars):
        pool = pool.with_room(programme)
        done = _search(digraph, lengths, hubs, tree, *ends, bars, distances, pool, done)
    return distances, pool.paths(), tree


def hubs_of(programme: Programme, lengths: Floats) -> Hubs:
    """The hubs with their trees under these lengths, or none if the sources are few."""
    digraph = programme.digraph
    least_degree = max(_HUB_DEGREE, len(digraph.arc_in_slot) // _HUB_SHARE)
    is_hub = (np.diff(digraph.start) >= least_degree) & ~digraph.is_zone
    nodes, source_count = np.flatnonzero(is_hub), 1 + np.count_nonzero(np.diff(programme.sources))
    if not 0 < _SOURCES_FOR_A_HUB * len(nodes) <= source_count:
        return _no_hubs(digraph)
    trees = [_whole_tree(programme, lengths, hub) for hub in nodes.tolist()]
    distance = np.concatenate([tree.distance for tree in trees])
    return Hubs(nodes, is_hub, distance, np.concatenate([tree.entering for tree in trees]))


def _no_hubs(digraph: Digraph) -> Hubs:
    none = np.zeros(0, np.int64)
    return Hubs(none, np.zeros_like(digraph.is_zone), np.zeros(0), none)


def _whole_tree(programme: Programme, lengths: Floats, source: int) -> PathTree:
    nodes = np.arange(len(programme.digraph.is_zone))
    to_all = replace(programme, sources=np.full_like(nodes, source), sinks=nodes)
    return _searched(to_all, lengths, np.zeros(len(nodes)), _no_hubs(programme.digraph))[2]


def distances_from(programme: Programme, lengths: Floats, source: int) -> Floats:
    """To every node."""
    return _whole_tree(programme, lengths, source).distance


def exact_shortest_paths(
    programme: Programme, lengths: Integers, bars: Integers, watch: Watch | None = None
) -> tuple[Integers, Paths]:
    """`shortest_paths` in integers of any size. Raises `UnsolvedError` if the watch expires."""
    if max(int(lengths.sum()), int(bars.max(initial=0))) < 2**53:  # then floats are exact
        found, paths = shortest_paths(programme, lengths.astype(float), bars.astype(float))
        return integers(np.where(np.isfinite(found), found, UNREACHED).astype(np.int64)), paths
    digraph = Digraph(*(column.tolist() for column in programme.digraph))
    by_link, root = lengths.tolist(), None
    lower_bars = _below_bypass(programme, lengths, bars).tolist()
    distances, walks, commodities = [], [], []
    for k, (source, x) in enumerate(
        zip(programme.sources.tolist(), programme.sinks.tolist(), strict=True)
    ):
        if source != root:
            if watch is not None and watch.expired():
                raise UnsolvedError
            root, (distance, entering) = source, _exact_tree(digraph, by_link, source)
        distances.append(distance.get(x, UNREACHED))
        if UNREACHED < distances[-1] < lower_bars[k]:
            walk = []
            while x != source:
                walk.append(entering[x])
                x = digraph.tail[entering[x]]
            walks.append(walk[::-1])
            commodities.append(k)
    paths, everyone = Paths.of(walks, commodities), np.arange(len(bars))
    return _with_bypass(programme, lengths, bars, integers(distances), paths, everyone)


def _exact_tree(
    digraph: Digraph, lengths: list[int], source: int
) -> tuple[dict[int, int], dict[int, int]]:
    distance, entering, heap = {source: 0}, {}, [(0, source)]
    while heap:
        reached, x = heapq.heappop(heap)
        if reached > distance[x] or (digraph.is_zone[x] and x != source):
            continue
        for slot in range(digraph.start[x], digraph.start[x + 1]):
            arc, y = digraph.arc_in_slot[slot], digraph.head_in_slot[slot]
            if y not in distance or reached + lengths[arc >> 1] < distance[y]:
                distance[y], entering[y] = reached + lengths[arc >> 1], arc
                heapq.heappush(heap, (distance[y], y))
    return distance, entering


@kernel
def _search(
    digraph: Digraph,
    lengths: Floats,
    hubs: Hubs,
    tree: PathTree,
    sources: Indices,
    sinks: Indices,
    bars: Floats,
    distances: Floats,
    pool: Pool,
    first: int,
) -> int:
    """Go on from the commodity `first`. Returns the one for which the pool had no room."""
    for k in range(first, len(sources)):
        if k == first or sources[k] != sources[k - 1]:
            grow(digraph, lengths, hubs, tree, sources, sinks, k)
        distances[k], hub = best_way(hubs, tree, sinks[k])
        if distances[k] < bars[k] and not append(digraph, hubs, tree, hub, sinks[k], k, pool):
            return k
    return len(sources)


@step
def append(
    digraph: Digraph, hubs: Hubs, tree: PathTree, hub: int, sink: int, commodity: int, pool: Pool
) -> bool:
    """Add the path to the sink by way of the hub, with no flow, if the pool has room."""
    path = pool.used[0]
    if path == len(pool.flow):
        return False
    first = end = pool.start[path]
    arc = last_arc(hubs, tree, hub, sink)
    while arc != NONE:
        if end == len(pool.arcs):
            return False
        pool.arcs[end], end = arc, end + 1
        arc = last_arc(hubs, tree, hub, digraph.tail[arc])
    for i in range((end - first) // 2):  # it was written backwards
        pool.arcs[first + i], pool.arcs[end - 1 - i] = pool.arcs[end - 1 - i], pool.arcs[first + i]
    pool.start[path + 1], pool.commodity[path], pool.flow[path] = end, commodity, 0.0
    pool.used[0] = path + 1
    return True
