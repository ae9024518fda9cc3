"""Finding the circulations that hang on no path of their pair.

They change no value. But the token search would take them for paths, and so might break a tie
between optimal partitions the wrong way.
"""

import numpy as np

from zeroext.base.threads import each
from zeroext.k2r.flows.arcflows import ArcFlows
from zeroext.kernels.graph import Array, Graph, indices, is_terminal
from zeroext.kernels.jit import kernel
from zeroext.kernels.unionfind import find, unite


def are_stray(graph: Graph, arc_flows: ArcFlows) -> Array:
    """Whether each arc flow is cut off from the terminals. Those of a pair have one source."""
    key = np.min_scalar_type(graph.terminal_count**2)  # short keys get a radix sort
    pairs = arc_flows["source"].astype(key) * graph.terminal_count + arc_flows["sink"].astype(key)
    order = np.argsort(pairs, kind="stable")
    pairs, is_stray = pairs.take(order).astype(np.int64), np.empty(len(arc_flows), np.bool_)
    middle = int(np.searchsorted(pairs, pairs[len(pairs) // 2])) if len(pairs) else 0

    def mark(some: slice) -> None:
        leader = indices(len(graph.start))
        _mark_strays(graph, arc_flows, pairs[some], order[some], leader, is_stray)

    each(mark, (slice(middle), slice(middle, None)), len(pairs))
    return is_stray


@kernel
def _mark_strays(
    graph: Graph, arc_flows: ArcFlows, pairs: Array, order: Array, leader: Array, is_stray: Array
) -> None:
    """Join the ends of each pair's arc flows into sets, each led by its lowest node."""
    first = 0
    for end in range(1, len(order) + 1):
        if end < len(order) and pairs[end] == pairs[first]:
            continue
        for i in range(first, end):
            arc_flow = arc_flows[order[i]]
            leader[arc_flow.tail], leader[arc_flow.head] = arc_flow.tail, arc_flow.head
        for i in range(first, end):
            arc_flow = arc_flows[order[i]]
            unite(leader, find(leader, arc_flow.tail), find(leader, arc_flow.head))
        for i in range(first, end):
            is_stray[order[i]] = not is_terminal(graph, find(leader, arc_flows[order[i]].tail))
        first = end
