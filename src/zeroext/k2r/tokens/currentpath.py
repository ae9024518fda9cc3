"""The current path: the u–v path that a token (u,v) promises, and its loss-free moves.

It is held as the two halves FIRST and SECOND, whose meeting point is the token's node. The path of
a token that clashes with it waits as RIVAL_FIRST and RIVAL_SECOND.
"""

from zeroext.k2r.flows.arcflows import mu
from zeroext.k2r.tokens.flowtable import FlowTable, residual
from zeroext.k2r.tokens.rules import swap_gain
from zeroext.k2r.tokens.walks import (
    Walks,
    arc_of,
    begin,
    borrow,
    draw,
    draw_odd_trail,
    exchange,
    extend,
    length_of,
    passes_a_terminal,
    retract,
    store,
    terminal_of,
    withdraw,
)
from zeroext.kernels.graph import Graph, tail
from zeroext.kernels.jit import inline, step

FIRST, SECOND, ONWARD, BACK, RIVAL_FIRST, RIVAL_SECOND = range(6)


@step
def draw_path(
    graph: Graph, table: FlowTable, walks: Walks, given: int, behind: int, ahead: int, whole: bool
) -> bool:
    """Take a unit path out of a pair's flow, as the halves ONWARD and BACK.

    They meet at the start of the `given` arcs in walks.path, which ONWARD follows. False if these
    led into a cycle, which is then cancelled. Unless it is to be `whole`, BACK stays in the flow.
    """
    x = tail(graph, walks.path[0])
    if not draw(graph, table, walks, ONWARD, x, behind, ahead, given):
        return False
    withdraw(table, walks, ONWARD, behind)
    walks.state[0].gain -= mu(behind, ahead)
    if not whole:
        begin(walks, BACK, behind)
        return True
    while not draw(graph, table, walks, BACK, x, ahead, behind, 0):
        pass  # more now enters x than leaves, so some way back outlasts all the cycles
    withdraw(table, walks, BACK, ahead)
    return True


@inline
def prepare_swap(graph: Graph, walks: Walks, kept: int, ahead: int) -> bool:
    """Make FIRST the half from the terminal `kept`. Returns whether the swap needs BACK.

    Most swaps do not, as they would put it back into the flow that it came from.
    """
    if terminal_of(walks, FIRST) != kept:
        exchange(walks, FIRST, SECOND)
    return terminal_of(walks, SECOND) != ahead or passes_a_terminal(graph, walks, SECOND)


@inline
def swap(graph: Graph, table: FlowTable, walks: Walks) -> None:
    """Hold FIRST with ONWARD. The other two halves go back as one path."""
    store(graph, table, walks, SECOND, BACK)
    exchange(walks, SECOND, ONWARD)


@inline
def slide(walks: Walks, half: int, length: int) -> None:
    """Move the meeting point back along one half of a path, until it has this length."""
    while length_of(walks, half) > length:
        extend(walks, half ^ 1, retract(walks, half) ^ 1)


@inline
def swap_with_rival(graph: Graph, walks: Walks) -> None:
    """Swap halves with the rival's path, if that passes the meeting point and the swap gains."""
    if length_of(walks, FIRST) == 0:
        return
    x = graph.head[arc_of(walks, FIRST, length_of(walks, FIRST) - 1)]
    u, v = terminal_of(walks, FIRST), terminal_of(walks, SECOND)
    for half in range(RIVAL_FIRST, RIVAL_SECOND + 1):
        if swap_gain(u, v, terminal_of(walks, half), terminal_of(walks, half ^ 1)) > 0:
            if _slide_to(graph, walks, x):
                exchange(walks, SECOND, half)
            return


@inline
def _slide_to(graph: Graph, walks: Walks, x: int) -> bool:
    """Move the rival's meeting point to x, if its path passes there."""
    for half in range(RIVAL_FIRST, RIVAL_SECOND + 1):
        for length in range(length_of(walks, half), 0, -1):
            if graph.head[arc_of(walks, half, length - 1)] == x:
                slide(walks, half, length)
                return True
    return False


@inline
def draw_odd_halves(graph: Graph, table: FlowTable, walks: Walks, arc: int) -> None:
    """Borrow the rest of the arc's odd trail: BACK from its tail, ONWARD from its head."""
    draw_odd_trail(graph, table, walks, BACK, tail(graph, arc), graph.head[arc])
    draw_odd_trail(graph, table, walks, ONWARD, graph.head[arc], terminal_of(walks, BACK))


@step
def cross(graph: Graph, table: FlowTable, walks: Walks, arc: int) -> bool:
    """Move the meeting point over a residual edge: there and back, or round an odd circuit.

    False if the circuit turned out to be a path between two terminals, which is stored as a gain.
    """
    borrow(table, arc, 1)
    if residual(table, arc) > 0:
        borrow(table, arc, 1)
        extend(walks, FIRST, arc)
        extend(walks, SECOND, arc)
        return True
    draw_odd_halves(graph, table, walks, arc)
    if terminal_of(walks, BACK) != terminal_of(walks, ONWARD):
        extend(walks, BACK, arc)
        store(graph, table, walks, BACK, ONWARD)
        return False
    extend(walks, FIRST, arc)
    while length_of(walks, BACK) > 0:
        extend(walks, SECOND, retract(walks, BACK) ^ 1)
    for i in range(length_of(walks, ONWARD)):
        extend(walks, SECOND, arc_of(walks, ONWARD, i))
    return True
