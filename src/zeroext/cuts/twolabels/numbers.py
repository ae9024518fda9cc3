"""An instance with two labels as capacities and gains in 64 bits: exactly, or else rounded.

A node's *gain* is how much less the label 1 costs it than the label 0. Rounding is by the size of
the edges' costs alone, so new costs or pins leave a flow's unit as it is.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction
from functools import partial
from typing import NamedTuple

import numpy as np

from zeroext.base.exact import Indices, Integers, totals
from zeroext.base.threads import each
from zeroext.energy.integers import Flags, as_floats, exact_type, times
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
_CROSSING = 2  # by which rounding may make the sum of an edge's two capacities negative
_AT_ONCE = 2**16  # nodes or edges, whose numbers are then worked out within the cache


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
        entries, scale = _entries(instance), exact_scale(instance)
        heaviest = largest(instance.edges.capacities)
        top = entries.ceiling() if entries.forbidden is None else _stand_in(instance, entries)
        size = Fraction(heaviest * top, instance.pair_denominator)
        are_floats = entries.values.dtype.kind == "f"
        is_whole = not are_floats and instance.costs.values.dtype.kind != "f"
        if is_whole and size * scale * degree < _MOST_AT_A_NODE:
            return _gathered(
                instance, partial(_exact_limits, instance, entries), Fraction(scale), 0
            )
        if are_floats and 0 < Fraction(top, entries.denominator) < _SMALLEST_FLOAT:
            return None
        power = _power_of_ten(min(_MOST_ROUNDED, _MOST_AT_A_NODE // degree) / (size or 1))
        factors = Fraction(1, top or 1), (size * power or 1) / Fraction(heaviest or 1)
        rounded = partial(_rounded_limits, instance, entries, factors)
        return _gathered(instance, rounded, power, _ERROR_OF_AN_EDGE * (degree + 1))

    def fit(self, instance: LabellingInstance) -> bool:
        """Whether they serve for other costs, beside the same edges."""
        costs = instance.costs
        is_whole = costs.values.dtype.kind != "f" and self.scale % costs.denominator == 0
        return self.margin > 0 or is_whole

    def gains(self, instance: LabellingInstance, nodes: Indices | None, is_low: Flags) -> Integers:
        """Of these nodes, or all. Rounded ones lie below the truth where marked, else above it."""
        gains = np.empty(len(is_low), np.int64)

        def fill(first: int) -> None:
            rows = slice(first, first + _AT_ONCE)
            gains[rows] = self._gains(
                instance, rows if nodes is None else nodes[rows], is_low[rows]
            )

        each(fill, range(0, len(gains), _AT_ONCE))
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


def exact_limits(instance: LabellingInstance, edges: Indices) -> Limits:
    """Of these edges, times the `exact_scale`."""
    return _exact_limits(instance, _entries(instance), edges)


def _gathered(
    instance: LabellingInstance, limits_of: Callable[[Some], Limits], scale: Fraction, margin: int
) -> Numbers | None:
    """The limits of all edges, block by block. A loop keeps only its skew."""
    tails, heads, _ = instance.edges
    if instance.tables is None:
        capacities = limits_of(EVERY).ahead.astype(np.int64, copy=False)
        return Numbers(scale, Limits(capacities, capacities, None), None, margin)
    ahead, back, skews = (np.zeros(len(tails), np.int64) for _ in range(3))

    def fill(first: int) -> tuple[bool, bool]:
        edges = slice(first, first + _AT_ONCE)
        ahead[edges], back[edges], own_skews = limits_of(edges)
        if own_skews is not None:
            skews[edges] = own_skews
        loops = first + np.flatnonzero(tails[edges] == heads[edges])
        ahead[loops] = back[loops] = 0
        crossed = first + np.flatnonzero(ahead[edges] < -back[edges])
        is_submodular = (ahead[crossed] + back[crossed] >= (-_CROSSING if margin else 0)).all()
        back[crossed] = -ahead[crossed]
        return bool(is_submodular), own_skews is not None

    outcomes = each(fill, range(0, len(tails), _AT_ONCE))
    if not all(is_submodular for is_submodular, _ in outcomes):
        return None
    has_skews = any(is_skewed for _, is_skewed in outcomes)
    by_head = totals(heads, skews, len(instance.terminal_of)) if has_skews else None
    return Numbers(scale, Limits(ahead, back, None), by_head, margin)


def _exact_limits(instance: LabellingInstance, entries: Costs, edges: Some) -> Limits:
    entries = _on_edges(instance, entries, edges)
    whole = entries.numerators if entries.numerators is not None else entries.rows(EVERY)
    if entries.forbidden is not None:
        whole = whole.astype(exact_type(stand_in := _stand_in(instance, entries)))
        whole[entries.forbidden] = stand_in
    factor = exact_scale(instance) // instance.pair_denominator
    weights = times(instance.edges.capacities[edges], factor)
    if exact_type((largest(weights) + 1) * (largest(whole) + 1)) is object:
        weights = weights.astype(object)
    return _weighted(instance, whole, weights)


def _rounded_limits(
    instance: LabellingInstance, entries: Costs, factors: tuple[Fraction, Fraction], edges: Some
) -> Limits:
    """In whole floats. The factors of the entries' and weights' numerators keep both in range."""
    entries = _on_edges(instance, entries, edges)
    if entries.values.dtype.kind == "f":
        shares = as_floats(entries.approximate(), factors[0] * entries.denominator)
    else:
        shares = as_floats(entries.values, factors[0])
    if entries.forbidden is not None:
        shares[entries.forbidden] = 1
    limits = _weighted(instance, shares, as_floats(instance.edges.capacities[edges], factors[1]))
    for values in limits:
        if values is not None:
            np.rint(values, out=values)
    return limits


def _weighted(instance: LabellingInstance, entries: Array, weights: Array) -> Limits:
    """The entries are (edges, 4), or (1, 4) for all."""
    ahead = _difference(entries, 2, 0)
    if instance.tables is None:
        capacities = weights if ahead[0] == 1 else weights * ahead
        return Limits(capacities, capacities, None)
    back, skews = _difference(entries, 1, 3), _difference(entries, 3, 0)
    return Limits(weights * ahead, weights * back, weights * skews if skews.any() else None)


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


def _on_edges(instance: LabellingInstance, entries: Costs, edges: Some) -> Costs:
    """A row for each of these edges, unless all share one."""
    if instance.tables is None or instance.tables.of_edge is None:
        return entries
    tables = instance.tables.of_edge[edges]
    forbidden = None if entries.forbidden is None else entries.forbidden.take(tables, axis=0)
    return Costs(entries.values.take(tables, axis=0), entries.denominator, forbidden)


def _stand_in(instance: LabellingInstance, entries: Costs) -> int:
    """The numerator of an infinite entry, which is above all the others."""
    return int((instance.infinity or 0) * entries.denominator)


def _power_of_ten(most: Fraction | float) -> Fraction:
    """The greatest that is not above this, give or take a rounding. Decimals are whole in it."""
    top, bottom = most.as_integer_ratio()
    return Fraction(10) ** math.floor(math.log10(top) - math.log10(bottom))
