"""Closing a large piece's gap by exact search around its slack.

This follows Savchynskyy, Kappes, Swoboda and Schnörr (2013). A region is solved with the potentials
on its rim fixed, which raises the bound. If that optimum does not fit the labels outside, the
region is solved with those fixed too, which lowers the cost, and it grows where the two disagree.
"""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from zeroext.base.components import components
from zeroext.base.exact import Indices, Integers, integers
from zeroext.base.threads import each
from zeroext.energy.case import Case, add_rows
from zeroext.energy.dual import Dual
from zeroext.energy.integers import Flags, exact_type, grouped
from zeroext.energy.slack import Slack
from zeroext.energy.terms import CELLS_AT_ONCE
from zeroext.model.arrays import largest
from zeroext.proofs.potentials import Part
from zeroext.search.budget import Budget
from zeroext.search.cases import tree_for
from zeroext.search.tree import Tree

# Regions first reach so many edges from the slack, and half as far again each time that they grow.
# They start from the slack alone if that would multiply it, and take in this share of all nodes.
_FIRST_RADIUS, _MULTIPLIED, _LARGE_SHARE = 2, 4, 1 / 8
_AHEAD = 3  # times what a newer dual gains, which a search must have gained to be worth going on
_GAINING = Fraction(1, 8)  # of its gap, that it must have closed in its last turn besides
_MOST_CELLS = 20_000_000  # nodes and edges times labels, in one region
_MOST_SHARE = 0.5  # of the work left, for one region, so that a hard one does not starve the rest
# A wave has up to so many regions, whose budgets add up to so many times the work left. Their sizes
# are within a factor of 4, once so many cells are added to each.
_WAVE, _WAVE_SHARE, _SMALL_CELLS = 16, 2, 4096
_WORK_A_CELL = 0.05  # to hold a region exactly
_WORK_AN_EDGE = 0.005  # to look at it once
# A hub would bring in more than so many nodes, and so many times as many as there are near the
# slack. Regions spread through it only once they have grown to this radius.
_HUB, _HUB_SHARE, _THROUGH_HUBS = 256, 32, 6


class Region(NamedTuple):
    """Ascending nodes, the edges among them, and the edges that leave them."""

    nodes: Indices
    inner: Indices
    rim: Indices


class Task(NamedTuple):
    """A region with its exact case, and the slack that each label would leave on its rim."""

    region: Region
    case: Case
    rim: Integers


class Outcome(NamedTuple):
    """What a region adds to the bound, its proof, and the nodes at which it should grow."""

    gain: int
    part: Part
    unsettled: Indices
    is_cut_short: bool


