"""A labelling problem with any pair costs, on edges that have a tail and a head.

An infinite weight or entry becomes a finite number N, so that methods simply minimise. N is so
large that a labelling which pays it costs more than the *ceiling*, which no other passes. A lower
bound above the ceiling then proves that the hard constraints leave no labelling.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from zeroext.base.exact import Indices, Integers, Number, dot, integers, ratio, totals
from zeroext.model.arrays import Numbers
from zeroext.model.costs import Costs, Flags
from zeroext.model.edges import Edges
from zeroext.model.labelling.instance import LabellingInstance, are_equal
from zeroext.model.pairtables import PairTables


class Extremes(NamedTuple):
    """The least and the greatest finite entry of each table, or 0 if it has none, as numerators."""

    least: Integers
    greatest: Integers


@dataclass(frozen=True, kw_only=True)
class TableInstance(LabellingInstance):
    """Minimise constant + Σ costs[x, label(x)] + Σ c(xy)·table(xy)[label(x), label(y)].

    The edges are the network's records, with their loops and parallel edges. The metric only
    names the labels.
    """

    tables: PairTables

    @cached_property
    def bundles(self) -> None:
        return None

    @cached_property
    def listed_arcs(self) -> None:
        return None

    @cached_property
    def truncation(self) -> None:
        return None

    @cached_property
    def edges(self) -> Edges:
        """The edges as the certificate lists them, with N for an infinite weight."""
        records, is_infinite = self.network.records, self.network.infinite
        if is_infinite is None or self.infinity is None:
            return records
        weights = records.capacities.astype(object)
        weights[is_infinite] = self.infinity * self.network.denominator
        return records._replace(capacities=integers(weights))

    @property
    def table_of_edge(self) -> Indices:
        shared = np.broadcast_to(np.int64(0), self.network.records.tails.shape)
        return shared if self.tables.of_edge is None else self.tables.of_edge

    @property
    def pair_denominator(self) -> int:
        return self.network.denominator * self.tables.entries.denominator

    def largest_pair_cost(self) -> int:
        return self.tables.entries.ceiling()

    def has_the_pair_terms_of(self, other: LabellingInstance) -> bool:
        if not isinstance(other, TableInstance) or not super().has_the_pair_terms_of(other):
            return False
        own, others = (
            (tables.shapes, tables.of_edge, tables.entries.forbidden, tables.entries.values)
            for tables in (self.tables, other.tables)
        )
        is_alike = (
            self.pair_denominator == other.pair_denominator and self.infinity == other.infinity
        )
        return is_alike and all(map(are_equal, own, others))

    @cached_property
    def extremes(self) -> Extremes:
        entries = self.tables.entries
        is_finite = None if entries.forbidden is None else ~entries.forbidden
        return Extremes(*_extremes(entries, is_finite, self.tables.starts[:-1]))

    @cached_property
    def ceiling(self) -> Number | None:
        if self.network.infinite is None and self.tables.entries.forbidden is None:
            return None
        return self._sum_of(self._own_extremes[1], self.extremes.greatest)

    @cached_property
    def infinity(self) -> int | None:
        """N. One edge pays at least N times `smallest`, and all else at least the `floor`."""
        if self.ceiling is None:
            return None
        floor = self._sum_of(self._own_extremes[0], np.minimum(self.extremes.least, 0))
        entries, smallest = self.tables.entries, Fraction(1)
        weights = self._finite_weights[self._finite_weights > 0]
        if entries.forbidden is not None and len(weights):
            smallest = min(smallest, Fraction(int(weights.min()), self.network.denominator))
        if self.network.infinite is not None and (is_positive := entries.values > 0).any():
            least = _extremes(entries, is_positive, np.zeros(1, np.int64))[0]
            smallest = min(smallest, Fraction(int(least[0]), entries.denominator))
        # It is above every finite entry too, so that no table's least entry is N by mistake.
        greatest = Fraction(self.largest_pair_cost(), entries.denominator)
        # A power of two seldom changes with the costs, so that a next run can go on from this one.
        return 1 << math.floor(max((self.ceiling - floor) / smallest, greatest)).bit_length()

    def pair_cost(self, labels: Indices, edges: Indices | slice = slice(None)) -> Number:
        """What these of the `edges` pay, or all of them, with N for what is infinite."""
        entries, weights = self.tables.entries, self.edges.capacities[edges]
        places = self._places(labels, edges)
        if len(entries.values) < len(places):  # each entry is then made exact just once
            weights = totals(places, weights, len(entries.values))
            places = np.flatnonzero(weights)
            weights = weights[places]
        pairs = 0
        if entries.forbidden is not None:
            is_infinite = entries.forbidden[places, 0]
            pairs = int(weights[is_infinite].sum()) * (self.infinity or 0) * entries.denominator
            places, weights = places[~is_infinite], weights[~is_infinite]
        if entries.values.dtype.kind == "f" and len(weights) and weights.min() == weights.max():
            # Floats add up without a long integer for each.
            pairs += int(weights[0]) * entries.total(np.zeros_like(places), places)
        else:
            pairs += dot(weights, entries.rows(places)[:, 0])
        return ratio(pairs, self.pair_denominator)

    def payments(self, labels: Indices) -> Integers:
        entries = self.tables.entries.rows(self._places(labels))[:, 0]
        return np.asarray(self._finite_weights.astype(object) * entries)

    def _places(self, labels: Indices, edges: Indices | slice = slice(None)) -> Indices:
        tables, (tails, heads, _) = self.tables, self.network.records.where(edges)
        chosen = 0 if tables.of_edge is None else tables.of_edge[edges]
        places = np.multiply(labels.take(tails), tables.shapes[chosen, 1], dtype=np.int64)
        places += labels.take(heads)
        places += tables.starts[chosen]
        return np.asarray(places)

    @cached_property
    def _finite_weights(self) -> Integers:
        """The weights, with 0 for an infinite one, which a finite labelling pays nothing for."""
        weights, is_infinite = self.network.records.capacities, self.network.infinite
        return weights if is_infinite is None else np.where(is_infinite, 0, weights)

    @cached_property
    def _own_extremes(self) -> tuple[Integers, Integers]:
        count, labels = self.costs.shape
        return _extremes(self.costs, self.allowed(), np.arange(count) * labels)

    def _sum_of(self, by_node: Integers, by_table: Integers) -> Number:
        own = ratio(int(integers(by_node).sum()), self.costs.denominator)
        pairs = dot(self._finite_weights, by_table[self.table_of_edge])
        total = self.constant + own + ratio(pairs, self.pair_denominator)
        return ratio(*total.as_integer_ratio())


def _extremes(costs: Costs, counts: Flags | None, starts: Indices) -> tuple[Integers, Integers]:
    """The least and the greatest exact numerator in each run of the flattened costs.

    A run begins at each of the `starts`. Only what `counts` is taken, and a run with none has 0.
    """
    values = costs.values.reshape(-1)
    if not len(starts):
        return starts, starts

    def extreme(pick: np.ufunc, neutral: Any) -> Integers:
        if counts is None:
            found: Numbers = pick.reduceat(values, starts)
        else:
            counted = values.copy()
            counted[~counts.reshape(-1)] = neutral
            found = pick.reduceat(counted, starts)
            found[~np.logical_or.reduceat(counts.reshape(-1), starts)] = 0
        return Costs(found[:, None], costs.denominator).rows(slice(None))[:, 0]

    return extreme(np.minimum, values.max()), extreme(np.maximum, values.min())
