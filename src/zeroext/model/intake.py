"""Python's arrays, matrices and records as exact edges, of which a network is made."""

from collections.abc import Hashable, Sequence
from types import EllipsisType
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from zeroext.base.errors import InputError, quoted
from zeroext.base.exact import Indices, integers
from zeroext.model.arrays import repeated
from zeroext.model.capacities import column, scaled_capacities
from zeroext.model.directions import ArcRule
from zeroext.model.edges import Edges
from zeroext.model.given import Given
from zeroext.model.grid import Grid, grid_edges
from zeroext.model.records import Records


class Intake(NamedTuple):
    """The arguments of `network_of`."""

    nodes: Sequence[Hashable]
    given: Given
    denominator: int
    infinity: int | None


def of_records(
    records: Records, attribute: str | EllipsisType | None, default: object, arcs: ArcRule | None
) -> Intake:
    records = records.with_attribute(attribute, default is not None)
    numerators, denominator, infinity = scaled_capacities(
        column(records.amounts), default, records.describe
    )
    edges = Edges(records.tails, records.heads, numerators)
    given = Given(edges, records.listing, arcs, records.two_way, records.attributes, records.keys)
    return Intake(records.names, given, denominator, infinity)


def of_arrays(
    tails: ArrayLike, heads: ArrayLike, capacities: Any, default: object, arcs: ArcRule | None
) -> Intake:
    starts, ends = _node_numbers(tails, "tails"), _node_numbers(heads, "heads")
    if capacities is None:
        capacities = 1 if default is None else default
    amounts = column(capacities)
    if len(starts) != len(ends) or amounts.shape not in ((), starts.shape):
        shapes = f"{starts.shape}, {ends.shape} and {amounts.shape or starts.shape}"
        raise InputError(f"tails, heads and capacities differ in shape: {shapes}")
    numerators, denominator, infinity = scaled_capacities(
        amounts.reshape(-1),
        default,
        lambda i: f"edge {i} ({starts[i]}-{ends[i]})" if amounts.ndim else "every edge",
    )
    if amounts.ndim == 0:
        numerators = integers(np.repeat(numerators, len(starts)))
    nodes = range(int(max(starts.max(initial=-1), ends.max(initial=-1))) + 1)
    return Intake(
        nodes, Given(Edges(starts, ends, numerators), "list", arcs), denominator, infinity
    )


def of_matrix(matrix: Any, arcs: ArcRule | None) -> Intake:
    if not hasattr(matrix, "tocoo"):
        raise InputError(f"expected a SciPy sparse matrix, not {quoted(matrix)}")
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"the matrix must be square, but its shape is {matrix.shape}")
    entries = matrix.tocoo()
    rows, columns = entries.row.astype(np.int64), entries.col.astype(np.int64)
    amounts = entries.data.astype(np.int64) if entries.dtype == bool else entries.data
    numerators, denominator, infinity = scaled_capacities(
        amounts, None, lambda i: f"the entry ({rows[i]}, {columns[i]})"
    )
    given = Given(Edges(rows, columns, numerators), "matrix", arcs)
    return Intake(range(int(matrix.shape[0])), given, denominator, infinity)


def of_grid(grid: Grid, weights: Any, diagonals: Any) -> tuple[Edges, int, int | None]:
    """The edges, their denominator and their infinity."""
    tails, heads, amounts = grid_edges(grid, weights, diagonals)

    def describe(i: int) -> str:
        return f"the edge {grid.place_of(tails[i])}-{grid.place_of(heads[i])}"

    numerators, denominator, infinity = scaled_capacities(
        amounts[: len(tails)], None, describe, "weight"
    )
    if len(numerators) < len(tails):
        numerators = repeated(int(numerators[0]), len(tails))
    return Edges(tails, heads, numerators), denominator, infinity


def _node_numbers(values: ArrayLike, what: str) -> Indices:
    if isinstance(values, np.ma.MaskedArray) and values.mask.any():
        raise InputError(f"{what} has masked entries; leave those edges out")
    array = np.asarray(values)
    if array.ndim != 1 or (array.size and array.dtype.kind not in "iu"):
        raise InputError(f"{what} must be a flat array of integers; use from_edges for other names")
    if array.size and array.min() < 0:
        raise InputError(f"{what} holds the negative node number {array.min()}")
    if array.size and array.max() >= 2**63:
        raise InputError(f"{what} holds the node number {array.max()}, which is past the limit")
    return array.astype(np.int64)
