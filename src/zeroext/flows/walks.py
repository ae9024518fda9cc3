"""Taking single units of flow out of the ledger as walks, and putting them back.

A *half* is a walk between one node, the meeting point, and a terminal. Any two halves at the same
meeting point make a T-path. Every change is journalled, so that an augmentation made for one unit
can then be repeated as often as it fits.
"""

from typing import NamedTuple

import numpy as np

from zeroext.flows.graph import Array, Graph, along, indices, is_terminal, records, slots, tail
from zeroext.flows.jit import NONE, inline, step
from zeroext.flows.ledger import Ledger, add_flow, carried, mu, residual, shift
from zeroext.flows.worklist import Worklist, is_empty, new_worklist, put, take

HALVES = 4
_UNLIMITED = 2**62


class Walks(NamedTuple):
    """Room for four halves, and the journal.

    arcs[h] lists the arcs of the half h from its terminal to the meeting point, each directed that
    way. place[x] is the position at which the walk being built leaves x.
    """

    arcs: Array
    halves: Array
    path: Array
    place: Array
    journal: Worklist  # of edges
    state: Array


def new_walks(node_count: int, edge_count: int) -> Walks:
    longest = 2 * (node_count + edge_count)
    return Walks(
        indices(HALVES * longest).reshape(HALVES, -1),
        records(HALVES, terminal=np.int64, length=np.int64),
        indices(node_count + edge_count + 1),
        np.full(node_count, NONE, np.int32),
        new_worklist(edge_count),
        records(1, gain=np.int64, cancelled_cycle=np.bool_),
    )


@inline
def begin(walks: Walks, half: int, terminal: int) -> None:
    walks.halves[half].terminal, walks.halves[half].length = terminal, 0


@inline
def extend(walks: Walks, half: int, arc: int) -> None:
    walks.arcs[half, walks.halves[half].length] = arc
    walks.halves[half].length += 1


@inline
def retract(walks: Walks, half: int) -> int:
    walks.halves[half].length -= 1
    return int(walks.arcs[half, walks.halves[half].length])


@inline
def _record(ledger: Ledger, walks: Walks, arc: int, behind: int, ahead: int, units: int) -> None:
    i = add_flow(ledger, arc, behind, ahead, units)
    ledger.entries[i].change += along(arc, units if behind < ahead else -units)
    put(walks.journal, arc >> 1)


@inline
def borrow(ledger: Ledger, walks: Walks, arc: int, units: int) -> None:
    """Hold units of the edge's residual capacity for a half or, if negative, give them back."""
    ledger.entries[arc >> 1].residual -= units


@inline
def _widest_arc(graph: Graph, ledger: Ledger, x: int, behind: int, ahead: int) -> int:
    """The arc out of x with most of the pair's flow, which lets an augmentation repeat most."""
    best, most = NONE, 0
    for slot in slots(graph, x):
        amount = carried(ledger, graph.arc_in_slot[slot], behind, ahead)
        if amount > most:
            best, most = graph.arc_in_slot[slot], amount
    return best


@step
def draw(
    graph: Graph,
    ledger: Ledger,
    walks: Walks,
    half: int,
    x: int,
    behind: int,
    ahead: int,
    given: int,
) -> bool:
    """Take one unit of the pair's flow from x on to the terminal `ahead`, as the half.

    It starts with the first `given` arcs of walks.path. If it runs into a cycle instead, it cancels
    the cycle, takes nothing and returns False.
    """
    length = 0
    while not is_terminal(graph, x) and walks.place[x] == NONE:
        if length >= given:
            walks.path[length] = _widest_arc(graph, ledger, x, behind, ahead)
        walks.place[x] = length
        x = graph.head[walks.path[length]]
        length += 1
    cycle_start = walks.place[x]
    for i in range(length):
        walks.place[tail(graph, walks.path[i])] = NONE
    if cycle_start != NONE:
        _cancel_cycle(ledger, walks, cycle_start, length, behind, ahead)
        return False
    begin(walks, half, ahead)
    for i in range(length - 1, -1, -1):
        extend(walks, half, walks.path[i] ^ 1)
    return True


@step
def _cancel_cycle(
    ledger: Ledger, walks: Walks, start: int, end: int, behind: int, ahead: int
) -> None:
    amount = _UNLIMITED
    for i in range(start, end):
        amount = min(amount, carried(ledger, walks.path[i], behind, ahead))
    for i in range(start, end):
        add_flow(ledger, walks.path[i], behind, ahead, -amount)
        put(walks.journal, walks.path[i] >> 1)
    walks.state[0].cancelled_cycle = True


