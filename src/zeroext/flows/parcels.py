"""A multiflow as a plain list, for the passes that read or write all of it.

A *parcel* is a positive `amount` on its way from the terminal `source` to the terminal `sink`, as
it crosses the `arc` from the node `tail` to the node `head`.
"""

from typing import Any

import numpy as np

from zeroext.flows.graph import Array, Graph, record_type
from zeroext.flows.jit import inline, kernel
from zeroext.flows.span import AHEAD
from zeroext.problem import EdgeFlows

S1, S2 = 0, 1

Parcels = Array

_PARCEL = record_type(
    amount=np.int64, arc=np.int32, tail=np.int32, head=np.int32, source=np.int32, sink=np.int32
)


def room_for_parcels(count: int) -> Parcels:
    return np.empty(count, _PARCEL)


def as_parcels(graph: Graph, flows: EdgeFlows) -> Parcels:
    parcels, arcs = room_for_parcels(len(flows.edges)), 2 * flows.edges + (flows.amounts < 0)
    parcels["amount"], parcels["arc"] = np.abs(flows.amounts), arcs
    parcels["tail"], parcels["head"] = graph.head[arcs ^ 1], graph.head[arcs]
    parcels["source"], parcels["sink"] = flows.sources, flows.sinks
    return parcels


def as_edge_flows(parcels: Parcels) -> EdgeFlows:
    """The parcels with the lower terminal of each pair as its source."""
    flows = EdgeFlows(*np.empty((4, len(parcels)), np.int64))
    _unpack(parcels, *flows[:4])
    return flows


@kernel
def _unpack(parcels: Parcels, lows: Array, highs: Array, edges: Array, amounts: Array) -> None:
    for i in range(len(parcels)):
        parcel = parcels[i]
        lows[i], highs[i] = min(parcel.source, parcel.sink), max(parcel.source, parcel.sink)
        is_forward = (parcel.source < parcel.sink) == (parcel.arc & 1 == 0)
        edges[i], amounts[i] = parcel.arc >> 1, parcel.amount if is_forward else -parcel.amount


@kernel
def worth(parcels: Parcels) -> int:
    """The value of the paths that start with these parcels."""
    value = 0
    for i in range(len(parcels)):
        parcel = parcels[i]
        value += (parcel.tail == parcel.source) * parcel.amount * mu(parcel.source, parcel.sink)
    return value


@kernel
def mirror(parcels: Parcels) -> None:
    """Exchange the names s1 and s2."""
    for i in range(len(parcels)):
        parcel = parcels[i]
        parcel.tail, parcel.head = _mirrored(parcel.tail), _mirrored(parcel.head)
        parcel.source, parcel.sink = _mirrored(parcel.source), _mirrored(parcel.sink)


@inline
def _mirrored(x: int) -> int:
    return S1 + S2 - x if x <= S2 else x


@inline
def upcoming(parcels: Parcels, i: int) -> Any:
    """The parcel for which a pass that is at the i-th should have memory fetched."""
    return parcels[min(i + AHEAD, len(parcels) - 1)]


@inline
def write(parcel: Any, amount: int, arc: int, tail: int, head: int, source: int, sink: int) -> None:
    parcel.amount, parcel.arc, parcel.tail, parcel.head = amount, arc, tail, head
    parcel.source, parcel.sink = source, sink


@inline
def mu(u: int, v: int) -> int:
    """The distance between two terminals of K_{2,r}."""
    if u == v:
        return 0
    return 2 if (u <= S2) == (v <= S2) else 1
