"""Whether a certificate answers the user's own question, in every part.

The order of nodes and edges does not matter, nor do loops, zero capacities, isolated nodes without
costs, or how an edge is split into parallel ones: none of these changes the cost of a partition,
or what can be routed. The same goes for demands. Under pair tables, loops count.
"""

from collections.abc import Callable, Hashable, Iterator, Sequence
from typing import cast

import numpy as np

import zeroext_verify as checker
from zeroext.base.errors import quoted
from zeroext.base.exact import Indices, as_text
from zeroext.demands.cheapest.question import CostQuestion
from zeroext.demands.question import Question
from zeroext.model.edges import Edges
from zeroext.model.instance import Instance
from zeroext.model.jsonnames import json_names
from zeroext.model.labelling import LabellingInstance
from zeroext.verification.columns import differ, shown
from zeroext.verification.kinds import KINDS
from zeroext.verification.linkcosts import aim_differences, cost_differences
from zeroext.verification.pairtables import table_differences
from zeroext_verify import Numbers, first

_KIND_OF = {
    "partition": "solve",
    "location": "solve",
    "labelling": "label",
    "headroom": "route",
    "routing": "route",
    "multiflow": "multiflow",
}
_ABSENT = -1


def compared(
    verdict: checker.Verdict,
    certified: checker.Instance,
    kind: str,
    question: Instance | Question,
    name: str,
) -> checker.Verdict:
    """The verdict on a valid certificate, or a rejection that names its first difference."""
    for difference in _differences(verdict, certified, kind, question):
        message = f"REJECTED: the certificate is not about {name}: {difference}"
        return checker.Verdict(checker.REJECTED, message)
    return verdict._replace(message=f"{verdict.message}; it is about {name}")


def _differences(
    verdict: checker.Verdict, certified: checker.Instance, kind: str, question: Instance | Question
) -> Iterator[str]:
    """Each comparison takes for granted that those before it have found nothing."""
    if (theirs := _KIND_OF[certified.kind]) != kind:
        hint = f" (if you mean that, give the kind {theirs})" if theirs == "multiflow" else ""
        yield f"it speaks of {KINDS[theirs]}{hint}, not of {KINDS[kind]}"
    if isinstance(question, Question):
        yield from aim_differences(verdict, certified, question)
        yield from _Comparison(certified, question.instance).of_routing(question)
    elif isinstance(question, LabellingInstance):
        yield from _Comparison(certified, question).of_labelling(question)
    else:
        yield from _Comparison(certified, question).of_metric()


