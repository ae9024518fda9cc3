"""What makes a labelling problem unanswerable, though each of its parts is in order."""

from __future__ import annotations

import math

import numpy as np

from zeroext.base.errors import InputError, quoted, some
from zeroext.base.exact import check_digits
from zeroext.model.arrays import largest
from zeroext.model.infinite import Bundles
from zeroext.model.labelling.instance import (
    LabellingInstance,
    bundled_nodes,
    edge_text,
    node_text,
    prices_at_points,
)
from zeroext.model.labelling.tableinstance import TableInstance


def check_instance(instance: LabellingInstance) -> None:
    _check_size_of_value(instance)
    _check_allowed(instance)
    if isinstance(instance, TableInstance):
        _check_covered(instance)
        _check_infinite_weights(instance)
    elif instance.bundles is not None:
        _check_bundles(instance, instance.bundles)


def _check_size_of_value(instance: LabellingInstance) -> None:
    """Each input is within its limit of digits, but their denominators multiply in a total."""
    pairs = largest(instance.network.records.capacities) * instance.largest_pair_cost()
    unit = instance.pair_denominator
    common = math.lcm(unit, instance.costs.denominator, instance.constant.denominator)
    # No cost is beyond the range of a float, and 10¹² allows for the number of terms.
    terms = (
        pairs // unit,
        10**309,
        abs(instance.constant.numerator) // instance.constant.denominator,
    )
    check_digits(common, max(terms), 10**12)


def _check_allowed(instance: LabellingInstance) -> None:
    forbidden, network = instance.costs.forbidden, instance.network
    if forbidden is None:
        return
    for node in np.flatnonzero(forbidden.all(axis=1))[:1].tolist():
        raise InputError(f"every label is forbidden at {node_text(network, node)}: all cost inf")
    pinned = np.flatnonzero(instance.terminal_of >= 0)
    for node in pinned[forbidden[pinned, instance.terminal_of[pinned]]][:1].tolist():
        label = instance.metric.terminals[instance.terminal_of[node]]
        raise InputError(
            f"{node_text(network, node)} is pinned to {quoted(label)}, which costs inf there"
        )


def _check_bundles(instance: LabellingInstance, bundles: Bundles) -> None:
    bundles.check_pins(instance.terminal_of, instance.metric, instance.nodes)
    nodes = bundled_nodes(bundles)
    if instance.costs.forbidden is None or not len(nodes):
        return
    _, _, sums = prices_at_points(instance, bundles, nodes)
    for node in nodes[np.isinf(sums).all(axis=1)][:1].tolist():
        members = np.flatnonzero(bundles.bundle_of == bundles.bundle_of[node]).tolist()
        named = [node_text(instance.network, x) for x in members[:5]] + [""] * (len(members) - 5)
        raise InputError(
            f"every labelling has infinite cost: edges of infinite weight join {some(named)}, "
            "and no label is allowed at them all"
        )


def _check_covered(instance: TableInstance) -> None:
    """A table that a file gives may be smaller than the labels, if it has all that are allowed."""
    tables, count = instance.tables, instance.costs.shape[1]
    if tables.shapes.min(initial=count) == count:
        return
    needed = count - instance.allowed()[:, ::-1].argmax(axis=1)
    ends = np.stack(instance.network.records[:2], axis=1)
    sizes = tables.shapes[instance.table_of_edge]
    for edge, side in np.argwhere(needed[ends] > sizes)[:1].tolist():
        node = ends[edge, side]
        raise InputError(
            f"the table of {edge_text(instance.network, edge)} has no "
            f"{('row', 'column')[side]} for the label "
            f"{quoted(instance.metric.terminals[needed[node] - 1])}, which is allowed at "
            f"{node_text(instance.network, node)}"
        )


def _check_infinite_weights(instance: TableInstance) -> None:
    if (is_infinite := instance.network.infinite) is None:
        return
    is_negative = np.asarray(instance.extremes.least < 0, bool)[instance.table_of_edge]
    for edge in np.flatnonzero(is_infinite & is_negative)[:1].tolist():
        raise InputError(
            f"{edge_text(instance.network, edge)} has an infinite weight and a negative pair cost, "
            "whose product is −inf. An infinite weight allows just the pairs that cost 0"
        )
