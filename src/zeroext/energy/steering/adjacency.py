"""The edges at each node, and an order of the nodes that lets threads share a pass.

The nodes are cut into blocks of consecutive numbers. A node with an edge to an earlier block lies
on its block's *seam*. A forward pass takes the even blocks up the numbers and the odd ones down, so
that news crosses two blocks in a pass. It has four phases: the seams at which two blocks begin, the
blocks, the seams at which they end, and the few nodes at which two seams meet. No edge joins two
*stages* of one phase, and the nodes of an odd stage are taken in descending order.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from zeroext.base.exact import Indices
from zeroext.kernels.graph import Array, indices
from zeroext.kernels.jit import inline, kernel

# A seam slows the news down, so a block has at least so many edges times lanes, and the seams
# have at most this share of the nodes. The number of threads must play no part in this.
_CELLS_IN_A_BLOCK, _SEAM_SHARE, _MOST_BLOCKS = 200_000, 1 / 40, 32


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
        blocks = (len(self.ends) - 2) // 3
        ends = [0, blocks, 2 * blocks, 3 * blocks, 3 * blocks + 1]
        return [range(*pair) for pair in pairwise(ends)]


def adjacency(count: int, tails: Indices, heads: Indices, width: int) -> tuple[Adjacency, Stages]:
    """Of so many nodes, whose rows have this width."""
    blocks = min(_MOST_BLOCKS, max(1, len(tails) * width // _CELLS_IN_A_BLOCK))
    blocks, stage = 1 << blocks.bit_length() - 1, np.zeros(count, np.int8)
    while blocks > 1:
        sizes = np.diff(count * np.arange(blocks + 1) // blocks)
        stage = np.arange(blocks, 2 * blocks, dtype=np.int8).repeat(sizes)
        _mark_seams(stage, tails, heads, blocks)
        if blocks == 2 or np.count_nonzero(stage // blocks != 1) <= _SEAM_SHARE * count:
            break
        blocks //= 2
    start, middle = np.zeros(count + 1, np.int32), np.zeros(count, np.int32)
    graph = Adjacency(stage, start, middle, indices(2 * len(tails)), indices(2 * len(tails)))
    _fill_slots(graph, tails, heads, indices(2 * count))
    nodes = np.argsort(stage, kind="stable").astype(np.int32)
    ends = np.searchsorted(stage[nodes], range(3 * blocks + 2)).tolist()
    for first, end in zip(ends[1::2], ends[2::2], strict=False):
        nodes[first:end] = nodes[first:end][::-1]
    return graph, Stages(nodes, ends)


def earlier_ends(stage: Array, tails: Indices, heads: Indices) -> Indices:
    """Of each edge, the end that a forward pass takes first."""
    own, other = stage[tails], stage[heads]
    is_forward = np.where(own == other, (tails < heads) != own & 1, own < other)
    return np.where(is_forward, tails, heads)


@kernel
def _mark_seams(stage: Array, tails: Array, heads: Array, blocks: int) -> None:
    """Move the seams' nodes out of their blocks' phase. The number of blocks is a power of two."""
    for e in range(len(tails)):
        earlier, later = min(tails[e], heads[e]), max(tails[e], heads[e])
        block = stage[later] & (blocks - 1)
        if block != stage[earlier] & (blocks - 1):
            stage[later] = block + 2 * blocks * (block & 1)
    for e in range(len(tails)):
        earlier, later = min(tails[e], heads[e]), max(tails[e], heads[e])
        if 0 < stage[earlier] ^ stage[later] < blocks:
            stage[later] = 3 * blocks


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
    return bool(stage[x] < stage[y] or (stage[x] == stage[y] and (x < y) != stage[x] & 1))


@inline
def _next_slot(stage: Array, free: Array, x: int, y: int) -> int:
    side = 2 * x + is_before(stage, x, y)
    free[side] += 1
    return int(free[side] - 1)
