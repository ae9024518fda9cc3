"""Gathering many small excesses of one sign at a few nodes, in linear time.

A search for augmenting paths would send each of them along a path of its own. Any flow will do as
the start of that search, so this changes no minimum cut.
"""

import numpy as np

from zeroext.kernels.graph import Array, Graph, indices, slots
from zeroext.kernels.jit import kernel
from zeroext.kernels.searchtrees import SOURCE, push


def gather(graph: Graph, residual: Array, excess: Array, side: int, is_waiting: Array) -> None:
    """Among the marked nodes, whose excesses have the side's sign. The marks are used up."""
    nodes = np.flatnonzero(is_waiting)
    total, lists = abs(int(excess[nodes].sum())), (indices(len(nodes)), indices(len(nodes)))
    _gather(graph, residual, excess, side, is_waiting, nodes, total, *lists)


@kernel
def _gather(
    graph: Graph,
    residual: Array,
    excess: Array,
    side: int,
    is_waiting: Array,
    nodes: Array,
    total: int,
    queue: Array,
    arc_in: Array,
) -> None:
    """Grow trees over the arcs that could take the `total`, and empty each into its root."""
    against = int(side == SOURCE)  # an excess flows toward the root, and a lack is filled from it
    for i in range(len(nodes)):
        if not is_waiting[nodes[i]]:
            continue
        is_waiting[nodes[i]], queue[0], first, end = False, nodes[i], 0, 1
        while first < end:
            for slot in slots(graph, queue[first]):
                arc, y = graph.arc_in_slot[slot], graph.head_in_slot[slot]
                if is_waiting[y] and residual[arc ^ against] >= total:
                    is_waiting[y], queue[end], arc_in[end] = False, y, arc
                    end += 1
            first += 1
        for place in range(end - 1, 0, -1):
            y, arc = queue[place], arc_in[place]
            push(residual, arc, -excess[y])
            excess[graph.head[arc ^ 1]] += excess[y]
            excess[y] = 0
