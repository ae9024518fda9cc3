"""From potentials in floating point to the whole heights of cones.

Any heights give a valid bound, so rounding need only lose little. It must not loosen an edge that
the labelling cuts, since that loss would be certain. Elsewhere the nodes' margins mostly absorb it.
"""

from __future__ import annotations

from fractions import Fraction
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from zeroext.base.exact import Indices
from zeroext.base.threads import each, in_shares
from zeroext.energy.cones import AnyCones, Cones, SparseCones
from zeroext.energy.dual import Dual
from zeroext.energy.envelope import EdgeCosts, distance, edge_costs, envelope, has_tables, span
from zeroext.energy.integers import Floats
from zeroext.energy.steering.rough import Rough
from zeroext.energy.steering.rows import (
    REST,
    FullRows,
    Rows,
    ShortRows,
    edge_row,
    is_short,
    label_in,
    lane_of,
    used_at,
)
from zeroext.kernels.graph import Array
from zeroext.kernels.jit import inline, kernel
from zeroext.kernels.lanes import LANES

_SPARE_BITS = 6  # Rounding loses about one count at each node. These make that 1/64 unit in all.
# A cut edge that is looser than this share of a typical cost was not meant to be tight.
_NOISE = 2.0**-14
_HIGHEST = 2.0**58
_LANES_AT_ONCE, _BATCHES = 1 << 17, 16  # in a batch, and the batches that threads take at once


class Counts(NamedTuple):
    """Heights are whole numbers of counts. A count is `times` over `denominator` of a unit."""

    denominator: int
    times: int

    @staticmethod
    def of(node_count: int, size: int, bits: int) -> Counts:
        """As fine as is of use, but with no more than so many bits in a cost of this size."""
        finer = min(node_count.bit_length() + _SPARE_BITS, bits - size.bit_length())
        return Counts(1 << max(finer, 0), 1 << max(-finer, 0))

    @property
    def in_a_unit(self) -> Fraction:
        return Fraction(self.denominator, self.times)


class Conversion(NamedTuple):
    """Potentials and the heights that they become, with the layout of each one's rows."""

    given: Rows
    wanted: Rows
    potentials: Array
    heights: Array
    first: int  # the edge whose heights come first


class Scale(NamedTuple):
    factor: float  # counts in a potential's 1
    clearance: int  # counts by which a tight cone lies below the others


