"""Pair costs for kernels that round and judge potentials: one edge at a time, in double precision.

Lengths are divided by a power of two, so whatever is whole and below 2⁵³ stays exact.
"""

from __future__ import annotations

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from zeroext.energy.integers import as_floats, power_of_two
from zeroext.energy.piece import Piece
from zeroext.energy.tablecost import TableCost
from zeroext.kernels.graph import Array
from zeroext.kernels.jit import method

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
            for s in range(count):
                height = row[s]
                if height < cap:
                    for t in range(count):
                        row[t] = min(row[t], height + slope * self.table[s * count + t])


class EdgeTables(NamedTuple):
    """The edge e costs slopes[e] times an entry of the table of_edge[e]."""

    tails: Array
    heads: Array
    slopes: Array
    size: int
    of_edge: Array
    starts: Array  # by table: where its entries begin
    shapes: Array  # by table: its rows, and then its columns
    spans: Array  # by table: its greatest entry
    entries: Array
    reach: int  # labels that lie further apart cost the greatest entry
    blur: float  # an entry is wrong by a few roundings of itself and of this

    def has_tables(self) -> bool:
        return True

    def distance(self, e: int, s: int, t: int) -> float:
        table = self.of_edge[e]
        rows, columns = self.shapes[2 * table], self.shapes[2 * table + 1]
        if s >= rows or t >= columns:
            return float(self.spans[table])
        return float(self.entries[self.starts[table] + s * columns + t])

    def span(self, e: int) -> float:
        return float(self.slopes[e] * self.spans[self.of_edge[e]])

    def envelope(self, e: int, heights: Array, lowest: float, row: Array) -> None:
        table, slope = self.of_edge[e], self.slopes[e]
        cap, columns = lowest + slope * self.spans[table], self.shapes[2 * table + 1]
        for t in range(self.size):
            row[t] = cap
        for s in range(self.shapes[2 * table]):
            height, start = heights[s], self.starts[table] + s * columns
            if height < cap:
                for t in range(max(s - self.reach, 0), min(s + self.reach + 1, columns)):
                    row[t] = min(row[t], height + slope * self.entries[start + t])


EdgeCosts = EdgeMetric | EdgeTables

has_tables, distance = method(EdgeMetric.has_tables), method(EdgeMetric.distance)
span, envelope = method(EdgeMetric.span), method(EdgeMetric.envelope)


def edge_costs(piece: Piece, ratio: Fraction) -> EdgeCosts:
    """The piece's costs, times the ratio. With tables it must have all the instance's labels."""
    pairs, shrunk = piece.pairs, power_of_two(-piece.pairs.diameter.bit_length())
    slopes = np.minimum(piece.slopes.approximate(ratio / shrunk), _STEEPEST)
    common = piece.tails, piece.heads, slopes, pairs.count
    if isinstance(pairs, TableCost):
        whole, given = pairs.whole, pairs.whole.given
        layout = whole.tables_of(piece.edges), given.starts, given.shapes.ravel()
        return EdgeTables(
            *common, *layout, whole.span_doubles, whole.doubles, whole.reach, whole.blur
        )
    gaps = table = np.zeros(0)
    if pairs.places is None:
        table = as_floats(pairs.table, shrunk).ravel()
    elif not pairs.is_uniform:
        gaps = as_floats(np.diff(pairs.places, prepend=0), shrunk)
    return EdgeMetric(*common, float(pairs.diameter * shrunk), gaps, table, 0.0)
