"""Solving a programme in three stages: balancing, column generation and exact confirmation."""

from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

import numpy as np

from zeroext.base.errors import note
from zeroext.base.exact import Integers
from zeroext.base.watch import Watch
from zeroext.demands.linear.balancing import balance
from zeroext.demands.linear.bounds import BestSoFar, ExactSolution, FloatBounds
from zeroext.demands.linear.confirmation import optimum
from zeroext.demands.linear.costbounds import CostBounds
from zeroext.demands.linear.dijkstra import shortest_paths
from zeroext.demands.linear.generation import generate
from zeroext.demands.linear.paths import Paths
from zeroext.demands.linear.programme import Programme
from zeroext.demands.linear.rational import UnsolvedError
from zeroext.demands.linear.restricted import Basis

# An exact answer with more digits, and its denominators, would be too long for the checker.
_MOST_DIGITS = 3000
# Few prices are this many times the dearest link's cost. If one is, the penalty is raised.
_FIRST_PENALTY = 100


def solve_programme(
    programme: Programme,
    watch: Watch,
    known: Integers | None = None,
    goal: Fraction | None = None,
) -> ExactSolution:
    """A greatest flow or, if the watch expires first, the best so far.

    There must be a commodity, each must have a path, and the optimum must be finite. `known`
    lengths, if they are good, tell the method sooner when its flow is good enough. With a `goal`,
    it stops once the optimum is well above or below that.
    """
    best = FloatBounds(programme, watch, goal)
    if known is not None and known.any():
        lengths = np.asarray(known / known.max(), np.float64)
        best.offer_lengths(
            lengths, shortest_paths(programme, lengths, 0 * programme.float_amounts)[0]
        )
    last = generate(programme, best, balance(programme, best, watch), watch)
    return _answer(programme, best, _exact(programme, best, last, watch))


def solve_cheapest(
    programme: Programme, watch: Watch, fitting: ExactSolution, cheapest: Paths
) -> ExactSolution:
    """A cheapest routing or, if the watch expires first, the best so far.

    `fitting` is any routing that fits, which shows that there is one. `cheapest` has each
    commodity's cheapest path, and these must not fit.
    """
    # With a bypass, an overload that costs more than the bypass is never worth its while.
    programme = replace(programme, penalty=2 if programme.has_bypass else _FIRST_PENALTY)
    best, last = CostBounds(programme, watch, fitting), None
    best.offer_cheapest(cheapest)
    if best.is_enough:
        return best.rounded()
    prices = balance(programme, best, watch)
    while True:
        last = generate(programme, best, prices, watch, last)
        answer = _exact(programme, best, last, watch)
        if answer is None or fits(programme, answer):
            return _answer(programme, best, answer)
        programme = replace(programme, penalty=programme.penalty**2)


def fits(programme: Programme, answer: ExactSolution) -> bool:
    loads = answer.paths.loads(answer.weights, len(programme.capacities))
    is_over = loads > programme.capacities.astype(object) * answer.denominator
    return not (is_over & programme.is_finite).any()


def _answer(programme: Programme, best: BestSoFar, exact: ExactSolution | None) -> ExactSolution:
    if exact is None and not best.is_enough:
        note("the programme is too ill-conditioned to solve exactly, so only bounds are proved")
    elif exact is not None and _size(programme, exact) >= 10**_MOST_DIGITS:
        note(f"the exact answer has over {_MOST_DIGITS} digits, so only bounds are proved")
        exact = None
    return best.rounded() if exact is None else exact


def _exact(
    programme: Programme, best: BestSoFar, last: Basis | None, watch: Watch
) -> ExactSolution | None:
    for basis in (last, _plain_basis(programme, best)):
        if basis is not None and not best.is_enough:
            with suppress(UnsolvedError):
                return optimum(programme, basis, watch)
    return None


def _size(programme: Programme, answer: ExactSolution) -> int:
    """About the largest number that a proof of the answer needs."""
    own = max(int(answer.weights.sum()), answer.denominator, int(answer.lengths.sum()))
    if programme.costs is not None:
        own = max(own, answer.length_denominator) * max(1, int(programme.costs.max()))
    return own * int(max(programme.capacities.max(), programme.amounts.max()))


def _plain_basis(programme: Programme, best: BestSoFar) -> Basis:
    """A basis for when HiGHS fails.

    For a multiflow it has no flow. For demands it has the key paths, and one link's row, which
    sets the congestion if there is one.
    """
    is_basic, is_row = np.zeros(best.paths.size, np.bool_), np.zeros_like(programme.is_finite)
    is_row[programme.is_finite.argmax()] = True
    if programme.has_demands:
        is_basic[best.paths.keys(best.flows)] = True
    return Basis(best.paths, is_basic, is_row, is_row & programme.is_concurrent, is_row & False)
