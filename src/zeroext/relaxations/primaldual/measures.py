"""What is measured between two runs of sweeps: the shares' cost, the way come, and the next steps.

Each kernel fills in a range of nodes or edges, so that sums do not depend on the threads.
"""

from typing import NamedTuple

import numpy as np

from zeroext.kernels.graph import Array, Graph, slots, tail
from zeroext.kernels.jit import inline, kernel
from zeroext.kernels.lanes import HALF, Lanes, first, greatest, maximum, store, total
from zeroext.kernels.lanes import load_half as load
from zeroext.kernels.lanes import splat_half as splat
from zeroext.relaxations.primaldual.sweeps import Iterates, Portion, Saddle, StepSizes

FORBIDDEN, LIGHTEST = 1e20, 1e-15  # beside a typical cost; their quotient fits in a float
_HEADROOM = 4  # times what a heavy edge carries, for which its step is made


class Measures(NamedTuple):
    """For each node, and then for each edge."""

    costs: Array
    distances: Array  # squared, from the anchor, over the step size


@kernel
def measure(
    model: Saddle, steps: StepSizes, at: Iterates, measures: Measures, portion: Portion
) -> None:
    width, count, new = model.width, len(steps.nodes), at.new
    for x in range(portion.first_node, portion.node_end):
        costs = splat(0)
        for i in range(x * width, (x + 1) * width, HALF):
            costs += load(model.unary, i) * load(new.shares, i)
        measures.costs[x] = first(total(costs))
        way = _squared_distance(new.shares, at.anchor.shares, x * width, width)
        measures.distances[x] = way / steps.nodes[x]
    for e in range(portion.first_edge, portion.edge_end):
        measures.costs[count + e] = _edge_cost(model, at, e, portion.row)
        way = _squared_distance(new.potentials, at.anchor.potentials, e * width, width)
        measures.distances[count + e] = way / steps.edges[e]


@inline
def _edge_cost(model: Saddle, at: Iterates, e: int, row: Array) -> float:
    """What the edge costs if it moves what it says, and all else over the diameter."""
    width, shares, length = model.width, at.new.shares, 0.0
    x, y = tail(model.graph, 2 * e) * width, model.graph.head[2 * e] * width
    for t in range(0, width, HALF):
        store(row, t, load(shares, y + t) - load(shares, x + t))
    for i in range(at.listed.start[e], at.listed.start[e + 1]):
        pair = at.listed.pairs[i]
        row[pair.one] += pair.moved
        row[pair.other] -= pair.moved
        length += 2 * abs(pair.moved) * pair.length
    for t in range(0, width, HALF):
        length += first(total(_absolute(load(row, t))))
    return float(length * model.limits[e])


@inline
def _absolute(values: Lanes) -> Lanes:
    return maximum(values, splat(0) - values)


@inline
def _squared_distance(rows: Array, others: Array, start: int, width: int) -> float:
    squares = splat(0)
    for i in range(start, start + width, HALF):
        change = load(rows, i) - load(others, i)
        squares += change * change
    return np.float64(first(total(squares)))


@kernel
def size_edge_steps(
    model: Saddle, potentials: Array, usual: float, balance: float, sizes: Array, portion: Portion
) -> None:
    """An edge's step follows its weight, unless that passes the usual one and it carries little.

    Such edges would hold their nodes' shares back.
    """
    for e in range(portion.first_edge, portion.edge_end):
        stiffness = max(2.0 * model.limits[e], LIGHTEST)
        if stiffness > usual:
            carried = splat(0)
            for i in range(e * model.width, (e + 1) * model.width, HALF):
                carried = maximum(carried, _absolute(load(potentials, i)))
            stiffness = min(max(_HEADROOM * first(greatest(carried)), usual), stiffness)
        sizes[e] = stiffness / balance


@kernel
def size_node_steps(graph: Graph, steps: StepSizes, portion: Portion) -> None:
    """A node's step is as long as those of its edges leave it."""
    for x in range(portion.first_node, portion.node_end):
        degree = 0.0
        for slot in slots(graph, x):
            degree += steps.edges[graph.arc_in_slot[slot] >> 1]
        steps.nodes[x] = 1 / max(degree, LIGHTEST)


@kernel
def find_favourites(
    model: Saddle, shares: Array, labels: Array, largest: Array, portion: Portion
) -> None:
    for x in range(portion.first_node, portion.node_end):
        labels[x], largest[x] = 0, -1
        for t in range(model.width):
            i = x * model.width + t
            if shares[i] > largest[x] and model.unary[i] < np.float32(FORBIDDEN):
                labels[x], largest[x] = t, shares[i]
