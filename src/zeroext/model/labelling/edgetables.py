"""A table of pair costs for each edge, in any of the forms that `pairs=` takes."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, ValuesView
from typing import Any

import numpy as np

from zeroext.base.errors import InputError, quoted
from zeroext.base.exact import Indices
from zeroext.model.arrays import Numbers, alike, largest, number_array
from zeroext.model.costcolumns import Labels, check_places_are_meant
from zeroext.model.costs import Costs
from zeroext.model.costtable import node_number
from zeroext.model.grid import Grid, Shape, Step, edge_count, grid_steps, in_order_of_edges
from zeroext.model.labelling.instance import edge_text
from zeroext.model.network import Network
from zeroext.model.paircosts import table_in_order
from zeroext.model.pairtables import PairTables, reshaped

_WHAT = "the pair tables"


def held(pairs: Any) -> Any:
    """A generator's tables as a list, and those of a Series that the edges index as a mapping."""
    if isinstance(pairs, Iterator | ValuesView):
        return list(pairs)
    if hasattr(pairs, "iloc") and pairs.ndim == 1:
        return dict(pairs.items()) if pairs.index.nlevels == 2 else pairs.tolist()
    if not isinstance(pairs, Mapping | list | tuple) and np.ndim(pairs) == 0:
        raise InputError(f"pairs must have a table of numbers for each edge, not {quoted(pairs)}")
    return pairs


def edge_tables(network: Network, pairs: Any, labels: Labels) -> PairTables:
    """The tables of the network's records. The user's arrays are copied, and only once."""
    count, edges = len(labels), len(network.records.tails)
    of_edge = np.arange(edges)
    if not _has_names(pairs):
        check_places_are_meant(labels)
    if isinstance(pairs, Mapping):
        stack = _by_ends(network, pairs, labels)
    elif network.cells is not None and _is_by_direction(pairs, network.cells, edges):
        stack, of_edge = _by_direction(network, network.cells, pairs, labels)
    else:
        given = _in_the_edges_order(pairs, edges, labels)
        if edges and given.strides[0] == 0:  # one table, as numpy.broadcast_to repeats it
            given, of_edge = given[:1], np.zeros(edges, np.int64)
        stack = np.array(given, _narrowest([given]), order="C")

    def describe(_: int, place: int) -> str:
        table, row, column = np.unravel_index(place, stack.shape)
        edge = edge_text(network, int(np.argmax(of_edge == table)))
        return f"the pair cost of {quoted(labels[row])} and {quoted(labels[column])} on {edge}"

    row = stack.reshape(1, -1)
    entries = reshaped(Costs(row, 1) if row.dtype == np.int32 else Costs.of(row, describe), -1, 1)
    shapes = np.full((len(stack), 2), count, np.int64)
    return PairTables(entries, shapes, None if len(stack) == 1 else of_edge)


def _has_names(pairs: Any) -> bool:
    tables = pairs.values() if isinstance(pairs, Mapping) else pairs
    is_listed = isinstance(pairs, Mapping | list | tuple)
    return is_listed and all(hasattr(table, "columns") for table in tables)


def _narrowest(arrays: list[Numbers]) -> np.dtype[Any]:
    """The type in which `Costs` will keep them, if that saves it a second copy."""
    fits = all(
        np.can_cast(array.dtype, np.int32) or (array.dtype.kind in "iu" and largest(array) < 2**31)
        for array in arrays
    )
    return np.dtype(np.int32) if fits else arrays[0].dtype


def _in_the_edges_order(pairs: Any, edges: int, labels: Labels) -> Numbers:
    count = len(labels)
    if isinstance(pairs, list | tuple) and any(hasattr(table, "columns") for table in pairs):
        pairs = [table_in_order(table, labels) for table in pairs]
    given = number_array(pairs, _WHAT)
    if given.shape != (edges, count, count) and (edges or given.size):
        hint = "; a table that all edges share is the metric=" if given.ndim == 2 else ""
        raise InputError(
            f"{_WHAT} have the shape {given.shape}, but {edges} edges and {count} labels need "
            f"{edges, count, count}{hint}"
        )
    return given.reshape(edges, count, count)


