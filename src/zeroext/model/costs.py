"""The unary costs of a labelling problem: an exact number for each node and label."""

from __future__ import annotations

import numbers
from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from zeroext.base.errors import InputError, SolverError
from zeroext.base.exact import (
    SAFE_BITS,
    Indices,
    Integers,
    Number,
    decimal_places,
    exact,
    is_infinity,
    over_common_denominator,
)
from zeroext.base.threads import each
from zeroext.model import floats
from zeroext.model.arrays import Numbers, largest

Describe = Callable[[int, int], str]
Flags = NDArray[np.bool_]

_BLOCK = 1 << 18  # costs that are turned into decimals at once
_LARGEST_FLOAT = int(np.finfo(np.float64).max)


def _by_number(node: int, label: int) -> str:
    return f"the cost in row {node} and column {label}"


@dataclass(frozen=True, eq=False, repr=False)
class Costs:
    """Costs for n nodes and k labels, all whole multiples of 1/`denominator`.

    They are *wide* if they are unrounded floats, or so large that a labelling's total could pass
    2⁵⁸. Methods then steer by `approximate`, and ask for exact `rows` only where it matters.
    """

    values: Numbers  # (n, k), 0 where forbidden: numerators, or floats that mean their decimals
    denominator: int
    forbidden: Flags | None = None  # (n, k)

    @staticmethod
    def of(values: Numbers, describe: Describe = _by_number) -> Costs:
        """A copy of an (n, k) array of `number_array`'s, in which infinity forbids a label."""
        if values.dtype.kind in "iu":
            return Costs.over(values, 1)
        if values.dtype.kind == "f":
            return _from_floats(values, describe)
        return _from_objects(values, describe)

    @staticmethod
    def over(numerators: Integers, denominator: int, forbidden: Flags | None = None) -> Costs:
        """A copy of these numerators, which are 0 where forbidden."""
        size = largest(numerators)
        is_wide = size * len(numerators) >= 2**SAFE_BITS
        kind = np.int32 if size < 2**31 else object if is_wide else np.int64
        return Costs(np.array(numerators, kind, order="C"), denominator, forbidden)

    @property
    def shape(self) -> tuple[int, int]:
        return self.values.shape[0], self.values.shape[1]

    @property
    def numerators(self) -> Integers | None:
        """An (n, k) array of int32 or int64, with 0 where forbidden. None if the costs are wide."""
        return self.values if self.values.dtype.kind == "i" else None

    def approximate(self) -> NDArray[np.float64]:
        """The costs as floats, with infinity where forbidden. Not to be written to.

        Each is within a relative 2⁻⁵⁰, or if it is subnormal within the least positive float.
        """
        return self._approximate

    def rows(self, nodes: Indices | slice) -> Integers:
        """The nodes' exact numerators, as int64 or as Python's integers, with 0 where forbidden."""
        return self._exactly(self.values[nodes])

    def total(self, labels: Indices, nodes: Indices | None = None) -> int:
        """The exact numerator of the sum of these nodes' costs, or all nodes', for their labels."""
        values = self._at(labels, nodes)
        if values.dtype.kind == "f":
            return floats.total_of(values, self._places)
        return int(values.sum(dtype=object if values.dtype == object else np.int64))

    def ceiling(self) -> int:
        """A numerator that no finite cost passes, either way."""
        return self._ceiling

    @cached_property
    def _ceiling(self) -> int:
        if self.values.dtype.kind != "f":
            return largest(self.values)
        return largest(self._exactly(np.array([self.values.min(), self.values.max()])))

    def agrees_with(self, other: Costs, nodes: Indices) -> bool:
        """Whether these nodes surely have the same costs in both."""
        if (self.denominator, self.values.dtype) != (other.denominator, other.values.dtype):
            return False
        own, others = (
            np.zeros((len(nodes), self.shape[1]), np.bool_) if flags is None else flags[nodes]
            for flags in (self.forbidden, other.forbidden)
        )
        return np.array_equal(own, others) and np.array_equal(
            self.values[nodes], other.values[nodes]
        )

    def written(self) -> tuple[Integers, int, Integers | None]:
        """The costs as integers, a denominator and, for unrounded floats, exponents of ten."""
        if self.values.dtype.kind != "f":
            return self.values, self.denominator, None
        # A single has at most 9 digits, and narrow arrays leave room for the certificate's text.
        types = (np.int32, np.int8) if self.values.dtype == np.float32 else (np.int64, np.int16)
        values, (digits, exponents) = (
            self.values.reshape(-1),
            (np.empty(self.values.size, t) for t in types),
        )

        def write(first: int) -> None:
            block = slice(first, first + _BLOCK)
            digits[block], exponents[block] = floats.decimal_parts(values[block])

        each(write, range(0, len(values), _BLOCK))
        return digits.reshape(self.values.shape), 1, exponents.reshape(self.values.shape)

    def rounded(self, digits: int) -> Costs:
        """The costs to so many decimal places, with ties going to the even neighbour."""
        if 10**digits % self.denominator == 0:
            return self
        if self.values.dtype.kind == "f":
            whole = _rounded_floats(self.values, digits, self._places)
        else:
            whole = rounded_quotients(self.values, self.denominator, digits)
        return Costs.over(*floats.in_lowest_terms(whole, 10**digits), self.forbidden)

    @cached_property
    def _places(self) -> int:
        return decimal_places(self.denominator)

    @cached_property
    def _approximate(self) -> NDArray[np.float64]:
        values = self.values
        if values.dtype == np.float64 and self.forbidden is None:
            return values
        if values.dtype.kind == "f":
            result = floats.widened(values)
        elif values.dtype == object or self.denominator >= 2**63:
            result = (values.astype(object) / self.denominator).astype(np.float64)
        else:
            result = values / np.float64(self.denominator)
        if self.forbidden is not None:
            result[self.forbidden] = np.inf
        return result

    def _at(self, labels: Indices, nodes: Indices | None) -> Numbers:
        count = self.shape[1]
        places = np.arange(0, self.values.size, count) if nodes is None else nodes * count
        places += labels
        if self.forbidden is not None and self.forbidden.take(places).any():
            raise SolverError("the labelling gives a node a forbidden label")
        return self.values.take(places)

    def _exactly(self, values: Numbers) -> Integers:
        if values.dtype.kind == "f":
            return floats.numerators_of(values, self._places)
        return values.astype(object if values.dtype == object else np.int64)


