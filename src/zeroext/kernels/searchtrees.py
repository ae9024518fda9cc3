"""The two search trees of incremental breadth-first search, which find a maximum flow.

This is the method of Goldberg, Hed, Kaplan, Tarjan and Werneck (2011). One tree grows from the
sources and one from the sinks, a level at a time. Where they touch there is an augmenting path.
The nodes that it cuts off look for new parents, so no search starts again from nothing. It takes
O(n²m) steps whatever the capacities, and few when the starting flow is nearly maximum.

We let a deep node hang from a neighbour of its own depth before it moves down with all below it.
That halves the work on long paths, which are then only nearly shortest. The bound still holds: a
node tries each arc so once at each depth, and flow sent within a level opens no arc to the next.

Trees that have grown apart, in blocks of the nodes, may be joined. A depth is then no distance, and
a parent may be several levels up. The flow still becomes maximum, but the bound is lost.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from zeroext.kernels.graph import Array, Graph, indices, records, slots
from zeroext.kernels.jit import NONE, inline, kernel, spliced, step
from zeroext.kernels.span import prefetch

SOURCE, SINK, EITHER = 0, 1, 2

_ROOT = -2  # in place of the arc to a parent

# Up to this depth a detour saves little, and takes capacity that other pairs need.
_SHALLOW = 8
# Only a node with at most so many neighbours has them fetched ahead. A hub may be visited once for
# each of its edges, so fetching all its neighbours every time would take quadratic time.
_MOST_FETCHED = 32


class Trees(NamedTuple):
    """The two search trees.

    A node's `depth` is positive in the source tree, negative in the sink tree and 0 in neither.
    Its `parent` is the arc to its parent, and `scan` the slot from which to look for another. That
    goes round the node's slots twice: for a parent above it, and then for one beside it.
    Each tree's `frontier` lists the nodes that it has yet to grow from. None is below its `reach`.

    `progress` lets the search pause within a level. The tree `side` is growing from the first
    `count` nodes of `growing`. It has `done` so many, and the next as far as its `slot`. The search
    has looked at so many `arcs` in all.

    If some nodes are marked as `settled`, only one tree grows, and it passes none of them. The
    other tree's roots are then planted only as they are met.
    """

    excess: Array  # of the first so many nodes; the others have none
    nodes: Array
    sides: Array
    frontier: Array  # that of the sink tree is the second half
    growing: Array
    orphans: Array
    progress: Array
    deepest: int = 2**62
    settled: Array = np.zeros(0, np.bool_)

    @staticmethod
    def bare(excess: Array, nodes: Array, room: int) -> Trees:
        """With room for so many nodes in each list."""
        sides = records(2, reach=np.int64, size=np.int64, work=np.int64)
        progress = records(1, **dict.fromkeys(("side", "count", "done", "slot", "arcs"), np.int64))
        lists = indices(2 * room), indices(room), indices(room + 1)
        return Trees(excess, nodes, sides, *lists, progress)

    @staticmethod
    def joined(blocks: Sequence[Trees], border: Array) -> Trees:
        """The blocks' trees as one pair, which has yet to grow from the nodes of the border."""
        excess, nodes = blocks[0].excess, blocks[0].nodes
        # A waiting node may sink to the level of the deepest block, and so be enlisted once more.
        trees = Trees.bare(excess, nodes, 2 * len(nodes) + len(border))
        for side in (SOURCE, SINK):
            waiting = np.concatenate([border, *(block.waiting(side) for block in blocks)])
            trees.sides["reach"][side] = max(block.sides["reach"][side] for block in blocks)
            trees.sides["size"][side] = len(waiting)
            trees.waiting(side)[:] = waiting
        return trees

    @staticmethod
    def lone(excess: Array, side: int, roots: Array, settled: Array) -> Trees:
        """One tree. The roots must be all that are not settled and have an excess of its sign."""
        trees = Trees.bare(excess, node_records(len(excess)), len(excess))._replace(settled=settled)
        trees.nodes["depth"][roots], trees.nodes["parent"][roots] = _sign(side), _ROOT
        trees.sides["reach"], trees.sides["size"][side] = 1, len(roots)
        trees.waiting(side)[:] = roots
        return trees

    def waiting(self, side: int) -> Array:
        """The frontier of one tree."""
        return self.frontier[side * len(self.growing) :][: self.sides["size"][side]]


def node_records(count: int) -> Array:
    """The `nodes` of trees that are not yet planted."""
    return records(count, depth=np.int32, parent=np.int32, scan=np.int32, up=np.int32)


