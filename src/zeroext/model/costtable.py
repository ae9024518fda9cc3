"""Costs in any of the forms that users have, laid out with a row for each node."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from zeroext.base.errors import InputError, note, quoted, some
from zeroext.base.exact import Indices
from zeroext.model.arrays import Numbers, number_array
from zeroext.model.costcolumns import (
    NO_CHANCE,
    Labels,
    label_columns,
    label_names,
    long_columns,
    node_column,
    pivoted,
)
from zeroext.model.costs import Costs
from zeroext.model.grid import Shape
from zeroext.model.headings import ROW_NUMBERS, is_total, key
from zeroext.model.instance import nearest
from zeroext.model.names import are_shuffled_numbers, hashable, is_missing
from zeroext.model.network import Network, check_node_count


class CostTable(NamedTuple):
    network: Network  # with the nodes that only the costs name
    values: Numbers | Costs  # (nodes, labels). A reader may have made them exact already
    shape: Shape  # of the array of labels that the user gets back
    columns: Labels | None = None  # the labels' names, where the costs give them


def cost_table(network: Network, costs: Any) -> CostTable:
    if isinstance(costs, CostTable):  # as a file's reader has laid it out
        return costs
    if hasattr(costs, "columns") and hasattr(costs, "index"):
        return _from_frame(network, costs)
    if isinstance(costs, Mapping) or hasattr(costs, "iloc"):
        return _from_mapping(network, costs)
    return _from_array(network, number_array(costs, "the costs"))


def node_number(network: Network, name: object) -> int | None:
    """On a grid, a place such as (row, column) also names its node."""
    name = hashable(name)
    return network.find(name if network.cells is None else network.cells.name_of(name))


def places_by_name(labels: Labels, headings: Sequence[Hashable]) -> list[int] | None:
    """Where each label is, if each has one heading. Its text will do, as a file's header has it."""
    place = {str(name): i for i, name in enumerate(headings)} | {
        name: i for i, name in enumerate(headings)
    }
    places = [place.get(name, place.get(str(name), -1)) for name in labels]
    return places if sorted(places) == list(range(len(headings))) else None


def _from_array(network: Network, array: Numbers) -> CostTable:
    count, grid, shape = len(network.nodes), network.cells, array.shape[:-1]
    expected = [(count,)] if grid is None else [grid.shape, (count,)]
    if shape and array.shape[-1]:
        rows = array.reshape(-1, array.shape[-1])
        if grid is not None and shape == grid.shape:
            return CostTable(network, rows if grid.cells is None else rows[grid.cells], shape)
        if grid is not None and shape == (count,):
            return CostTable(network, rows, shape)
        if grid is None and len(rows) == count:
            check_rows_follow(network.nodes)
            _check_image_follows(network.nodes, shape)
            return CostTable(network, rows, shape)
        if grid is None and len(rows) > count and _counts_up(network.nodes):
            return CostTable(_with_nodes(network, range(len(rows))), rows, shape)
    forms = (f"({', '.join(map(str, sizes))}, labels)" for sizes in dict.fromkeys(expected))
    hint = ""
    if grid is None and len(shape) == 1 and shape[0] > count:
        hint = "; rows follow network.nodes, and dict(enumerate(costs)) gives row i to the node i"
    if array.shape[1:] in expected:
        hint += "; numpy.moveaxis(costs, 0, -1) puts the labels last"
    raise InputError(
        f"the costs have the shape {array.shape}, but this network of {count} nodes needs "
        f"{' or '.join(forms)}{hint}"
    )


