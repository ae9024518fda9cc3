"""The maximum multiflow, (1.2) and (1.4) in the paper: the public function, and its answer."""

from __future__ import annotations

import math
from collections.abc import Hashable
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import numpy as np

from zeroext.base.errors import SolverError
from zeroext.base.exact import Number, as_json, brief, check_digits, dot, integers, ratio
from zeroext.base.progress import Progress
from zeroext.base.watch import Watch, watch_for
from zeroext.demands.evidence import check_method
from zeroext.demands.lengths import added_flows, lengths_proof
from zeroext.demands.maximum import FlowSolution, maximum
from zeroext.model.instance import DirectedInstance, Instance, Pins
from zeroext.model.metric import Metric
from zeroext.model.network import Network, as_network
from zeroext.proofs.answer import Answer
from zeroext.proofs.certificate import arc_table, instance_document
from zeroext.proofs.multiflow import Multiflow, Path
from zeroext.proofs.result import with_infinity
from zeroext.proofs.writing.lists import Quotients

if TYPE_CHECKING:
    import networkx as nx

    from zeroext.pictures.scene import Scene


def max_multiflow(
    network: Network | nx.Graph[Any],
    metric: Metric | None = None,
    pins: Pins | None = None,
    time_limit: float | None = None,
    *,
    method: str = "auto",
    gap: object = 0,
    threads: int | None = None,
    progress: Progress | None = None,
) -> MaxMultiflow:
    """Send flow between the terminals so that the sum of flow times distance is greatest.

    All the paths share the capacities. The value is at most the cost of any 0-extension. With two
    terminals, a directed network gets its maximum flow from the first to the second.

    Parameters
    ----------
    network
        A `Network`, or a networkx graph with capacities in the edge attribute "capacity".
    metric
        What a unit of flow between two terminals is worth. By default, that of the network's file.
    pins
        `{node: terminal}`: a terminal's paths may start and end at its pinned nodes.
    time_limit
        Seconds after which to return the best flow so far, with a proved upper bound. Ctrl-C does
        the same.
    method
        "fast" and "paper" are combinatorial, "lp" is the linear programme, and "auto" picks.
    gap
        The linear programme may stop once upper_bound − value ≤ gap · upper_bound.
    threads, progress
        As for `solve`. The bound that `progress` hears is the upper one.

    Returns
    -------
    MaxMultiflow

    Raises
    ------
    InputError
        If the input cannot be used.

    Examples
    --------
    >>> star = Network.from_edges([("a", "x"), ("b", "x"), ("c", "x")])
    >>> flow = max_multiflow(star, Metric.uniform(["a", "b", "c"]))
    >>> flow.value, flow.is_optimal, flow.lengths["a", "x"]
    (Fraction(3, 2), True, Fraction(1, 2))
    """
    check_method(method)
    watch = watch_for(time_limit, gap, progress, is_maximum=True)
    instance = Instance.of(as_network(network), metric, pins, is_multiflow=True)
    with watch.running(threads):
        return MaxMultiflow(instance, maximum(instance, method, watch), watch)


class MaxMultiflow(Answer):
    """A multiflow, its exact value, and edge lengths that bound the value of every other.

    Numbers are `int` where they are whole, and otherwise `Fraction`.

    Attributes
    ----------
    value
        The sum, over the paths, of the weight times the distance between the ends.
    upper_bound
        The sum of capacity times length. No multiflow is worth more.
    denominator
        Each path's weight is an integer over this.
    method, stop_reason
        The method that ran, and why it ended if it left a gap.
    """

    def __init__(self, instance: Instance, solution: FlowSolution, watch: Watch) -> None:
        self.instance, (flows, self._lengths, self._unit, method) = instance, solution
        self._multiflow = Multiflow(instance, flows, instance.metric)
        volume = dot(instance.edges.capacities, self._lengths) * self._unit
        self.value: Number = self._multiflow.value
        self.upper_bound: Number = ratio(
            volume.numerator, volume.denominator * instance.network.denominator
        )
        self.denominator: int = self._multiflow.denominator
        super().__init__(method, self.value, self.upper_bound, watch)
        is_infinite = False if instance.bundles is None else instance.bundles.is_infinite
        if self.value > self.upper_bound or (is_infinite & (self._lengths > 0)).any():
            raise SolverError("the multiflow contradicts its lengths")
        check_digits(self.denominator, math.ceil(self.value) + 1)

    def paths(self) -> list[Path]:
        """Simple paths with their weights, grouped by the terminals that they join."""
        return self._multiflow.paths()

    @cached_property
    def lengths(self) -> dict[tuple[Hashable, Hashable], Number]:
        """The length of each edge or arc (u, v). No path between terminals is shorter than μ."""
        nodes, (top, bottom) = self.instance.nodes, self._unit.as_integer_ratio()
        columns = *self.instance.edges[:2], self._lengths
        return {
            (nodes[x], nodes[y]): ratio(length * top, bottom)
            for x, y, length in zip(*(column.tolist() for column in columns), strict=True)
            if x != y
        }

    def __repr__(self) -> str:
        bound = "" if self.is_optimal else f", upper bound {brief(self.upper_bound)}"
        return f"<MaxMultiflow: {self.status}, value {brief(self.value)}{bound}>"

    def _scene(self) -> Scene:
        from zeroext.demands.picture import multiflow_scene
        from zeroext.proofs.arcpicture import flow_scene

        if isinstance(self.instance, DirectedInstance):
            return flow_scene(self.instance, self._multiflow, self._lengths, self.upper_bound)
        return multiflow_scene(self._multiflow, self._lengths, self._unit, self.upper_bound)

    def _fields(self) -> dict[str, Any]:
        instance, multiflow = self.instance, self._multiflow
        flows = multiflow.flows.where(multiflow.flows.amounts != 0)
        arcs, weights = 2 * flows.edges + (flows.amounts < 0), np.abs(flows.amounts)
        reduced = weights // multiflow.common if len(weights) else weights
        arc_rows = partial(arc_table, instance)
        by_source = added_flows(arc_rows, flows.sources, arcs, reduced)
        numerators = integers(self._lengths.astype(object) * self._unit.numerator)
        if isinstance(instance, DirectedInstance):  # parallel arcs have one length, listed once
            long = np.flatnonzero(numerators != 0)
            keys = instance.arcs.where(long).keys(len(instance.nodes))
            numerators[np.delete(long, np.unique(keys, return_index=True)[1])] = 0
        lengths = Quotients(numerators, self._unit.denominator)
        proof = lengths_proof(instance, arc_rows, by_source, self.denominator, lengths)
        bounds = {"value": as_json(self.value), "upper_bound": as_json(self.upper_bound)}
        return {
            "claim": {"status": self.status, **bounds},
            "instance": instance_document(instance),
            "proof": with_infinity(proof, instance.infinity),
        }
