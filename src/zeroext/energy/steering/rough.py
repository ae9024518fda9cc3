"""A copy of an energy in single precision, by which the iterative methods steer.

Users give huge numbers for hard constraints, beside which floats would lose all other costs. So the
copy is scaled by what a good labelling typically pays, and far larger costs are cut down. They stay
larger than all that is worth paying. Lower costs give weaker bounds at worst, never wrong ones.
"""

from __future__ import annotations

from copy import copy
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from zeroext.base.exact import Indices
from zeroext.base.threads import each
from zeroext.energy.integers import Flags, Floats, as_floats, power_of_two
from zeroext.energy.piece import Energy
from zeroext.energy.steering.adjacency import Adjacency, adjacency
from zeroext.energy.steering.floatpairs import End, FloatPairs, cost_of, float_pairs
from zeroext.energy.steering.rows import FullRows, Rows, ShortRows, lane_of, node_row, width_at
from zeroext.energy.steering.shortlists import Shortlists, listed
from zeroext.energy.tablecost import TableCost
from zeroext.energy.terms import batches
from zeroext.kernels.graph import Array
from zeroext.kernels.jit import inline, kernel
from zeroext.kernels.lanes import LANES, aligned_zeros, width_for
from zeroext.model.arrays import largest

_SAMPLE = 500  # numbers, from which the typical one is read
_HEAVY = 0.9  # The share of a sample that lies below its typical number. The rest may be hard.
_FAR_HEAVIER = 32  # times what is paid: an edge that costs more sends no larger messages
_FEWEST_NODES = 256  # A cost is huge from this many typical ones, or one for each node if more.
_HUGE_RANGE = 1024  # times the least huge cost, into which all the others are squeezed
# A term of more typical costs than these leaves doubles, or singles, few digits for its margins.
_CANCELLING, _CANCELLING_IN_SINGLES = 2.0**26, 2.0**4
_NEGLIGIBLE = 2.0**-90  # typical costs. Sums of less would be subnormal, on which processors crawl.
_LARGEST = Fraction(2**1000)  # that a float surely holds
_LARGEST_FLOAT = float(_LARGEST)


