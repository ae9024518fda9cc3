"""The multiflow as edge flows per terminal pair, which the token search changes here and there.

Each edge has a linked list of entries, one for each pair that uses it, so memory follows the flow
and not the number of pairs. An entry's `amount` is positive if the flow from the terminal `low` to
the terminal `high` runs from the edge's tail to its head. The first entry of the edge e is
entries[e], which also holds the edge's `residual` capacity. Empty entries are recycled.
"""

from typing import NamedTuple

import numpy as np

from zeroext.base.errors import InputError
from zeroext.base.threads import each
from zeroext.k2r.flows.arcflows import ArcFlows, new_arc_flows, total_value, upcoming, write
from zeroext.kernels.graph import Array, Graph, along, record_type, records, tail
from zeroext.kernels.jit import NONE, inline, kernel
from zeroext.kernels.span import AHEAD, prefetch

_ENTRY = record_type(
    residual=np.int64,
    amount=np.int64,
    low=np.int32,
    high=np.int32,
    next=np.int32,
    change=np.int32,  # what the augmentation under way has added to the amount
)
_SPARE = 8  # A table starts with a spare entry for so many, and grows by twice that.


class FlowTable(NamedTuple):
    """The entries, and one record of totals.

    The totals count the entries ever `used`, and hold the first `spare` one and the `value`.
    A kernel stops to ask for more entries when fewer than `reserve` are left.
    """

    entries: Array
    totals: Array
    reserve: int


