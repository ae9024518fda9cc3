"""The user's network, demands and pins, checked against each other."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from itertools import chain
from typing import Any

import numpy as np

from zeroext.base.errors import InputError, note, quoted, some
from zeroext.base.exact import Indices, Integers, Number, exact, over_common_denominator
from zeroext.formats.demands import from_frame
from zeroext.formats.text.repeats import collect_demands
from zeroext.model.demands import (
    Amounts,
    OppositeRule,
    check_opposite,
    exact_sum,
    undirected_demands,
)
from zeroext.model.doubts import refuse
from zeroext.model.edges import Edges
from zeroext.model.instance import Instance, Pins, checked_pins, nearest
from zeroext.model.metric import Metric
from zeroext.model.names import plain
from zeroext.model.network import Network
from zeroext.model.problem import Problem
from zeroext.proofs.certificate import arc_table, network_document, pins_document
from zeroext.proofs.writing.lists import ArcTable, Column, Named, NewNames, Quotients, RowTable

MAX_DEMANDS = 4_000_000


@dataclass(frozen=True)
class Question:
    """The demand k asks for amounts[k] / denominator from the terminal sources[k] to sinks[k].

    All are positive, and unless the question is directed no pair is there both ways. The instance's
    terminals are the ends of the demands, followed by any other groups of pins.
    """

    instance: Instance
    sources: Indices
    sinks: Indices
    amounts: Integers
    denominator: int
    named: Amounts  # the same demands, in the same order
    is_directed: bool
    closed: tuple[int, ...] = ()  # the links that have failed. Such a question has no document

    @staticmethod
    def of(
        network: Network,
        demands: Any,
        pins: Pins | None,
        directed: bool | None,
        opposite: OppositeRule | None = None,
    ) -> Question:
        """The arguments are those of `route`. What is not given comes from the network's file."""
        refuse(network.doubts.capacities)
        is_directed = _is_directed(network, directed)
        check_opposite(opposite, is_directed)
        groups = _checked_pins(network, network.pins if pins is None else pins)
        named = _named(with_groups(network, groups), demands)
        if not is_directed:
            named = undirected_demands(named, opposite)
        named = _between_groups(named, groups, is_directed)
        if len(named) > MAX_DEMANDS:
            raise InputError(f"{len(named)} demands are more than the limit of {MAX_DEMANDS}")
        ends = [end for pair in named for end in pair]
        number = {name: t for t, name in enumerate(dict.fromkeys([*ends, *groups.values()]))}
        sources, sinks = np.array([number[end] for end in ends], np.int64).reshape(-1, 2).T.copy()
        amounts, denominator = over_common_denominator(list(named.values()), "the demands")
        instance = _instance(network, number, groups)
        return Question(instance, sources, sinks, amounts, denominator, named, is_directed)

    @property
    def network(self) -> Network:
        return self.instance.network

    @cached_property
    def links(self) -> Edges:
        """One for each pair of nodes, which is ordered if the question is directed."""
        links = self.network.merged_arcs if self.is_directed else self.network.merged
        if not self.closed:
            return links
        capacities = links.capacities.copy()
        capacities[list(self.closed)] = 0
        return links._replace(capacities=capacities)

    def link_ends(self) -> list[tuple[Hashable, Hashable]]:
        nodes, (tails, heads, _) = self.network.nodes, self.links
        return [(nodes[x], nodes[y]) for x, y in zip(tails.tolist(), heads.tolist(), strict=True)]

    @property
    def may_fall_short(self) -> bool:
        """Whether a routing may deliver less than a demand."""
        return False

    @cached_property
    def is_infinite(self) -> Integers:
        """Whether each link has infinite capacity."""
        capacities, infinity = self.links.capacities, self.network.infinity
        return np.zeros(len(capacities), bool) if infinity is None else capacities >= infinity

    @property
    def has_infinity(self) -> bool:
        """Whether the document has an infinite capacity, if only on a loop."""
        return (
            bool(self.is_infinite.any()) if self.is_directed else self.network.infinite is not None
        )

    @cached_property
    def zones(self) -> Indices:
        """The nodes that no path may pass."""
        zones = self.network.zones if self.is_directed else ()
        return np.array([*map(self.network.find, zones)], np.int64)

    @cached_property
    def problem(self) -> Problem:
        """Each group is one node, and only the ends of demands count as terminals."""
        whole = Problem(0, len(self.image), *self.links, np.arange(len(self.links.tails)))
        return whole.contracted(
            self.image, int(np.append(self.sources, self.sinks).max(initial=-1)) + 1
        )

    @cached_property
    def image(self) -> Indices:
        """What each node has become in the problem."""
        tied, count = self.instance.terminal_of, len(self.instance.metric.terminals)
        return np.where(tied < 0, count - 1 + np.cumsum(tied < 0), tied)

    def document(self) -> dict[str, Any]:
        """The certificate's field "instance". On its own it is an instance file."""
        (nodes, terminals), network = self.instance.names, self.network
        ends = Named(terminals, self.sources), Named(terminals, self.sinks)
        document: dict[str, Any] = {
            "terminals": list(terminals),
            "demands": RowTable(*ends, Quotients(self.amounts, self.denominator)),
        }
        if self.is_directed:
            document |= {"nodes": NewNames(nodes), "arcs": self.link_table()}
        else:
            document |= network_document(self.instance)
        pinned = np.array([*map(network.find, self.instance.pins)], np.int64)
        document |= pins_document(self.instance, pinned)
        if len(self.zones):
            document["zones"] = Named(nodes, self.zones)
        return document

    def link_table(self) -> RowTable:
        """A certificate's rows for the links."""
        nodes, (tails, heads, capacities) = self.instance.names.nodes, self.links
        marks = self.is_infinite if self.is_infinite.any() else None
        amounts = Quotients(capacities, self.network.denominator, marks)
        return RowTable(Named(nodes, tails), Named(nodes, heads), amounts)

    def arc_rows(self, arcs: Indices, column: Column) -> ArcTable:
        """A certificate's rows for these arcs. The arc 2e runs along the link e, 2e + 1 back."""
        if self.is_directed:
            return ArcTable(self.instance.names.nodes, self.links, arcs, [column])
        return arc_table(self.instance, arcs, column)


