"""Augmentation: a route is played out for one unit, from its root to its breakthrough.

No move loses value. If the route tangles, by needing a unit that it has already moved, the path in
hand is put back and the loss-free part of the change stays.
"""

from zeroext.k2r.tokens.currentpath import (
    BACK,
    FIRST,
    ONWARD,
    RIVAL_FIRST,
    RIVAL_SECOND,
    SECOND,
    cross,
    draw_path,
    prepare_swap,
    slide,
    swap,
    swap_with_rival,
)
from zeroext.k2r.tokens.flowtable import FlowTable, carried, is_short_of_entries, residual
from zeroext.k2r.tokens.forest import Forest, find_token
from zeroext.k2r.tokens.route import Route, position_of
from zeroext.k2r.tokens.rules import ends, swap_gain
from zeroext.k2r.tokens.walks import (
    Walks,
    arc_of,
    begin,
    exchange,
    length_of,
    longest_walk,
    store,
    terminal_of,
)
from zeroext.kernels.graph import Graph, tail
from zeroext.kernels.jit import NONE, inline, spliced, step


@spliced
def replay(
    graph: Graph,
    table: FlowTable,
    forest: Forest,
    walks: Walks,
    route: Route,
    middle: int,
    length: int,
) -> None:
    """Play the route's steps as far as they go. The change is left in the journal.

    In a clash, the rival's path is fetched first and held until the token's own has joined it.
    """
    if middle == length:
        _play(graph, table, forest, walks, route, 0, length)
    elif _play(graph, table, forest, walks, route, middle, length):
        exchange(walks, FIRST, RIVAL_FIRST)
        exchange(walks, SECOND, RIVAL_SECOND)
        _play(graph, table, forest, walks, route, 1, middle)
        swap_with_rival(graph, walks)  # even after a tangle, which is often over the rival's unit
        store(graph, table, walks, RIVAL_FIRST, RIVAL_SECOND)
        for half in range(RIVAL_FIRST, RIVAL_SECOND + 1):
            begin(walks, half, NONE)
    store(graph, table, walks, FIRST, SECOND)


@step
def _play(
    graph: Graph, table: FlowTable, forest: Forest, walks: Walks, route: Route, last: int, end: int
) -> bool:
    """From the root, which is the step before `end`, to the step `last`. False if they tangle."""
    for half in range(FIRST, SECOND + 1):
        begin(walks, half, tail(graph, route.steps[end - 1].arc))
    done, first = end, max(last, 1)  # the breakthrough leads to no token
    for i in range(first, end):
        route.position[route.steps[i].token] = i
    while done > last and _has_space(table, walks):
        record = route.steps[done - 1]
        if record.ahead == NONE:
            is_plain = residual(table, record.arc) >= 2
            if residual(table, record.arc) == 0 or not cross(graph, table, walks, record.arc):
                break
            if is_plain:
                done -= 1
                continue
        elif not _meet_path(graph, table, forest, walks, route, first, done - 1, done == end):
            break
        done = 0 if done == 1 else _slide_ahead(graph, forest, walks, route, first, done - 1, end)
    return done == last


@inline
def _has_space(table: FlowTable, walks: Walks) -> bool:
    """Whether the arrays can take another step, which adds at most one path or trail."""
    held = length_of(walks, FIRST) + length_of(walks, SECOND)
    held += length_of(walks, RIVAL_FIRST) + length_of(walks, RIVAL_SECOND)
    return held < 2 * longest_walk(walks) and not is_short_of_entries(table)


@spliced
def _meet_path(
    graph: Graph,
    table: FlowTable,
    forest: Forest,
    walks: Walks,
    route: Route,
    first: int,
    i: int,
    is_root: bool,
) -> bool:
    """Draw the path that step i meets, and swap halves with it. False if it is gone."""
    behind, ahead = route.steps[i].behind, route.steps[i].ahead
    given = _follow_route(graph, table, forest, walks, route, first, i)
    whole = is_root or prepare_swap(graph, walks, _end_kept(forest, walks, route, i), ahead)
    if given == 0 or not draw_path(graph, table, walks, given, behind, ahead, whole):
        return False
    if is_root:
        exchange(walks, FIRST, ONWARD)
        exchange(walks, SECOND, BACK)
    else:
        swap(graph, table, walks)
    return True


@inline
def _end_kept(forest: Forest, walks: Walks, route: Route, i: int) -> int:
    """The end of the current path that it still has after the swap of step i."""
    record = route.steps[i]
    if i == 0:
        u, v = terminal_of(walks, FIRST), terminal_of(walks, SECOND)
        return u if swap_gain(u, v, record.ahead, record.behind) > 0 else v
    u, v = ends(forest.tokens[record.token].kind)
    return v if u == record.ahead else u


@inline
def _follow_route(
    graph: Graph, table: FlowTable, forest: Forest, walks: Walks, route: Route, first: int, i: int
) -> int:
    """Start walks.path with step i, and with the later steps for as long as they share its flow."""
    start, given = route.steps[i], 0
    while given <= max(i - first, 0):
        record = route.steps[i - given]
        if carried(table, record.arc, start.behind, start.ahead) <= 0 or (
            given > 0
            and (
                tail(graph, record.arc) != graph.head[walks.path[given - 1]]
                or forest.tokens[record.token].kind != forest.tokens[start.token].kind
            )
        ):
            break
        walks.path[given] = record.arc
        given += 1
    return given


@inline
def _slide_ahead(
    graph: Graph, forest: Forest, walks: Walks, route: Route, first: int, i: int, end: int
) -> int:
    """After step i, slide to the latest token of the route that lies on the current path.

    That spares the steps between, which might need the very unit that is held. Returns its step.
    """
    kind = forest.tokens[route.steps[i].token].kind
    best, best_half, best_length = i + 1, FIRST, length_of(walks, FIRST)
    # FIRST is left over from the last step, and has been searched if that had the same kind.
    is_searched = i + 1 < end and forest.tokens[route.steps[i + 1].token].kind == kind
    for half in range(SECOND if is_searched else FIRST, SECOND + 1):
        for j in range(length_of(walks, half)):
            token = find_token(forest, graph.head[arc_of(walks, half, j)], kind)
            if token != NONE and position_of(route, token, first, best) < best:
                best, best_half, best_length = route.position[token], half, j + 1
    slide(walks, best_half, best_length)
    return best
