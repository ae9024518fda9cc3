"""Labelling as a question to z3.

The nodes and the labels are 0, 1, 2, …, and an infinite number is `math.inf`.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from itertools import product
from typing import NamedTuple

from zeroext.exhaustive.models.smt import Formula, any_of, numeral, total

Amount = Fraction | int | float
PairCosts = Sequence[Sequence[Amount]]


class LabellingModel(NamedTuple):
    """A cost for each node and label, weighted edges, the pair costs that they share, and pins."""

    costs: Sequence[Sequence[Amount]]
    edges: Sequence[tuple[int, int, Amount]]
    mu: PairCosts
    pins: dict[int, int]
    pairs: Sequence[PairCosts] | None = None  # a table for each edge, in place of mu

    def paid(self, edge: int, s: int, t: int) -> Amount:
        """For the label s at the edge's tail and t at its head. Infinity times 0 is 0."""
        weight, table = self.edges[edge][2], self.mu if self.pairs is None else self.pairs[edge]
        return weight * table[s][t] if weight and table[s][t] else 0

    def at(self, labels: Sequence[int]) -> Amount:
        """The cost of a labelling."""
        if any(labels[x] != label for x, label in self.pins.items()):
            return math.inf
        own = sum(row[label] for row, label in zip(self.costs, labels, strict=True))
        return own + sum(
            self.paid(e, labels[x], labels[y]) for e, (x, y, _) in enumerate(self.edges)
        )

    def least(self, guess: Fraction | int = 0) -> Fraction | None:
        """The least cost of a labelling, or None if z3 proves that none has a finite cost.

        z3 finds a labelling of that cost, and shows that "a cheaper one exists" is unsatisfiable.
        """
        labels, nodes = range(len(self.costs[0])), range(len(self.costs))
        prices = [(f"(= at_{x} {s})", self.costs[x][s]) for x in nodes for s in labels]
        prices += [
            (f"(and (= at_{x} {s}) (= at_{y} {t}))", price)
            for (edge, (x, y, _)), s, t in product(enumerate(self.edges), labels, labels)
            if (price := self.paid(edge, s, t))
        ]
        finite = [(case, Fraction(price)) for case, price in prices if price != math.inf]
        cost = total(f"(ite {case} (to_real {numeral(price)}) 0.0)" for case, price in finite)
        formula = Formula()
        formula.declare("Int", [f"at_{x}" for x in nodes])
        formula.declare("Real", ["cost"])
        formula.require(any_of(f"(= at_{x} {s})" for s in labels) for x in nodes)
        formula.require(f"(= at_{x} {s})" for x, s in self.pins.items())
        formula.require(f"(not {case})" for case, price in prices if price == math.inf)
        formula.require([f"(= cost {cost})"])
        return None if formula.solve() is None else formula.least("cost", guess)
