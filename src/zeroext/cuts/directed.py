"""The minimum cut and the maximum flow from a source to a sink, on a network's arcs.

The terminals and their pinned nodes take no part in the search. An arc from the source gives its
head an excess, and one to the sink gives its tail a lack. So that the graph is half as large, an
arc and its opposite are the two directions of one edge.
"""

from typing import NamedTuple

import numpy as np

from zeroext.base.exact import Indices, Integers
from zeroext.base.watch import Watch
from zeroext.kernels.graph import Array, check_size, graph_of_arcs, indices
from zeroext.kernels.jit import NONE, inline, kernel, on_any_integers
from zeroext.kernels.maxflow import minimum_cut
from zeroext.model.instance import SINK, SOURCE, DirectedInstance

_IDLE, _DIRECT = -1, -2  # in place of an arc of the graph: it carries nothing, or is always full
_FROM_SOURCE, _TO_SINK = -3, -4
# An opposite is sought among so many of a node's latest edges, so that a hub takes linear time.
_MOST_COMPARED = 16


class _Pairing(NamedTuple):
    """The graph's edges at each node that is their lower end, as a linked list from the `latest`.

    `head` is the graph's, and `arc_of` has the graph's arc for each of the network's.
    """

    latest: Array
    earlier: Array
    head: Array
    arc_of: Array


def cut_and_flow(instance: DirectedInstance, watch: Watch) -> tuple[Indices, Integers]:
    """Each node's terminal, with as few at the source as can be, and the flow on each arc."""
    (tails, heads, capacities), tied = instance.edges, instance.terminal_of.astype(np.int8)
    count, size = len(tied), len(tails)
    check_size(count, size)
    latest = np.full(count, NONE, np.int32)
    pairing = _Pairing(latest, indices(size), indices(2 * size), indices(size))
    arcs = 2 * _pair_up(tails, heads, tied, pairing)
    graph = graph_of_arcs(count, pairing.head[:arcs])
    residual, supply, demand = (np.zeros(n, capacities.dtype) for n in (arcs, count, count))
    columns = tails, heads, capacities, pairing.arc_of
    on_any_integers(_add_up, capacities)(*columns, residual, supply, demand)
    given, excess = residual.copy(), supply - demand
    is_near = minimum_cut(graph, residual, excess, watch)
    given -= residual
    supply -= np.maximum(excess, 0)
    demand += np.minimum(excess, 0)
    flows = np.empty_like(capacities)
    on_any_integers(_share_out, capacities)(*columns, given, supply, demand, flows)
    return np.where(is_near | (tied == SOURCE), SOURCE, SINK), flows


@kernel
def _pair_up(tails: Array, heads: Array, tied: Array, pairing: _Pairing) -> int:
    """Returns the number of edges."""
    count = 0
    for i in range(len(tails)):
        x, y = tails[i], heads[i]
        if x == y or tied[x] == SINK or tied[y] == SOURCE:
            pairing.arc_of[i] = _IDLE
        elif tied[x] == SOURCE:
            pairing.arc_of[i] = _DIRECT if tied[y] == SINK else _FROM_SOURCE
        elif tied[y] == SINK:
            pairing.arc_of[i] = _TO_SINK
        else:
            low, high = min(x, y), max(x, y)
            edge = _edge_between(pairing, low, high)
            if edge == NONE:
                edge, count = count, count + 1
                pairing.head[2 * edge], pairing.head[2 * edge + 1] = high, low
                pairing.earlier[edge], pairing.latest[low] = pairing.latest[low], edge
            pairing.arc_of[i] = 2 * edge + (x > y)
    return count


@inline
def _edge_between(pairing: _Pairing, low: int, high: int) -> int:
    edge = pairing.latest[low]
    for _ in range(_MOST_COMPARED):
        if edge == NONE or pairing.head[2 * edge] == high:
            return int(edge)
        edge = pairing.earlier[edge]
    return NONE


@kernel
def _add_up(
    tails: Array,
    heads: Array,
    capacities: Array,
    arc_of: Array,
    residual: Array,
    supply: Array,
    demand: Array,
) -> None:
    for i in range(len(tails)):
        if arc_of[i] >= 0:
            residual[arc_of[i]] += capacities[i]
        elif arc_of[i] == _FROM_SOURCE:
            supply[heads[i]] += capacities[i]
        elif arc_of[i] == _TO_SINK:
            demand[tails[i]] += capacities[i]


@kernel
def _share_out(
    tails: Array,
    heads: Array,
    capacities: Array,
    arc_of: Array,
    along: Array,
    supplied: Array,
    taken: Array,
    flows: Array,
) -> None:
    """Give each of the network's arcs what it can take of the flow that it has added to."""
    for i in range(len(tails)):
        if arc_of[i] >= 0:
            flows[i] = _taken_from(along, arc_of[i], capacities[i])
        elif arc_of[i] == _FROM_SOURCE:
            flows[i] = _taken_from(supplied, heads[i], capacities[i])
        elif arc_of[i] == _TO_SINK:
            flows[i] = _taken_from(taken, tails[i], capacities[i])
        else:
            flows[i] = capacities[i] if arc_of[i] == _DIRECT else 0


@inline
def _taken_from(amounts: Array, place: int, most: int) -> int:
    amount: int = max(0, min(amounts[place], most))
    amounts[place] -= amount
    return amount
