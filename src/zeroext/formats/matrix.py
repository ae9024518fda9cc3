"""Square tables of numbers, with or without names along the top and down the side."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from zeroext.errors import InputError, quoted
from zeroext.formats.names import name_of
from zeroext.formats.numerals import is_number
from zeroext.formats.table import Row, Table
from zeroext.metric import check_tabulated

_TITLE = 10  # the rows that may stand above a matrix
_DASHES = ("-", "–", "—")


class Matrix(NamedTuple):
    """`cells[i][j]` is a number or its text, or None where the table is blank."""

    names: list[str] | None
    cells: list[list[Any]]
    lines: list[int]


def find_matrix(table: Table, decimal: str | None) -> Matrix | None:
    """The matrix, or None if the table is a list of pairs."""
    if len(table.rows) > max(map(len, table.rows), default=0) + _TITLE + 2:
        return None
    return _labelled(table, decimal) or _unlabelled(table, decimal)


def _labelled(table: Table, decimal: str | None) -> Matrix | None:
    """The matrix, if the top row and the first column hold the same names, in any order."""
    for start, top in enumerate(table.rows[:_TITLE]):
        body = table.rows[start + 1 :]
        if not body or len(top) - len(body) not in (0, 1):  # R leaves out the corner
            continue
        names = top[-len(body) :]
        row_of = {name_of(row[0]): i for i, row in enumerate(body)}
        if len(body) > 1 and len(row_of) == len(body) and {*map(name_of, names)} == set(row_of):
            if _is_bare(top, body) or max(map(len, body)) < len(body) + (names == top):
                return None
            order = [start + 1 + row_of[name_of(name)] for name in names]
            rows = [table.rows[i][1:] for i in order]
            return _matrix(table, names, rows, [table.lines[i] for i in order], decimal)
    return None


def _unlabelled(table: Table, decimal: str | None) -> Matrix | None:
    """The matrix, if there are only numbers, or names on one side alone."""
    for start in range(min(len(table.rows), _TITLE)):
        rows, lines = table.rows[start:], table.lines[start:]
        top, size = rows[0], len(rows)
        if len(top) == size - 1 and _is_square(rows[1:]) and _is_hollow(rows[1:]):
            return _matrix(table, top, rows[1:], lines[1:], decimal)
        if _is_square(rows) and (size > 4 or _is_hollow(rows)):  # a few edges are square too
            return _matrix(table, None, rows, lines, decimal)
        inner = [row[1:] for row in rows]
        if size > 1 and _is_square(inner) and _is_hollow(inner):
            return _matrix(table, [row[0] for row in rows], inner, lines, decimal)
        if _is_numeric(top) or len(top) >= table.width:  # not a title
            break
    return None


def _is_bare(top: Row, body: list[Row]) -> bool:
    """A symmetric matrix of numbers alone also has its top row down its side."""
    return len(top) > len(body) and is_number(top[0]) and _is_numeric(top)


def _is_numeric(row: Row) -> bool:
    return all(not cell or cell in _DASHES or is_number(cell) for cell in row[:50])


def _is_square(rows: list[Row]) -> bool:
    """Blank cells at a row's end are gone, and the diagonal may be blank."""
    return len(rows) - 1 <= max(map(len, rows)) <= len(rows) and all(map(_is_numeric, rows))


def _is_hollow(rows: list[Row]) -> bool:
    return all(is_nil(row[i]) for i, row in enumerate(rows) if i < len(row))


def is_nil(cell: object) -> bool:
    """Whether the cell is blank, a dash or zero."""
    return not str(cell or "").strip("0.,eE+-–—")


def _matrix(
    table: Table,
    names: list[str] | None,
    rows: Sequence[Row],
    lines: list[int],
    decimal: str | None,
) -> Matrix:
    size = len(rows)
    check_tabulated(size)
    cells: list[str] = []
    for i, row in enumerate(rows):
        if len(row) > size:
            raise InputError(
                f"line {lines[i]} has {len(row)} values, but there are {size} rows: {quoted(row)}"
            )
        cells += ["" if cell in _DASHES else cell for cell in row] + [""] * (size - len(row))
    values = replace(table, lines=lines).amounts(cells, decimal, per_row=size)
    flat = values.tolist() if isinstance(values, np.ndarray) else values
    return Matrix(names, [flat[i * size : (i + 1) * size] for i in range(size)], lines)
