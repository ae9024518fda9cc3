"""The network as the kernels see it, and the one place where their input is validated.

The edge e has the arcs 2e, from its tail to its head, and 2e + 1, back. So `arc ^ 1` is an arc's
opposite and `arc >> 1` its edge.
"""

from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from zeroext.base.errors import InputError
from zeroext.kernels.jit import inline, kernel

Array = NDArray[Any]

MAX_EDGES = 2**27  # keeps every arc, entry and token number within 32 bits


class EdgeList(Protocol):
    """Edge e joins tails[e] and heads[e]. The first of the nodes are the terminals."""

    @property
    def terminal_count(self) -> int: ...
    @property
    def node_count(self) -> int: ...
    @property
    def tails(self) -> Array: ...
    @property
    def heads(self) -> Array: ...
    @property
    def capacities(self) -> Array: ...


class Graph(NamedTuple):
    """The slots start[x] to start[x + 1] list the arcs that leave x, and where they lead."""

    terminal_count: int
    start: Array
    arc_in_slot: Array
    head_in_slot: Array
    head: Array  # by arc


def validate(problem: EdgeList) -> None:
    """The kernels check no bounds, so all that they assume is checked here."""
    _validate_ends(problem.node_count, problem.tails, problem.heads)
    _refuse_loops(problem.tails, problem.heads)
    _validate_numbers(problem)


def check_size(nodes: int, edges: int) -> None:
    if max(nodes, edges) > MAX_EDGES:
        raise InputError(f"{nodes} nodes and {edges} edges are more than the limit of {MAX_EDGES}")


def _validate_ends(nodes: int, tails: Array, heads: Array) -> None:
    edges = len(tails)
    check_size(nodes, edges)
    if not all(
        len(ends) == edges and (edges == 0 or 0 <= ends.min() <= ends.max() < nodes)
        for ends in (tails, heads)
    ):
        raise ValueError("an end of an edge is not a node")


def _refuse_loops(tails: Array, heads: Array) -> None:
    if (tails == heads).any():
        raise ValueError("the kernels take no loops")


def _validate_numbers(problem: EdgeList) -> None:
    if not 0 <= problem.terminal_count <= problem.node_count:
        raise ValueError("a terminal is not a node")
    if problem.capacities.dtype != np.int64 or problem.capacities.shape != problem.tails.shape:
        raise ValueError("the kernels need a 64-bit capacity for each edge")
    if problem.capacities.min(initial=0) < 0:
        raise ValueError("a capacity is negative")


def build_graph(problem: EdgeList) -> Graph:
    """Index the arcs by tail."""
    _validate_numbers(problem)
    _refuse_loops(problem.tails, problem.heads)
    graph = graph_of(problem.node_count, problem.tails, problem.heads)
    return graph._replace(terminal_count=int(problem.terminal_count))


def graph_of(node_count: int, tails: Array, heads: Array) -> Graph:
    """The graph of these edges, with no terminals. A loop must never get any capacity."""
    _validate_ends(node_count, tails, heads)
    head = indices(2 * len(tails))
    head[::2], head[1::2] = heads, tails
    return graph_of_arcs(node_count, head)


def graph_of_arcs(node_count: int, head: Array) -> Graph:
    """The graph whose arcs have these heads, which must be nodes."""
    start = np.zeros(node_count + 1, np.int32)
    graph = Graph(0, start, indices(len(head)), indices(len(head)), head)
    _fill_slots(graph)
    return graph


def without(graph: Graph, edges: Array) -> Graph:
    """The graph with the same numbers, but no slots for these edges."""
    is_hidden = np.zeros(len(graph.head) // 2, np.bool_)
    is_hidden[edges] = True
    is_kept = ~is_hidden[graph.arc_in_slot >> 1]
    start = graph.start - np.searchsorted(np.flatnonzero(~is_kept), graph.start)
    kept = graph.arc_in_slot[is_kept], graph.head_in_slot[is_kept]
    return Graph(graph.terminal_count, start.astype(np.int32), *kept, graph.head)


def indices(size: int) -> Array:
    """Room for node or arc numbers. Pages that are never written take no memory."""
    return np.empty(size, np.int32)


def record_type(**fields: type) -> np.dtype[Any]:
    """A record whose fields the kernels read as attributes."""
    return np.dtype(list(fields.items()), align=True)


def records(count: int, /, **fields: type) -> Array:
    """Zeroed records with these fields."""
    # The spare ones keep two threads' small arrays out of each other's cache lines.
    return np.zeros(count + 8, record_type(**fields))[:count]


@kernel
def _fill_slots(graph: Graph) -> None:
    """A counting sort, in which start[x] runs down from the end of the node's slots."""
    for arc in range(len(graph.head)):
        graph.start[graph.head[arc]] += 1
    for x in range(1, len(graph.start)):
        graph.start[x] += graph.start[x - 1]
    for arc in range(len(graph.head) - 1, -1, -1):
        slot = graph.start[graph.head[arc ^ 1]] - 1
        graph.start[graph.head[arc ^ 1]] = slot
        graph.arc_in_slot[slot], graph.head_in_slot[slot] = arc, graph.head[arc]


@inline
def tail(graph: Graph, arc: int) -> int:
    return int(graph.head[arc ^ 1])


@inline
def slots(graph: Graph, node: int) -> range:
    return range(graph.start[node], graph.start[node + 1])


@inline
def is_terminal(graph: Graph, node: int) -> bool:
    return node < graph.terminal_count


@inline
def along(arc: int, amount: int) -> int:
    """Turn an amount along the arc into one along its edge, or back."""
    return -amount if arc & 1 else amount
