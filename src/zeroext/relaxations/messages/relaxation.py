"""Rounds of message passing on one energy."""

import math
import time
from fractions import Fraction
from functools import partial
from typing import NamedTuple

import numpy as np

from zeroext.base.exact import Indices
from zeroext.base.threads import in_shares
from zeroext.base.watch import Watch
from zeroext.energy.dual import Dual
from zeroext.energy.integers import Flags, Floats
from zeroext.energy.screen import FlatCones
from zeroext.energy.slack import Slack, slack_of
from zeroext.energy.steering.adjacency import earlier_ends
from zeroext.energy.steering.floatpairs import FloatTables
from zeroext.energy.steering.rough import FloatCosts, Rough
from zeroext.energy.steering.rounding import Counts, Rounding
from zeroext.energy.steering.rows import ShortRows
from zeroext.energy.steering.shortlists import move_rows
from zeroext.kernels.graph import Array
from zeroext.kernels.lanes import LANES, aligned_zeros
from zeroext.relaxations.interface import Bound, Effort, Iteration, Polish
from zeroext.relaxations.messages import beliefs, potentials
from zeroext.relaxations.messages.carriers import (
    Carrier,
    Changed,
    FullCarrier,
    ShortCarrier,
    fill_to_rest,
)
from zeroext.relaxations.messages.momentum import Momentum
from zeroext.relaxations.messages.office import Office
from zeroext.relaxations.messages.passing import (
    BACKWARD,
    FORWARD,
    NO_MOMENTUM,
    Mail,
    Pass,
    send_all,
)

# These are measured by a typical cost.
_HEIGHT_BITS = 22  # which is all that single precision says of it
_NOISE = 2.0**-16  # less slack at a node is put down to rounding
_OPEN_MARGIN = 0.1  # a label whose belief is this near the best takes part in expansion moves
_WANTED = 0.05  # a shortlist grows if the belief in its rest is this near the best
_HARD = 256  # the messages of a heavier edge would drown all others in single precision

_NEAR_SCALES = 10  # bits, by which messages can be scaled and still say something
_SHORT_BITS = 15  # of a short height, besides its sign
_FEWEST_COUNTS = 16  # in a unit, with which short heights are worth a try
_ROUNDING = 4  # counts: less slack at a node is put down to the rounding of its edges' heights
_FEWEST_PASSES = 8  # in a round, which pay for decoding and measuring
_WHILE_LISTS_GROW = 3  # passes in a round, since what short lists teach is soon outdated
_MOST_WORK = 400_000  # in a round, so that the bounds are reported often enough
_FIRST_TURN = 64  # passes with the hard edges eased
_SETTLING_PASSES = 2  # without momentum, before potentials are read
# A node that sends all of its belief on may keep no margin, and then every rounding error is slack.
_LAST_SHARE = 0.95
# The passes have stalled once so many rounds gain only this share of what the bound lacks.
_PATIENCE, _LITTLE, _MOST_ROUNDS = 3, 0.04, 24
_HUB = 8  # times the edges of an average node
_CELLS_A_STEP = 700  # in a pass
_SLOWER_WITH_LISTS, _DIAGONALS_A_CELL, _ENTRIES_A_CELL = 4, 32, 4  # as measured
_WORK_A_HEIGHT = 0.02  # to round it and to judge it exactly


class LeftOver(NamedTuple):
    """The backward messages of full rows, over 2 to the power `shift`."""

    messages: Array
    shift: int


