"""Convex costs on the nodes and on the edges: steps up and down, each one cut, with one flow.

This is the primal–dual method of Kolmogorov and Shioura (2009), with scaling. Whether a node moves
up by a step or stays is a choice of two labels with submodular costs. Once no set of nodes gains by
a step up, and then none by a step down, the step is halved. After the steps of 1, the labels are
optimal.

Each cut starts from the last one's flow, which nearly fits. In the end an edge's flow is a slope of
its cost at the difference of its labels. Since no excess ever changes its sign, the steps down keep
what those up have shown, and so each node's net flow is a slope of its own cost.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from zeroext.base.exact import Indices, Integers, totals
from zeroext.base.watch import Watch
from zeroext.cuts.line import Pause
from zeroext.kernels.graph import Graph
from zeroext.kernels.maxflow import SOURCE, minimum_cut


class ConvexCosts(NamedTuple):
    """Integers of one type, for n nodes and m edges."""

    own: Callable[[Indices], Integers]  # (n,): for a label at each node
    pairs: Callable[[Indices], Integers]  # (m,): for each head's label less its tail's
    lowest: Indices  # (n,): each node's allowed labels lie from this
    highest: Indices  # to this


class Descent:
    """`rises` has the slope of each edge's potential, for a whole `step`."""

    def __init__(self, graph: Graph, labels: Indices, rises: Integers) -> None:
        self._graph, self.labels, self._rises, self._step = graph, labels.copy(), rises, 1
        self._heads, self._tails = graph.head.reshape(-1, 2).T.astype(np.int64, order="C")

    def rises(self) -> Integers:
        """For a step of one label."""
        return np.asarray(self._rises // self._step)

    def descend(self, costs: ConvexCosts, step: int, watch: Watch, on_pause: Pause) -> None:
        """From this step, which is a power of two, down to 1."""
        self._rises, self._step = self.rises() * step, step
        for _ in self._moves(costs, watch):
            if watch.expired():
                return
            on_pause()

    def _moves(self, costs: ConvexCosts, watch: Watch) -> Iterator[None]:
        while True:
            for direction in (1, -1):
                yield
                while self._move(costs, direction, watch):
                    yield
            if self._step == 1:
                return
            self._rises, self._step = self._rises // 2, self._step // 2

    def _move(self, costs: ConvexCosts, direction: int, watch: Watch) -> bool:
        """Move the least set of nodes that gains most by a step. False if none gains."""
        labels, shift, count = self.labels, direction * self._step, len(self.labels)
        differences = labels.take(self._heads) - labels.take(self._tails)
        paid = costs.pairs(differences)
        ahead = costs.pairs(differences - shift) - paid
        # Rounded costs may miss being convex. Overstating a move's cost does no harm.
        back = np.maximum(costs.pairs(differences + shift) - paid, -ahead)
        flows = np.clip(-direction * self._rises, -back, ahead)
        residual = np.column_stack([ahead - flows, back + flows]).ravel()
        moved = np.clip(labels + shift, costs.lowest, costs.highest)
        excess = costs.own(labels) - costs.own(moved)
        excess += totals(self._heads, flows, count) - totals(self._tails, flows, count)
        excess[moved != labels + shift] = -_endless(residual)
        is_moved = minimum_cut(self._graph, residual, excess, watch, SOURCE)
        self._rises = direction * (residual[::2] - ahead)
        if watch.expired():
            return False
        labels[is_moved] += shift
        return bool(is_moved.any())


def _endless(residual: Integers) -> int:
    """More than can flow to one node."""
    return int(residual.sum()) + 1 if residual.dtype == object else 2**62
