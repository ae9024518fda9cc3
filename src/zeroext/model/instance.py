"""A network, a metric and pins, checked against each other and turned into a `Problem`."""

from __future__ import annotations

import difflib
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from itertools import islice
from typing import TYPE_CHECKING, Any

import numpy as np

from zeroext.base.errors import InputError, note, printable, quoted, some
from zeroext.base.exact import Indices, Number, dot, ratio
from zeroext.model.doubts import refuse
from zeroext.model.edges import Edges
from zeroext.model.infinite import Bundles, bundles_of
from zeroext.model.jsonnames import Names, json_names
from zeroext.model.metric import Metric
from zeroext.model.names import hashable, is_numbering
from zeroext.model.network import Network
from zeroext.model.problem import Problem

if TYPE_CHECKING:
    from zeroext.model.costs import Costs
    from zeroext.model.pairtables import PairTables

Pins = Mapping[Hashable, Hashable]


@dataclass(frozen=True)
class Instance:
    """The user's whole question.

    Its nodes are the network's, followed by `labels`: the terminals that are not in the network.
    `terminal_of[x]` is the number of the terminal to which the node x is tied, or -1.
    """

    network: Network
    metric: Metric
    pins: dict[Hashable, Hashable]
    labels: tuple[Hashable, ...]
    terminal_of: Indices
    _: KW_ONLY
    costs: Costs | None = None  # only a labelling has unary costs
    constant: Number = 0
    tables: PairTables | None = None  # if given, the metric only names the labels

    @staticmethod
    def of(
        network: Network,
        metric: Metric | None = None,
        pins: Pins | None = None,
        *,
        is_multiflow: bool = False,
    ) -> Instance:
        """Check the three against each other. What is not given comes from the network's file."""
        refuse(network.doubts.capacities)
        metric = network.metric if metric is None else metric
        if metric is None:
            raise InputError("no metric was given, and the network does not bring its own")
        if not isinstance(metric, Metric):
            raise InputError(f"expected a Metric, such as Metric.k2r(...), not {quoted(metric)}")
        if is_multiflow:
            metric = metric.among_terminals()
        ties = checked_pins(network.pins if pins is None else pins)
        labels = tuple(name for name in metric.terminals if network.find(name) is None)
        terminal_of = _tie(network, metric, labels, ties)
        _check_labels(network, metric, labels, set(ties.values()))
        if ties != network.pins:  # a file's own pins are to its own terminals
            _check_not_mere_labels(network, metric, ties)
        _check_directions(network, metric, is_multiflow)
        instance = Instance(network, metric, ties, labels, terminal_of)
        if instance.bundles is not None:
            instance.bundles.check_pins(terminal_of, metric, instance.nodes)
        return instance

    @cached_property
    def nodes(self) -> Sequence[Hashable]:
        return (*self.network.nodes, *self.labels) if self.labels else self.network.nodes

    @cached_property
    def names(self) -> Names:
        """The nodes and terminals as a certificate names them."""
        nodes = json_names(self.nodes)
        return Names(nodes, [nodes[x] for x in self.terminal_nodes])

    @cached_property
    def terminal_nodes(self) -> list[int]:
        """The number of each terminal's own node."""
        after = {name: len(self.network.nodes) + i for i, name in enumerate(self.labels)}
        places = (after.get(name, self.network.find(name)) for name in self.metric.terminals)
        return [place for place in places if place is not None]

    @cached_property
    def bundles(self) -> Bundles | None:
        """The components of the edges of infinite capacity, if there are any."""
        return bundles_of(self.network, len(self.terminal_of))

    @cached_property
    def infinity(self) -> Number | None:
        """The capacity that stands in for infinity, if one does."""
        if self.bundles is None:
            return None
        return ratio(self._stand_in(self.bundles), self.network.denominator)

    @cached_property
    def edges(self) -> Edges:
        """The user's edges, one for each pair of nodes, to which `Problem.origins` refers."""
        if self.bundles is None:
            return self.network.merged
        return self.bundles.with_stand_in(self._stand_in(self.bundles))

    @cached_property
    def listed_arcs(self) -> Indices | None:
        """For each of `edges`, an arc of the network's records that joins its tail to its head.

        None if the records are those very edges, as on a grid.
        """
        records, merged = self.network.records, self.network.merged
        if records is merged or all(map(np.array_equal, records[:2], merged[:2])):
            return None
        keys = records.oriented().keys(len(self.terminal_of))
        order = np.argsort(keys, kind="stable")
        found = order[np.searchsorted(keys[order], merged.keys(len(self.terminal_of)))]
        return np.asarray(2 * found + (records.tails[found] != merged.tails))

    def _stand_in(self, bundles: Bundles) -> int:
        return bundles.stand_in()

    def problem(self) -> tuple[Problem, Indices]:
        """The problem with the pins contracted, and what each node has become in it."""
        origins = np.arange(len(self.edges.tails))
        whole = Problem(0, len(self.terminal_of), *self.edges, origins)
        return whole.tied(self.terminal_of, len(self.metric.terminals))

    def whole_bundles(self, points: Indices) -> Indices:
        """Each node's point on a line, with no infinite edge cut. Only a stopped run cuts one."""
        if self.bundles is None:
            return points
        line = Metric.path(range(int(points.max()) + 1))
        return self.bundles.repaired(points, self.terminal_of, line)

    def problem_names(self, image: Indices) -> dict[int, str]:
        """The user's name for each node of the problem, fit to print."""
        named = [*zip(image.tolist(), self.nodes, strict=True), *enumerate(self.metric.terminals)]
        return {node: printable(str(name)) for node, name in named}

    def cost(self, labels: Indices) -> Number:
        """The cost of giving each node x the terminal labels[x]."""
        tails, heads, capacities = self.edges
        total = dot(capacities, self.metric.between(labels[tails], labels[heads]))
        return ratio(total, self.network.denominator * self.metric.denominator)


