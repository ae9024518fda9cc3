"""Taking single units of flow out of the flow table as walks, and putting them back.

A *half* is a walk between one node, the meeting point, and a terminal. Any two halves at the same
meeting point make a T-path. Every change is journalled, so that an augmentation made for one unit
can then be repeated as often as it fits.
"""

from typing import NamedTuple

import numpy as np

from zeroext.k2r.flows.arcflows import mu
from zeroext.k2r.tokens.flowtable import FlowTable, add_flow, carried, residual, shift, tidy
from zeroext.kernels.graph import Array, Graph, along, indices, is_terminal, records, slots, tail
from zeroext.kernels.jit import NONE, inline, step
from zeroext.kernels.worklist import Worklist, after, front, new_worklist, put, take

_UNLIMITED = 2**62
# A search's *room* is the size of its lists of arcs, steps and spare entries. A step of a replay
# starts with less than two walks in hand and adds two at most, and all may be stored twice over.
WALKS_IN_ROOM = 8


class OutOfRoomError(Exception):
    """A walk or a route is longer than the search has room for. Its multiflow is lost."""


class Walks(NamedTuple):
    """Room for six halves, and the journal.

    A half's arcs run from its terminal to the meeting point, and lie in `arcs` from its `start` to
    its `end`. `path` is the walk being built, which leaves the node x at the position place[x].
    """

    arcs: Array
    halves: Array
    path: Array
    place: Array
    journal: Worklist  # of edges
    state: Array


def new_walks(node_count: int, edge_count: int, room: int) -> Walks:
    halves = records(6, terminal=np.int64, start=np.int64, end=np.int64)
    halves["start"] = halves["end"] = room * np.arange(6)
    place = np.full(node_count, NONE, np.int32)
    state = records(1, gain=np.int64, cancelled_cycle=np.bool_)
    journal = new_worklist(edge_count)
    return Walks(indices(6 * room), halves, indices(room), place, journal, state)


@inline
def longest_walk(walks: Walks) -> int:
    return len(walks.path) // WALKS_IN_ROOM


@inline
def terminal_of(walks: Walks, half: int) -> int:
    return int(walks.halves[half].terminal)


@inline
def length_of(walks: Walks, half: int) -> int:
    return int(walks.halves[half].end - walks.halves[half].start)


@inline
def arc_of(walks: Walks, half: int, i: int) -> int:
    return int(walks.arcs[walks.halves[half].start + i])


@inline
def begin(walks: Walks, half: int, terminal: int) -> None:
    walks.halves[half].terminal, walks.halves[half].end = terminal, walks.halves[half].start


@inline
def extend(walks: Walks, half: int, arc: int) -> None:
    walks.arcs[walks.halves[half].end] = arc
    walks.halves[half].end += 1


@inline
def retract(walks: Walks, half: int) -> int:
    walks.halves[half].end -= 1
    return int(walks.arcs[walks.halves[half].end])


@inline
def exchange(walks: Walks, first: int, second: int) -> None:
    a, b = walks.halves[first], walks.halves[second]
    a.terminal, a.start, a.end, b.terminal, b.start, b.end = (
        b.terminal, b.start, b.end, a.terminal, a.start, a.end,
    )  # fmt: skip


@inline
def borrow(table: FlowTable, arc: int, units: int) -> None:
    """Hold units of the edge's residual capacity for a half or, if negative, give them back."""
    table.entries[arc >> 1].residual -= units


@inline
def _record(table: FlowTable, walks: Walks, arc: int, behind: int, ahead: int, units: int) -> None:
    i = add_flow(table, arc, behind, ahead, units)
    table.entries[i].change += along(arc, units if behind < ahead else -units)
    put(walks.journal, arc >> 1)


@inline
def _path_as_half(walks: Walks, half: int, length: int, terminal: int) -> None:
    begin(walks, half, terminal)
    for i in range(length - 1, -1, -1):
        extend(walks, half, walks.path[i] ^ 1)


@inline
def _forget_places(graph: Graph, walks: Walks, start: int, end: int) -> None:
    for i in range(start, end):
        walks.place[tail(graph, walks.path[i])] = NONE


@inline
def _widest_arc(graph: Graph, table: FlowTable, x: int, behind: int, ahead: int) -> int:
    """The arc out of x with most of the pair's flow, which lets an augmentation repeat most."""
    best, most = NONE, 0
    for slot in slots(graph, x):
        amount = carried(table, graph.arc_in_slot[slot], behind, ahead)
        if amount > most:
            best, most = graph.arc_in_slot[slot], amount
    return best


@step
def draw(
    graph: Graph,
    table: FlowTable,
    walks: Walks,
    half: int,
    x: int,
    behind: int,
    ahead: int,
    given: int,
) -> bool:
    """Follow the pair's flow from x on to the terminal `ahead`, as the half.

    It starts with the first `given` arcs of walks.path. If it runs into a cycle instead, it cancels
    the cycle and returns False.
    """
    length = 0
    while not is_terminal(graph, x) and walks.place[x] == NONE:
        if length == longest_walk(walks):
            raise OutOfRoomError
        if length >= given:
            walks.path[length] = _widest_arc(graph, table, x, behind, ahead)
        walks.place[x] = length
        x = graph.head[walks.path[length]]
        length += 1
    cycle_start = walks.place[x]
    _forget_places(graph, walks, 0, length)
    if cycle_start != NONE:
        _cancel_cycle(table, walks, cycle_start, length, behind, ahead)
        return False
    _path_as_half(walks, half, length, ahead)
    return True


