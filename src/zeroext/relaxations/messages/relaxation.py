"""Rounds of message passing on one energy, on two cores."""

from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from zeroext.base.exact import Indices
from zeroext.base.threads import each
from zeroext.base.watch import Watch
from zeroext.energy.dual import Dual
from zeroext.energy.integers import Flags, Floats
from zeroext.energy.paircost import PairCost
from zeroext.energy.rough import Rough
from zeroext.energy.rounding import Counts, Rounding
from zeroext.energy.slack import Slack, slack_of
from zeroext.kernels.graph import Array
from zeroext.kernels.lanes import LANES, aligned_zeros
from zeroext.relaxations.interface import Bound, Effort, Iteration, Polish
from zeroext.relaxations.messages import beliefs
from zeroext.relaxations.messages.momentum import Momentum
from zeroext.relaxations.messages.passing import (
    BACKWARD,
    BY_TABLE,
    FORWARD,
    NO_MOMENTUM,
    Mail,
    Pass,
    send_all,
)

# These are measured by a typical cost.
_HEIGHT_BITS = 22  # which is all that single precision says of it
_NOISE = 2.0**-16  # less slack at a node is put down to rounding
_OPEN_MARGIN = 0.25  # a label whose belief is this near the best takes part in expansion moves
_HARD = 256  # the messages of a heavier edge would drown all others in single precision

_SHORT_BITS = 15  # of a short height, besides its sign
_FEWEST_COUNTS = 16  # in a unit, with which short heights are worth a try
_ROUNDING = 4  # counts: less slack at a node is put down to the rounding of its edges' heights
_FEW_ROUNDS = 4  # up to this truncation, passing values along is quicker than the table
_FEWEST_PASSES = 8  # in a round, which pay for decoding and measuring
_MOST_WORK = 400_000  # in a round, so that the bounds are reported often enough
_FIRST_TURN = 64  # passes with the hard edges eased
_SETTLING_PASSES = 2  # without momentum, before potentials are read
# A node that sends all of its belief on may keep no margin, and then every rounding error is slack.
_LAST_SHARE = 0.95
# The passes have stalled once so many rounds gain only this share of what the bound lacks.
_PATIENCE, _LITTLE, _MOST_ROUNDS = 3, 0.04, 24
_HUB = 8  # times the edges of an average node
_CELLS_A_STEP = 700  # in a pass
_WORK_A_HEIGHT = 0.02  # to round it and to judge it exactly


class Stage(NamedTuple):
    """Nodes in the order of a forward pass, and a spare row for the thread that takes them."""

    nodes: Array
    row: Array


