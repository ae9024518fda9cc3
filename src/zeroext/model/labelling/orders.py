"""Which edges pay pair costs, where the input has directions or lacks them.

A symmetric table is paid as a metric is: an arc and its equal opposite are one edge. Under any
other table, and with a table for each edge, each edge that was given pays its own.
"""

from __future__ import annotations

from dataclasses import replace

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
    """Whether the input says which end of each edge is its tail."""
    return network.cells is not None or _given_arcs(network) is not None


def as_given(network: Network) -> Network:
    """The network whose records are the user's edges one by one, in the user's order."""
    if (arcs := _given_arcs(network)) is not None:
        return replace(network, records=arcs, given_arcs=arcs, joining=None)
    is_joined = network.joining is not None or network.given_arcs is not None
    if is_joined:
        raise InputError(
            "the network's edges were made by joining arcs with their opposites, as in a symmetric "
            'matrix, a list of neighbours or arcs="max", so they have no order '
            f"for the tables to follow. {_HOW_TO_ORDER}"
        )
    return network


def unordered(what: str) -> InputError:
    return InputError(
        f"{what}, so each edge needs a tail and a head. But the network is undirected, as a "
        f"networkx Graph or a symmetric matrix is. {_HOW_TO_ORDER}"
    )


def _given_arcs(network: Network) -> Edges | None:
    """The edges with their directions, unless the input or its user says that they have none."""
    arcs = network.given_arcs
    if arcs is None:
        return None
    if arcs is network.records or network.joining is not None:
        return arcs
    # Joining by the sum, or where no arc has an opposite, loses nothing but the directions.
    return arcs if arcs.capacities.sum() == network.records.capacities.sum() else None
