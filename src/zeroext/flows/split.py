"""Splitting a single flow among the terminal pairs that it joins."""

import numpy as np

from zeroext.flows.graph import Array, Graph, along, indices, is_terminal, tail
from zeroext.flows.jit import NONE, inline, kernel
from zeroext.flows.ledger import (
    Ledger,
    add_flow,
    as_edge_flows,
    empty_ledger,
    enlarged,
    is_short_of_entries,
    mu,
)
from zeroext.problem import EdgeFlows


def split_flow(graph: Graph, flow: Array) -> EdgeFlows:
    """A flow, signed along the edges and conserved at inner nodes, as flows between terminals."""
    ledger = empty_ledger(np.abs(flow), len(graph.start))
    return as_edge_flows(split_into(graph, ledger, flow.copy()), len(flow))


def split_into(graph: Graph, ledger: Ledger, flow: Array) -> Ledger:
    """Move the flow into the ledger. Circulations are dropped."""
    count = len(graph.start) - 1
    scan, path, place = graph.start.copy(), indices(count + 1), np.full(count, NONE, np.int32)
    while not _split_by_pair(graph, ledger, flow, scan, path, place):
        ledger = enlarged(ledger)
    return ledger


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
