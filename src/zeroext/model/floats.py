"""Arrays of finite floats as the decimals that they print as, without a Python step for each."""

import math
import sys
from decimal import Decimal
from typing import Any

import numpy as np
from numpy.typing import NDArray

from zeroext.base.exact import Indices, Integers
from zeroext.base.threads import each

Floats = NDArray[np.floating[Any]]

_SAMPLE = 256  # values that are tried first, which is enough to rule out most guesses
_AT_ONCE = 2**16  # values, whose sizes then stay in the cache
_SUMMED_AT_ONCE = 1 << 15  # values, whose digits stay in a core's cache
_EXACT_POWERS = {4: 10, 8: 22}  # the largest power of ten that a float of so many bytes holds
_MOST_DIGITS = {4: 9, 8: 17}  # in the shortest decimal form of a float of so many bytes


def short_decimals(values: Floats) -> tuple[Indices, int] | None:
    """Numerators and their least denominator, if the floats were rounded to a few places.

    While floats are closer together than 10⁻ᵖ, only one multiple of 10⁻ᵖ rounds to each of them,
    and that is its shortest form. A sample settles most cases before all the values are read.
    """
    flat = values.reshape(-1)
    sample = flat[:: len(flat) // _SAMPLE | 1]
    limit = 2 ** np.finfo(values.dtype).nmant
    for places in range(_EXACT_POWERS[values.itemsize] + 1):
        if _largest(sample) * 10**places >= limit:
            break
        if len(_shifted(sample, places)[1]):
            continue
        if _largest(flat) * 10**places >= limit:
            break
        numerators, misfits = _shifted(flat, places)
        if not len(misfits):
            return in_lowest_terms(numerators.astype(np.int64).reshape(values.shape), 10**places)
        sample = misfits[:: len(misfits) // _SAMPLE | 1]
    return None


def _shifted(values: Floats, places: int) -> tuple[Floats, Floats]:
    """The whole numbers nearest to the values times 10**places, and the values that they miss."""
    if not places:
        whole = np.rint(values)
        return whole, values[whole != values]
    power = values.dtype.type(10**places)
    whole = values * power
    np.rint(whole, out=whole)
    return whole, values[whole / power != values]


def _largest(values: Floats) -> float:
    return max(float(values.max(initial=0)), -float(values.min(initial=0)))


def in_lowest_terms(numerators: Integers, denominator: int) -> tuple[Integers, int]:
    """The same numbers over their least denominator."""
    flat = numerators.reshape(-1)
    divisor = math.gcd(denominator, *flat[:: len(flat) // _SAMPLE | 1].tolist())
    if divisor > 1:
        divisor = math.gcd(divisor, common := int(np.gcd.reduce(flat)))
        if common == 0:
            return numerators, 1
    return (numerators // divisor if divisor > 1 else numerators), denominator // divisor


def enough_places(values: Floats) -> int:
    """A number of decimal places that is enough for every value, though maybe not the least."""
    flat, least = values.reshape(-1), values.dtype.type(np.inf)
    for first in range(0, len(flat), _AT_ONCE):
        sizes = np.abs(flat[first : first + _AT_ONCE])
        if sizes.min() < least:
            sizes[sizes == 0] = np.inf
            least = min(least, sizes.min())
    if np.isinf(least):
        return 0
    return max(0, _MOST_DIGITS[values.itemsize] - 1 - Decimal(str(least)).adjusted())


def is_worth_a_kernel(count: int) -> bool:
    """Whether so many numbers take Python longer than a kernel takes to load."""
    if "zeroext.kernels.decimals" in sys.modules:
        return count > 100
    return count > (2_000 if "numba" in sys.modules else 100_000)


def decimal_parts(values: Floats) -> tuple[Indices, Integers]:
    """Each value as digits·10**exponent, with no zero at the end of its digits."""
    if is_worth_a_kernel(values.size):
        from zeroext.kernels import decimals

        return decimals.decimal_parts(values)
    parts = [_parts(str(value)) for value in values.flat]
    digits, exponents = np.array(parts, np.int64).reshape(-1, 2).T
    return digits.reshape(values.shape), exponents.reshape(values.shape)


def _parts(text: str) -> tuple[int, int]:
    mantissa, _, power = text.partition("e")
    whole, _, fraction = mantissa.partition(".")
    written = whole + fraction
    if not (digits := written.rstrip("0")).strip("-"):
        return 0, 0
    return int(digits), int(power or 0) + len(whole) - len(digits)


def numerators_of(values: Floats, places: int) -> Integers:
    """The values times 10**places, which makes them whole."""
    return _shifted_digits(values, *decimal_parts(values), places)


def over_least_denominator(values: Floats) -> tuple[Integers, int]:
    """The values as int64 or as Python's integers, and their least common denominator."""
    if (short := short_decimals(values)) is not None:
        return short
    digits, exponents = decimal_parts(values)
    places = -int(exponents.min(initial=0))
    return in_lowest_terms(_shifted_digits(values, digits, exponents, places), 10**places)


def _shifted_digits(values: Floats, digits: Indices, exponents: Integers, places: int) -> Integers:
    shifts = np.where(digits == 0, 0, exponents + places)
    kind = np.int64 if Decimal(_largest(values)).scaleb(places) < 2**62 else object
    powers = np.array([10**shift for shift in range(int(shifts.max(initial=0)) + 1)], kind)
    return np.asarray(digits.astype(kind) * powers[shifts])


def total_of(values: Floats, places: int) -> int:
    """The exact sum of the values, times 10**places."""
    if values.size > _SUMMED_AT_ONCE:
        blocks = np.array_split(values.reshape(-1), -(-values.size // _SUMMED_AT_ONCE))
        return sum(each(lambda block: total_of(block, places), blocks))
    digits, exponents = decimal_parts(values.reshape(-1))
    least = int(exponents.min(initial=0))
    total = 0
    for bits, half in ((0, digits & (2**30 - 1)), (30, digits >> 30)):  # whose sums cannot overflow
        sums = np.zeros(int(exponents.max(initial=0)) - least + 1, np.int64)
        np.add.at(sums, exponents - least, half)
        for i in np.flatnonzero(sums).tolist():
            total += int(sums[i]) * 10 ** (i + least + places) << bits
    return total


def widened(values: Floats) -> NDArray[np.float64]:
    """The nearest doubles to the decimals, within a few units in the last place."""
    if values.dtype == np.float64:
        return values.astype(np.float64)
    if is_worth_a_kernel(values.size):
        from zeroext.kernels import decimals

        return decimals.widened(values)
    digits, exponents = decimal_parts(values)
    return np.asarray(digits * 10.0**exponents)