def _from_frame(network: Network, frame: Any) -> CostTable:
    """Rows go by a column of nodes, or by the index. One that only counts goes by position."""
    if long_columns([*frame.index.names, *frame.columns]) is not None:
        return _from_long_frame(network, frame)
    headings = frame.columns
    levels = [headings.get_level_values(i).tolist() for i in range(headings.nlevels)]
    header = [next((x for x in names[::-1] if x != ""), "") for names in zip(*levels, strict=True)]

    def cells(column: int) -> Any:
        """The index counts as the column 0, as in the frame's CSV file."""
        return frame.iloc[:, column - 1].to_numpy() if column else frame.index

    def names_in(column: int) -> list[Any]:
        names = cells(column).tolist()
        is_alike = isinstance(network.nodes, range) and cells(column).dtype.kind in "iu"
        return names if is_alike else [_respelt(network, name) for name in names]

    def has_all_nodes(column: int) -> bool:
        found = {node_number(network, x) for x in names_in(column) if not is_missing(x)}
        return len(found - {None}) == len(network.nodes)

    is_counting = _counts_up(frame.index.tolist()) and frame.index.name is None
    numbering = [i for i, name in enumerate(header, 1) if key(name) in ROW_NUMBERS]
    column = node_column([frame.index.name or "", *header], cells, has_all_nodes)
    if column is None:  # pandas' read_csv turns a file's index into such a column
        column = numbering[0] if numbering and is_counting else 0
    others = [i - 1 for i in range(1, len(header) + 1) if i != column and i not in numbering]
    columns = label_columns(levels, lambda i: cells(i + 1), others)
    names, first = names_in(column), header[columns[0]]
    is_unnamed = is_counting and not column and isinstance(first, str) and len(columns) > 2
    if is_unnamed and len(names) >= NO_CHANCE and has_all_nodes(columns[0] + 1):
        raise InputError(
            f"the column {quoted(first)} lists every node once; make it the index if it names the "
            "rows, or name the index 'node' if it holds a label's costs"
        )
    if totals := {x for x in names if type(x) is str and network.find(x) is None and is_total(x)}:
        frame = frame.iloc[[i for i, name in enumerate(names) if name not in totals]]
        names = [name for name in names if name not in totals]
    values = number_array(frame.iloc[:, columns], "the costs")
    has_no_numbers = _counts_up(network.nodes) or not any(type(x) is int for x in network.nodes)
    if column == 0 and _counts_up(names) and has_no_numbers:
        table = _from_array(network, values)
    else:
        table = _by_name(network, names, values)
    return table._replace(columns=tuple(map(hashable, label_names(levels, columns))))


def _respelt(network: Network, name: Any) -> Any:
    """pandas may have read a file's 7 as a number where the network has text, or the reverse."""
    if type(name) not in (int, str) or network.find(name) is not None:
        return name
    other = int(name) if type(name) is str and name.isdecimal() and len(name) < 19 else str(name)
    return name if network.find(other) is None else other


def _from_long_frame(network: Network, frame: Any) -> CostTable:
    """A row for each cost. Its node and its label may be levels of the index."""
    index = frame.index
    series = [index.get_level_values(i) for i in range(index.nlevels)]
    series += [frame.iloc[:, j] for j in range(frame.shape[1])]
    node, label, cost = (series[i] for i in long_columns([*index.names, *frame.columns]) or ())
    named, given = ([*map(hashable, column.tolist())] for column in (node, label))
    nodes, labels, rows = pivoted(named, given, lambda i: f"row {i + 1} of the costs")
    return _by_name(network, nodes, number_array(cost, "the costs")[rows])._replace(columns=labels)


def _from_mapping(network: Network, costs: Any) -> CostTable:
    names, rows = [name for name, _ in costs.items()], [row for _, row in costs.items()]
    columns = None
    if rows and all(hasattr(row, "keys") for row in rows):
        columns = tuple(rows[0].keys())
        for name, row in zip(names, rows, strict=True):
            if len(row) != len(columns) or set(row.keys()) != set(columns):
                raise InputError(
                    f"{quoted(name)} has costs for {quoted(list(row.keys()))}, but "
                    f"{quoted(names[0])} for {quoted(list(columns))}; inf forbids a label"
                )
        rows = [[row[label] for label in columns] for row in rows]
    for name, row in zip(names, rows, strict=True):
        if isinstance(row, str | Mapping | set) or not hasattr(row, "__len__") or not len(row):
            raise InputError(f"{quoted(name)} needs a cost for each label, not {quoted(row)}")
        if len(row) != len(rows[0]):
            raise InputError(
                f"{quoted(name)} has {len(row)} costs, but {quoted(names[0])} has {len(rows[0])}"
            )
    values = number_array(rows, "the costs")
    if values.ndim != 2:
        raise InputError("the costs must map each node to a flat row, with a cost for each label")
    return _by_name(network, names, values)._replace(columns=columns)


