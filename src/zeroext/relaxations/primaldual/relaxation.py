"""Bounds, labellings and branches from the shares and potentials of the primal–dual method."""

from fractions import Fraction

import numpy as np

from zeroext.base.exact import Indices
from zeroext.base.watch import Watch
from zeroext.energy.dual import Dual
from zeroext.energy.integers import Flags, Floats, least_in_rows
from zeroext.energy.repair import NEARLY, repaired
from zeroext.energy.slack import slack_of
from zeroext.energy.steering.rough import Rough
from zeroext.energy.steering.rounding import Counts, Rounding
from zeroext.kernels.lanes import HALF
from zeroext.relaxations.interface import Bound, Effort, Iteration, Polish
from zeroext.relaxations.primaldual.method import Point, Runs, start_at

_HEIGHT_BITS = 34  # of a typical cost. More would leave no room for sums in a float.
_PATIENCE, _LITTLE = 8, 64  # In so many runs, the bound must gain one in so many of what it lacks.
_BAND = 2  # nodes on either side of a boundary, which expansion moves may change
_DECIDED = 0.9  # the largest share of a node that moves need not look at
_WHOLE, _FEW = 0.999, 32  # Moves are cheap once only one node in so many has no such share.
_CYCLES = 3  # of moves, after which few are left
_SMOOTHINGS = 6  # by which slack and doubt spread to the neighbours, to choose a branch
# Bytes for each label of an edge: two potentials and two heights. Then for each of a node: two
# costs, three shares and a total. And for each edge besides.
_AN_EDGE_LABEL, _A_NODE_LABEL, _AN_EDGE = 24, 28, 250


