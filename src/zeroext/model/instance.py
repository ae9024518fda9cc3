"""A network, a metric and pins, checked against each other and turned into a `Problem`."""

from __future__ import annotations

import difflib
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from itertools import islice
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from zeroext.base.errors import InputError, note, printable, quoted, some
from zeroext.base.exact import Indices, Integers, Number, dot, ratio
from zeroext.model.doubts import refuse
from zeroext.model.edges import Edges
from zeroext.model.infinite import Bundles, bundles_of, forced_by
from zeroext.model.jsonnames import Names, json_names
from zeroext.model.metric import Metric
from zeroext.model.names import hashable, is_numbering
from zeroext.model.network import Network
from zeroext.model.problem import Problem

if TYPE_CHECKING:
    from zeroext.model.costs import Costs, Flags
    from zeroext.model.pairtables import PairTables

Pins = Mapping[Hashable, Hashable]

SOURCE, SINK = 0, 1  # the places of the two terminals of a directed network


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
    is_directed: ClassVar[bool] = False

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
        instance = Instance(network, metric, ties, labels, terminal_of)
        if _is_directed(instance, is_multiflow):
            return DirectedInstance(network, metric, ties, labels, terminal_of)
        if instance.bundles is not None:
            instance.bundles.check_pins(terminal_of, metric, instance.nodes)
        return instance

    @cached_property
    def untied_zones(self) -> Indices:
        """The zones that are neither terminals nor pinned."""
        zones = np.array([*map(self.network.find, self.network.zones)], np.int64)
        return zones[self.terminal_of[zones] < 0]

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


@dataclass(frozen=True)
class DirectedInstance(Instance):
    """A partition pays only for the arcs from the source's part to the sink's.

    Its `edges` are the arcs as they were given, with loops and parallel ones. No path may pass a
    zone, so an arc that leaves a zone is *closed*, and has no capacity here, unless that zone is a
    terminal or pinned to one. The network's own stand-in for infinity exceeds every finite cut.
    """

    is_directed: ClassVar[bool] = True

    @cached_property
    def arcs(self) -> Edges:
        """With the capacities that the user gave, closed or not."""
        return self.network.given.as_arcs()

    @cached_property
    def edges(self) -> Edges:
        if not len(self.untied_zones):
            return self.arcs
        return self.arcs._replace(capacities=np.where(self.is_open, self.arcs.capacities, 0))

    @cached_property
    def is_open(self) -> Flags:
        """By arc."""
        is_passed = np.ones(len(self.terminal_of), np.bool_)
        is_passed[self.untied_zones] = False
        return is_passed.take(self.arcs.tails)

    @cached_property
    def is_infinite(self) -> Flags | None:
        """By arc, closed or not. None if none is."""
        if self.network.infinity is None:
            return None
        marks = np.asarray(self.arcs.capacities >= self.network.infinity, bool)
        return marks if marks.any() else None

    @cached_property
    def infinity(self) -> Number | None:
        if self.is_infinite is None:
            return None
        return ratio(self.network.infinity or 0, self.network.denominator)

    @cached_property
    def bundles(self) -> None:
        return None

    @cached_property
    def listed_arcs(self) -> None:
        return None

    @property
    def distance(self) -> int:
        """From the source to the sink, over the metric's denominator."""
        return int(self.metric.between(np.array([SOURCE]), np.array([SINK]))[0])

    def crossing(self, labels: Indices) -> Indices:
        """The open arcs from the source's part to the sink's."""
        is_beyond, (tails, heads, _) = labels == SINK, self.arcs
        leaving = np.flatnonzero(is_beyond.take(tails) < is_beyond.take(heads))
        return leaving[self.is_open[leaving]] if len(self.untied_zones) else leaving

    def lengths(self, labels: Indices) -> Integers:
        """By arc: what the partition pays for each unit of its capacity."""
        lengths = np.zeros(len(self.arcs.tails), object if self.distance >> 32 else np.int64)
        lengths[self.crossing(labels)] = self.distance
        return lengths

    def cost(self, labels: Indices) -> Number:
        total = int(self.arcs.capacities[self.crossing(labels)].sum()) * self.distance
        return ratio(total, self.network.denominator * self.metric.denominator)

    def nearest_cut(self) -> Indices:
        """The partition whose source's part has only what infinite arcs force into it.

        Raises `InputError` if they force a node of the sink there, so that every cut is infinite.
        """
        labels = np.where(self.terminal_of == SOURCE, SOURCE, SINK)
        if self.is_infinite is None or not self.distance:
            return labels
        arcs, tied = self.arcs.where(self.is_infinite & self.is_open), self.terminal_of
        is_forced = forced_by(arcs, tied == SOURCE, tied == SINK, self.nodes)
        return np.where(is_forced, SOURCE, SINK)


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


def _is_directed(instance: Instance, is_multiflow: bool) -> bool:
    """Whether the question uses the arcs. If it takes them for edges, they must allow that."""
    joining, metric = instance.network.joining, instance.metric
    if joining is None:
        return False
    if len(metric.terminals) == 2 and metric.form != "rectilinear":
        return joining.cuts_on_arcs(has_zones=len(instance.untied_zones) > 0)
    if is_multiflow:
        joining.check_for_multiflow()
    else:
        joining.check_for_pair_costs()
    return False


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
