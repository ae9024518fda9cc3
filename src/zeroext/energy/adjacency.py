"""The edges at each node, and an order of the nodes that lets threads share a pass.

The nodes are cut into blocks of consecutive numbers. A node with an edge to an earlier block lies
on its block's *seam*. A forward pass has three phases: the blocks without their seams, then the
seams, and then the few nodes at which two seams meet. No edge joins two *stages* of one phase.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from zeroext.base.exact import Indices
from zeroext.kernels.graph import Array, indices
from zeroext.kernels.jit import inline, kernel

# A seam slows the news down, so a block has at least so many edges times lanes, and the seams
# have at most this share of the nodes. The number of threads must play no part in this.
_CELLS_IN_A_BLOCK, _SEAM_SHARE, _MOST_BLOCKS = 200_000, 1 / 16, 32


class Adjacency(NamedTuple):
    """Each of the n nodes has a slot for each of its edges.

    The slots from start[x] to middle[x] lead to nodes that come before x in a forward pass, and
    those from there to start[x + 1] to nodes that come after.
    """

    stage: Array  # (n)
    start: Array  # (n + 1)
    middle: Array  # (n)
    neighbour: Array  # by slot
    edge: Array  # by slot


class Stages(NamedTuple):
    """The nodes in the order of a forward pass. Stage i has those from ends[i] to ends[i + 1]."""

    nodes: Array
    ends: list[int]

    @property
    def phases(self) -> list[range]:
        blocks = (len(self.ends) - 2) // 2
        return [range(*pair) for pair in pairwise([0, blocks, 2 * blocks, 2 * blocks + 1])]


def adjacency(count: int, tails: Indices, heads: Indices, width: int) -> tuple[Adjacency, Stages]:
    """Of so many nodes, whose rows have this width."""
    blocks = min(_MOST_BLOCKS, max(1, len(tails) * width // _CELLS_IN_A_BLOCK))
    blocks, stage = 1 << blocks.bit_length() - 1, np.empty(count, np.int8)
    while True:
        stage[:] = np.arange(blocks).repeat(np.diff(count * np.arange(blocks + 1) // blocks))
        _mark_seams(stage, tails, heads, blocks)
        if blocks <= 2 or np.count_nonzero(stage >= blocks) <= _SEAM_SHARE * count:
            break
        blocks //= 2
    start, middle = np.zeros(count + 1, np.int32), np.zeros(count, np.int32)
    graph = Adjacency(stage, start, middle, indices(2 * len(tails)), indices(2 * len(tails)))
    _fill_slots(graph, tails, heads, indices(2 * count))
    nodes = np.argsort(stage, kind="stable").astype(np.int32)
    return graph, Stages(nodes, np.searchsorted(stage[nodes], range(2 * blocks + 2)).tolist())


@kernel
def _mark_seams(stage: Array, tails: Array, heads: Array, blocks: int) -> None:
    """Turn each node's block into its stage. The number of blocks is a power of two."""
    for e in range(len(tails)):
        if (stage[tails[e]] ^ stage[heads[e]]) & (blocks - 1):
            stage[max(tails[e], heads[e])] |= blocks
    for e in range(len(tails)):
        earlier, later = min(tails[e], heads[e]), max(tails[e], heads[e])
        if blocks <= stage[earlier] < stage[later]:
            stage[later] = 2 * blocks


@kernel
def _fill_slots(graph: Adjacency, tails: Array, heads: Array, free: Array) -> None:
    stage = graph.stage
    for e in range(len(tails)):
        graph.start[tails[e] + 1] += 1
        graph.start[heads[e] + 1] += 1
        graph.middle[heads[e] if is_before(stage, tails[e], heads[e]) else tails[e]] += 1
    for x in range(len(stage)):
        graph.start[x + 1] += graph.start[x]
        graph.middle[x] += graph.start[x]
        free[2 * x], free[2 * x + 1] = graph.start[x], graph.middle[x]
    for e in range(len(tails)):
        x, y = tails[e], heads[e]
        at_tail, at_head = _next_slot(stage, free, x, y), _next_slot(stage, free, y, x)
        graph.neighbour[at_tail], graph.neighbour[at_head] = y, x
        graph.edge[at_tail] = graph.edge[at_head] = e


@inline
def is_before(stage: Array, x: int, y: int) -> bool:
    return bool(stage[x] < stage[y] or (stage[x] == stage[y] and x < y))


@inline
def _next_slot(stage: Array, free: Array, x: int, y: int) -> int:
    side = 2 * x + is_before(stage, x, y)
    free[side] += 1
    return int(free[side] - 1)