def _is_directed(network: Network, directed: bool | None) -> bool:
    """Unless the user says, a routing is as directed as its network."""
    if directed not in (None, True, False):
        raise InputError(f"directed is {quoted(directed)}; give True, False or None")
    if directed is None:
        refuse(network.doubts.directions)
        directed = network.joining is not None and network.joining.routes_on_arcs()
    refuse(network.doubts.arcs if directed else None)
    if directed and network.given_arcs is None:
        note("the network is undirected, so each link has its whole capacity in each direction")
    if not directed and network.joining is not None:
        network.joining.note_opposites()
    if not directed and network.zones:
        note("the routing is undirected, so paths may pass through the file's zones")
    return bool(directed)


def with_groups(network: Network, pins: Pins) -> Network:
    """The network with a node for each group that has none, so that demands can name the groups."""
    labels = [name for name in dict.fromkeys(pins.values()) if network.find(name) is None]
    return replace(network, nodes=(*network.nodes, *labels)) if labels else network


def _checked_pins(network: Network, pins: Pins) -> dict[Hashable, Hashable]:
    given = checked_pins(pins)
    groups = {node: terminal for node, terminal in given.items() if node != terminal}
    for node, terminal in groups.items():
        if network.find(node) is None:
            hint = nearest(node, network.nodes)
            raise InputError(f"the pinned node {quoted(node)} is not in the network{hint}")
        if terminal in groups:
            raise InputError(
                f"the terminal {quoted(terminal)} cannot be pinned to {quoted(groups[terminal])}"
            )
    return groups


def _named(network: Network, demands: Any) -> Amounts:
    """The positive demands between distinct nodes."""
    if demands is None:
        if not (network.demands or network.has_demands):
            raise InputError(
                "no demands: the network brings none, so give them with --demands FILE "
                "(demands= in Python)"
            )
        refuse(network.doubts.demands)
        demands = network.demands
    return dict(demands) if _is_checked(demands, network) else _checked(demands, network)


def _is_checked(demands: Any, network: Network) -> bool:
    """Whether they are as a file's reader leaves them, which spares a large matrix many steps."""
    if type(demands) is not dict or not set(map(type, demands.values())) <= {int, Fraction}:
        return False
    if not all(type(pair) is tuple and len(pair) == 2 and pair[0] != pair[1] for pair in demands):
        return False
    ends = list(chain.from_iterable(demands))
    return (
        set(map(type, ends)) <= {int, str}
        and None not in map(network.find, set(ends))
        and all(0 < amount.numerator < 2**63 for amount in demands.values())
    )


def _checked(demands: Any, network: Network) -> Amounts:
    if hasattr(demands, "columns") and hasattr(demands, "iloc"):
        return from_frame(demands, network)
    if not hasattr(demands, "items"):
        raise InputError(f"demands must be a mapping {{(a, b): amount}}, but is {quoted(demands)}")
    rows = []
    for pair, amount in demands.items():
        if not isinstance(pair, tuple) or len(pair) != 2:
            raise InputError(f"a demand is between a pair of nodes (a, b), not {quoted(pair)}")
        rows.append((plain(pair[0]), plain(pair[1]), amount))
    named = collect_demands(rows, network, lambda i: f"demand {i + 1}")
    if loops := [quoted(a) for a, b, amount in rows if a == b and exact(amount, "the demand")]:
        note(f"a demand from a node to itself needs no link, and is left out: {some(loops)}")
    return named


def _between_groups(named: Amounts, groups: Pins, is_directed: bool) -> Amounts:
    """A demand at a pinned node is its group's."""
    if not groups:
        return named
    merged: dict[tuple[Hashable, Hashable], Number] = {}
    for (a, b), amount in named.items():
        pair = groups.get(a, a), groups.get(b, b)
        merged[pair] = exact_sum(merged.get(pair, 0), amount)
    if within := [quoted(a) for a, b in merged if a == b]:
        note(f"demands within a group need no link, and are left out: {some(within)}")
    merged = {(a, b): amount for (a, b), amount in merged.items() if a != b}
    return merged if is_directed else undirected_demands(merged, "sum")


def _instance(
    network: Network, number: Mapping[Hashable, int], groups: dict[Hashable, Hashable]
) -> Instance:
    """`Instance.of` would refuse terminals that infinite links join, which demands may have."""
    grouped = with_groups(network, groups)
    terminal_of = np.full(len(grouped.nodes), -1, np.int64)
    for node, terminal in [*((t, t) for t in number), *groups.items()]:
        terminal_of[grouped.find(node)] = number[terminal]
    labels = tuple(grouped.nodes[len(network.nodes) :])
    return Instance(network, Metric(tuple(number), "uniform"), groups, labels, terminal_of)