class _Comparison:
    """Each method yields the differences between a part of the certificate and the user's.

    `_image` has the certificate's position for each of the user's nodes, or `_ABSENT`.
    """

    def __init__(self, certified: checker.Instance, instance: Instance) -> None:
        self._certified, self._instance = certified, instance
        self._image = _positions(instance.nodes, certified.nodes)
        # A certificate may call the nodes of a file by their ids, and not by their names.
        if instance.network.ids and (self._image == _ABSENT).any():
            by_id = _positions([*instance.network.ids, *instance.labels], certified.nodes)
            self._image = self._image if (by_id == _ABSENT).any() else by_id

    def of_metric(self) -> Iterator[str]:
        certified, terminals = self._certified, self._instance.metric.terminals
        places = self._terminals()
        is_directed = self._instance.is_directed
        # Where every arc has an equal opposite, both readings have the same answer.
        if certified.is_directed != is_directed and (is_directed or not self._has_two_way_arcs()):
            manner = "directed" if certified.is_directed else "undirected"
            yield f"its network is {manner}, and yours is not"
        if not certified.is_directed:
            yield from self._edges(self._instance.network.merged)
        yield from _only_in_one(terminals, places, certified.terminals, "terminal")
        if certified.is_directed:
            yield from self._arcs(places)
        if certified.kind == "location" or self._instance.metric.form == "rectilinear":
            yield from self._coordinates(places)
        else:
            yield from self._distances(places)
        yield from self._pins(places)

    def _arcs(self, places: Indices) -> Iterator[str]:
        """The checker gives no capacity to an arc that leaves an untied zone."""
        instance, network = self._instance, self._instance.network
        if places[0] != 0:
            source, sink = map(quoted, instance.metric.terminals)
            yield f"its source is {sink}, not {source}"
        yield from self._zones(np.array([*map(network.find, network.zones)], np.int64))
        yield from self._pins(places)
        arcs = network.merged_arcs
        yield from self._edges(arcs.where(~np.isin(arcs.tails, instance.untied_zones)))

    def _has_two_way_arcs(self) -> bool:
        return self._instance.network.is_directed and len(self._instance.metric.terminals) == 2

    def of_labelling(self, instance: LabellingInstance) -> Iterator[str]:
        certified, labels = self._certified, instance.metric.terminals
        places = _positions(labels, certified.terminals)
        yield from _only_in_one(instance.nodes, self._image, certified.nodes, "node")
        yield from _only_in_one(labels, places, certified.terminals, "label")
        if instance.tables is None and certified.tables is None:
            yield from self._edges(instance.network.merged)
            yield from self._distances(places)
        else:
            yield from table_differences(certified, instance, self._image, places)
        yield from self._pins(places)
        yield from self._costs(instance, places)
        if certified.constant != instance.constant:
            yield f"its constant is {as_text(certified.constant)}, not {as_text(instance.constant)}"

    def of_routing(self, question: Question) -> Iterator[str]:
        """The certificate may have further terminals, which play no part without a demand."""
        certified, instance = self._certified, self._instance
        if certified.is_directed != question.is_directed:
            manner = "directed" if certified.is_directed else "undirected"
            yield f"its routing is {manner}, and yours is not"
        if isinstance(question, CostQuestion) and certified.kind == "routing":
            yield from cost_differences(certified, question, self._image)
        else:
            yield from self._edges(
                question.plain.links if isinstance(question, CostQuestion) else question.links
            )
        places = self._terminals()
        yield from self._pins(places)
        yield from self._zones(question.zones)
        own = Numbers(question.amounts, question.denominator)
        yield from _pairs(
            certified.demands,
            places[question.sources],
            places[question.sinks],
            own,
            lambda k: _joined(instance.metric.terminals, question.sources[k], question.sinks[k]),
            certified.show_terminals,
            ("demand", "amount"),
        )

    def _zones(self, own: Indices) -> Iterator[str]:
        certified, zones = self._certified, self._image[own]
        for i in first(~np.isin(zones, certified.zones)):
            yield f"only one of them has the zone {quoted(self._instance.nodes[own[i]])}"
        for x in np.setdiff1d(certified.zones, zones)[:1]:
            yield f"only one of them has the zone {quoted(certified.nodes[x])}"

    def _terminals(self) -> Indices:
        """The certificate's terminal for each of the user's, going by their nodes."""
        terminal_at = {x: t for t, x in enumerate(self._certified.node_of.tolist())}
        images = self._image[np.array(self._instance.terminal_nodes, np.int64)].tolist()
        return np.array([terminal_at.get(x, _ABSENT) for x in images], np.int64)

    def _edges(self, edges: Edges) -> Iterator[str]:
        certified, network, image = self._certified, self._instance.network, self._image
        is_infinite = None
        if network.infinity is not None:
            is_infinite = np.asarray(edges.capacities >= network.infinity, bool)
        return _pairs(
            certified.edges,
            image[edges.tails],
            image[edges.heads],
            Numbers(edges.capacities, network.denominator, is_infinite),
            lambda e: _joined(network.nodes, edges.tails[e], edges.heads[e]),
            certified.show,
            ("arc" if certified.is_directed else "edge", "capacity"),
        )

    def _distances(self, places: Indices) -> Iterator[str]:
        """The user's terminal t is the certificate's terminal places[t]."""
        metric, theirs = self._instance.metric, self._certified.metric
        everyone = np.arange(len(places))
        # Metrics that go by name may have very many terminals, so these need no table.
        if metric.table is None and (metric.form == "uniform" or (places == everyone).all()):
            reach = {"uniform": 1, "k2r": 0}.get(metric.form, metric.limit or len(places))
            if theirs.form == metric.form and min(reach, len(places)) == theirs.reach:
                return
        for s in range(len(places)):
            own = Numbers(metric.between(np.full(s, s), everyone[:s]), metric.denominator)
            stated = Numbers(theirs.between(places[:s], np.full(s, places[s])), theirs.denominator)
            for t in first(differ(stated, own)):
                ends = f"{quoted(metric.terminals[t])} and {quoted(metric.terminals[s])}"
                yield f"it has {ends} {shown(stated, t)} apart, not {shown(own, t)}"

    def _coordinates(self, places: Indices) -> Iterator[str]:
        """Equal distances are not enough, since free nodes may stand between the places."""
        metric, given = self._instance.metric, self._certified.coordinates
        if given is None or metric.form != "rectilinear":
            yield "only one of them has a rectilinear metric"
        elif (axes := given.numerators.shape[1]) != metric.coordinates.shape[1]:
            yield f"its places have {axes} coordinates, not {metric.coordinates.shape[1]}"
        else:
            stated = Numbers(given.numerators[places].ravel(), given.denominator)
            own = Numbers(metric.coordinates.ravel(), metric.denominator)
            for i in first(differ(stated, own)):
                both = f"{shown(stated, i)}, not {shown(own, i)}"
                yield f"it gives {quoted(metric.terminals[i // axes])} the coordinate {both}"

    def _pins(self, places: Indices) -> Iterator[str]:
        """That a terminal is tied to itself is no pin."""
        certified, instance = self._certified, self._instance
        terminals, expected = instance.metric.terminals, np.full(len(certified.nodes), _ABSENT)
        expected[certified.node_of] = np.arange(len(certified.node_of))
        tied = np.flatnonzero(instance.terminal_of >= 0)
        nodes, targets = self._image[tied], places[instance.terminal_of[tied]]
        is_known = (nodes != _ABSENT) & (targets != _ABSENT)
        is_same = is_known.copy()
        is_same[is_known] = certified.tied[nodes[is_known]] == targets[is_known]
        for x in tied[~is_same].tolist():
            node, terminal = instance.nodes[x], terminals[instance.terminal_of[x]]
            if node != terminal or certified.kind == "labelling":
                yield f"only one of them pins {quoted(node)} to {quoted(terminal)}"
        expected[nodes[is_known]] = targets[is_known]
        for x in first(certified.tied != expected):
            node, terminal = certified.nodes[x], certified.terminals[certified.tied[x]]
            yield f"only one of them pins {quoted(node)} to {quoted(terminal)}"

    def _costs(self, instance: LabellingInstance, places: Indices) -> Iterator[str]:
        costs, given = instance.costs, cast(Numbers, self._certified.costs)
        for block in checker.blocks(*costs.shape):
            stated = given[self._image[block]][:, places].reshaped(-1)
            is_forbidden = None if costs.forbidden is None else costs.forbidden[block].ravel()
            own = Numbers(costs.rows(block).ravel(), costs.denominator, is_forbidden)
            for cell in first(differ(stated, own)):
                x, t = divmod(cell, len(places))
                node, label = instance.nodes[block.start + x], instance.metric.terminals[t]
                both = f"{shown(stated, cell)}, not {shown(own, cell)}"
                yield f"it gives the label {quoted(label)} at {quoted(node)} the cost {both}"


