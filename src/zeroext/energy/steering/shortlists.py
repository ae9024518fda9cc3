"""A few labels at each node, and one lane for all the rest.

That lane costs the least of the labels for which it stands, at the node and on each edge. So what
bounds the cost with shortlists bounds it with all labels. A list starts with the node's cheapest
labels, and grows wherever the rest could be the better choice.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from zeroext.base.exact import Indices
from zeroext.base.threads import each, in_shares
from zeroext.energy.piece import Piece
from zeroext.energy.steering.adjacency import Adjacency
from zeroext.energy.steering.rows import REST, ShortRows, label_in
from zeroext.kernels.graph import Array
from zeroext.kernels.jit import kernel
from zeroext.kernels.lanes import (
    LANES,
    aligned_zeros,
    load,
    store,
    width_for,
)

# No cost is negative, so these put a label first on a list.
_KEPT, _ASKED_FOR = -2.0, -1.0


class Shortlists(NamedTuple):
    """Shortlists, and what each of their lanes costs."""

    rows: ShortRows
    unary: Array

    @staticmethod
    def blank(piece: Piece, widths: Indices) -> "Shortlists":
        """With room for rows of these widths, and nothing in them."""
        at_edges = np.maximum(widths[piece.tails], widths[piece.heads])
        starts = [np.concatenate([[0], np.cumsum(sizes)]) for sizes in (widths, at_edges)]
        count, size = piece.pairs.count, int(starts[0][-1])
        labels, used = np.full(size, width_for(count), np.int32), np.ones(len(widths), np.int32)
        rows = ShortRows(count, width_for(count), starts[0], starts[1], used, labels)
        return Shortlists(rows, aligned_zeros(size))


def listed(
    piece: Piece,
    graph: Adjacency,
    full_rows: Callable[[Indices], Array],
    blocks: list[Indices],
    labels: Indices,
    widths: Indices,
    before: Shortlists | None = None,
) -> Shortlists:
    """Lists of these widths, made anew for the blocks of nodes, and as `before` for the others.

    A new list keeps the old one and the node's label. Its neighbours' labels come next, and then
    the cheapest in the `full_rows`.
    """
    new = Shortlists.blank(piece, widths)
    old = before or new
    if before is not None:
        in_shares(lambda first, end: _copy(old, new, first, end), len(widths), len(piece.edges))

    def choose(nodes: Indices) -> None:
        costs = full_rows(nodes)
        scores = costs.copy()
        _favour(old.rows, graph, nodes, labels, scores.ravel())
        places = np.minimum(widths[nodes] - 2, scores.shape[1] - 1)
        limits = np.sort(scores)[np.arange(len(nodes)), places]
        _fill(new, nodes, costs.ravel(), scores.ravel(), limits)

    each(choose, blocks)
    return new


@kernel
def _copy(old: Shortlists, new: Shortlists, first: int, end: int) -> None:
    for x in range(first, end):
        source, target = old.rows.node_starts[x], new.rows.node_starts[x]
        new.rows.used[x] = old.rows.used[x]
        for lane in range(old.rows.node_starts[x + 1] - source):
            new.rows.labels[target + lane] = old.rows.labels[source + lane]
            new.unary[target + lane] = old.unary[source + lane]


@kernel
def _favour(rows: ShortRows, graph: Adjacency, nodes: Array, labels: Array, scores: Array) -> None:
    for i in range(len(nodes)):
        x, start = nodes[i], i * rows.width
        for slot in range(graph.start[x], graph.start[x + 1]):
            place = start + labels[graph.neighbour[slot]]
            scores[place] = _ASKED_FOR if scores[place] < np.inf else np.inf
        for lane in range(1, rows.used[x]):
            scores[start + label_in(rows, x, lane)] = _KEPT
        scores[start + labels[x]] = _KEPT


@kernel
def _fill(new: Shortlists, nodes: Array, costs: Array, scores: Array, limits: Array) -> None:
    """List the labels whose scores lie below their node's limit, and as many at it as fit."""
    rows = new.rows
    for i in range(len(nodes)):
        x, row, limit = nodes[i], i * rows.width, limits[i]
        start, end = rows.node_starts[x], rows.node_starts[x + 1]
        ties, lane, rest = (end - start - 1 if limit < np.inf else 0), start + 1, np.inf
        for t in range(rows.size):
            ties -= scores[row + t] < limit
        for t in range(rows.size):
            is_tie = scores[row + t] == limit and ties > 0
            if scores[row + t] < limit or is_tie:
                rows.labels[lane], new.unary[lane] = t, costs[row + t]
                ties, lane = ties - is_tie, lane + 1
            else:
                rest = min(rest, costs[row + t])
        rows.used[x], new.unary[start + REST] = lane - start, rest
        for spare in range(lane, end):
            new.unary[spare] = np.inf


@kernel
def move_rows(
    old: ShortRows,
    new: ShortRows,
    owners: Array,
    source: Array,
    target: Array,
    first: int,
    end: int,
) -> None:
    """Copy these edges' rows, which have their owners' lanes. A new label starts as the rest."""
    for e in range(first, end):
        x, here, there, lane = owners[e], old.edge_starts[e], new.edge_starts[e], 1
        if old.used[x] == new.used[x]:
            for at in range(0, old.used[x], LANES):
                store(target, there + at, load(source, here + at))
            continue
        target[there + REST] = source[here + REST]
        for place in range(1, new.used[x]):
            is_old = lane < old.used[x] and label_in(old, x, lane) == label_in(new, x, place)
            target[there + place] = source[here + (lane if is_old else REST)]
            lane += is_old
