"""The connected components of a graph that is given by the ends of its edges."""

from typing import Any

import numpy as np

from zeroext.base.exact import Indices


def adjacency(node_count: int, tails: Indices, heads: Indices) -> Any:
    """The graph as `scipy.sparse.csgraph` takes it, with each edge in one direction."""
    from scipy.sparse import csr_array

    return csr_array((np.ones(len(tails)), (tails, heads)), shape=(node_count, node_count))


def components(node_count: int, tails: Indices, heads: Indices) -> tuple[int, Indices]:
    """How many there are, and the number of each node's."""
    from scipy.sparse.csgraph import connected_components

    count, numbers = connected_components(adjacency(node_count, tails, heads), directed=False)
    return count, numbers.astype(np.int64)
