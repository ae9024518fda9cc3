"""Two ways from a labelling to a better one, both in floats.

In an *expansion move* (Boykov, Veksler and Zabih 2001) any set of nodes may switch to one label. By
the triangle inequality the best such set is a minimum cut. Where a table breaks that, a move counts
it dearer for one end of the edge to switch alone, so that it never does harm. *Fusion* takes from
a second labelling each connected change that pays.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import cycle, islice
from typing import NamedTuple

import numpy as np

from zeroext.base.exact import Indices
from zeroext.base.watch import Watch
from zeroext.energy.integers import ranges
from zeroext.energy.steering.floatpairs import End, cost_of
from zeroext.energy.steering.rough import FloatCosts, Rough, unary_of
from zeroext.kernels.graph import Array, graph_of, indices
from zeroext.kernels.jit import inline, kernel
from zeroext.kernels.maxflow import minimum_cut
from zeroext.relaxations.interface import Polish

_CUT_BITS = 56  # of all of a move's capacities together, so that no sum overflows


class Expansion(NamedTuple):
    """The moves on one graph, in which the slots from start[x] to start[x + 1] are x's edges."""

    start: Array
    neighbour: Array  # by slot
    edge: Array  # by slot
    label_count: int
    # What these edges cost, given one end of each, that end's label and the other end's.
    paid_on: Callable[[Array, Indices, Indices, Indices], Array]
    unary: Callable[[Indices, Indices], Array]  # what these nodes pay for these labels

    @staticmethod
    def of(rough: Rough) -> Expansion:
        graph = rough.costs.graph
        slots = graph.start, graph.neighbour, graph.edge
        return Expansion(*slots, rough.costs.size, rough.paid_on, rough.unary_at)

    def polished(self, polish: Polish, watch: Watch, order: Sequence[int] = ()) -> Indices:
        """Make the moves in turn, until none is left that lowers the cost or the time is up."""
        labels, failures = polish.labels.copy(), 0
        place = np.full(len(labels), -1)
        for label in islice(
            cycle(order or range(self.label_count)), polish.cycles * self.label_count
        ):
            if failures == self.label_count or watch.expired():
                break
            nodes = np.flatnonzero(polish.movable(label))
            nodes = nodes if polish.among is None else polish.among[nodes]
            nodes = nodes[labels[nodes] != label]
            offered = np.broadcast_to(label, labels.shape)
            switching = self._switching(labels, nodes, offered, place, watch)
            if not watch.expired():  # or the cut is a guess
                labels[switching] = label
            failures = 1 if len(switching) else failures + 1
        return labels

    def crossed(self, labels: Indices, offered: Indices, watch: Watch) -> Indices:
        """The labels after one move in which each node may take its offered label."""
        nodes, place, crossed = (
            np.flatnonzero(labels != offered),
            np.full(len(labels), -1),
            labels.copy(),
        )
        switching = self._switching(labels, nodes, offered, place, watch)
        crossed[switching] = offered[switching]
        return crossed

    def _switching(
        self, labels: Indices, nodes: Indices, offered: Indices, place: Indices, watch: Watch
    ) -> Indices:
        """Those of the nodes that take their offered labels in the best move. `place` is all −1."""
        if len(nodes) == 0:
            return nodes
        both = np.concatenate([labels[nodes], offered[nodes]])
        gains = np.subtract(*self.unary(np.tile(nodes, 2), both).reshape(2, -1))
        nodes, gains = nodes[gains > -np.inf], gains[gains > -np.inf]
        start, slots = ranges(self.start[nodes], self.start[nodes + 1])
        owners, neighbours = np.repeat(np.arange(len(nodes)), np.diff(start)), self.neighbour[slots]
        place[nodes] = np.arange(len(nodes))
        others, place[nodes] = place[neighbours], -1

        own, new = labels[nodes][owners], offered[nodes][owners]
        theirs, their_new = labels[neighbours], offered[neighbours]
        ends = np.tile(self.edge[slots], 4), np.tile(nodes[owners], 4)
        cases = np.concatenate([own, new, new, own]), np.concatenate([theirs, their_new] * 2)
        now, if_both, if_own, if_theirs = self.paid_on(*ends, *cases).reshape(4, -1)
        # Two ends that may both switch share the saving, which an edge takes back if one stays.
        savings = np.where(others < 0, now - if_own, (now - if_both + if_theirs - if_own) / 2)
        gains += np.bincount(owners, savings, len(nodes))
        if not (gains > 0).any():
            return np.asarray(nodes[:0])
        inner = np.flatnonzero(others > owners)
        capacities = np.maximum(if_own + if_theirs - now - if_both, 0)[inner] / 2

        factor = 2.0 ** (_CUT_BITS - int(np.frexp(np.abs(gains).sum() + capacities.sum())[1]))
        residual, excess = (
            (a * factor).astype(np.int64) for a in (np.repeat(capacities, 2), gains)
        )
        moves = graph_of(len(nodes), owners[inner], others[inner])
        return np.asarray(nodes[minimum_cut(moves, residual, excess, watch)])


def fused(rough: Rough, labels: Indices, offered: Indices) -> Indices:
    """The labels, with the offered ones on each connected set where those cost no more."""
    best = labels.copy()
    _fuse(rough.costs, best, offered.copy(), indices(len(labels)))
    return best


@kernel
def _fuse(costs: FloatCosts, best: Array, offered: Array, queue: Array) -> None:
    graph = costs.graph
    for seed in range(len(best)):
        if offered[seed] == best[seed]:
            continue
        # A node in the queue has its offer negated, less 1.
        queue[0], size, done, gain = seed, 1, 0, 0.0
        offered[seed] = ~offered[seed]
        while done < size:
            x = queue[done]
            done += 1
            for slot in range(graph.start[x], graph.start[x + 1]):
                y = graph.neighbour[slot]
                if offered[y] >= 0 and offered[y] != best[y]:
                    offered[y], queue[size] = ~offered[y], y
                    size += 1
            gain += _gain(costs, x, best, offered)
        for j in range(size):
            x = queue[j]
            best[x] = offered[x] = ~offered[x] if gain >= 0 else best[x]


@inline
def _gain(costs: FloatCosts, x: int, best: Array, offered: Array) -> float:
    """The node's part in the saving of its set. An edge within the set counts half at each end."""
    graph, old, new = costs.graph, best[x], ~offered[x]
    gain = np.float64(unary_of(costs, x, old)) - unary_of(costs, x, new)
    for slot in range(graph.start[x], graph.start[x + 1]):
        y, end = graph.neighbour[slot], End(graph.edge[slot], x, costs.weight[graph.edge[slot]])
        theirs, part = (~offered[y], 0.5) if offered[y] < 0 else (best[y], 1.0)
        gain += part * cost_of(costs.pairs, end, old, best[y])
        gain -= part * cost_of(costs.pairs, end, new, theirs)
    return float(gain)
