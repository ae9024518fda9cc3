"""Finding the circulations that hang on no path of their pair.

They change no value. But the token search would take them for paths, and so might break a tie
between optimal partitions the wrong way.
"""

import numpy as np

from zeroext.flows.graph import Array, Graph, indices, is_terminal
from zeroext.flows.jit import kernel
from zeroext.flows.parcels import Parcels
from zeroext.flows.unionfind import find, unite


def are_stray(graph: Graph, parcels: Parcels) -> Array:
    """Whether each parcel is cut off from the terminals. A pair's parcels all have one source."""
    pairs = parcels["source"].astype(np.int64) * graph.terminal_count + parcels["sink"]
    # Short keys get a radix sort.
    order = np.argsort(pairs.astype(np.min_scalar_type(graph.terminal_count**2)), kind="stable")
    is_stray = np.empty(len(parcels), np.bool_)
    _mark_strays(graph, parcels, pairs[order], order, indices(len(graph.start)), is_stray)
    return is_stray


@kernel
def _mark_strays(
    graph: Graph, parcels: Parcels, pairs: Array, order: Array, leader: Array, is_stray: Array
) -> None:
    """Join the ends of each pair's parcels into sets, each led by its lowest node."""
    first = 0
    for end in range(1, len(order) + 1):
        if end < len(order) and pairs[end] == pairs[first]:
            continue
        for i in range(first, end):
            parcel = parcels[order[i]]
            leader[parcel.tail], leader[parcel.head] = parcel.tail, parcel.head
        for i in range(first, end):
            parcel = parcels[order[i]]
            unite(leader, find(leader, parcel.tail), find(leader, parcel.head))
        for i in range(first, end):
            is_stray[order[i]] = not is_terminal(graph, find(leader, parcels[order[i]].tail))
        first = end
