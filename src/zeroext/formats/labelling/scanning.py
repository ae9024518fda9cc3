"""Millions of decimals in a text as floats, several times as fast as `numpy.fromstring`.

It is so quick because it does not round correctly: a value may be off by a few units in the last
place. That is of no account where its logarithm is about to be rounded to a few decimals.
"""

import re
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from zeroext.base.threads import each
from zeroext.kernels.jit import inline, kernel

Floats = NDArray[np.float64]
Bytes = NDArray[np.uint8]

_BYTES_AT_ONCE = 2**19  # a task's share, whose floats stay in the cache
_MOST_EXPONENT = 289  # with which 18 digits are still within the range of a float
_FULL = 10**17  # an integer from here on has no room for another digit
_SPACE = re.compile(rb"\s|\Z")
_TENS = np.array([float(f"1e{power}") for power in range(_MOST_EXPONENT + 1)])
_ZERO, _NINE, _POINT, _PLUS, _MINUS, _E = b"09.+-e"
_BLANK, _TAB, _RETURN = b" \t\r"
_LOWER_CASE = 32  # the bit that makes a letter so


def scanned(text: bytes) -> Floats:
    """A float for each word of `text.split()`: NaN if it is no decimal, or is past 10^±289."""
    characters = np.frombuffer(text, np.uint8)
    guesses = range(_BYTES_AT_ONCE, len(text), _BYTES_AT_ONCE)
    ends = [0]
    for guess in guesses:
        if guess > ends[-1] and (space := _SPACE.search(text, guess)):
            ends.append(space.start())

    def scan(share: tuple[int, int]) -> Floats:
        piece = characters[slice(*share)]
        values = np.empty(len(piece) // 2 + 1)
        return values[: _scan(piece, _TENS, values)].copy()

    return np.concatenate(each(scan, list(pairwise([*ends, len(text)]))))


@inline
def _is_space(character: int) -> bool:
    return character == _BLANK or _TAB <= character <= _RETURN


@inline
def _at(text: Bytes, place: int) -> Any:
    """The text is followed by white space."""
    return text[place] if place < len(text) else _BLANK


@inline
def _digits(text: Bytes, place: int, whole: int) -> tuple[int, int, int]:
    """Append digits to a whole number. Returns their end, the number, and how many had no room."""
    dropped = 0
    while _ZERO <= _at(text, place) <= _NINE:
        if whole < _FULL:
            whole = 10 * whole + (text[place] - _ZERO)
        else:
            dropped += 1
        place += 1
    return place, whole, dropped


@inline
def _after_sign(text: Bytes, place: int) -> tuple[int, int]:
    if _at(text, place) == _MINUS:
        return place + 1, -1
    return place + (_at(text, place) == _PLUS), 1


@kernel
def _scan(text: Bytes, tens: Floats, values: Floats) -> int:
    """Write the words' values, and return how many there are."""
    count = place = 0
    while True:
        while place < len(text) and _is_space(text[place]):
            place += 1
        if place == len(text):
            return count
        first, sign = _after_sign(text, place)
        place, whole, exponent = _digits(text, first, 0)
        is_number = place > first
        if _at(text, place) == _POINT:
            first = place + 1
            place, whole, dropped = _digits(text, first, whole)
            exponent -= place - first - dropped
            is_number |= place > first
        if _at(text, place) | _LOWER_CASE == _E:
            first, direction = _after_sign(text, place + 1)
            place, power, _ = _digits(text, first, 0)
            exponent += direction * power
            is_number &= place > first
        while not _is_space(_at(text, place)):
            is_number, place = False, place + 1
        if not is_number or abs(exponent) > _MOST_EXPONENT:
            values[count] = np.nan
        elif exponent < 0:
            values[count] = sign * whole / tens[-exponent]
        else:
            values[count] = sign * whole * tens[exponent]
        count += 1