@step
def withdraw(ledger: Ledger, walks: Walks, half: int, other_terminal: int) -> bool:
    """Take the half's unit out of the flow that it was drawn from."""
    for i in range(walks.halves[half].length):
        arc = walks.arcs[half, i]
        _record(ledger, walks, arc, walks.halves[half].terminal, other_terminal, -1)
        borrow(ledger, walks, arc, 1)
    return True


@step
def draw_odd_trail(graph: Graph, ledger: Ledger, walks: Walks, x: int, goal: int) -> int:
    """Borrow a trail of odd residuals from x to the goal or a terminal, into walks.path.

    Residual degrees are even at inner nodes, but for x and the goal, so the trail cannot get stuck.
    Returns its length.
    """
    length = 0
    while x != goal and not is_terminal(graph, x):
        best = NONE
        for slot in slots(graph, x):
            y = graph.head_in_slot[slot]
            if residual(ledger, graph.arc_in_slot[slot]) & 1 and (best == NONE or y == goal):
                best = graph.arc_in_slot[slot]
        borrow(ledger, walks, best, 1)
        walks.path[length] = best
        length += 1
        x = graph.head[best]
    return length


@step
def store(graph: Graph, ledger: Ledger, walks: Walks, first: int, second: int) -> None:
    """Put two halves back as flow: split at the terminals they pass, with their loops erased."""
    source, length = walks.halves[first].terminal, 0
    out, back = walks.halves[first].length, walks.halves[second].length
    for i in range(out + back):
        arc = walks.arcs[first, i] if i < out else walks.arcs[second, out + back - 1 - i] ^ 1
        borrow(ledger, walks, arc, -1)
        put(walks.journal, arc >> 1)
        walks.place[tail(graph, arc)], walks.path[length] = length, arc
        length += 1
        x = graph.head[arc]
        if walks.place[x] != NONE:
            length = _shorten(graph, walks, length, walks.place[x])
        elif is_terminal(graph, x):
            for j in range(length):
                _record(ledger, walks, walks.path[j], source, x, 1)
            walks.state[0].gain += mu(source, x)
            source, length = x, _shorten(graph, walks, length, 0)


@inline
def _shorten(graph: Graph, walks: Walks, length: int, shorter: int) -> int:
    for i in range(shorter, length):
        walks.place[tail(graph, walks.path[i])] = NONE
    return shorter


@step
def close_journal(graph: Graph, ledger: Ledger, walks: Walks, changed: Worklist) -> int:
    """Repeat the journalled change while it gains and fits. Returns the gain in all."""
    state, edges = walks.state[0], walks.journal
    repeats = _UNLIMITED if state.gain > 0 and not state.cancelled_cycle else 0
    for _ in range((edges.ends[1] - edges.ends[0]) % len(edges.ring)):
        edge = take(edges)
        repeats = min(repeats, _repeats_that_fit(ledger, edge))
        put(edges, edge)
    while not is_empty(edges):
        edge = i = take(edges)
        altered = state.cancelled_cycle
        while i != NONE:
            if ledger.entries[i].change != 0:
                shift(ledger, edge, i, repeats * ledger.entries[i].change)
                ledger.entries[i].change, altered = 0, True
            i = ledger.entries[i].next
        for x in (graph.head[2 * edge], graph.head[2 * edge + 1]):
            if altered and not is_terminal(graph, x):
                put(changed, x)
    gain = state.gain * (1 + repeats)
    ledger.totals[0].value += gain
    state.gain, state.cancelled_cycle = 0, False
    return int(gain)


@inline
def _repeats_that_fit(ledger: Ledger, edge: int) -> int:
    repeats, growth, i = _UNLIMITED, 0, edge
    while i != NONE:
        entry = ledger.entries[i]
        if entry.change != 0:
            if entry.amount != 0 and (entry.amount > 0) == (entry.change > 0):
                growth += abs(entry.change)
            else:
                growth -= abs(entry.change)
                repeats = min(repeats, abs(entry.amount) // abs(entry.change))
        i = entry.next
    return min(repeats, ledger.entries[edge].residual // growth) if growth > 0 else repeats
