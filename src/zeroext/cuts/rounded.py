"""A line whose numbers are too wide for 64 bits, solved on a rounded copy.

It is cut twice: with every gain lowered by more than all rounding errors, and with every gain
raised. The exact optimum lies between the two labellings. Where they agree, the flows leave the
node a margin at every other label, which the errors cannot use up. The other nodes are *nearly
tied*, and are left to exact arithmetic.

Capacities are rounded down. So the flow across a cut is then overstated a little, and the envelope
of the certificate's cones brings it back to just the exact capacity.
"""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from zeroext.base.exact import Indices, Integers
from zeroext.base.watch import Watch
from zeroext.cuts.halving import Halving, steepen
from zeroext.cuts.ishikawa import Bend, Ishikawa, affordable
from zeroext.cuts.line import Flows, Line, Show, blocks
from zeroext.energy.integers import least_in_rows, ranges
from zeroext.kernels.graph import Array, graph_of
from zeroext.kernels.maxflow import SINK, SOURCE

_TOP = 2**48  # what the largest number becomes, so that a float's own error is below 1
_OUT_OF_REACH = 256  # times all that a node's edges can cost
_MOST_UNEVEN = 1024  # lengths, for halving: the margins grow with their ratio


class Bracket(NamedTuple):
    """Labels below and above the optimal ones, and flows that prove them where they are equal."""

    low: Indices
    high: Indices
    flows: Flows


class RoundedLine:
    """A line in floats of up to 48 bits before the point, in which 1 is `times` of the units."""

    def __init__(self, line: Line, times: int, degree: int) -> None:
        self._line, self._times = line, times
        count = line.costs.shape[1]
        self._play = 8 + count  # by which a flow stays clear of a capacity, so that floats see it
        self._margin = 8 * (degree + 8) * count * self._play

    @staticmethod
    def of(
        line: Line, unit: Fraction, degree: int, strongest: float, noise: float
    ) -> "RoundedLine | None":
        """The copy of a line in floats, whose lengths add up to 1 and where infinity forbids.

        No node has over `degree` edges, and none of these over the capacity `strongest`. A cost
        may be wrong by a few roundings of the size `noise`. None if the numbers that matter are
        short, or too small for floats.
        """
        least = least_in_rows(line.costs)
        costs = line.costs - least
        size = max(degree * strongest, noise, float(np.abs(least).max()))
        is_lost = costs > _OUT_OF_REACH * size
        forbidden = is_lost if is_lost.any() else None
        if forbidden is not None:
            costs[forbidden] = 0
        size = max(size, float(costs.max()))
        if size < 1e-250 or size < unit * 2**40:
            return None
        times = math.ceil(Fraction(size) / unit / _TOP)
        scale = float(1 / (times * unit))
        costs *= scale
        scaled = line._replace(costs=costs, forbidden=forbidden, capacities=line.capacities * scale)
        if line.start is not None:
            scaled = scaled._replace(start=line.start * scale)
        return RoundedLine(scaled, times, degree)

    def bracket(self, watch: Watch, show: Show) -> Bracket | None:
        """None if it is too large. If the watch expires, the labels are guesses."""
        if (slopes := self._convex_slopes()) is not None:
            low, high, amounts = self._by_halving(*slopes, watch, show)
        elif not affordable(self._line.layered_edges(), watch):
            return None
        else:
            low, high, amounts = self._by_layers(watch, show)
        if not watch.expired():
            self._overstate_cuts(amounts, low)
        return Bracket(low, high, Flows(amounts, times=self._times))

    def _convex_slopes(self) -> tuple[Integers, int] | None:
        """Slopes that do not rise and are just below the true ones, and what lifts them above."""
        line, shortest, longest = self._line, self._line.lengths.min(), self._line.lengths.max()
        if longest >= _MOST_UNEVEN * shortest:
            return None
        margin = math.ceil(self._margin * longest / shortest**2)
        lower = np.empty((len(line.costs), len(line.lengths)), np.int64)
        for rows in blocks(lower):
            slopes = line._replace(costs=line.costs[rows]).gains() / line.lengths
            np.clip(slopes, -2 * _TOP, 2 * _TOP, out=slopes)
            if line.forbidden is not None and not steepen(slopes, line.forbidden[rows], 2 * _TOP):
                return None
            falling = np.minimum.accumulate(slopes, axis=1)
            if (slopes - falling).max() > margin:
                return None
            lower[rows] = falling - margin
        return lower, 3 * margin

    def _by_halving(
        self, slopes: Integers, lift: int, watch: Watch, show: Show
    ) -> tuple[Indices, Indices, Integers]:
        capacities = _lowered(self._line.capacities, self._play / self._line.lengths.min())
        line = self._line._replace(capacities=capacities)
        graph = graph_of(len(slopes), line.tails, line.heads)
        first, second = Halving(graph, line, slopes), Halving(graph, line, slopes)

        def flows() -> Flows:
            flow = first.flow()
            return Flows(self._across(flow, flow, np.zeros_like(flow)), times=self._times)

        low = first.cut(SOURCE, watch, lambda: show(flows))
        slopes += lift
        high = low if watch.expired() else second.cut(SINK, watch, lambda: None)
        if watch.expired():
            return low, low, flows().amounts
        # Each flow speaks for the thresholds on its own side of the edge's ends.
        passed = np.maximum(low[line.tails], low[line.heads])
        return low, high, self._across(first.flow(), second.flow(), passed)

    def _across(self, below: Integers, above: Integers, passed: Indices) -> Integers:
        """Flows across the thresholds, from one for each unit of length of the first so many."""
        lengths = self._line.lengths
        amounts = np.empty((len(passed), len(lengths)), np.int64)
        for rows in blocks(amounts):
            is_below = np.arange(len(lengths)) < passed[rows, None]
            amounts[rows] = np.where(is_below, below[rows, None], above[rows, None]) * lengths
        return amounts

    def _by_layers(self, watch: Watch, show: Show) -> tuple[Indices, Indices, Integers]:
        line = self._line
        costs = line.costs.astype(np.int64)
        if line.forbidden is not None:
            costs[line.forbidden] = 2 * _TOP
        capacities = _lowered(line.capacities[:, None] * line.lengths, self._play)
        bend = Bend(0, capacities, capacities, line.whole_start())
        method = Ishikawa(line.tails, line.heads, costs, [bend])

        def on_pause() -> None:
            show(lambda: Flows(method.flows(), times=self._times))

        method.excess -= self._margin
        low = method.cut(SOURCE, watch, on_pause)
        if watch.expired():
            return low, low, method.flows()
        # No flow can leave the source side of the first cut, so the second goes on from there.
        method.excess += (np.arange(len(line.lengths)) >= low[:, None]) * (2 * self._margin)
        return low, method.cut(SINK, watch, on_pause), method.flows()

    def _overstate_cuts(self, amounts: Integers, labels: Indices) -> None:
        line = self._line
        tails, heads = labels.take(line.tails), labels.take(line.heads)
        cut = np.flatnonzero(tails != heads)
        tails, heads = tails[cut], heads[cut]
        start, thresholds = ranges(np.minimum(tails, heads), np.maximum(tails, heads))
        edges, signs = (np.repeat(each, np.diff(start)) for each in (cut, np.sign(tails - heads)))
        full = line.capacities[edges] * line.lengths[thresholds] + self._play
        amounts[edges, thresholds] = signs * full


def _lowered(capacities: Array, play: float) -> Integers:
    return np.asarray(np.maximum(capacities - play, 0).astype(np.int64))
