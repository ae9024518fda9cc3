"""Labels that the user gives for some nodes: by name, or as an array of places."""

from __future__ import annotations

from typing import Any

import numpy as np

from zeroext.base.errors import InputError, quoted
from zeroext.base.exact import Indices
from zeroext.model.costcolumns import Labels
from zeroext.model.costtable import CostTable, node_number
from zeroext.model.instance import nearest
from zeroext.model.labelling.instance import (
    node_text,
)
from zeroext.model.metric import Metric
from zeroext.model.names import are_shuffled_numbers, hashable, is_numbering


def pinned_labels(pins: Any, table: CostTable, metric: Metric) -> Indices:
    network = table.network
    if pins is not None and (hasattr(pins, "columns") or not hasattr(pins, "items")):
        return _pins_from_array(pins, table, metric.terminals)
    terminal_of = np.full(len(network.nodes), -1, np.int64)
    for name, label in () if pins is None else pins.items():
        node = node_number(network, name)
        if node is None:
            hint = nearest(name, network.nodes) if network.cells is None else ""
            raise InputError(f"the pinned node {quoted(name)} is not in the network{hint}")
        if (place := metric.index.get(hashable(label))) is None:
            raise InputError(
                f"{quoted(name)} is pinned to {quoted(label)}, which is not a label"
                f"{nearest(label, metric.terminals)}"
            )
        if terminal_of[node] not in (-1, place):
            raise InputError(f"{node_text(network, node)} is pinned to two labels")
        terminal_of[node] = place
    return terminal_of


def _pins_from_array(pins: Any, table: CostTable, labels: Labels) -> Indices:
    network, grid, count = table.network, table.network.cells, len(labels)
    try:
        array = (
            np.where(pins.mask, np.int8(-1), pins.data)
            if np.ma.isMaskedArray(pins)
            else np.asarray(pins)
        )
    except (TypeError, ValueError):
        array = np.array(None)
    if array.dtype.kind not in "iuf" or not array.ndim:
        raise InputError(
            "pins must map nodes to labels, or be an array of integers with -1 for a free node"
        )
    if grid is not None and array.shape == grid.shape:
        array = array.reshape(-1) if grid.cells is None else array.reshape(-1)[grid.cells]
    elif array.shape not in (table.shape, (len(network.nodes),)):
        raise InputError(f"the pins have the shape {array.shape}, but the labels {table.shape}")
    if are_shuffled_numbers(network.nodes) or (
        are_shuffled_numbers(labels) and is_numbering(labels)
    ):
        raise InputError(
            "the nodes or the labels are numbers that are not in order, so an array of pins could "
            "go by place or by number; give a mapping {node: label}"
        )
    array = array.reshape(-1)
    is_label = (array >= -1) & (array < count)
    if array.dtype.kind == "f":
        is_label &= array == np.rint(array)
    for node in np.flatnonzero(~is_label)[:1].tolist():
        raise InputError(
            f"the pin at {node_text(network, node)} is {array[node]}; give a label's place, from "
            f"0 to {count - 1}, or -1 for a free node"
        )
    return array.astype(np.int64)
