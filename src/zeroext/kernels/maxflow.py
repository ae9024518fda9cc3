"""Maximum flow from any starting flow. The search for paths is in `searchtrees`.

The flow is held as `residual[arc]`: how much more the arc can take. An edge to the source or the
sink is held as its node's `excess`, which is positive or negative, and the nodes that have one are
the trees' roots. A terminal is a node whose excess never runs out.

In a large graph whose edges mostly join nodes with nearby numbers, as in an image, blocks of nodes
are solved first, each by itself and on any thread. Their trees are then joined.
The blocks depend on the graph alone, and so the flow does not depend on the number of threads.
"""

from collections.abc import Callable

import numpy as np

from zeroext.base.exact import SAFE_BITS
from zeroext.base.threads import each
from zeroext.base.watch import Watch
from zeroext.kernels.graph import Array, Graph, indices, slots
from zeroext.kernels.jit import kernel
from zeroext.kernels.searchtrees import (
    EITHER,
    SINK,
    SOURCE,
    Trees,
    grow_for_a_while,
    node_records,
    plant,
)

__all__ = ["SINK", "SOURCE", "maximise", "minimum_cut", "reachable", "widen_side"]

_ENDLESS = 2**62

# The arcs that are looked at between two looks at the watch: some hundredths of a second.
_ARCS_AT_ONCE = 5_000_000
# A block has 2 to this power of nodes, or more. Smaller ones leave too much to be done on one core.
_LEAST_BLOCK_BITS = 15
# There are at most 2 to this power of blocks, which is enough to keep 8 cores evenly busy.
_BLOCK_COUNT_BITS = 4
# A longer path within a block is often a detour, which the search of the whole must then undo.
_DEEPEST_IN_A_BLOCK = 64
# If more than one edge in so many joins two blocks, there is a single block.
_EDGES_FOR_A_CROSSING = 16
# Joined trees have crooked paths, so they pay only if little is left to do. They may look at one
# arc for so many in the graph, and then new trees are grown.
_ARCS_FOR_JOINED_WORK = 2


def maximise(graph: Graph, residual: Array, is_source: Array, watch: Watch) -> int:
    """Augment in place until no more can go from the source terminals to the other terminals.

    Capacities may be integers of any size. If the watch expires, the flow is merely feasible.
    Returns the number of visits to nodes.
    """
    endless = int(residual.sum()) if residual.dtype == object else _ENDLESS
    excess = np.where(is_source, 1, -1).astype(residual.dtype) * endless
    if residual.dtype == object:
        return _scale(graph, residual, excess, watch)
    return _visits(_search(graph, residual, excess, EITHER, watch))


def minimum_cut(
    graph: Graph,
    residual: Array,
    excess: Array,
    watch: Watch,
    least: int = SOURCE,
    on_pause: Callable[[], None] = lambda: None,
) -> Array:
    """Send excess to the nodes that lack it, in place, and mark the source side of a minimum cut.

    No excess grows or changes its sign. Of all minimum cuts it is the one whose side `least` is
    least. Both arrays hold 64-bit integers, or both Python's. If the watch expires, the flow is
    merely feasible and the cut a guess. `on_pause` is called now and then on the way.
    """
    if residual.dtype == object:
        _scale(graph, residual, excess, watch)
        # With no path left, the signs alone decide where the trees grow.
        residual, excess = (residual > 0).astype(np.int64), np.sign(excess).astype(np.int64)
    depth = _search(graph, residual, excess, least, watch, on_pause).nodes["depth"]
    return np.asarray(depth > 0 if least == SOURCE else depth >= 0)


def widen_side(
    graph: Graph, residual: Array, excess: Array, watch: Watch, side: int, settled: Array
) -> Array:
    """The fewest further nodes that the side SOURCE or SINK of a minimum cut must have.

    It has the `settled` nodes, from which no arc with residual capacity leads toward the other
    side. Flow is sent, in place, only among the others. So if few of these have an excess of the
    side's sign, the search stays near them.
    """
    roots = np.flatnonzero((excess > 0 if side == SOURCE else excess < 0) > settled)
    if not len(roots):
        return roots
    trees = _grow(graph, residual, Trees.lone(excess, side, roots, settled), side, watch)
    depth = trees.nodes["depth"]
    return np.flatnonzero((depth > 0 if side == SOURCE else depth < 0) > settled)


