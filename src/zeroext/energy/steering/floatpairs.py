"""Pair costs in single precision, 16 labels at a time.

No edge costs more than its `cap`. Kernels pass that in, since the messages sometimes lower it.
A `source` row has 0 as its least, and infinity in its spare lanes.
"""

from __future__ import annotations

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from zeroext.base.threads import in_shares
from zeroext.energy.integers import Floats
from zeroext.energy.paircost import PairCost
from zeroext.energy.piece import Piece
from zeroext.energy.tablecost import TableCost
from zeroext.kernels.graph import Array
from zeroext.kernels.jit import inline, kernel, method
from zeroext.kernels.lanes import (
    LANES,
    Lanes,
    after_2,
    after_4,
    after_8,
    aligned_zeros,
    before_2,
    before_4,
    before_8,
    bits_below,
    gather,
    load,
    lowest_bit,
    maximum,
    minimum,
    predecessors,
    splat,
    store,
    successors,
    width_for,
)

_FEW_STEPS = LANES  # up to this truncation, values are passed along within vectors
_ALIKE = 2.0**-20  # entries that differ by less than this share of themselves are one to floats
_SAMPLE = 500  # edges, from which a middling one is read
_RANGE = 1e18  # Factors and entries stay within this of 1, so that their products are floats.


class Spare(NamedTuple):
    """Rows for one thread to work in."""

    belief: Array
    source: Array
    target: Array
    padded: Array  # a source between two full rows of infinity
    beyond: Array  # 0 for each label, and infinity in the spare lanes
    low_labels: Array
    exact: Array  # in double precision

    @staticmethod
    def of(count: int) -> Spare:
        """For so many labels. The last row keeps another thread out of these cache lines."""
        rows = aligned_zeros(8 * (width_for(count) + LANES)).reshape(8, -1)
        rows[3:], rows[6, :count] = np.inf, 0
        size, padded = rows.shape[1] + LANES, rows[3:6].ravel()
        return Spare(
            rows[0], rows[1], rows[2], padded, rows[6], np.zeros(size, np.int32), np.zeros(size)
        )


class End(NamedTuple):
    """An edge as its end `x` sees it."""

    edge: int
    x: int
    cap: float


class ShortSteps(NamedTuple):
    """An edge costs its cap times min(|s − t|, T) over T, for a small T. Potts has T = 1."""

    reach: int  # T − 1
    width: int
    table: Array  # the costs over the cap, by t − s + width

    @staticmethod
    def of(count: int, limit: int) -> ShortSteps:
        width = width_for(count)
        table = np.minimum(np.abs(np.arange(-width, width)), limit) / limit
        return ShortSteps(limit - 1, width, table.astype(np.float32))

    def is_metric(self) -> bool:
        return True

    def is_quick(self) -> bool:
        """Whether an envelope takes so little that the loops around it matter."""
        return True

    def reach_of(self) -> int:
        """Labels that lie further apart than this cost the cap."""
        return self.reach

    def cost_of(self, end: End, own: int, other: int) -> float:
        """What the edge costs if x has the label `own`, and its other end the `other`."""
        return float(end.cap * self.table[other - own + self.width])

    def costs_from(self, end: End, own: int, at: int) -> Lanes:
        """The same for the other end's labels from `at` on."""
        return splat(end.cap) * load(self.table, at - own + self.width)

    def costs_at(self, end: End, own: int, others: Lanes) -> Lanes:
        """The same for these labels of the other end."""
        apart = maximum(others - splat(own), splat(own) - others)
        return minimum(apart * splat(end.cap * self.table[self.width + 1]), splat(end.cap))

    def lower(
        self, end: End, source: Array, target: Array, start: int, width: int, spare: Spare
    ) -> None:
        """Write, for each t, the least of source[s] and the cost of s at x and t at the other."""
        for at in range(0, width, LANES):
            store(target, start + at, minimum(load(source, at), splat(end.cap)))
        shift = 1
        while shift <= self.reach:  # every shorter distance is a sum of these shifts
            _lower_by_shift(
                target, start, shift, splat(end.cap * self.table[self.width + 1] * shift), width
            )
            shift *= 2


