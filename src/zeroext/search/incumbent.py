"""The best labelling so far, and the rounds in which a relaxation improves on it."""

from __future__ import annotations

from fractions import Fraction
from typing import TYPE_CHECKING

import numpy as np

from zeroext.base.exact import Indices
from zeroext.base.watch import Watch
from zeroext.energy.case import Case
from zeroext.energy.piece import Energy
from zeroext.relaxations.interface import Effort, Polish, Relaxation

if TYPE_CHECKING:
    from zeroext.energy.steering.rough import Rough

_FEW = 8  # If under one node in so many changes, it is quicker to price only the changes.


class Incumbent:
    """The best `labels` of a piece, and their `cost`. Floats propose, and exact costs decide."""

    def __init__(self, piece: Energy | Case, labels: Indices, cost: int | None = None) -> None:
        self.piece, self.labels = piece, labels
        self.cost = piece.cost(labels) if cost is None else cost

    def offer(self, labels: Indices, cost: int | None = None) -> None:
        """Take the labels unless they cost more. A tie may be a step towards something better."""
        if changes := np.count_nonzero(labels != self.labels):
            if cost is None and isinstance(self.piece, Energy) and _FEW * changes < len(labels):
                cost = self.cost - self.piece.saving(self.labels, labels)
            cost = self.piece.cost(labels) if cost is None else cost
            if cost <= self.cost:
                self.labels, self.cost = labels, cost

    def polish(self, rough: Rough, polish: Polish, watch: Watch) -> Indices:
        """Take whatever is better in the labelling that these moves end with, and return that."""
        from zeroext.search.heuristics.moves import Expansion  # loads numba

        moved = Expansion.of(rough).polished(polish, watch)
        self.fuse(rough, moved)
        return moved

    def rounded(self, relaxation: Relaxation, watch: Watch) -> Indices:
        """The labelling by whose slack to judge where the relaxation falls short."""
        rough, polish = relaxation.rough, relaxation.rounding()
        return self.labels if rough is None or polish is None else self.polish(rough, polish, watch)

    def advance(self, relaxation: Relaxation, effort: Effort, target: int) -> Fraction:
        """Make one round of the relaxation, and take what it finds. Returns about its bound."""
        relaxation.advance(effort, target)
        guess, rough = relaxation.guess(self.labels), relaxation.rough
        if rough is None:
            self.offer(guess)
        else:
            self.fuse(rough, guess)
            is_late = effort.is_out_of_time()
            if not is_late and (polish := relaxation.polish(self.labels, min(target, self.cost))):
                self.polish(rough, polish, effort.in_time())
        return relaxation.estimate(self.labels, self.cost, effort.watch)

    def fuse(self, rough: Rough, offered: Indices) -> None:
        """Take each connected change that costs no more."""
        from zeroext.search.heuristics.moves import fused  # loads numba

        self.offer(fused(rough, self.labels, offered))