def signed(value: object, what: str) -> Number:
    """A number of either sign, exactly as written."""
    if isinstance(value, str | float | np.floating | Decimal):
        text = str(value).strip()
        if text[:1] == "-" and text[1:2] in tuple("0123456789."):
            return -exact(text[1:], what)
    elif isinstance(value, numbers.Rational) and int(value.numerator) < 0:
        return -exact(Fraction(-int(value.numerator), int(value.denominator)), what)
    return exact(int(value) if isinstance(value, bool | np.bool_) else value, what)


def rounded_quotients(numerators: Integers, denominator: int, digits: int) -> Integers:
    """The numbers in units of 10**-digits, with ties going to the even neighbour."""
    fits = 2 * (largest(numerators) + 1) * 10**digits + 2 * denominator < 2**63
    doubled = numerators.astype(np.int64 if fits else object) * (2 * 10**digits) + denominator
    nearest = doubled // (2 * denominator)
    return np.asarray(nearest - ((doubled % (2 * denominator) == 0) & (nearest % 2 == 1)))


def _rounded_floats(values: floats.Floats, digits: int, places: int) -> Integers:
    """Floating point decides, but for the values that its error leaves on both sides of a tie."""
    with np.errstate(over="ignore", invalid="ignore"):
        shifted = values * np.float64(10) ** digits
        nearest = np.rint(shifted)
        error = 4 * float(np.finfo(values.dtype).eps) * np.abs(shifted)
        is_sure = (np.abs(shifted - nearest) + error < 0.5) & (digits < 30)
    rest = rounded_quotients(floats.numerators_of(values[~is_sure], places), 10**places, digits)
    whole = np.where(is_sure, nearest, 0).astype(np.int64)
    whole = whole.astype(np.int64 if largest(rest) < 2**63 else object, copy=False)
    whole[~is_sure] = rest
    return whole


def _from_floats(given: floats.Floats, describe: Describe) -> Costs:
    values, forbidden = np.array(given, order="C"), None
    if not np.isfinite(values).all():
        for node, label in np.argwhere(~(values > -np.inf))[:1].tolist():
            raise InputError(
                f"{describe(node, label)} is {values[node, label]}; a cost is a finite number, "
                "or inf to forbid the label"
            )
        forbidden = np.isinf(values)
        values[forbidden] = 0
    if (short := floats.short_decimals(values)) is not None:
        return Costs.over(*short, forbidden)
    return Costs(values, 10 ** floats.enough_places(values), forbidden)


def _from_objects(values: Numbers, describe: Describe) -> Costs:
    cells: list[Number] = []
    forbidden = np.zeros(values.shape, bool)
    for i, value in enumerate(values.flat):
        if type(value) is int and abs(value) < 2**63:
            cells.append(value)
        elif is_infinity(value):
            forbidden.flat[i] = True
            cells.append(0)
        else:
            cells.append(_finite_cost(value, describe, divmod(i, values.shape[1])))
    numerators, denominator = over_common_denominator(cells, "the costs")
    return Costs.over(
        numerators.reshape(values.shape), denominator, forbidden if forbidden.any() else None
    )


def _finite_cost(value: object, describe: Describe, place: tuple[int, int]) -> Number:
    try:
        cost = signed(value, "")
    except InputError as error:
        raise InputError(f"{describe(*place)}{error}") from None
    if abs(cost.numerator) > _LARGEST_FLOAT * cost.denominator:
        raise InputError(f"{describe(*place)} is beyond the limit of ±1.8e308")
    return cost
