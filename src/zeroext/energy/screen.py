"""A pass in floating point that settles, for nearly all nodes and edges, that they have no slack.

Integers below 2⁵³ are floats, so for those the pass is exact. Otherwise it trusts only a margin
that exceeds all its rounding, like the filters of computational geometry. It takes a block of nodes
at a time, so it needs no number for every node and label.
"""

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from zeroext.base.exact import Indices, Integers
from zeroext.base.threads import each
from zeroext.energy.cones import AnyCones, Cones
from zeroext.energy.dual import Dual
from zeroext.energy.envelope import EdgeCosts, distance, edge_costs, envelope, has_tables, span
from zeroext.energy.integers import FLOAT_RANGE, Flags, Floats, as_floats, power_of_two, times
from zeroext.energy.tablecost import TableCost
from zeroext.kernels.graph import Array, indices
from zeroext.kernels.jit import inline, kernel

# Costs come within 2⁻⁵⁰, and each sum adds 2⁻⁵³ of the sizes that have gone into it.
_ROUNDING, _OPERATIONS = 2.0**-53, 24
_SINGLE_ROUNDING = 2.0**-23  # twice what lies between a single and the decimal that it means
_UNDERFLOW = 2.0**-900


class FlatCones(NamedTuple):
    """Cones as kernels read them, each height times the `factor`. Dense ones have no `start`."""

    values: Array
    factor: float
    start: Array
    labels: Array
    rest: Floats  # by row, with the factor

    @staticmethod
    def of(cones: AnyCones, ratio: Fraction, absent: float) -> "FlatCones":
        """The heights times the ratio. A label that has no cone gets the height `absent`."""
        values = cones.heights.ravel()
        if values.dtype == object or not _UNDERFLOW < ratio < 1 / _UNDERFLOW:
            values, factor = as_floats(values, ratio), 1.0
        else:
            values, factor = (
                values.astype(np.promote_types(values.dtype, np.int32), copy=False),
                float(ratio),
            )
        if isinstance(cones, Cones):
            return FlatCones(values, factor, np.zeros(0, np.int64), indices(0), np.zeros(0))
        rest = np.full(len(cones.edges), absent)
        if cones.rest is not None:
            rest = as_floats(cones.rest, ratio)
        return FlatCones(
            values, factor, cones.start, cones.labels.astype(np.int32, copy=False), rest
        )


class Judged(NamedTuple):
    """What all blocks share. `rounding` is 0 if the potentials are whole and small."""

    costs: EdgeCosts
    heights: FlatCones
    labels: Array
    forbidden: Array  # (n·k), or empty unless tables need it
    rounding: float
    is_doubtful: Array  # by row


class Sums(NamedTuple):
    """A block's totals, the size and count of what each node has added up, and two spare rows."""

    first: int  # node
    totals: Array
    sizes: Array
    counts: Array
    heights: Array
    gains: Array


def screened(
    dual: Dual, labels: Indices, may_overstate: bool
) -> tuple[Indices, Integers | None, Flags]:
    """The nodes that may have slack, that slack if it is known, and the rows that may be loose."""
    energy, terms, cones, count = (
        dual.energy,
        dual.energy.terms,
        dual.cones,
        dual.energy.pairs.count,
    )
    steepest = energy.slopes.ceiling * (energy.pairs.diameter + 1)
    ceiling = terms.ceiling + (cones.highest + 1) * dual.times + steepest
    shift = max(0, ceiling.bit_length() - FLOAT_RANGE)
    costs = edge_costs(energy.inside(np.arange(len(labels)), cones.edges), power_of_two(-shift))
    has_floats = isinstance(energy.pairs, TableCost) and not energy.pairs.whole.are_exact_doubles
    is_whole = ceiling < 2**52 and not has_floats
    forbidden = terms.forbidden if energy.has_tables else None
    judged = Judged(
        costs,
        FlatCones.of(
            cones, dual.times * power_of_two(-shift), 0.0 if energy.has_tables else np.inf
        ),
        labels,
        np.zeros(0, np.bool_) if forbidden is None else forbidden.ravel(),
        0.0 if is_whole else _ROUNDING,
        np.zeros(len(cones.edges), np.bool_),
    )
    blocks, slack = terms.blocks(), np.zeros(len(labels))
    rows_of = _rows_by_block(costs, len(blocks[0]), len(blocks))
    is_wide = terms.costs is not None and terms.costs.numerators is None

    def judge(block: int) -> bool:
        """Whether its slack is exact."""
        nodes = blocks[block]
        totals, sizes = terms.at(nodes).approximate(shift, is_coarse=True)
        counts = np.full(len(nodes), 0.0 if is_whole else float(count))
        sums = Sums(int(nodes[0]), totals.ravel(), 4 * sizes, counts, *np.zeros((2, count)))
        _add_potentials(judged, rows_of[block], sums)
        is_exact = is_whole and not is_wide and bool(sums.sizes.max() < 2**52)
        errors = 0.0 if is_exact else _ROUNDING, _SINGLE_ROUNDING * terms.has_singles
        _find_slack(sums, labels, *errors, slack)
        return is_exact

    is_exact, nodes = all(each(judge, range(len(blocks)))), np.flatnonzero(slack > 0)
    if not (is_exact or may_overstate):
        return nodes, None, judged.is_doubtful
    excess = 0 if is_exact else max(0, int(slack.max(initial=0)).bit_length() - 52)
    amounts = np.ceil(slack[nodes] * 2.0**-excess).astype(np.int64)
    return nodes, times(amounts, 1 << shift + excess), judged.is_doubtful


