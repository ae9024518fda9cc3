"""The answer to a labelling problem, and its instance as a certificate has it."""

from __future__ import annotations

import math
from collections.abc import Hashable
from functools import cached_property
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from zeroext.base.errors import InputError
from zeroext.base.exact import Capacity, Indices, Number, as_json, brief, ratio
from zeroext.base.watch import Watch
from zeroext.model.costs import Costs
from zeroext.model.labelling import LabellingInstance
from zeroext.model.labelling.pins import START, given_labels
from zeroext.model.network import Network
from zeroext.proofs.certificate import metric_document, network_document, pins_document
from zeroext.proofs.proof import Solution
from zeroext.proofs.result import Result, with_infinity
from zeroext.proofs.start import Start
from zeroext.proofs.writing.lists import Column, Grouped, Quotients

if TYPE_CHECKING:
    import networkx as nx

NO_LABELLING = {
    "infeasible": "every labelling breaks a hard constraint",
    "undecided": "the run was stopped before it found a labelling that breaks no hard constraint",
}


class Labelling(Result):
    """A `Result` whose terminals are labels.

    Where hard constraints have left no labelling, `value` is `math.inf`, and asking for the labels
    is an error. `lower_bound` is then infinite too if it is proved that there is none.
    """

    instance: LabellingInstance

    def __init__(
        self, instance: LabellingInstance, solution: Solution, watch: Watch | None = None
    ) -> None:
        repaired = solution._replace(labels=instance.repaired(solution.labels))
        super().__init__(instance, repaired, "labelling", watch)

    @property
    def is_feasible(self) -> bool:
        """Whether a labelling of finite cost was found."""
        return self.value != math.inf

    @property
    def is_optimal(self) -> bool:
        """Whether there is a labelling, and the lower bound meets its cost."""
        return self.is_feasible and super().is_optimal

    @property
    def status(self) -> str:
        """Either "optimal" or "bounded". With no labelling, "infeasible" or "undecided"."""
        if self.is_feasible:
            return super().status
        return "infeasible" if self.lower_bound == math.inf else "undecided"

    @property
    def places(self) -> Indices:
        """The place of each node's label in the metric's order."""
        if not self.is_feasible:
            raise InputError(f"there are no labels: {NO_LABELLING[self.status]}")
        return self._places

    @cached_property
    def labels(self) -> Indices:
        """Each node's label, as its place in the metric's order, in the shape of the costs' rows.

        A cell that a grid's mask leaves out has -1.
        """
        return self.instance.shaped(self.places)

    def cut_edges(self) -> list[tuple[Hashable, Hashable, Capacity]]:
        """The edges between two labels, with their weights. Parallel edges are one.

        Under pair tables each edge keeps its tail and its head, so opposite ones stay apart.

        Returns
        -------
        list
            `(u, v, weight)` for each.

        Examples
        --------
        >>> import zeroext as zx
        >>> network = zx.Network.from_edges([(1, 0, 2), (1, 2, 3)])
        >>> zx.label(network, [[0, 9], [9, 0], [9, 0]], [[0, 4], [1, 0]]).cut_edges()
        [(1, 0, 2)]
        """
        if self.instance.stated is None:
            return super().cut_edges()
        network, labels = self.instance.stated.network, self.places
        cut = network.records.where(labels[network.records.tails] != labels[network.records.heads])
        return list(network.named(cut.added_up(len(labels))))

    def start_for(self, instance: LabellingInstance) -> Start:
        """What this result can give a run on another instance. Nodes and labels go by name."""
        own = self.instance
        places = [instance.metric.index.get(label, -1) for label in own.metric.terminals]
        if max(places) < 0:
            raise InputError("start is a result with other labels; give its .labels to go by place")
        is_in_order = places == list(range(len(places)))
        guess = self._places if is_in_order else np.array(places)[self._places]
        if own.nodes is not instance.nodes and own.nodes != instance.nodes:
            return Start(instance.made_allowed(_by_name(guess, own.network, instance.network)))
        _check_same_grid(own.network, instance.network)
        labels = instance.made_allowed(guess)
        if is_in_order and instance.has_the_pair_terms_of(own):
            return Start(labels, self._proof, own)
        return Start(labels)

    def __repr__(self) -> str:
        if self.is_feasible:
            return super().__repr__()
        bound = f", lower bound {brief(self.lower_bound)}" if self.status == "undecided" else ""
        return f"<Result: {self.status}{bound}, method {self.method}>"

    def _as_meant(self, cost: Number) -> Number:
        ceiling = self.instance.ceiling
        return cost if ceiling is None or cost <= ceiling else cast(Number, math.inf)

    def _graph(self) -> nx.Graph[Any]:
        import networkx as nx

        instance, labels = self.instance, self.places
        if instance.stated is None:
            return super()._graph()
        network, is_directed, diagonal = instance.stated
        graph: nx.Graph[Any] = nx.DiGraph() if is_directed else nx.Graph()
        graph.add_nodes_from(network.nodes)
        records = network.records if is_directed else network.records.oriented()
        amounts = records.capacities, instance.payments(labels), instance.network.records.capacities
        edges, paid, weights = (
            records._replace(capacities=x).added_up(len(labels)) for x in amounts
        )
        rows = zip(network.named(edges), paid[2].tolist(), weights[2].tolist(), strict=True)
        for (u, v, capacity), payment, weight in rows:
            cost = ratio(payment, instance.pair_denominator)
            cost += diagonal * ratio(weight, instance.network.denominator)
            graph.add_edge(u, v, capacity=capacity, cost=ratio(*cost.as_integer_ratio()))
        return graph

    def _instance_document(self) -> dict[str, Any]:
        return labelling_document(self.instance)

    def _fields(self) -> dict[str, Any]:
        if self.is_feasible:
            return super()._fields()
        bound = {"lower_bound": as_json(self.lower_bound)} if self.status == "undecided" else {}
        return {
            "claim": {"status": self.status, **bound},
            "instance": self._instance_document(),
            "proof": with_infinity(self._proof.document(self.instance), self.instance.infinity),
        }


