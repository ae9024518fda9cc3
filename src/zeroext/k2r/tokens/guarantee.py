"""The guarantee that the token search advances: a tangled route goes to the paper's section 3.

The paths that a route meets, with circuits through its residual edges, make a small inner Eulerian
network. Each of the route's tokens is just as true there, and so is its breakthrough. So those
paths are not a maximum multiflow of that network, and the integer augmentation improves them.
"""

from collections import Counter

import numpy as np

from zeroext import paper
from zeroext.base.errors import SolverError
from zeroext.k2r.tokens.currentpath import BACK, FIRST, ONWARD, SECOND, cross, draw_path
from zeroext.k2r.tokens.flowtable import FlowTable, carried, residual, with_reserve
from zeroext.k2r.tokens.forest import Forest
from zeroext.k2r.tokens.route import Route
from zeroext.k2r.tokens.walks import Walks, begin, close_journal, exchange, extend, store
from zeroext.kernels.graph import Array, Graph, tail
from zeroext.kernels.jit import NONE, kernel


def augment_by_the_paper(
    graph: Graph, table: FlowTable, forest: Forest, walks: Walks, route: Route, length: int
) -> FlowTable:
    """Gain along the route or else, if one of its flows has a cycle, cancel that."""
    paths: Counter[tuple[int, ...]] = Counter()
    units: Counter[int] = Counter()  # of each edge
    for i in range(int(route.steps["arc"][0] == NONE), length):  # a clash is no step
        table = with_reserve(table)
        _lift(graph, table, walks, route, i)
        there, back = (walks.arcs[start:end] for _, start, end in walks.halves[[FIRST, SECOND]])
        arcs = np.concatenate([there, back[::-1] ^ 1]).tolist()
        units.update(arc >> 1 for arc in arcs)
        if arcs and route.steps["ahead"][i] != NONE:
            paths[_as_nodes(graph, arcs)] += 1
    capacities = {
        (int(graph.head[arc]), _midpoint(graph, edge)): count
        for edge, count in units.items()
        for arc in (2 * edge, 2 * edge + 1)
    }
    better = paper.augment(capacities, graph.terminal_count - 2, dict(paths)) or paths
    for path, weight in better.items():
        arcs = _as_arcs(graph, path)
        for _ in range(weight):
            table = with_reserve(table)
            _put_back(graph, table, walks, path[0], np.array(arcs))
            units.subtract(arc >> 1 for arc in arcs)
    table.entries["residual"][list(units)] += np.array(list(units.values()), np.int64)
    cancelled_cycle = bool(walks.state["cancelled_cycle"][0])
    if _close(table, walks, forest) <= 0 and not cancelled_cycle:
        raise SolverError("the integer augmentation found no gain on a route with a breakthrough")
    return table


def _midpoint(graph: Graph, edge: int) -> int:
    """A new node on each edge keeps parallel edges apart, which the paper's code would add up."""
    return len(graph.start) + edge


def _as_nodes(graph: Graph, arcs: list[int]) -> tuple[int, ...]:
    nodes = [int(graph.head[arcs[0] ^ 1])]
    for arc in arcs:
        nodes += _midpoint(graph, arc >> 1), int(graph.head[arc])
    return tuple(nodes)


def _as_arcs(graph: Graph, path: tuple[int, ...]) -> list[int]:
    edges = [midpoint - _midpoint(graph, 0) for midpoint in path[1::2]]
    return [2 * e + int(graph.head[2 * e] != y) for e, y in zip(edges, path[2::2], strict=True)]


@kernel
def _lift(graph: Graph, table: FlowTable, walks: Walks, route: Route, i: int) -> None:
    """Take out the path or the circuit that step i uses, unless an earlier step took it."""
    record = route.steps[i]
    for half in range(FIRST, SECOND + 1):
        begin(walks, half, tail(graph, record.arc))
    walks.path[0] = record.arc
    if record.ahead == NONE:
        if residual(table, record.arc) > 0:
            cross(graph, table, walks, record.arc)
    elif carried(table, record.arc, record.behind, record.ahead) > 0 and draw_path(
        graph, table, walks, 1, record.behind, record.ahead, True
    ):
        exchange(walks, FIRST, ONWARD)
        exchange(walks, SECOND, BACK)


@kernel
def _put_back(graph: Graph, table: FlowTable, walks: Walks, source: int, arcs: Array) -> None:
    begin(walks, FIRST, source)
    begin(walks, SECOND, graph.head[arcs[len(arcs) - 1]])
    for i in range(len(arcs)):
        extend(walks, FIRST, arcs[i])
    store(graph, table, walks, FIRST, SECOND)


@kernel
def _close(table: FlowTable, walks: Walks, forest: Forest) -> int:
    return close_journal(table, walks, forest.changed)