class Magnitudes(NamedTuple):
    """In an energy's units: the size of the costs that matter, and a labelling's `excess` over the
    nodes' least terms. No better labelling pays a cost that passes the excess.
    """

    typical: int
    excess: int

    @staticmethod
    def of(energy: Energy, labels: Indices, excess: int) -> Magnitudes:
        """The typical cost is that of a heavy edge, unless that dwarfs what the labels pay."""
        terms, slopes, cut = energy.terms, energy.slopes, energy.cut_edges(labels)
        nodes = terms.links.nodes if terms.costs is None else np.arange(len(labels))
        stride = 1 + (len(nodes) + len(cut)) // _SAMPLE
        nodes, cut = np.unique(nodes[::stride]), cut[::stride]
        lengths = energy.lengths(cut, labels[energy.tails[cut]], labels[energy.heads[cut]])
        paid = (energy.pairs.widened(slopes.at(cut)) * lengths).tolist()
        margins = _exact_margins(energy, nodes)
        paid += margins[np.arange(len(nodes)), labels[nodes]].tolist()
        edges = np.arange(0, len(energy.edges), 1 + len(energy.edges) // _SAMPLE)
        spans = energy.spans(edges)
        if isinstance(energy.pairs, TableCost):
            whole = energy.pairs.whole
            spans = whole.finite_spans[whole.tables_of(energy.edges[edges])]
        typical = _heavy((energy.pairs.widened(slopes.at(edges)) * spans).tolist())
        if typical == 0:  # the edges are mere constraints
            typical = _heavy(margins[terms.at(nodes).allowed()].tolist())
        if any(paid):
            typical = min(typical, _FAR_HEAVIER * _heavy(paid))
        return Magnitudes(max(typical, 1), excess)


def has_one_scale(energy: Energy) -> bool:
    """Whether the edges cost so few units that no labelling can make far less typical."""
    return energy.slopes.ceiling * energy.pairs.diameter <= _FAR_HEAVIER**2


def _heavy(sample: list[int]) -> int:
    positive = sorted(number for number in sample if number > 0) or [0]
    return positive[int(_HEAVY * (len(positive) - 1))]


def _exact_margins(energy: Energy, nodes: Indices) -> Array:
    terms = energy.terms.at(nodes)
    rows = terms.exactly()
    rows = rows.astype(np.promote_types(rows.dtype, np.int64))
    least = rows.min(axis=1, keepdims=True, where=terms.allowed(), initial=largest(rows))
    return np.asarray(np.where(terms.allowed(), rows - least, largest(rows - least)))


class FloatCosts(NamedTuple):
    """The arrays that kernels read."""

    graph: Adjacency
    weight: Array  # by edge: the most that it costs
    rows: Rows
    pairs: FloatPairs
    unary: Array  # a row for each node, less its least, with infinity where there is no such label

    @property
    def size(self) -> int:
        """The number of labels."""
        return self.rows.size


class Squeeze(NamedTuple):
    """A cost counts in full up to the `knee`, then only by this `share`, and not past the `top`."""

    knee: float
    share: float
    top: float


class Rough:
    """The energy's `costs` over 2 to the power `shift`, which brings the `typical` one near 1.

    Given the labels to list, each node gets a shortlist in place of a full row.
    """

    def __init__(
        self, energy: Energy, magnitudes: Magnitudes, to_list: Indices | None = None
    ) -> None:
        self.energy, self.magnitudes = energy, magnitudes
        self.shift = magnitudes.typical.bit_length()
        self.typical = magnitudes.typical / (1 << self.shift)
        count, ratio = len(energy.nodes), power_of_two(-self.shift)
        knee = max(count, _FEWEST_NODES) * self.typical
        top = max(knee, float(min(2 * magnitudes.excess * ratio, _LARGEST)))
        self._squeeze = Squeeze(knee, min(1.0, _HUGE_RANGE * knee / top), top)

        weights = self._weights(ratio)
        width = width_for(energy.pairs.count)
        graph, self.stages = adjacency(count, energy.tails, energy.heads, width)
        blocks = energy.terms.blocks()
        if to_list is None:
            rows: Rows = FullRows(energy.pairs.count, width)
            unary = aligned_zeros(count * width)
            table = unary.reshape(count, width)
            each(lambda nodes: self._full_rows(nodes, table[nodes[0] : nodes[-1] + 1]), blocks)
        else:
            widths = np.full(count, LANES)
            rows, unary = listed(energy, graph, self._full_rows, blocks, to_list, widths)
        self.costs = FloatCosts(graph, weights, rows, float_pairs(energy, ratio, weights), unary)

    @property
    def unary(self) -> Array:
        """(n, k), if the rows are full."""
        assert isinstance(self.costs.rows, FullRows)
        return self.costs.unary.reshape(-1, self.costs.rows.width)[:, : self.costs.size]

    @property
    def lane_count(self) -> int:
        """Those of all the nodes, without the spare ones."""
        rows = self.costs.rows
        return (
            len(self.energy.nodes) * rows.size
            if isinstance(rows, FullRows)
            else int(rows.used.sum())
        )

    def unary_at(self, nodes: Indices, labels: Indices) -> Floats:
        found = np.empty(len(nodes))
        _look_up_unary(self.costs, nodes, labels, found)
        return found

    def has_listed(self, label: int) -> Flags:
        """Marks the nodes whose rows have a lane for the label."""
        rows, count = self.costs.rows, len(self.energy.nodes)
        if isinstance(rows, FullRows):
            return np.ones(count, np.bool_)
        return np.asarray(np.logical_or.reduceat(rows.labels == label, rows.node_starts[:-1]))

    def paid_on(self, edges: Array, nodes: Indices, own: Indices, others: Indices) -> Floats:
        """What the edges cost if these ends of theirs have their `own` labels."""
        found = np.empty(len(edges))
        _look_up_pairs(self.costs, edges.astype(np.int64, copy=False), nodes, own, others, found)
        return found

    @property
    def is_faithful(self) -> bool:
        """Whether every cost that a good labelling may pay counts in full."""
        return self._squeeze.share == 1

    def allowing(self, allowed: Flags) -> Rough:
        """With only these labels at each node."""
        rough = copy(self)
        rough.energy = self.energy.allowing(allowed)
        rough.costs = self.costs._replace(unary=aligned_zeros(len(self.costs.unary)))
        rough.costs.unary[:] = self.costs.unary
        rough.unary[~allowed] = np.inf
        return rough

    def in_units(self, amount: float) -> Fraction:
        return Fraction(float(amount)) * (1 << self.shift)

    def widen(self, nodes: Indices, widths: Indices, labels: Indices) -> None:
        """Give the shortlists these widths. Those of the nodes are made anew around the labels."""
        costs = self.costs
        assert isinstance(costs.rows, ShortRows)
        blocks, before = batches(nodes, 8 * costs.size), Shortlists(costs.rows, costs.unary)
        rows, unary = listed(
            self.energy, costs.graph, self._full_rows, blocks, labels, widths, before
        )
        self.costs = costs._replace(rows=rows, unary=unary)

    def _weights(self, ratio: Fraction) -> Array:
        energy, pairs = self.energy, self.energy.pairs
        if isinstance(pairs, TableCost):
            slopes = np.minimum(
                energy.slopes.approximate(ratio / pairs.whole.shrunk), _LARGEST_FLOAT
            )
            costs = slopes * pairs.whole.span_doubles[pairs.whole.tables_of(energy.edges)]
        else:
            costs = energy.slopes.approximate(ratio * pairs.diameter)
        weights = np.empty(len(costs), np.float32)
        _squeeze_all(costs, self._squeeze, weights)
        return weights

    def _full_rows(self, nodes: Indices, unary: Array | None = None) -> Array:
        terms = self.energy.terms.at(nodes)
        if unary is None:
            unary = np.empty((len(nodes), width_for(terms.pairs.count)), np.float32)
        for is_coarse in (True, False)[not terms.has_singles :]:
            with np.errstate(over="ignore", invalid="ignore"):
                rows, sizes = terms.approximate(self.shift, is_coarse)
            _fill_unary(rows.ravel(), self._squeeze, unary.ravel(), sizes)
            if sizes.max() < _CANCELLING_IN_SINGLES:
                break
        if len(doubtful := np.flatnonzero(~(sizes < _CANCELLING))):
            margins = _exact_margins(self.energy, nodes[doubtful])
            rows[doubtful] = as_floats(margins, power_of_two(-self.shift))
            _fill_unary(rows.ravel(), self._squeeze, unary.ravel(), sizes)
        if terms.forbidden is not None:
            unary[:, : rows.shape[1]][terms.forbidden] = np.inf
        return unary


@inline
def _squeezed(cost: float, squeeze: Squeeze) -> float:
    if cost > squeeze.knee:
        return squeeze.knee + (min(cost, squeeze.top) - squeeze.knee) * squeeze.share
    return cost if cost > _NEGLIGIBLE else 0.0


@kernel
def _squeeze_all(costs: Floats, squeeze: Squeeze, squeezed: Array) -> None:
    for i in range(len(costs)):
        squeezed[i] = _squeezed(costs[i], squeeze)


@kernel
def _fill_unary(rows: Floats, squeeze: Squeeze, unary: Array, sizes: Floats) -> None:
    """Each row less its least, which is added to the node's size."""
    count, width = len(rows) // len(sizes), len(unary) // len(sizes)
    for x in range(len(sizes)):
        lowest = np.inf
        for t in range(count):
            lowest = min(lowest, rows[x * count + t])
        sizes[x] += abs(lowest)
        for t in range(count):
            unary[x * width + t] = _squeezed(rows[x * count + t] - lowest, squeeze)
        for t in range(count, width):
            unary[x * width + t] = np.inf


@inline
def unary_of(costs: FloatCosts, x: int, label: int) -> float:
    """A label that is not on the node's shortlist costs what the rest do."""
    rows = costs.rows
    return float(costs.unary[node_row(rows, x, width_at(rows, x)) + lane_of(rows, x, label)])


@kernel
def _look_up_unary(costs: FloatCosts, nodes: Array, labels: Array, found: Floats) -> None:
    for i in range(len(nodes)):
        found[i] = unary_of(costs, nodes[i], labels[i])


@kernel
def _look_up_pairs(
    costs: FloatCosts, edges: Array, nodes: Array, own: Array, others: Array, found: Floats
) -> None:
    for i in range(len(edges)):
        end = End(edges[i], nodes[i], costs.weight[edges[i]])
        found[i] = cost_of(costs.pairs, end, own[i], others[i])
