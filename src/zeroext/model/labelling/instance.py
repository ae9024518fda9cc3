"""A labelling problem in exact numbers, as the methods get it."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from zeroext.base.errors import quoted
from zeroext.base.exact import Indices, Integers, Number, dot, ratio, totals
from zeroext.base.threads import each
from zeroext.model.costs import Costs, Flags
from zeroext.model.floats import Floats
from zeroext.model.grid import Shape
from zeroext.model.infinite import Bundles
from zeroext.model.instance import Instance
from zeroext.model.jsonnames import Names, json_names
from zeroext.model.metric import Metric
from zeroext.model.network import Network
from zeroext.model.paircosts import truncation_of

_EDGES_AT_ONCE = 2**17  # whose costs are then added up within the cache


class Stated(NamedTuple):
    """The edges as results show them, where each one that the user gave pays its own.

    The instance's own network has the same records, but their weights may have taken over a factor
    of each table.
    """

    network: Network
    is_directed: bool
    diagonal: Number  # what was taken out of each pair cost, into the constant, to leave a metric


@dataclass(frozen=True, kw_only=True)
class LabellingInstance(Instance):
    """Minimise constant + Σ costs[x, label(x)] + Σ c(xy)·μ(label(x), label(y)).

    The labels are the metric's terminals, and none is a node, so only pins tie a node to one.
    Under a metric some labelling has a finite cost. `shape` is that of the array of labels that
    users get back. `TableInstance` has any pair costs in place of μ.
    """

    costs: Costs
    constant: Number
    shape: Shape
    stated: Stated | None = None  # None if the user gave a metric

    @cached_property
    def ceiling(self) -> Number | None:
        """Where a method may return a labelling of infinite cost: no finite one costs more."""
        return None

    @cached_property
    def names(self) -> Names:
        """The nodes and labels as a certificate names them."""
        return Names(json_names(self.nodes), json_names(self.metric.terminals))

    @cached_property
    def truncation(self) -> int | None:
        """T, if the metric is a positive multiple of min(|i - j|, T), however it was given.

        It is 1 for Potts, and one less than the number of labels for a path.
        """
        return truncation_of(self.metric)

    def _stand_in(self, bundles: Bundles) -> int:
        """A weight that it never pays to cut. Repairing a bundle also changes its nodes' costs."""
        least, diameter = least_and_greatest_distance(self.metric)
        nodes = bundled_nodes(bundles)
        rows = self.costs.rows(nodes).astype(object)
        spreads = totals(bundles.bundle_of[nodes], np.ptp(rows, axis=1), bundles.count)
        harm = bundles.boundaries().astype(object) * diameter
        harm += spreads * self.pair_denominator // self.costs.denominator + 1
        return int(harm.max()) // least + 1

    def repaired(self, labels: Indices) -> Indices:
        """Labels that cut no infinite edge, and cost no more. Only a run that was stopped cuts one.

        Each bundle that is cut moves to the point of the metric where its nodes cost least.
        """
        if self.bundles is None or not (is_cut := self.bundles.is_cut(labels, self.metric)).any():
            return labels
        nodes = np.flatnonzero(is_cut[self.bundles.bundle_of])
        prices, point_of, sums = prices_at_points(self, self.bundles, nodes)
        is_there = point_of == sums.argmin(axis=1)[:, None]
        labels = labels.copy()
        labels[nodes] = np.where(is_there, prices, np.inf).argmin(axis=1)
        return labels

    def cost(self, labels: Indices) -> Number:
        """The cost of giving each node x the label labels[x]."""
        own = ratio(self.costs.total(labels), self.costs.denominator)
        labels = labels.astype(np.min_scalar_type(self.costs.shape[1]))  # stays in the cache
        blocks = range(0, len(self.edges.tails), _EDGES_AT_ONCE)
        pairs = each(
            lambda first: self.pair_cost(labels, slice(first, first + _EDGES_AT_ONCE)), blocks
        )
        return ratio(*(self.constant + own + sum(pairs)).as_integer_ratio())

    def pair_cost(self, labels: Indices, edges: Indices | slice = slice(None)) -> Number:
        """What these of the `edges` pay, or all of them."""
        tails, heads, capacities = self.edges.where(edges)
        cut = np.flatnonzero(labels.take(tails) != labels.take(heads))
        ends = (labels[end[cut]].astype(np.int64) for end in (tails, heads))
        pairs = dot(capacities[cut], self.metric.between(*ends))
        return ratio(pairs, self.pair_denominator)

    def payments(self, labels: Indices) -> Integers:
        """What each record pays in a labelling of finite cost, over the `pair_denominator`."""
        tails, heads, weights = self.network.records
        return np.asarray(
            weights.astype(object) * self.metric.between(labels[tails], labels[heads])
        )

    def has_the_pair_terms_of(self, other: LabellingInstance) -> bool:
        """Whether the two differ at most in their costs, pins and constant."""
        own, others = self.metric, other.metric
        return (
            type(self) is type(other)
            and self.costs.shape == other.costs.shape
            and (own.name, own.denominator) == (others.name, others.denominator)
            and self.network.denominator == other.network.denominator
            and all(map(are_equal, (own.table, *self.edges), (others.table, *other.edges)))
        )

    def allowed(self, nodes: Indices | slice = slice(None)) -> Flags:
        """(nodes, labels): whether a node may take a label, given its costs and its pin."""
        pins, forbidden = self.terminal_of[nodes, None], self.costs.forbidden
        is_free = (pins < 0) | (pins == np.arange(self.costs.shape[1]))
        return np.asarray(is_free if forbidden is None else is_free & ~forbidden[nodes])

    def made_allowed(self, guess: Indices) -> Indices:
        """The labels, with a pin or the cheapest in place of -1 and of one that is forbidden."""
        labels, pinned = guess.astype(np.int64), np.flatnonzero(self.terminal_of >= 0)
        labels[pinned] = self.terminal_of[pinned]
        is_lost = labels < 0
        if self.costs.forbidden is not None:
            is_lost |= self.costs.forbidden[np.arange(len(labels)), labels]
        if len(lost := np.flatnonzero(is_lost)):
            rows = self.costs.values[lost]
            is_allowed = self.allowed(lost)
            least = rows.min(axis=1, where=is_allowed, initial=rows.max(), keepdims=True)
            labels[lost] = (is_allowed & (rows == least)).argmax(axis=1)
        return labels

    @property
    def pair_denominator(self) -> int:
        """What each edge pays is a whole number over this."""
        return self.network.denominator * self.metric.denominator

    def largest_pair_cost(self) -> int:
        """A numerator that no finite pair cost passes, either way."""
        return least_and_greatest_distance(self.metric)[1]

    def shaped(self, labels: Indices) -> Indices:
        """The labels as a new array in the user's shape, with -1 where a mask has no node."""
        grid = self.network.cells
        if grid is not None and grid.shape == self.shape:
            return grid.spread(labels.astype(np.int64, copy=False), -1)
        return labels.astype(np.int64).reshape(self.shape)


