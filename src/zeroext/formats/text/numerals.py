"""Columns of numbers as files spell them."""

import math
import re
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

from zeroext.base.errors import InputError, quoted
from zeroext.base.exact import Indices, Integers
from zeroext.formats.text.parsed import Place

SPREADSHEET_ERROR = r"#[A-Z/0]+[!?]|#N/A"


def _grammar(mark: str, other: str) -> re.Pattern[str]:
    """Numbers with this decimal mark, whose digits may be grouped by the other or by spaces."""
    groups = rf"[1-9]\d{{0,2}}([{other} '’\u00a0\u202f\u2009]\d{{3}})++"
    lakhs = r"[1-9]\d?(,\d\d(?=,))++,\d{3}|" if other == "," else ""  # India's 1,23,456
    whole = rf"({lakhs}{groups}|\d++)"
    return re.compile(rf"[+-]?({whole}([{mark}]\d*+)?|[{mark}]\d++)([eE][+-]?\d++)?", re.ASCII)


_GRAMMARS = {".": _grammar(".", ","), ",": _grammar(",", ".")}
_UNGROUP = {
    ".": str.maketrans("", "", ", '’\u00a0\u202f\u2009"),
    ",": str.maketrans(",", ".", ". '’\u00a0\u202f\u2009"),
}
_UNMARKED = re.compile(r"[+-]?(\d+/\d+|inf(inity)?)", re.IGNORECASE)  # these have no decimal mark
_ZERO = re.compile(r"[+-]?(0++([.,]0*+)?|[.,]0++)([eE][+-]?[0-9]++)?")
_DECORATED = re.compile(r"[^0-9.eE+/\n-]")


def check_decimal(decimal: str | None) -> None:
    if decimal not in (None, ".", ","):
        raise InputError(f"--decimal is {quoted(decimal)}; it must be '.' or ','")


def is_number(text: str) -> bool:
    """Whether the text is a number under either decimal mark."""
    return any(grammar.fullmatch(text) for grammar in (*_GRAMMARS.values(), _UNMARKED))


def is_zero(text: str) -> bool:
    return _ZERO.fullmatch(text) is not None


def plain_integers(words: Sequence[str], *, padded: bool = True) -> Indices | None:
    """The words as an array, if each is 1 to 18 digits. `padded` allows leading zeros."""
    if not words:
        return np.zeros(0, np.int64)
    if not words[0].isdigit():
        return None
    text = " ".join(words).encode("ascii", "replace") + b" "
    if len(text.translate(None, b"0123456789")) != len(words):
        return None
    characters = np.frombuffer(text, np.uint8)
    ends = np.flatnonzero(characters == ord(" "))
    lengths = np.diff(ends, prepend=-1) - 1
    if lengths.min() == 0 or lengths.max() > 18:
        return None
    if not padded and np.any((characters[ends - lengths] == ord("0")) & (lengths > 1)):
        return None
    return np.fromstring(text, np.int64, sep=" ")


def whole_number(word: str, place: str, what: str) -> int:
    if not re.fullmatch(r"[0-9]{1,100}", word):
        raise InputError(f"{place}: {what} is {quoted(word)}, which is not a whole number")
    return int(word)


def node_indices(words: Sequence[str], count: int, place: Place) -> Indices:
    """The indices, from 0, of nodes that a file numbers from 1 to `count`."""
    numbers = plain_integers(words)
    if numbers is not None and np.all((numbers >= 1) & (numbers <= count)):
        return numbers - 1
    return np.array([node_number(word, count, place(i)) - 1 for i, word in enumerate(words)])


def node_number(word: str, count: int, place: str) -> int:
    number = whole_number(word, place, "the node")
    if not 1 <= number <= count:
        raise InputError(f"{place}: the node {number} is not among the nodes 1 to {count}")
    return number


def amounts(
    cells: Sequence[str], place: Place, decimal: str | None, *, doubt_points: bool = False
) -> Integers | list[str | None]:
    """A column's numbers, or their text with a decimal point and no grouping. A gap is None.

    `doubt_points` is for files, such as those with semicolons, where 1.234 may be a thousand.
    """
    if (whole := plain_integers(cells)) is not None:
        return whole
    if decimal != "," and not doubt_points and not _DECORATED.search("\n".join(cells)):
        return [cell or None for cell in cells]
    mark = decimal or _decimal_mark(cells, place, doubt_points)
    fits, ungroup = _GRAMMARS[mark].fullmatch, _UNGROUP[mark]
    texts: list[str | None] = []
    for i, cell in enumerate(cells):
        if fits(cell):
            cell = cell.translate(ungroup)
        elif is_number(cell) and not _UNMARKED.fullmatch(cell):
            why = "--decimal" if decimal else "the other values; see --decimal"
            raise InputError(
                f"{place(i)}: {quoted(cell)} does not fit the decimal mark '{mark}' of {why}"
            )
        texts.append(None if cell in ("", "NA") else cell)  # R's mark for a gap
    return texts


def spelling(decimal: str | None, doubt_points: bool = False) -> Callable[..., Any]:
    """`amounts` with a file's settings, for the columns that are read only when asked for."""
    return partial(amounts, decimal=decimal, doubt_points=doubt_points)


def _decimal_mark(cells: Sequence[str], place: Place, doubt_points: bool) -> str:
    """The mark that the first unmistakable value has."""
    doubtful = None
    for i, cell in enumerate(cells):
        if "," in cell or "." in cell:
            marks = [mark for mark, grammar in _GRAMMARS.items() if grammar.fullmatch(cell)]
            if len(marks) == 1:
                return marks[0]
            if marks and doubtful is None and ("," in cell or doubt_points):
                doubtful = i
    if doubtful is not None:
        raise InputError(
            f"{place(doubtful)}: {quoted(cells[doubtful])} may have decimals or thousands; "
            "name the decimal mark with --decimal . or --decimal ,"
        )
    return "."


def point(x: Any, y: Any) -> tuple[float, float] | None:
    """A node's position, if it has a usable one. Only pictures need it, so none is no error."""
    try:
        position = float(x), float(y)
    except (TypeError, ValueError, OverflowError):
        return None
    return position if all(map(math.isfinite, position)) else None