def table_of(capacities: Array, parts: list[ArcFlows], reserve: int) -> FlowTable:
    """The flow table of a feasible multiflow."""
    count = len(capacities)
    is_used = np.zeros(count, np.bool_)
    for part in parts:
        is_used[part["arc"] >> 1] = True
    needed = count + sum(map(len, parts)) - int(np.count_nonzero(is_used))
    entries = _entries(needed + needed // _SPARE + 3 * reserve)

    def clear(edges: slice) -> None:
        entries[edges].view(np.uint8).fill(0)
        entries["residual"][edges], entries["next"][edges] = capacities[edges], NONE

    each(clear, (slice(count // 2), slice(count // 2, count)), count)
    table = FlowTable(entries, _totals(count, sum(map(total_value, parts))), reserve)
    for part in parts:
        _copy_in(table, part)
    return table


def _entries(count: int) -> Array:
    if count >= 2**31:
        raise InputError(f"the multiflow needs room for {count} edge flows; the limit is {2**31}")
    return np.empty(count, _ENTRY)


def enlarged(table: FlowTable) -> FlowTable:
    size = len(table.entries)
    used, entries = table.totals["used"][0], _entries(size + 2 * (size // _SPARE + table.reserve))
    entries[:used] = table.entries[:used]
    return table._replace(entries=entries)


def is_short(table: FlowTable) -> bool:
    return bool(table.totals["used"][0] + table.reserve > len(table.entries))


def with_reserve(table: FlowTable) -> FlowTable:
    """The flow table, enlarged if it has run into its reserve."""
    return enlarged(table) if is_short(table) else table


def forked(table: FlowTable) -> FlowTable:
    """The same entries for another thread, which gets half the unused ones and counts its gain."""
    used = int(table.totals["used"][0])
    end = table.totals["used"] = (used + len(table.entries)) // 2
    return FlowTable(table.entries[:end], _totals(used, 0), table.reserve)


def _totals(used: int, value: int) -> Array:
    totals = records(1, used=np.int64, spare=np.int64, value=np.int64)
    totals[0] = (used, NONE, value)
    return totals


@kernel
def _copy_in(table: FlowTable, arc_flows: ArcFlows) -> None:
    for i in range(len(arc_flows)):
        prefetch(table.entries, upcoming(arc_flows, i).arc >> 1)
        arc_flow = arc_flows[i]
        add_flow(table, arc_flow.arc, arc_flow.source, arc_flow.sink, arc_flow.amount)


def value_of(table: FlowTable) -> int:
    return int(table.totals["value"][0])


def arc_flows_in(graph: Graph, table: FlowTable) -> ArcFlows:
    """The multiflow in the order of its edges, with the lower terminal of a pair as its source."""
    arc_flows = new_arc_flows(int(table.totals["used"][0]))
    return arc_flows[: _copy_out(graph, table, arc_flows)]


@kernel
def _copy_out(graph: Graph, table: FlowTable, arc_flows: ArcFlows) -> int:
    count, edge_count = 0, len(graph.head) // 2
    for edge in range(edge_count):
        prefetch(table.entries, table.entries[min(edge + AHEAD, edge_count - 1)].next)
        i = edge
        while i != NONE:
            entry = table.entries[i]
            arc = 2 * edge + (entry.amount < 0)
            x, y = tail(graph, arc), graph.head[arc]
            write(arc_flows[count], abs(entry.amount), arc, x, y, entry.low, entry.high)
            count += entry.amount != 0
            i = entry.next
    return count


@inline
def is_short_of_entries(table: FlowTable) -> bool:
    return bool(table.totals[0].used + table.reserve > len(table.entries))


@inline
def residual(table: FlowTable, arc: int) -> int:
    return int(table.entries[arc >> 1].residual)


@inline
def ends_of(table: FlowTable, i: int, arc: int) -> tuple[int, int]:
    """The terminals behind and ahead, for one who follows the entry's flow along the arc."""
    entry = table.entries[i]
    if along(arc, entry.amount) > 0:
        return int(entry.low), int(entry.high)
    return int(entry.high), int(entry.low)


@inline
def carried(table: FlowTable, arc: int, behind: int, ahead: int) -> int:
    """How much of the flow from `behind` to `ahead` runs along the arc; negative if against it."""
    i = find_entry(table, arc >> 1, min(behind, ahead), max(behind, ahead))
    amount = 0 if i == NONE else table.entries[i].amount
    return along(arc, amount if behind < ahead else -amount)


@inline
def find_entry(table: FlowTable, edge: int, low: int, high: int) -> int:
    i = edge
    while i != NONE and (table.entries[i].low != low or table.entries[i].high != high):
        i = table.entries[i].next
    return i


@inline
def add_flow(table: FlowTable, arc: int, behind: int, ahead: int, amount: int) -> int:
    """Send more from `behind` to `ahead` along the arc, out of its residual. Returns the entry."""
    i = _entry_for(table, arc >> 1, min(behind, ahead), max(behind, ahead))
    shift(table, arc >> 1, i, along(arc, amount if behind < ahead else -amount))
    return i


@inline
def shift(table: FlowTable, edge: int, i: int, amount: int) -> None:
    """Add to the amount of the edge's entry i. Opposite flows cancel, and free their capacity."""
    entry = table.entries[i]
    table.entries[edge].residual += abs(entry.amount) - abs(entry.amount + amount)
    entry.amount += amount


@inline
def _entry_for(table: FlowTable, edge: int, low: int, high: int) -> int:
    entries, vacant, i = table.entries, NONE, edge
    while i != NONE:
        if entries[i].low == low and entries[i].high == high:
            return i
        if vacant == NONE and entries[i].amount == 0 and entries[i].change == 0:
            vacant = i
        i = entries[i].next
    if vacant == NONE:
        vacant = _allocate(table)
        entries[vacant].next, entries[edge].next = entries[edge].next, vacant
    entries[vacant].low, entries[vacant].high = low, high
    return vacant


@inline
def _allocate(table: FlowTable) -> int:
    totals = table.totals[0]
    i = totals.spare
    if i == NONE:
        i = totals.used
        totals.used += 1
        table.entries[i].amount = table.entries[i].change = 0
    else:
        totals.spare = table.entries[i].next
    return int(i)


@inline
def tidy(table: FlowTable, edge: int) -> None:
    """Recycle the edge's empty entries, which would slow every search."""
    entries, totals = table.entries, table.totals[0]
    first, last = entries[edge], edge
    while entries[last].next != NONE:
        i = entries[last].next
        entry = entries[i]
        if first.amount == 0:
            first.amount, first.low, first.high = entry.amount, entry.low, entry.high
            entry.amount = 0
        if entry.amount == 0:
            entries[last].next, entry.next, totals.spare = entry.next, totals.spare, i
        else:
            last = i
