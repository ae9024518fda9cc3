"""The answer to a minimum 0-extension problem."""

from collections.abc import Hashable
from functools import cached_property
from typing import Any

from zeroext.certificate import Certificate, instance_document, partition_document
from zeroext.errors import SolverError
from zeroext.exact import Number, as_json, as_text
from zeroext.instance import Instance
from zeroext.layers import Layers
from zeroext.multiflow import Multiflow
from zeroext.problem import Solution


class Result:
    """A T-partition, its exact cost, and a proved lower bound on the cost of every other.

    Numbers are `int` where they are whole, and otherwise `Fraction`.

    Attributes
    ----------
    value
        The cost of the partition.
    lower_bound
        No partition costs less.
    method
        The method that ran: "fast", "paper" or "lp".
    """

    def __init__(self, instance: Instance, solution: Solution, metric_class: str) -> None:
        labels, proof, method = solution
        self._metric_class = metric_class
        self._instance, self._labels, self._proof = instance, labels, proof
        # Both come from the user's own instance, not from the method's word.
        self.value: Number = instance.cost(labels)
        self.lower_bound: Number = proof.lower_bound(instance)
        self.method: str = method
        tied = instance.terminal_of >= 0
        if self.lower_bound > self.value or (labels[tied] != instance.terminal_of[tied]).any():
            raise SolverError("the partition contradicts its proof or its pins")

    @property
    def is_optimal(self) -> bool:
        """Whether the lower bound meets the value."""
        return self.value == self.lower_bound

    @property
    def status(self) -> str:
        """Either "optimal", or "bounded" if a gap remains."""
        return "optimal" if self.is_optimal else "bounded"

    @cached_property
    def assignment(self) -> dict[Hashable, Hashable]:
        """The terminal of each node of the network."""
        terminals, nodes = self._instance.metric.terminals, self._instance.network.nodes
        labels = self._labels[: len(nodes)].tolist()
        return {node: terminals[label] for node, label in zip(nodes, labels, strict=True)}

    @cached_property
    def partition(self) -> dict[Hashable, set[Hashable]]:
        """The nodes of each terminal."""
        parts: dict[Hashable, set[Hashable]] = {t: set() for t in self._instance.metric.terminals}
        for node, terminal in self.assignment.items():
            parts[terminal].add(node)
        return parts

    @cached_property
    def multiflow(self) -> Multiflow | None:
        """The multiflow whose value is the lower bound, where a single one proves it."""
        if isinstance(self._proof, Layers) and len(self._proof.layers) == 1:
            return self._proof.layers[0].multiflow(self._instance)
        return None

    @property
    def certificate(self) -> Certificate:
        """The instance, the partition and the proof, to save and to have checked."""
        return Certificate(self._fields)

    def __repr__(self) -> str:
        bound = "" if self.is_optimal else f", lower bound {as_text(self.lower_bound)}"
        return f"<Result: {self.status}, value {as_text(self.value)}{bound}, method {self.method}>"

    def _fields(self) -> dict[str, Any]:
        value, bound = as_json(self.value), as_json(self.lower_bound)
        return {
            "claim": {"status": self.status, "value": value, "lower_bound": bound},
            "instance": instance_document(self._instance),
            "partition": partition_document(self._instance, self._labels),
            "proof": self._proof.document(self._instance),
        }
