"""Tables with a pair of nodes and an amount in each row: which column is which."""

from collections.abc import Sequence

from zeroext.base.errors import InputError, note, quoted, some
from zeroext.formats.text import misfits
from zeroext.formats.text.headings import (
    are_row_numbers,
    counts_from,
    numbered_stem,
    numbers_its_columns,
)
from zeroext.formats.text.numerals import is_number
from zeroext.formats.text.rows import BLANKS, SAMPLE, Row
from zeroext.formats.text.table import Table, column_named
from zeroext.model.names import SIDES, key, side

# These head columns, but also name nodes.
_DOUBTFUL_SIDES = [("u", "v"), ("i", "j"), ("1", "2"), ("a", "b"), ("s", "t"), ("o", "d")]
_INDEX = ("", "id", "index", "key", "edge", "edgeid", "linkid", "no", "row", "unnamed0")
_ROW_NUMBERS = ("", "index", "unnamed0")


def end_columns(table: Table, amount_names: Sequence[str]) -> tuple[int, int]:
    """Find the header, if there is one, and the two columns of nodes."""
    if not table.find_header(lambda row: _ends(row, table, amount_names) is not None):
        table.drop_title()
        _refuse_one_end(table, amount_names)
        misfits.refuse_printed(table)
        top, *below = _first_pairs(table) or [[]]
        if below:
            misfits.refuse_node_table(top, below)
        if _has_default_header(table):
            table.take_header()
        elif _has_unknown_header(table) or (below and misfits.heads_nodes(top, below)):
            note(f"{table.place(0)} is taken as a header, with the nodes in its first two columns")
            table.take_header()
    elif table.header and (ends := _ends(table.header, table, amount_names)):
        below = _columns(table.rows[:1000], ends)
        if below and not names_both_ends(table.header):
            misfits.refuse_node_table([table.header[end] for end in ends], below)
    table.check_width()
    if table.header is None and _may_have_row_numbers(table):
        note(
            "column 1 is read as nodes; if it numbers the rows, add a header such as ,source,target"
        )
    header = table.header or []
    first = int(len(header) > 2 and key(header[0]) in _ROW_NUMBERS and header[1] != "")
    return _ends(header, table, amount_names) or (first, first + 1)


def _first_pairs(table: Table) -> list[Row]:
    """The first rows' first two cells, not counting a column that is headed as row numbers."""
    top = table.rows[0] if table.rows else []
    first = int(len(top) > 2 and key(top[0]) in _ROW_NUMBERS)
    return _columns(table.rows[:1000], (first, first + 1))


def _columns(rows: list[Row], ends: tuple[int, int]) -> list[Row]:
    return [["".join(row[end : end + 1]) for end in ends] for row in rows]


def _may_have_row_numbers(table: Table) -> bool:
    """Whether the first column counts, and not because the rows run along a path."""
    rows = table.rows[:SAMPLE]
    if len(rows) < 4 or min(map(len, rows)) < 3 or rows[0][0] not in ("0", "1"):
        return False
    start, firsts, seconds = int(rows[0][0]), [row[0] for row in rows], [row[1] for row in rows]
    return counts_from(firsts, start) and seconds[:-1] != firsts[1:]


def names_both_ends(row: Row) -> bool:
    sides = {side(cell) for cell in row}
    return any(map(sides.issuperset, [*SIDES, ("u", "v")]))


def amount_column(
    table: Table, ends: tuple[int, int], names: Sequence[str], advice: str
) -> int | None:
    """The column with one of the names, or else the only other column of numbers."""
    header = table.header
    if header is None:
        if table.width > 3:
            note(f"the table has {table.width} columns and no header; column 3 is the {names[0]}")
        return 2 if table.width > 2 else None
    named = column_named(header, names)
    if named is not None and named not in ends:
        return named
    others = [i for i, cell in enumerate(header) if i not in ends and key(cell) not in _INDEX]
    others = [i for i in others if i > min(ends) or not _counts_rows(table, i)]
    numeric = [i for i in others if _holds_numbers(table, i)]
    if len(numeric) > 1:
        listed = some([quoted(header[i]) for i in numeric], 12)
        raise InputError(f"any of the columns {listed} may be the {names[0]}; {advice}")
    if numeric:
        note(f"the column {quoted(header[numeric[0]])} is taken as the {names[0]}")
    elif others:
        note(f"no column holds a {names[0]}: {some([quoted(header[i]) for i in others])}")
    return numeric[0] if numeric else None


def _ends(row: Row, table: Table, amount_names: Sequence[str]) -> tuple[int, int] | None:
    """The columns of nodes, if the row is a header that tells them."""
    # pandas heads the values of a series that has no name with a 0.
    headings = row[:2] if row[2:] == ["0"] and names_both_ends(row) else row
    if len(row) > 1000 or any(map(is_number, headings)):
        return None
    keys = [key(cell) for cell in row]
    sides = [side(cell) for cell in row]
    has_amount = any(name in amount_names for name in keys)
    for pair in SIDES + _DOUBTFUL_SIDES:
        if pair[0] in sides and pair[1] in sides:
            ends = sides.index(pair[0]), sides.index(pair[1])
            if has_amount or _heads_columns(row, ends, table, pair):
                return ends
    rest = [i for i, name in enumerate(keys) if name not in (*amount_names, *_INDEX)]
    return (rest[0], rest[1]) if has_amount and len(rest) == 2 else None


