"""The search of a small problem's component, by the simplex, with no compiled code at first."""

from collections.abc import Iterator
from fractions import Fraction

from zeroext.base.exact import Indices
from zeroext.energy.case import Case
from zeroext.energy.piece import Energy
from zeroext.search.budget import Budget
from zeroext.search.cases import SimplexTree
from zeroext.search.incumbent import Incumbent

_ENDLESS = 2.0**50  # work, which unlike infinity shows how much has been spent
_PATIENCE = 50_000  # work, after which a wide gap is worth loading the heuristics for
_LATER = 3  # times the work so far, at which they have their next turn
_WIDE = Fraction(1, 10)  # of what the labelling costs beyond the nodes' least terms
_WORK_A_PASS = 150  # over such a piece


class SmallSearch:
    """It has the attributes of a `ComponentSearch`."""

    def __init__(self, energy: Energy, labels: Indices, budget: Budget) -> None:
        self._energy, self._tree = energy, SimplexTree(Case.of(energy), labels, budget.of(_ENDLESS))
        self.best, self.proved = self._tree.best, self._tree.proved
        self.lower = self.estimate = self._floor = self._tree.lower
        self.allowance = 0

    def run(self) -> Iterator[None]:
        due, tree = _PATIENCE, self._tree
        while True:
            tree.advance()
            work, gap = _ENDLESS - tree.budget.left, self.best.cost - tree.lower
            is_wide = gap > _WIDE * (self.best.cost - self._floor)
            if work >= due and is_wide and not tree.budget.is_spent():
                self._guess(work, gap)
                due *= _LATER
            self.estimate = self.lower = tree.lower
            yield

    def _guess(self, work: float, gap: int) -> None:
        from zeroext.energy.steering.rough import Magnitudes, Rough  # loads numba
        from zeroext.search.guessing import Guessing

        energy, tree = self._energy, self._tree
        best = Incumbent(energy, tree.labels_in(energy))
        rough = Rough(energy, Magnitudes.of(energy, best.labels, best.cost - self._floor))
        guessing = Guessing(best, tree.budget, seed=int(work))
        guessing.take_turns(rough, work, work / _WORK_A_PASS, Fraction(gap))
        if best.cost < self.best.cost:  # so it has none of the labels that the tree has dropped
            self.best.offer(self.best.piece.stand_ins[energy.labels[best.labels]])
