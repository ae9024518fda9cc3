"""The search of one large component: a relaxation on all of it, in turns with exact searches.

A gap may lie in many small regions, which one tree would multiply, or in a wide area, which the
simplex cannot handle. With costs at the nodes it is mostly local, so messages take turns with the
regions. Without, closing it takes flow from far terminals, so a tree on the whole component gets
turns as well.
"""

from collections.abc import Iterator
from fractions import Fraction
from math import ceil, inf

import numpy as np

from zeroext.base.errors import InputError, note
from zeroext.base.exact import Indices, totals
from zeroext.energy.dual import Dual
from zeroext.energy.integers import as_floats
from zeroext.energy.piece import Energy
from zeroext.energy.rough import Rough
from zeroext.energy.slack import slack_of
from zeroext.model.arrays import largest
from zeroext.proofs.potentials import Part, Step
from zeroext.relaxations.interface import Iteration, Polish
from zeroext.relaxations.primaldual import PrimalDual
from zeroext.search.budget import Budget
from zeroext.search.focus import Focus
from zeroext.search.incumbent import Incumbent
from zeroext.search.regions import Confinement
from zeroext.search.tree import Proved, Tree

MAX_VARIABLES = 50_000_000  # of the primal–dual method on one component
MANY_TERMINALS = 32  # next to one component, from which each keeps to a territory

_SAFETY = Fraction(101, 100)  # by which the exact gap may exceed the one in floats
FAIR_TRY = 250_000  # the work in which regions settle the local conflicts of hard constraints
_PAST_FLOATS = 100  # times the work, for regions whose gap no relaxation in floats can see
_ALL_CYCLES = 20  # of expansion moves, which is mostly more than they need
# Beside a tree, the regions get this much work, and a share of all the sweeps'. The share is larger
# while they have the best bound, and grows with the seconds that the tree would take to check.
_LEAST_WORK, _LEAST_SHARE, _LEADING_SHARE, _SHARE_A_SECOND = 20_000, 0.25, 4, 0.4
_NEXT_TURN = 3  # times the work so far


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
        self._tree: Tree | None = None
        self._focus = Focus(energy, self.best, self._floor)
        self._tried: Fraction | None = None  # the least gap that looked closed, and was not

    def run(self) -> Iterator[None]:
        """Pause whenever a bound may have moved. It ends only if the component is too large."""
        energy = self._energy
        variables = energy.pairs.count
        fits = len(energy.edges) * variables <= MAX_VARIABLES
        if energy.is_uniform and (variables > MANY_TERMINALS or not fits):
            yield from self._widen(fits)
            if not fits:
                note(f"a gap is left: {variables} terminals are too many to branch on")
                return
        if not fits:
            raise InputError(
                f"a component with {len(energy.edges)} edges needs {variables} variables an edge "
                f"under this metric, which is past the limit of {MAX_VARIABLES} in all"
            )
        while True:  # each returns only if its floats have come to be of the wrong scale
            yield from self._sweep(self._focus.renewed())

    def proved(self) -> Proved:
        """The best proof, once the search has ended."""
        with self._budget.watch.stopping_for_memory():
            if self._tree is not None and self._tree.lower > self._proved.lower:
                self._keep(self._tree.proved())
            if self._unproved is not None and self.lower < self.best.cost:
                self._prove(self._unproved)
        self._tree = self._unproved = None
        return self._proved

    def _widen(self, can_branch: bool) -> Iterator[None]:
        from zeroext.search.territories import Widening  # loads SciPy

        widening = Widening(self._energy, self.best, self._budget.watch, MAX_VARIABLES)
        for _ in widening.run():
            if (dual := widening.dual) is not None:
                self._keep_step(Step(dual.cones, dual.times), widening.denominator, widening.lower)
            yield
        if widening.dual is not None:
            work = widening.work if can_branch else inf
            self._search_regions(widening.dual, widening.denominator, work)
            yield

    def _sweep(self, rough: Rough) -> Iterator[None]:
        best, method = self.best, PrimalDual(rough, self.best.labels, self.best.cost)
        while not method.has_stalled(best.cost):
            gap = self._advance(method)
            if self._looks_closed(gap):
                self._prove(method)
            yield
            if self._focus.has_moved():
                return
            if gap < method.doubt:
                break
        everywhere = np.ones(len(best.labels), np.bool_)
        moves = Polish(best.labels, lambda _: everywhere, _ALL_CYCLES)
        best.polish(rough, moves, self._budget.watch)
        if not rough.is_faithful:
            self._search_regions(method.dual(best.labels), method.denominator, FAIR_TRY)
            yield
            if self._focus.has_moved() or self._focus.turns_to_huge_costs(self.lower):
                return
        yield from self._branch(method)

    def _branch(self, method: PrimalDual) -> Iterator[None]:
        """Grow a tree from where the sweeps have stalled, and give the root's regions turns."""
        allowed, at_root, next_turn = self._energy.terms.allowed(), method.state(), 0.0
        self._tree = tree = Tree(method, self.best, allowed, self._floor, self._budget)
        self._unproved = None
        while True:
            tree.advance()
            self.estimate = self.lower = max(self.lower, tree.lower)
            yield
            if method.work >= next_turn or not self._focus.can_see(self.lower):
                share = _LEADING_SHARE if self.lower > tree.lower else _LEAST_SHARE
                work = _LEAST_WORK + max(share, _SHARE_A_SECOND * tree.seconds) * method.work
                settling = self._budget.of(_LEAST_WORK + _LEAST_SHARE * method.work)
                method.restart(allowed, at_root)
                method.settle(settling, self.best.labels)
                at_root, next_turn = method.state(), _NEXT_TURN * method.work
                self._search_regions(method.dual(self.best.labels), method.denominator, work)
                yield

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
        self.best.offer(regions.labels, regions.cost // scale)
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