class Confinement:
    """Improves the `labels`, whose `slack` is given, and the `bound` of a dual on all the edges.

    The bound and the `cost` are at the dual's scale, where costs differ by multiples of `unit`.
    """

    _budget: Budget

    def __init__(
        self, dual: Dual, unit: int, labels: Indices, slack: Slack, allowance: int = 0
    ) -> None:
        self.dual, self.unit, self.labels = dual, unit, labels.copy()
        self._tails, self._heads = dual.ends
        self._first_bound = self.bound = slack.bound
        self.cost = slack.bound + sum(slack.at_nodes.tolist()) + sum(slack.on_rows.tolist())
        self._seeds, self._radius = self._seeds_of(slack, allowance), _FIRST_RADIUS
        self._is_inside = np.zeros(len(labels), np.bool_)
        self._outcomes: dict[tuple[int, int], Outcome] = {}  # by first node and size
        self._is_gaining = True
        self._is_cut_short = False  # so that the regions are solved before they grow again

    @property
    def parts(self) -> list[Part]:
        """Those that raise the dual's own bound to `bound`."""
        return [outcome.part for outcome in self._outcomes.values() if outcome.gain > 0]

    @property
    def seed_count(self) -> int:
        return len(self._seeds)

    def adopt(self, nodes: Indices, part: Part, gain: int) -> None:
        """Take over a region that was solved before, with its proof and what that gains."""
        self._is_inside[nodes], self.bound = True, self.bound + gain
        self._outcomes[int(nodes[0]), len(nodes)] = Outcome(gain, part, nodes[:0], False)
        self._seeds = self._seeds[~self._is_inside[self._seeds]]

    def is_ahead_of(self, bound: Fraction) -> bool:
        """Whether it has gained far more than a new dual of this bound, in whole units, would."""
        gain = self.bound - self._first_bound
        has_more = (self._is_cut_short or len(self._seeds) > 0) and self._is_gaining
        return has_more and gain > 0 and gain > _AHEAD * (bound * self.unit - self._first_bound)

    def offer(self, labels: Indices, cost: int) -> None:
        """Take a better labelling, and look wherever it differs."""
        if cost < self.cost:
            self._seeds = np.r_[self._seeds, np.flatnonzero(labels != self.labels)]
            self.labels, self.cost = labels.copy(), cost

    def run(self, budget: Budget, allowance: int) -> None:
        """Go on until the budget is spent, or no more than so many units of the gap are left."""
        self._budget, enough, gap = budget, (allowance + 1) * self.unit, self.cost - self.bound
        while self.cost - self.bound >= enough and not budget.is_spent():
            if not self._is_cut_short:
                if len(self._seeds) == 0:
                    break
                self._grow()
            self._search(enough)
        self._is_gaining = self.cost - self.bound <= (1 - _GAINING) * gap

    def _seeds_of(self, slack: Slack, allowance: int) -> Indices:
        """Half a unit is left where it lies, and the other half is the regions' tolerance.

        So is half of the gap that the search may leave, since small slack would join the regions.
        """
        amounts = integers(np.concatenate([slack.at_nodes, slack.on_rows]))
        order = np.argsort(amounts, kind="stable")
        chosen = order[
            np.cumsum(amounts[order])
            >= min(-(-self.unit * (1 + allowance) // 2), int(amounts.sum()) + 1)
        ]
        seeds = np.concatenate([slack.nodes, self._tails[slack.rows]])[chosen]
        loose = chosen[chosen >= len(slack.nodes)] - len(slack.nodes)
        return np.concatenate([seeds, self._heads[slack.rows[loose]]])

    def _grow(self) -> None:
        is_near, inside = self._around(self._seeds, self._radius), self._is_inside.sum()
        most = max(_MULTIPLIED * len(np.unique(self._seeds)), _LARGE_SHARE * len(is_near))
        if self._radius == _FIRST_RADIUS and inside == 0 and is_near.sum() > most:
            is_near, self._radius = self._around(self._seeds, 0), 0
        self._is_inside |= is_near
        # Seeds that a hub has held back are tried again, and at last spread through it.
        if self._is_inside.sum() > inside or self._radius >= _THROUGH_HUBS:
            self._seeds = self._seeds[:0]
        self._radius += max(1, self._radius // 2)

    def _search(self, enough: int) -> None:
        """Solve the regions that are new, or for which the budget was too small."""
        regions = sorted(self._regions(), key=lambda region: len(region.nodes))
        fresh = [region for region in regions if not self._is_solved(region)]
        tolerance = (self.unit - 1) // 2 // max(1, len(regions))
        for wave in self._waves(fresh):
            self._solve_all(wave, tolerance, is_last=wave[0].region is fresh[-1])
            if self.cost - self.bound < enough:
                break
        self._is_cut_short = self._budget.is_spent() and not all(map(self._is_solved, fresh))

    def _solve_all(self, wave: list[Task], tolerance: int, is_last: bool) -> None:
        """No edge joins two regions, so threads may take them at once, with budgets set before."""
        work = self._budget.left * (1 if is_last else min(_MOST_SHARE, _WAVE_SHARE / len(wave)))
        tasks = [(task, self._budget.of(work)) for task in wave]
        size = sum(len(task.region.inner) for task in wave) * self.dual.energy.pairs.count
        solved = each(lambda pair: self._solve(*pair, tolerance), tasks, size // len(wave))
        for (task, budget), (outcome, labels, saving) in zip(tasks, solved, strict=True):
            self._budget.left -= work - budget.left if work < np.inf else 0
            self.labels[task.region.nodes], self.cost = labels, self.cost - saving
            if self._replace_within(task.region, outcome):
                self._seeds = np.r_[self._seeds, outcome.unsettled]

    def _is_solved(self, region: Region) -> bool:
        outcome = self._outcomes.get(_key(region))
        return outcome is not None and not outcome.is_cut_short

    def _replace_within(self, region: Region, outcome: Outcome) -> bool:
        """Put it in place of the smaller regions that it took in, unless it was cut short."""
        known = list(self._outcomes)
        is_within = np.isin([node for node, _ in known], region.nodes).tolist()
        smaller = [key for key, within in zip(known, is_within, strict=True) if within]
        gain = outcome.gain - sum(self._outcomes[key].gain for key in smaller)
        if gain < 0 and outcome.is_cut_short:
            return False
        for key in smaller:
            del self._outcomes[key]
        self._outcomes[_key(region)], self.bound = outcome, self.bound + gain
        return True

    def _around(self, nodes: Indices, radius: int) -> Flags:
        tails, heads = self._tails, self._heads
        is_near = np.zeros(len(self.labels), np.bool_)
        is_near[nodes] = True
        for _ in range(radius):
            edges = np.flatnonzero(is_near[tails] != is_near[heads])
            if radius < _THROUGH_HUBS:
                ends = np.where(is_near[tails[edges]], tails[edges], heads[edges])
                edges = edges[
                    np.bincount(ends)[ends] < _HUB + _HUB_SHARE * np.count_nonzero(is_near)
                ]
            is_near[tails[edges]] = is_near[heads[edges]] = True
            self._budget.left -= _WORK_AN_EDGE * len(tails)
            if len(edges) == 0 or self._budget.is_spent():
                break
        return is_near

    def _regions(self) -> Iterator[Region]:
        nodes = np.flatnonzero(self._is_inside)
        has_tail, has_head = self._is_inside[self._tails], self._is_inside[self._heads]
        inner, rim = np.flatnonzero(has_tail & has_head), np.flatnonzero(has_tail != has_head)
        ends = np.searchsorted(nodes, [self._tails[inner], self._heads[inner]])
        count, owner = components(len(nodes), *ends)
        on_rim = np.searchsorted(nodes, np.where(has_tail[rim], self._tails[rim], self._heads[rim]))
        groups = (
            grouped(items, owners, count)
            for items, owners in ((nodes, owner), (inner, owner[ends[0]]), (rim, owner[on_rim]))
        )
        return map(Region._make, zip(*groups, strict=True))

    def _waves(self, regions: list[Region]) -> Iterator[list[Task]]:
        """The regions in their order, with a few of about one size at a time."""
        count = self.dual.energy.pairs.count
        cells = np.array([(len(r.nodes) + len(r.inner)) * count for r in regions], np.int64)
        batch_of = np.cumsum(cells) // CELLS_AT_ONCE
        for batch in np.unique(batch_of).tolist():
            members = np.flatnonzero(batch_of == batch)
            self._budget.left -= _WORK_A_CELL * cells[members].sum()
            self._budget.left -= 2 * _WORK_AN_EDGE * len(self._tails)
            if self._budget.is_spent() or cells[members[-1]] > _MOST_CELLS:
                return
            whole = _union([regions[i] for i in members])
            case, on_rims = self.dual.case(whole.nodes, whole.inner), self._rim_slack(whole)
            sizes = np.frexp(cells[members] + _SMALL_CELLS)[1] // 2
            for alike in np.split(members, np.flatnonzero(np.diff(sizes)) + 1):
                for first in range(0, len(alike), _WAVE):
                    if self._budget.is_spent():
                        return
                    wave = [regions[i] for i in alike[first : first + _WAVE]]
                    yield [_task(region, whole, case, on_rims) for region in wave]

    def _rim_slack(self, region: Region) -> Integers:
        energy, edges, count = self.dual.energy, region.rim, self.dual.energy.pairs.count
        (losses, gains), has_tail = self.dual.shifts(edges), self._is_inside[self._tails[edges]]
        near = np.where(has_tail, self._tails[edges], self._heads[edges])
        outer = self.labels[np.where(has_tail, self._heads[edges], self._tails[edges])]
        everyone, rows = np.arange(count), np.arange(len(edges))[:, None]
        s = np.where(has_tail[:, None], everyone, outer[:, None])
        t = np.where(has_tail[:, None], outer[:, None], everyone)
        slopes = energy.pairs.widened(self.dual.slopes(edges))[:, None]
        on_edges = slopes * energy.lengths(edges[:, None], s, t) + losses[rows, s] - gains[rows, t]
        dtype = exact_type(largest(on_edges) * len(edges))
        slack: Integers = np.zeros((len(region.nodes), count), dtype)
        add_rows(slack, np.searchsorted(region.nodes, near), on_edges.astype(dtype))
        return slack

    def _solve(self, task: Task, budget: Budget, tolerance: int) -> tuple[Outcome, Indices, int]:
        """Also returns the region's new labels, and how much less they cost."""
        region, case, rim = task
        labels, places = self.labels[region.nodes], np.arange(len(region.nodes))
        dtype = exact_type(largest(case.totals) + largest(rim))
        framed = replace(case, totals=case.totals.astype(dtype) + rim.astype(dtype))
        free = self._searched(case, labels, tolerance // 2, budget)
        found = free.labels_in(case)
        before, offered = framed.cost(labels), framed.cost(found)
        if offered < before:
            labels = found
        if (after := min(before, offered)) - free.lower > tolerance and free.is_closed:
            # Costs differ by whole units, so less than one need not be looked into.
            fixed = self._searched(framed, labels, self.unit - 1, budget)
            labels, after = fixed.labels_in(case), fixed.best.cost
        is_unsettled = (rim[places, found] > 0) & (after - free.lower > tolerance)
        lower, part = free.proved()
        outcome = Outcome(lower - case.bound, part, region.nodes[is_unsettled], not free.is_closed)
        return outcome, labels, before - after

    def _searched(self, case: Case, labels: Indices, tolerance: int, budget: Budget) -> Tree:
        has_costs = self.dual.energy.terms.costs is not None
        tree = tree_for(case, labels, budget, tolerance, has_costs)
        tree.run()
        return tree


def _task(region: Region, whole: Region, case: Case, on_rims: Integers) -> Task:
    """Given the case and the rims of a union of regions."""
    nodes, edges = map(np.searchsorted, whole[:2], region[:2])
    return Task(region, case.inside(nodes, edges), on_rims[nodes])


def _key(region: Region) -> tuple[int, int]:
    return int(region.nodes[0]), len(region.nodes)


def _union(regions: list[Region]) -> Region:
    return Region._make(np.sort(np.concatenate(field)) for field in zip(*regions, strict=True))
