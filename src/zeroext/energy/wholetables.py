"""The user's tables of pair costs in whole numbers, and as doubles that come near them."""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from zeroext.base.exact import Indices, Integers, Number
from zeroext.energy.integers import (
    Floats,
    as_floats,
    common_divisor,
    exact_type,
    power_of_two,
)
from zeroext.model.arrays import largest
from zeroext.model.costs import Costs
from zeroext.model.pairtables import PairTables

_UNDERFLOW = 2.0**-1000  # of the greatest entry: a double says nothing of a smaller one


@dataclass(frozen=True, eq=False)
class WholeTables:
    """The user's tables, each lowered by its least entry and counted in a common `divisor`.

    The divisor, and the `stand_in` for an infinite entry, are numerators like the entries.
    """

    given: PairTables
    divisor: int
    stand_in: int

    @staticmethod
    def of(given: PairTables, infinity: Number | None) -> WholeTables:
        entries = given.entries
        stand_in = 0 if entries.forbidden is None else int((infinity or 0) * entries.denominator)
        divisor = 1 if entries.values.dtype.kind == "f" else common_divisor(entries.values)
        return WholeTables(given, math.gcd(divisor, stand_in), stand_in)

    @cached_property
    def least(self) -> Integers:
        """Each table's least entry before it was lowered, in the divisor."""
        return self._extremes(np.minimum, has_infinite=True)

    @cached_property
    def spans(self) -> Integers:
        """Each table's greatest entry."""
        return np.asarray(self._extremes(np.maximum, has_infinite=True) - self.least)

    @cached_property
    def finite_spans(self) -> Integers:
        """The same without the infinite entries."""
        if self.given.entries.forbidden is None:
            return self.spans
        return np.asarray(self._extremes(np.maximum, has_infinite=False) - self.least)

    @cached_property
    def diameter(self) -> int:
        return largest(self.spans)

    def tables_of(self, edges: Indices) -> Indices:
        of_edge = self.given.of_edge
        return np.zeros(edges.shape, np.int64) if of_edge is None else of_edge[edges]

    def at(self, tables: Indices, s: Indices, t: Indices) -> Integers:
        """With NumPy's broadcasting. It means nothing at a label that a table does not cover."""
        given, entries = self.given, self.given.entries
        rows, columns = given.shapes[tables, 0], given.shapes[tables, 1]
        places = given.starts[tables] + np.minimum(s, rows - 1) * columns
        places = places + np.minimum(t, columns - 1)
        found = entries.rows(places.ravel()).reshape(places.shape).astype(self._dtype, copy=False)
        if entries.forbidden is not None:
            found[entries.forbidden[places, 0]] = self.stand_in
        lowered = (found // self.divisor if self.divisor > 1 else found) - self.least[tables]
        return np.asarray(lowered.astype(exact_type(self.diameter), copy=False))

    @cached_property
    def shrunk(self) -> Fraction:
        """A power of two that takes every entry below 1, and keeps whole numbers exact."""
        return power_of_two(-self.diameter.bit_length())

    @cached_property
    def doubles(self) -> Floats:
        """All the entries times `shrunk`, each wrong by a few roundings of itself and of `blur`."""
        entries, sizes = self.given.entries, np.diff(self.given.starts)
        if entries.values.dtype.kind == "f":
            values = entries.approximate()[:, 0] / 2  # so that no difference overflows
            least = np.minimum.reduceat(values, self.given.starts[:-1])
            lowered = values - np.repeat(np.where(least < np.inf, least, 0), sizes)
            doubles = as_floats(lowered, 2 * self.shrunk * entries.denominator)
        else:
            lowered = entries.values[:, 0]
            if self.least.any():
                lowered = lowered - np.repeat(self.least * self.divisor, sizes)
            # A float's reciprocal of the divisor would not keep whole numbers whole.
            doubles = as_floats(
                lowered // self.divisor if self.divisor > 1 else lowered, self.shrunk
            )
        if entries.forbidden is not None:
            tops = as_floats(self.stand_in // self.divisor - self.least, self.shrunk)
            np.copyto(doubles, np.repeat(tops, sizes), where=entries.forbidden[:, 0])
        return doubles

    @cached_property
    def span_doubles(self) -> Floats:
        """Each table's greatest among the `doubles`."""
        return np.asarray(np.maximum.reduceat(self.doubles, self.given.starts[:-1]))

    @property
    def are_exact_doubles(self) -> bool:
        return self.given.entries.values.dtype.kind != "f" and self.diameter < 2**52

    @cached_property
    def blur(self) -> float:
        """Floats are lowered in floating point, so their error follows the entry that they lose."""
        entries = self.given.entries
        if entries.values.dtype.kind != "f":
            return _UNDERFLOW
        subnormal = Fraction(np.finfo(np.float64).smallest_normal) * entries.denominator
        return _UNDERFLOW + float(
            min((largest(self.least) + subnormal) * self.shrunk, Fraction(2**100))
        )

    @cached_property
    def most_labels(self) -> int:
        """That any table covers."""
        return int(self.given.shapes.max(initial=0))

    @cached_property
    def reach(self) -> int:
        """Labels that lie further apart than this cost their table's greatest entry."""
        if len(self.given.shapes) != 1:
            return self.most_labels
        s, t = np.nonzero(self.doubles.reshape(self.given.shapes[0]) < self.doubles.max())
        return largest(s - t)

    @cached_property
    def _dtype(self) -> type[Any]:
        return exact_type(2 * max(self.given.entries.ceiling(), self.stand_in))

    def _extremes(self, choose: np.ufunc, has_infinite: bool) -> Integers:
        """Floats are in the order of the decimals that they mean, so only the chosen are read."""
        entries, starts = self.given.entries, self.given.starts[:-1]
        values: NDArray[Any] = entries.values[:, 0]
        if entries.forbidden is not None:
            neutral = values.max() if choose is np.minimum else values.min()
            values = np.where(entries.forbidden[:, 0], neutral, values)
        chosen = Costs(choose.reduceat(values, starts)[:, None], entries.denominator)
        found = chosen.rows(slice(None))[:, 0].astype(self._dtype, copy=False)
        if entries.forbidden is not None:
            if has_infinite:
                has_one = np.logical_or.reduceat(entries.forbidden[:, 0], starts)
                found[has_one] = choose(found[has_one], self.stand_in)
            found[np.logical_and.reduceat(entries.forbidden[:, 0], starts)] = self.stand_in
        return np.asarray(found // self.divisor)
