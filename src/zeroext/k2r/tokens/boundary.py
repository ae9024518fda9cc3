"""Setting aside the paths that cross a boundary of edges, and putting them back.

Trails of odd residuals go the same way. What is left on each side is then an inner Eulerian network
with a multiflow of its own.
"""

from zeroext.k2r.flows.arcflows import ArcFlows, write
from zeroext.k2r.tokens.augment import Worker
from zeroext.k2r.tokens.currentpath import BACK, ONWARD, draw_odd_halves
from zeroext.k2r.tokens.flowtable import add_flow, carried, residual
from zeroext.k2r.tokens.walks import (
    arc_of,
    borrow,
    close_journal,
    draw,
    length_of,
    terminal_of,
)
from zeroext.kernels.graph import Array, tail
from zeroext.kernels.jit import NONE, inline, kernel, step
from zeroext.kernels.worklist import front, put, take


@kernel
def set_aside(worker: Worker, boundary: Array, aside: ArcFlows) -> tuple[int, bool]:
    """Move the crossing paths and trails, with their capacity, from the flow table to `aside`.

    Returns how many arc flows they have become, and whether there was room for all.
    """
    table, changed, count = worker.table, worker.forest.changed, 0
    limit = len(aside) - len(worker.walks.path)  # a path or trail must always fit
    for k in range(len(boundary)):
        i = boundary[k]
        while i != NONE:
            entry = table.entries[i]
            while entry.amount != 0 and count < limit:
                arc = 2 * boundary[k] + (entry.amount < 0)
                count = _hold_paths(worker, arc, entry.low, entry.high, aside, count, limit)
            i = entry.next
        if residual(table, 2 * boundary[k]) & 1 and count < limit:
            count = _hold_trail(worker, 2 * boundary[k], aside, count)
    close_journal(table, worker.walks, changed)  # of the cycles that were cancelled
    while front(changed) != NONE:
        take(changed)
    return count, count < limit


@inline
def _hold_paths(
    worker: Worker, arc: int, behind: int, ahead: int, aside: ArcFlows, count: int, limit: int
) -> int:
    """Set aside one way onward from the arc, and enough ways back from it to carry as much."""
    graph, table, _, walks, _, _ = worker
    x, walks.path[0] = tail(graph, arc), arc
    if not draw(graph, table, walks, ONWARD, x, behind, ahead, 1):
        return count
    left = _hold(worker, ONWARD, behind, carried(table, arc, behind, ahead), aside, count)
    count += length_of(walks, ONWARD)
    while left > 0 and count < limit:
        if draw(graph, table, walks, BACK, x, ahead, behind, 0):
            left -= _hold(worker, BACK, ahead, left, aside, count)
            count += length_of(walks, BACK)
    return count


@step
def _hold(worker: Worker, half: int, sink: int, amount: int, aside: ArcFlows, count: int) -> int:
    """List as much of the amount as the half carries toward the sink. Returns how much."""
    table, walks, source = worker.table, worker.walks, terminal_of(worker.walks, half)
    for i in range(length_of(walks, half)):
        amount = min(amount, carried(table, arc_of(walks, half, i), source, sink))
    for i in range(length_of(walks, half)):
        arc = arc_of(walks, half, i)
        add_flow(table, arc, source, sink, -amount)
        borrow(table, arc, amount)
        write(aside[count + i], amount, arc, NONE, NONE, source, sink)
    return amount


@inline
def _hold_trail(worker: Worker, arc: int, aside: ArcFlows, count: int) -> int:
    """The units of the trail through the arc are listed as arc flows of no pair."""
    graph, table, _, walks, _, _ = worker
    borrow(table, arc, 1)
    write(aside[count], 1, arc, NONE, NONE, NONE, NONE)
    draw_odd_halves(graph, table, walks, arc)
    for half in (ONWARD, BACK):
        for i in range(length_of(walks, half)):
            count += 1
            write(aside[count], 1, arc_of(walks, half, i), NONE, NONE, NONE, NONE)
    return count + 1


@kernel
def put_back(worker: Worker, boundary: Array, aside: ArcFlows) -> None:
    """Return what was set aside, and have the tokens look at its edges and at the boundary."""
    for i in range(len(aside)):
        arc_flow = aside[i]
        borrow(worker.table, arc_flow.arc, -arc_flow.amount)
        if arc_flow.source != NONE:
            add_flow(worker.table, arc_flow.arc, arc_flow.source, arc_flow.sink, arc_flow.amount)
        put(worker.forest.changed, arc_flow.arc >> 1)
    for k in range(len(boundary)):
        put(worker.forest.changed, boundary[k])
