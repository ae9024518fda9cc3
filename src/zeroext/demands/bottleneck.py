"""What sets the headroom, in the user's names and units."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Literal, NamedTuple, cast

from zeroext.base.exact import Indices, Integers, Number, brief, ratio
from zeroext.demands.question import Question

Kind = Literal["cut", "metric", "lengths"]


class Crossing(NamedTuple):
    """A link or a demand that counts in a bottleneck.

    Attributes
    ----------
    ends
        Its two nodes.
    amount
        The link's capacity, or the demand.
    length
        How many times the amount counts: the link's length, or the distance between the demand's
        ends.
    """

    ends: tuple[Hashable, Hashable]
    amount: Number
    length: int


@dataclass(frozen=True, repr=False)
class Bottleneck:
    """Lengths on some links, under which these offer `capacity` and the demands need `demand`.

    Attributes
    ----------
    kind
        A "cut" has two parts, and its links have length 1. In a directed question they are the arcs
        from the second part to the first. A "metric" has five parts: each of the first two is 1
        away from each of the last three, and any other two are 2 apart. With "lengths", each link
        has its own, and the parts are what the links of length 0 hold together.
    parts
        The nodes of each part.
    terminals
        The terminals in each part.
    links, demands
        Those of positive length.
    """

    kind: Kind
    parts: tuple[tuple[Hashable, ...], ...]
    terminals: tuple[tuple[Hashable, ...], ...]
    links: tuple[Crossing, ...]
    demands: tuple[Crossing, ...]

    @property
    def capacity(self) -> Number:
        """The sum of capacity times length over the links."""
        return _total(self.links)

    @property
    def demand(self) -> Number:
        """The sum of amount times length over the demands. No routing uses less."""
        return _total(self.demands)

    def __repr__(self) -> str:
        amounts = f"capacity {brief(self.capacity)}, demand {brief(self.demand)}"
        return f"<Bottleneck: {self.kind}, {amounts}>"


class Neck(NamedTuple):
    """A bottleneck as the methods see it, with the nodes, links and demands of a `Question`."""

    kind: Kind
    part_of: Indices  # for each node of the problem
    lengths: Integers  # for each link
    distances: Integers  # for each demand

    def named(self, question: Question) -> Bottleneck:
        instance, count = question.instance, int(self.part_of.max()) + 1
        parts: list[list[Hashable]] = [[] for _ in range(count)]
        for node, part in zip(instance.nodes, self.part_of[question.image].tolist(), strict=True):
            parts[part].append(node)
        terminals: list[list[Hashable]] = [[] for _ in range(count)]
        for t in range(question.problem.terminal_count):
            terminals[self.part_of[t]].append(instance.metric.terminals[t])
        chosen = (self.lengths > 0) & (question.links.capacities > 0)
        links = zip(
            question.network.named(question.links.where(chosen)),
            self.lengths[chosen].tolist(),
            strict=True,
        )
        demands = zip(question.named.items(), self.distances.tolist(), strict=True)
        return Bottleneck(
            self.kind,
            tuple(map(tuple, parts)),
            tuple(map(tuple, terminals)),
            tuple(Crossing((x, y), cast(Number, c), length) for (x, y, c), length in links),
            tuple(Crossing(*demand, distance) for demand, distance in demands if distance),
        )


def _total(crossings: tuple[Crossing, ...]) -> Number:
    return ratio(*sum(c.amount * c.length for c in crossings).as_integer_ratio())
