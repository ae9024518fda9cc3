"""Pair costs that are no metric: a table in whole numbers for each edge, or one for all."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from zeroext.base.exact import Indices, Integers
from zeroext.energy.integers import (
    Flags,
    exact_type,
)
from zeroext.energy.wholetables import WholeTables
from zeroext.model.arrays import largest

_CELLS_AT_ONCE = 1 << 20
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

    @cached_property
    def _shared(self) -> Integers:
        return self.whole.at(np.zeros((), np.int64), self.labels[:, None], self.labels)
