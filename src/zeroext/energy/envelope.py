"""Pair costs for kernels that round and judge potentials: one edge at a time, in double precision.

Lengths are divided by a power of two, so whatever is whole and below 2⁵³ stays exact.
"""

from __future__ import annotations

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from zeroext.energy.edgetables import EdgeTables
from zeroext.energy.integers import as_floats, power_of_two
from zeroext.energy.piece import Piece
from zeroext.energy.tablecost import TableCost
from zeroext.kernels.graph import Array
from zeroext.kernels.jit import inline, method

# This stands for any steeper slope, and unlike infinity can be multiplied by 0.
_STEEPEST = 2.0**1000


class EdgeMetric(NamedTuple):
    """The edge e costs slopes[e] times the `distance` between its ends' labels."""

    tails: Array
    heads: Array
    slopes: Array
    size: int  # the number of labels, k
    diameter: float
    gaps: Array  # (k): on a line, from the label before; empty if the diameter is all
    table: Array  # (k·k), or empty on a line
    shortest: float  # of the table's distances between two labels
    blur: float  # 0

    def has_tables(self) -> bool:
        return False

    def distance(self, e: int, s: int, t: int) -> float:
        if len(self.table):
            return float(self.table[s * self.size + t])
        if len(self.gaps) == 0:
            return self.diameter if s != t else 0.0
        length, label = 0.0, min(s, t)
        while label < max(s, t) and length < self.diameter:
            label += 1
            length += self.gaps[label]
        return min(length, self.diameter)

    def span(self, e: int) -> float:
        """The most that the edge can cost."""
        return float(self.slopes[e] * self.diameter)

    def envelope(self, e: int, heights: Array, lowest: float, row: Array) -> None:
        """Write the envelope of the cones, whose least height is `lowest`, in the row."""
        count, slope = self.size, self.slopes[e]
        cap = lowest + slope * self.diameter
        for t in range(count):
            row[t] = min(heights[t], cap)
        if len(self.gaps):
            for t in range(1, count):
                row[t] = min(row[t], row[t - 1] + slope * self.gaps[t])
            for t in range(count - 1, 0, -1):
                row[t - 1] = min(row[t - 1], row[t] + slope * self.gaps[t])
        elif len(self.table):
            _lower_by_table(self, slope, heights, row)


EdgeCosts = EdgeMetric | EdgeTables

has_tables, distance = method(EdgeMetric.has_tables), method(EdgeMetric.distance)
span, envelope = method(EdgeMetric.span), method(EdgeMetric.envelope)


@inline
def _lower_by_table(costs: EdgeMetric, slope: float, heights: Array, row: Array) -> None:
    """The cones below a pivot lower all labels, and the labels above it look at all cones.

    Labels at the pivot need no work. So if nearly all have one height, as the rest of a shortlist
    do, that is the pivot. Otherwise it is the greatest.
    """
    count, highest, commonest, lead = costs.size, row[0], row[0], 0
    for t in range(count):  # the vote of Boyer and Moore
        highest, commonest = max(highest, row[t]), commonest if lead else row[t]
        lead += 1 if row[t] == commonest else -1
    pivot = commonest if 2 * lead > count else highest
    for s in range(count):
        height = row[s]
        if heights[s] < pivot and height + slope * costs.shortest < highest:
            for t in range(count):
                row[t] = min(row[t], height + slope * costs.table[s * count + t])
    for t in range(count if pivot < highest else 0):
        lowest = row[t]
        for s in range(count if lowest > pivot else 0):
            lowest = min(lowest, row[s] + slope * costs.table[t * count + s])
        row[t] = lowest


def edge_costs(piece: Piece, ratio: Fraction) -> EdgeCosts:
    """The piece's costs, times the ratio. With tables it must have all the instance's labels."""
    pairs, shrunk = piece.pairs, power_of_two(-piece.pairs.diameter.bit_length())
    slopes = np.minimum(piece.slopes.approximate(ratio / shrunk), _STEEPEST)
    common = piece.tails, piece.heads, slopes, pairs.count
    if isinstance(pairs, TableCost):
        return EdgeTables.of(pairs.whole, piece.edges, common[:2], slopes, pairs.count)
    gaps = table = np.zeros(0)
    shortest = 0.0
    if pairs.places is None:
        table = as_floats(pairs.table, shrunk).ravel()
        shortest = float(np.delete(table, slice(None, None, pairs.count + 1)).min())
    elif not pairs.is_uniform:
        gaps = as_floats(np.diff(pairs.places, prepend=0), shrunk)
    return EdgeMetric(*common, float(pairs.diameter * shrunk), gaps, table, shortest, 0.0)