def _by_ends(network: Network, pairs: Mapping[Any, Any], labels: Labels) -> Numbers:
    """The rows of a table are for the first node of its key, whichever way the edge was listed."""
    tables: dict[tuple[int | None, ...], Numbers] = {}
    names = {}
    for key, table in pairs.items():
        if not isinstance(key, tuple) or len(key) != 2:
            raise InputError(f"a mapping of pair tables has keys (tail, head), not {quoted(key)}")
        ends = tuple(node_number(network, name) for name in key)
        if None in ends or ends in names:
            raise InputError(f"{quoted(key)} has a pair table, but is not one edge of the network")
        tables[ends], names[ends] = table_in_order(table, labels), key
    listed = list(zip(network.records.tails.tolist(), network.records.heads.tolist(), strict=True))
    arcs, stack = set(listed), []
    for edge, ends in enumerate(listed):
        if ends not in tables and (ends[::-1] not in tables or ends[::-1] in arcs):
            raise InputError(f"{edge_text(network, edge)} has no pair table")
        stack.append(tables[ends] if ends in tables else tables[ends[::-1]].T)
    for ends in (e for e in tables if e not in arcs and (e[::-1] not in arcs or e[::-1] in tables)):
        raise InputError(f"{quoted(names[ends])} has a pair table, but is no edge of its own")
    stacked = np.array(alike(stack)).reshape(-1, len(labels), len(labels))
    return stacked.astype(_narrowest([stacked]), copy=False)


def _is_by_direction(pairs: Any, grid: Grid, edges: int) -> bool:
    """On a grid so small that either could be meant, a tuple is and a list is not."""
    if not isinstance(pairs, list | tuple):
        return bool(np.ndim(pairs) == len(grid.shape) + 3)
    if len(pairs) != edges or any(np.ndim(table) != 2 for table in pairs[:1]):
        return True
    return isinstance(pairs, tuple) and len(pairs) == len(grid.shape)


def _by_direction(
    network: Network, grid: Grid, pairs: Any, labels: Labels
) -> tuple[Numbers, Indices]:
    """The tables that are in use, direction after direction, and each edge's place among them."""
    edges, axes = len(network.records.tails), len(grid.shape)
    has_diagonals = edges > edge_count(grid, grid_steps(axes, False))
    # A mask or a single row may leave no diagonal edges, even if the grid was made with them.
    steps = grid_steps(axes, has_diagonals or len(pairs) > axes)
    if len(pairs) != len(steps) or edge_count(grid, steps) != edges:
        wanted = grid_steps(axes, has_diagonals)
        raise InputError(
            f"pairs has {len(pairs)} entries, but needs one for each of the grid's {len(wanted)} "
            f"directions {quoted(wanted, 100)}, or a table for each of its {edges} edges"
        )
    numbers, stacks = {}, list[Numbers]()
    for tables, step in zip(pairs, steps, strict=True):
        array, first = _fitted(tables, step, grid.shape, labels), sum(map(len, stacks))
        stacks.append(array.reshape(-1, *array.shape[-2:]))
        numbers[step] = np.arange(first, first + len(stacks[-1])).reshape(array.shape[:-2])
    of_edge = in_order_of_edges(grid, numbers)
    is_used = np.zeros(sum(map(len, stacks)), np.bool_)
    is_used[of_edge] = True
    if not is_used.all():
        marks = np.split(is_used, np.cumsum([len(stack) for stack in stacks[:-1]]))
        stacks = [stack[mark] for stack, mark in zip(stacks, marks, strict=True)]
        of_edge = (np.cumsum(is_used) - 1)[of_edge]
    stacks = alike(stacks)
    return np.concatenate(stacks, dtype=_narrowest(stacks), casting="unsafe"), of_edge


def _fitted(tables: Any, step: Step, shape: Shape, labels: Labels) -> Numbers:
    """One direction's tables, with an axis for each of the grid's before their own two."""
    count = len(labels)
    array = (
        table_in_order(tables, labels)
        if hasattr(tables, "columns")
        else number_array(tables, _WHAT)
    )
    if array.shape == (count, count):
        return array.reshape((1,) * len(shape) + array.shape)
    expected = tuple(size - abs(move) for size, move in zip(shape, step, strict=True))
    cells = array.shape[:-2]
    fits = len(cells) == len(shape) and all(
        size in (1, wanted) for size, wanted in zip(cells, expected, strict=True)
    )
    if array.shape[-2:] != (count, count) or not (fits or cells == shape):
        raise InputError(
            f"{_WHAT} in the direction {step} have the shape {array.shape}; expected "
            f"{(*expected, count, count)}, or {(*shape, count, count)}, or one table {count, count}"
        )
    return array