def are_equal(one: Integers | None, other: Integers | None) -> bool:
    """At once, if they are the same array."""
    if one is None or other is None or one is other:
        return one is other
    return one.dtype == other.dtype and np.array_equal(one, other)


def node_text(network: Network, node: int) -> str:
    return quoted(network.nodes[node] if network.cells is None else network.cells.place_of(node))


def edge_text(network: Network, edge: int) -> str:
    """For one of the network's records."""
    tail, head = (node_text(network, end[edge]) for end in network.records[:2])
    return f"the edge from {tail} to {head}"


def bundled_nodes(bundles: Bundles) -> Indices:
    return np.flatnonzero(np.bincount(bundles.bundle_of)[bundles.bundle_of] > 1)


def prices_at_points(
    instance: LabellingInstance, bundles: Bundles, nodes: Indices
) -> tuple[Floats, Indices, Floats]:
    """What bundles would pay at each *point* of the metric, a class of labels at the distance 0.

    `nodes` must hold all the nodes of each bundle that it touches.

    Returns the rough costs (nodes, labels), infinite where a label is not allowed; the point of
    each label; and the least total (nodes, points) of each node's bundle.
    """
    count, table = instance.costs.shape[1], instance.metric.table
    prices = instance.costs.approximate()[nodes] / len(nodes)  # so that no total overflows
    pins = instance.terminal_of[nodes, None]
    prices[(pins >= 0) & (pins != np.arange(count))] = np.inf
    firsts = np.arange(count) if table is None else (table == 0).argmax(axis=1)
    points, point_of = np.unique(firsts, return_inverse=True)
    least = np.full((len(points), len(nodes)), np.inf)
    np.minimum.at(least, point_of, prices.T)
    distinct, bundle_of = np.unique(bundles.bundle_of[nodes], return_inverse=True)
    sums = np.zeros((len(distinct), len(points)))
    np.add.at(sums, bundle_of, least.T)
    return prices, point_of, sums[bundle_of]


def least_and_greatest_distance(metric: Metric) -> tuple[int, int]:
    """The least and the greatest positive distance, as integers over the metric's denominator."""
    if metric.table is None:
        return 1, max(2, len(metric.terminals) - 1 if metric.form == "path" else metric.limit or 1)
    positive = metric.table[metric.table > 0]
    return (int(positive.min()), int(positive.max())) if len(positive) else (1, 1)