def bytes_needed(node_count: int, edge_count: int, label_count: int) -> int:
    """About what a search by sweeps takes, until it branches."""
    width = -(-label_count // HALF) * HALF
    return edge_count * (_AN_EDGE + _AN_EDGE_LABEL * width) + node_count * _A_NODE_LABEL * width


class PrimalDual(Iteration):
    """A state is a `Point`. Nodes should be in order of their distance from those that have costs,
    and edges in the order of their later ends, since the noise of rounding is collected that way.
    """

    def __init__(self, rough: Rough, labels: Indices, cost: int) -> None:
        self._unrestricted = self.rough = rough
        self._guess, self._largest = labels, np.ones(len(labels), np.float32)  # and their shares
        self._floor = cost - rough.in_units(self._rough_cost(labels))  # the nodes' least terms
        counts = Counts.of(len(labels), rough.magnitudes.typical, _HEIGHT_BITS)
        self._rounding, self.denominator = Rounding(rough, counts), counts.denominator
        self._start(rough, start_at(rough, labels))

    def _start(self, rough: Rough, point: Point) -> None:
        self.rough, self._runs = rough, Runs(rough, point)
        self._bounds = [Fraction(0)]  # above the floor: the best so far, before and after each run
        self._best = Dual.bare(rough.energy.scaled(self.denominator))
        self._exact: int | None = None  # the bound of the best dual, once that is repaired
        self._repaired_at: Fraction | None = None  # the gap at the last try

    def state(self) -> Point:
        return self._runs.point

    def restart(self, allowed: Flags, state: Point) -> None:
        self._start(self._unrestricted.allowing(allowed), state)

    def advance(self, effort: Effort, target: int) -> None:
        work = self._runs.advance(effort.is_out_of_time)
        self.work, effort.left = self.work + work, effort.left - work
        self._guess, self._largest = self._runs.favourites()
        heights = self._rounding.heights(self._runs.point.potentials, self._guess)
        totals = self._totals(heights)
        self._rounding.collect(heights, totals)
        bound = Fraction(least_in_rows(totals).sum()) / self._rounding.counts.in_a_unit
        if len(self._bounds) == 1 or bound > self._bounds[-1]:
            self._best, self._exact = self._rounding.dual(self.rough, heights), None
        self._bounds.append(max(bound, self._bounds[-1]))

    def guess(self, labels: Indices) -> Indices:
        return self._guess

    def polish(self, labels: Indices, target: int) -> Polish | None:
        """Near the nodes whose shares are split, once those are few. Until then, near the
        boundaries of its guess whenever the bound slows down.
        """
        energy, guess, bounds = self.rough.energy, self._guess, self._bounds
        is_open = self._largest < _WHOLE
        if 4 * (bounds[-1] - bounds[-2]) < self._lacking(target):
            is_open, edges = np.zeros(len(guess), np.bool_), energy.cut_edges(guess)
            is_open[energy.terms.links.nodes] = True
        elif _FEW * np.count_nonzero(is_open) < len(guess) and self._lacking(target) >= 0:
            edges = np.flatnonzero(is_open[energy.tails] != is_open[energy.heads])
        else:
            return None
        for _ in range(_BAND):
            is_open[energy.tails[edges]] = is_open[energy.heads[edges]] = True
            edges = np.flatnonzero(is_open[energy.tails] != is_open[energy.heads])
        return Polish(guess, lambda _: is_open, _CYCLES)

    def rounding(self) -> Polish:
        """At the nodes whose shares are split."""
        labels, largest = self._runs.favourites()
        is_split = largest < _DECIDED
        return Polish(labels, lambda _: is_split, _CYCLES)

    def estimate(self, labels: Indices, cost: int, watch: Watch) -> Fraction:
        self._floor = cost - self.rough.in_units(self._rough_cost(labels))
        gap = max(cost - self._floor - self._bounds[-1], Fraction(0))
        if self._is_worth_repairing(labels, cost - self._floor, gap):
            self._repaired_at = gap
            if (exact := repaired(self.dual(labels), labels, watch)) is not None:
                self._best, self._exact = exact, cost * self.denominator
                self._bounds[-1] = cost - self._floor
        return self._floor + self._bounds[-1]

    def has_stalled(self, target: int) -> bool:
        """Also once the shares' cost shows that the programme falls short of the target."""
        bounds, lacking = self._bounds, self._lacking(target) + Fraction(1, 4)
        if len(bounds) == 1:
            return False
        gain = bounds[-1] - bounds[-_PATIENCE] if len(bounds) > _PATIENCE else lacking
        room = self.rough.in_units(self._runs.cost) - bounds[-1]
        return 2 * room < lacking or _LITTLE * gain < lacking

    def settle(self, effort: Effort, labels: Indices) -> None:
        """Sweep on until the potentials lose less than a quarter of a unit to noise.

        A search of regions takes any slack for a gap, and noise would join all its regions.
        """
        rounding = self._rounding
        while not effort.is_spent():
            work = self._runs.advance(effort.is_out_of_time)
            self.work, effort.left = self.work + work, effort.left - work
            heights = rounding.heights(self._runs.point.potentials, labels)
            bound = self._totals(heights).min(axis=1).sum() / rounding.factor
            if 4 * self.rough.in_units(self._runs.cost - bound) < 1:
                break

    def dual(self, labels: Indices) -> Dual:
        heights = self._rounding.heights(self._runs.point.potentials, labels)
        return self._rounding.dual(self.rough, heights)

    def prove(self, labels: Indices) -> Bound:
        best = self._best
        value = self._exact or slack_of(best, labels, may_overstate=True).bound
        return Bound(value, best.cones, best.times)

    def stakes(self, labels: Indices) -> tuple[Floats, Indices]:
        """A heavy node in the midst of undecided ones, near the labels' slack.

        Shares are also split where labellings merely tie, and a branch there gains nothing.
        """
        energy, (favourites, largest) = self.rough.energy, self._runs.favourites()
        ends, others = np.r_[energy.tails, energy.heads], np.r_[energy.heads, energy.tails]
        weights = np.tile(np.clip(self.rough.costs.weight, 1e-9, None).astype(np.float64), 2)
        degrees = np.bincount(ends, weights, len(labels)) + 1e-30

        def smoothed(values: Floats) -> Floats:
            for _ in range(_SMOOTHINGS):
                around = np.bincount(ends, weights * values[others], len(labels))
                values = (values + around / degrees) / 2
            return values

        doubts = 1 - largest.astype(np.float64) + 1e-6
        slack = smoothed(self._slack(labels) / degrees)
        return degrees * doubts * smoothed(doubts) * (slack + 1e-9), favourites

    def _lacking(self, target: int) -> Fraction:
        """Costs are whole, so a bound need only pass the number below the target."""
        return target - 1 - self._floor - self._bounds[-1]

    def _totals(self, heights: Indices) -> Floats:
        """By node and label, in counts, without each node's least term."""
        return self._rounding.totals(self.rough.unary * np.float64(self._rounding.factor), heights)

    def _cut_costs(self, labels: Indices) -> tuple[Indices, Floats]:
        """The edges that the labels cut, and what they cost in the rough copy."""
        energy = self.rough.energy
        cut = energy.cut_edges(labels)
        lengths = energy.metric.shares[labels[energy.tails[cut]], labels[energy.heads[cut]]]
        return cut, self.rough.costs.weight[cut] * lengths

    def _rough_cost(self, labels: Indices) -> float:
        at_nodes = self.rough.unary[np.arange(len(labels)), labels].sum(dtype=np.float64)
        return float(at_nodes + self._cut_costs(labels)[1].sum())

    def _slack(self, labels: Indices) -> Floats:
        """What the labels cost beyond the bound, at each node and on its edges."""
        energy, factor = self.rough.energy, self._rounding.factor
        heights = self._rounding.heights(self._runs.point.potentials, labels)
        totals = self._totals(heights)
        slack = (totals[np.arange(len(labels)), labels] - totals.min(axis=1)) / factor
        cut, costs = self._cut_costs(labels)
        loose = np.maximum(costs - heights[cut, labels[energy.heads[cut]]] / factor, 0)
        np.add.at(slack, np.r_[energy.tails[cut], energy.heads[cut]], np.tile(loose / 2, 2))
        return np.asarray(slack)

    def _is_worth_repairing(self, labels: Indices, paid: Fraction, gap: Fraction) -> bool:
        """If the gap is small beside an edge, yet not below a unit, and has shrunk since a try."""
        energy = self.rough.energy
        if self._repaired_at is not None and 4 * gap >= self._repaired_at:
            return False
        if gap < 1 and self._rounding.counts.times == 1 and self.rough.is_faithful:
            return False
        payments = len(energy.cut_edges(labels)) + len(energy.terms.links.nodes)
        return NEARLY * payments * (gap + 1) < paid
