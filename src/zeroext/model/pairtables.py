"""Pair costs of any kind: one table for all edges, or one for each."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from zeroext.base.exact import Indices
from zeroext.model.costs import Costs


@dataclass(frozen=True, eq=False)
class PairTables:
    """An edge costs its weight times its table's entry for the labels of its tail and its head.

    A table may have fewer rows or columns than there are labels. It then covers the first labels,
    and the others are forbidden at that end.
    """

    entries: Costs  # a single column: table after table, and in each row after row
    shapes: Indices  # (tables, 2): how many rows and columns each has
    of_edge: Indices | None = None  # None if there is one table, which all edges share

    @cached_property
    def starts(self) -> Indices:
        """Where each table begins among the entries, and lastly where they end."""
        return np.concatenate([[0], np.cumsum(self.shapes[:, 0] * self.shapes[:, 1])])

    def places(self, edges: Indices, at_tails: Indices, at_heads: Indices) -> Indices:
        """Where the entries for these edges and labels stand, with NumPy's broadcasting."""
        tables = np.zeros_like(edges) if self.of_edge is None else self.of_edge[edges]
        return np.asarray(self.starts[tables] + at_tails * self.shapes[tables, 1] + at_heads)


def reshaped(costs: Costs, rows: int, columns: int) -> Costs:
    """The same numbers in another shape, without a copy.

    Entries are made as one row and then turned into a column. `Costs` takes long integers if a
    total over its rows could overflow, and nothing adds up all the entries.
    """
    forbidden = None if costs.forbidden is None else costs.forbidden.reshape(rows, columns)
    return Costs(costs.values.reshape(rows, columns), costs.denominator, forbidden)
