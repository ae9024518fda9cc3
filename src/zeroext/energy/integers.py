"""Arrays of integers of any size: types that cannot overflow, and floats that come near."""

from __future__ import annotations

import functools
import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from zeroext.base.errors import SolverError
from zeroext.base.exact import SAFE_BITS, Indices, Integers, Number, integers
from zeroext.model.arrays import largest

Flags = NDArray[np.bool_]
Floats = NDArray[np.float64]

FLOAT_RANGE = 960  # the bits of a number whose sums a float still holds
_LARGEST_POWER = 1000  # of two, that a float surely holds


@dataclass(frozen=True)
class Multiples:
    """Nonnegative integers with a large common `factor`, multiplied out only where needed.

    With floats for costs, the unit is tiny and every capacity is such a number.
    """

    counts: Integers
    factor: int = 1

    @cached_property
    def whole(self) -> Integers:
        return self.counts if self.factor == 1 else integers(times(self.counts, self.factor))

    @cached_property
    def ceiling(self) -> int:
        floats = self._floats
        if floats is self.counts:
            return largest(self.counts) * self.factor
        return largest(self.counts[floats == floats.max(initial=0)]) * self.factor

    def at(self, places: Indices) -> Integers:
        return self.where(places).whole

    def where(self, places: Indices) -> Multiples:
        return Multiples(self.counts[places], self.factor)

    def approximate(self, ratio: Number) -> Floats:
        """The numbers times the ratio."""
        return as_floats(self._floats, ratio * self.factor)

    @cached_property
    def _floats(self) -> NDArray[Any]:
        """Long counts as floats if they fit, since they are slow to convert. Others as they are."""
        try:
            return self.counts.astype(np.float64) if self.counts.dtype == object else self.counts
        except OverflowError:
            return self.counts


def exact_type(bound: int) -> type[Any]:
    """An array type for integers up to a small multiple of this."""
    return np.int64 if bound.bit_length() <= SAFE_BITS else object


def times(values: Integers, factor: int) -> Integers:
    """The products, in a type that holds them."""
    if factor == 1:
        return values
    return np.asarray(values.astype(exact_type((largest(values) + 1) * factor)) * factor)


def power_of_two(exponent: int) -> Fraction:
    return Fraction(2) ** exponent


def as_floats(values: NDArray[Any], ratio: Number) -> Floats:
    """The values times the ratio, either of which may be past the range of floats.

    A product that is past it too becomes infinity or 0.
    """
    try:
        floats = values.astype(np.float64)
    except OverflowError:
        most = (ratio.denominator << _LARGEST_POWER) // ratio.numerator
        products = np.clip(values, -most - 1, most + 1) * ratio.numerator
        return np.asarray(products / ratio.denominator, np.float64)
    power = ratio.numerator.bit_length() - ratio.denominator.bit_length()
    with np.errstate(over="ignore"):
        if abs(power) >= _LARGEST_POWER:
            return np.asarray(np.ldexp(floats, power) * float(ratio / power_of_two(power)))
        if ratio != 1:
            floats *= float(ratio)
    return floats


def common_divisor(values: Integers) -> int:
    """The greatest divisor of the values, or 1 if all are 0."""
    left, divisor = values.ravel(), 0
    while len(left) and divisor != 1:  # a few values mostly settle it, and remainders are quick
        divisor = math.gcd(divisor, *left[:64].tolist())
        is_too_large = left.dtype != object and divisor > np.iinfo(left.dtype).max
        if divisor != 1:
            left = left[(left != divisor) & (left != -divisor)]
            left = left[(left if divisor == 0 or is_too_large else left % divisor) != 0]
    return divisor or 1


def least_in_rows(table: NDArray[Any]) -> NDArray[Any]:
    """(n, 1). NumPy reduces short rows many times more slowly than it compares columns."""
    if table.shape[1] > 8:
        return np.asarray(table.min(axis=1, keepdims=True))
    return np.asarray(functools.reduce(np.minimum, table.T))[:, None]


def ranges(starts: Indices, ends: Indices) -> tuple[Indices, Indices]:
    """The integers of all the ranges in a row, and before them where each range begins there."""
    start = np.concatenate([[0], np.cumsum(ends - starts)])
    return start, np.arange(start[-1]) + np.repeat(starts - start[:-1], ends - starts)


def grouped(items: Indices, owners: Indices, count: int) -> list[Indices]:
    """The items of each of so many owners, in their order."""
    order = np.argsort(owners, kind="stable")
    return np.split(items[order], np.searchsorted(owners[order], np.arange(1, count)))[:count]


def is_everything(places: Indices, count: int) -> bool:
    """Whether these are 0, 1, … count − 1, so that choosing them needs no copy."""
    return len(places) == count and bool((places[1:] > places[:-1]).all())


def places_in(items: Indices, wanted: Indices) -> Indices:
    """Where each wanted number stands among the distinct, nonnegative items."""
    size = int(items.max(initial=0)) + 1
    if size == len(items) and is_everything(items, size) and wanted.max(initial=0) < size:
        return wanted
    if size <= 8 * (len(items) + wanted.size):
        table = np.full(size + 1, -1)
        table[items] = np.arange(len(items))
        places = table.take(wanted, mode="clip")
    else:
        order = np.argsort(items)
        places = order.take(np.searchsorted(items[order], wanted), mode="clip")
        places[items[places] != wanted] = -1
    if places.min(initial=0) < 0:
        raise SolverError("a step of a proof reaches outside its part")
    return np.asarray(places)