def checked_pins(pins: Any) -> dict[Hashable, Hashable]:
    """The pins of a mapping or a pandas Series."""
    if not hasattr(pins, "items") or hasattr(pins, "columns"):
        raise InputError(f"pins must map nodes to terminals, but is {quoted(pins)}")
    ties: dict[Hashable, Hashable] = {}
    for node, given in pins.items():
        terminal = hashable(given)
        if ties.setdefault(hashable(node), terminal) != terminal:
            raise InputError(f"{quoted(node)} is pinned to two terminals")
    return ties


def pins_of_groups(network: Network, groups: Mapping[Hashable, Any], pins: Pins | None) -> Pins:
    """The pins that tie the nodes of each group to its terminal, together with the others."""
    ties = checked_pins(network.pins if pins is None else pins)
    for terminal, group in groups.items():
        is_one_node = isinstance(group, tuple) and network.find(hashable(group)) is not None
        if is_one_node or isinstance(group, str | bytes) or not isinstance(group, Iterable):
            raise InputError(
                f"the terminal {quoted(terminal)} needs a list of nodes, not {quoted(group)}; "
                "for {node: terminal}, use pins="
            )
        itself = [] if network.find(hashable(terminal)) is None else [terminal]
        for node in map(hashable, [*itself, *group]):
            if ties.setdefault(node, hashable(terminal)) != terminal:
                raise InputError(
                    f"the node {quoted(node)} cannot be both with {quoted(ties[node])} and with "
                    f"{quoted(terminal)}"
                )
    return ties


def _check_directions(network: Network, metric: Metric, is_multiflow: bool) -> None:
    if network.joining is None:
        return
    if len(metric.terminals) == 2:
        network.joining.check_for_cut(has_zones=not set(network.zones) <= set(metric.terminals))
    elif is_multiflow:
        network.joining.check_for_multiflow()
    else:
        network.joining.check_for_pair_costs()


def _check_not_mere_labels(network: Network, metric: Metric, pins: Pins) -> None:
    """Whoever pins nodes to each of 0, 1 and 2 may mean three labels, and not those three nodes."""
    terminals = metric.terminals
    if not is_numbering(terminals) or set(pins.values()) != set(terminals):
        return
    captured = [name for name in terminals if network.find(name) is not None]
    if captured and not any(name in pins for name in captured):
        raise InputError(
            f"the terminals {some([*map(quoted, captured)])} could be the nodes of these numbers, "
            "or mere labels for the pins. For the nodes, pin each to itself too. For labels, give "
            'them names that no node has, such as "T1"'
        )


def _tie(network: Network, metric: Metric, labels: tuple[Hashable, ...], pins: Pins) -> Indices:
    after = {name: len(network.nodes) + i for i, name in enumerate(labels)}
    terminal_of = np.full(len(network.nodes) + len(labels), -1, np.int64)
    for name, terminal in [*((t, t) for t in metric.terminals), *pins.items()]:
        node = after[name] if name in after else network.find(name)
        if node is None:
            hint = nearest(name, network.nodes)
            raise InputError(f"the pinned node {quoted(name)} is not in the network{hint}")
        if terminal not in metric.index:
            raise InputError(
                f"{quoted(name)} is pinned to {quoted(terminal)}, which is not a terminal"
                f"{nearest(terminal, metric.terminals)}"
            )
        if terminal_of[node] not in (-1, metric.index[terminal]):
            raise InputError(f"the terminal {quoted(name)} cannot be pinned to {quoted(terminal)}")
        terminal_of[node] = metric.index[terminal]
    return terminal_of


def _check_labels(
    network: Network, metric: Metric, labels: tuple[Hashable, ...], pinned: set[Hashable]
) -> None:
    """Refuse a terminal that is neither a node nor the target of a pin, where it looks like a slip.

    A graph or matrix is a map of places, and a path of labels is a scale: some of their points
    may well be unused.
    """
    unknown = [name for name in labels if name not in pinned]
    if not unknown:
        return
    is_scale = metric.form == "path" or metric.limit is not None
    is_map = metric.form in ("distances", "graph", "rectilinear") or (is_scale and bool(pinned))
    if is_map and len(unknown) < len(metric.terminals):
        note(f"terminals with no edge and no pin: {some([quoted(name) for name in unknown])}")
        return
    raise InputError(
        f"the terminal {quoted(unknown[0])} is not a node of the network, and no node is pinned "
        f"to it{nearest(unknown[0], network.nodes)}"
    )


def nearest(name: Hashable, known: Iterable[Hashable]) -> str:
    """A hint at the names most like a mistyped one, to end a message with."""
    by_text = {str(other).casefold(): other for other in islice(known, 200_000)}
    close = difflib.get_close_matches(str(name).casefold(), by_text, n=3)
    return (
        f"; did you mean {' or '.join(quoted(by_text[text]) for text in close)}?" if close else ""
    )