def _positions(names: Sequence[Hashable], listed: checker.Names) -> Indices:
    """Where the certificate lists each name. It has a tuple or a float as text."""
    if isinstance(names, range) and names == listed.listed:
        return np.arange(len(names))
    return np.array([listed.index.get(name, _ABSENT) for name in json_names(names)], np.int64)


def _only_in_one(
    own: Sequence[Hashable], places: Indices, theirs: checker.Names, noun: str
) -> Iterator[str]:
    for i in first(np.bincount(places + 1, minlength=len(theirs) + 1)[1:] == 0):
        yield f"only one of them has the {noun} {quoted(theirs[i])}"
    for i in first(places == _ABSENT):
        yield f"only one of them has the {noun} {quoted(own[i])}"


def _pairs(
    theirs: checker.Pairs,
    tails: Indices,
    heads: Indices,
    own: Numbers,
    own_ends: Callable[[int], str],
    their_ends: Callable[[int, int], str],
    words: tuple[str, str],
) -> Iterator[str]:
    """Compare capacities or demands. The user's rows name each pair once, and no loop."""
    noun, measure = words
    is_infinite = np.zeros(len(theirs) + 1, bool)  # the last entry is for a pair with no row
    is_infinite[theirs.infinite] = True
    amounts = np.append(theirs.amounts, np.zeros(1, theirs.amounts.dtype))
    if not theirs.has_repeats and all(
        map(np.array_equal, (tails, heads), (theirs.tails, theirs.heads))
    ):
        rows = np.arange(len(tails))  # which spares the sorting
    else:
        is_known = (tails != _ABSENT) & (heads != _ABSENT)
        rows = np.full(len(tails), _ABSENT)
        rows[is_known] = theirs.find(tails[is_known], heads[is_known])
    stated = Numbers(amounts[rows], theirs.denominator, is_infinite[rows])
    for i in first(differ(stated, own)):
        both = f"{shown(stated, i)}, not {shown(own, i)}"
        yield f"it gives the {noun} {own_ends(i)} the {measure} {both}"
    is_further = (amounts != 0) | is_infinite
    is_further[rows] = False
    for row in first(is_further[:-1] & (theirs.tails != theirs.heads)):
        yield f"it has the further {noun} {their_ends(theirs.tails[row], theirs.heads[row])}"


def _joined(names: Sequence[Hashable], tail: int, head: int) -> str:
    return f"{quoted(names[tail])}-{quoted(names[head])}"
