"""The multiflow, as edge flows per terminal pair.

Each edge has a linked list of entries, one for each pair that uses it, so memory follows the flow
and not the number of pairs. An entry's `amount` is positive if the flow from the terminal `low` to
the terminal `high` runs from the edge's tail to its head. The first entry of the edge e is
entries[e], which also holds the edge's `residual` capacity. Empty entries are recycled.
"""

from typing import NamedTuple

import numpy as np

from zeroext.exact import dot
from zeroext.flows.graph import Array, along, records
from zeroext.flows.jit import NONE, inline, kernel
from zeroext.metric import k2r_distances
from zeroext.problem import EdgeFlows, Problem

S1, S2 = 0, 1


class Ledger(NamedTuple):
    """The entries, and one record of totals.

    Those are the entries ever `used`, the first of the `spare` ones, and the multiflow's `value`.
    A kernel stops to ask for more entries when fewer than `reserve` are left.
    """

    entries: Array
    totals: Array
    reserve: int


def empty_ledger(capacities: Array, reserve: int) -> Ledger:
    count = len(capacities)
    entries = records(
        2 * (count + reserve),
        residual=np.int64,
        amount=np.int64,
        low=np.int32,
        high=np.int32,
        next=np.int32,
        change=np.int32,  # what the augmentation under way has added to the amount
    )
    entries["residual"][:count], entries["next"][:count] = capacities, NONE
    totals = records(1, used=np.int64, spare=np.int64, value=np.int64)
    totals[0] = (count, NONE, 0)
    return Ledger(entries, totals, reserve)


def enlarged(ledger: Ledger) -> Ledger:
    used = ledger.totals["used"][0]
    entries = np.zeros(2 * len(ledger.entries), ledger.entries.dtype)
    entries[:used] = ledger.entries[:used]
    return ledger._replace(entries=entries)


def with_room(ledger: Ledger) -> Ledger:
    """The ledger, enlarged if it has run into its reserve."""
    is_short = ledger.totals["used"][0] + ledger.reserve > len(ledger.entries)
    return enlarged(ledger) if is_short else ledger


def ledger_of(problem: Problem, flows: EdgeFlows, reserve: int) -> Ledger:
    """A ledger that starts with a feasible integer multiflow.

    The edges between two terminals are filled at once, since no token ever comes by them.
    """
    ledger = empty_ledger(problem.capacities, reserve + len(flows.edges))
    _enter(problem, ledger, flows)
    direct = np.flatnonzero(np.maximum(problem.tails, problem.heads) < problem.terminal_count)
    room = ledger.entries["residual"][direct]
    _enter(problem, ledger, EdgeFlows(problem.tails[direct], problem.heads[direct], direct, room))
    return ledger


def _enter(problem: Problem, ledger: Ledger, flows: EdgeFlows) -> None:
    _copy_in(ledger, *(np.ascontiguousarray(column) for column in flows[:4]))
    tails, _, amounts = flows.arcs(problem.tails, problem.heads)
    first = tails == flows.sources
    distances = k2r_distances(flows.sources[first], flows.sinks[first])
    ledger.totals["value"] += dot(amounts[first], distances)


@kernel
def _copy_in(ledger: Ledger, sources: Array, sinks: Array, edges: Array, amounts: Array) -> None:
    for i in range(len(edges)):
        add_flow(ledger, 2 * edges[i], sources[i], sinks[i], amounts[i])


def absorbed(ledger: Ledger, other: Ledger, edge_count: int) -> Ledger:
    """The ledger with the other's flows added."""
    while len(ledger.entries) < ledger.totals["used"][0] + other.totals["used"][0]:
        ledger = enlarged(ledger)
    _copy_over(ledger, other, edge_count)
    ledger.totals["value"] += value_of(other)
    return ledger


@kernel
def _copy_over(ledger: Ledger, other: Ledger, edge_count: int) -> None:
    for edge in range(edge_count):
        i = edge
        while i != NONE:
            entry = other.entries[i]
            if entry.amount != 0:
                add_flow(ledger, 2 * edge, entry.low, entry.high, entry.amount)
            i = entry.next


def value_of(ledger: Ledger) -> int:
    return int(ledger.totals["value"][0])


def as_edge_flows(ledger: Ledger, edge_count: int) -> EdgeFlows:
    columns = np.empty((4, int(ledger.totals["used"][0])), np.int64)
    count = _copy_out(ledger, edge_count, columns)
    return EdgeFlows(*columns[:, :count])


@kernel
def _copy_out(ledger: Ledger, edge_count: int, columns: Array) -> int:
    count = 0
    for edge in range(edge_count):
        i = edge
        while i != NONE:
            entry = ledger.entries[i]
            if entry.amount != 0:
                columns[0, count], columns[1, count] = entry.low, entry.high
                columns[2, count], columns[3, count] = edge, entry.amount
                count += 1
            i = entry.next
    return count


@inline
def mu(u: int, v: int) -> int:
    """The distance between two terminals of K_{2,r}."""
    if u == v:
        return 0
    return 2 if (u <= S2) == (v <= S2) else 1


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


@kernel
def mirror(ledger: Ledger) -> None:
    """Exchange the names s1 and s2."""
    for entry in ledger.entries[: ledger.totals[0].used]:
        if entry.high == S2:
            entry.amount = -entry.amount
        elif entry.low <= S2:
            entry.low = S1 + S2 - entry.low