class Rounding:
    """Turns the potentials of a rough copy into heights in these counts."""

    def __init__(self, rough: Rough, counts: Counts) -> None:
        self.counts, self._costs = counts, edge_costs(rough.energy, counts.in_a_unit)
        self.factor = float(counts.in_a_unit * (1 << rough.shift))  # counts in the copy's 1
        # Where a count is many units, only a cone that is clear of the others is exactly tight.
        self._scale = Scale(self.factor, int(counts.in_a_unit < 1))

    def heights(self, potentials: Array, labels: Indices, dtype: type = np.int64) -> Indices:
        """From potentials by edge and label, which may have spare columns."""
        count = self._costs.size
        heights: Indices = np.empty((len(potentials), count), dtype)
        layouts = FullRows(count, potentials.shape[1]), FullRows(count, count)
        conversion = Conversion(*layouts, potentials.ravel(), heights.ravel(), 0)
        task = partial(_round, self._costs, conversion, self._scale, labels)
        in_shares(task, len(heights), heights.size // LANES)
        return heights

    def cones(self, potentials: Array, rows: Rows, labels: Indices) -> AnyCones:
        """From flat potentials, whose rows have the lanes of the edges' tails."""
        edges, tails = np.arange(len(self._costs.tails)), self._costs.tails
        dtype = np.int32 if self._costs.slopes.max() < 2**30 else np.int64  # no length passes 1
        if isinstance(rows, FullRows):
            return Cones(edges, self.heights(potentials.reshape(-1, rows.width), labels, dtype))
        starts, count = rows.edge_starts, len(edges)
        firsts = np.unique(np.searchsorted(starts, np.arange(0, starts[-1], _LANES_AT_ONCE)))

        def listed(batch: tuple[int, int]) -> tuple[Array, ...]:
            """The sizes, labels, heights and rests of a run of edges."""
            first, end = batch
            wanted = rows._replace(edge_starts=starts[first : end + 1] - starts[first])
            heights = np.empty(wanted.edge_starts[-1], dtype)
            conversion = Conversion(rows, wanted, potentials, heights, first)
            _round(self._costs, conversion, self._scale, labels, first, end)
            rest, sizes = heights[wanted.edge_starts[:-1] + REST], np.empty(end - first, np.int64)
            kept = np.empty(len(heights), np.int32)
            size = _list(wanted, tails[first:end], heights, kept, sizes)
            return sizes, kept[:size].copy(), heights[:size].copy(), rest

        # Room that is never written takes no memory, whereas joining the batches would double it.
        runs, size = list(pairwise([*firsts[firsts < count].tolist(), count])), 0
        start, rest = np.zeros(count + 1, np.int64), np.empty(count, dtype)
        kept, heights = np.empty(starts[-1], np.int32), np.empty(starts[-1], dtype)
        for wave in (runs[i : i + _BATCHES] for i in range(0, len(runs), _BATCHES)):
            for (first, end), batch in zip(wave, each(listed, wave), strict=True):
                place = slice(size, size + len(batch[1]))
                start[first + 1 : end + 1], kept[place], heights[place], rest[first:end] = batch
                size = place.stop
        return SparseCones(edges, np.cumsum(start), kept[:size], heights[:size], rest)

    def totals(self, terms: Floats, heights: Indices) -> Floats:
        """Add the heights to the terms, which are by node and label and in counts, in place."""
        _add_heights(self._costs, heights.ravel(), terms.ravel())
        return terms

    def collect(self, heights: Indices, totals: Floats) -> None:
        """Cancel the noise in the totals, in place, by a pass of messages from the last edge on.

        Where nodes have no margins, the bound loses the worst of the noise at each of them. So each
        passes on all that its edge to an earlier node can carry, and the noise cancels on the way.
        """
        costs = self._costs._replace(slopes=np.minimum(self._costs.slopes, _HIGHEST))
        _collect(costs, heights.ravel(), totals.ravel(), np.empty(costs.size))

    def dual(self, rough: Rough, heights: Indices | AnyCones) -> Dual:
        cones = heights if isinstance(heights, tuple) else Cones(np.arange(len(heights)), heights)
        return Dual(rough.energy.scaled(self.counts.denominator), cones, self.counts.times)


@kernel
def _round(
    costs: EdgeCosts, rounded: Conversion, scale: Scale, labels: Array, first: int, end: int
) -> None:
    """Each row has 0 at its tail's label, and spans no more than its edge's greatest cost."""
    given, wanted, potentials, heights, offset = rounded
    for e in range(first, end):
        x, source, start = (
            costs.tails[e],
            edge_row(given, e, given.width),
            edge_row(wanted, e - offset, wanted.width),
        )
        base = np.float64(potentials[source + lane_of(given, x, labels[x])])
        lowest = potentials[source]
        for lane in range(used_at(given, x)):
            lowest = min(lowest, potentials[source + lane])
        most = np.floor(min(span(costs, e), _HIGHEST))
        floor = max(np.rint((lowest - base) * scale.factor), -most)
        for lane in range(used_at(given, x)):
            height = np.rint((potentials[source + lane] - base) * scale.factor)
            heights[start + lane] = min(max(height, floor), floor + most)
        if labels[x] != labels[costs.heads[e]] or has_tables(costs):
            _tighten(costs, e, rounded, scale, labels[x], labels[costs.heads[e]])


@inline
def _tighten(
    costs: EdgeCosts, e: int, rounded: Conversion, scale: Scale, own: int, other: int
) -> None:
    """Raise an edge's other cones until, at its head's label, that of its tail's is lowest."""
    rows, heights, x = rounded.wanted, rounded.heights, costs.tails[e]
    start, own_lane = edge_row(rows, e - rounded.first, rows.width), lane_of(rows, x, own)
    slope, length, deficit = costs.slopes[e], distance(costs, e, own, other), -np.inf
    for lane in range(used_at(rows, x)):
        floor = slope * (length - _nearest(costs, e, rows, lane, other))
        deficit = max(deficit, floor - heights[start + lane] if lane != own_lane else deficit)
    if -1 - scale.clearance < deficit <= 2 + _NOISE * scale.factor:
        for lane in range(used_at(rows, x)):
            floor = np.ceil(
                max(slope * (length - _nearest(costs, e, rows, lane, other)), -_HIGHEST)
            )
            if lane != own_lane:
                heights[start + lane] = max(heights[start + lane], int(floor) + scale.clearance)


@inline
def _nearest(costs: EdgeCosts, e: int, rows: Rows, lane: int, other: int) -> float:
    """The distance from a lane of the edge's tail to a label at its head."""
    x = costs.tails[e]
    if lane != REST or not is_short(rows):
        return distance(costs, e, label_in(rows, x, lane), other)
    nearest, lane = np.inf, REST + 1
    for label in range(rows.size):
        if lane < used_at(rows, x) and label_in(rows, x, lane) == label:
            lane += 1
        else:
            nearest = min(nearest, distance(costs, e, label, other))
    return min(nearest, _HIGHEST)


@kernel
def _list(rows: ShortRows, tails: Array, heights: Array, labels: Array, sizes: Array) -> int:
    """Move to the front the heights that differ from the rest's, and at least one of each edge."""
    size = 0
    for e in range(len(tails)):
        x, row, before = tails[e], rows.edge_starts[e], size
        rest = heights[row + REST]
        for lane in range(1, rows.used[x]):
            labels[size], heights[size] = label_in(rows, x, lane), heights[row + lane]
            size += heights[size] != rest
        size = max(size, before + 1)
        sizes[e] = size - before
    return size


@kernel
def _add_heights(costs: EdgeCosts, heights: Array, totals: Array) -> None:
    count = costs.size
    for e in range(len(costs.tails)):
        tail, head = costs.tails[e] * count, costs.heads[e] * count
        for t in range(count):
            totals[head + t] += heights[e * count + t]
            totals[tail + t] -= heights[e * count + t]


@kernel
def _collect(costs: EdgeCosts, heights: Array, totals: Array, row: Array) -> None:
    """Replace each edge's potential by the message from its later end to its earlier."""
    count = costs.size
    for e in range(len(costs.tails) - 1, -1, -1):
        tail, head = costs.tails[e], costs.heads[e]
        later, earlier = max(tail, head) * count, min(tail, head) * count
        sign, lowest = 1 if head > tail else -1, np.inf
        for t in range(count):
            row[t] = totals[later + t] - sign * heights[e * count + t]
            lowest = min(lowest, row[t])
        envelope(costs, e, row, lowest, row)
        for t in range(count):
            message = int(row[t] - lowest)
            change = message + sign * heights[e * count + t]
            heights[e * count + t] = -sign * message
            totals[later + t] -= change
            totals[earlier + t] += change
