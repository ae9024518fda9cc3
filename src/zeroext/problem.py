"""What the methods see and return: integers and node numbers, with no names, decimals or pins."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

import numpy as np

from zeroext.exact import Indices, Integers, Number, totals

if TYPE_CHECKING:
    from zeroext.instance import Instance


@dataclass(frozen=True)
class Problem:
    """A network whose first nodes are the terminals.

    Capacities are positive. There are no loops, but there may be parallel edges: each edge stays
    the edge `origins[e]` of the user's network through every contraction, so a flow found here is
    a flow there.
    """

    terminal_count: int
    node_count: int
    tails: Indices
    heads: Indices
    capacities: Integers
    origins: Indices

    def contracted(self, image: Indices, terminal_count: int) -> Problem:
        """The problem in which each node x has become the node image[x]."""
        tails, heads = image[self.tails], image[self.heads]
        kept = (tails != heads) & (self.capacities > 0)
        node_count = max(terminal_count, int(image.max(initial=-1)) + 1)
        edges = tails[kept], heads[kept], self.capacities[kept], self.origins[kept]
        return Problem(terminal_count, node_count, *edges)

    def tied(self, terminal_of: Indices, terminal_count: int) -> tuple[Problem, Indices]:
        """Merge each node x into the terminal terminal_of[x], unless that is -1.

        Also returns what each node has become: indexing labels with it lifts them back.
        """
        free = terminal_of < 0
        image = np.where(free, terminal_count - 1 + np.cumsum(free), terminal_of)
        return self.contracted(image, terminal_count), image

    def with_capacities(self, capacities: Integers) -> Problem:
        return replace(self, capacities=capacities)

    def degrees(self) -> Integers:
        """The total capacity at each node."""
        at_tails = totals(self.tails, self.capacities, self.node_count)
        return np.asarray(at_tails + totals(self.heads, self.capacities, self.node_count))

    def is_inner_eulerian(self) -> bool:
        return not (self.degrees()[self.terminal_count :] % 2).any()


class EdgeFlows(NamedTuple):
    """A multiflow. Entry i is part of the flow from terminal sources[i] to terminal sinks[i].

    It sends amounts[i] / denominator along edges[i]: from tail to head if positive, else back.
    """

    sources: Indices
    sinks: Indices
    edges: Indices
    amounts: Integers
    denominator: int = 1

    @staticmethod
    def joined(parts: Sequence[EdgeFlows]) -> EdgeFlows:
        """The entries of all the parts, which have denominator 1."""
        empty = np.zeros(0, np.int64)
        return EdgeFlows(*(np.concatenate([empty, *(p[i] for p in parts)]) for i in range(4)))

    def in_origins(self, problem: Problem) -> EdgeFlows:
        """The same flows, on the user's edges."""
        return self._replace(edges=problem.origins[self.edges])


class Proof(Protocol):
    """Why no T-partition of the user's instance costs less than a bound."""

    def lower_bound(self, instance: Instance) -> Number:
        """The bound, worked out afresh and exactly. A flaw raises `SolverError`."""

    def document(self, instance: Instance) -> dict[str, Any]:
        """The certificate's field "proof"."""


class Solution(NamedTuple):
    """A terminal for each node of the problem, a proof, and the name of the method that ran."""

    labels: Indices
    proof: Proof
    method: str
