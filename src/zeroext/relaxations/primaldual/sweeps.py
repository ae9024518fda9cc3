"""The steps of the primal–dual method, in single precision, with one label to a lane.

Each node has *shares* of the labels, which add up to 1. Each edge has a *potential*, which is added
to the totals of its head and subtracted from those of its tail. It lies within the edge's `limit`
either way: half the edge's cost at the metric's diameter. That is the whole constraint of a uniform
metric. Between nearer labels a potential must differ by less. An edge lists the few pairs of labels
at which that matters, each with a multiplier: the share that the edge has `moved` between the two.

Arrays by node or by edge and label are flat, in rows of `width` floats. A node or an edge writes
only its own rows, and an edge is stepped after both its ends. So threads can share a sweep in any
way that keeps to this, and get the same numbers.
"""

from typing import Any, NamedTuple

import numpy as np

from zeroext.kernels.graph import Array, Graph, along, record_type, slots, tail
from zeroext.kernels.jit import inline, kernel
from zeroext.kernels.lanes import (
    HALF,
    Lanes,
    bit_count,
    bits_below,
    first,
    greatest,
    maximum,
    minimum,
    store,
    total,
    where_below,
)
from zeroext.kernels.lanes import load_half as load
from zeroext.kernels.lanes import splat_half as splat
from zeroext.kernels.span import prefetch

Single = Any  # a float that numba must not widen

# So many nodes read their potentials before any is projected. The projection's unpredictable
# branches would keep the processor from fetching several nodes' rows at once.
_NODES_AT_ONCE = 32
_FETCHED_AHEAD = 1024  # floats. The processor's own guesses stop at the end of a page.

# The labels `one` and `other` are `length` diameters apart. The multiplier was `anchor` at the
# restart, and its step is shortened by the factor `weight`.
PAIR = record_type(
    one=np.int32,
    other=np.int32,
    length=np.float32,
    weight=np.float32,
    moved=np.float32,
    anchor=np.float32,
)


class Saddle(NamedTuple):
    """The costs."""

    width: int
    unary: Array  # by node and label
    graph: Graph
    limits: Array  # by edge


class StepSizes(NamedTuple):
    nodes: Array
    edges: Array


class Variables(NamedTuple):
    shares: Array  # by node and label
    potentials: Array  # by edge and label


class Listed(NamedTuple):
    """The edge e has the `pairs` from start[e] to start[e + 1]."""

    start: Array
    pairs: Array


class Iterates(NamedTuple):
    """A sweep reads the `old` variables and writes the `new`, which may be the same arrays."""

    old: Variables
    new: Variables
    anchor: Variables  # those at the restart
    listed: Listed
    ahead: Array  # by node and label: the shares, extrapolated
    levels: Array  # by node: where its last projection cut


class Portion(NamedTuple):
    """The nodes and edges of one task, and two spare rows that are its own."""

    first_node: int
    node_end: int
    first_edge: int
    edge_end: int
    row: Array
    other_row: Array


class Blend(NamedTuple):
    """The weights of a variable's new value, its old one, and the one at the restart."""

    new: Single
    old: Single
    anchor: Single


@kernel
def sweep(
    model: Saddle, steps: StepSizes, at: Iterates, anchoring: Array, portion: Portion
) -> None:
    """One sweep for each weight of the anchor. A weight of 0 makes a plain, feasible step.

    If the portion has any nodes, they must include the ends of its edges.
    """
    for i in range(len(anchoring)):
        anchored, rest = np.float32(anchoring[i]), np.float32(1 - anchoring[i])
        blend = Blend(rest + rest, -rest, anchored) if anchored else Blend(rest, anchored, anchored)
        # A constant width unrolls the loops over a row.
        if model.width == HALF:
            _sweep_rows(model, steps, at, portion, blend, HALF)
        elif model.width == 2 * HALF:
            _sweep_rows(model, steps, at, portion, blend, 2 * HALF)
        else:
            _sweep_rows(model, steps, at, portion, blend, model.width)


@inline
def _sweep_rows(
    model: Saddle, steps: StepSizes, at: Iterates, portion: Portion, blend: Blend, width: int
) -> None:
    """The edges follow their ends closely, while those ends' rows are still in the cache."""
    start, e, ends = portion.first_node, portion.first_edge, model.graph.head
    while start < portion.node_end or e < portion.edge_end:
        end = min(start + _NODES_AT_ONCE, portion.node_end)
        for x in range(start, end):
            _push_shares(model, steps, at, x, width)
        for x in range(start, end):
            _project_shares(model, at, blend, x, width)
        start, stepped = end, end if end < portion.node_end else len(at.levels)
        while e < portion.edge_end and max(ends[2 * e], ends[2 * e + 1]) < stepped:
            has_pairs = at.listed.start[e] < at.listed.start[e + 1]
            if has_pairs:
                _step_moved(model, steps, at, portion, blend, e, width)
            _step_potential(model, steps, at, portion, blend, e, width, has_pairs)
            e += 1


@inline
def _blended(blend: Blend, new: Lanes, old: Lanes, anchor: Lanes) -> Lanes:
    return splat(blend.new) * new + splat(blend.old) * old + splat(blend.anchor) * anchor


