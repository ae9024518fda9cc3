"""Labelling with labels that lie on a line, and what proves a labelling there optimal.

Between each two neighbouring labels is a *threshold*. An edge pays its capacity times the length of
each threshold that separates its ends' labels, and a node has a *gain* at each: how much less the
label above costs than the label below. So each threshold has a minimum cut problem, with the gains
as excesses and the nodes above it as the source side. Flows across the thresholds, added up from
the lowest label on, are the edges' potentials.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from zeroext.base.exact import SAFE_BITS, Indices, Integers
from zeroext.energy.integers import exact_type
from zeroext.energy.piece import Piece
from zeroext.kernels.graph import Array
from zeroext.model.arrays import largest

_CELLS_AT_ONCE = 2**15

Pause = Callable[[], None]


class Line(NamedTuple):
    """n nodes, m edges and k labels, which are in their order along the line."""

    costs: Array  # (n, k), of no meaning where forbidden
    forbidden: Array | None  # (n, k)
    tails: Indices
    heads: Indices
    capacities: Array  # (m,)
    lengths: Array  # (k - 1,)
    start: Array | None = None  # (m, k - 1): rough flows of an earlier run, in floats

    @staticmethod
    def of(piece: Piece, costs: Array, lengths: Array) -> "Line":
        """On the piece's edges, with no label forbidden."""
        return Line(costs, None, piece.tails, piece.heads, piece.slopes.whole, lengths)

    def gains(self) -> Array:
        """(n, k - 1)"""
        return np.asarray(self.costs[:, :-1] - self.costs[:, 1:])

    def whole_start(self) -> Integers | int:
        """The `start` in integers, or 0. Whatever does not fit an edge is cut off later."""
        if self.start is None:
            return 0
        return np.asarray(np.rint(self.start).clip(-(2**SAFE_BITS), 2**SAFE_BITS), np.int64)

    def layered_edges(self) -> int:
        """About how many edges a graph with a layer for each threshold has."""
        return (len(self.costs) + len(self.tails)) * len(self.lengths)


class Flows(NamedTuple):
    """What each edge carries from its tail to its head, times `times` and over `denominator`."""

    amounts: Integers  # (m, k - 1), or (m,) if it is the same for each unit of length
    denominator: int = 1
    times: int = 1

    def used(self) -> Indices:
        """The edges that carry anything."""
        is_used = self.amounts != 0
        return np.flatnonzero(is_used if is_used.size == len(is_used) else is_used.any(axis=1))

    def heights(self, lengths: Integers, edges: Indices) -> Integers:
        """k heights for each of these edges. What leaves the tail's gain joins the head's."""
        if self.amounts.ndim == 1:
            kind = exact_type((largest(self.amounts) + 1) * int(lengths.sum()))
            places = np.cumsum([0, *lengths.tolist()], dtype=kind)
            return np.outer(self.amounts.take(edges).astype(kind), -places)
        heights = np.zeros((len(edges), len(lengths) + 1), self.amounts.dtype)
        for rows in blocks(heights):
            np.cumsum(-self.amounts.take(edges[rows], axis=0), axis=1, out=heights[rows, 1:])
        return heights


class LineSolution(NamedTuple):
    """A label for each node, by its place on the line, and the flows that prove it optimal."""

    labels: Indices
    flows: Flows


Show = Callable[[Callable[[], Flows]], None]  # is told, on the way, how to get the present flows


def blocks(table: Array) -> Iterator[slice]:
    """Its rows, a few at a time, so that what is worked out for them stays in the cache."""
    size = max(1, _CELLS_AT_ONCE // table.shape[1])
    return (slice(first, first + size) for first in range(0, len(table), size))


def net_flow(residual: Integers) -> Integers:
    """The flow along each edge whose two arcs began with the same residual capacity."""
    return np.asarray((residual[1::2] - residual[::2]) >> 1)
