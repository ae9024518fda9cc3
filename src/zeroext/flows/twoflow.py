"""Two-flow steps, which move the bulk of the multiflow.

Take two 1-Lipschitz functions a and b on the terminals. The pair uv is *served* by a if
|a(u) − a(v)| = μ(uv). A step freezes the pairs that neither function serves, and re-solves all the
others exactly in the capacity that is left, by Hu's two-commodity method:

1. f_a and f_b are the sums of the served flows, directed from high to low.
2. g = f_a + f_b is maximised for the potential a + b, and h = f_a − f_b for a − b.
3. Both are given the parity of the capacity.
4. (g + h) / 2 and (g − h) / 2 are then integer flows that fit together. They are split by pair.

The value never falls, but these steps alone usually stall just short of the optimum.
"""

from concurrent.futures import Executor

import numpy as np

from zeroext.flows.graph import Array, Graph, along, indices, is_terminal, slots, tail
from zeroext.flows.jit import NONE, inline, kernel, step
from zeroext.flows.ledger import Ledger, add_flow, enlarged, is_short_of_entries, mu, shift
from zeroext.flows.maxflow import maximise, push


def two_flow_step(graph: Graph, ledger: Ledger, a: Array, b: Array) -> Ledger:
    """Re-solve the pairs that the potentials a and b serve."""
    g, h = np.empty((2, len(graph.head)), np.int64)
    _withdraw_served(graph, ledger, a, b, g, h)
    _maximise_potential(graph, g, a + b)
    _maximise_potential(graph, h, a - b)
    for sign in (1, -1):
        # room[2e + 1] − room[2e] is twice the flow on the edge e.
        flow = (g[1::2] - g[::2] + sign * (h[1::2] - h[::2])) >> 2
        count = len(graph.start) - 1
        scan, path, place = graph.start.copy(), indices(count + 1), np.full(count, NONE, np.int32)
        while not _split_by_pair(graph, ledger, flow, scan, path, place):
            ledger = enlarged(ledger)
    return ledger


def _maximise_potential(graph: Graph, room: Array, potential: Array) -> None:
    # The minimum cuts of the thresholds are nested, so each flow leaves the earlier cuts full.
    for threshold in np.unique(potential)[1:]:
        maximise(graph, room, potential >= threshold)
    _even_out(graph, room, graph.start.copy())


@kernel
def _withdraw_served(graph: Graph, ledger: Ledger, a: Array, b: Array, g: Array, h: Array) -> None:
    """Take the served flows out of the ledger, and write the room that g and h leave."""
    for edge in range(len(graph.head) // 2):
        flow_a = flow_b = 0
        i = edge
        while i != NONE:
            entry = ledger.entries[i]
            distance = mu(entry.low, entry.high)
            drop_a, drop_b = a[entry.low] - a[entry.high], b[entry.low] - b[entry.high]
            if entry.amount != 0 and distance in (abs(drop_a), abs(drop_b)):
                if abs(drop_a) == distance:
                    flow_a += entry.amount if drop_a > 0 else -entry.amount
                else:
                    flow_b += entry.amount if drop_b > 0 else -entry.amount
                if entry.low in (graph.head[2 * edge], graph.head[2 * edge + 1]):
                    ledger.totals[0].value -= distance * abs(entry.amount)
                shift(ledger, edge, i, -entry.amount)
            i = entry.next
        free = ledger.entries[edge].residual
        g[2 * edge], g[2 * edge + 1] = free - flow_a - flow_b, free + flow_a + flow_b
        h[2 * edge], h[2 * edge + 1] = free - flow_a + flow_b, free + flow_a - flow_b


@kernel
def _even_out(graph: Graph, room: Array, scan: Array) -> None:
    """Push one unit along trails of the edges with odd room, until there are none.

    Every inner node has an even number of them. The trails from terminals go first, so all the
    others close. None changes the value, for an odd edge has room both ways and the flow is maximum.
    """
    for first in range(len(graph.start) - 1):
        while scan[first] < graph.start[first + 1]:
            x = first
            while scan[x] < graph.start[x + 1]:
                arc = graph.arc_in_slot[scan[x]]
                scan[x] += 1
                if room[arc] & 1:
                    push(room, arc, 1)
                    x = graph.head[arc]


@kernel
def _split_by_pair(
    graph: Graph, ledger: Ledger, flow: Array, scan: Array, path: Array, place: Array
) -> bool:
    """Move the flow into the ledger path by path. False if that must be enlarged to go on.

    place[x] is the position on the path of the arc that leaves x.
    """
    for source in range(graph.terminal_count):
        while _next_arc(graph, flow, scan, source) != NONE:
            if is_short_of_entries(ledger):
                return False
            length = _follow(graph, flow, scan, path, place, source)
            sink, amount = graph.head[path[length - 1]], _take(graph, flow, path, place, 0, length)
            if sink != source:
                ledger.totals[0].value += amount * mu(source, sink)
                for i in range(length):
                    add_flow(ledger, path[i], source, sink, amount)
    return True


@inline
def _next_arc(graph: Graph, flow: Array, scan: Array, x: int) -> int:
    while scan[x] < graph.start[x + 1]:
        arc = graph.arc_in_slot[scan[x]]
        if along(arc, flow[arc >> 1]) > 0:
            return int(arc)
        scan[x] += 1
    return NONE


@inline
def _follow(graph: Graph, flow: Array, scan: Array, path: Array, place: Array, x: int) -> int:
    """Follow the flow from a terminal to the next, cancelling cycles. Returns the path's length."""
    length = 0
    while length == 0 or not is_terminal(graph, x):
        if place[x] != NONE:
            start = place[x]
            _take(graph, flow, path, place, start, length)
            length = start
        place[x], path[length] = length, _next_arc(graph, flow, scan, x)
        x = graph.head[path[length]]
        length += 1
    return length


@inline
def _take(graph: Graph, flow: Array, path: Array, place: Array, start: int, end: int) -> int:
    """Remove as much flow as this stretch of the path carries, and return how much."""
    amount = abs(flow[path[start] >> 1])
    for i in range(start, end):
        amount = min(amount, abs(flow[path[i] >> 1]))
    for i in range(start, end):
        flow[path[i] >> 1] -= along(path[i], amount)
        place[tail(graph, path[i])] = NONE
    return int(amount)
