"""Between messages and potentials.

Either of an edge's messages proves a bound: one end gains it, and the other loses the least that
lets the edge cover that. Under a metric it loses the message itself. Each end takes the mean of the
two, since one alone would leave the nodes no margins by which to confine a search.
"""

from typing import NamedTuple

import numpy as np

from zeroext.energy.screen import FlatCones, unpack
from zeroext.energy.steering.adjacency import is_before
from zeroext.energy.steering.floatpairs import End, Spare, cost_of, is_metric
from zeroext.energy.steering.rough import FloatCosts
from zeroext.energy.steering.rows import (
    edge_row,
    is_short,
    label_in,
    lane_of,
    node_row,
    used_at,
    width_at,
)
from zeroext.kernels.graph import Array
from zeroext.kernels.jit import inline, kernel
from zeroext.kernels.lanes import (
    LANES,
    Lanes,
    first,
    least,
    load,
    minimum,
    splat,
    store,
    where_below,
)
from zeroext.relaxations.messages.carriers import carry
from zeroext.relaxations.messages.passing import Mail


class Readings(NamedTuple):
    """What the potentials make of the labels."""

    labels: Array
    weight: Array  # by edge: the most that it costs in truth, and not as the messages have it
    least: Array  # by node: its least total
    slack: Array  # by node: its own, and that of its edges to the nodes before it
    given: Array  # by edge: what its earlier end gains at its label


@kernel
def measure(mail: Mail, nodes: Array, spare: Spare, found: Readings) -> None:
    costs, graph, rows, labels = mail.costs, mail.costs.graph, mail.costs.rows, found.labels
    for i in range(len(nodes)):
        x = nodes[i]
        width, own, slack = width_at(rows, x), lane_of(rows, x, labels[x]), 0.0
        for at in range(0, width, LANES):
            store(spare.belief, at, load(costs.unary, node_row(rows, x, width) + at))
        for slot in range(graph.start[x], graph.start[x + 1]):
            edge, y, is_later = graph.edge[slot], graph.neighbour[slot], slot < graph.middle[x]
            _find_gains(mail, edge, x, y, is_later, spare)
            for at in range(0, width, LANES):
                store(spare.belief, at, load(spare.belief, at) + load(spare.target, at))
            if is_later:
                paid = cost_of(costs.pairs, End(edge, x, found.weight[edge]), labels[x], labels[y])
                slack += paid - (np.float64(found.given[edge]) + spare.target[own])
            else:
                found.given[edge] = spare.target[own]
        lowest = splat(np.inf)
        for at in range(0, width, LANES):
            lowest = minimum(load(spare.belief, at), lowest)
        found.least[x] = first(least(lowest))
        found.slack[x] = slack + (spare.belief[own] - found.least[x])


@kernel
def to_potentials(
    mail: Mail, tails: Array, heads: Array, spare: Spare, edges: tuple[int, int]
) -> None:
    """Replace each of these edges' forward message by what its tail loses."""
    costs, rows = mail.costs, mail.costs.rows
    for e in range(edges[0], edges[1]):
        x, y = tails[e], heads[e]
        width, is_later = width_at(rows, x), is_before(costs.graph.stage, y, x)
        _find_gains(mail, e, x, y, is_later, spare)
        # A label that the tail may not have gets a cone so high that it lowers no other.
        highest = _as_source(costs, x, spare.target, 0, -1.0, spare) + splat(costs.weight[e])
        for at in range(0, width, LANES):
            losses = splat(0.0) - load(spare.target, at)
            losses = where_below(load(spare.source, at), splat(np.inf), losses, highest)
            store(mail.forward, edge_row(rows, e, width) + at, losses)


@kernel
def from_potentials(
    mail: Mail, tails: Array, heads: Array, spare: Spare, edges: tuple[int, int]
) -> None:
    """Given what each tail loses in place of the forward message, make the backward one."""
    costs, rows = mail.costs, mail.costs.rows
    for e in range(edges[0], edges[1]):
        x, y = tails[e], heads[e]
        width = width_at(rows, x)
        start = edge_row(rows, e, width)
        if is_before(costs.graph.stage, x, y):
            for at in range(start, start + width, LANES):
                store(mail.backward, at, splat(0.0) - load(mail.forward, at))
        else:
            _as_source(costs, x, mail.forward, start, 1.0, spare)
            carry(
                mail.carrier,
                costs,
                End(e, x, costs.weight[e]),
                y,
                mail.backward,
                start,
                width,
                spare,
            )


@kernel
def take_heights(
    mail: Mail, tails: Array, heads: Array, spare: Spare, edges: tuple[int, int], heights: FlatCones
) -> None:
    """Put the heights of cones in place of the forward messages, as what the tails lose."""
    rows, row = mail.costs.rows, spare.exact
    for e in range(edges[0], edges[1]):
        x, start = tails[e], edge_row(rows, e, rows.width)
        lowest, highest = unpack(heights, e, rows.size, row)
        row[rows.width] = highest  # for the rest of a shortlist
        for lane in range(used_at(rows, x)):
            height = row[label_in(rows, x, lane)] - lowest
            mail.forward[start + lane] = min(height, mail.costs.weight[e])


@inline
def _find_gains(mail: Mail, edge: int, x: int, y: int, is_later: bool, spare: Spare) -> None:
    """Write in the spare target what x gains by its edge to y."""
    costs, rows, width = mail.costs, mail.costs.rows, width_at(mail.costs.rows, x)
    to_x, to_y = (mail.forward, mail.backward) if is_later else (mail.backward, mail.forward)
    start = edge_row(rows, edge, width)
    if is_metric(costs.pairs) and not is_short(rows):
        for at in range(0, width, LANES):
            store(spare.target, at, (load(to_x, start + at) - load(to_y, start + at)) * splat(0.5))
        return
    lowest = _as_source(costs, y, to_y, start, -1.0, spare)
    carry(mail.carrier, costs, End(edge, y, costs.weight[edge]), x, spare.target, 0, width, spare)
    for at in range(0, width, LANES):
        gains = load(to_x, start + at) + (load(spare.target, at) + lowest)
        store(spare.target, at, gains * splat(0.5))


@inline
def _as_source(
    costs: FloatCosts, x: int, values: Array, start: int, sign: float, spare: Spare
) -> Lanes:
    """Make a source of the row times the sign, at the labels that x may have. Returns its least."""
    width, lowest, infinity = width_at(costs.rows, x), splat(np.inf), splat(np.inf)
    for at in range(0, width, LANES):
        unary = load(costs.unary, node_row(costs.rows, x, width) + at)
        row = where_below(unary, infinity, splat(sign) * load(values, start + at), infinity)
        store(spare.source, at, row)
        lowest = minimum(row, lowest)
    lowest = least(lowest)
    for at in range(0, width, LANES):
        store(spare.source, at, load(spare.source, at) - lowest)
    return lowest
