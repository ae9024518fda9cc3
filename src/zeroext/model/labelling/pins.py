"""Labels that the user gives for some nodes: by name, or as an array of places."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from zeroext.base.errors import InputError, quoted
from zeroext.base.exact import Indices
from zeroext.model.costcolumns import Labels
from zeroext.model.costtable import node_number
from zeroext.model.grid import Shape
from zeroext.model.instance import nearest
from zeroext.model.labelling.instance import (
    node_text,
)
from zeroext.model.metric import Metric
from zeroext.model.names import are_shuffled_numbers, hashable, is_numbering
from zeroext.model.network import Network


class Purpose(NamedTuple):
    """The words of the messages."""

    argument: str
    one: str  # a single node's label
    node: str
    verb: str


PINS = Purpose("pins", "the pin", "the pinned node", "is pinned to")
START = Purpose("start", "the start", "the start's node", "starts with")


def given_labels(
    given: Any, network: Network, shape: Shape, metric: Metric, purpose: Purpose
) -> Indices:
    """Each node's label as its place in the metric, or -1. `shape` is that of the result's."""
    if given is not None and (hasattr(given, "columns") or not hasattr(given, "items")):
        return _from_array(given, network, shape, metric.terminals, purpose)
    labels = np.full(len(network.nodes), -1, np.int64)
    for name, label in () if given is None else given.items():
        node = node_number(network, name)
        if node is None:
            hint = nearest(name, network.nodes) if network.cells is None else ""
            raise InputError(f"{purpose.node} {quoted(name)} is not in the network{hint}")
        if (place := metric.index.get(hashable(label))) is None:
            raise InputError(
                f"{quoted(name)} {purpose.verb} {quoted(label)}, which is not a label"
                f"{nearest(label, metric.terminals)}"
            )
        if labels[node] not in (-1, place):
            raise InputError(f"{node_text(network, node)} {purpose.verb} two labels")
        labels[node] = place
    return labels


def _from_array(
    given: Any, network: Network, shape: Shape, labels: Labels, purpose: Purpose
) -> Indices:
    grid, count = network.cells, len(labels)
    try:
        array = (
            np.where(given.mask, np.int8(-1), given.data)
            if np.ma.isMaskedArray(given)
            else np.asarray(given)
        )
    except (TypeError, ValueError):
        array = np.array(None)
    # A mask of pins could mean where they are, but a start for two labels is often a threshold.
    kinds = "iufb" if purpose is START and count == 2 else "iuf"
    if array.dtype.kind not in kinds or not array.ndim:
        raise InputError(
            f"{purpose.argument} must map nodes to labels, or be an array of integers with -1 for "
            "a free node"
        )
    if grid is not None and array.shape == grid.shape:
        array = array.reshape(-1) if grid.cells is None else array.reshape(-1)[grid.cells]
    elif array.shape not in (shape, (len(network.nodes),)):
        raise InputError(
            f"the shape of {purpose.argument} is {array.shape}, but that of the labels {shape}"
        )
    if are_shuffled_numbers(network.nodes) or (
        are_shuffled_numbers(labels) and is_numbering(labels)
    ):
        raise InputError(
            "the nodes or the labels are numbers that are not in order, so an array as "
            f"{purpose.argument} could go by place or by number; give a mapping {{node: label}}"
        )
    array = array.reshape(-1)
    is_label = (array >= -1) & (array < count)
    if array.dtype.kind == "f":
        is_label &= array == np.rint(array)
    for node in np.flatnonzero(~is_label)[:1].tolist():
        raise InputError(
            f"{purpose.one} at {node_text(network, node)} is {array[node]}; give a label's place, "
            f"from 0 to {count - 1}, or -1 for a free node"
        )
    return array.astype(np.int64)
