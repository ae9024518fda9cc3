"""The minimum cut and the maximum flow from a source to a sink, on a network's arcs.

The terminals and their pinned nodes take no part in the search. An arc from the source gives its
head an excess, and one to the sink gives its tail a lack. So that the graph is half as large, an
arc and its opposite are the two directions of one edge.
"""

from typing import NamedTuple

import numpy as np

from zeroext.base.exact import Indices, Integers
from zeroext.base.threads import both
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


def cut_and_flow(instance: DirectedInstance, watch: Watch) -> tuple[Indices, Indices, Integers]:
    """Each node's terminal, with as few at the source as can be; the arcs used, and their flows."""
    (tails, heads, capacities), tied = instance.edges, instance.terminal_of.astype(np.int8)
    count, size = len(tied), len(tails)
    check_size(count, size)
    latest = np.full(count, NONE, np.int32)
    pairing = _Pairing(latest, indices(size), indices(2 * size), indices(size))
    arcs = 2 * _pair_up(tails, heads, tied, pairing)
    residual, excess = (np.zeros(length, capacities.dtype) for length in (arcs, count))
    columns = tails, heads, capacities, pairing.arc_of, residual, excess
    graph, _ = both(
        lambda: graph_of_arcs(count, pairing.head[:arcs]),
        lambda: on_any_integers(_add_up, capacities)(*columns),
        size,
    )
    is_near = minimum_cut(graph, residual, excess, watch) | (tied == SOURCE)
    used, flows = np.empty(size, np.int64), np.empty_like(capacities)
    end = on_any_integers(_share_out, capacities)(*columns, used, flows)
    return np.where(is_near, SOURCE, SINK), used[:end], flows[:end]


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
    tails: Array, heads: Array, capacities: Array, arc_of: Array, residual: Array, excess: Array
) -> None:
    for i in range(len(tails)):
        if arc_of[i] >= 0:
            residual[arc_of[i]] += capacities[i]
        elif arc_of[i] == _FROM_SOURCE:
            excess[heads[i]] += capacities[i]
        elif arc_of[i] == _TO_SINK:
            excess[tails[i]] -= capacities[i]


@kernel
def _share_out(
    tails: Array,
    heads: Array,
    capacities: Array,
    arc_of: Array,
    residual: Array,
    excess: Array,
    used: Array,
    flows: Array,
) -> int:
    """Each arc takes back what is left of the capacity that it has added, and carries the rest.

    Returns how many carry anything.
    """
    count = 0
    for i in range(len(tails)):
        left = capacities[i] if arc_of[i] == _IDLE else 0
        if arc_of[i] >= 0:
            left = min(capacities[i], residual[arc_of[i]])
            residual[arc_of[i]] -= left
        elif arc_of[i] == _FROM_SOURCE:
            left = min(capacities[i], max(excess[heads[i]], 0))
            excess[heads[i]] -= left
        elif arc_of[i] == _TO_SINK:
            left = min(capacities[i], max(-excess[tails[i]], 0))
            excess[tails[i]] += left
        used[count], flows[count] = i, capacities[i] - left
        count += left < capacities[i]
    return count
