"""Closing a large part's gap by exact search around its slack.

A region is solved with the potentials on its rim fixed, which raises the bound. If that optimum
does not fit the labels outside, the region is solved with those fixed too, which lowers the cost,
and it grows where the two disagree.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from zeroext.base.components import components
from zeroext.base.exact import Indices, Integers
from zeroext.general.regions.branching import BranchAndBound
from zeroext.general.regions.effort import Effort
from zeroext.general.regions.search import Search
from zeroext.model.arrays import largest
from zeroext.proofs.potentials.case import Case
from zeroext.proofs.potentials.firststep import CELLS_AT_ONCE, FirstStep
from zeroext.proofs.potentials.slack import slack_of
from zeroext.proofs.potentials.steps import Part, Step
from zeroext.proofs.potentials.terms import Flags
from zeroext.proofs.potentials.units import exact_type

_FIRST_RADIUS = 2
_MOST_CELLS = 20_000_000  # in one region
_STEPS_A_CELL = 0.05  # to hold a region exactly

SearchFor = Callable[[Case, Indices, Effort, int], BranchAndBound]  # the last is the tolerance


class Progress(NamedTuple):
    """A labelling of the part, its cost in units, and a step that is worth at least `bound`.

    The bound is at the scale of the part.
    """

    labels: Indices
    cost: int
    bound: int
    step: Step


class Region(NamedTuple):
    """Ascending places among the part's nodes, and the rows of its edges inside and on its rim."""

    places: Indices
    inner: Indices
    rim: Indices


class Outcome(NamedTuple):
    """What a region adds to the bound, its proof, and the places at which it should grow."""

    gain: int
    part: Part
    unsettled: Indices


def close(
    first: FirstStep,
    labels: Indices,
    effort: Effort,
    allowance: int = 0,
    search_for: SearchFor = Search,
) -> Progress:
    """Improve the labels and the bound until the effort is spent, or the gap is closed.

    It counts as closed with an `allowance` of so many units left. The step must have cones on
    every edge among its nodes that has spare capacity.
    """
    confinement = _Confinement(first, labels, effort, allowance, search_for)
    radius = _FIRST_RADIUS
    while not confinement.is_closed and not effort.is_spent() and confinement.search(radius):
        radius += radius // 2
    return confinement.progress()