@kernel
def plant(trees: Trees, first: int, end: int) -> None:
    """Make roots of the nodes in this range that have an excess."""
    room, sources, sinks = len(trees.growing), 0, 0
    for x in range(first, end):
        sign = int(trees.excess[x] > 0) - int(trees.excess[x] < 0)
        trees.nodes[x].depth, trees.nodes[x].parent = sign, _ROOT
        # Signs are hard to predict, so x is written to both lists, and only one of them keeps it.
        trees.frontier[sources] = trees.frontier[room + sinks] = x
        sources += sign > 0
        sinks += sign < 0
    trees.sides[SOURCE].size, trees.sides[SINK].size = sources, sinks
    trees.sides[SOURCE].reach = trees.sides[SINK].reach = 1


@kernel
def grow_for_a_while(graph: Graph, residual: Array, trees: Trees, until: int, arcs: int) -> bool:
    """Grow whichever tree will have cost less. False once the tree `until` is complete.

    It is also False if a tree would have to grow past the `deepest` level.
    """
    source, sink, progress = trees.sides[SOURCE], trees.sides[SINK], trees.progress[0]
    pause = progress.arcs + arcs
    while progress.arcs < pause:
        if progress.done == progress.count:
            side = SOURCE if source.work + source.size <= sink.work + sink.size else SINK
            if source.size == 0 or sink.size == 0:
                if until == EITHER or trees.sides[until].size == 0:
                    return False
                side = until
            if trees.sides[side].reach >= trees.deepest:
                return False
            _begin_level(trees, side)
        _grow_level(graph, residual, trees, pause)
    return True


@inline
def _enlist(trees: Trees, side: int, x: int) -> None:
    trees.frontier[side * len(trees.growing) + trees.sides[side].size] = x
    trees.sides[side].size += 1


@inline
def _sign(side: int) -> int:
    return 1 - 2 * side


@inline
def _begin_level(trees: Trees, side: int) -> None:
    tree, progress = trees.sides[side], trees.progress[0]
    for i in range(tree.size):
        trees.growing[i] = trees.frontier[side * len(trees.growing) + i]
    progress.side, progress.count, progress.done = side, tree.size, 0
    tree.reach += 1
    tree.work += tree.size
    tree.size = 0


@step
def _grow_level(graph: Graph, residual: Array, trees: Trees, pause: int) -> None:
    """Go on with the level until it is done, or until `pause` arcs have been looked at."""
    progress, nodes = trees.progress[0], trees.nodes
    side, last = progress.side, progress.count - 1
    reach = trees.sides[side].reach
    resumed = progress.slot  # in the first node. The other nodes start from their own first slots
    for i in range(progress.done, last + 1):
        x, soon = trees.growing[i], trees.growing[min(i + 2, last)]
        first, end, resumed = max(graph.start[x], resumed), graph.start[x + 1], 0
        if progress.arcs >= pause:
            progress.done, progress.slot = i, first
            return
        fetched = _look_ahead(graph, residual, trees, soon, trees.growing[min(i + 6, last)])
        for slot in range(first, end):
            arc, y = graph.arc_in_slot[slot], graph.head_in_slot[slot]
            # Flow runs away from the root of the source tree, and toward that of the sink tree.
            while (
                0 < nodes[x].depth * _sign(side) < reach
                and nodes[y].depth * _sign(side) <= 0
                and residual[arc ^ side] > 0
            ):
                if nodes[y].depth == 0:
                    if len(trees.settled) and (trees.settled[y] or trees.excess[y] != 0):
                        nodes[y].depth = _sign(side if trees.settled[y] else 1 - side)
                        nodes[y].parent = _ROOT
                    else:
                        _attach(graph, trees, y, arc ^ 1, side, reach)
                elif progress.arcs < pause:
                    progress.arcs += _augment(graph, residual, trees, arc ^ side)
                else:
                    progress.done, progress.slot = i, slot
                    return
        progress.arcs += 1 + fetched + end - first
    progress.done, progress.slot = last + 1, 0


@inline
def _look_ahead(graph: Graph, residual: Array, trees: Trees, soon: int, later: int) -> int:
    """Have the slots of one upcoming node fetched, and neighbours of another. Returns how many."""
    prefetch(graph.arc_in_slot, graph.start[later])
    prefetch(graph.head_in_slot, graph.start[later])
    prefetch(trees.nodes, later)
    first, end = graph.start[soon], graph.start[soon + 1]
    if end - first > _MOST_FETCHED:
        return 0
    for slot in range(first, end):
        prefetch(residual, graph.arc_in_slot[slot])
        prefetch(trees.nodes, graph.head_in_slot[slot])
    return int(end - first)


@inline
def _attach(graph: Graph, trees: Trees, x: int, parent: int, side: int, level: int) -> None:
    node, tree = trees.nodes[x], trees.sides[side]
    node.parent, node.scan, node.up = parent, graph.start[x], graph.head[parent]
    if level > node.depth * _sign(side):
        node.depth = _sign(side) * level
        if level == tree.reach:
            _enlist(trees, side, x)


