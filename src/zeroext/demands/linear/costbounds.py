"""The best routing and the best prices so far, for the cheapest routing.

Any prices ℓ ≥ 0 give the lower bound Σ d·dist − c·ℓ, where distances are under cost plus price. A
flow that overloads some links gives an upper bound once it is *mended*: a share of it is moved to a
routing that is known to fit.
"""

from __future__ import annotations

from fractions import Fraction

import numpy as np

from zeroext.base.exact import integers, totals
from zeroext.base.watch import Watch
from zeroext.demands.linear.bounds import BITS, BestSoFar, ExactSolution, rounded_shares
from zeroext.demands.linear.paths import Paths
from zeroext.demands.linear.programme import Array, Floats, Programme

# Rounding may add about this much to a link's utilisation.
_ROUNDING = 2.0 ** (4 - BITS)
# Balancing ends once the flow, with its overloads paid for at their prices, is this near the bound.
_NEAR = 1e-3
# That estimate of the optimum is trusted only if no link is fuller than this.
_FULLEST = 1.05


class CostBounds(BestSoFar):
    """`paths` and `flows` are the latest that were offered, which are the nearest to the optimum.

    `fitting` is the routing that mends them. With a bypass, it must be the one that sends nothing.
    """

    def __init__(self, programme: Programme, watch: Watch, fitting: ExactSolution) -> None:
        super().__init__(programme, watch, Fraction(programme.amount_unit * programme.cost_unit))
        self._fitting, self.lengths = fitting, np.zeros(len(programme.capacities))
        self._best: tuple[Paths, Floats] | None = None
        self._estimate = np.inf
        paths, demands = fitting.paths, programme.amounts.astype(object) * fitting.denominator
        shares = np.asarray(fitting.weights / demands[paths.commodity], np.float64)
        loads = paths.loads(shares * programme.float_amounts[paths.commodity], len(self.lengths))
        self._fitting_use = np.minimum(loads / programme.float_capacities, 1)
        self._fitting_costs = np.bincount(
            paths.commodity, shares * paths.lengths(programme.float_costs)
        )
        self.upper = float(loads @ programme.float_costs)

    @property
    def is_near(self) -> bool:
        return self._estimate - self.lower < _NEAR * self._estimate

    def offer_cheapest(self, paths: Paths) -> None:
        """Take each commodity's cheapest path: a flow, and the bound of no prices."""
        programme, count = self._programme, len(self.lengths)
        paths = paths.where(np.argsort(paths.commodity))
        self.offer_lengths(np.zeros(count), paths.lengths(programme.float_costs))
        loads = paths.loads(programme.float_amounts, count)
        self.offer_flow(paths, programme.float_amounts, loads / programme.float_capacities)

    def offer_flow(self, paths: Paths, flows: Floats, utilisation: Floats) -> None:
        programme, self.paths, self.flows = self._programme, paths, flows
        costs, is_finite = paths.lengths(programme.float_costs), programme.is_finite
        overloads = (
            np.maximum(utilisation - 1, 0)[is_finite] * programme.float_capacities[is_finite]
        )
        self._estimate = float(flows @ costs + overloads @ self.lengths[is_finite])
        if utilisation.max() > _FULLEST:
            self._estimate = np.inf
        used, room = utilisation + _ROUNDING - self._fitting_use, 1 - self._fitting_use
        kept = self._kept(paths, np.where(used > room, room / np.maximum(used, 1e-100), 1))
        value = flows @ (kept * costs + (1 - kept) * self._fitting_costs[paths.commodity])
        if value < self.upper:
            self.upper, self._best = float(value), (paths, flows)
            self._report()

    def offer_lengths(self, lengths: Floats, distances: Floats) -> None:
        programme, is_finite = self._programme, self._programme.is_finite
        volume = lengths[is_finite] @ programme.float_capacities[is_finite]
        if (bound := programme.float_amounts @ distances - volume) > self.lower:
            self.lower, self.lengths = float(bound), lengths * is_finite
            self._report()

    def rounded(self) -> ExactSolution:
        one, unit = 2**BITS, self._programme.cost_unit
        prices = integers(int(price * one) * unit for price in self.lengths.tolist())
        flow = self._fitting if self._best is None else self._mended(*self._best)
        return flow._replace(lengths=prices, length_denominator=one)

    def _kept(self, paths: Paths, by_link: Array) -> Array:
        """The share of each path that stays, given the share that each link can bear.

        What moves to the bypass burdens no link. Otherwise all paths must give way alike.
        """
        if self._programme.has_bypass:
            return paths.least(by_link)
        return np.full(paths.size, by_link.min(), by_link.dtype)

    def _mended(self, paths: Paths, flows: Floats) -> ExactSolution:
        programme, fitting, one = self._programme, self._fitting, 2**BITS
        demands, count = programme.amounts.astype(object), len(programme.capacities)
        weights, over = rounded_shares(paths, flows, demands), fitting.denominator
        taken = fitting.paths.loads(fitting.weights.astype(object), count) * one
        used = paths.loads(weights, count) * over - taken
        room = programme.capacities.astype(object) * (one * over) - taken
        is_over = programme.is_finite & (used > room)
        weights *= self._kept(paths, np.where(is_over, room * one // np.maximum(used, 1), one))
        moved = demands * one * one - totals(paths.commodity, weights, len(demands))
        owners = fitting.paths.commodity
        both = np.append(weights * over, moved[owners] * fitting.weights // demands[owners])
        paths = paths.followed_by(fitting.paths)
        merged = totals(paths.first_copies(count), both, paths.size)
        return fitting._replace(paths=paths, weights=integers(merged), denominator=one * one * over)
