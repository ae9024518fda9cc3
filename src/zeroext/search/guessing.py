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
from zeroext.base.threads import each
from zeroext.energy.integers import Flags
from zeroext.energy.steering.rough import Rough
from zeroext.relaxations.interface import Effort, Polish
from zeroext.search.heuristics.annealing import annealed
from zeroext.search.heuristics.moves import Expansion
from zeroext.search.incumbent import Incumbent

# A turn that gains this share of the gap is followed by another at once, or soon.
_GREAT, _WORTHWHILE = Fraction(1, 20), Fraction(1, 200)
# Times the relaxation's work so far. Moves cost the same each time, and annealing ever more.
_SOON, _MOVES_AGAIN, _ANNEALING_AGAIN = 1.1, 2.0, 3.0
_WAVES, _STARTS = 3, 3  # of fresh starts in a turn, which ends once a wave gains nothing
_CYCLES = 2  # of moves from a fresh start, which is then nearly a local optimum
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
        """Once they fail from the best labelling, the moves start afresh, in a random order.

        They then end in other local optima, of which some parts are better.
        """
        best, watch, before = self._best, self._effort.in_time(), self._best.cost
        if not self._is_stuck or self.guess is None:
            best.polish(rough, Polish(best.labels, _within_reach(rough, best.labels), 1), watch)
        else:
            cheapest = rough.energy.terms.cheapest()
            starts = [self.guess(), *[cheapest] * (_WAVES * _STARTS - 1)]
            for first in range(0, len(starts), _STARTS):
                if not self._gains_from(rough, starts[first : first + _STARTS]):
                    break
        self._is_stuck = self._is_stuck or before - best.cost < _GREAT * self._gap

    def _gains_from(self, rough: Rough, starts: list[Indices]) -> bool:
        best, moves, watch = self._best, Expansion.of(rough), self._effort.in_time()
        before, first_seed = best.cost, self._seed + 1
        self._seed += len(starts)

        def moved_from(i: int) -> Indices:
            order = np.random.default_rng(first_seed + i).permutation(moves.label_count).tolist()
            polish = Polish(starts[i], _within_reach(rough, starts[i]), _CYCLES)
            return moves.polished(polish, watch, order)

        for moved in each(moved_from, range(len(starts)), len(rough.energy.edges)):
            if not watch.expired():
                best.fuse(rough, moves.crossed(moved, best.labels, watch))
                best.fuse(rough, moves.crossed(best.labels, moved, watch))
        return best.cost < before and not watch.expired()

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
