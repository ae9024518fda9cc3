"""Setting aside the paths that cross a fence of edges, and putting them back.

Trails of odd residuals go the same way. What is left on each side is then an inner Eulerian network
with a multiflow of its own.
"""

from zeroext.flows.augment import Worker
from zeroext.flows.graph import Array, tail
from zeroext.flows.hand import BACK, ONWARD, draw_odd_halves
from zeroext.flows.jit import NONE, inline, kernel, step
from zeroext.flows.ledger import add_flow, carried, residual
from zeroext.flows.parcels import Parcels, write
from zeroext.flows.walks import (
    arc_of,
    borrow,
    close_journal,
    draw,
    length_of,
    terminal_of,
)
from zeroext.flows.worklist import front, put, take


@kernel
def set_aside(worker: Worker, fence: Array, aside: Parcels) -> tuple[int, bool]:
    """Move them from the ledger, with their capacity. Returns their count, and if all had room."""
    ledger, changed, count = worker.ledger, worker.forest.changed, 0
    room = len(aside) - 2 * len(worker.walks.path)  # a path or trail must always fit
    for k in range(len(fence)):
        i = fence[k]
        while i != NONE:
            entry = ledger.entries[i]
            while entry.amount != 0 and count < room:
                arc = 2 * fence[k] + (entry.amount < 0)
                count = _hold_paths(worker, arc, entry.low, entry.high, aside, count, room)
            i = entry.next
        if residual(ledger, 2 * fence[k]) & 1 and count < room:
            count = _hold_trail(worker, 2 * fence[k], aside, count)
    close_journal(ledger, worker.walks, changed)  # of the cycles that were cancelled
    while front(changed) != NONE:
        take(changed)
    return count, count < room


@inline
def _hold_paths(
    worker: Worker, arc: int, behind: int, ahead: int, aside: Parcels, count: int, room: int
) -> int:
    """One way on from the arc, and as many ways back as that needs."""
    graph, ledger, _, walks, _, _ = worker
    x, walks.path[0] = tail(graph, arc), arc
    if not draw(graph, ledger, walks, ONWARD, x, behind, ahead, 1):
        return count
    left = _hold(worker, ONWARD, behind, carried(ledger, arc, behind, ahead), aside, count)
    count += length_of(walks, ONWARD)
    while left > 0 and count < room:
        if draw(graph, ledger, walks, BACK, x, ahead, behind, 0):
            left -= _hold(worker, BACK, ahead, left, aside, count)
            count += length_of(walks, BACK)
    return count


@step
def _hold(worker: Worker, half: int, sink: int, amount: int, aside: Parcels, count: int) -> int:
    """List as much of the amount as the half carries toward the sink. Returns how much."""
    ledger, walks, source = worker.ledger, worker.walks, terminal_of(worker.walks, half)
    for i in range(length_of(walks, half)):
        amount = min(amount, carried(ledger, arc_of(walks, half, i), source, sink))
    for i in range(length_of(walks, half)):
        arc = arc_of(walks, half, i)
        add_flow(ledger, arc, source, sink, -amount)
        borrow(ledger, arc, amount)
        write(aside[count + i], amount, arc, NONE, NONE, source, sink)
    return amount


@inline
def _hold_trail(worker: Worker, arc: int, aside: Parcels, count: int) -> int:
    """The units of the trail through the arc are listed as parcels of no pair."""
    graph, ledger, _, walks, _, _ = worker
    borrow(ledger, arc, 1)
    write(aside[count], 1, arc, NONE, NONE, NONE, NONE)
    draw_odd_halves(graph, ledger, walks, arc)
    for half in (ONWARD, BACK):
        for i in range(length_of(walks, half)):
            count += 1
            write(aside[count], 1, arc_of(walks, half, i), NONE, NONE, NONE, NONE)
    return count + 1


@kernel
def put_back(worker: Worker, fence: Array, aside: Parcels) -> None:
    """Return them, and have the tokens look at their edges and at the fence."""
    for i in range(len(aside)):
        parcel = aside[i]
        borrow(worker.ledger, parcel.arc, -parcel.amount)
        if parcel.source != NONE:
            add_flow(worker.ledger, parcel.arc, parcel.source, parcel.sink, parcel.amount)
        put(worker.forest.changed, parcel.arc >> 1)
    for k in range(len(fence)):
        put(worker.forest.changed, fence[k])
