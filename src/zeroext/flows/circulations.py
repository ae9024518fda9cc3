"""Dropping the circulations that hang on no path of their pair.

They change no value. But the token search would take them for paths, and so might break a tie
between optimal partitions the wrong way.
"""

import numpy as np

from zeroext.flows.graph import Array, Graph, along, is_terminal, slots
from zeroext.flows.jit import NONE, inline, kernel
from zeroext.flows.ledger import Ledger, find_entry, shift
from zeroext.flows.worklist import Worklist, put

_UNSEEN, _REACHED, _FOLLOWED = 0, 1, 2


def drop_circulations(graph: Graph, ledger: Ledger, changed: Worklist) -> None:
    """Remove all flow that its source does not reach, and note the edges where there was some."""
    used = int(ledger.totals["used"][0])
    marks, stack = np.zeros(used, np.int8), np.empty((used, 2), np.int32)
    _drop_unreached(graph, ledger, marks, stack, changed)


@kernel
def _drop_unreached(
    graph: Graph, ledger: Ledger, marks: Array, stack: Array, changed: Worklist
) -> None:
    for source in range(graph.terminal_count):
        for slot in slots(graph, source):
            i = graph.arc_in_slot[slot] >> 1
            while i != NONE:
                if ledger.entries[i].low == source and ledger.entries[i].amount != 0:
                    _follow(graph, ledger, marks, stack, i, graph.head_in_slot[slot])
                i = ledger.entries[i].next
    for edge in range(len(graph.head) // 2):
        i = edge
        while i != NONE:
            if marks[i] == _UNSEEN and ledger.entries[i].amount != 0:
                shift(ledger, edge, i, -ledger.entries[i].amount)
                put(changed, edge)
            i = ledger.entries[i].next


@inline
def _follow(graph: Graph, ledger: Ledger, marks: Array, stack: Array, first: int, x: int) -> None:
    """Mark the entries that the first, which leads to x, feeds."""
    low, high = ledger.entries[first].low, ledger.entries[first].high
    marks[first] = max(marks[first], _REACHED)
    stack[0, 0], stack[0, 1], size = first, x, 1
    while size > 0:
        size -= 1
        x = stack[size, 1]
        if marks[stack[size, 0]] == _FOLLOWED or is_terminal(graph, x):
            continue
        for slot in slots(graph, x):
            arc = graph.arc_in_slot[slot]
            i = find_entry(ledger, arc >> 1, low, high)
            amount = 0 if i == NONE else along(arc, ledger.entries[i].amount)
            if amount < 0:
                marks[i] = _FOLLOWED  # x is dealt with for every way into it
            elif amount > 0 and marks[i] == _UNSEEN:
                marks[i], stack[size, 0], stack[size, 1] = _REACHED, i, graph.head_in_slot[slot]
                size += 1
