"""The passes. A node adds up its costs and messages, and sends a share of that on each way."""

from typing import NamedTuple

import numpy as np

from zeroext.energy.steering.floatpairs import End, Spare, is_quick
from zeroext.energy.steering.rough import FloatCosts
from zeroext.energy.steering.rows import edge_row, is_short, node_row, width_at
from zeroext.kernels.graph import Array
from zeroext.kernels.jit import inline, kernel
from zeroext.kernels.lanes import LANES, Lanes, least, load, minimum, splat, store
from zeroext.kernels.span import AHEAD, prefetch
from zeroext.relaxations.messages.carriers import Carrier, carry

FORWARD, BACKWARD = 0, 1
NO_MOMENTUM = -1.0  # unlike 0, it does not even note where the messages are

Slots = tuple[int, int]  # the first, and how many


class Mail(NamedTuple):
    """The messages, with a row for each edge. A message has the lanes of the node that gets it."""

    costs: FloatCosts
    carrier: Carrier
    forward: Array  # from the last forward pass
    backward: Array  # from the last backward pass
    earlier: Array  # from the backward pass before that


class Pass(NamedTuple):
    """It sends `new` messages, given the `old` ones of the opposite pass.

    Each node sends this `share` of its belief on, and keeps the rest. With `momentum`, the old
    messages are first pushed on by that much of the way that they have come since the last time.
    An edge's old message is not needed once it has its new one, so the two arrays may be one.
    """

    way: int
    share: float
    momentum: float
    old: Array
    new: Array


@kernel
def send_all(mail: Mail, nodes: Array, spare: Spare, this: Pass) -> None:
    """Take the nodes in order, or in reverse."""
    graph, last = mail.costs.graph, len(nodes) - 1
    for i in range(len(nodes)):
        x = nodes[last - i if this.way == BACKWARD else i]
        start, middle, end = graph.start[x], graph.middle[x], graph.start[x + 1]
        behind, ahead = (middle, start) if this.way == BACKWARD else (start, middle)
        behind_count = end - middle if this.way == BACKWARD else middle - start
        ahead_count, width = end - start - behind_count, width_at(mail.costs.rows, x)
        # Constants spare the loops, which in an image with few labels cost more than their work.
        is_usual = behind_count == ahead_count == 2 and is_quick(mail.costs.pairs)
        if is_usual and width == LANES:
            _visit(mail, this, x, (behind, 2), (ahead, 2), LANES, spare)
        elif is_usual and width == 2 * LANES and not is_short(mail.costs.rows):
            _visit(mail, this, x, (behind, 2), (ahead, 2), 2 * LANES, spare)
        else:
            _visit(mail, this, x, (behind, behind_count), (ahead, ahead_count), width, spare)


@inline
def _visit(
    mail: Mail, this: Pass, x: int, behind: Slots, ahead: Slots, width: int, spare: Spare
) -> None:
    costs, rows, edge = mail.costs, mail.costs.rows, mail.costs.graph.edge
    is_descending = this.way != costs.graph.stage[x] & 1
    start, soon = node_row(rows, x, width), width * (-AHEAD if is_descending else AHEAD)
    # The node lies on so many chains, each of which gets an equal share of its belief.
    share = splat(this.share / max(behind[1], ahead[1], 1))
    for at in range(0, width, LANES):
        belief = load(costs.unary, start + at)
        prefetch(costs.unary, start + at + soon)
        for i in range(ahead[1]):
            belief += _pushed_on(
                mail, this, edge_row(rows, edge[ahead[0] + i], width) + at, 2 * soon
            )
        for i in range(behind[1]):
            belief += load(this.new, edge_row(rows, edge[behind[0] + i], width) + at)
        store(spare.belief, at, belief * share)
    for i in range(ahead[1]):
        _send(mail, this, x, ahead[0] + i, width, spare)


@inline
def _pushed_on(mail: Mail, this: Pass, at: int, soon: int) -> Lanes:
    message = load(this.old, at)
    prefetch(this.old, at + soon)
    if this.momentum >= 0:
        prefetch(mail.earlier, at + soon)
        change = message - load(mail.earlier, at)
        store(mail.earlier, at, message)
        message += splat(this.momentum) * change
        store(this.old, at, message)
    return message


@inline
def _send(mail: Mail, this: Pass, x: int, slot: int, width: int, spare: Spare) -> None:
    """Send the envelope of the belief less what came by the edge, lowered until its least is 0."""
    costs, edge, lowest = mail.costs, mail.costs.graph.edge[slot], splat(np.inf)
    start = edge_row(costs.rows, edge, width)
    for at in range(0, width, LANES):
        lowest = minimum(load(spare.belief, at) - load(this.old, start + at), lowest)
    lowest = least(lowest)
    for at in range(0, width, LANES):
        store(spare.source, at, load(spare.belief, at) - load(this.old, start + at) - lowest)
    end, y = End(edge, x, costs.weight[edge]), costs.graph.neighbour[slot]
    carry(mail.carrier, costs, end, y, this.new, start, width, spare)