class FloatTables(NamedTuple):
    """An edge costs its factor times an entry. Each table has two *sides*: as its tail sees it, and
    turned over. If one table serves all edges and has constant diagonals, the `band` has those
    that lie below its greatest entry.
    """

    are_metric: bool
    tails: Array
    factors: Array  # by edge
    of_edge: Array  # by edge: the first side of its table. It is empty if there is one table.
    starts: Array  # by side
    heights: Array  # by side: its rows, which are the other side's columns
    entries: Array
    band: Array  # for each side, by t − s from −reach to reach; or empty

    def is_metric(self) -> bool:
        return self.are_metric

    def is_quick(self) -> bool:
        return False

    def reach_of(self) -> int:
        return len(self.band) // 4 if len(self.band) else 1 << 31

    def cost_of(self, end: End, own: int, other: int) -> float:
        side = _side(self, end)
        if own >= self.heights[side] or other >= self.heights[side ^ 1]:
            return end.cap
        entry = self.entries[self.starts[side] + own * self.heights[side ^ 1] + other]
        return float(min(end.cap, self.factors[end.edge] * entry))

    def costs_from(self, end: End, own: int, at: int) -> Lanes:
        """Past a row's end this reads the next row, for labels that are forbidden anyway."""
        side = _side(self, end)
        entries = load(self.entries, self.starts[side] + own * self.heights[side ^ 1] + at)
        return minimum(splat(self.factors[end.edge]) * entries, splat(end.cap))

    def costs_at(self, end: End, own: int, others: Lanes) -> Lanes:
        side = _side(self, end)
        columns = self.heights[side ^ 1]
        places = minimum(others, splat(columns - 1))  # a lane that has no label gets any entry
        entries = gather(self.entries, self.starts[side] + own * columns, places)
        return minimum(splat(self.factors[end.edge]) * entries, splat(end.cap))

    def lower(
        self, end: End, source: Array, target: Array, start: int, width: int, spare: Spare
    ) -> None:
        if len(self.band):
            _lower_by_band(self, end, source, target, start, width, spare.padded)
        else:
            _lower_by_rows(self, end, source, target, start, width, spare.low_labels)


FloatPairs = ShortSteps | FloatTables

is_metric, cost_of = method(ShortSteps.is_metric), method(ShortSteps.cost_of)
costs_from, lower = method(ShortSteps.costs_from), method(ShortSteps.lower)
is_quick = method(ShortSteps.is_quick)
costs_at, reach_of = method(ShortSteps.costs_at), method(ShortSteps.reach_of)


@inline
def _lower_by_shift(rows: Array, start: int, shift: int, rise: Lanes, width: int) -> None:
    before, here = splat(np.inf), load(rows, start)
    for at in range(start, start + width, LANES):
        after = load(rows, at + LANES) if at + LANES < start + width else splat(np.inf)
        if shift == 1:
            beside = minimum(predecessors(before, here), successors(here, after))
        elif shift == 2:
            beside = minimum(before_2(before, here), after_2(here, after))
        elif shift == 4:
            beside = minimum(before_4(before, here), after_4(here, after))
        else:
            beside = minimum(before_8(before, here), after_8(here, after))
        store(rows, at, minimum(here, beside + rise))
        before, here = here, after


@inline
def _side(pairs: FloatTables, end: End) -> int:
    first = pairs.of_edge[end.edge] if len(pairs.of_edge) else 0
    return int(first + (pairs.tails[end.edge] != end.x))


