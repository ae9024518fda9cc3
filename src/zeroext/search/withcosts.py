"""The search of a component whose nodes have costs of their own.

Its gap is mostly local, so rounds of messages take turns with searches of regions. While the gap is
wide, heuristics get turns too.
"""

import math
from collections.abc import Iterator
from fractions import Fraction

from zeroext.base.exact import Indices
from zeroext.energy.dual import Dual
from zeroext.energy.piece import Energy
from zeroext.energy.slack import slack_of
from zeroext.proofs.potentials.proof import gains_of
from zeroext.relaxations.messages import LeftOver, Messages
from zeroext.search.budget import Budget
from zeroext.search.component import FAIR_TRY, ComponentSearch
from zeroext.search.earlier import Earlier
from zeroext.search.guessing import Guessing
from zeroext.search.listing import ListPolicy
from zeroext.search.regions import Confinement
from zeroext.search.schedule import Schedule
from zeroext.search.tree import Proved

_WIDE = Fraction(1, 100)  # of what the labelling costs beyond the nodes' least terms
_HEURISTICS_SHARE = 0.5  # of the work so far, for one turn
# After a change, its regions get so much work, and so much more for each edge and label. That is
# about what new messages would take. They get none if so large a share of the nodes has slack.
_WORK_AFTER_A_CHANGE, _WORK_A_CELL, _WIDESPREAD = 200_000, 0.04, 0.01
# To round the messages, to judge that and to price the proof takes as long as so many passes.
_CLOSING_PASSES = 12
_SECONDS_A_LONG_TOTAL = 1e-7  # more with unrounded floats, for each label of a node that has slack
_GROWING_PASSES = 10  # the same for widening the shortlists, with the round that must follow
_LONGEST_BEGINNING = 1.3  # times the time left, for the floats and a first round


class SearchWithCosts(ComponentSearch):
    def __init__(self, energy: Energy, labels: Indices, budget: Budget) -> None:
        super().__init__(energy, labels, budget)
        self._lists = ListPolicy(energy, budget.watch)
        self._earlier: Earlier | None = None
        self._guessing = Guessing(self.best, budget)
        self._regions: Confinement | None = None  # the last search from the messages
        self._left_over: LeftOver | Dual | None = None  # from which the next messages start

    def begin_with(self, labels: Indices, earlier: Earlier | None) -> None:
        """An earlier proof goes with its labels, even if a change has made them dear."""
        cost, self._earlier = self._energy.cost(labels), earlier
        if earlier is not None or cost <= self.best.cost:
            self.best.labels, self.best.cost = labels, cost

    def run(self) -> Iterator[None]:
        if self._earlier is not None:
            self._mend(self._earlier)
            self._left_over, self._earlier = self._earlier.dual, None
            yield
        while True:  # the messages end only if their floats must be made anew
            yield from self._pass_messages()

    def proved(self) -> Proved:
        self._regions = self._left_over = self._guessing.guess = None
        if isinstance(self._unproved, Messages):
            self._unproved.is_hurried = self._budget.is_out_of_time()
        return super().proved()

    def _mend(self, earlier: Earlier) -> None:
        """Search around what has changed since an earlier proof."""
        dual, labels = earlier.dual, self.best.labels
        slack, cells = slack_of(dual, labels), len(self._energy.edges) * self._energy.pairs.count
        regions = Confinement(dual, earlier.scale, labels, slack)
        for part, gain in zip(earlier.parts, gains_of(dual, earlier.parts), strict=True):
            regions.adopt(earlier.nodes_of(part), part, gain)
        is_local = regions.seed_count <= _WIDESPREAD * len(labels) + 100
        self._go_on(regions, is_local * (_WORK_AFTER_A_CHANGE + _WORK_A_CELL * cells))

    def _pass_messages(self) -> Iterator[None]:
        self._unproved = self._regions = self._guessing.guess = None
        if self._lists.seconds_to_begin() > _LONGEST_BEGINNING * self._budget.watch.remaining():
            self._budget.ledger.reserved = math.inf
            yield
        rough, schedule = self._focus.renewed(self._lists.is_on), Schedule()
        if self._budget.watch.expired():
            yield
        messages, self._left_over = Messages(rough, self._left_over), None
        self._guessing.guess = lambda: messages.guess(self.best.labels)
        while True:
            self._unproved = messages
            self._reserve_time()
            gap = self._advance(messages)
            self._reserve_time()
            if self._budget.is_spent():
                yield
            if self._focus.has_moved():
                self._left_over = messages.left_over()
                return
            wanting = self._lists.wanting(messages, self.best.labels)
            work = self._take_turns(messages, schedule, gap)
            yield
            if work > FAIR_TRY and self._focus.turns_to_huge_costs(self.lower):
                return
            seconds = self._budget.in_time().remaining()
            if len(wanting) and seconds > _GROWING_PASSES * messages.seconds_a_pass:
                self._unproved = None  # since want of memory would leave the messages in pieces
                if not self._lists.grow(messages, wanting, self.best.labels):
                    return

    def _take_turns(self, messages: Messages, schedule: Schedule, gap: Fraction) -> float:
        """Run the heuristics and a search, if they are due. Returns the work of the search."""
        work = 0.0
        if not messages.are_lists_growing:
            work = schedule.effort_for(messages.work, gap, messages.slack_nodes)
        is_wide = gap > _WIDE * (self.best.cost - self._floor) and not self._looks_small(gap)
        if schedule.is_crawling and is_wide:
            gap -= self._guess(messages, work, gap)
        if (self._looks_closed(gap) or work) and not self._budget.is_spent():
            self._search_from(messages, work)
        return work

    def _guess(self, messages: Messages, work: float, gap: Fraction) -> int:
        """Give the heuristics their turns, beside a search of this work. Returns their gain."""
        before, work = self.best.cost, max(work, messages.work)
        passes = _HEURISTICS_SHARE * work / messages.work_a_pass
        self._guessing.take_turns(messages.rough, work, passes, gap)
        return before - self.best.cost

    def _search_from(self, messages: Messages, work: float) -> None:
        """The last search goes on if it has gained far more than the messages have since."""
        regions = self._regions
        if regions is None or not work or not regions.is_ahead_of(messages.bound):
            self._regions = regions = None  # which gives back its memory first
            dual, slack = messages.short_dual(self.best.labels, self.allowance)
            regions = Confinement(
                dual, messages.denominator, self.best.labels, slack, self.allowance
            )
        self._unproved = None
        self._go_on(regions, work)
        self._regions = regions if work else None

    def _closing_seconds(self) -> float:
        messages, costs = self._unproved, self._energy.terms.costs
        if not isinstance(messages, Messages):
            return 0.0
        seconds = _CLOSING_PASSES * messages.seconds_a_pass
        if costs is not None and costs.numerators is None:
            seconds += _SECONDS_A_LONG_TOTAL * messages.slack_nodes * self._energy.pairs.count
        return seconds
