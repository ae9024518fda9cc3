"""Any costs on a line: one minimum cut in a graph with a layer for each threshold (Ishikawa 2003).

The node x has a copy in each layer, which is on the source side if x's label is above that
threshold. The copies form a *column*, joined downward by arcs that no cut can afford. So a cut
splits each column once, at the label.

An edge's cost must be convex in the difference of its ends' labels. Each *bend* of that curve joins
the copies of the two ends that lie so many layers apart. A metric has just one, within the layers.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from zeroext.base.exact import Indices, Integers
from zeroext.base.memory import fits_in_memory
from zeroext.base.watch import Watch
from zeroext.cuts.line import Pause, blocks
from zeroext.energy.integers import Flags, exact_type, least_in_rows
from zeroext.kernels.graph import Array, graph_of_arcs, indices
from zeroext.kernels.maxflow import minimum_cut
from zeroext.model.arrays import largest

MOST_EDGES = 2**26
_BYTES_FOR_AN_EDGE = 80  # with its share of the search trees and of the proof
# A cut in a hundred layers may take so long. Building the graph and pricing the proof, which a time
# limit cannot stop, take under a tenth of that together.
_SECONDS_FOR_AN_EDGE = 4e-6
_FEW_EDGES = 50_000  # which take no time to speak of


class Bend(NamedTuple):
    """Edges from each copy of a tail to the copy of its head that lies `offset` layers higher.

    The capacities are by edge, and by the tail's layer or for all layers. Their sum is not
    negative, but one of them may be, which forces a flow the other way. The search begins from the
    flow that fits them and is nearest to `start`.
    """

    offset: int
    ahead: Integers
    back: Integers
    start: Integers | int = 0

    def layers(self, count: int) -> tuple[slice, slice]:
        """Those of the tail's copies, and those of the head's."""
        below, above = max(0, -self.offset), max(0, self.offset)
        return slice(below, count - above), slice(above, count - below)


def edge_count(nodes: int, edges: int, layers: int, offsets: Sequence[int] = (0,)) -> int:
    return nodes * (layers - 1) + edges * sum(layers - abs(offset) for offset in offsets)


def affordable(edges: int, watch: Watch) -> bool:
    """Whether a graph of so many edges fits in memory, and should be cut before the time is up.

    A cut that is stopped has poor labels and a weak bound, where messages would have good ones.
    """
    has_time = edges <= _FEW_EDGES or edges * _SECONDS_FOR_AN_EDGE <= watch.remaining()
    return has_time and edges <= MOST_EDGES and fits_in_memory(edges * _BYTES_FOR_AN_EDGE)


def with_dear_labels(costs: Integers, forbidden: Flags | None, dear: int) -> Integers:
    """Each node's costs less its least, and at most `dear`, which a forbidden label costs too.

    A label that costs so much more than another must never be optimal.
    """
    allowed = costs if forbidden is None else np.where(forbidden, costs.max(), costs)
    above = costs.astype(exact_type(max(dear, largest(costs)))) - least_in_rows(allowed)
    if forbidden is not None:
        above[forbidden] = dear
    return np.asarray(np.minimum(above, dear), exact_type(dear))


class Ishikawa:
    """A flow in the layers, for (n, k) costs with no label forbidden.

    `excess` is (n, k − 1), and may be changed before a cut.
    """

    def __init__(
        self, tails: Indices, heads: Indices, costs: Integers, bends: Sequence[Bend]
    ) -> None:
        nodes, edges, layers = len(costs), len(tails), costs.shape[1] - 1
        self._bends, self._nodes, self._shape = bends, nodes, (edges, layers)
        size = 2 * edge_count(nodes, edges, layers, [bend.offset for bend in bends])
        head, self._residual = indices(size), np.empty(size, costs.dtype)
        copies = np.arange(nodes * layers, dtype=np.int32).reshape(nodes, layers)
        *across, columns = zip(self._parts(head), self._parts(self._residual), strict=True)
        inflows = np.zeros(copies.size, costs.dtype)
        for bend, (ends, room) in zip(bends, across, strict=True):
            at_tails, at_heads = bend.layers(layers)
            ends[..., 0], ends[..., 1] = copies[heads, at_heads], copies[tails, at_tails]
            flows = np.clip(bend.start, -bend.back, bend.ahead)
            room[..., 0], room[..., 1] = bend.ahead - flows, bend.back + flows
            if flows.any():
                flows = np.broadcast_to(flows, ends.shape[:2]).ravel()
                np.add.at(inflows, ends[..., 0].ravel(), flows)
                np.subtract.at(inflows, ends[..., 1].ravel(), flows)
        self.excess, endless = inflows.reshape(copies.shape), _endless(costs, bends)
        for rows in blocks(costs):
            totals = costs[rows].copy()
            totals[:, 1:] -= self.excess[rows].cumsum(axis=1)
            # What can flow within a column has done so once its costs have a single valley.
            valley, (ends, room) = _valley(totals), (part[rows] for part in columns)
            ends[..., 0], ends[..., 1] = copies[rows, 1:], copies[rows, :-1]
            room[..., 0], room[..., 1] = (totals - valley)[:, 1:-1], endless
            self.excess[rows] = valley[:, :-1] - valley[:, 1:]
        self._graph = graph_of_arcs(copies.size, head)

    def cut(self, least: int, watch: Watch, on_pause: Pause) -> Indices:
        """The lowest optimal labels if `least` is SOURCE, and else the highest."""
        excess = self.excess.reshape(-1)
        is_high = minimum_cut(self._graph, self._residual, excess, watch, least, on_pause)
        return np.asarray(is_high.reshape(self.excess.shape).sum(axis=1))

    def flows(self) -> Integers:
        """(m, k − 1): what each edge takes from each copy of its tail."""
        flows = np.zeros(self._shape, self._residual.dtype)
        for bend, room in zip(self._bends, self._parts(self._residual), strict=False):
            own = flows[:, bend.layers(self._shape[1])[0]]
            own += bend.ahead
            own -= room[..., 0]
        return flows

    def _parts(self, by_arc: Array) -> list[Array]:
        """Views by edge, layer and direction for each bend, and lastly one for the columns."""
        (edges, layers), parts = self._shape, []
        for bend in self._bends:
            part, by_arc = np.split(by_arc, [2 * edges * (layers - abs(bend.offset))])
            parts.append(part.reshape(edges, layers - abs(bend.offset), 2))
        return [*parts, by_arc.reshape(self._nodes, layers - 1, 2)]


def _valley(costs: Array) -> Array:
    """The greatest costs, none above these, that only fall and then only rise."""
    from_below = np.minimum.accumulate(costs, axis=1)
    from_above = np.minimum.accumulate(costs[:, ::-1], axis=1)[:, ::-1]
    return np.asarray(np.maximum(from_below, from_above))


def _endless(costs: Integers, bends: Sequence[Bend]) -> int:
    """More than can flow along a column."""
    if costs.dtype != object:
        return 2**62
    across = sum(int(abs(part).sum()) for bend in bends for part in (bend.ahead, bend.back))
    return 4 * largest(costs) + 8 * across * int(costs.shape[1]) + 1