@inline
def _lower_by_rows(
    pairs: FloatTables, end: End, source: Array, target: Array, start: int, width: int, low: Array
) -> None:
    """Only the labels below the cap, which are mostly few, have cones that lower any other."""
    side, cap, factor = _side(pairs, end), splat(end.cap), splat(pairs.factors[end.edge])
    rows, columns, count = pairs.heights[side], pairs.heights[side ^ 1], 0
    for at in range(0, min(rows, width), LANES):
        bits = bits_below(load(source, at), cap) & ((1 << min(rows - at, LANES)) - 1)
        while bits:
            low[count] = at + lowest_bit(bits)
            bits, count = bits & (bits - 1), count + 1
    for at in range(0, width, LANES):
        lowest, first = cap, pairs.starts[side] + at
        for i in range(count if at < columns else 0):
            entries = load(pairs.entries, first + low[i] * columns)
            lowest = minimum(splat(source[low[i]]) + factor * entries, lowest)
        store(target, start + at, lowest)


@inline
def _lower_by_band(
    pairs: FloatTables, end: End, source: Array, target: Array, start: int, width: int, row: Array
) -> None:
    """Slide the source along itself, as far as its labels below the cap can reach."""
    cap, size, factor = splat(end.cap), len(pairs.band) // 2, pairs.factors[end.edge]
    reach, first, last, band = size // 2, width, 0, _side(pairs, end) * size
    for at in range(0, width, LANES):
        store(row, width + at, load(source, at))
        bits = bits_below(load(source, at), cap)
        first, last = (min(first, at), at) if bits else (first, last)
    for at in range(0, width, LANES):
        even, odd, centre = cap, cap, width + at + reach
        if first - reach - LANES < at < last + reach + LANES:
            even = minimum(load(row, centre) + splat(factor * pairs.band[band]), even)
            for i in range(1, size, 2):  # two running minima, so that neither waits for the other
                odd = minimum(load(row, centre - i) + splat(factor * pairs.band[band + i]), odd)
                cones = load(row, centre - i - 1) + splat(factor * pairs.band[band + i + 1])
                even = minimum(cones, even)
        store(target, start + at, minimum(even, odd))