def _rows_by_block(costs: EdgeCosts, size: int, count: int) -> list[Array]:
    """The rows that have an end in each of so many blocks of nodes, of this size."""
    ends, rows = np.zeros(count + 1, np.int64), indices(2 * len(costs.tails))
    _sort_by_block(
        costs.tails, costs.heads, np.arange(count, dtype=np.int32).repeat(size), ends, rows
    )
    return np.split(rows, ends[:-1])[:count]


@kernel
def _sort_by_block(tails: Array, heads: Array, block: Array, ends: Array, rows: Array) -> None:
    """A counting sort, in which ends[b] runs from the start of the block's rows to their end."""
    for e in range(len(tails)):
        ends[block[tails[e]] + 1] += 1
        ends[block[heads[e]] + 1] += block[heads[e]] != block[tails[e]]
    for b in range(1, len(ends)):
        ends[b] += ends[b - 1]
    for e in range(len(tails)):
        first, second = block[tails[e]], block[heads[e]]
        rows[ends[first]] = e
        ends[first] += 1
        if second != first:
            rows[ends[second]] = e
            ends[second] += 1


@kernel
def _add_potentials(judged: Judged, rows: Array, sums: Sums) -> None:
    costs, labels, count = judged.costs, judged.labels, judged.costs.size
    for i in range(len(rows)):
        e = rows[i]
        x, y, slope = costs.tails[e], costs.heads[e], costs.slopes[e]
        lowest, highest = unpack(judged.heights, e, count, sums.heights)
        if has_tables(costs):
            _add(sums, x, -1.0, sums.heights, abs(lowest) + abs(highest))
            lowest = _hide_forbidden(judged.forbidden, x, sums.heights, lowest)
        envelope(costs, e, sums.heights, lowest, sums.gains)
        if has_tables(costs):
            size = _greatest_size(sums.gains, lowest) + slope * costs.blur
        else:  # a huge slope adds no error where the heights stay far below it
            size = abs(lowest) + min(span(costs, e), 2 * (highest - lowest))
            _add(sums, x, -1.0, sums.gains, size)
        _add(sums, y, 1.0, sums.gains, size)
        if (labels[x] != labels[y] or has_tables(costs)) and 0 <= y - sums.first < len(sums.sizes):
            judged.is_doubtful[e] = not _is_tight(judged, e, sums.heights, lowest)


@inline
def unpack(heights: FlatCones, e: int, count: int, row: Array) -> tuple[float, float]:
    """Write the row's height for each label, and return the least and the greatest."""
    lowest, highest = np.inf, -np.inf
    if len(heights.start) == 0:
        for t in range(count):
            row[t] = heights.values[e * count + t] * heights.factor
            lowest, highest = min(lowest, row[t]), max(highest, row[t])
        return lowest, highest
    if heights.start[e + 1] - heights.start[e] < count:
        lowest = highest = heights.rest[e]
        for t in range(count):
            row[t] = lowest
    for i in range(heights.start[e], heights.start[e + 1]):
        row[heights.labels[i]] = height = heights.values[i] * heights.factor
        lowest, highest = min(lowest, height), max(highest, height)
    return lowest, highest


@inline
def _hide_forbidden(forbidden: Array, x: int, heights: Array, lowest: float) -> float:
    """Take away the cones of the labels that x may not have. Returns the least height left."""
    if len(forbidden):
        lowest = np.inf
        for t in range(len(heights)):
            heights[t] = np.inf if forbidden[x * len(heights) + t] else heights[t]
            lowest = min(lowest, heights[t])
    return lowest


@inline
def _greatest_size(gains: Array, lowest: float) -> float:
    """A gain is a height and an entry, of which neither is larger than this."""
    highest = lowest
    for t in range(len(gains)):
        highest = max(highest, gains[t])
    return 2 * abs(lowest) + abs(highest)


@inline
def _add(sums: Sums, x: int, sign: float, row: Array, size: float) -> None:
    """Add the row to the node's totals, if the node is in the block."""
    place, count = x - sums.first, len(row)
    if 0 <= place < len(sums.sizes):
        for t in range(count):
            sums.totals[place * count + t] += sign * row[t]
        sums.sizes[place] += size
        sums.counts[place] += 1


@inline
def _is_tight(judged: Judged, e: int, heights: Array, lowest: float) -> bool:
    """Whether, at the head's label, the cone of the tail's label is surely the lowest."""
    costs, slope = judged.costs, judged.costs.slopes[e]
    own, other = judged.labels[costs.tails[e]], judged.labels[costs.heads[e]]
    reached = heights[own] + slope * distance(costs, e, own, other)
    if judged.rounding:
        size = abs(lowest) + abs(reached) + slope * costs.blur
        reached += size * judged.rounding * (_OPERATIONS + costs.size) + _UNDERFLOW
    for s in range(costs.size):
        is_low = s != own and heights[s] < reached
        if is_low and heights[s] + slope * distance(costs, e, s, other) < reached:
            return False
    return bool(reached < np.inf)


@kernel
def _find_slack(sums: Sums, labels: Array, rounding: float, in_costs: float, slack: Array) -> None:
    """The most by which rounding could let another label's total lie below that of the node's."""
    count = len(sums.heights)
    for place in range(len(sums.sizes)):
        x, start = sums.first + place, place * count
        own, rival = sums.totals[start + labels[x]], np.inf
        sums.totals[start + labels[x]] = np.inf
        for t in range(count):
            rival = min(rival, sums.totals[start + t])
        slack[x] = own - rival
        if rounding and rival < np.inf:
            size = abs(own) + abs(rival) + 4 * sums.sizes[place]
            share = rounding * (_OPERATIONS + sums.counts[place] + count) + in_costs
            slack[x] += size * share + _UNDERFLOW
