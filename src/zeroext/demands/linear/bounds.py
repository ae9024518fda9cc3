"""The best flow and the best lengths so far, in floats, and exact ones made by rounding them."""

from __future__ import annotations

from abc import ABC, abstractmethod
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from zeroext.base.exact import Integers, integers, totals
from zeroext.base.watch import Watch
from zeroext.demands.linear.paths import Paths
from zeroext.demands.linear.programme import Floats, Programme

# The bits that rounding keeps. They lose far less than the gap, and keep a proof's numbers short.
BITS = 24
# Balancing ends once the bounds are this close.
_NEAR = 0.01
# A headroom this far from 1 is still on the same side of it after rounding. Above 1, the room that
# it leaves lets the cheapest routing mend small overloads.
_DECISIVE = 0.02


class ExactSolution(NamedTuple):
    """Paths that carry weights / denominator, and lengths for the links.

    The paths of a multiflow fit in the capacities. Those of demands meet them exactly, fit or not.
    Only the prices of the cheapest routing need their denominator: other lengths may be scaled.
    """

    paths: Paths
    weights: Integers
    denominator: int
    lengths: Integers
    length_denominator: int = 1


class BestSoFar(ABC):
    """What the stages in floats have found. The next stage starts from `paths` and `flows`."""

    def __init__(self, programme: Programme, watch: Watch, unit: Fraction) -> None:
        self._programme, self._watch, self._unit = programme, watch, unit
        self.lower, self.upper = -1.0, np.inf
        self.paths, self.flows = Paths.of([], []), np.zeros(0)

    @property
    def gap(self) -> float:
        return 1 - self.lower / self.upper if self.upper else 0.0

    @property
    def is_near(self) -> bool:
        """Whether the flow is so good that HiGHS should take over."""
        return self.gap < _NEAR

    @property
    def is_enough(self) -> bool:
        """Whether the time is up, or the bounds are within the user's gap even once rounded."""
        is_close = self._programme.has_true_floats and self.gap < self._watch.gap - 1e-4
        return (is_close and self._watch.gap > 0) or self._watch.expired()

    @abstractmethod
    def offer_flow(self, paths: Paths, flows: Floats, utilisation: Floats) -> None:
        """Take a flow, which need not fit."""

    @abstractmethod
    def offer_lengths(self, lengths: Floats, distances: Floats) -> None:
        """Take lengths. The distances are under those and the links' costs together."""

    @abstractmethod
    def rounded(self) -> ExactSolution:
        """The best flow and the best lengths, in integers."""

    def _report(self) -> None:
        if self._programme.has_true_floats:
            lower, upper = (
                Fraction(bound) * self._unit if 0 <= bound < np.inf else None
                for bound in (self.lower, self.upper)
            )
            self._watch.report(lower, upper)


class FloatBounds(BestSoFar):
    """Any flow gives a lower bound once it is scaled to fit, and any lengths an upper bound.

    With a `goal`, it is enough to know on which side of it the optimum lies.
    """

    def __init__(self, programme: Programme, watch: Watch, goal: Fraction | None = None) -> None:
        unit = Fraction(programme.amount_unit) ** (-1 if programme.is_concurrent else 1)
        super().__init__(programme, watch, programme.capacity_unit * unit)
        self.lengths = programme.is_finite.astype(np.float64)
        self._goal = goal / self._unit if goal and programme.has_true_floats else None

    @property
    def is_enough(self) -> bool:
        reach = self.lower / (1 + _DECISIVE), self.upper * (1 + _DECISIVE)
        is_decided = self._goal is not None and not reach[0] <= self._goal <= reach[1]
        return is_decided or super().is_enough

    def offer_flow(self, paths: Paths, flows: Floats, utilisation: Floats) -> None:
        if self._programme.is_concurrent:
            value = 1 / max(utilisation.max(), 1e-100)
        else:
            fitting = flows * paths.least(1 / np.maximum(utilisation, 1))
            value = (fitting * self._programme.float_amounts[paths.commodity]).sum()
        if value > self.lower:
            self.lower, self.paths, self.flows = float(value), paths, flows
            self._report()

    def offer_lengths(self, lengths: Floats, distances: Floats) -> None:
        programme, amounts = self._programme, self._programme.float_amounts
        volume = lengths[programme.is_finite] @ programme.float_capacities[programme.is_finite]
        needed = amounts @ distances if programme.is_concurrent else (distances / amounts).min()
        if needed > 0 and volume / needed < self.upper:
            self.upper, self.lengths = float(volume / needed), lengths.copy()
            self._report()

    def rounded(self) -> ExactSolution:
        """Lengths are rounded up, so that no distance falls to 0."""
        programme = self._programme
        lengths = np.ceil(self.lengths / self.lengths.max() * 2**BITS).astype(np.int64)
        if programme.is_concurrent:
            weights = rounded_shares(self.paths, self.flows, programme.amounts)
        else:
            weights = self._fitting()
        return ExactSolution(self.paths, integers(weights), 2**BITS, lengths)

    def _fitting(self) -> Integers:
        """Each path is scaled down by the overload of its worst link."""
        programme, one = self._programme, 2**BITS
        weights = np.array([int(flow * one) for flow in self.flows], object)
        weights *= programme.capacity_unit
        loads = self.paths.loads(weights, len(programme.capacities))
        factors = programme.capacities.astype(object) * one * one // np.maximum(loads, 1)
        shares = np.where(programme.is_finite, np.minimum(factors, one), one)
        return np.asarray(weights * self.paths.least(shares) // one)


def rounded_shares(paths: Paths, flows: Floats, demands: Integers) -> Integers:
    """Weights over 2^BITS that meet the demands. Each one's largest path makes up for rounding."""
    commodity = paths.commodity
    whole = np.bincount(commodity, flows)[commodity]
    shares = (flows / np.maximum(whole, 1e-300) * 2**BITS).astype(np.int64)
    shares[paths.keys(flows)] += 2**BITS - totals(commodity, shares, len(demands))
    return np.asarray(shares * demands[commodity].astype(object))