@inline
def _augment(graph: Graph, residual: Array, trees: Trees, bridge: int) -> int:
    """Fill the path through the bridge, an arc from the source tree to the sink tree.

    Returns how many arcs that and the repair of the trees have looked at.
    """
    amount, arcs = residual[bridge], 1
    for side in range(2):
        x = graph.head[bridge ^ 1 ^ side]
        while trees.nodes[x].parent != _ROOT:
            amount = min(amount, residual[trees.nodes[x].parent ^ 1 ^ side])
            x, arcs = trees.nodes[x].up, arcs + 1
        amount = min(amount, abs(trees.excess[x]))
    push(residual, bridge, amount)
    for side in range(2):
        x, count = graph.head[bridge ^ 1 ^ side], 0
        while trees.nodes[x].parent != _ROOT:
            arc = trees.nodes[x].parent ^ 1 ^ side
            push(residual, arc, amount)
            if residual[arc] == 0:
                count = _orphan(trees, x, count)
            x = trees.nodes[x].up
        trees.excess[x] -= _sign(side) * amount
        if trees.excess[x] == 0:
            count = _orphan(trees, x, count)
        arcs += _adopt_orphans(graph, residual, trees, side, count)
    return arcs


@inline
def _orphan(trees: Trees, x: int, end: int) -> int:
    """Cut x off, and put it at the end of the ring of orphans. Returns the new end."""
    trees.nodes[x].parent, trees.orphans[end] = NONE, x
    return _after(trees.orphans, end)


@inline
def push(residual: Array, arc: int, amount: int) -> None:
    residual[arc] -= amount
    residual[arc ^ 1] += amount


@spliced
def _adopt_orphans(graph: Graph, residual: Array, trees: Trees, side: int, end: int) -> int:
    """Work through the ring of orphans, which ends before `end`. Returns the arcs looked at."""
    first = arcs = 0
    while first != end:
        x = trees.orphans[first]
        first = _after(trees.orphans, first)
        trees.sides[side].work += 1
        arcs += _look_ahead(graph, residual, trees, x, x if first == end else trees.orphans[first])
        if not (
            _adopt_from_above(graph, residual, trees, side, x)
            or _adopt_from_beside(graph, residual, trees, side, x)
        ):
            end = _move_down(graph, residual, trees, side, x, end)
            # Before moving down, the node has gone round its slots twice.
            arcs += 3 * (graph.start[x + 1] - graph.start[x])
    return arcs


@inline
def _after(ring: Array, position: int) -> int:
    return position + 1 if position + 1 < len(ring) else 0


@inline
def _adopt_from_above(graph: Graph, residual: Array, trees: Trees, side: int, x: int) -> bool:
    node = trees.nodes[x]
    level = node.depth * _sign(side)
    if level == 1:
        return False
    for slot in range(node.scan, graph.start[x + 1]):
        arc, y = graph.arc_in_slot[slot], graph.head_in_slot[slot]
        if 0 < trees.nodes[y].depth * _sign(side) < level and residual[arc ^ 1 ^ side] > 0:
            node.parent, node.scan, node.up = arc, slot, y
            return True
    return False


@inline
def _adopt_from_beside(graph: Graph, residual: Array, trees: Trees, side: int, x: int) -> bool:
    node, first, end = trees.nodes[x], graph.start[x], graph.start[x + 1]
    if abs(node.depth) <= _SHALLOW:
        return False
    for slot in range(first + max(node.scan - end, 0), end):
        arc, y = graph.arc_in_slot[slot], graph.head_in_slot[slot]
        if (
            trees.nodes[y].depth == node.depth
            and residual[arc ^ 1 ^ side] > 0
            and _leads_up(trees, y)
        ):
            node.parent, node.scan, node.up = arc, end + (slot + 1 - first), y
            return True
    return False


@inline
def _leads_up(trees: Trees, x: int) -> bool:
    """Whether x has a parent above it, so that hanging from x closes no cycle."""
    node = trees.nodes[x]
    return bool(node.parent != NONE and trees.nodes[node.up].depth != node.depth)


@inline
def _move_down(graph: Graph, residual: Array, trees: Trees, side: int, x: int, end: int) -> int:
    """Hang x below its highest possible parent, or drop it. Its children become orphans."""
    best, parent = trees.sides[side].reach, NONE
    for slot in slots(graph, x):
        arc, y = graph.arc_in_slot[slot], graph.head_in_slot[slot]
        level = trees.nodes[y].depth * _sign(side)
        if level <= 0:
            continue
        if trees.nodes[y].parent == arc ^ 1:
            end = _orphan(trees, y, end)
        if level < best and residual[arc ^ 1 ^ side] > 0:
            best, parent = level, arc
    if parent == NONE:
        trees.nodes[x].depth = 0
    else:
        _attach(graph, trees, x, parent, side, best + 1)
    return end
