"""The forms in which a proof moves cost from the edges to the nodes."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from zeroext.base.exact import Indices, Integers
from zeroext.energy.integers import ranges
from zeroext.model.arrays import largest


class Flow(NamedTuple):
    """From a terminal: amounts[i] along edges[i], from tail to head if positive."""

    terminal: int
    edges: Indices
    amounts: Integers


class Cones(NamedTuple):
    """On each of m distinct edges, the potential min over s of heights[i, s] + slope·M(s, ·).

    The edge's head gains it. Under a metric its tail loses it, and under a table the tail loses
    the heights themselves. `heights` has the shape (m, k).
    """

    edges: Indices
    heights: Integers

    @staticmethod
    def none(label_count: int) -> Cones:
        return Cones(np.zeros(0, np.int64), np.zeros((0, label_count), np.int64))

    @property
    def highest(self) -> int:
        """No height passes this, either way."""
        return largest(self.heights)

    def where(self, rows: Indices) -> Cones:
        return Cones(self.edges[rows], self.heights[rows])


class SparseCones(NamedTuple):
    """Cones for a few labels: edge i has the entries from start[i] to start[i + 1], at least one.

    Its other labels have the height rest[i], or no cone if there is no `rest`. Under a table, only
    labels that the tail may not have can do without one.
    """

    edges: Indices
    start: Indices
    labels: Indices
    heights: Integers
    rest: Integers | None = None

    @staticmethod
    def of(cones: Cones, labels: Indices, rest: Integers) -> SparseCones:
        """The cones, whose columns are these labels, without those of the height `rest`."""
        is_listed = cones.heights != rest[:, None]
        is_listed[:, 0] |= ~is_listed.any(axis=1)
        start = np.concatenate([[0], np.cumsum(is_listed.sum(axis=1))])
        listed = labels[np.nonzero(is_listed)[1]]
        return SparseCones(cones.edges, start, listed, cones.heights[is_listed], rest)

    @property
    def highest(self) -> int:
        """No height passes this, either way."""
        return max(largest(self.heights), 0 if self.rest is None else largest(self.rest))

    @property
    def rows(self) -> Indices:
        """The place in `edges` of each entry."""
        return np.repeat(np.arange(len(self.edges)), np.diff(self.start))

    def spread(self, label_count: int) -> Cones:
        """With a height for every label. It is 0 where there is no cone."""
        dtype = object if self.highest >> 62 else np.int64
        heights = np.zeros((len(self.edges), label_count), dtype)
        if self.rest is not None:
            heights[:] = self.rest[:, None]
        heights[self.rows, self.labels] = self.heights
        return Cones(self.edges, heights)

    def where(self, rows: Indices) -> SparseCones:
        start, entries = ranges(self.start[rows], self.start[rows + 1])
        rest = None if self.rest is None else self.rest[rows]
        return SparseCones(
            self.edges[rows], start, self.labels[entries], self.heights[entries], rest
        )


class Shifts(NamedTuple):
    """By edge and label: what its tail loses, and what its head gains. A metric has one array."""

    losses: Integers
    gains: Integers


AnyCones = Cones | SparseCones
