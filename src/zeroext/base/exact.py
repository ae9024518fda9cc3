"""Exact numbers: reading them, writing them, and holding many as integers.

An array of integers is `int64` while its total is safely below 2⁶³, and otherwise holds Python
integers as objects. NumPy's arithmetic reads the same on both, so no sum can overflow.
"""

import math
import numbers
import re
from collections.abc import Iterable
from decimal import Context, Decimal
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from zeroext.base.errors import InputError, quoted

Number = int | Fraction
Capacity = Number | float  # the only float is math.inf
Indices = NDArray[np.int64]
Integers = NDArray[Any]

MAX_DIGITS = 1000  # of a number in the input, so that a hostile file cannot stall the arithmetic
_TOO_LARGE = 10**MAX_DIGITS
_MOST_PROOF_DIGITS = 4000  # a little below what the checkers read
MOST_PLACES = 40  # a number that needs more decimal places is written as a fraction
_LONGEST_BRIEF, _BRIEF_DIGITS = 20, 12  # characters of an exact number, and digits of a rounded one
SAFE_BITS = 58  # int64 then has room for 32 times an array's total
_SAFE_TOTAL = 2**SAFE_BITS
_NUMBER = re.compile(r"[+-]?(\d+/\d+|(\d+\.?\d*|\.\d+)([eE](?P<exponent>[+-]?\d+))?)", re.ASCII)


def ratio(numerator: int, denominator: int) -> Number:
    """The quotient, as an `int` where it is whole."""
    quotient, remainder = divmod(numerator, denominator)
    return Fraction(numerator, denominator) if remainder else quotient


def exact(value: object, what: str) -> Number:
    """A nonnegative number, exactly as written. A float means its shortest decimal form."""
    if isinstance(value, bool | np.bool_ | np.timedelta64):
        raise InputError(f"{what} is {value}, which is not a number")
    if isinstance(value, numbers.Rational):
        result = ratio(int(value.numerator), int(value.denominator))
    elif isinstance(value, str | float | np.floating | Decimal):
        result = _parse(str(value).strip(), what)
    else:
        raise InputError(f"{what} is {quoted(value)}, which is not a number")
    if max(abs(result.numerator), result.denominator) >= _TOO_LARGE:
        raise InputError(f"{what} has more than {MAX_DIGITS} digits")
    if result < 0:
        raise InputError(f"{what} is negative: {as_text(result)}")
    return result


def _parse(text: str, what: str) -> Number:
    match = _NUMBER.fullmatch(text)
    if match is None or re.search(r"/0+$", text):
        raise InputError(f"{what} is {quoted(text)}, which is not a finite number")
    # A huge exponent is refused here, since building its power of ten would take very long.
    if len(text) > 3 * MAX_DIGITS or abs(int(match["exponent"] or 0)) > 3 * MAX_DIGITS:
        raise InputError(f"{what} has more than {MAX_DIGITS} digits")
    return ratio(*Fraction(text).as_integer_ratio())


def is_infinity(value: object) -> bool:
    """Whether it is positive infinity, as a number or as tools write it."""
    is_written = isinstance(value, str | float | np.floating | Decimal)
    return is_written and str(value).strip().lower().removeprefix("+") in ("inf", "infinity", "∞")


def as_text(value: Capacity) -> str:
    """The number as a decimal where it has a short one, and otherwise as p/q."""
    if isinstance(value, float):
        return "inf"
    if value.denominator == 1:
        return str(value)
    places = decimal_places(value.denominator)
    if places > MOST_PLACES or 10**places % value.denominator:
        return str(value)
    whole, part = divmod(abs(value.numerator) * 10**places // value.denominator, 10**places)
    return f"{'-' if value < 0 else ''}{whole}.{part:0{places}}"


def brief(value: Capacity) -> str:
    """For people to read: exact if that is short, and otherwise a decimal that says it is not."""
    if isinstance(value, float) or (value.denominator == 1 and abs(value) < 10**MOST_PLACES):
        return as_text(value)
    is_long = max(abs(value.numerator), value.denominator) >= 10**_LONGEST_BRIEF
    if not is_long and len(text := as_text(value)) <= _LONGEST_BRIEF:
        return text
    context = Context(prec=_BRIEF_DIGITS)
    near = context.divide(value.numerator, value.denominator)
    return f"{near.normalize(context):g}" if near == value else f"about {near:g}"


def decimal_places(denominator: int) -> int:
    """The fewest decimal places that write every multiple of 1/denominator, if any do."""
    twos = (denominator & -denominator).bit_length() - 1
    return max(twos, round(math.log(denominator >> twos, 5)))


def as_json(value: Capacity) -> int | str:
    """The number for a JSON file, whose floats would not be exact."""
    is_whole = not isinstance(value, float) and value.denominator == 1
    return int(value) if is_whole else as_text(value)


def integers(values: Iterable[int] | Integers) -> Integers:
    """An array of the integers in which sums, and small multiples of them, cannot overflow."""
    array = values if isinstance(values, np.ndarray) else np.array(list(values), dtype=object)
    if array.dtype == object:
        fits = np.abs(array).sum() < _SAFE_TOTAL
    elif max(int(array.max(initial=0)), -int(array.min(initial=0))) * array.size < _SAFE_TOTAL:
        fits = True
    else:
        # Rounding moves the threshold by a hair, and the threshold has five bits to spare.
        fits = np.abs(array.astype(np.float64)).sum() < _SAFE_TOTAL
    return array.astype(np.int64 if fits else object)


def over_common_denominator(values: list[Number], what: str) -> tuple[Integers, int]:
    """Numerators, and the least denominator that serves all the values."""
    common = 1
    for denominator in {value.denominator for value in values}:
        common = math.lcm(common, denominator)
        if common >= _TOO_LARGE:
            raise InputError(f"{what} need a common denominator of over {MAX_DIGITS} digits")
    return integers(value.numerator * (common // value.denominator) for value in values), common


def dot(left: Integers, right: Integers) -> int:
    """The exact sum of products."""
    if len(left) == 0:
        return 0
    if int(np.abs(left).sum()) * int(np.abs(right).max()) >= 2**63:
        left, right = left.astype(object), right.astype(object)
    return int((left * right).sum())


def totals(groups: Indices, amounts: Integers, count: int) -> Integers:
    """The exact total of the amounts in each of `count` groups."""
    result = np.zeros(count, amounts.dtype)
    np.add.at(result, groups, amounts)
    return result


def check_digits(*factors: int) -> None:
    """Refuse a proof whose numbers are about as long as the product of these."""
    if math.prod(factors) >= 10**_MOST_PROOF_DIGITS:
        raise InputError(f"the proof would need numbers of over {_MOST_PROOF_DIGITS} digits")
