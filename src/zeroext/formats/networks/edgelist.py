"""Edge lists: CSV and TSV, SNAP, KONECT, and networkx's. Also a matrix saved as a table."""

import re
from collections.abc import Hashable, Sequence

import numpy as np

from zeroext.base.errors import InputError, note, quoted, some
from zeroext.base.exact import is_infinity
from zeroext.formats.networks import printedsparse
from zeroext.formats.text.dictionaries import values_in_dictionaries
from zeroext.formats.text.matrix import Matrix, as_matrix, find_matrix, is_nil, is_symmetric
from zeroext.formats.text.misfits import refuse_printed
from zeroext.formats.text.names import column_names, name_of
from zeroext.formats.text.numbering import numbered
from zeroext.formats.text.numerals import is_number, plain_integers
from zeroext.formats.text.pairs import amount_column, end_columns
from zeroext.formats.text.parsed import USUAL_NAMES, Options, Parsed, on_lines
from zeroext.formats.text.table import Table, column_named, read_table
from zeroext.model.names import key

_DIRECTED = re.compile(r"%\s*asym\b|#\s*directed\b", re.IGNORECASE)
_BIPARTITE = re.compile(r"%\s*bip\b")
_IS_ARC = {"directed": True, "undirected": False, "mutual": False}  # Gephi's column Type


def parse(text: str, options: Options) -> Parsed:
    return from_any_table(read_table(text), options)


def parse_matrix(text: str, options: Options) -> Parsed:
    options.refuse_capacity("a matrix")
    if printedsparse.is_printed(text):
        return printedsparse.parse(text)
    return _from_matrix(as_matrix(read_table(text), options.decimal))


def from_any_table(table: Table, options: Options) -> Parsed:
    found = find_matrix(table, options.decimal)
    is_doubtful = _may_be_either(table, found)
    if found is not None and (is_doubtful or found.names is None):
        size = len(found.cells)
        if size < 3 or (size == 3 and not is_symmetric(found.cells)):
            found = None
    if found is None:
        if is_doubtful:
            count = len(table.rows)
            note(f"the {count} rows of numbers are read as edges; else give --format matrix")
        return _from_rows(table, options)
    options.refuse_capacity("a matrix")
    if is_doubtful or found.names is None:
        nodes = f"1 to {len(found.cells)}" if found.names is None else some(found.names)
        note(
            f"the table is taken as a matrix of capacities on the nodes {nodes}; if its rows are "
            "edges, put a header such as source,target,capacity above them"
        )
    return _from_matrix(found)


def _from_rows(table: Table, options: Options) -> Parsed:
    try:
        return from_table(table, options)
    except InputError as error:
        is_ragged = len(set(map(len, table.rows))) > 1
        if table.header or not is_ragged or len({row[0] for row in table.rows}) < len(table.rows):
            raise
        raise InputError(f"{error}. For an adjacency list, give --format adjlist") from None


def _may_be_either(table: Table, found: Matrix | None) -> bool:
    """Whether the table is a few rows of numbers alone, which make both a matrix and edges."""
    rows = table.rows
    if len(rows) > 5 or not all(is_number(cell) for row in rows for cell in row):
        return False
    if found is None:
        return len(rows) > 2 and {*map(len, rows)} == {len(rows)}
    return min(map(len, rows)) > 1


def _from_matrix(found: Matrix) -> Parsed:
    size = len(found.cells)
    nodes: Sequence[Hashable] = range(1, size + 1)
    if found.names is not None:
        nodes = tuple(map(name_of, found.names))
        if len(set(nodes)) < size:
            raise InputError(f"the matrix repeats a name: {quoted(found.names)}")
    entries = [
        (i, j) for i, row in enumerate(found.cells) for j, x in enumerate(row) if not is_nil(x)
    ]
    tails, heads = np.array(entries, np.int64).reshape(-1, 2).T.copy()
    values = [found.cells[i][j] for i, j in entries]
    if any(map(is_infinity, values)):
        note("inf in the matrix is an edge that cannot be cut; for no edge, write 0")
    return Parsed(
        nodes, tails, heads, values, on_lines(np.array(found.lines)[tails]), is_matrix=True
    )