class Messages(Iteration):
    """A state is a potential for each edge and label. `slack` is each node's, at the last estimate.

    A pass carries news only along paths that follow the nodes' order, so neighbours should be near.
    """

    def __init__(self, rough: Rough) -> None:
        self.rough = self._unrestricted = rough
        energy, costs = rough.energy, rough.costs
        counts = Counts.of(len(energy.nodes), rough.magnitudes.typical, _HEIGHT_BITS)
        self._rounding, self.denominator = Rounding(rough, counts), counts.denominator
        rows = (aligned_zeros(len(energy.edges) * costs.width) for _ in range(3))
        self._mail = Mail(costs, _rounds(energy.pairs), *rows)
        # The rest of a row's array keeps another thread's row out of its cache lines.
        spare = (aligned_zeros(4 * costs.width)[: costs.width] for _ in range(3))
        self._stages = [
            Stage(np.flatnonzero(costs.graph.stage == i).astype(np.int32), row)
            for i, row in enumerate(spare)
        ]
        self._hard = np.flatnonzero(costs.weight > _HARD * rough.typical)
        self._eased = np.minimum(costs.weight, np.float32(_HARD * rough.typical))
        self._weights, self._momentum = self._eased, Momentum()
        self._work_a_pass = 100 + len(self._mail.forward) // _CELLS_A_STEP
        self._passes, self._restarted_at, self._next_polish = 0, 0, 3 * _FEWEST_PASSES
        self._bounds: list[Fraction] = []
        self._has_potentials = False  # in place of the forward messages
        self._dual: Dual | None = None  # those potentials, rounded
        self._may_be_short = True
        self.slack = np.zeros(len(energy.nodes), np.float32)

    @property
    def slack_nodes(self) -> int:
        """How many nodes have more slack than rounding explains."""
        return int(np.count_nonzero(self.slack > _NOISE * self.rough.typical))

    def state(self) -> Array:
        return np.array(self._rows(self._mail.forward)[:, : self.rough.costs.size])

    def restart(self, allowed: Flags, state: Array) -> None:
        self.rough, energy = self._unrestricted.allowing(allowed), self.rough.energy
        self._mail = self._mail._replace(costs=self.rough.costs)
        stage = self.rough.costs.graph.stage.astype(np.int64)
        ranks = stage * len(stage) + np.arange(len(stage))
        is_forward = (ranks[energy.tails] < ranks[energy.heads])[:, None]
        self._rows(self._mail.backward)[:, : state.shape[1]] = np.where(is_forward, -state, state)
        self._momentum, self._bounds, self._restarted_at = Momentum(), [], self._passes

    def advance(self, effort: Effort, target: int) -> None:
        passes = self._passes - self._restarted_at
        times = max(_FEWEST_PASSES, min(passes // 6, _MOST_WORK // self._work_a_pass))
        for _ in range(times - 1):
            if not effort.watch.expired():
                self._there_and_back(self._mail.backward, 1.0, self._momentum.next())
        self._there_and_back(self._mail.forward, 1.0, self._momentum.next())
        effort.left -= (times + 3) * self._work_a_pass
        if self._dual is not None:
            effort.left -= _WORK_A_HEIGHT * self._dual.cones.heights.size
        self._dual, self._has_potentials = None, False

    def guess(self, labels: Indices) -> Indices:
        guess = np.empty_like(labels)
        self._in_order(lambda stage: beliefs.decode(self._mail, stage.nodes, guess, stage.row))
        return guess

    def polish(self, labels: Indices, target: int) -> Polish | None:
        """Where two labels are nearly tied over a wide area, decoding mixes them."""
        if self._passes < self._next_polish:
            return None
        self._next_polish = self._passes * 3 // 2 + _FEWEST_PASSES
        bits = np.empty((self.rough.costs.width // LANES, len(labels)), np.uint16)
        margin = _OPEN_MARGIN * self.rough.typical
        beliefs.mark_open_labels(self._mail, margin, self._stages[0].row, bits.ravel())
        return Polish(labels, lambda label: bits[label // LANES] & 1 << label % LANES > 0, 1)

    def estimate(self, labels: Indices, cost: int, watch: Watch) -> Fraction:
        def measure(stage: Stage) -> float:
            return beliefs.measure(self._mail, stage.nodes, labels, self.slack, stage.row)

        self._choose_weights(labels)
        self._momentum.note(sum(self._in_order(measure)))
        bound = cost - self.rough.in_units(max(0.0, self.slack.sum(dtype=np.float64)))
        self._bounds.append(max([bound, *self._bounds[-1:]]))
        return bound

    def has_stalled(self, target: int) -> bool:
        bounds = self._bounds
        if len(bounds) <= _PATIENCE:
            return False
        gain, lacking = bounds[-1] - bounds[-1 - _PATIENCE], target - bounds[-1]
        return gain <= Fraction(_LITTLE) * lacking or len(bounds) >= _MOST_ROUNDS

    def dual(self, labels: Indices) -> Dual:
        if self._dual is None:
            self._dual = self._rounded(self._rounding, labels)
        return self._dual

    def short_dual(self, labels: Indices, allowance: int) -> tuple[Dual, Slack]:
        """A dual and the labels' slack. Its heights fit in 16 bits, which makes a proof quick to
        write and to check, unless they would lose more than a search can leave unlooked at.
        """
        energy, scale = self.rough.energy, self.denominator
        span = energy.slopes.ceiling * energy.pairs.diameter * scale
        times = 1 << max(0, span.bit_length() - _SHORT_BITS)
        if self._may_be_short and times > 1 and _FEWEST_COUNTS * times <= scale:
            dual = self._rounded(Rounding(self.rough, Counts(scale, times)), labels)
            slack = slack_of(dual, labels)
            amounts = np.r_[slack.at_nodes, slack.on_rows]
            if 2 * amounts[amounts <= _ROUNDING * times].sum() < (1 + allowance) * scale:
                return dual, slack
            self._may_be_short = False
        return self.dual(labels), slack_of(self.dual(labels), labels)

    def prove(self, labels: Indices) -> Bound:
        dual = self.dual(labels)
        return Bound(slack_of(dual, labels).bound, dual.cones, dual.times)

    def stakes(self, labels: Indices) -> tuple[Floats, Indices]:
        """The most slack is where the labelling fails its neighbours.

        A hub that cannot decide leaves a little at each of its neighbours, so it counts theirs.
        """
        graph, slack = self.rough.costs.graph, self.slack.astype(np.float64)
        degrees = np.diff(graph.start)
        for hub in np.flatnonzero(degrees > _HUB * degrees.mean()).tolist():
            slack[hub] += self.slack[graph.neighbour[graph.start[hub] : graph.start[hub + 1]]].sum()
        return slack, labels

    def _rounded(self, rounding: Rounding, labels: Indices) -> Dual:
        if not self._has_potentials:
            for _ in range(_SETTLING_PASSES):
                self._there_and_back(self._mail.backward, 1.0, NO_MOMENTUM)
            self._there_and_back(self._mail.forward, _LAST_SHARE, NO_MOMENTUM)
            self._momentum.restart()
            beliefs.to_potentials(self._mail, self.rough.energy.tails, self.rough.energy.heads)
            self._has_potentials = True
        return rounding.dual(self.rough, rounding.heights(self._rows(self._mail.forward), labels))

    def _rows(self, flat: Array) -> Array:
        return flat.reshape(-1, self.rough.costs.width)

    def _in_order(self, task: Callable[[Stage], float | None]) -> list[float]:
        """The two halves at once, and then the rest."""
        first, second, rest = self._stages
        return [
            result or 0.0
            for result in (*each(task, (first, second), len(self._weights)), task(rest))
        ]

    def _there_and_back(self, forward: Array, share: float, momentum: float) -> None:
        """Unless they are wanted afterwards, the forward messages take the backward ones' place."""
        mail = self._mail._replace(costs=self._mail.costs._replace(weight=self._weights))
        first, second, rest = self._stages
        self._passes, self.work = self._passes + 1, self.work + self._work_a_pass

        def there(stage: Stage) -> None:
            this = Pass(FORWARD, share, momentum, mail.backward, forward, stage.row)
            send_all(mail, stage.nodes, this)

        def back(stage: Stage) -> None:
            this = Pass(BACKWARD, share, NO_MOMENTUM, forward, mail.backward, stage.row)
            send_all(mail, stage.nodes, this)

        self._in_order(there)
        back(rest)
        each(back, (first, second), len(self._weights))

    def _choose_weights(self, labels: Indices) -> None:
        """Eased weights lose bound where pins pull hard, and whole ones lose precision.

        Nothing tells for sure which is worse, so they take turns, each twice as long as the last.
        """
        if len(self._hard):
            energy = self.rough.energy
            is_cut = (labels[energy.tails[self._hard]] != labels[energy.heads[self._hard]]).any()
            is_their_turn = (self._passes // _FIRST_TURN).bit_length() % 2 == 1
            is_whole = is_their_turn or (is_cut and self.rough.is_faithful)
            weights = self.rough.costs.weight if is_whole else self._eased
            if weights is not self._weights:
                self._weights, self._momentum = weights, Momentum()


def _rounds(pairs: PairCost) -> int:
    is_path = pairs.places is not None and np.array_equal(pairs.places, np.arange(pairs.count))
    return pairs.diameter - 1 if is_path and pairs.diameter <= _FEW_ROUNDS else BY_TABLE
