"""How threads share the nodes and edges of the primal–dual method. No number depends on it."""

from collections.abc import Callable
from itertools import pairwise

import numpy as np

from zeroext.base.exact import Indices
from zeroext.base.threads import each, using_threads
from zeroext.kernels.lanes import aligned_zeros
from zeroext.relaxations.primaldual.sweeps import Portion

# Threads meet twice in a sweep. With fewer cells for each, that would take most of the time.
_CELLS_A_THREAD = 200_000


class Portions:
    """A range of the nodes and one of the edges for each thread.

    A sweep has two `stages`. The first takes the nodes, and edges whose ends are in one portion.
    The second takes the other edges, which are few if the edges are in the order of their ends.
    """

    def __init__(self, node_count: int, tails: Indices, heads: Indices, width: int) -> None:
        self._width, cells = width, (node_count + len(tails)) * width
        with using_threads() as team:
            count = max(1, min(team.size, cells // _CELLS_A_THREAD))
        nodes, edges = (np.arange(count + 1) * size // count for size in (node_count, len(tails)))
        ranges = list(zip(pairwise(nodes.tolist()), pairwise(edges.tolist()), strict=True))
        self._even = [self._portion(*some, *others) for some, others in ranges]
        self.stages = [self._even] if count == 1 else self._staged(nodes, tails, heads)

    def each(self, task: Callable[[Portion], None]) -> None:
        """For work in which no node or edge waits for another."""
        each(task, self._even)

    def _staged(self, nodes: Indices, tails: Indices, heads: Indices) -> list[list[Portion]]:
        """Each portion has as many edges in the first stage, so that no thread stands idle."""
        latest = np.maximum.accumulate(np.maximum(tails, heads))
        earliest = np.minimum.accumulate(np.minimum(tails, heads)[::-1])[::-1]
        ends = np.searchsorted(latest, nodes[1:])
        inner = max(0, int((ends - np.searchsorted(earliest, nodes[:-1])).min()))
        ranges = zip(pairwise(nodes.tolist()), ends.tolist(), strict=True)
        first = [self._portion(*some, end - inner, end) for some, end in ranges]
        gaps = zip([0, *ends[:-1].tolist()], (ends - inner).tolist(), strict=True)
        most = -(-(len(tails) - inner * len(ends)) // len(ends))
        second = [
            self._portion(0, 0, start, min(start + most, end))
            for begin, end in gaps
            for start in range(begin, end, max(most, 1))
        ]
        return [first, sorted(second, key=lambda portion: portion.first_edge - portion.edge_end)]

    def _portion(self, first_node: int, node_end: int, first_edge: int, edge_end: int) -> Portion:
        rows = aligned_zeros(self._width), aligned_zeros(self._width)
        return Portion(first_node, node_end, first_edge, edge_end, *rows)