def _by_name(network: Network, names: list[Any], values: Numbers) -> CostTable:
    """The rows in the order of the nodes. Names that the network lacks are nodes on no edge."""
    found = [node_number(network, name) for name in names]
    strangers = [hashable(name) for name, x in zip(names, found, strict=True) if x is None]
    number_of = {name: len(network.nodes) + i for i, name in enumerate(dict.fromkeys(strangers))}
    pairs = zip(names, found, strict=True)
    nodes = np.array([number_of[name] if x is None else x for name, x in pairs], np.int64)
    _check_one_row_each(network, names, nodes, strangers)
    if strangers:
        network = _with_nodes(network, (*network.nodes, *strangers))
        note(f"nodes with costs but no edge: {some([quoted(name) for name in strangers])}")
    shape = (len(nodes),) if network.cells is None else network.cells.shape
    return CostTable(network, values[np.argsort(nodes)], shape)


def _check_one_row_each(
    network: Network, names: list[Any], nodes: Indices, strangers: list[Hashable]
) -> None:
    uses = np.bincount(nodes, minlength=len(network.nodes))
    for row in np.flatnonzero(uses[nodes] > 1)[:1].tolist():
        raise InputError(f"the node {quoted(names[row])} has more than one row of costs")
    if missing := [network.nodes[x] for x in np.flatnonzero(uses == 0).tolist()]:
        named = [quoted(name) for name in missing[:5]] + [""] * (len(missing) - 5)
        raise InputError(
            f"no costs for {len(missing)} of {len(network.nodes)} nodes: {some(named)}"
            f"{nearest(missing[0], strangers)}"
        )
    if strangers and network.cells is not None:
        raise InputError(f"{quoted(strangers[0])} has costs, but is not in the grid")


def _with_nodes(network: Network, nodes: Sequence[Hashable]) -> Network:
    check_node_count(len(nodes))
    return replace(network, nodes=nodes)


def _counts_up(names: Sequence[Hashable]) -> bool:
    if isinstance(names, range):
        return names == range(len(names))
    return all(type(name) is int and name == i for i, name in enumerate(names))


def check_rows_follow(nodes: Sequence[Hashable]) -> None:
    """Where the node 2 is listed first, its costs could be in row 0 or in row 2."""
    is_text = not isinstance(nodes, range) and all(
        type(name) is str and name.isdecimal() and len(name) < 19 for name in nodes
    )
    if are_shuffled_numbers([int(str(name)) for name in nodes] if is_text else nodes):
        raise InputError(
            f"the nodes are listed as {quoted(list(nodes[:20]), 30)}, so a row of costs could go "
            "to the node in its place or to the node of its number. Name the rows: in Python, "
            "dict(zip(nodes, costs)) with the nodes in the rows' order"
        )


def _check_image_follows(nodes: Sequence[Hashable], shape: Shape) -> None:
    """Nodes named (row, column) look as if they chose their own costs in an image of them."""
    is_place = (
        type(x) is tuple and len(x) == len(shape) and {*map(type, x)} == {int} for x in nodes
    )
    if len(shape) < 2 or not nodes or not all(is_place):
        return
    places = np.array(nodes, object)
    if np.array_equal(places - places[0], np.indices(shape).reshape(len(shape), -1).T):
        return
    raise InputError(
        f"the costs are an image of the shape {shape}, but the nodes {quoted(list(nodes[:9]), 40)} "
        "are not its places, row by row. To go by place, give {node: costs[node] for node in "
        "graph}; to follow the order of the nodes, give costs.reshape(-1, labels)"
    )
