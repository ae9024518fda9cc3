"""Splitting a single flow among the terminal pairs that it joins.

Following it path by path would take as long as all the paths together. Here two sweeps cross each
arc once: the first finds where its flow comes from, and the second where each such part goes.
"""

from zeroext.flows.graph import Array, Graph, is_terminal
from zeroext.flows.jit import NONE, kernel
from zeroext.flows.lots import deliver, new_lots, next_lot
from zeroext.flows.order import in_order
from zeroext.flows.parcels import Parcels, room_for_parcels, upcoming, write
from zeroext.flows.span import prefetch

_PATIENCE = 64  # more would make a node between thousands of terminals take quadratic time


def split(graph: Graph, flow: Array) -> Parcels:
    """A flow, signed along the edges and conserved at inner nodes, without its circulations."""
    return _traced(graph, _traced(graph, in_order(graph, flow)))


def _traced(graph: Graph, parcels: Parcels) -> Parcels:
    """Ordered parcels, divided by their sources and turned round, so that these are now sinks."""
    size = 2 * len(parcels) + graph.terminal_count
    while True:
        lots, traced = new_lots(len(graph.start), size), room_for_parcels(size)
        first = _trace(graph, parcels, lots, traced)
        if first != NONE:
            return traced[first:]
        size *= 2


@kernel
def _trace(graph: Graph, parcels: Parcels, lots: Array, traced: Parcels) -> int:
    """Fill `traced` from its end. Returns where that stopped, or NONE if it is too short."""
    first, used = len(traced), len(graph.start)
    for i in range(len(parcels)):
        prefetch(lots, upcoming(parcels, i).tail)
        prefetch(lots, upcoming(parcels, i).head)
        parcel = parcels[i]
        left, x, y, sink = parcel.amount, parcel.tail, parcel.head, parcel.sink
        lot = lots[x]
        if is_terminal(graph, x):
            lot.amount, lot.source, lot.sink = left, x, sink
        while left > 0:
            amount = min(left, lot.amount) if lot.sink == sink else 0
            if amount > 0:
                if first == 0 or used == len(lots):
                    return NONE
                lot.amount, left = lot.amount - amount, left - amount
                write(traced[first - 1], amount, parcel.arc ^ 1, y, x, sink, lot.source)
                first -= lot.source != sink  # a circuit through one terminal is dropped
                if not is_terminal(graph, y):
                    used = deliver(lots, used, y, amount, lot.source, sink, _PATIENCE)
            if left > 0:
                lot = next_lot(lots, lot)
    return first
