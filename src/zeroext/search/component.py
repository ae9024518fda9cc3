"""The search of one large component: a relaxation on all of it, in turns with exact searches.

This is what `withcosts` and `withpins` share: the best labelling, the best proof, and the regions.
"""

import time
from fractions import Fraction
from math import ceil

import numpy as np

from zeroext.base.exact import Indices, totals
from zeroext.energy.dual import Dual
from zeroext.energy.integers import as_floats
from zeroext.energy.piece import Energy
from zeroext.energy.slack import slack_of
from zeroext.model.arrays import largest
from zeroext.proofs.potentials import Part, Step
from zeroext.relaxations.interface import Iteration
from zeroext.search.budget import Budget
from zeroext.search.focus import Focus
from zeroext.search.incumbent import Incumbent
from zeroext.search.regions import Confinement
from zeroext.search.tree import Proved

_SAFETY = Fraction(101, 100)  # by which the exact gap may exceed the one in floats
FAIR_TRY = 250_000  # the work in which regions settle the local conflicts of hard constraints
_PAST_FLOATS = 100  # times the work, for regions whose gap no relaxation in floats can see
# Shares of a time limit: by which a proof is meant to pass it, by which it may, and that it takes.
_GRACE, _LATEST, _MOST_CLOSING = 0.1, 0.3, 0.75


class ComponentSearch:
    """The `best` labelling of an energy, a proved bound `lower`, and the `estimate` of a better.

    It may stop with a gap of `allowance`, which its caller can change between pauses.
    """

    def __init__(self, energy: Energy, labels: Indices, budget: Budget) -> None:
        """Given the labels at which the nodes' terms are least, as far as floats can tell."""
        self._energy, self._budget = energy, budget
        self._floor, terms = energy.terms.total(labels), energy.terms
        self.best = Incumbent(energy, labels, self._floor + energy.edge_cost(labels))
        if terms.costs is None:
            self.best.offer(np.full_like(labels, _median(energy)))
        # With costs the floor may miss a near-tie, so it is no bound.
        self.lower = self._floor if terms.costs is None else -terms.ceiling * terms.count
        self.estimate, self.allowance = self._floor, 0
        self._proved = Proved(self.lower, Part(np.sort(energy.nodes), 1, [Step()]))
        self._unproved: Iteration | None = None  # whose last round is in no proof yet
        self._limit = budget.watch.remaining()
        self._focus = Focus(energy, self.best, self._floor)
        self._tried: Fraction | None = None  # the least gap that looked closed, and was not

    def proved(self) -> Proved:
        """The best proof, once the search has ended."""
        latest = self._budget.watch.deadline + _LATEST * self._limit
        if time.monotonic() + self._closing_seconds() > latest:
            self._unproved = None
        self._budget.ledger.reserved = 0
        with self._budget.watch.stopping_for_memory():
            if self._unproved is not None and self.lower < self.best.cost:
                self._prove(self._unproved)
        self._unproved = None
        return self._proved

    def _closing_seconds(self) -> float:
        """About how long it would take to make a proof of the last round, and to price that."""
        raise NotImplementedError

    def _reserve_time(self) -> None:
        """Stop in time to prove a bound, unless that would leave none for finding a labelling."""
        closing = self._closing_seconds()
        if closing > _MOST_CLOSING * self._limit:
            self._budget.ledger.reserved = 0
        elif closing > 0:
            self._budget.ledger.reserved = max(0.0, closing - _GRACE * self._limit)

    def _advance(self, relaxation: Iteration) -> Fraction:
        """Make a round, and return about the gap that it leaves."""
        estimate = self.best.advance(relaxation, self._budget, self.best.cost)
        if relaxation.rough.is_faithful:
            self.estimate = min(max(self.lower, int(estimate // 1)), self.best.cost)
        self._unproved = relaxation
        return max(self.best.cost - estimate, Fraction(0))

    def _looks_small(self, gap: Fraction) -> bool:
        return gap * _SAFETY < self.allowance + Fraction(9, 10)

    def _looks_closed(self, gap: Fraction) -> bool:
        """Whether a proof is worth a try. After one that failed, the gap must halve."""
        if not self._looks_small(gap) or (
            self._tried is not None and 2 * gap >= self._tried > self.allowance
        ):
            return False
        self._tried = max(gap, Fraction(1, 2**20))
        return True

    def _prove(self, relaxation: Iteration) -> None:
        value, cones, times = relaxation.prove(self.best.labels)
        scale, self._unproved = relaxation.denominator, None
        self._keep_step(Step(cones, times), scale, ceil(Fraction(value, scale)))

    def _search_regions(self, dual: Dual, scale: int, work: float) -> None:
        labels = self.best.labels
        self._go_on(Confinement(dual, scale, labels, slack_of(dual, labels)), work)

    def _go_on(self, regions: Confinement, work: float) -> None:
        if work and not self._focus.can_see(self.lower):
            work *= _PAST_FLOATS
        dual, scale = regions.dual, regions.unit
        regions.offer(self.best.labels, self.best.cost * scale)
        regions.run(self._budget.of(work), self.allowance)
        self.best.offer(regions.labels.copy(), regions.cost // scale)
        step = Step(dual.cones, dual.times, parts=regions.parts)
        self._keep_step(step, scale, ceil(Fraction(regions.bound, scale)))

    def _keep_step(self, step: Step, scale: int, lower: int) -> None:
        """Given a step whose cones have the energy's own numbers."""
        if lower > self._proved.lower and step.cones is not None:
            step = step._replace(cones=self._energy.published(step.cones))
            self._keep(Proved(lower, Part(self._proved.part.nodes, scale, [step])))

    def _keep(self, proved: Proved) -> None:
        self._proved = max(self._proved, proved, key=lambda each: each.lower)
        self.estimate = self.lower = max(self.lower, proved.lower)


def _median(energy: Energy) -> int:
    """The best label to give all nodes. The primal–dual method is slow to leave a wrong one."""
    links, pairs = energy.terms.links, energy.metric
    supplies = totals(links.labels, links.weights, pairs.count)
    if pairs.is_uniform:
        return int(supplies.argmax())
    return int((pairs.shares @ as_floats(supplies, Fraction(1, largest(supplies) or 1))).argmin())