def _scale(graph: Graph, residual: Array, excess: Array, watch: Watch) -> int:
    """A maximum flow in integers of any size, the leading bits first.

    After a round some cut has only the dropped bits left, and so no arc needs more residual
    capacity than their sum.
    """
    enough, visits = int(np.abs(excess).sum()), 0
    while enough > 0 and not watch.expired():
        needed = np.concatenate([np.minimum(array, enough) for array in (residual, abs(excess))])
        shift = max(0, int(needed.max()).bit_length() - SAFE_BITS)
        before = (needed >> shift).astype(np.int64)
        before[len(residual) :][excess < 0] *= -1
        after = before.copy()
        room, supply = np.split(after, [len(residual)])
        visits += _visits(_search(graph, room, supply, EITHER, watch))
        change = (after - before).astype(object) << shift
        residual += change[: len(residual)]
        excess += change[len(residual) :]
        enough = len(needed) * ((1 << shift) - 1)
    return visits


def _search(
    graph: Graph,
    residual: Array,
    excess: Array,
    until: int,
    watch: Watch,
    on_pause: Callable[[], None] = lambda: None,
) -> Trees:
    """Grow the trees until the one named is complete."""
    nodes = node_records(len(graph.start) - 1)
    joined = _search_blocks(graph, residual, excess, nodes, until, watch)
    if joined is not None:
        arcs = len(graph.head) // _ARCS_FOR_JOINED_WORK
        if watch.expired() or not grow_for_a_while(graph, residual, joined, until, arcs):
            return joined
    trees = Trees.bare(excess, nodes, len(nodes))
    plant(trees, 0, len(excess))
    return _grow(graph, residual, trees, until, watch, on_pause)


def _search_blocks(
    graph: Graph, residual: Array, excess: Array, nodes: Array, until: int, watch: Watch
) -> Trees | None:
    """The joined trees of the blocks, or None if the graph has no blocks."""
    bits = max(_LEAST_BLOCK_BITS, (len(nodes) - 1).bit_length() - _BLOCK_COUNT_BITS)
    size = 1 << bits
    if not size < len(excess) == len(nodes) or (crossing := _crossing_arcs(graph, bits)) is None:
        return None

    def search_block(first: int) -> Trees:
        trees = Trees.bare(excess, nodes, size)._replace(deepest=_DEEPEST_IN_A_BLOCK)
        plant(trees, first, min(first + size, len(nodes)))
        return trees if watch.expired() else _grow(graph, residual, trees, until, watch)

    # A search may read another block's nodes, but makes no use of them while these arcs are shut.
    kept, residual[crossing] = residual[crossing], 0
    blocks = each(search_block, range(0, len(nodes), size))
    residual[crossing] = kept
    return Trees.joined(blocks, graph.head[crossing])


def _crossing_arcs(graph: Graph, bits: int) -> Array | None:
    """The arcs between blocks of 2 to this power of nodes, or None if they are too many."""
    edges = indices(len(graph.head) // 2 // _EDGES_FOR_A_CROSSING + 1)
    count = _list_crossings(graph.head, bits, edges)
    return None if count == len(edges) else (2 * edges[:count, None] + np.arange(2)).ravel()


@kernel
def _list_crossings(head: Array, bits: int, edges: Array) -> int:
    count = 0
    for edge in range(len(head) // 2):
        if (head[2 * edge] ^ head[2 * edge + 1]) >> bits:
            edges[count] = edge
            count += 1
            if count == len(edges):
                break
    return count


def _grow(
    graph: Graph,
    residual: Array,
    trees: Trees,
    until: int,
    watch: Watch,
    on_pause: Callable[[], None] = lambda: None,
) -> Trees:
    while grow_for_a_while(graph, residual, trees, until, _ARCS_AT_ONCE) and not watch.expired():
        on_pause()
    return trees


def _visits(trees: Trees) -> int:
    return int(trees.sides["work"].sum())


def reachable(graph: Graph, residual: Array, is_root: Array) -> Array:
    """Whether each node can be reached from the marked terminals over arcs with residual capacity.

    After `maximise`, the sources reach the smallest source side of a minimum cut.
    """
    seen, queue = np.zeros(len(graph.start) - 1, np.bool_), indices(len(graph.start))
    roots = np.flatnonzero(is_root)
    seen[roots], queue[: len(roots)] = True, roots
    _flood(graph, residual > 0, seen, queue, len(roots))
    return seen


@kernel
def _flood(graph: Graph, has_residual: Array, seen: Array, queue: Array, end: int) -> None:
    first = 0
    while first < end:
        for slot in slots(graph, queue[first]):
            y = graph.head_in_slot[slot]
            if not seen[y] and has_residual[graph.arc_in_slot[slot]]:
                seen[y], queue[end] = True, y
                end += 1
        first += 1
