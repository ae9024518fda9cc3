"""Taking a row over an edge: from the lanes of one end to those of the other.

The *source* has 0 as its least. The other end gets, for each of its labels, the least of a source
value and what the edge then costs.
"""

from typing import Any, NamedTuple

import numpy as np

from zeroext.energy.steering.floatpairs import (
    End,
    Spare,
    costs_at,
    costs_from,
    is_metric,
    lower,
    reach_of,
)
from zeroext.energy.steering.rough import FloatCosts
from zeroext.energy.steering.rows import REST, ShortRows, label_in
from zeroext.kernels.graph import Array
from zeroext.kernels.jit import inline, kernel, method
from zeroext.kernels.lanes import (
    LANES,
    Lanes,
    bits_below,
    first,
    least,
    load,
    load_whole,
    lowest_bit,
    minimum,
    predecessors,
    splat,
    store,
    where_below,
)

# The steps in which a byte counts an edge's greatest cost. Small divisors keep short steps exact.
_STEPS = 240


class FullCarrier(NamedTuple):
    is_full: bool = True  # compiled code has no empty records

    def carry(
        self,
        costs: FloatCosts,
        end: End,
        y: int,
        target: Array,
        start: int,
        width: int,
        spare: Spare,
    ) -> None:
        """Take the spare source, of this width, from this end to y. Write it from `start` on."""
        lower(costs.pairs, end, spare.source, target, start, width, spare)


class ShortCarrier(NamedTuple):
    """It takes time for each listed label that lies below the cap, and none for the others.

    `to_rest` has two rows for each edge: for the lanes of its lower end, and of its higher. A byte
    says the least that the edge costs if that end has the lane's label, and the other one of its
    rest.
    """

    to_rest: Array

    def carry(
        self,
        costs: FloatCosts,
        end: End,
        y: int,
        target: Array,
        start: int,
        width: int,
        spare: Spare,
    ) -> None:
        rows: Any = costs.rows
        source, low = spare.source, spare.low_labels
        here, there = (
            _rows_to_rest(rows, end.edge, end.x, y),
            _rows_to_rest(rows, end.edge, y, end.x),
        )
        own, theirs = rows.node_starts[end.x], rows.node_starts[y]
        cap, step = splat(end.cap), splat(end.cap / _STEPS)
        rest, count = cap, 0
        for at in range(0, rows.node_starts[end.x + 1] - own, LANES):
            rest = minimum(load(source, at) + step * load_whole(self.to_rest, here + at), rest)
            bits = bits_below(load(source, at), cap) & ~int(at == REST)
            while bits:
                low[count] = at + lowest_bit(bits)
                bits, count = bits & (bits - 1), count + 1
        last = 0  # Both lists are in order, so the low lanes within reach of a vector are a run.
        for at in range(0, rows.node_starts[y + 1] - theirs, LANES):
            labels, reach = load_whole(rows.labels, theirs + at), reach_of(costs.pairs)
            lowest = minimum(splat(source[REST]) + step * load_whole(self.to_rest, there + at), cap)
            highest, begin = rows.labels[theirs + at + LANES - 1] + reach, last
            while (
                at
                and begin
                and rows.labels[own + low[begin - 1]] + reach >= rows.labels[theirs + at]
            ):
                begin -= 1
            last = begin
            while last < count and rows.labels[own + low[last]] <= highest:
                paid = costs_at(costs.pairs, end, rows.labels[own + low[last]], labels)
                lowest, last = minimum(splat(source[low[last]]) + paid, lowest), last + 1
            store(target, start + at, _with_first(least(rest), lowest) if at == REST else lowest)


Carrier = FullCarrier | ShortCarrier

carry = method(FullCarrier.carry)


@inline
def _with_first(one: Lanes, others: Lanes) -> Lanes:
    return where_below(predecessors(splat(0.0), splat(1.0)), splat(1.0), one, others)


@inline
def _rows_to_rest(rows: Any, edge: int, x: int, y: int) -> int:
    """Where the row of x starts."""
    return int(rows.edge_starts[edge] + rows.edge_starts[edge + (x > y)])


class Changed(NamedTuple):
    """The bytes of earlier lists, which serve for the edges whose ends' lists are the same."""

    rows: ShortRows
    to_rest: Array


@kernel
def fill_to_rest(
    costs: FloatCosts,
    tails: Array,
    heads: Array,
    spare: Spare,
    edges: tuple[int, int],
    to_rest: Array,
    before: Changed,
    is_new: Array,
) -> None:
    for e in range(edges[0], edges[1]):
        for x, y in ((tails[e], heads[e]), (heads[e], tails[e])):
            start = _rows_to_rest(costs.rows, e, x, y)
            if is_new[x] or is_new[y]:
                _measure_to_rest(costs, End(e, y, costs.weight[e]), x, spare, to_rest, start)
            else:
                old = _rows_to_rest(before.rows, e, x, y)
                for lane in range(before.rows.used[x]):
                    to_rest[start + lane] = before.to_rest[old + lane]


@inline
def _measure_to_rest(
    costs: FloatCosts, end: End, x: int, spare: Spare, to_rest: Array, start: int
) -> None:
    """It is the envelope, at the labels of x, of cones on all that the other end does not list."""
    rows: Any = costs.rows
    for at in range(0, rows.width, LANES):
        store(spare.source, at, load(spare.beyond, at))
    for lane in range(1, rows.used[end.x]):
        spare.source[label_in(rows, end.x, lane)] = np.inf
    # With no band that would take a row of the table for each of them, and not for each lane of x.
    has_band = reach_of(costs.pairs) < rows.width
    if has_band:
        lower(costs.pairs, end, spare.source, spare.target, 0, rows.width, spare)
    steps = _STEPS * (1 + 1e-6) / max(end.cap, 1e-30)  # so that no whole number is rounded down
    for lane in range(1, rows.used[x]):
        label = label_in(rows, x, lane)
        cost = spare.target[label] if has_band else _nearest(costs, end, x, label, spare.source)
        to_rest[start + lane] = cost * steps


@inline
def _nearest(costs: FloatCosts, end: End, x: int, label: int, heights: Array) -> float:
    """The envelope at one label of x."""
    if is_metric(costs.pairs) and heights[label] == 0:
        return 0.0
    lowest, near = splat(end.cap), End(end.edge, x, end.cap)
    for at in range(0, costs.rows.width, LANES):
        lowest = minimum(load(heights, at) + costs_from(costs.pairs, near, label, at), lowest)
    return first(least(lowest))
