"""What has reached each node and has yet to leave it, in one *lot* for each terminal pair.

The lots of the node x are a linked list that starts with lots[x].
"""

from typing import Any

import numpy as np

from zeroext.flows.graph import Array, record_type
from zeroext.flows.jit import inline

LAST = 0  # in place of the next lot, which is never a node's first

_LOT = record_type(amount=np.int64, source=np.int32, sink=np.int32, next=np.int32)


def new_lots(node_count: int, further: int) -> Array:
    """An empty lot for each node. The further ones are cleared as they are needed."""
    lots = np.empty(node_count + further, _LOT)
    lots[:node_count].view(np.uint8).fill(0)
    return lots


@inline
def deliver(
    lots: Array, used: int, x: int, amount: int, source: int, sink: int, patience: int
) -> int:
    """Add to the pair's lot at the node, or to a new one if it is not among the latest `patience`.

    Returns how many lots are now used: at most one more.
    """
    lot = lots[x]
    while _is_taken(lot) & ((lot.source != source) | (lot.sink != sink)):
        if (lot.next == LAST) | (patience == 0):
            lot = lots[used]
            lot.amount, lot.next, lots[x].next, used = 0, lots[x].next, used, used + 1
            break
        lot, patience = lots[lot.next], patience - 1
    lot.amount, lot.source, lot.sink = lot.amount + amount, source, sink
    return used


@inline
def next_lot(lots: Array, lot: Any) -> Any:
    """The following lot that is not empty, which there must be. Those between are unlinked."""
    while lots[lot.next].amount == 0:
        lot.next = lots[lot.next].next
    return lots[lot.next]


@inline
def _is_taken(lot: Any) -> bool:
    return bool((lot.amount != 0) | (lot.source != lot.sink))
