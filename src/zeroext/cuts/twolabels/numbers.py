"""An instance with two labels as capacities and gains in 64 bits: exactly, or else rounded.

A node's *gain* is how much less the label 1 costs it than the label 0. Rounding is by the size of
the edges' costs alone, so new costs or pins leave a flow's unit as it is.
"""

from __future__ import annotations

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from zeroext.base.exact import Indices, Integers, totals
from zeroext.base.threads import each
from zeroext.energy.integers import Flags, as_floats, exact_type, is_everything, times
from zeroext.kernels.graph import Array
from zeroext.model.arrays import largest
from zeroext.model.costs import Costs
from zeroext.model.labelling import LabellingInstance

Some = Indices | slice

EVERY = slice(None)
PLAY = 4  # more than a rounded capacity is wrong by

# The edges at one node cost less than this together, so no flow outweighs a gain of `_DECISIVE`.
_MOST_AT_A_NODE, _DECISIVE = 2**55, 2**58
_FORCED = 2**60  # the gain of a node that is allowed only one label
_MOST_ROUNDED = 2**46  # of an edge's cost, so that a float's own error is well below 1
_ERROR_OF_AN_EDGE = 4 * PLAY  # in the total of one of its ends, with the play that a proof adds
_ERROR_OF_A_FLOAT = 2.0**-47  # of the costs that make a gain, relative to their size
_SMALLEST_FLOAT = 1e-290  # below which floats begin to lose digits
_NODES_AT_ONCE = 2**15  # whose gains are worked out within the cache


class Limits(NamedTuple):
    """By edge. Its flow from the tail to the head lies between −`back` and `ahead`."""

    ahead: Integers
    back: Integers
    skews: Integers | None  # None if all are 0

    def residual(self) -> Integers:
        """By arc, for the flow that is nearest to none. `flows` reads it back."""
        residual = np.empty(2 * len(self.ahead), self.ahead.dtype)
        residual[::2], residual[1::2] = self.ahead, self.back
        if self.forces_flow():
            short = np.flatnonzero(residual < 0)
            residual[short ^ 1] += residual[short]
            residual[short] = 0
        return residual

    def forces_flow(self) -> bool:
        is_metric = self.ahead is self.back
        return not is_metric and min(self.ahead.min(initial=0), self.back.min(initial=0)) < 0

    def flows(self, residual: Integers) -> Integers:
        return np.asarray(self.ahead - residual[::2])