def _heads_columns(row: Row, ends: tuple[int, int], table: Table, pair: tuple[str, str]) -> bool:
    """Whether names that could head the columns do, and are not the ends of an edge."""
    names = {row[end] for end in ends}
    below = [other for other in table.rows[:1000] if other != row]
    if any(names.intersection(other) for other in below):
        return False
    if pair in SIDES:
        return True
    above = table.rows[: table.rows.index(row)] if row in table.rows else []
    if any(len(other) >= len(row) for other in above):  # which would be lost as a title
        return False
    is_spelt_out = pair != ("1", "2") and len(row[ends[0]]) > 1
    if is_spelt_out or pair == ("u", "v") or (pair == ("1", "2") and not _like_data(row, below)):
        return True
    return any(map(_is_word, row[2:])) and any(map(is_number, table.rows[-1]))


def _is_word(cell: str) -> bool:
    """Whether the cell could be a heading, and is not a number gone wrong."""
    return cell[:1].isalpha() and key(cell) not in ("nan", "na", "inf", "infinity", "null", "none")


def _like_data(row: Row, below: list[Row]) -> bool:
    """Whether `node1,node2` is followed by the likes of `node3,node4`."""
    stem = row[0].rstrip("0123456789")
    return any(other[0].startswith(stem) for other in below)


def _refuse_one_end(table: Table, amount_names: Sequence[str]) -> None:
    """Under `target,capacity`, the capacities would pass for nodes."""
    first = table.rows[0] if table.rows else []
    if len(first) == 2 and any(key(cell) in amount_names for cell in first):
        rest = [cell for row in table.rows[1:] for cell in row]
        if not set(first) & set(rest) and any(map(is_number, rest)):
            raise InputError(
                f"{table.place(0)}: the header {quoted(first)} lacks a column of nodes"
            )


def _has_default_header(table: Table) -> bool:
    """Whether the first row is one that pandas or R makes up for columns with no names."""
    if len(table.rows) < 2:
        return False
    top, below = table.rows[0], table.rows[1:]
    if top == ["", "", "0"]:
        return True
    if len(top) > 2 and key(top[0]) in _ROW_NUMBERS:
        is_heading = numbers_its_columns(top[1:]) or all(map(_is_word, top[1:]))
        return is_heading and are_row_numbers([row[0] for row in below[:SAMPLE]])
    if (stem := numbered_stem(sorted(top[:2]))) is not None and not any(map(is_number, top)):
        if any(cell.startswith(stem) and cell[len(stem) :].isdigit() for cell in below[0][:2]):
            return False
        if not any(set(top[:2]) & {*table.cells(end)[1:]} for end in (0, 1)):
            note(f"{table.place(0)} is taken as a header, not as an edge: {quoted(top)}")
            return True
    return numbers_its_columns(top) and len(top) == table.width and _is_from_pandas(table)


def _is_from_pandas(table: Table) -> bool:
    """Whether the row 0,1,2 is a header. It is an edge if the others go on from it."""
    below = table.rows[1:]
    ends = {cell for row in below for cell in row[:2]}
    counted_on = {"0", "1", "2"}
    is_apart = not ends & counted_on and all(map(counted_on.isdisjoint, table.rest[:2]))
    if table.separator == BLANKS and any(map(is_number, ends)) and not is_apart:
        return False  # pandas seldom writes these, and many a list begins with the edge 0 1
    pairs = [frozenset(row[:2]) for row in below]
    is_only_repeat = {"0", "1"} in pairs and len(set(pairs)) == len(pairs) > 1
    values = [cell for row in below for cell in row[2:3]]
    is_only_integer = all("." in x for x in values) and any(x.endswith(".0") for x in values)
    is_likely = table.separator != BLANKS or not any(map(is_number, ends))
    if is_likely and (is_apart or is_only_repeat or is_only_integer):
        note(
            f"{table.place(0)} is taken as pandas' default header; if it is an edge, put a "
            "header such as source,target,capacity above it"
        )
        return True
    note(f"{table.place(0)} is read as an edge; if it is pandas' default header, remove it")
    return False


def _counts_rows(table: Table, column: int) -> bool:
    cells = table.cells(column)[:SAMPLE]
    return len(cells) > 1 and (counts_from(cells, 0) or counts_from(cells, 1))


def _has_unknown_header(table: Table) -> bool:
    """Whether the first row has words where the rest has numbers, and names no node of theirs."""
    if len(table.rows) < 2 or any(map(is_number, table.rows[0])):
        return False
    first, rest = table.rows[0], table.rows[1:]
    for i, cell in enumerate(first):
        if _is_word(cell) and all(i < len(row) and is_number(row[i]) for row in rest[:100]):
            names = set(first[:2])
            return (i >= 2 or all(map(is_number, rest[0][:2]))) and all(
                names.isdisjoint(row[:2]) for row in rest if row != first
            )
    return False


def _holds_numbers(table: Table, column: int) -> bool:
    """Whether most of the column does. A slip in it must be an error, and not hide the column."""
    cells = [cell for cell in table.cells(column) if cell][:100]
    return bool(cells) and 2 * sum(map(is_number, cells)) >= len(cells)