class Messages(Iteration):
    """A state is a potential for each edge and label. `slack` is each node's, at the last estimate.

    A pass carries news only along paths that follow the nodes' order, so neighbours should be near.
    """

    _mail: Mail

    def __init__(self, rough: Rough, before: LeftOver | Dual | None = None) -> None:
        self.rough = self._unrestricted = rough
        energy, costs = rough.energy, rough.costs
        counts = Counts.of(len(energy.nodes), rough.magnitudes.typical, _HEIGHT_BITS)
        self._rounding, self.denominator = Rounding(rough, counts), counts.denominator
        self._office = Office(rough)
        self._take(costs, self._carrier(costs))
        self._hard = np.flatnonzero(costs.weight > _HARD * rough.typical)
        self._eased = np.minimum(costs.weight, np.float32(_HARD * rough.typical))
        self._weights, self._momentum = self._eased, Momentum()
        self._passes, self._restarted_at, self._next_polish = 0, 0, 3 * _FEWEST_PASSES
        self._bounds: list[Fraction] = []
        self._has_potentials = False  # in place of the forward messages
        self._dual: Dual | None = None  # those potentials, rounded
        self._may_be_short = True
        self.are_lists_growing = self.has_shortlists
        self.is_hurried = (
            False  # whether the time is up, so that a proof must be made as things are
        )
        self._fastest = math.inf  # seconds for a pass
        if isinstance(before, Dual):
            self._start_from(before)
        elif before is not None and abs(before.shift - rough.shift) <= _NEAR_SCALES:
            scaled = self._rows(before.messages * np.float32(2.0 ** (before.shift - rough.shift)))
            np.minimum(scaled, self._eased[:, None], out=self._rows(self._mail.backward))
        self.slack = np.zeros(len(energy.nodes), np.float32)

    @property
    def slack_nodes(self) -> int:
        """How many nodes have more slack than rounding explains."""
        return int(np.count_nonzero(self.slack > _NOISE * self.rough.typical))

    @property
    def bound(self) -> Fraction:
        """About the best that it has reached."""
        return self._bounds[-1]

    @property
    def seconds_a_pass(self) -> float:
        """The first may have had to compile, so until the second this goes by the work."""
        return self._fastest if self._passes > 1 else self.work_a_pass / 1e6

    @property
    def has_shortlists(self) -> bool:
        return isinstance(self.rough.costs.rows, ShortRows)

    def left_over(self) -> LeftOver | None:
        """What other messages on this energy can start from."""
        return None if self.has_shortlists else LeftOver(self._mail.backward, self.rough.shift)

    def state(self) -> Array:
        return np.array(self._rows(self._mail.forward)[:, : self.rough.costs.size])

    def restart(self, allowed: Flags, state: Array) -> None:
        self.rough = self._unrestricted.allowing(allowed)
        self._mail = self._mail._replace(costs=self.rough.costs)
        self._rows(self._mail.forward)[:, : state.shape[1]] = state
        self._office.at_edges(potentials.from_potentials, self._mail)
        self._momentum, self._bounds, self._restarted_at = Momentum(), [], self._passes

    def advance(self, effort: Effort, target: int) -> None:
        passes = self._passes - self._restarted_at
        times = max(_FEWEST_PASSES, min(passes // 6, _MOST_WORK // self.work_a_pass))
        times = _WHILE_LISTS_GROW if self.are_lists_growing else times
        for _ in range(times - 1):
            if not effort.is_out_of_time():
                self._there_and_back(self._mail.backward, 1.0, self._momentum.next())
        self._there_and_back(self._mail.forward, 1.0, self._momentum.next())
        effort.left -= (times + 3) * self.work_a_pass
        if self._dual is not None:
            effort.left -= _WORK_A_HEIGHT * self._dual.cones.heights.size
        self._dual, self._has_potentials, self.is_hurried = None, False, effort.is_out_of_time()

    def guess(self, labels: Indices) -> Indices:
        guess = np.empty_like(labels)
        self._office.at_nodes(beliefs.decode, self._mail, guess)
        return guess

    def polish(self, labels: Indices, target: int) -> Polish | None:
        """Where two labels are nearly tied over a wide area, decoding mixes them."""
        if self._passes < self._next_polish:
            return None
        self._next_polish = self._passes * 3 // 2 + _FEWEST_PASSES
        bits = np.zeros((len(labels), self.rough.costs.rows.width // LANES), np.uint16)
        margin, has_others = _OPEN_MARGIN * self.rough.typical, np.zeros(len(labels), np.bool_)
        found = beliefs.Openings(margin, labels, bits.ravel(), has_others)
        self._office.at_nodes(beliefs.mark_open_labels, self._mail, found)
        nodes = np.flatnonzero(has_others)
        words = np.ascontiguousarray(bits[nodes].T)
        return Polish(labels, lambda t: words[t // LANES] & 1 << t % LANES > 0, 1, nodes)

    def estimate(self, labels: Indices, cost: int, watch: Watch) -> Fraction:
        least, given = np.empty_like(self.slack), np.empty_like(self._weights)
        found = potentials.Readings(labels, self.rough.costs.weight, least, self.slack, given)
        self._office.at_nodes(potentials.measure, self._as_passed(), found)
        self._choose_weights(labels)
        self._momentum.note(float(least.sum(dtype=np.float64)))
        bound = cost - self.rough.in_units(max(0.0, self.slack.sum(dtype=np.float64)))
        self._bounds.append(max([bound, *self._bounds[-1:]]))
        return bound

    def wanting_labels(self, labels: Indices) -> Indices:
        """The nodes at which a label that is not on the shortlist may be the best."""
        if not self.has_shortlists:
            return labels[:0]
        margins = np.empty_like(self.slack)
        self._office.at_nodes(beliefs.rate_the_rest, self._mail, labels, margins)
        return np.flatnonzero(margins < _WANTED * self.rough.typical)

    def widen(self, nodes: Indices, widths: Indices, labels: Indices) -> None:
        """Go on with shortlists of these widths. Those of the nodes are made anew."""
        energy, old, carrier = self.rough.energy, self.rough.costs.rows, self._mail.carrier
        assert isinstance(old, ShortRows)
        assert isinstance(carrier, ShortCarrier)
        before = [self._mail.backward, self._mail.earlier]
        del self._mail  # the old rows go one by one, as the new ones are filled
        self.rough.widen(nodes, widths, labels)
        costs, count = self.rough.costs, len(energy.edges)
        assert isinstance(costs.rows, ShortRows)
        self._take(costs, self._carrier(costs, Changed(old, carrier.to_rest), nodes))
        owners = earlier_ends(costs.graph.stage, energy.tails, energy.heads)
        for target in (self._mail.earlier, self._mail.backward):
            move = partial(move_rows, old, costs.rows, owners, before.pop(), target)
            in_shares(move, count, count)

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
        return Bound(
            slack_of(dual, labels, may_overstate=self.is_hurried).bound, dual.cones, dual.times
        )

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
            if not self.is_hurried:
                for _ in range(_SETTLING_PASSES):
                    self._there_and_back(self._mail.backward, 1.0, NO_MOMENTUM)
                self._there_and_back(self._mail.forward, _LAST_SHARE, NO_MOMENTUM)
            self._momentum.restart()
            # It needs no earlier messages now, and new zeros take no memory until they are used.
            self._mail = self._mail._replace(earlier=aligned_zeros(len(self._mail.earlier)))
            self._office.at_edges(potentials.to_potentials, self._as_passed())
            self._has_potentials = True
        cones = rounding.cones(self._mail.forward, self.rough.costs.rows, labels)
        return rounding.dual(self.rough, cones)

    def _start_from(self, dual: Dual) -> None:
        """It has cones on all the edges of this energy, at some scale."""
        energy, mail = self.rough.energy, self._as_passed()
        scale = dual.energy.slopes.factor // energy.slopes.factor
        heights = FlatCones.of(dual.cones, Fraction(dual.times, scale << self.rough.shift), 0.0)
        self._office.at_edges(potentials.take_heights, mail, heights)
        self._office.at_edges(potentials.from_potentials, mail)

    def _carrier(
        self, costs: FloatCosts, before: Changed | None = None, nodes: Indices | None = None
    ) -> Carrier:
        """Given those of the nodes whose lists have changed since `before`."""
        if not isinstance(costs.rows, ShortRows):
            return FullCarrier()
        to_rest = np.zeros(2 * costs.rows.edge_starts[-1], np.uint8)
        is_new = np.zeros(len(costs.rows.used), np.bool_)
        is_new[slice(None) if nodes is None else nodes] = True
        before = before or Changed(costs.rows, to_rest)
        self._office.at_edges(fill_to_rest, costs, to_rest, before, is_new)
        return ShortCarrier(to_rest)

    def _take(self, costs: FloatCosts, carrier: Carrier) -> None:
        """Make room for messages under these costs."""
        rows, pairs, edges = costs.rows, costs.pairs, len(costs.weight)
        size = int(rows.edge_starts[-1]) if isinstance(rows, ShortRows) else edges * rows.width
        self._mail = Mail(costs, carrier, *(aligned_zeros(size) for _ in range(3)))
        if isinstance(rows, ShortRows):
            size *= _SLOWER_WITH_LISTS
        if isinstance(pairs, FloatTables):
            size += edges * rows.width * len(pairs.band) // _DIAGONALS_A_CELL
            size += len(pairs.entries) // _ENTRIES_A_CELL * bool(len(pairs.of_edge))
        self.work_a_pass = 100 + size // _CELLS_A_STEP

    def _rows(self, flat: Array) -> Array:
        return flat.reshape(-1, self.rough.costs.rows.width)

    def _as_passed(self) -> Mail:
        return self._mail._replace(costs=self._mail.costs._replace(weight=self._weights))

    def _there_and_back(self, forward: Array, share: float, momentum: float) -> None:
        """Unless they are wanted afterwards, the forward messages take the backward ones' place."""
        mail, started = self._as_passed(), time.monotonic()
        self._passes, self.work = self._passes + 1, self.work + self.work_a_pass
        self._office.again_at_nodes(
            send_all, mail, Pass(FORWARD, share, momentum, mail.backward, forward)
        )
        back = Pass(BACKWARD, share, NO_MOMENTUM, forward, mail.backward)
        self._office.again_at_nodes(send_all, mail, back, is_backward=True)
        self._fastest = min(self._fastest, time.monotonic() - started)

    def _choose_weights(self, labels: Indices) -> None:
        """Eased weights lose bound where pins pull hard, and whole ones lose precision.

        Nothing tells for sure which is worse, so they take turns, each twice as long as the last.
        """
        if len(self._hard):
            energy = self.rough.energy
            tails, heads = energy.tails[self._hard], energy.heads[self._hard]
            paid = self.rough.paid_on(self._hard, tails, labels[tails], labels[heads])
            is_cut = paid.max() > (_HARD * self.rough.typical if energy.has_tables else 0)
            is_their_turn = (self._passes // _FIRST_TURN).bit_length() % 2 == 1
            is_whole = is_their_turn or (is_cut and self.rough.is_faithful)
            weights = self.rough.costs.weight if is_whole else self._eased
            if weights is not self._weights:
                self._weights, self._momentum = weights, Momentum()
