"""Turns for the heuristics, while a gap is too wide for the relaxation to suggest a good labelling.

Expansion moves on all nodes shift whole areas, as the seams of a panorama need. Annealing suits
frustrated models. Each goes on while it gains, and otherwise waits ever longer for its next turn.
"""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from zeroext.base.exact import Indices
from zeroext.energy.integers import Flags
from zeroext.energy.steering.rough import Rough
from zeroext.relaxations.interface import Effort, Polish
from zeroext.search.heuristics.annealing import annealed
from zeroext.search.incumbent import Incumbent

# A turn that gains this share of the gap is followed by another at once, or soon.
_GREAT, _WORTHWHILE = Fraction(1, 20), Fraction(1, 200)
# Times the relaxation's work so far. Moves cost the same each time, and annealing ever more.
_SOON, _MOVES_AGAIN, _ANNEALING_AGAIN = 1.1, 1.4, 3.0
_CYCLES = 3  # of moves from a guess, which is then nearly a local optimum
_WORK_A_LANE = 0.2  # in a cycle of moves, which waits until the messages have had as much
_SWEEP = 0.3  # the work of a sweep, as a share of that of a pass of messages
_FEWEST_SWEEPS, _RUNS = 16, 4  # Several runs gain more than one, since each is fused with the best.


@dataclass
class Turn:
    heuristic: Callable[[Rough, float], None]  # given the passes that it may cost
    patience: float  # times the work so far, at which a turn that gained little is repeated
    due: float = 0


class Guessing:
    """Improves the `best` labelling."""

    def __init__(self, best: Incumbent, effort: Effort, seed: int = 0) -> None:
        self._best, self._effort, self._seed = best, effort, seed
        self.guess: Callable[[], Indices] | None = None
        self._is_stuck, self._gap = False, Fraction(0)

    @cached_property
    def _turns(self) -> list[Turn]:
        return [Turn(self._expand, _MOVES_AGAIN), Turn(self._anneal, _ANNEALING_AGAIN)]

    def take_turns(self, rough: Rough, work: float, passes: float, gap: Fraction) -> None:
        """Given the work of the messages so far, and that of this turn in passes."""
        moves = self._turns[0]
        moves.due = max(moves.due, _WORK_A_LANE * rough.lane_count)
        for turn in self._turns:
            while work >= turn.due and not self._effort.is_out_of_time():
                before, self._gap = self._best.cost, gap
                turn.heuristic(rough, passes)
                gain = before - self._best.cost
                if gain == 0 or gain < _GREAT * gap:
                    turn.due = (1 + work) * (_SOON if gain > _WORTHWHILE * gap else turn.patience)
                gap -= gain

    def _expand(self, rough: Rough, passes: float) -> None:
        """Once they fail from the best labelling, the moves start from the relaxation's guess.

        They then end in another local optimum, of which some parts are better.
        """
        before, start = self._best.cost, self._best.labels
        if self._is_stuck and self.guess is not None:
            start = self.guess()
        polish = Polish(start, _within_reach(rough, start), _CYCLES if self._is_stuck else 1)
        self._best.polish(rough, polish, self._effort.in_time())
        self._is_stuck = before - self._best.cost < _GREAT * self._gap

    def _anneal(self, rough: Rough, passes: float) -> None:
        sweeps = int(passes / _SWEEP)
        runs = min(_RUNS, 1 + sweeps // (_RUNS * _FEWEST_SWEEPS))
        for _ in range(runs):
            self._seed += 1
            length = max(_FEWEST_SWEEPS, sweeps // runs)
            self._best.fuse(
                rough,
                annealed(rough, self._best.labels, length, self._seed, self._effort.in_time()),
            )


def _within_reach(rough: Rough, labels: Indices) -> Callable[[int], Flags]:
    """For a label, the nodes at which it costs no more than their edges could typically save."""
    energy, everyone = rough.energy, np.arange(len(labels))
    edges, ends = np.arange(len(energy.edges)), np.r_[energy.tails, energy.heads]
    paid = rough.paid_on(edges, energy.tails, labels[energy.tails], labels[energy.heads])
    savings = np.tile(np.maximum(paid, rough.typical), 2)
    limits = rough.unary_at(everyone, labels) + np.bincount(ends, savings, len(labels))

    def marks(label: int) -> Flags:
        is_cheap = rough.unary_at(everyone, np.full_like(labels, label)) <= limits
        return is_cheap & rough.has_listed(label)

    return marks
