"""What an edge costs for each pair of labels, and the lower envelope of cones under that."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from zeroext.base.exact import Indices, Integers, integers
from zeroext.energy.cones import AnyCones, Cones
from zeroext.energy.integers import Floats, as_floats, common_divisor, exact_type
from zeroext.model.arrays import largest
from zeroext.model.metric import Metric


@dataclass(frozen=True)
class PairCost:
    """An edge costs its *slope* times M(s, t), where its tail has the label s and its head t.

    M is a metric in whole numbers on `count` labels, which never passes the `diameter`.
    Methods learn all that they know of it from this class.

    `places` says where the labels lie if M(s, t) is min(|places[s] − places[t]|, diameter), as it
    is for a path, a truncated path and the uniform metric. Those need no table, and their envelopes
    take time in proportion to the labels.
    """

    count: int
    diameter: int
    places: Integers | None
    entries: Integers | None = None  # (k, k), or None if the places are 0, 1, 2, …

    @staticmethod
    def of(metric: Metric) -> tuple[PairCost, int]:
        """The metric in lowest terms, and the numerator of its unit δ."""
        count = len(metric.terminals)
        everyone = np.arange(count)
        if metric.table is None and metric.form != "k2r":
            diameter = int(metric.between(everyone[:1], everyone[-1:])[0])
            return PairCost(count, diameter, everyone), 1
        unit = common_divisor(metric.matrix())
        table = metric.matrix() // unit
        diameter = int(table.max())
        places = np.cumsum(integers([0, *table.diagonal(1).tolist()]))
        is_line = np.array_equal(np.minimum(abs(places[:, None] - places), diameter), table)
        return PairCost(count, diameter, places if is_line else None, table), unit

    @staticmethod
    def uniform(count: int) -> PairCost:
        return PairCost(count, 1, np.arange(count))

    def among(self, labels: Indices) -> PairCost:
        """The same costs for these ascending labels, which are numbered anew."""
        if self.is_uniform:
            return PairCost.uniform(len(labels))
        places = None if self.places is None else self.places[labels]
        return PairCost(len(labels), self.diameter, places, self.rows(labels, labels))

    def between(self, s: Indices, t: Indices) -> Integers:
        """M(s, t), with NumPy's broadcasting."""
        if self.entries is not None:
            return np.asarray(self.entries[s, t])
        return np.asarray(np.minimum(np.abs(s - t), self.diameter))

    @cached_property
    def is_uniform(self) -> bool:
        """Whether all different labels are 1 apart."""
        is_spread = self.places is not None and bool((np.diff(self.places) > 0).all())
        return is_spread and self.diameter == 1

    @cached_property
    def table(self) -> Integers:
        return self.rows(np.arange(self.count))

    @cached_property
    def shares(self) -> Floats:
        """The table over the diameter."""
        return as_floats(self.table, Fraction(1, self.diameter or 1))

    def rows(self, labels: Indices, columns: Indices | None = None) -> Integers:
        others = np.arange(self.count) if columns is None else columns
        return self.between(labels[:, None], others[None, :])

    def widened(self, slopes: Integers, beside: int = 0) -> Integers:
        """The slopes, in a type that holds their edges' costs plus the number `beside`."""
        reach = self.diameter if self.places is None or self.is_uniform else int(self.places[-1])
        bound = (largest(slopes) + 1) * (max(reach, self.diameter) + 1) + beside
        return slopes.astype(exact_type(bound), copy=False)

    def envelopes(self, cones: AnyCones, times: int, slopes: Integers) -> Integers:
        """By edge and label t: the least of times·height(s) + slope·M(s, t) over the cones s."""
        slopes = self.widened(slopes, (cones.highest + 1) * times)[:, None]
        heights = cones.heights.astype(slopes.dtype) * times
        if isinstance(cones, Cones):
            return self._lowered(heights, slopes)
        if cones.rest is None:
            each = heights[:, None] + slopes[cones.rows] * self.rows(cones.labels)
            return np.asarray(np.minimum.reduceat(each, cones.start[:-1]))
        return self._lowered(cones.spread(self.count).heights.astype(slopes.dtype) * times, slopes)

    def _lowered(self, heights: Integers, slopes: Integers) -> Integers:
        lowest = np.minimum(heights, heights.min(axis=1, keepdims=True) + slopes * self.diameter)
        if self.places is None:
            steep = self._too_steep(lowest, slopes) if lowest.dtype == object else slice(None)
            rows, slopes = lowest[steep], slopes[steep]
            for label, distances in enumerate(self.table):
                rows = np.minimum(rows, rows[:, label, None] + slopes * distances)
            lowest[steep] = rows
        elif not self.is_uniform:
            ramp = slopes * self.places
            lowest = np.minimum.accumulate(lowest - ramp, axis=1) + ramp
            lowest = np.minimum.accumulate((lowest + ramp)[:, ::-1], axis=1)[:, ::-1] - ramp
        return np.asarray(lowest)

    def _too_steep(self, heights: Integers, slopes: Integers) -> Indices:
        """The rows that are not their own envelopes. Long integers make those worth seeking out."""
        firsts, seconds = self.support
        lengths = self.between(firsts, seconds)
        rows = np.flatnonzero(
            np.ptp(heights, axis=1) > slopes[:, 0] * int(lengths.min(initial=self.diameter))
        )
        is_steep = np.zeros(len(rows), np.bool_)
        for s, t, length in zip(firsts.tolist(), seconds.tolist(), lengths.tolist(), strict=True):
            is_steep |= np.abs(heights[rows, s] - heights[rows, t]) > slopes[rows, 0] * length
        return rows[is_steep]

    @cached_property
    def support(self) -> tuple[Indices, Indices]:
        """Pairs of labels over which M is the length of a shortest path, cut off at the diameter.

        So a uniform metric has no pairs, and a truncated path has k − 1.
        """
        if self.places is None:
            firsts, seconds = _adjacent(self.table)
        else:
            firsts, seconds = np.arange(self.count - 1), np.arange(1, self.count)
        is_short = self.between(firsts, seconds) < self.diameter
        return firsts[is_short], seconds[is_short]


def _adjacent(table: Integers) -> tuple[Indices, Indices]:
    """The pairs with no label between them. A label at distance zero hangs on its first twin."""
    first_twin = (table == 0).argmax(axis=1)
    is_first = first_twin == np.arange(len(table))
    is_adjacent = np.zeros(table.shape, np.bool_)
    for label in np.flatnonzero(is_first).tolist():
        is_adjacent[label] = _neighbours(table, label) & is_first
    is_adjacent[first_twin[~is_first], ~is_first] = True
    firsts, seconds = np.nonzero(np.triu(is_adjacent))
    return firsts, seconds


def _neighbours(table: Integers, label: int) -> Integers:
    """Nearest first, each neighbour hides the labels that lie behind it."""
    row = table[label]
    farthest, visible = row.max(), row > 0
    untried = visible & (row < farthest)
    while untried.any():
        other = np.where(untried, row, farthest).argmin()
        behind = row[other] + table[other] == row
        untried &= ~behind
        visible &= ~behind
        visible[other] = True
    return np.asarray(visible)
