"""Tables of pair costs for kernels: one edge at a time, in double precision."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from zeroext.base.exact import Indices, Integers
from zeroext.energy.integers import Floats, as_floats
from zeroext.energy.wholetables import WholeTables
from zeroext.kernels.graph import Array
from zeroext.kernels.jit import kernel, method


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

    @staticmethod
    def of(
        whole: WholeTables, edges: Indices, ends: tuple[Array, Array], slopes: Array, size: int
    ) -> EdgeTables:
        """For these edges of the instance. The slopes make up for the entries' being shrunk."""
        layout = whole.tables_of(edges), whole.given.starts, whole.given.shapes.ravel()
        entries = whole.span_doubles, whole.doubles
        return EdgeTables(*ends, slopes, size, *layout, *entries, whole.reach, whole.blur)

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


_envelope = method(EdgeTables.envelope)


def whole_envelopes(whole: WholeTables, edges: Indices, slopes: Integers, rows: Floats) -> None:
    """Replace each row of heights by its cones' envelope. All must be whole and below 2⁵²."""
    factors, count = as_floats(slopes, 1 / whole.shrunk), rows.shape[1]
    costs = EdgeTables.of(whole, edges, (edges, edges), factors, count)
    _envelopes(costs, rows.ravel(), *np.empty((2, count)))


@kernel
def _envelopes(costs: EdgeTables, rows: Array, heights: Array, gains: Array) -> None:
    for e in range(len(costs.slopes)):
        lowest = np.inf
        for t in range(costs.size):
            heights[t] = rows[e * costs.size + t]
            lowest = min(lowest, heights[t])
        _envelope(costs, e, heights, lowest, gains)
        for t in range(costs.size):
            rows[e * costs.size + t] = gains[t]
