"""Pair costs that are no metric: a table in whole numbers for each edge, or one for all."""

from __future__ import annotations

from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

import numpy as np

from zeroext.base.exact import Indices, Integers
from zeroext.energy.integers import (
    Flags,
    Floats,
    as_floats,
    exact_type,
)
from zeroext.energy.wholetables import WholeTables
from zeroext.model.arrays import largest

_CELLS_AT_ONCE = 1 << 20
_ROUNDING, _UNDERFLOW = 2.0**-44, 2.0**-1000  # far more than the error of a cone in doubles
_WORTH_A_KERNEL = 50_000  # entries


@dataclass(frozen=True, eq=False)
class TableCost:
    """An edge costs its *slope* times M(s, t), where its tail has the label s and its head t.

    M is the edge's table, whose least entry is 0. Edges have the instance's numbers here, and
    `labels` gives the instance's number for each label.
    """

    whole: WholeTables
    labels: Indices

    @property
    def count(self) -> int:
        return len(self.labels)

    @property
    def diameter(self) -> int:
        """No entry passes this."""
        return self.whole.diameter

    def among(self, labels: Indices) -> TableCost:
        """The same costs for these ascending labels, which are numbered anew."""
        return replace(self, labels=self.labels[labels])

    def between(self, edges: Indices, s: Indices, t: Indices) -> Integers:
        """M(s, t) on these edges, with NumPy's broadcasting."""
        if self.whole.given.of_edge is None:
            return np.asarray(self._shared[np.broadcast_arrays(edges, s)[1], t])
        return self.whole.at(self.whole.tables_of(edges), self.labels[s], self.labels[t])

    def spans(self, edges: Indices) -> Integers:
        """The greatest entry on each of these edges."""
        return np.asarray(self.whole.spans[self.whole.tables_of(edges)])

    def widened(self, slopes: Integers, beside: int = 0) -> Integers:
        """The slopes, in a type that holds their edges' costs plus the number `beside`."""
        bound = (largest(slopes) + 1) * (self.diameter + 1) + beside
        return slopes.astype(exact_type(bound), copy=False)

    def envelopes(
        self, edges: Indices, heights: Integers, is_apex: Flags, slopes: Integers
    ) -> Integers:
        """By edge and label t: the least of height(s) + slope·M(s, t) over the marked labels s."""
        fits = largest(heights) + largest(slopes) * self.diameter < 2**52
        if fits and self.whole.are_exact_doubles and heights.size * self.count > _WORTH_A_KERNEL:
            from zeroext.energy.edgetables import whole_envelopes  # loads numba

            full = np.full((len(edges), max(self.labels[-1] + 1, self.whole.most_labels)), np.inf)
            full[:, self.labels] = np.where(is_apex, heights, np.inf)
            whole_envelopes(self.whole, edges, slopes, full)
            return np.asarray(full[:, self.labels], heights.dtype)
        if heights.dtype == object and self.whole.given.of_edge is None:
            size = max(1, _CELLS_AT_ONCE // self.count**2)
            runs = (slice(first, first + size) for first in range(0, len(edges), size))
            found = [self._filtered(heights[run], is_apex[run], slopes[run]) for run in runs]
            return np.concatenate([heights[:0], *found])
        lowest = heights.min(axis=1, where=is_apex, initial=largest(heights))
        is_low = is_apex & (heights - lowest[:, None] <= (slopes * self.spans(edges))[:, None])
        gains, everyone = np.empty_like(heights), np.arange(self.count)
        ends = np.cumsum(is_low.sum(axis=1)) * self.count // _CELLS_AT_ONCE
        for batch in np.split(np.arange(len(edges)), np.flatnonzero(np.diff(ends)) + 1):
            places, labels = np.nonzero(is_low[batch])
            rows = batch[places]
            lengths = self.between(edges[rows, None], labels[:, None], everyone)
            cones = heights[rows, labels, None] + slopes[rows, None] * lengths
            gains[batch] = np.minimum.reduceat(cones, np.flatnonzero(np.diff(places, prepend=-1)))
        return gains

    def _filtered(self, heights: Integers, is_apex: Flags, slopes: Integers) -> Integers:
        """Long integers are slow, so floats first rule out the cones that are surely not lowest."""
        diameter = self.diameter or 1
        ratio = Fraction(1, largest(heights) + largest(slopes) * diameter + 1)
        rough = as_floats(heights, ratio)
        cones = as_floats(slopes, ratio * diameter)[:, None, None] * self._turned_shares
        cones += np.where(is_apex, rough, np.inf)[:, None, :]
        lowest, sizes = cones.min(axis=2), np.abs(rough).max(axis=1, keepdims=True)
        limits = lowest + _ROUNDING * (np.abs(lowest) + sizes) + _UNDERFLOW
        rows, t, s = np.nonzero(cones <= limits[:, :, None])
        exact = heights[rows, s] + slopes[rows] * self._shared[s, t]
        firsts = np.flatnonzero(np.diff(rows * self.count + t, prepend=-1))
        return np.asarray(np.minimum.reduceat(exact, firsts).reshape(heights.shape))

    @cached_property
    def _turned_shares(self) -> Floats:
        return as_floats(self._shared.T, Fraction(1, self.diameter or 1))

    @cached_property
    def _shared(self) -> Integers:
        return self.whole.at(np.zeros((), np.int64), self.labels[:, None], self.labels)
