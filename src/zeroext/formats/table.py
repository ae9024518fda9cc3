"""The one place that reads a table: its separator, comments, title, header and columns."""

import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice

from zeroext.errors import InputError, quoted
from zeroext.exact import Integers
from zeroext.formats.numerals import amounts

Row = list[str]

_SAMPLE = 60  # the rows that settle a table's shape
_BLANKS = " "  # as a separator: any run of white space
_COMMENT = re.compile(r"[#%]([\s#%]|$)|//\s")
_QUOTED = re.compile(r'"[^"]*"')
_WORD = re.compile(r'"((?:[^"]|"")*+)"(?!\S)|(\S+)')
_BLANKS_AND_DECIMAL_COMMAS = re.compile(r"\s*([^\s,]+\s+){2}(\s*[\d.]+(,\d+)?(?!\S))+\s*")


@dataclass
class Table:
    """The rows that hold something, trimmed, and the line on which each starts."""

    separator: str
    rows: list[Row] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)
    comments: list[str] = field(default_factory=list)  # those above the first row
    header: Row | None = None
    width: int = 0

    def place(self, i: int) -> str:
        return f"line {self.lines[i]}"

    def find_header(self, is_header: Callable[[Row], bool]) -> bool:
        """Take the first row, or the last comment, that passes. What is above it is a title."""
        for i, row in enumerate(self.rows[:_SAMPLE]):
            if is_header(row):
                self.take_header(i)
                return True
            if i >= 3 and all(len(above) >= self.width for above in self.rows[i - 3 : i + 1]):
                break  # the data has begun
        for comment in self.comments[-1:]:
            row = _cells(comment.lstrip("#%/ "), self.separator)
            if len(row) == self.width and is_header(row):
                self.header = row
        return self.header is not None

    def take_header(self, i: int = 0) -> None:
        header = self.header = self.rows[i]
        self._drop(i + 1)
        if header in self.rows:  # tables joined end to end
            kept = [i for i, row in enumerate(self.rows) if row != header]
            self.rows, self.lines = [self.rows[i] for i in kept], [self.lines[i] for i in kept]
        self.width = len(header)

    def drop_title(self) -> None:
        """Drop the leading rows of one cell, which no table here can use."""
        self._drop(next((i for i, row in enumerate(self.rows) if sum(map(bool, row)) > 1), 0))

    def check_width(self) -> None:
        if max(map(len, self.rows), default=0) > self.width:
            i = next(i for i, row in enumerate(self.rows) if len(row) > self.width)
            hint = "a name with spaces" if self.separator == _BLANKS else "a cell with a separator"
            raise InputError(
                f"{self.place(i)} has {len(self.rows[i])} cells, but the table has {self.width} "
                f"columns: {quoted(self.rows[i])}; {hint} in it needs double quotes"
            )

    def cells(self, column: int) -> list[str]:
        return [row[column] if column < len(row) else "" for row in self.rows]

    def filled(self, column: int, what: str) -> list[str]:
        cells = self.cells(column)
        if not all(cells):
            i = cells.index("")
            raise InputError(
                f"{self.place(i)} has no {what} in column {column + 1}: {quoted(self.rows[i])}"
            )
        return cells

    def amounts(
        self, cells: Sequence[str], decimal: str | None, per_row: int = 1
    ) -> Integers | list[str | None]:
        """The numbers in cells that were taken row by row."""
        doubt = self.separator == ";"
        return amounts(cells, lambda i: self.place(i // per_row), decimal, doubt_points=doubt)

    def _drop(self, count: int) -> None:
        del self.rows[:count], self.lines[:count]


def read_table(text: str) -> Table:
    """The table in the text, whose header has yet to be found."""
    declared = re.match(r'"?sep=(.)"?[,;\t ]*\n', text, re.IGNORECASE)  # Excel's convention
    if declared:
        text = text[declared.end() - 1 :]
    table = Table(declared[1] if declared else _separator(text))
    rows, lines = table.rows, table.lines
    for line, row in _rows(text, table.separator):
        while row and not row[-1]:
            row.pop()
        if not row:
            continue
        if row[0][:1] in "#%/" and _is_comment(row, table.separator):
            if not rows:
                table.comments.append(table.separator.join(row))
        else:
            rows.append(row)
            lines.append(line)
    _drop_margin(rows)
    widths = Counter(len(row) for row in rows[:_SAMPLE])
    table.width = max(widths, key=lambda width: (width > 1, widths[width], width), default=0)
    return table


def key(cell: str) -> str:
    """A heading without its case, punctuation and unit: "Capacity (veh/h)" is "capacity"."""
    return re.sub(r"[\W_]+", "", re.sub(r"(?<=.)[(\[].*", "", cell)).casefold()


def column_named(header: Row, names: Sequence[str]) -> int | None:
    """The column with the first of the names that the header has."""
    keys = [key(cell) for cell in header]
    name = next((name for name in names if name in keys), None)
    if name is not None and keys.count(name) > 1:
        twins = [quoted(cell) for cell in header if key(cell) == name]
        raise InputError(f"the header has both {twins[0]} and {twins[1]}; rename one")
    return None if name is None else keys.index(name)


def _is_comment(row: Row, separator: str) -> bool:
    """A row such as `#1,#2,5` is data."""
    is_marked = row[0].startswith(("#", "%"))
    return bool(_COMMENT.match(row[0])) or (is_marked and (len(row) == 1 or separator == _BLANKS))


def _drop_margin(rows: list[Row]) -> None:
    """Drop the columns at the left that are empty throughout."""
    if rows and not any(row[0] for row in rows):
        margin = min(next(i for i, cell in enumerate(row) if cell) for row in rows)
        for row in rows:
            del row[:margin]


def _separator(text: str) -> str:
    """The first of tab, semicolon, bar and comma that most lines have; otherwise white space."""
    lines = (line[0] for line in re.finditer(r"[^\n]+", text))
    data = (line for line in lines if line.strip() and not line.lstrip().startswith(("# ", "%")))
    sample = [_QUOTED.sub("x", line[:10_000]) for line in islice(data, _SAMPLE)]
    sample = [line for line in sample if not line.startswith("#")] or sample
    if any("{" in line and re.fullmatch(r"\S+ \S+ \{.*\}\s*", line) for line in sample):
        return _BLANKS  # networkx's edge lists end in a dictionary
    for separator in "\t;|,":
        having = [line for line in sample if separator in line.strip(" ")]
        if not having or (2 * len(having) < len(sample) and separator not in sample[-1]):
            continue
        if separator == "," and all(map(_BLANKS_AND_DECIMAL_COMMAS.fullmatch, having)):
            break
        if separator == "\t" and not _tabs_separate(having, sample):
            continue
        return separator
    return _BLANKS


def _tabs_separate(having: list[str], sample: list[str]) -> bool:
    """False where tabs are only padding, or are mixed with spaces between numbers."""
    if all(re.fullmatch(r"[\d\s.eE+-]*", line) for line in sample):
        return False
    return any(re.search(r"[^\s,;] *\t+ *[^\s,;]", line) for line in having)


def _cells(line: str, separator: str) -> Row:
    return next((row for _, row in _rows(line.replace('"', ""), separator)), [])


def _rows(text: str, separator: str) -> Iterator[tuple[int, Row]]:
    if '"' in text:
        return _quoted_words(text) if separator == _BLANKS else _quoted_rows(text, separator)
    lines = text.split("\n")
    if separator == _BLANKS:
        return enumerate(map(str.split, lines), 1)
    if re.search(rf"[^\S\n{re.escape(separator)}]", text):
        return enumerate(([cell.strip() for cell in line.split(separator)] for line in lines), 1)
    return enumerate((line.split(separator) for line in lines), 1)


def _quoted_words(text: str) -> Iterator[tuple[int, Row]]:
    for number, line in enumerate(text.split("\n"), 1):
        yield number, [bare or inner.replace('""', '"') for inner, bare in _WORD.findall(line)]


def _quoted_rows(text: str, separator: str) -> Iterator[tuple[int, Row]]:
    # Strictness catches a quote that never closes, but would also refuse a space after one.
    text = re.sub(rf'"[ \u00a0]++(?={re.escape(separator)}|\n|$)', '"', text)
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=True)
    line = 1
    try:
        for row in reader:
            yield line, [cell.strip() for cell in row]
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"line {line}: a double quote is not closed properly ({error})") from None