def from_table(table: Table, options: Options) -> Parsed:
    if table.rows and not table.rest and all(row[2:] and row[2][:1] == "{" for row in table.rows):
        refuse_printed(table)
        ends, cells = (0, 1), values_in_dictionaries((row[2:] for row in table.rows), options)
    else:
        _drop_counts(table)
        ends = end_columns(
            table, (key(options.capacity or "capacity"), *USUAL_NAMES[options.meaning])
        )
        chosen = _value_column(table, ends, options)
        cells = None if chosen is None else table.cells(chosen)
    if not table.rows:
        raise InputError("it has no edges")
    if table.width < 2:
        raise InputError(
            f"{table.place(0)} is not an edge: {quoted(table.rows[0][0])}. If this is not an "
            "edge list, name its format with --format"
        )
    starts, stops = (table.filled(end, "node") for end in ends)
    if any(map(_BIPARTITE.match, table.comments)):  # KONECT numbers each side from 1
        starts, stops = [f"L{name}" for name in starts], [f"R{name}" for name in stops]
    texts, tails, heads = numbered(starts, stops)
    spelt = column_names(texts, lambda k: table.place(int(np.argmax((tails == k) | (heads == k)))))
    names, numbers, _ = numbered(spelt, spelt)  # two spellings may be one name
    _note_counts(table, names)
    values = None if cells is None else table.amounts(cells, options.decimal)
    directed = any(map(_DIRECTED.match, table.comments))
    records = numbers[tails], numbers[heads], values
    parsed = Parsed(tuple(names), *records, table.place, directed, is_list=True)
    if (is_arc := _directions(table, ends)) is not None:
        parsed.set_directions(is_arc)
    return parsed


def _directions(table: Table, ends: tuple[int, int]) -> list[bool] | None:
    """Whether each row is an arc, if a column says so."""
    for column, heading in enumerate(table.header or []):
        if column in ends or key(heading) not in ("type", "edgetype", "direction", "directed"):
            continue
        cells = [cell.lower() for cell in table.cells(column)]
        words = _IS_ARC | ({"true": True, "false": False} if key(heading) == "directed" else {})
        if words.keys() & set(cells):
            for i in (i for i, cell in enumerate(cells) if cell not in words):
                raise InputError(
                    f"{table.place(i)}: the {heading} is {quoted(table.cells(column)[i])}, "
                    "but must be Directed or Undirected like the others"
                )
            return [words[cell] for cell in cells]
    return None


def _drop_counts(table: Table) -> None:
    """Above rows of three, a first line `nodes edges` is no edge."""
    counts = plain_integers(table.rows[0]) if table.rows else None
    is_short = counts is not None and len(counts) == 2 and table.width == 3
    if is_short and counts is not None and counts[1] == len(table.lines) - 1 > 1:
        note(f"{table.place(0)} is taken as the counts of nodes and edges, not as an edge")
        del table.rows[0], table.lines[0]


def _note_counts(table: Table, names: list[Hashable]) -> None:
    """Some programs begin with `nodes edges`, which no reader can tell from an edge."""
    counts = plain_integers(table.rows[0])
    if table.header or counts is None or len(counts) != 2 or counts[1] != len(table.lines) - 1:
        return
    if len(names) - 2 <= counts[0] <= len(names):
        note(f"{table.place(0)} is read as an edge; if it counts the nodes and edges, remove it")


def _value_column(table: Table, ends: tuple[int, int], options: Options) -> int | None:
    wanted, header = options.capacity, table.header or []
    if options.unit:
        return None
    if wanted is None:
        advice = (
            "name one with --capacity" if options.meaning == "capacity" else "head one 'length'"
        )
        return amount_column(table, ends, USUAL_NAMES[options.meaning], advice)
    chosen = header.index(wanted) if wanted in header else column_named(header, [key(wanted)])
    if chosen is None and re.fullmatch(r"[1-9][0-9]{0,5}", wanted) and int(wanted) <= table.width:
        chosen = int(wanted) - 1
    if chosen is None or chosen in ends:
        others = [quoted(cell) for i, cell in enumerate(header) if i not in ends]
        choice = some(others, 12) or f"a column's number (there are {table.width} columns)"
        raise InputError(f"--capacity is {quoted(wanted)}, not a column of values; give {choice}")
    return chosen