class Numbers(NamedTuple):
    """The instance's numbers times `scale`. If they are rounded, `margin` is positive."""

    scale: Fraction
    limits: Limits
    skews: Integers | None  # added up by head
    margin: int = 0

    @staticmethod
    def of(instance: LabellingInstance, degree: int) -> Numbers | None:
        """For nodes with at most so many edges. None if an edge's costs are not submodular."""
        entries = _entries(instance)
        weights, scale = instance.edges.capacities, exact_scale(instance)
        has_infinity = entries.forbidden is not None
        top = _stand_in(instance, entries) if has_infinity else entries.ceiling()
        size = Fraction(largest(weights) * top, instance.pair_denominator)
        has_floats = "f" in (entries.values.dtype.kind, instance.costs.values.dtype.kind)
        if not has_floats and size * scale * degree < _MOST_AT_A_NODE:
            whole = exact_limits(instance, EVERY)
            numbers = Numbers(Fraction(scale), _in_64_bits(whole), None)
        elif entries.values.dtype.kind == "f" and 0 < Fraction(top, entries.denominator) < (
            _SMALLEST_FLOAT
        ):
            return None
        else:
            power = _power_of_ten(min(_MOST_ROUNDED, _MOST_AT_A_NODE // degree) / (size or 1))
            limits = _rounded_limits(instance, entries, top, float(size * power))
            numbers = Numbers(power, limits, None, _ERROR_OF_AN_EDGE * (degree + 1))
        return numbers._submodular(instance)

    def _submodular(self, instance: LabellingInstance) -> Numbers | None:
        """With a loop as its skew alone, and with no width made negative by rounding."""
        if instance.tables is None:
            return self
        (ahead, back, skews), (tails, heads, _) = self.limits, instance.edges
        loops = np.flatnonzero(tails == heads)
        ahead[loops] = back[loops] = 0
        crossed = np.flatnonzero(ahead < -back)
        if (ahead[crossed] + back[crossed] < (-2 if self.margin else 0)).any():
            return None
        back[crossed] = -ahead[crossed]
        by_head = None if skews is None else totals(heads, skews, len(instance.terminal_of))
        return self._replace(limits=Limits(ahead, back, None), skews=by_head)

    def fit(self, instance: LabellingInstance) -> bool:
        """Whether they serve for other costs, beside the same edges."""
        costs = instance.costs
        is_whole = costs.values.dtype.kind != "f" and self.scale % costs.denominator == 0
        return self.margin > 0 or is_whole

    def gains(self, instance: LabellingInstance, nodes: Indices | None, is_low: Flags) -> Integers:
        """Of these nodes, or all. Rounded ones lie below the truth where marked, else above it."""
        gains = np.empty(len(is_low), np.int64)

        def fill(first: int) -> None:
            rows = slice(first, first + _NODES_AT_ONCE)
            gains[rows] = self._gains(
                instance, rows if nodes is None else nodes[rows], is_low[rows]
            )

        each(fill, range(0, len(gains), _NODES_AT_ONCE))
        return gains

    def _gains(self, instance: LabellingInstance, nodes: Some, is_low: Flags) -> Integers:
        costs = Costs(instance.costs.values[nodes], instance.costs.denominator)
        if self.margin:
            leans = 1 - 2 * is_low.astype(np.int64)
            zero, one = (costs.approximate() / 2).T  # so that nothing overflows
            error = (abs(zero) + abs(one)) * _ERROR_OF_A_FLOAT + _SMALLEST_FLOAT
            rough = as_floats(zero - one + leans * error, 2 * self.scale)
            gains = np.clip(rough, -_DECISIVE, _DECISIVE, out=rough).astype(np.int64)
            gains += leans * self.margin
        else:
            gains = times(_difference(costs.values, 0, 1), int(self.scale) // costs.denominator)
            if costs.values.dtype != np.int32 or self.scale != costs.denominator:
                gains = np.clip(gains, -_DECISIVE, _DECISIVE).astype(np.int64, copy=False)
        if self.skews is not None:
            gains -= self.skews[nodes]
        if (forbidden := instance.costs.forbidden) is not None:
            gains[forbidden[nodes, 0]], gains[forbidden[nodes, 1]] = _FORCED, -_FORCED
        pins = instance.terminal_of[nodes]
        pinned = np.flatnonzero(pins >= 0)
        gains[pinned] = np.where(pins[pinned], _FORCED, -_FORCED)
        return gains


def exact_scale(instance: LabellingInstance) -> int:
    """What makes all the instance's costs whole."""
    return math.lcm(instance.costs.denominator, instance.pair_denominator)


def exact_limits(instance: LabellingInstance, edges: Some) -> Limits:
    """Of these edges, times the `exact_scale`."""
    entries, of_edge = _entries(instance), _table_of_edge(instance, edges)
    if of_edge is not None and not is_everything(of_edge, len(entries.values)):
        forbidden = None if entries.forbidden is None else entries.forbidden[of_edge]
        entries = Costs(entries.values[of_edge], entries.denominator, forbidden)
    whole = entries.numerators if entries.numerators is not None else entries.rows(EVERY)
    if entries.forbidden is not None:
        whole = whole.astype(exact_type(stand_in := _stand_in(instance, entries)))
        whole[entries.forbidden] = stand_in
    factor = exact_scale(instance) // instance.pair_denominator
    weights = times(instance.edges.capacities[edges], factor)
    if exact_type((largest(weights) + 1) * (largest(whole) + 1)) is object:
        weights = weights.astype(object)
    return _weighted(instance, whole, weights)


def _rounded_limits(instance: LabellingInstance, entries: Costs, top: int, size: float) -> Limits:
    """The heaviest edge would pay `size` for an entry with the numerator `top`."""
    if entries.values.dtype.kind == "f":
        shares = as_floats(entries.approximate(), Fraction(entries.denominator, top or 1))
    else:
        shares = as_floats(entries.values, Fraction(1, top or 1))
    if entries.forbidden is not None:
        shares[entries.forbidden] = 1
    if (of_edge := _table_of_edge(instance, EVERY)) is not None:
        shares = shares[of_edge]
    weights = instance.edges.capacities
    weights = as_floats(weights, Fraction(size or 1) / (largest(weights) or 1))
    return _in_64_bits(_weighted(instance, shares, weights))


def _weighted(instance: LabellingInstance, entries: Array, weights: Array) -> Limits:
    """The entries are (edges, 4), or (1, 4) for all."""
    ahead = _difference(entries, 2, 0)
    if instance.tables is None:
        capacities = weights if ahead[0] == 1 else weights * ahead
        return Limits(capacities, capacities, None)
    back, skews = _difference(entries, 1, 3), _difference(entries, 3, 0)
    return Limits(weights * ahead, weights * back, weights * skews if skews.any() else None)


def _in_64_bits(limits: Limits) -> Limits:
    def whole(values: Array) -> Integers:
        return (np.rint(values, out=values) if values.dtype.kind == "f" else values).astype(
            np.int64, copy=False
        )

    ahead, skews = whole(limits.ahead), None if limits.skews is None else whole(limits.skews)
    return Limits(ahead, ahead if limits.back is limits.ahead else whole(limits.back), skews)


def _difference(table: Array, first: int, second: int) -> Array:
    """One column less another, in at least 64 bits."""
    kind = np.promote_types(table.dtype, np.int64)
    return np.asarray(np.subtract(table[:, first], table[:, second], dtype=kind))


def _entries(instance: LabellingInstance) -> Costs:
    """A row A, B, C, D for each table. One that covers a single label at an end repeats it."""
    if (tables := instance.tables) is None:
        distance = int(instance.metric.between(np.array([0]), np.array([1]))[0])
        row = np.array([[0, distance, distance, 0]], exact_type(distance))
        return Costs(row, instance.metric.denominator)
    entries, places = tables.entries, EVERY
    if len(entries.values) < 4 * len(tables.shapes):
        rows, columns = tables.shapes.T
        down, across = (rows - 1) * columns, columns - 1
        corners = tables.starts[:-1] + np.stack([0 * down, across, down, down + across])
        places = corners.T.ravel()
    forbidden = None if entries.forbidden is None else entries.forbidden[places].reshape(-1, 4)
    return Costs(entries.values[places].reshape(-1, 4), entries.denominator, forbidden)


def _table_of_edge(instance: LabellingInstance, edges: Some) -> Indices | None:
    tables = instance.tables
    return None if tables is None or tables.of_edge is None else tables.of_edge[edges]


def _stand_in(instance: LabellingInstance, entries: Costs) -> int:
    """The numerator of an infinite entry, which is above all the others."""
    return int((instance.infinity or 0) * entries.denominator)


def _power_of_ten(most: Fraction | float) -> Fraction:
    """The greatest that is not above this, give or take a rounding. Decimals are whole in it."""
    top, bottom = most.as_integer_ratio()
    return Fraction(10) ** math.floor(math.log10(top) - math.log10(bottom))
