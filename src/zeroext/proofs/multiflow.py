"""A multiflow in the user's network: its paths, its exact value, and its form in a certificate."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterator, Sequence
from functools import cached_property
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from zeroext.base.errors import SolverError
from zeroext.base.exact import SAFE_BITS, Indices, Integers, Number, dot, integers, ratio, totals
from zeroext.base.pathdecomposition import decompose
from zeroext.base.threads import both, each
from zeroext.model.arrays import largest
from zeroext.model.instance import Instance
from zeroext.model.jsonnames import JsonName
from zeroext.model.metric import Metric
from zeroext.model.problem import EdgeFlows
from zeroext.proofs.certificate import arc_table
from zeroext.proofs.writing.lists import Grouped, Named, ObjectTable, grouping

# Paths are easier to read than flows on edges, but slower to find, to write and to check. So they
# are written only for a network that a person might read, and unless they have many more arcs.
MOST_EDGES_FOR_PATHS, _PATH_GROWTH = 1000, 4
_SPARSEST_TABLE = 8  # cells for each entry of the flows, past which they are sorted instead
_AT_ONCE = 2**14  # entries, whose places then stay in the cache


class Path(NamedTuple):
    """One path of a multiflow.

    Attributes
    ----------
    nodes
        From one terminal to another. An end may be a node that is pinned to its terminal.
    weight
        How much flows along it.
    """

    nodes: tuple[Hashable, ...]
    weight: Number


class Multiflow:
    """Weighted paths between terminals, which together fit in the capacities.

    Attributes
    ----------
    denominator
        Each path's weight is an integer over this.
    """

    def __init__(
        self, instance: Instance, flows: EdgeFlows, metric: Metric, classes: Indices | None = None
    ) -> None:
        # The flows lie on the instance's edges and join points of `metric`. The terminal t counts
        # as the point classes[t].
        self.instance, self.metric = instance, metric
        self.classes = np.arange(len(metric.terminals)) if classes is None else classes
        self._amounts = np.abs(flows.amounts)
        if (
            self._amounts.dtype == object
            or largest(self._amounts) * len(self._amounts) >= 2**SAFE_BITS
        ):
            self._amounts = integers(self._amounts)
        self.flows = flows._replace(amounts=flows.amounts.astype(self._amounts.dtype, copy=False))
        self._unit = flows.denominator * instance.network.denominator
        self.common = (
            1 if self._unit == 1 else math.gcd(self._unit, int(np.gcd.reduce(self._amounts)))
        )
        self.denominator: int = self._unit // self.common

    @cached_property
    def value(self) -> Number:
        """The sum, over the paths, of the weight times the distance between the ends."""
        _, unbalanced = both(self._check_capacities, self._inflows, len(self._amounts))
        nodes, sources, sinks, inflows = unbalanced
        points = self.point_of[nodes]
        if ((points != sources) & (points != sinks)).any():
            raise SolverError("the multiflow is not conserved")
        ends = np.flatnonzero(points == sinks)
        total = dot(inflows[ends], self.metric.between(sources[ends], sinks[ends]))
        return ratio(total, self._unit * self.metric.denominator)

    def paths(self) -> list[Path]:
        """The paths, each simple, grouped by the terminals that they join."""
        names = self.instance.nodes
        return [
            Path(tuple(names[x] for x in nodes), ratio(weight, self.denominator))
            for nodes, weight in self._numbered_paths()
        ]

    def __repr__(self) -> str:
        return f"<Multiflow: value {self.value}>"

    @cached_property
    def point_of(self) -> Indices:
        """The point of the metric to which each node is tied, or -1."""
        tied = self.instance.terminal_of
        return np.where(tied >= 0, self.classes[tied], -1)

    def _check_capacities(self) -> None:
        capacities, edges = self.instance.edges.capacities, self.flows.edges
        if self.instance.is_directed and (self.flows.amounts < 0).any():
            raise SolverError("the flow runs against an arc")
        if (edges[1:] > edges[:-1]).all():  # each is listed once
            load, capacities = self._amounts, capacities[edges]
        else:
            load = totals(edges, self._amounts, len(capacities))
        if self.flows.denominator > 16:
            capacities = capacities.astype(object)
        if (load > capacities * self.flows.denominator).any():
            raise SolverError("the multiflow exceeds a capacity")

    def _inflows(self) -> tuple[Indices, Indices, Indices, Integers]:
        """Wherever a pair's flow is not conserved: the node, source, sink and net inflow."""
        sources, sinks, edges, amounts, _ = self.flows
        tails, heads, _ = self.instance.edges
        size, nodes = len(self.metric.terminals), len(self.instance.terminal_of)
        if len(edges) and sources.min() == sources.max() and sinks.min() == sinks.max():
            arriving, leaving = each(
                lambda ends: totals(ends.take(edges), amounts, nodes), (heads, tails), len(edges)
            )
            at = np.flatnonzero(arriving != leaving)
            pair = np.full_like(at, sources[0]), np.full_like(at, sinks[0])
            return at, *pair, arriving[at] - leaving[at]
        # Numbering only the pairs in use keeps the table of nodes and pairs small.
        pairs, numbers = _renumbered(sources * size + sinks, size * size)
        if nodes * len(pairs) <= _SPARSEST_TABLE * len(edges):
            table = np.zeros(nodes * len(pairs), amounts.dtype)
            for first in range(0, len(edges), _AT_ONCE):
                some = slice(first, first + _AT_ONCE)
                for ends, move in ((heads, np.add), (tails, np.subtract)):
                    move.at(
                        table, ends.take(edges[some]) * len(pairs) + numbers[some], amounts[some]
                    )
            places = np.flatnonzero(table != 0)
            inflows = table[places]
        else:
            places = np.concatenate([ends[edges] * len(pairs) + numbers for ends in (heads, tails)])
            places, inflows = _nonzero_totals(places, np.concatenate([amounts, -amounts]))
        at, number = np.divmod(places, max(1, len(pairs)))
        return at, pairs[number] // size, pairs[number] % size, inflows

    def by_pair(self) -> Iterator[tuple[int, int, Indices, Indices, Integers]]:
        """Each pair's source, sink, tails, heads and weights over the denominator."""
        for flow in self.flows.by_pair():
            tails, heads, amounts = flow.arcs(*self.instance.edges[:2])
            weights = amounts // self.common if self.common > 1 else amounts
            yield int(flow.sources[0]), int(flow.sinks[0]), tails, heads, weights

    def _numbered_paths(self) -> Iterator[tuple[list[int], int]]:
        for _, _, tails, heads, weights in self.by_pair():
            starts, ends = tails.tolist(), heads.tolist()
            for arcs, weight in decompose(starts, ends, weights.tolist()):
                yield [starts[arcs[0]], *(ends[arc] for arc in arcs)], weight

    def document(self) -> dict[str, Any]:
        """The multiflow as a certificate has it."""
        if (paths := self._short_paths()) is not None:
            return {"denominator": self.denominator, "paths": paths}
        return {"denominator": self.denominator, "flows": self._flow_table()}

    def _short_paths(self) -> ObjectTable | None:
        if len(self.instance.edges.tails) > MOST_EDGES_FOR_PATHS:
            return None
        walks, weights, allowance = [], [], _PATH_GROWTH * len(self._amounts)
        for nodes, weight in self._numbered_paths():
            walks.append(nodes)
            weights.append(weight)
            allowance -= len(nodes) - 1
            if allowance < 0:
                return None
        return path_table(self.instance.names.nodes, walks, integers(weights))

    def _flow_table(self) -> ObjectTable:
        flows, size = self.flows, len(self.metric.terminals)
        if not flows.amounts.all():
            flows = flows.where(flows.amounts != 0)
        order, pairs, sizes = grouping(flows.sources * size + flows.sinks)
        amounts = flows.amounts[order]
        arcs = 2 * flows.edges[order] + (amounts < 0)
        weights = np.abs(amounts) // self.common if self.common > 1 else np.abs(amounts)
        # Any terminal of a class serves to name it.
        terminals, member = self.instance.names.terminals, np.zeros(size, np.int64)
        member[self.classes] = np.arange(len(self.classes))
        return ObjectTable(
            {
                "from": Named(terminals, member[pairs // size]),
                "to": Named(terminals, member[pairs % size]),
                "arcs": Grouped(sizes, arc_table(self.instance, arcs, weights)),
            }
        )


def path_table(
    names: Sequence[JsonName], walks: Sequence[list[int]], weights: Integers
) -> ObjectTable:
    """A multiflow's field "paths", given the nodes along each path."""
    sizes = np.fromiter(map(len, walks), np.int64)
    nodes = np.fromiter(chain.from_iterable(walks), np.int64)
    return ObjectTable({"nodes": Grouped(sizes, Named(names, nodes)), "weight": weights})


def _renumbered(keys: Indices, bound: int) -> tuple[Indices, Indices]:
    """The distinct keys, which are below the bound, and the place of each among them."""
    if bound > len(keys):
        return np.unique(keys, return_inverse=True)
    is_used = np.bincount(keys) > 0
    return np.flatnonzero(is_used), (np.cumsum(is_used) - 1).take(keys)


def _nonzero_totals(places: Indices, amounts: Integers) -> tuple[Indices, Integers]:
    """The places at which the amounts do not add up to zero, and to what they do."""
    order = np.argsort(places, kind="stable")  # quick on places that come in runs
    places = places[order]
    firsts = np.flatnonzero(np.diff(places, prepend=-1))
    sums = np.add.reduceat(amounts[order], firsts)
    return places[firsts[sums != 0]], sums[sums != 0]
