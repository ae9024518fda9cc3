"""Augmentation: a token's route from its root to a breakthrough is played out for one unit.

The u–v path that a token (u,v) promises is held as two halves, whose meeting point travels along
the route. No move loses value. If the route tangles, by needing a unit that it has already moved,
the held path is put back and the loss-free part of the change stays.
"""

from typing import NamedTuple

import numpy as np

from zeroext.flows.forest import (
    RESIDUAL,
    Forest,
    find_token,
    holds,
    node_of,
    step_between,
)
from zeroext.flows.graph import Array, Graph, indices, is_terminal, slots, tail
from zeroext.flows.jit import NONE, inline, kernel, step
from zeroext.flows.ledger import Ledger, carried, ends_of, is_short_of_entries, mu, residual
from zeroext.flows.tokens import (
    NO_KIND,
    ends,
    gains_from_path,
    gains_from_terminal,
    swap_gain,
)
from zeroext.flows.walks import (
    Walks,
    begin,
    borrow,
    close_journal,
    draw,
    draw_odd_trail,
    extend,
    retract,
    store,
    withdraw,
)
from zeroext.flows.worklist import is_empty, put, take


class Route(NamedTuple):
    """tokens[0] has the breakthrough, and each later token is the parent of the one before.

    position[token] is a token's index, while it is on the route. The held path is the halves
    roles[0] and roles[1], and the other two are spare.
    """

    tokens: Array
    position: Array
    roles: Array
    stats: Array


def new_route(node_count: int) -> Route:
    return Route(
        indices(4 * node_count),
        np.full(4 * node_count, NONE, np.int32),
        np.arange(4),
        np.zeros(8, np.int64),
    )


@kernel
def augment_hopefuls(
    graph: Graph, ledger: Ledger, forest: Forest, walks: Walks, route: Route
) -> int:
    """Use up the breakthroughs that the forest has found. Returns the number of augmentations."""
    count = 0
    while not is_empty(forest.hopeful) and not is_short_of_entries(ledger):
        token = take(forest.hopeful)
        if forest.kinds[token] == NO_KIND:
            continue
        arc, entry = find_breakthrough(graph, ledger, node_of(token), forest.kinds[token])
        length = 0 if arc == NONE else trace_route(graph, ledger, forest, route, token)
        if length == 0:
            continue
        route.stats[0] += length
        behind, ahead = (NONE, NONE) if entry == RESIDUAL else ends_of(ledger, entry, arc)
        _replay(graph, ledger, forest, walks, route, length, arc, behind, ahead)
        if close_journal(graph, ledger, walks, forest.changed) > 0:
            count += 1
            put(forest.hopeful, token)
        else:
            route.stats[1] += 1
    return count


@step
def find_breakthrough(graph: Graph, ledger: Ledger, x: int, kind: int) -> tuple[int, int]:
    """An arc out of x where the token gains, with the entry that it gains from, or RESIDUAL."""
    best, most = (NONE, NONE), 0
    for slot in slots(graph, x):
        arc, y = int(graph.arc_in_slot[slot]), graph.head_in_slot[slot]
        if (
            is_terminal(graph, y)
            and residual(ledger, arc) > 2 * most
            and gains_from_terminal(kind, y)
        ):
            best, most = (arc, RESIDUAL), residual(ledger, arc) >> 1
        i = arc >> 1
        while i != NONE:
            entry = ledger.entries[i]
            if abs(entry.amount) > most and gains_from_path(kind, entry.low, entry.high):
                best, most = (arc, i), abs(entry.amount)
            i = entry.next
    return best


@step
def trace_route(graph: Graph, ledger: Ledger, forest: Forest, route: Route, token: int) -> int:
    """Find a way back from the token to a root, depth first. Returns its length, 0 if none."""
    route.tokens[0], length = token, 1
    while length > 0:
        token = route.tokens[length - 1]
        if not holds(graph, ledger, forest, token):
            length -= 1
        elif forest.tokens[token].parent == NONE:
            break
        else:
            route.tokens[length] = forest.tokens[token].parent
            length += 1
    return length


@step
def _replay(
    graph: Graph,
    ledger: Ledger,
    forest: Forest,
    walks: Walks,
    route: Route,
    length: int,
    arc: int,
    behind: int,
    ahead: int,
) -> None:
    for i in range(length):
        route.position[route.tokens[i]] = i
    begin(walks, route.roles[0], 0)
    begin(walks, route.roles[1], 0)
    at = length
    while at > 0 and not is_short_of_entries(ledger):
        reached = _take_step(graph, ledger, forest, walks, route, at - 1)
        if reached >= at:
            break
        at = reached
    if at == 0:
        if behind == NONE:
            _cross(graph, ledger, walks, route, arc)
        else:
            _break_through(graph, ledger, walks, route, arc, behind, ahead)
    store(graph, ledger, walks, route.roles[0], route.roles[1])
    for i in range(length):
        route.position[route.tokens[i]] = NONE