class _Confinement:
    def __init__(
        self,
        first: FirstStep,
        labels: Indices,
        effort: Effort,
        allowance: int,
        search_for: SearchFor,
    ) -> None:
        self._first, self._labels, self._effort = first, labels.copy(), effort
        self._tails, self._heads = first.ends
        self._search_for = search_for
        self._enough = (allowance + 1) * first.scale
        self._bound, places, at_nodes, rows, on_edges = slack_of(first, labels)
        amounts = np.concatenate([at_nodes, on_edges]).astype(object)
        self._cost = self._bound + int(amounts.sum())
        # Half a unit is left where it lies, and the other half is the regions' tolerance.
        order = np.argsort(amounts, kind="stable")
        chosen = order[2 * np.cumsum(amounts[order]) >= first.scale]
        self._seeds = np.concatenate([places, self._tails[rows]])[chosen]
        self._is_inside = np.zeros(len(labels), np.bool_)
        self._outcomes: dict[tuple[int, int], Outcome] = {}  # by first place and size

    @property
    def is_closed(self) -> bool:
        return self._cost - self._total_bound() < self._enough

    def progress(self) -> Progress:
        parts = [outcome.part for outcome in self._outcomes.values() if outcome.gain > 0]
        step = Step(self._first.cones, self._first.times, parts=parts)
        return Progress(self._labels, self._cost // self._first.scale, self._total_bound(), step)

    def search(self, radius: int) -> bool:
        """Grow the regions around the seeds, and solve those that are new. False if none is."""
        self._is_inside |= self._around(self._seeds, radius)
        regions = sorted(self._regions(), key=lambda region: len(region.places))
        fresh = [region for region in regions if _key(region) not in self._outcomes]
        tolerance, seeds = (self._first.scale - 1) // 2 // max(1, len(regions)), [self._seeds[:0]]
        for region, case, rim in self._cases(fresh):
            outcome = self._solve(region, case, rim, tolerance)
            if self._replace_within(region, outcome):
                seeds.append(outcome.unsettled)
            if self.is_closed:
                break
        self._seeds = np.concatenate(seeds)
        return len(self._seeds) > 0

    def _total_bound(self) -> int:
        return self._bound + sum(outcome.gain for outcome in self._outcomes.values())

    def _replace_within(self, region: Region, outcome: Outcome) -> bool:
        """Put it in place of the smaller regions that it took in, unless it was cut short."""
        known = list(self._outcomes)
        is_within = np.isin([place for place, _ in known], region.places).tolist()
        smaller = [key for key, within in zip(known, is_within, strict=True) if within]
        if self._effort.is_spent() and outcome.gain < sum(self._outcomes[k].gain for k in smaller):
            return False
        for key in smaller:
            del self._outcomes[key]
        self._outcomes[_key(region)] = outcome
        return True

    def _around(self, places: Indices, radius: int) -> Flags:
        is_near = np.zeros(len(self._labels), np.bool_)
        is_near[places] = True
        for _ in range(radius):
            rows = np.flatnonzero(is_near[self._tails] != is_near[self._heads])
            is_near[self._tails[rows]] = is_near[self._heads[rows]] = True
            self._effort.left -= len(self._tails) / 200
            if len(rows) == 0 or self._effort.is_spent():
                break
        return is_near

    def _regions(self) -> Iterator[Region]:
        places = np.flatnonzero(self._is_inside)
        has_tail, has_head = self._is_inside[self._tails], self._is_inside[self._heads]
        inner, rim = np.flatnonzero(has_tail & has_head), np.flatnonzero(has_tail != has_head)
        ends = np.searchsorted(places, [self._tails[inner], self._heads[inner]])
        count, owner = components(len(places), *ends)
        on_rim = np.searchsorted(
            places, np.where(has_tail[rim], self._tails[rim], self._heads[rim])
        )
        groups = (
            _grouped(items, owners, count)
            for items, owners in ((places, owner), (inner, owner[ends[0]]), (rim, owner[on_rim]))
        )
        return map(Region._make, zip(*groups, strict=True))

    def _cases(self, regions: list[Region]) -> Iterator[tuple[Region, Case, Integers]]:
        """Each with its exact case, and the slack that each label would leave on its rim."""
        first, count = self._first, self._first.terms.distances.count
        cells = np.array([(len(r.places) + len(r.inner)) * count for r in regions], np.int64)
        batch_of = np.cumsum(cells) // CELLS_AT_ONCE
        for batch in np.unique(batch_of).tolist():
            members = np.flatnonzero(batch_of == batch)
            self._effort.left -= _STEPS_A_CELL * cells[members].sum() + len(self._tails) / 100
            if self._effort.is_spent() or cells[members[-1]] > _MOST_CELLS:
                return
            whole = _union([regions[i] for i in members])
            case = first.case(whole.places, np.sort(first.cones.edges[whole.inner]))
            on_rims = self._rim_slack(whole)
            for region in (regions[i] for i in members if not self._effort.is_spent()):
                inner = case.inside(
                    first.nodes[region.places], np.sort(first.cones.edges[region.inner])
                )
                yield region, inner, on_rims[np.searchsorted(whole.places, region.places)]

    def _rim_slack(self, region: Region) -> Integers:
        first, rows = self._first, region.rim
        distances, values = first.terms.distances, first.potentials(rows)
        has_tail = self._is_inside[self._tails[rows]]
        near = np.where(has_tail, self._tails[rows], self._heads[rows])
        outer = self._labels[np.where(has_tail, self._heads[rows], self._tails[rows])]
        slopes = first.slopes(rows)
        dtype = exact_type(2 * (len(rows) + 1) * (largest(slopes) + 1) * (distances.diameter + 1))
        rises = (values - values[np.arange(len(rows)), outer, None]).astype(dtype)
        costs = slopes.astype(dtype)[:, None] * distances.rows(outer).astype(dtype)
        slack: Integers = np.zeros((len(region.places), distances.count), dtype)
        signed = np.where(has_tail[:, None], rises, -rises)
        np.add.at(slack, np.searchsorted(region.places, near), costs + signed)
        return slack

    def _solve(self, region: Region, case: Case, rim: Integers, tolerance: int) -> Outcome:
        labels, each = self._labels[region.places], np.arange(len(region.places))
        dtype = exact_type(largest(case.totals) + largest(rim))
        framed = replace(case, totals=case.totals.astype(dtype) + rim.astype(dtype))
        free = self._search_for(case, labels, self._effort, tolerance // 2).run()
        before, offered = framed.value(labels), framed.value(free.labels)
        if offered < before:
            labels = free.labels
        if (after := min(before, offered)) - free.lower > tolerance and free.is_closed:
            # Costs differ by whole units, so less than one need not be looked into.
            fixed = self._search_for(framed, labels, self._effort, self._first.scale - 1).run()
            labels, after = fixed.labels, fixed.cost
        self._labels[region.places], self._cost = labels, self._cost - before + after
        is_unsettled = (rim[each, free.labels] > 0) & (after - free.lower > tolerance)
        return Outcome(free.lower - case.bound, free.part(), region.places[is_unsettled])


def _key(region: Region) -> tuple[int, int]:
    return int(region.places[0]), len(region.places)


def _union(regions: list[Region]) -> Region:
    return Region._make(np.sort(np.concatenate(field)) for field in zip(*regions, strict=True))


def _grouped(items: Indices, owners: Indices, count: int) -> list[Indices]:
    order = np.argsort(owners, kind="stable")
    return np.split(items[order], np.searchsorted(owners[order], np.arange(1, count)))[:count]
