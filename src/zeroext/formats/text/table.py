"""The one place that reads a table: its separator, comments, title, header and columns."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import compress

from zeroext.base.errors import InputError, quoted
from zeroext.base.exact import Integers
from zeroext.formats.text.headings import are_row_numbers, counts_from, is_default
from zeroext.formats.text.numerals import SPREADSHEET_ERROR, amounts, is_number
from zeroext.formats.text.rows import (
    BLANKS,
    SAMPLE,
    Row,
    find_separator,
    quote_tuples,
    regular_columns,
    split_line,
    split_rows,
)
from zeroext.model.headings import is_total

_HEAD = 1000  # the lines that are always kept as rows, among which titles and headers are sought
_COMMENT = re.compile(r"[#%]([\s#%]|$)|//\s|```")
_MARKDOWN_RULE = re.compile(r"\A(\|.*+\n)\|(?=.*?---)[-:| ]*+$", re.MULTILINE)


@dataclass
class Table:
    """The rows that hold something, trimmed, and the line on which each starts.

    In a long and regular table, `rows` holds only the first ones, and `rest` the others by column.
    """

    separator: str
    rows: list[Row] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)
    rest: list[list[str]] = field(default_factory=list)
    comments: list[str] = field(default_factory=list)  # those above the first row
    header: Row | None = None
    width: int = 0
    unit: str = "line"  # what `lines` count

    def place(self, i: int) -> str:
        return f"{self.unit} {self.lines[i]}"

    def find_header(self, is_header: Callable[[Row], bool]) -> bool:
        """Take the first row, or the last comment, that passes. What is above it is a title."""
        for i, row in enumerate(self.rows[:SAMPLE]):
            if is_header(row):
                self.take_header(i)
                return True
            if i >= 3 and all(len(above) >= self.width for above in self.rows[i - 3 : i + 1]):
                break  # the data has begun
        for comment in self.comments[-1:]:
            row = split_line(comment.lstrip("#%/ "), self.separator)
            if len(row) == self.width and is_header(row):
                self.header = row
        return self.header is not None

    def take_header(self, i: int = 0) -> None:
        """Make row i the header, and drop the rows above it and its repeats."""
        header = self.header = self.rows[i]
        self._drop(i + 1)
        if self.rest and header[0] in self.rest[0]:
            self._spread()
        if header in self.rows:  # tables joined end to end
            self._keep([row != header for row in self.rows])
        self.width = len(header)

    def drop_title(self) -> None:
        """Drop the leading rows that hold one cell of text, which no table here can use."""
        titles = (sum(map(bool, row)) == 1 and not is_number(row[-1]) for row in self.rows)
        self._drop(next((i for i, is_title in enumerate(titles) if not is_title), 0))

    def drop_totals(self, names: Sequence[int], is_node: Callable[[str], bool]) -> None:
        """Drop the rows of sums, and a footnote. `names` are the columns that hold nodes."""
        if self.rest and not any(is_total(x) for i in names for x in {*self.cells(i)}):
            return
        self._spread()
        named = {x for i in names for x in self.cells(i)}
        totals = {x for x in named if is_total(x) and not is_node(x)}
        if totals:
            self._keep(
                [totals.isdisjoint(x for i in names for x in row[i : i + 1]) for row in self.rows]
            )
        while len(self.rows) > 1 and self.width > 1 and _is_footnote(self.rows[-1], is_node):
            del self.rows[-1], self.lines[-1]

    def check_width(self) -> None:
        """Refuse a row with more cells than the table has columns."""
        if len(self.rest) > self.width:
            self._spread()
        if max(map(len, self.rows), default=0) > self.width:
            i = next(i for i, row in enumerate(self.rows) if len(row) > self.width)
            hint = "a name with spaces" if self.separator == BLANKS else "a cell with a separator"
            raise InputError(
                f"{self.place(i)} has {len(self.rows[i])} cells, but the table has {self.width} "
                f"columns: {quoted(self.rows[i])}; {hint} in it needs double quotes"
            )

    def cells(self, column: int) -> list[str]:
        cells = [row[column] if column < len(row) else "" for row in self.rows]
        if column < len(self.rest):
            return cells + self.rest[column]
        return cells + [""] * (len(self.lines) - len(cells))

    def filled(self, column: int, what: str) -> list[str]:
        """The column's cells, of which none may be blank."""
        cells = self.cells(column)
        if not all(cells):
            i = cells.index("")
            self._spread()
            raise InputError(
                f"{self.place(i)} has no {what} in column {column + 1}: {quoted(self.rows[i])}"
            )
        return cells

    @property
    def doubts_points(self) -> bool:
        """Whether 1.234 may be a thousand, as it may between semicolons."""
        return self.separator == ";"

    def amounts(
        self, cells: Sequence[str], decimal: str | None, per_row: int = 1
    ) -> Integers | list[str | None]:
        """The numbers in cells that were taken row by row."""
        doubt = self.doubts_points
        return amounts(cells, lambda i: self.place(i // per_row), decimal, doubt_points=doubt)

    def _spread(self) -> None:
        """Turn the rest into rows."""
        self.rows += map(trimmed, map(list, zip(*self.rest, strict=True)))
        self.rest = []

    def _keep(self, is_kept: list[bool]) -> None:
        self.rows = list(compress(self.rows, is_kept))
        self.lines[: len(is_kept)] = compress(self.lines, is_kept)

    def _drop(self, count: int) -> None:
        del self.rows[:count], self.lines[:count]


def read_table(text: str) -> Table:
    """The table in the text, whose header has yet to be found."""
    declared = re.match(r'"?sep=([^"\n])"?[,;\t ]*\n', text, re.IGNORECASE)  # Excel's convention
    if declared:
        text = text[declared.end() - 1 :]
    text = _MARKDOWN_RULE.sub(r"\1", quote_tuples(text), 1) if text[0] in "(#|sS" else text
    table = Table(declared[1] if declared else find_separator(text))
    if not _read_long(table, text):
        table = Table(table.separator)
        _read_rows(table, text)
        _drop_margin(table.rows)
    if _lacks_corner(table, text):
        table.rows[0].insert(0, "")
    widths = Counter(len(row) for row in table.rows[:SAMPLE])
    table.width = max(widths, key=lambda width: (width > 1, widths[width], width), default=0)
    return table


def _lacks_corner(table: Table, text: str) -> bool:
    """Whether the rows have names, and the header no cell above them, as R and pandas print it.

    A header that merely lacks a heading looks the same, so there must be a further sign.
    """
    top, *body = table.rows[:SAMPLE] or [[]]
    if len(top) < 2 or not top[0] or {len(row) for row in body} != {len(top) + 1}:
        return False
    side = [row[0] for row in body]
    lines = text.split("\n", table.lines[1])
    first, second = lines[table.lines[0] - 1], lines[table.lines[1] - 1]
    if len(set(side)) < len(side):  # rows' names are distinct
        return False
    if side == top[: len(side)] and (len(side) > 2 or first[0].isspace()):  # a matrix
        return True
    if first.startswith('"') and second.startswith('"'):  # R quotes the names of rows
        return True
    if any(map(is_number, top)) and not is_default(top):
        return False
    # In a printed table, the header is indented past the names of the rows.
    if table.separator == BLANKS and first.startswith(("\t", " " * len(side[0]) + " ")):
        return are_row_numbers(side) or len(first) == len(second)
    # Otherwise the last cell could be a capacity with no heading, or the decimals of one.
    is_last_sure = not is_number(body[0][-1]) or (len(top) > 2 and table.separator != ",")
    return is_last_sure and counts_from(side, 1)


def _read_rows(table: Table, text: str) -> None:
    for line, row in split_rows(text, table.separator):
        if not trimmed(row):
            continue
        if row[0][:1] in "#%/`" and _is_comment(row, table.separator):
            if not table.rows:
                table.comments.append(table.separator.join(row))
        else:
            table.rows.append(row)
            table.lines.append(line)


def _read_long(table: Table, text: str) -> bool:
    """Read the head by rows and the rest by columns, if the table is long and regular."""
    *lines, body = text.rstrip("\n").split("\n", _HEAD)
    head = "\n".join(lines)
    if len(lines) < _HEAD or head.count('"') % 2:
        return False
    width = len(lines[-1].split(None if table.separator == BLANKS else table.separator))
    columns = regular_columns(body, table.separator, width) if 1 < width < SAMPLE else None
    if columns is None:
        return False
    _read_rows(table, head)
    table.rest = columns
    table.lines += range(_HEAD + 1, _HEAD + 1 + len(columns[0]))
    return len(table.rows) > 2 * SAMPLE


def trimmed(row: Row) -> Row:
    """The same row, without the blank cells at its end."""
    while row and not row[-1]:
        row.pop()
    return row


def _is_footnote(row: Row, is_node: Callable[[str], bool]) -> bool:
    """Whether it is a few words alone, such as "Source: the census"."""
    return len(row) == 1 and len(row[0].split()) > 1 and not is_node(row[0])


def _is_comment(row: Row, separator: str) -> bool:
    """A row such as `#1,#2,5` is data, and so is one that starts with #REF!."""
    is_marked = row[0].startswith(("#", "%")) and not re.fullmatch(SPREADSHEET_ERROR, row[0])
    return bool(_COMMENT.match(row[0])) or (is_marked and (len(row) == 1 or separator == BLANKS))


def _drop_margin(rows: list[Row]) -> None:
    """Drop the columns at the left that are empty throughout."""
    if rows and not any(row[0] for row in rows):
        margin = min(next(i for i, cell in enumerate(row) if cell) for row in rows)
        for row in rows:
            del row[:margin]