def float_pairs(piece: Piece, ratio: Fraction, caps: Array) -> FloatPairs:
    """The piece's pair costs times the ratio. Under a metric they are in proportion to the caps."""
    pairs = piece.pairs
    if isinstance(pairs, PairCost):
        is_path = pairs.places is not None and np.array_equal(pairs.places, np.arange(pairs.count))
        if pairs.is_uniform or (is_path and pairs.diameter <= _FEW_STEPS):
            return ShortSteps.of(pairs.count, pairs.diameter)
        return _steps(pairs.shares) or _shared(pairs.shares, True, piece.tails, caps)
    if len(pairs.whole.spans) == 1 and len(pairs.whole.doubles) == pairs.count**2:
        shares = pairs.whole.doubles / (pairs.whole.span_doubles[0] or 1)
        if steps := _steps(shares.reshape(pairs.count, -1)):
            return steps
    # A middling edge gets the factor 1, so that the entries that matter are near 1 too.
    sample = piece.slopes.at(np.arange(0, len(caps), 1 + len(caps) // _SAMPLE)).tolist()
    usual = max(sorted(sample)[len(sample) // 2], 1)
    factors = _within_range(piece.slopes.approximate(Fraction(1, usual))).astype(np.float32)
    scale = float(min(ratio * usual / pairs.whole.shrunk, 2**1000))
    if pairs.whole.given.of_edge is not None:
        return _own(pairs, piece, scale, factors)
    rows, columns = pairs.whole.given.shapes[0]
    entries = _within_range(pairs.whole.doubles * scale).reshape(rows, columns)
    return _shared(entries, False, piece.tails, factors, pairs.count)


def _steps(shares: Floats) -> ShortSteps | None:
    """If the table, whose greatest entry is 1, is a short truncated path as far as floats tell."""
    count = len(shares)
    if count < 2 or not (1 - _ALIKE) / _FEW_STEPS <= shares[0, 1] <= 1:
        return None
    limit, labels = round(1 / shares[0, 1]), np.arange(count)
    path = np.minimum(np.abs(labels[:, None] - labels), limit) / limit
    if (np.abs(shares - path) > _ALIKE * (path + _ALIKE)).any():
        return None
    return ShortSteps.of(count, limit)


def _within_range(values: Floats) -> Floats:
    return np.where(values < 1 / _RANGE, 0, np.minimum(values, _RANGE))


def _shared(
    table: Floats, is_metric: bool, tails: Array, factors: Array, count: int = 0
) -> FloatTables:
    """With whole vectors in each row, which are quicker to load."""
    width = width_for(max(count, *table.shape))
    sides = aligned_zeros(2 * width * width).reshape(2, width, width)
    sides[0], sides[0, : table.shape[0], : table.shape[1]] = table.max(), table
    sides[1] = sides[0].T
    layout = np.zeros(0, np.int32), np.array([0, width * width]), np.array([width, width], np.int32)
    return FloatTables(is_metric, tails, factors, *layout, sides.ravel(), _band(table, count))


def _band(table: Floats, count: int) -> Array:
    """Both sides' diagonals, if each is constant as far as floats can tell, and they are few."""
    size, nothing = len(table), np.zeros(0, np.float32)
    if table.shape != (max(size, count),) * 2:
        return nothing
    diagonals, (s, t) = np.r_[table[:0:-1, 0], table[0]], np.indices(table.shape, sparse=True)
    if (np.abs(table - diagonals[size - 1 + t - s]) > _ALIKE * table).any():
        return nothing
    below = np.flatnonzero(diagonals < (1 - _ALIKE) * table.max()) - (size - 1)
    reach = int(np.abs(below).max(initial=0))
    if 2 * reach + 1 > size:
        return nothing
    band = diagonals[size - 1 - reach : size + reach]
    return np.concatenate([band, band[::-1]]).astype(np.float32)


def _own(pairs: TableCost, piece: Piece, scale: float, factors: Array) -> FloatTables:
    """A copy of each edge's table, with no spare lanes, since tables are most of the memory."""
    whole, given = pairs.whole, pairs.whole.given
    tables = whole.tables_of(piece.edges)
    if len(given.shapes) < len(tables):  # then many edges share each
        tables, of_edge = np.arange(len(given.shapes)), tables
    else:
        of_edge = np.arange(len(tables))
    heights = given.shapes[tables].astype(np.int32)
    ends = np.cumsum(heights.prod(axis=1, dtype=np.int64))
    # A pass reads mostly one side, so all the upright ones come first.
    starts = (np.concatenate([[0], ends[:-1]])[:, None] + [0, ends[-1]]).ravel()
    entries = aligned_zeros(2 * int(ends[-1]) + 2 * width_for(pairs.count))
    sides = (2 * of_edge).astype(np.int32), starts, heights.ravel()
    own = FloatTables(False, piece.tails, factors, *sides, entries, np.zeros(0, np.float32))
    doubles, sources = whole.doubles, given.starts[tables]

    def fill(first: int, end: int) -> None:
        _fill_sides(own, doubles, sources, scale, first, end)

    in_shares(fill, len(tables), len(entries) // LANES)
    return own


@kernel
def _fill_sides(
    own: FloatTables, doubles: Floats, sources: Array, scale: float, first: int, end: int
) -> None:
    for table in range(first, end):
        rows, columns = own.heights[2 * table], own.heights[2 * table + 1]
        upright, turned = own.starts[2 * table], own.starts[2 * table + 1]
        for s in range(rows):
            for t in range(columns):
                entry = min(doubles[sources[table] + s * columns + t] * scale, _RANGE)
                entry = entry if entry >= 1 / _RANGE else 0.0
                own.entries[upright + s * columns + t] = own.entries[turned + t * rows + s] = entry
