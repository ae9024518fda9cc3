"""The tree on a small case, with the relaxation that suits it.

Messages take a hundredth of the simplex's time, but are slow to give the last digits. Once a search
node's gap is small, few labels survive it, and the simplex finishes on those.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from zeroext.base.exact import Indices
from zeroext.energy.case import Case
from zeroext.energy.integers import as_floats, power_of_two
from zeroext.energy.piece import DROPPED
from zeroext.proofs.potentials import Part, Step
from zeroext.relaxations.simplex import Simplex
from zeroext.relaxations.simplex.programme import row_count
from zeroext.search.budget import Budget
from zeroext.search.incumbent import Incumbent
from zeroext.search.tree import Proved, SearchNode, Tree

if TYPE_CHECKING:
    from zeroext.energy.steering.rough import Rough

_QUICK_FOR_THE_SIMPLEX = 1500  # rows
_SMALL_GAP = 64  # A gap of one in so many of a typical cost leaves the simplex few labels.
# Below so many branches by messages the simplex takes over. That is a last resort: given a wide
# gap, it can spend a region's whole budget on one search node.
_DEEPEST = 64


def tree_for(case: Case, labels: Indices, budget: Budget, tolerance: int, has_costs: bool) -> Tree:
    """Messages need nodes that have costs of their own, and costs that floats can hold."""
    cost = case.cost(labels)
    if has_costs and cost - case.bound > tolerance and not _is_quick(case, cost):
        from zeroext.energy.steering.rough import Magnitudes, Rough  # loads numba

        energy = case.energy()
        excess = cost - energy.terms.total(energy.terms.cheapest())
        rough = Rough(energy, Magnitudes.of(energy, labels, excess))
        if rough.is_faithful:
            return MessageTree(case, rough, Incumbent(energy, labels, cost), budget, tolerance)
    return SimplexTree(case, labels, budget, tolerance)


def _is_quick(case: Case, cost: int) -> bool:
    return row_count(case.dropping(cost - case.bound + 1)) <= _QUICK_FOR_THE_SIMPLEX


class SimplexTree(Tree):
    """It first drops the labels whose margins pass the gap, so its piece may have fewer labels."""

    def __init__(
        self,
        case: Case,
        labels: Indices,
        budget: Budget,
        tolerance: int = 0,
        ceiling: int | None = None,
    ) -> None:
        cost = case.cost(labels)
        self._drop = (cost if ceiling is None else min(cost, ceiling)) - case.bound + 1
        self._drop = max(self._drop, 1)
        dropped = case.dropping(self._drop)
        self._has_dropped = bool((dropped.allowed != case.allowed).any())
        narrow = dropped.narrowed()
        start = narrow.stand_ins[case.labels[labels]]
        is_kept = (start != DROPPED) & narrow.allowed[np.arange(len(start)), start]
        best = Incumbent(narrow, np.where(is_kept, start, narrow.allowed.argmax(axis=1)))
        relaxation = Simplex(narrow, tolerance)
        super().__init__(relaxation, best, narrow.allowed, case.bound, budget, tolerance, ceiling)

    def proved(self) -> Proved:
        lower, part = super().proved()
        if self._has_dropped:
            part = Part(part.nodes, 1, [Step(drop=self._drop, parts=[part])])
        return Proved(lower, part)


class MessageTree(Tree):
    """The messages start from the case's potentials."""

    def __init__(
        self, case: Case, rough: Rough, best: Incumbent, budget: Budget, tolerance: int
    ) -> None:
        from zeroext.relaxations.messages import Messages

        self._messages = Messages(rough)
        heights = case.cones_on(np.arange(len(case.edges))).heights
        potentials = as_floats(heights, power_of_two(-rough.shift))
        self._messages.restart(case.allowed, np.minimum(potentials, rough.costs.weight[:, None]))
        super().__init__(self._messages, best, case.allowed, case.bound, budget, tolerance)

    def _finished(self, search_node: SearchNode, local: Incumbent) -> Proved | None:
        dual, scale = self._messages.dual(local.labels), self._denominator
        case = Case.of(dual.energy).with_cones(dual.cones, dual.times)
        cost, typical = self.best.cost * scale, self._messages.rough.magnitudes.typical * scale
        is_small = _SMALL_GAP * (cost - case.bound) <= typical
        if not (is_small or search_node.depth >= _DEEPEST or _is_quick(case, cost)):
            return None
        tree = SimplexTree(case, local.labels, self.budget, self._tolerance * scale, cost)
        tree.run()
        self.best.offer(tree.labels_in(self.best.piece))
        self.seconds += tree.seconds
        return tree.proved()