@inline
def _take_step(
    graph: Graph, ledger: Ledger, forest: Forest, walks: Walks, route: Route, to: int
) -> int:
    """Move the held path on to the token at this position, or beyond. Returns where it is."""
    token = route.tokens[to]
    parent, arc, kind = forest.tokens[token].parent, forest.tokens[token].arc, forest.kinds[token]
    entry = step_between(graph, ledger, forest, parent, arc, token)
    if entry == NONE:
        return to + 1
    if entry == RESIDUAL:
        if parent == NONE:
            begin(walks, route.roles[0], tail(graph, arc))
            begin(walks, route.roles[1], tail(graph, arc))
        plain = residual(ledger, arc) >= 2
        if not _cross(graph, ledger, walks, route, arc):
            return to + 1
        if plain:
            return to
    else:
        if parent == NONE:
            arc ^= 1
        behind, ahead = ends_of(ledger, entry, arc)
        given = _follow_route(graph, ledger, forest, walks, route, to, arc, behind, ahead)
        if not _draw_path(graph, ledger, walks, route, tail(graph, arc), given, behind, ahead):
            return to + 1
        if parent == NONE:
            _exchange(route, 0, 2)
            _exchange(route, 1, 3)
        else:
            u, v = ends(kind)
            _swap(graph, ledger, walks, route, v if u == ahead else u)
    return min(to + 1, _slide_ahead(graph, forest, walks, route, kind))


@inline
def _follow_route(
    graph: Graph,
    ledger: Ledger,
    forest: Forest,
    walks: Walks,
    route: Route,
    to: int,
    arc: int,
    behind: int,
    ahead: int,
) -> int:
    """Start the next half with the arc and as much of the route as lies on the same flow."""
    walks.path[0], given = arc, 1
    for i in range(to - 1, -1, -1):
        following = forest.tokens[route.tokens[i]].arc
        if (
            tail(graph, following) != graph.head[walks.path[given - 1]]
            or forest.kinds[route.tokens[i]] != forest.kinds[route.tokens[to]]
        ):
            break
        if carried(ledger, following, behind, ahead) <= 0:
            break
        walks.path[given] = following
        given += 1
    return given


@step
def _draw_path(
    graph: Graph,
    ledger: Ledger,
    walks: Walks,
    route: Route,
    x: int,
    given: int,
    behind: int,
    ahead: int,
) -> bool:
    """Take a unit path through x out of the pair's flow, into the spare halves."""
    onward, back = route.roles[2], route.roles[3]
    if not draw(graph, ledger, walks, onward, x, behind, ahead, given):
        return False
    withdraw(ledger, walks, onward, behind)
    while not draw(graph, ledger, walks, back, x, ahead, behind, 0):
        pass
    withdraw(ledger, walks, back, ahead)
    walks.state[0].gain -= mu(behind, ahead)
    return True


@inline
def _exchange(route: Route, i: int, j: int) -> None:
    route.roles[i], route.roles[j] = route.roles[j], route.roles[i]


@inline
def _swap(graph: Graph, ledger: Ledger, walks: Walks, route: Route, kept: int) -> None:
    """Hold the half to the terminal `kept` with the onward half. The other two go back as a path."""
    if walks.halves[route.roles[0]].terminal != kept:
        _exchange(route, 0, 1)
    store(graph, ledger, walks, route.roles[1], route.roles[3])
    _exchange(route, 1, 2)


@inline
def _break_through(
    graph: Graph, ledger: Ledger, walks: Walks, route: Route, arc: int, behind: int, ahead: int
) -> None:
    x = tail(graph, arc)
    if carried(ledger, arc, behind, ahead) <= 0:
        return
    walks.path[0] = arc
    if _draw_path(graph, ledger, walks, route, x, 1, behind, ahead):
        u, v = walks.halves[route.roles[0]].terminal, walks.halves[route.roles[1]].terminal
        _swap(graph, ledger, walks, route, u if swap_gain(u, v, ahead, behind) > 0 else v)


@step
def _cross(graph: Graph, ledger: Ledger, walks: Walks, route: Route, arc: int) -> bool:
    """Move the meeting point over a residual edge: there and back, or round an odd circuit."""
    first, second = route.roles[0], route.roles[1]
    x, y = tail(graph, arc), graph.head[arc]
    if residual(ledger, arc) == 0:
        return False
    borrow(ledger, walks, arc, 1)
    if residual(ledger, arc) > 0:
        borrow(ledger, walks, arc, 1)
        extend(walks, first, arc)
        extend(walks, second, arc)
        return True
    near, far = route.roles[2], route.roles[3]
    _trail_as_half(graph, ledger, walks, near, x, y)
    _trail_as_half(graph, ledger, walks, far, y, walks.halves[near].terminal)
    if walks.halves[near].terminal != walks.halves[far].terminal:
        extend(walks, near, arc)
        store(graph, ledger, walks, near, far)
        return False
    extend(walks, first, arc)
    while walks.halves[near].length > 0:
        extend(walks, second, retract(walks, near) ^ 1)
    for i in range(walks.halves[far].length):
        extend(walks, second, walks.arcs[far, i])
    return True


@inline
def _trail_as_half(
    graph: Graph, ledger: Ledger, walks: Walks, half: int, x: int, goal: int
) -> None:
    length = draw_odd_trail(graph, ledger, walks, x, goal)
    begin(walks, half, graph.head[walks.path[length - 1]] if length > 0 else x)
    for i in range(length - 1, -1, -1):
        extend(walks, half, walks.path[i] ^ 1)


@step
def _slide_ahead(graph: Graph, forest: Forest, walks: Walks, route: Route, kind: int) -> int:
    """Slide the meeting point along the held path as far up the route as it goes."""
    best, role, keep = len(route.tokens), 0, walks.halves[route.roles[0]].length
    for r in range(2):
        half = route.roles[r]
        for i in range(walks.halves[half].length):
            token = find_token(forest, graph.head[walks.arcs[half, i]], kind)
            if token != NONE and 0 <= route.position[token] < best:
                best, role, keep = route.position[token], r, i + 1
    while walks.halves[route.roles[role]].length > keep:
        extend(walks, route.roles[1 - role], retract(walks, route.roles[role]) ^ 1)
    return best
