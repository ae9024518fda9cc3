"""What has reached each node and has yet to leave it, in one *lot* for each terminal pair.

The lots of the node x are a linked list that starts with lots[x].
"""

from typing import Any

import numpy as np

from zeroext.flows.graph import Array, records
from zeroext.flows.jit import inline

LAST = 0  # in place of the next lot, which is never a node's first


def new_lots(count: int) -> Array:
    return records(count, amount=np.int64, source=np.int32, sink=np.int32, next=np.int32)


@inline
def deliver(lots: Array, used: int, x: int, amount: int, source: int, sink: int) -> int:
    """Add to the pair's lot at the node. Returns how many are now used: at most one more."""
    lot = lots[x]
    while _is_taken(lot) & ((lot.source != source) | (lot.sink != sink)):
        if lot.next == LAST:
            lot.next, used = used, used + 1
        lot = lots[lot.next]
    lot.amount, lot.source, lot.sink = lot.amount + amount, source, sink
    return used


@inline
def _is_taken(lot: Any) -> bool:
    return bool((lot.amount != 0) | (lot.source != lot.sink))