def start_of(given: Any, instance: LabellingInstance) -> Start | None:
    """The argument `start` of `zeroext.label`: an earlier result, or labels as pins are given."""
    if given is None:
        return None
    if isinstance(given, Labelling):
        return given.start_for(instance)
    if isinstance(given, Result):
        given = {x: t for x, t in given.assignment.items() if instance.network.find(x) is not None}
    guess = given_labels(given, instance.network, instance.shape, instance.metric, START)
    return Start(instance.made_allowed(guess))


def _check_same_grid(earlier: Network, network: Network) -> None:
    """In grids of two shapes, cells of one number are at different places."""
    if earlier.cells and network.cells and earlier.cells.shape != network.cells.shape:
        raise InputError(
            f"start is a result on a grid of the shape {earlier.cells.shape}, but this one has "
            f"{network.cells.shape}"
        )


def _by_name(labels: Indices, earlier: Network, network: Network) -> Indices:
    """The labels of the nodes that both networks have, and -1 for the new ones."""
    _check_same_grid(earlier, network)
    found = np.array([-1 if (x := earlier.find(name)) is None else x for name in network.nodes])
    if found.max() < 0:
        raise InputError("start is a result on another network, with none of this one's nodes")
    return np.where(found >= 0, labels[found], -1)


def labelling_document(instance: LabellingInstance) -> dict[str, Any]:
    """The user's instance. On its own it is an instance file."""
    labels = instance.names.terminals
    document = {
        "labels": list(labels),
        **_pair_costs_document(instance),
        **network_document(instance),
        "costs": _costs_document(instance),
        **pins_document(instance, np.flatnonzero(instance.terminal_of >= 0)),
    }
    if instance.constant:
        document["constant"] = as_json(instance.constant)
    return document


def _pair_costs_document(instance: LabellingInstance) -> dict[str, Any]:
    if (tables := instance.tables) is None:
        return {"metric": metric_document(instance.metric, instance.names.terminals)}
    pairs = {"shapes": Quotients(tables.shapes), "entries": _numbers(tables.entries, np.s_[:, 0])}
    return {"pairs": pairs if tables.of_edge is None else {**pairs, "of_edge": tables.of_edge}}


def _costs_document(instance: LabellingInstance) -> Column:
    """With tables, a row may end at its last finite cost. That pays where domains are ragged."""
    costs, count = instance.costs, instance.costs.shape[1]
    if instance.tables is not None and costs.forbidden is not None:
        sizes = count - costs.forbidden[:, ::-1].argmin(axis=1)
        if 2 * sizes.sum() < costs.values.size:
            return Grouped(sizes, _numbers(costs, np.arange(count) < sizes[:, None]))
    return _numbers(costs, np.s_[:])


def _numbers(costs: Costs, chosen: Any) -> Quotients:
    forbidden = None if costs.forbidden is None else costs.forbidden[chosen]
    numerators, denominator, exponents = Costs(costs.values[chosen], costs.denominator).written()
    return Quotients(numerators, denominator, forbidden, exponents)
