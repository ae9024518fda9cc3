"""What the messages say of the labels: a labelling, and which labels are still open."""

from typing import NamedTuple

import numpy as np

from zeroext.energy.steering.floatpairs import End, Spare, costs_at, costs_from
from zeroext.energy.steering.rough import FloatCosts
from zeroext.energy.steering.rows import (
    REST,
    edge_row,
    is_short,
    label_in,
    labels_at,
    lane_of,
    node_row,
    width_at,
)
from zeroext.kernels.graph import Array
from zeroext.kernels.jit import inline, kernel
from zeroext.kernels.lanes import (
    LANES,
    Lanes,
    bits_below,
    first,
    least,
    load,
    lowest_bit,
    minimum,
    splat,
    store,
)
from zeroext.relaxations.messages.passing import Mail

_ALL_LANES = (1 << LANES) - 1


class Openings(NamedTuple):
    """The labels in which each node believes to within the `margin`."""

    margin: float
    labels: Array
    bits: Array  # the bit t % LANES of bits[x, t // LANES] stands for the label t
    has_others: Array  # by node: whether any is open besides its label


@kernel
def decode(mail: Mail, nodes: Array, spare: Spare, labels: Array) -> None:
    """Give each node in turn its best label, given the labels before it and the messages after."""
    costs, graph = mail.costs, mail.costs.graph
    for i in range(len(nodes)):
        x = nodes[i]
        _believe(mail, x, graph.middle[x], spare.belief)
        for slot in range(graph.start[x], graph.middle[x]):
            add_edge_costs(costs, x, slot, labels[graph.neighbour[slot]], spare.belief)
        labels[x] = best_label(costs, x, spare.belief)


@kernel
def mark_open_labels(mail: Mail, nodes: Array, spare: Spare, found: Openings) -> None:
    rows, row, words = mail.costs.rows, spare.belief, mail.costs.rows.width // LANES
    for i in range(len(nodes)):
        x = nodes[i]
        limit = _believe(mail, x, mail.costs.graph.start[x], row) + splat(found.margin)
        for at in range(0, width_at(rows, x), LANES):
            bits = bits_below(load(row, at), limit) & ~int(is_short(rows) and at == REST)
            while bits:
                label = label_in(rows, x, at + lowest_bit(bits))
                found.bits[x * words + label // LANES] |= 1 << label % LANES
                found.has_others[x] |= label != found.labels[x]
                bits &= bits - 1


@kernel
def rate_the_rest(mail: Mail, nodes: Array, spare: Spare, labels: Array, margins: Array) -> None:
    """How much worse than its best each node believes the labels that are not on its shortlist.

    It is nothing if the node has one of them.
    """
    for i in range(len(nodes)):
        x = nodes[i]
        lowest = first(_believe(mail, x, mail.costs.graph.start[x], spare.belief))
        is_listed = lane_of(mail.costs.rows, x, labels[x]) != REST
        margins[x] = spare.belief[REST] - lowest if is_listed else 0.0


@inline
def _believe(mail: Mail, x: int, first_slot: int, row: Array) -> Lanes:
    """Add up the node's costs and the messages in its slots from this one on. Returns the least."""
    graph, rows, width = mail.costs.graph, mail.costs.rows, width_at(mail.costs.rows, x)
    lowest = splat(np.inf)
    for at in range(0, width, LANES):
        belief = load(mail.costs.unary, node_row(rows, x, width) + at)
        for slot in range(first_slot, graph.start[x + 1]):
            messages = mail.forward if slot < graph.middle[x] else mail.backward
            belief += load(messages, edge_row(rows, graph.edge[slot], width) + at)
        store(row, at, belief)
        lowest = minimum(belief, lowest)
    return least(lowest)


@inline
def add_edge_costs(costs: FloatCosts, x: int, slot: int, theirs: int, row: Array) -> None:
    """Add what the edge in this slot of x costs for each label, given that at its other end."""
    edge, rows = costs.graph.edge[slot], costs.rows
    end = End(edge, costs.graph.neighbour[slot], costs.weight[edge])
    for at in range(0, width_at(rows, x), LANES):
        if is_short(rows):
            paid = costs_at(costs.pairs, end, theirs, labels_at(rows, x, at))
        else:
            paid = costs_from(costs.pairs, end, theirs, at)
        store(row, at, load(row, at) + paid)


@inline
def best_label(costs: FloatCosts, x: int, row: Array) -> int:
    """The first whose lane is least, among those that are listed."""
    width, lowest = width_at(costs.rows, x), splat(np.inf)
    if is_short(costs.rows):
        row[REST] = np.inf
    for at in range(0, width, LANES):
        lowest = minimum(load(row, at), lowest)
    lowest, at = least(lowest), 0
    while at + LANES < width and bits_below(lowest, load(row, at)) == _ALL_LANES:
        at += LANES
    return label_in(costs.rows, x, at + lowest_bit(~bits_below(lowest, load(row, at))))
