"""Splitting a single flow among the terminal pairs that it joins, path by path.

There can be as many paths as edges, and long ones. So the arcs that carry flow are first copied
side by side, and each adds up its paths for as long as they are of one pair.
"""

from typing import NamedTuple

import numpy as np

from zeroext.flows.graph import Array, Graph, along, indices, is_terminal, records, slots
from zeroext.flows.jit import NONE, inline, kernel, prefetch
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


class Pipes(NamedTuple):
    """The arcs that carry flow, in the order of their tails.

    A pipe has flow `left` to split, and has `gathered` some for the pair `source`, `sink`. A node's
    pipes before its `next` are empty, and `place` is where the current path leaves it.
    """

    pipes: Array
    nodes: Array
    path: Array


def split_flow(graph: Graph, flow: Array) -> EdgeFlows:
    """A flow, signed along the edges and conserved at inner nodes, as flows between terminals."""
    return as_edge_flows(split_apart(graph, flow), len(flow))


def split_apart(graph: Graph, flow: Array) -> Ledger:
    """The flow in a ledger of its own."""
    return split_into(graph, empty_ledger(np.abs(flow), len(graph.start)), flow)


def split_into(graph: Graph, ledger: Ledger, flow: Array) -> Ledger:
    """Add the flow to the ledger. Circulations are dropped."""
    numbers = dict.fromkeys(("arc", "head", "source", "sink"), np.int32)
    pipes = Pipes(
        records(int(np.count_nonzero(flow)), left=np.int64, gathered=np.int64, **numbers),
        records(len(graph.start), next=np.int32, place=np.int32),
        indices(len(graph.start)),
    )
    _lay_pipes(graph, flow, pipes)
    ends = pipes.nodes["next"][1 : graph.terminal_count + 1].copy()
    while not _split(graph, ledger, pipes, ends):
        ledger = enlarged(ledger)
    return ledger


@kernel
def _lay_pipes(graph: Graph, flow: Array, pipes: Pipes) -> None:
    count = 0
    for x in range(len(graph.start) - 1):
        pipes.nodes[x].next, pipes.nodes[x].place = count, NONE
        for slot in slots(graph, x):
            arc = graph.arc_in_slot[slot]
            amount = along(arc, flow[arc >> 1])
            if amount > 0:
                pipe = pipes.pipes[count]
                pipe.left, pipe.arc, pipe.head = amount, arc, graph.head_in_slot[slot]
                count += 1
    pipes.nodes[len(graph.start) - 1].next = count


@kernel
def _split(graph: Graph, ledger: Ledger, pipes: Pipes, ends: Array) -> bool:
    """Empty the pipes of each terminal t, which end at ends[t]. False if the ledger must grow."""
    for source in range(graph.terminal_count):
        while pipes.nodes[source].next < ends[source]:
            if is_short_of_entries(ledger):
                return False
            length = _follow(graph, pipes, source)
            sink = pipes.pipes[pipes.path[length - 1]].head
            amount = _take(pipes, source, 0, length)
            if sink != source:
                ledger.totals[0].value += amount * mu(source, sink)
                _gather(ledger, pipes, length, source, sink, amount)
    for i in range(len(pipes.pipes)):
        if is_short_of_entries(ledger):
            return False
        prefetch(ledger.entries, pipes.pipes[min(i + 8, len(pipes.pipes) - 1)].arc >> 1)
        _enter(ledger, pipes, i)
    return True


@inline
def _follow(graph: Graph, pipes: Pipes, x: int) -> int:
    """Follow the flow from a terminal to the next, cancelling cycles. Returns the path's length."""
    length = 0
    while length == 0 or not is_terminal(graph, x):
        node = pipes.nodes[x]
        if node.place != NONE:
            start = node.place
            _take(pipes, x, start, length)
            length = start
        node.place, pipes.path[length] = length, node.next
        x = pipes.pipes[node.next].head
        length += 1
    return length


@inline
def _take(pipes: Pipes, x: int, start: int, end: int) -> int:
    """Remove as much flow as the path carries from x at `start` on, and return how much."""
    amount = pipes.pipes[pipes.path[start]].left
    for i in range(start + 1, end):
        amount = min(amount, pipes.pipes[pipes.path[i]].left)
    for i in range(start, end):
        pipe, node = pipes.pipes[pipes.path[i]], pipes.nodes[x]
        pipe.left -= amount
        node.next += pipe.left == 0
        node.place, x = NONE, pipe.head
    return int(amount)


@inline
def _gather(ledger: Ledger, pipes: Pipes, length: int, source: int, sink: int, amount: int) -> None:
    for i in range(length):
        pipe = pipes.pipes[pipes.path[i]]
        if pipe.source != source or pipe.sink != sink:
            _enter(ledger, pipes, pipes.path[i])
            pipe.source, pipe.sink = source, sink
        pipe.gathered += amount


@inline
def _enter(ledger: Ledger, pipes: Pipes, i: int) -> None:
    pipe = pipes.pipes[i]
    if pipe.gathered != 0:
        add_flow(ledger, pipe.arc, pipe.source, pipe.sink, pipe.gathered)
        pipe.gathered = 0
