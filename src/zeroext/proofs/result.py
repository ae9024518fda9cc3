"""The answer to a minimum 0-extension problem."""

from __future__ import annotations

from collections.abc import Hashable
from functools import cached_property, partial
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np

from zeroext.base.errors import SolverError
from zeroext.base.exact import Capacity, Indices, Number, as_json, brief, ratio
from zeroext.base.watch import Watch
from zeroext.model.edges import Edges
from zeroext.model.instance import Instance
from zeroext.proofs.answer import Answer
from zeroext.proofs.certificate import instance_document, parts_document
from zeroext.proofs.layers import Layers
from zeroext.proofs.multiflow import Multiflow
from zeroext.proofs.potentials import Potentials
from zeroext.proofs.proof import PricingProof, Solution

if TYPE_CHECKING:
    import networkx as nx

    from zeroext.pictures.scene import Scene


class Result(Answer):
    """A T-partition, its exact cost, and a proved lower bound on the cost of every other.

    Numbers are `int` where they are whole, and otherwise `Fraction`.

    Attributes
    ----------
    value
        The cost of the partition.
    lower_bound
        No partition costs less.
    method, stop_reason
        The method that ran, and why it ended if it left a gap.
    """

    def __init__(
        self, instance: Instance, solution: Solution, metric_class: str, watch: Watch | None = None
    ) -> None:
        labels, proof, method = solution
        self.metric_class = metric_class
        self.instance, self._proof = instance, proof
        self._places = labels
        # Both come from the user's own instance, not from the method's word.
        price = partial(proof.cost, instance) if isinstance(proof, PricingProof) else instance.cost
        cost, bound = price(labels), self._bound(watch or Watch())
        self.value: Number = self._as_meant(cost)
        self.lower_bound: Number = self._as_meant(bound)
        super().__init__(method, self.lower_bound, self.value, watch)
        tied = instance.terminal_of >= 0
        if bound > cost or (labels[tied] != instance.terminal_of[tied]).any():
            raise SolverError("the partition contradicts its proof or its pins")
        if instance.bundles is not None and instance.bundles.is_cut(labels, instance.metric).any():
            raise SolverError("the partition cuts an edge of infinite capacity")

    @property
    def places(self) -> Indices:
        """The place of each node's terminal in the metric's order."""
        return self._places

    def _as_meant(self, cost: Number) -> Number:
        """A cost in the instance, which may count a stand-in for infinity, as the user means it."""
        return cost

    def _bound(self, watch: Watch) -> Number:
        """The proof's. If memory is too short to work that out, the labels get a cheaper proof."""
        if isinstance(self._proof, Potentials) and self._proof.parts:
            with watch.stopping_for_memory():
                return self._proof.lower_bound(self.instance)
            self._proof = self._proof._replace(parts=[])
        return self._proof.lower_bound(self.instance)

    @cached_property
    def assignment(self) -> dict[Hashable, Hashable]:
        """The terminal of each node of the network."""
        terminals, nodes = self.instance.metric.terminals, self.instance.network.nodes
        labels = self.places[: len(nodes)].tolist()
        return {node: terminals[label] for node, label in zip(nodes, labels, strict=True)}

    @cached_property
    def partition(self) -> dict[Hashable, set[Hashable]]:
        """The nodes of each terminal."""
        parts: dict[Hashable, set[Hashable]] = {t: set() for t in self.instance.metric.terminals}
        for node, terminal in self.assignment.items():
            parts[terminal].add(node)
        return parts

    @cached_property
    def multiflow(self) -> Multiflow | None:
        """The multiflow whose value is the lower bound, where a single one proves it."""
        if isinstance(self._proof, Layers) and len(self._proof.layers) == 1:
            return self._proof.layers[0].multiflow(self.instance)
        return None

    def cut_edges(self) -> list[tuple[Hashable, Hashable, Capacity]]:
        """The edges between two parts, those of capacity zero too. Parallel edges are one.

        A directed cut has only the arcs from the first terminal's part to the second's.

        Returns
        -------
        list
            `(u, v, capacity)` for each.

        Examples
        --------
        >>> import zeroext as zx
        >>> network = zx.Network.from_edges([("a", "x", 2), ("x", "b", 3), ("a", "b", 0)])
        >>> zx.multiway_cut(network, ["a", "b"]).cut_edges()
        [('a', 'x', 2), ('a', 'b', 0)]
        """
        network, labels = self.instance.network, self.places
        edges = network.merged
        cut = edges.where(labels[edges.tails] != labels[edges.heads])
        is_plain_cut = self.instance.costs is None and len(self.instance.metric.terminals) == 2
        if network.is_directed and is_plain_cut:
            # Each arc has an equal opposite, and the cut has the one that leaves the first part.
            arcs = 2 * np.arange(len(cut.tails)) + labels[cut.tails]
            cut = Edges(*cut.ends_of(arcs), cut.capacities)
        return list(network.named(cut))

    def to_networkx(self, exact: bool = True) -> nx.Graph[Any]:
        """The network as a new graph, with the answer in its attributes.

        Each node has its "terminal", and its "pos" if it has coordinates. Each edge has its
        "capacity" and "cost" and, if there is a `multiflow`, the "load" of its paths. Parallel
        edges are one, and loops are left out. The graph has "status", "value" and "lower_bound".
        A directed cut gives a `DiGraph`.
        Pair tables keep the loops, and make a `DiGraph` if each arc has paid its own.

        Parameters
        ----------
        exact
            False gives floats in place of integers and fractions, which networkx can write to
            GraphML and GEXF, and "x" and "y" in place of "pos".

        Returns
        -------
        networkx.Graph

        Examples
        --------
        >>> import zeroext as zx
        >>> result = zx.multiway_cut(zx.Network.from_edges([("a", "b", 0.5)]), ["a", "b"])
        >>> result.to_networkx(exact=False).edges["a", "b"]
        {'capacity': 0.5, 'cost': 0.5, 'load': 0.5}
        """
        import networkx as nx

        graph = self._graph()
        graph.graph.update(status=self.status, value=self.value, lower_bound=self.lower_bound)
        nx.set_node_attributes(graph, self.assignment, "terminal")
        nx.set_node_attributes(graph, dict(self.instance.network.coordinates), "pos")
        if self.multiflow is not None:
            _add_loads(graph, self.multiflow)
        if not exact:
            make_floats(graph)
        return graph

    def _graph(self) -> nx.Graph[Any]:
        """The nodes, and the edges with their "capacity" and "cost"."""
        import networkx as nx

        network, metric = self.instance.network, self.instance.metric
        graph: nx.Graph[Any] = nx.Graph()
        graph.add_nodes_from(network.nodes)
        tails, heads, amounts = self.instance.edges
        unit = network.denominator * metric.denominator
        distances = metric.between(self.places[tails], self.places[heads]).tolist()
        rows = zip(network.edges(), amounts.tolist(), distances, strict=True)
        for (u, v, capacity), amount, distance in rows:
            graph.add_edge(u, v, capacity=capacity, cost=ratio(amount * distance, unit))
        return graph

    def __repr__(self) -> str:
        bound = "" if self.is_optimal else f", lower bound {brief(self.lower_bound)}"
        return f"<Result: {self.status}, value {brief(self.value)}{bound}, method {self.method}>"

    def _scene(self) -> Scene:
        from zeroext.proofs.picture import result_scene

        return result_scene(self.instance, self.places, self._proof, self.value, self.lower_bound)

    def _instance_document(self) -> dict[str, Any]:
        return instance_document(self.instance)

    def _fields(self) -> dict[str, Any]:
        value, bound = as_json(self.value), as_json(self.lower_bound)
        count = len(self.instance.metric.terminals)
        return {
            "claim": {"status": self.status, "value": value, "lower_bound": bound},
            "instance": self._instance_document(),
            "partition": parts_document(self.instance, self.places, count),
            "proof": with_infinity(self._proof.document(self.instance), self.instance.infinity),
        }


def with_infinity(proof: dict[str, Any], infinity: Number | None) -> dict[str, Any]:
    """The certificate's field "proof", with the capacity that stands in for infinity."""
    return proof if infinity is None else {**proof, "infinity": as_json(infinity)}


def make_floats(graph: nx.Graph[Any]) -> None:
    """GraphML has one type for each attribute and no pairs, so "pos" becomes "x" and "y"."""
    graph.graph.update({key: float(value) for key, value in graph.graph.items() if key != "status"})
    for _, _, edge in graph.edges(data=True):
        edge.update({key: float(value) for key, value in edge.items()})
    for _, node in graph.nodes(data=True):
        if not isinstance(node.get("terminal", ""), str | int | float):
            node["terminal"] = str(node["terminal"])
        place = node.pop("pos", ())
        if not isinstance(place, str):
            node.update(zip("xyz", map(float, place), strict=False))


def _add_loads(graph: nx.Graph[Any], multiflow: Multiflow) -> None:
    for _, _, edge in graph.edges(data=True):
        edge["load"] = 0
    for nodes, weight in multiflow.paths():
        for u, v in pairwise(nodes):
            edge = graph[u][v]
            edge["load"] = ratio(*(edge["load"] + weight).as_integer_ratio())