@inline
def _push_shares(model: Saddle, steps: StepSizes, at: Iterates, x: int, width: int) -> None:
    """Shift the node's shares toward its least totals, two vectors of labels at a time."""
    graph, potentials, size = model.graph, at.old.potentials, splat(steps.nodes[x])
    for part in range(0, width // HALF, 2):
        low, high = part * HALF, min(part * HALF + HALF, width - HALF)
        i, j = x * width + low, x * width + high
        prefetch(at.anchor.shares, i)
        lower, higher = load(model.unary, i), load(model.unary, j)
        for slot in slots(graph, x):
            arc = graph.arc_in_slot[slot]
            sign, row = splat(along(arc, 1)), (arc >> 1) * width
            lower -= sign * load(potentials, row + low)
            higher -= sign * load(potentials, row + high)
        store(at.ahead, i, load(at.old.shares, i) - size * lower)
        if high > low:
            store(at.ahead, j, load(at.old.shares, j) - size * higher)


@inline
def _project_shares(model: Saddle, at: Iterates, blend: Blend, x: int, width: int) -> None:
    """Make the shares add up to 1 again."""
    start = x * width
    at.levels[x] = level = _simplex_level(at.ahead, start, width, at.levels[x])
    for part in range(width // HALF):
        i = start + part * HALF
        prefetch(model.unary, i + _FETCHED_AHEAD)
        prefetch(at.old.shares, i + _FETCHED_AHEAD)
        prefetch(at.ahead, i + _FETCHED_AHEAD)
        old, new = load(at.old.shares, i), maximum(load(at.ahead, i) - splat(level), splat(0))
        store(at.ahead, i, new + new - old)
        store(at.new.shares, i, _blended(blend, new, old, load(at.anchor.shares, i)))


@inline
def _simplex_level(rows: Array, start: int, width: int, guess: Single) -> Single:
    """The level above which the row's excess adds up to 1, by Newton's method (Michelot 1986).

    The same labels mostly lie above the guess, and then one step is exact.
    """
    count = _count_above(rows, start, width, guess)
    if count == 0:
        guess = _highest(rows, start, width) - np.float32(1)
        count = _count_above(rows, start, width, guess)
    level, most = guess, width
    while count:
        level = (_sum_above(rows, start, width, level) - np.float32(1)) / np.float32(count)
        above = _count_above(rows, start, width, level)
        if above == count or above > most:  # only the first step can add labels, but for rounding
            break
        count = most = above
    return level


@inline
def _count_above(rows: Array, start: int, width: int, level: Single) -> int:
    count = 0
    for part in range(width // HALF):
        count += bit_count(bits_below(splat(level), load(rows, start + part * HALF)))
    return count


@inline
def _sum_above(rows: Array, start: int, width: int, level: Single) -> float:
    sums = splat(-0.0)
    for part in range(width // HALF):
        values = load(rows, start + part * HALF)
        sums += where_below(splat(level), values, values, splat(0))
    return first(total(sums))


@inline
def _highest(rows: Array, start: int, width: int) -> float:
    highest = load(rows, start)
    for part in range(1, width // HALF):
        highest = maximum(highest, load(rows, start + part * HALF))
    return first(greatest(highest))


@inline
def _step_moved(
    model: Saddle,
    steps: StepSizes,
    at: Iterates,
    portion: Portion,
    blend: Blend,
    e: int,
    width: int,
) -> None:
    """Move shares where the potential is too steep.

    The spare rows then hold what each label gives, and the weight of all that acts on it.
    """
    given, weights, potentials = portion.row, portion.other_row, at.old.potentials
    unit, cost = np.float32(0.5) / steps.edges[e], model.limits[e] + model.limits[e]
    for part in range(width // HALF):
        store(given, part * HALF, splat(0))
        store(weights, part * HALF, splat(2))
    for i in range(at.listed.start[e], at.listed.start[e + 1]):
        pair = at.listed.pairs[i]
        s, t, old, size = pair.one, pair.other, pair.moved, unit * pair.weight
        pushed = old + size * (potentials[e * width + t] - potentials[e * width + s])
        price = size * cost * pair.length
        new = pushed - min(max(pushed, -price), price)
        pair.moved = blend.new * new + blend.old * old + blend.anchor * pair.anchor
        given[s] += new + new - old
        given[t] -= new + new - old
        weights[s] += pair.weight
        weights[t] += pair.weight


@inline
def _step_potential(
    model: Saddle,
    steps: StepSizes,
    at: Iterates,
    portion: Portion,
    blend: Blend,
    e: int,
    width: int,
    has_pairs: bool,
) -> None:
    """Raise the potential where the head has more of a label than the edge brings it."""
    x, y = tail(model.graph, 2 * e) * width, model.graph.head[2 * e] * width
    size, limit = splat(steps.edges[e]), splat(model.limits[e])
    for part in range(width // HALF):
        t, i = part * HALF, e * width + part * HALF
        missing = load(at.ahead, y + t) - load(at.ahead, x + t)
        if has_pairs:
            missing = (missing + load(portion.row, t)) / load(portion.other_row, t)
        else:
            missing *= splat(0.5)
        prefetch(at.anchor.potentials, i + _FETCHED_AHEAD)
        prefetch(at.old.potentials, i + _FETCHED_AHEAD)
        old = load(at.old.potentials, i)
        new = minimum(maximum(old + size * missing, splat(0) - limit), limit)
        store(at.new.potentials, i, _blended(blend, new, old, load(at.anchor.potentials, i)))
