"""The multiflow as edge flows per terminal pair, which the token search changes here and there.

Each edge has a linked list of entries, one for each pair that uses it, so memory follows the flow
and not the number of pairs. An entry's `amount` is positive if the flow from the terminal `low` to
the terminal `high` runs from the edge's tail to its head. The first entry of the edge e is
entries[e], which also holds the edge's `residual` capacity. Empty entries are recycled.
"""

from typing import NamedTuple

import numpy as np

from zeroext.errors import InputError
from zeroext.flows.graph import Array, Graph, along, record_type, records, tail
from zeroext.flows.jit import NONE, inline, kernel
from zeroext.flows.parcels import Parcels, room_for_parcels, upcoming, worth, write
from zeroext.flows.span import AHEAD, prefetch

_ENTRY = record_type(
    residual=np.int64,
    amount=np.int64,
    low=np.int32,
    high=np.int32,
    next=np.int32,
    change=np.int32,  # what the augmentation under way has added to the amount
)


class Ledger(NamedTuple):
    """The entries, and one record of totals.

    Those are the entries ever `used`, the first of the `spare` ones, and the multiflow's `value`.
    A kernel stops to ask for more entries when fewer than `reserve` are left.
    """

    entries: Array
    totals: Array
    reserve: int


def ledger_of(capacities: Array, parts: list[Parcels], reserve: int) -> Ledger:
    """The ledger of a feasible multiflow."""
    count = len(capacities)
    entries = _entries(count + sum(map(len, parts)) + 3 * reserve)
    entries[:count].view(np.uint8).fill(0)
    entries["residual"][:count], entries["next"][:count] = capacities, NONE
    ledger = Ledger(entries, _totals(count, sum(map(worth, parts))), reserve)
    for part in parts:
        _copy_in(ledger, part)
    return ledger


def _entries(count: int) -> Array:
    if count >= 2**31:
        raise InputError(f"the multiflow needs room for {count} edge flows; the limit is {2**31}")
    return np.empty(count, _ENTRY)


def enlarged(ledger: Ledger) -> Ledger:
    used, entries = ledger.totals["used"][0], _entries(2 * len(ledger.entries))
    entries[:used] = ledger.entries[:used]
    return ledger._replace(entries=entries)


def is_short(ledger: Ledger) -> bool:
    return bool(ledger.totals["used"][0] + ledger.reserve > len(ledger.entries))


def with_room(ledger: Ledger) -> Ledger:
    """The ledger, enlarged if it has run into its reserve."""
    return enlarged(ledger) if is_short(ledger) else ledger


def forked(ledger: Ledger) -> Ledger:
    """The same entries for another thread, which gets half the unused ones and counts its gain."""
    used = int(ledger.totals["used"][0])
    end = ledger.totals["used"] = (used + len(ledger.entries)) // 2
    return Ledger(ledger.entries[:end], _totals(used, 0), ledger.reserve)


def _totals(used: int, value: int) -> Array:
    totals = records(1, used=np.int64, spare=np.int64, value=np.int64)
    totals[0] = (used, NONE, value)
    return totals


@kernel
def _copy_in(ledger: Ledger, parcels: Parcels) -> None:
    for i in range(len(parcels)):
        prefetch(ledger.entries, upcoming(parcels, i).arc >> 1)
        parcel = parcels[i]
        add_flow(ledger, parcel.arc, parcel.source, parcel.sink, parcel.amount)


def value_of(ledger: Ledger) -> int:
    return int(ledger.totals["value"][0])


def parcels_in(graph: Graph, ledger: Ledger) -> Parcels:
    """The multiflow in the order of its edges, with the lower terminal of a pair as its source."""
    parcels = room_for_parcels(int(ledger.totals["used"][0]))
    return parcels[: _copy_out(graph, ledger, parcels)]


@kernel
def _copy_out(graph: Graph, ledger: Ledger, parcels: Parcels) -> int:
    count, edge_count = 0, len(graph.head) // 2
    for edge in range(edge_count):
        prefetch(ledger.entries, ledger.entries[min(edge + AHEAD, edge_count - 1)].next)
        i = edge
        while i != NONE:
            entry = ledger.entries[i]
            arc = 2 * edge + (entry.amount < 0)
            x, y = tail(graph, arc), graph.head[arc]
            write(parcels[count], abs(entry.amount), arc, x, y, entry.low, entry.high)
            count += entry.amount != 0
            i = entry.next
    return count


@inline
def is_short_of_entries(ledger: Ledger) -> bool:
    return bool(ledger.totals[0].used + ledger.reserve > len(ledger.entries))


@inline
def residual(ledger: Ledger, arc: int) -> int:
    return int(ledger.entries[arc >> 1].residual)


@inline
def ends_of(ledger: Ledger, i: int, arc: int) -> tuple[int, int]:
    """The terminals behind and ahead, for one who follows the entry's flow along the arc."""
    entry = ledger.entries[i]
    if along(arc, entry.amount) > 0:
        return int(entry.low), int(entry.high)
    return int(entry.high), int(entry.low)


@inline
def carried(ledger: Ledger, arc: int, behind: int, ahead: int) -> int:
    """How much of the flow from `behind` to `ahead` runs along the arc; negative if against it."""
    i = find_entry(ledger, arc >> 1, min(behind, ahead), max(behind, ahead))
    amount = 0 if i == NONE else ledger.entries[i].amount
    return along(arc, amount if behind < ahead else -amount)


@inline
def find_entry(ledger: Ledger, edge: int, low: int, high: int) -> int:
    i = edge
    while i != NONE and (ledger.entries[i].low != low or ledger.entries[i].high != high):
        i = ledger.entries[i].next
    return i


@inline
def add_flow(ledger: Ledger, arc: int, behind: int, ahead: int, amount: int) -> int:
    """Send more from `behind` to `ahead` along the arc, out of its residual. Returns the entry."""
    i = _entry_for(ledger, arc >> 1, min(behind, ahead), max(behind, ahead))
    shift(ledger, arc >> 1, i, along(arc, amount if behind < ahead else -amount))
    return i


@inline
def shift(ledger: Ledger, edge: int, i: int, amount: int) -> None:
    """Add to the amount of the edge's entry i. Opposite flows cancel, and free their capacity."""
    entry = ledger.entries[i]
    ledger.entries[edge].residual += abs(entry.amount) - abs(entry.amount + amount)
    entry.amount += amount


@inline
def _entry_for(ledger: Ledger, edge: int, low: int, high: int) -> int:
    entries, vacant, i = ledger.entries, NONE, edge
    while i != NONE:
        if entries[i].low == low and entries[i].high == high:
            return i
        if vacant == NONE and entries[i].amount == 0 and entries[i].change == 0:
            vacant = i
        i = entries[i].next
    if vacant == NONE:
        vacant = _allocate(ledger)
        entries[vacant].next, entries[edge].next = entries[edge].next, vacant
    entries[vacant].low, entries[vacant].high = low, high
    return vacant


@inline
def _allocate(ledger: Ledger) -> int:
    totals = ledger.totals[0]
    i = totals.spare
    if i == NONE:
        i = totals.used
        totals.used += 1
        ledger.entries[i].amount = ledger.entries[i].change = 0
    else:
        totals.spare = ledger.entries[i].next
    return int(i)


@inline
def tidy(ledger: Ledger, edge: int) -> None:
    """Recycle the edge's empty entries, which would slow every search."""
    entries, totals = ledger.entries, ledger.totals[0]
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
