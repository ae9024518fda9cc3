"""A route: the steps by which a token came from its root, and then its breakthrough."""

from typing import NamedTuple

import numpy as np

from zeroext.k2r.tokens.flowtable import FlowTable, ends_of, residual
from zeroext.k2r.tokens.forest import PLACES, RESIDUAL, Forest, node_of, step_to, tokens_at
from zeroext.k2r.tokens.rules import NO_KIND, common, gains_from_path, gains_from_terminal
from zeroext.k2r.tokens.walks import OutOfRoomError
from zeroext.kernels.graph import Array, Graph, is_terminal, records, slots
from zeroext.kernels.jit import NONE, inline, step


class Route(NamedTuple):
    """steps[0] is the breakthrough, steps[1] leads to its token, and so on back to a root.

    If the breakthrough is a clash, its arc is NONE, and the steps to the rival token follow.

    A step leads to its `token` over its `arc`, and uses the flow from `behind` to `ahead` there or,
    where they are NONE, the residual capacity. position[token] is the token's step, if it has one.
    """

    steps: Array
    position: Array


def new_route(node_count: int, room: int) -> Route:
    fields = dict.fromkeys(("token", "arc", "behind", "ahead"), np.int32)
    return Route(records(room, **fields), np.zeros(PLACES * node_count, np.int32))


@inline
def trace_route(
    graph: Graph, table: FlowTable, forest: Forest, route: Route, token: int
) -> tuple[int, int]:
    """Write the token's route. Returns where its own steps end and where its rival's do.

    Both are 0 if it has no breakthrough.
    """
    arc, entry = _breakthrough(graph, table, node_of(token), forest.tokens[token].kind)
    rival = _rival(forest, token) if arc == NONE else NONE
    if arc == NONE and rival == NONE:
        return 0, 0
    _write(table, route, 0, token, arc, entry)
    middle = _trace_back(graph, table, forest, route, token, 1)
    return middle, _trace_back(graph, table, forest, route, rival, middle)


@step
def _trace_back(
    graph: Graph, table: FlowTable, forest: Forest, route: Route, token: int, end: int
) -> int:
    """Add the steps from the token back to its root. Returns the new end of the route."""
    while token != NONE:
        if end == len(route.steps):
            raise OutOfRoomError
        parent, arc = forest.tokens[token].parent, forest.tokens[token].arc
        entry = step_to(graph, table, forest.tokens, parent, arc, token)
        # A root on a flow is drawn from its own node, which is the arc's head.
        arc ^= parent == NONE and entry != RESIDUAL
        _write(table, route, end, token, arc, entry)
        token, end = parent, end + 1
    return end


@inline
def _rival(forest: Forest, token: int) -> int:
    """A token that clashes with this one, or NONE."""
    for other in tokens_at(node_of(token)):
        kind = forest.tokens[other].kind
        if kind != NO_KIND and common(kind, forest.tokens[token].kind) == NO_KIND:
            return other
    return NONE


@inline
def position_of(route: Route, token: int, first: int, before: int) -> int:
    """The token's step, if that is from `first` to before `before`; and otherwise `before`."""
    i = route.position[token]  # it may be left over from another route
    return i if first <= i < before and route.steps[i].token == token else before


@inline
def _write(table: FlowTable, route: Route, i: int, token: int, arc: int, entry: int) -> None:
    record = route.steps[i]
    record.token, record.arc = token, arc
    record.behind, record.ahead = (NONE, NONE) if entry == RESIDUAL else ends_of(table, entry, arc)


@inline
def _breakthrough(graph: Graph, table: FlowTable, x: int, kind: int) -> tuple[int, int]:
    """The arc out of x where the token gains most widely, with the entry there or RESIDUAL."""
    best, most = (NONE, RESIDUAL), 0
    for slot in slots(graph, x):
        arc, y = int(graph.arc_in_slot[slot]), graph.head_in_slot[slot]
        if (
            is_terminal(graph, y)
            and residual(table, arc) > 2 * most
            and gains_from_terminal(kind, y)
        ):
            best, most = (arc, RESIDUAL), residual(table, arc) >> 1
        i = arc >> 1
        while i != NONE:
            entry = table.entries[i]
            if abs(entry.amount) > most and gains_from_path(kind, entry.low, entry.high):
                best, most = (arc, i), abs(entry.amount)
            i = entry.next
    return best
