"""Which edges pay pair costs, where the input has directions or lacks them.

A symmetric table is paid as a metric is: an arc and its equal opposite are one edge. Under any
other table, and with a table for each edge, each edge that was given pays its own.
"""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from zeroext.base.errors import InputError
from zeroext.model.edges import Edges
from zeroext.model.network import Network

_HOW_TO_ORDER = (
    "Give the network as a DiGraph, or as a list of edges (tail, head), whose order is kept"
)


def under_a_symmetric_table(network: Network) -> Network:
    if network.joining is not None:
        network.joining.check_for_pair_costs()
    return network


def has_order(network: Network) -> bool:
    """Whether the input says which end of each edge is its tail, and its user has not unsaid it."""
    given = network.given
    is_ordered = given.listing != "edges" and given.two_way is None and not _is_doubled(network)
    return is_ordered or network.cells is not None


def as_given(network: Network) -> Network:
    """The network whose records are the user's edges one by one, in the user's order."""
    if _is_doubled(network):
        raise InputError(
            "the network's edges were made by joining arcs with their opposites, as in a symmetric "
            'matrix, a list of neighbours or arcs="max", so they have no order for the tables to '
            f"follow. {_HOW_TO_ORDER}"
        )
    edges = network.given.edges
    return network if edges is network.records else with_records(network, edges)


def with_records(network: Network, records: Edges, **changes: Any) -> Network:
    """The network with these as its edges, and nothing left of the input's own."""
    return replace(network, records=records, given_arcs=None, joining=None, source=None, **changes)


def unordered(what: str) -> InputError:
    return InputError(
        f"{what}, so each edge needs a tail and a head. But the network is undirected, as a "
        f"networkx Graph or a symmetric matrix is. {_HOW_TO_ORDER}"
    )


def _is_doubled(network: Network) -> bool:
    """Whether two opposite records are meant as one edge, whatever the question."""
    given = network.given
    return given.listing == "neighbours" or (given.is_joined and network.joining is None)