@inline
def _cancel_cycle(
    table: FlowTable, walks: Walks, start: int, end: int, behind: int, ahead: int
) -> None:
    amount = _UNLIMITED
    for i in range(start, end):
        amount = min(amount, carried(table, walks.path[i], behind, ahead))
    for i in range(start, end):
        add_flow(table, walks.path[i], behind, ahead, -amount)
        put(walks.journal, walks.path[i] >> 1)
    walks.state[0].cancelled_cycle = True


@step
def withdraw(table: FlowTable, walks: Walks, half: int, other_terminal: int) -> None:
    """Take the half's unit out of the flow that it was drawn from."""
    for i in range(length_of(walks, half)):
        _record(table, walks, arc_of(walks, half, i), terminal_of(walks, half), other_terminal, -1)
        borrow(table, arc_of(walks, half, i), 1)


@step
def draw_odd_trail(
    graph: Graph, table: FlowTable, walks: Walks, half: int, x: int, goal: int
) -> None:
    """Borrow a trail of odd residuals from x to the goal or a terminal, as the half.

    Residual degrees are even at inner nodes, but for x and the goal, so the trail cannot get stuck.
    """
    length = 0
    while x != goal and not is_terminal(graph, x):
        if length == longest_walk(walks):
            raise OutOfRoomError
        best = NONE
        for slot in slots(graph, x):
            arc = graph.arc_in_slot[slot]
            if residual(table, arc) & 1 and (best == NONE or graph.head_in_slot[slot] == goal):
                best = arc
        borrow(table, best, 1)
        walks.path[length] = best
        x, length = graph.head[best], length + 1
    _path_as_half(walks, half, length, x)


@step
def store(graph: Graph, table: FlowTable, walks: Walks, first: int, second: int) -> None:
    """Put two halves back as flow: split at the terminals they pass, with their loops erased.

    The second may be empty and stand for a unit that was left in its flow.
    """
    source, length = terminal_of(walks, first), 0
    out, back = length_of(walks, first), length_of(walks, second)
    for i in range(out + back):
        arc = arc_of(walks, first, i) if i < out else arc_of(walks, second, out + back - 1 - i) ^ 1
        borrow(table, arc, -1)
        walks.place[tail(graph, arc)], walks.path[length] = length, arc
        x, end = graph.head[arc], length + 1
        if walks.place[x] != NONE:
            length = walks.place[x]
        elif is_terminal(graph, x):
            _record_path(table, walks, end, source, x)
            source, length = x, 0
        else:
            length = end
        _forget_places(graph, walks, length, end)
    if length > 0:
        _record_path(table, walks, length, source, terminal_of(walks, second))
        _forget_places(graph, walks, 0, length)


@step
def _record_path(table: FlowTable, walks: Walks, length: int, source: int, sink: int) -> None:
    for i in range(length):
        _record(table, walks, walks.path[i], source, sink, 1)
    walks.state[0].gain += mu(source, sink)


@inline
def passes_a_terminal(graph: Graph, walks: Walks, half: int) -> bool:
    for i in range(length_of(walks, half)):
        if is_terminal(graph, graph.head[arc_of(walks, half, i)]):
            return True
    return False


@step
def close_journal(table: FlowTable, walks: Walks, changed: Worklist) -> int:
    """Repeat the journalled change while it gains and fits. Returns the gain in all."""
    state, edges = walks.state[0], walks.journal
    repeats = _UNLIMITED if state.gain > 0 and not state.cancelled_cycle else 0
    edge = front(edges)
    while edge != NONE:
        repeats = min(repeats, _repeats_that_fit(table, edge))
        edge = after(edges, edge)
    while front(edges) != NONE:
        edge = take(edges)
        if _repeat(table, edge, repeats) or state.cancelled_cycle:
            put(changed, edge)
    gain = state.gain * (1 + repeats)
    table.totals[0].value += gain
    state.gain, state.cancelled_cycle = 0, False
    return int(gain)


@inline
def _repeats_that_fit(table: FlowTable, edge: int) -> int:
    repeats, growth, i = _UNLIMITED, 0, edge
    while i != NONE:
        entry = table.entries[i]
        if entry.change != 0:
            if entry.amount != 0 and (entry.amount > 0) == (entry.change > 0):
                growth += abs(entry.change)
            else:
                growth -= abs(entry.change)
                repeats = min(repeats, abs(entry.amount) // abs(entry.change))
        i = entry.next
    return min(repeats, table.entries[edge].residual // growth) if growth > 0 else repeats


@inline
def _repeat(table: FlowTable, edge: int, repeats: int) -> bool:
    """Apply the edge's journalled change again, and clear it.

    True if the tokens can notice: a flow or the residual has appeared, run out or turned round.
    """
    shows, freed, i = False, 0, edge
    while i != NONE:
        entry = table.entries[i]
        before = entry.amount - entry.change
        shift(table, edge, i, repeats * entry.change)
        shows |= ((before > 0) != (entry.amount > 0)) | ((before < 0) != (entry.amount < 0))
        entry.change, freed, i = 0, freed + abs(before) - abs(entry.amount), entry.next
    tidy(table, edge)
    free = table.entries[edge].residual
    return bool(shows | ((free == 0) != (free == freed)))
