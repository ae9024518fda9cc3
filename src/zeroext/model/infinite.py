"""Edges of infinite capacity, which no partition may cut. Methods see a finite *stand-in*.

Call a component of the infinite edges a *bundle*. Moving a whole bundle to the terminal of one of
its nodes moves each node by at most the total length L of the bundle's edges. That costs at most
L times the capacity that leaves the bundle, and saves L times the stand-in. So with a stand-in
above that capacity, no optimal partition gives an infinite edge a positive length.
"""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass

import numpy as np

from zeroext.base.components import adjacency, components
from zeroext.base.errors import InputError, quoted
from zeroext.base.exact import Indices, Integers, integers, totals
from zeroext.model.costs import Flags
from zeroext.model.edges import Edges
from zeroext.model.metric import Metric
from zeroext.model.network import Network


@dataclass(frozen=True)
class Bundles:
    """The components of the infinite edges. A node on no such edge is one by itself."""

    edges: Edges  # (m,) the network's, one for each pair of nodes
    is_infinite: Integers  # (m,)
    bundle_of: Indices  # (n,)
    count: int

    def boundaries(self) -> Integers:
        """The capacity that leaves each bundle, and 0 for a single node."""
        tails, heads = self.bundle_of[self.edges.tails], self.bundle_of[self.edges.heads]
        amounts = np.where(tails != heads, self.edges.capacities, 0)
        leaving = totals(tails, amounts, self.count) + totals(heads, amounts, self.count)
        return np.where(np.bincount(self.bundle_of) > 1, leaving, 0)

    def stand_in(self) -> int:
        """A capacity that it never pays to cut, if there are no unary costs."""
        return int(self.boundaries().max(initial=0)) + 1

    def with_stand_in(self, capacity: int) -> Edges:
        amounts = self.edges.capacities.astype(object)
        amounts[self.is_infinite] = capacity
        return self.edges._replace(capacities=integers(amounts))

    def check_pins(self, terminal_of: Indices, metric: Metric, nodes: Sequence[Hashable]) -> None:
        """Refuse a bundle with nodes that are tied to terminals at a positive distance."""
        tied = np.flatnonzero(terminal_of >= 0)
        leaders = self._leaders(terminal_of)[tied]
        apart = metric.between(terminal_of[leaders], terminal_of[tied]) > 0
        for i in np.flatnonzero(apart)[:1].tolist():
            ends = int(leaders[i]), int(tied[i])
            a, b = (quoted(metric.terminals[terminal_of[x]]) for x in ends)
            raise InputError(
                f"every partition has infinite cost: edges of infinite capacity join {a} to {b}, "
                f"along {self.path_text(*ends, nodes)}"
            )

    def path_text(self, start: int, end: int, nodes: Sequence[Hashable]) -> str:
        """A path of fewest infinite edges between two nodes of a bundle, for a message."""
        from scipy.sparse.csgraph import breadth_first_order

        graph = adjacency(len(self.bundle_of), *self.edges.where(self.is_infinite)[:2])
        _, parent = breadth_first_order(graph, end, directed=False)
        return _path_text(_path_up(start, parent), nodes, " - ")

    def is_cut(self, labels: Indices, metric: Metric) -> Integers:
        """Whether the labels give some edge of each bundle a positive length."""
        tails, heads, _ = self.edges.where(self.is_infinite)
        is_long = np.asarray(metric.between(labels[tails], labels[heads]) > 0, bool)
        return np.bincount(self.bundle_of[tails[is_long]], minlength=self.count) > 0

    def repaired(self, labels: Indices, terminal_of: Indices, metric: Metric) -> Indices:
        """Labels that cut no bundle and cost no more. Only a run that was stopped needs this."""
        moves = self.is_cut(labels, metric)[self.bundle_of] & (terminal_of < 0)
        return np.where(moves, labels[self._leaders(terminal_of)], labels)

    def _leaders(self, terminal_of: Indices) -> Indices:
        """For each node, the first tied node of its bundle, or if there is none its first node."""
        order = np.argsort(terminal_of < 0, kind="stable")
        firsts = np.unique(self.bundle_of[order], return_index=True)[1]
        return order[firsts][self.bundle_of]


def bundles_of(network: Network, node_count: int) -> Bundles | None:
    """None if all capacities are finite. There may be more nodes than the network has."""
    if network.infinite is None:
        return None
    edges = network.merged
    is_infinite = np.asarray(edges.capacities >= network.infinity, bool)
    count, bundle_of = components(node_count, *edges.where(is_infinite)[:2])
    return Bundles(edges, is_infinite, bundle_of, count)


def forced_by(arcs: Edges, is_source: Flags, is_sink: Flags, nodes: Sequence[Hashable]) -> Flags:
    """What these arcs of infinite capacity reach from the sources. That must not be a sink."""
    from scipy.sparse.csgraph import dijkstra

    graph, sources = adjacency(len(nodes), arcs.tails, arcs.heads), np.flatnonzero(is_source)
    steps, parent, _ = dijkstra(graph, indices=sources, return_predecessors=True, min_only=True)
    for end in np.flatnonzero((steps < np.inf) & is_sink)[:1].tolist():
        raise InputError(
            "every partition has infinite cost: arcs of infinite capacity lead from the source to "
            f"the sink, along {_path_text(_path_up(end, parent)[::-1], nodes, ' → ')}"
        )
    return np.asarray(steps < np.inf)


def _path_up(node: int, parent: Indices) -> list[int]:
    """From the node to the root of its tree, which has a negative parent."""
    path = [node]
    while parent[path[-1]] >= 0:
        path.append(int(parent[path[-1]]))
    return path


def _path_text(path: list[int], nodes: Sequence[Hashable], joint: str) -> str:
    names = [quoted(nodes[x]) for x in path]
    if len(names) > 20:
        names[10:-10] = [f"({len(names) - 20} more)"]
    return joint.join(names)
