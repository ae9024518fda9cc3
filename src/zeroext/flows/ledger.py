"""The multiflow, as edge flows per terminal pair.

Each edge has a linked list of entries, one for each pair that uses it, so memory follows the flow
and not the number of pairs. An entry's `amount` is positive if the flow from the terminal `low` to
the terminal `high` runs from the edge's tail to its head. The first entry of the edge e is
entries[e], which also holds the edge's `residual` capacity. Entries of amount zero are reused.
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
    """The entries, and one record of totals: the entries `used`, and the multiflow's `value`.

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
    totals = records(1, used=np.int64, value=np.int64)
    totals[0] = (count, 0)
    return Ledger(entries, totals, reserve)


def enlarged(ledger: Ledger) -> Ledger:
    entries, used = (
        np.zeros(2 * len(ledger.entries), ledger.entries.dtype),
        ledger.totals["used"][0],
    )
    entries[:used] = ledger.entries[:used]
    return ledger._replace(entries=entries)


def with_room(ledger: Ledger) -> Ledger:
    """The ledger, enlarged if it has run into its reserve."""
    is_short = ledger.totals["used"][0] + ledger.reserve > len(ledger.entries)
    return enlarged(ledger) if is_short else ledger


def ledger_of(problem: Problem, flows: EdgeFlows, reserve: int) -> Ledger:
    """A ledger that starts with a feasible integer multiflow."""
    ledger = empty_ledger(problem.capacities, reserve + len(flows.edges))
    _copy_in(ledger, *(np.ascontiguousarray(column) for column in flows[:4]))
    tails, _, amounts = flows.arcs(problem.tails, problem.heads)
    first = tails == flows.sources
    ledger.totals["value"] = dot(
        amounts[first], k2r_distances(flows.sources[first], flows.sinks[first])
    )
    return ledger


@kernel
def _copy_in(ledger: Ledger, sources: Array, sinks: Array, edges: Array, amounts: Array) -> None:
    for i in range(len(edges)):
        add_flow(ledger, 2 * edges[i], sources[i], sinks[i], amounts[i])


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
    low, high, i = min(behind, ahead), max(behind, ahead), arc >> 1
    while i != NONE:
        entry = ledger.entries[i]
        if entry.low == low and entry.high == high:
            return along(arc, entry.amount if behind < ahead else -entry.amount)
        i = entry.next
    return 0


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
        vacant = ledger.totals[0].used
        ledger.totals[0].used += 1
        entries[vacant].next, entries[edge].next = entries[edge].next, vacant
    entries[vacant].low, entries[vacant].high = low, high
    return vacant
