"""Edge lists: CSV and TSV, SNAP, KONECT, and networkx's. Also a matrix saved as a table."""

import re
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from zeroext.base.errors import InputError, note, quoted
from zeroext.base.exact import is_infinity
from zeroext.formats.networks import printedsparse
from zeroext.formats.text.dictionaries import values_in_dictionaries
from zeroext.formats.text.matrix import Matrix, as_matrix, find_matrix, is_nil, is_symmetric
from zeroext.formats.text.misfits import refuse_printed
from zeroext.formats.text.names import column_names, name_of
from zeroext.formats.text.numbering import numbered
from zeroext.formats.text.numerals import is_number, plain_integers, spelling
from zeroext.formats.text.pairs import edge_columns, end_columns, unheaded_column
from zeroext.formats.text.parsed import MATRIX_OR_EDGES, Options, Parsed, on_lines
from zeroext.formats.text.rows import BLANKS
from zeroext.formats.text.table import Table, read_table
from zeroext.model.capacities import column
from zeroext.model.doubts import Doubts
from zeroext.model.edgecolumns import USUAL_NAMES, EdgeColumns, is_small_matrix, product
from zeroext.model.given import Attributes
from zeroext.model.headings import key

# What the comments of SNAP and KONECT say.
_DIRECTED = re.compile(r"%\s*asym\b|#\s*directed\b", re.IGNORECASE)
_UNDIRECTED = re.compile(r"%\s*(sym|bip)\b|#\s*undirected\b", re.IGNORECASE)
_BIPARTITE = re.compile(r"%\s*bip\b")
_KONECT = re.compile(r"%\s*(a?sym|bip)\b")

_NO_ORDER = (
    "the rows of costs have no names, and a list of edges gives its nodes no order. Save the costs "
    "as a table with a first column 'node'"
)


def parse(text: str, options: Options) -> Parsed:
    return from_any_table(read_table(text), options)


def parse_matrix(text: str, options: Options) -> Parsed:
    options.refuse_capacity("a matrix")
    if printedsparse.is_printed(text):
        return printedsparse.parse(text)
    return _from_matrix(as_matrix(read_table(text), options.decimal))


def from_any_table(table: Table, options: Options) -> Parsed:
    found = find_matrix(table, options.decimal)
    if found is None or not _is_meant_as_matrix(found, table, options):
        return _from_rows(table, options)
    options.refuse_capacity("a matrix")
    apart = [x for i, row in enumerate(found.cells) for j, x in enumerate(row) if i != j]
    if any(map(is_infinity, apart)) and not any(map(is_nil, apart)):
        raise InputError(
            "inf in the matrix may stand for no edge, or for an edge that cannot be cut; write 0 "
            "for no edge, or give --format matrix for the other"
        )
    if found.names is None:
        note(f"the table is taken as a matrix of capacities on the nodes 1 to {len(found.cells)}")
    return _from_matrix(found)


def _is_meant_as_matrix(found: Matrix, table: Table, options: Options) -> bool:
    """A few rows of numbers, alone or under made-up headings, make a list of edges too."""
    is_named = found.has_own_names or not all(map(is_number, found.names or []))
    if is_named or min(map(len, table.rows)) < 2:  # as in a triangle, which no edge would fit
        return True
    if options.format == "edgelist":
        return False
    if len(found.cells) > 3:
        return True
    if any(None in row for row in found.cells):  # rows of unequal lengths
        return len(found.cells) == 3 and is_symmetric(found.cells)
    rows = [[0 if is_nil(x) else x for x in row] for row in found.cells]
    return is_small_matrix(rows, MATRIX_OR_EDGES)


def _from_rows(table: Table, options: Options) -> Parsed:
    try:
        return from_table(table, options)
    except InputError as error:
        is_ragged = len(set(map(len, table.rows))) > 1
        if table.header or not is_ragged or len({row[0] for row in table.rows}) < len(table.rows):
            raise
        raise InputError(f"{error}. For an adjacency list, give --format adjlist") from None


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
    return Parsed(
        nodes, tails, heads, values, on_lines(np.array(found.lines)[tails]), is_matrix=True
    )


def from_table(table: Table, options: Options) -> Parsed:
    is_arc = None
    if table.rows and not table.rest and all(row[2:] and row[2][:1] == "{" for row in table.rows):
        refuse_printed(table)
        ends = 0, 1
        dictionaries = (row[2:] for row in table.rows)
        values, further = values_in_dictionaries(dictionaries, options, table.place)
    else:
        _drop_counts(table, options)
        names = (key(options.capacity or "capacity"), *USUAL_NAMES[options.meaning])
        ends = end_columns(table, names, is_list=options.format == "edgelist")
        values, further = _values(table, ends, options)
        is_arc = edge_columns(table, ends).directions()
    parsed = _with_ends(table, ends, values)
    parsed.attributes = further
    parsed.directed = any(map(_DIRECTED.match, table.comments))
    parsed.is_list = not any(map(_UNDIRECTED.match, table.comments))
    if is_arc is not None:
        parsed.set_directions(is_arc)
    return parsed


def _with_ends(table: Table, ends: tuple[int, int], values: Any) -> Parsed:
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
    spelt: list[Any] = column_names(
        texts, lambda k: table.place(int(np.argmax((tails == k) | (heads == k))))
    )
    # Two spellings may be one name. Numbers go in order, so that a row of costs goes to the same
    # node by position as by number.
    is_numbered = set(map(type, spelt)) == {int}
    if is_numbered:
        distinct, numbers = np.unique(column(spelt), return_inverse=True)
        names = distinct.tolist()
    else:
        names, numbers, _ = numbered(spelt, spelt)
    parsed = Parsed(tuple(names), numbers[tails], numbers[heads], values, table.place)
    parsed.doubts = Doubts(order=None if is_numbered else _NO_ORDER)
    return parsed


def _drop_counts(table: Table, options: Options) -> None:
    """Some programs begin with a line `nodes edges`. Above rows of two it looks like an edge."""
    counts = plain_integers(table.rows[0]) if table.rows else None
    if counts is None or len(counts) != 2 or not counts[1] == len(table.lines) - 1 > 1:
        return
    if table.width == 3:
        note(f"{table.place(0)} is taken as the counts of nodes and edges, not as an edge")
        del table.rows[0], table.lines[0]
    elif table.separator == BLANKS and options.format != "edgelist":
        ends = plain_integers(table.cells(0)[1:] + table.cells(1)[1:])
        if ends is not None and (
            ends.max() <= counts[0] <= ends.max() + 1 or len(np.unique(ends)) == counts[0]
        ):
            raise InputError(
                f"{table.place(0)} may count the nodes and edges, or be an edge; remove it if it "
                "counts them, or give --format edgelist"
            )


def _values(table: Table, ends: tuple[int, int], options: Options) -> tuple[Any, Attributes]:
    """The capacities, and the further numbers. With no header, a column goes by its place."""
    chosen = _value_columns(table, ends, options)
    factors = [table.amounts(table.cells(i), options.decimal) for i in chosen]
    headings = table.header or [str(i + 1) for i in range(table.width)]
    columns = EdgeColumns(headings, table.cells, table.place, ends)
    further = options.attributes(columns, chosen, spelling(options.decimal, table.doubts_points))
    return product(factors, table.place) if chosen else None, further


def _value_columns(table: Table, ends: tuple[int, int], options: Options) -> list[int]:
    wanted, columns = options.capacity or "", edge_columns(table, ends)
    if options.unit:
        return []
    is_place = re.fullmatch(r"[1-9][0-9]{0,5}", wanted) and not columns.named(wanted)
    if is_place and int(wanted) <= table.width and int(wanted) - 1 not in ends:
        return [int(wanted) - 1]
    if table.header is not None:
        return options.choose(columns) or columns.only_numeric(options.meaning, options.advice)
    if wanted:
        raise InputError(
            f"--capacity is {quoted(wanted)}, but the table has no header; give the number of a "
            f"column of values (there are {table.width} columns)"
        )
    if table.width > 2 and any(map(_KONECT.match, table.comments)):  # whose fourth is a time
        return [2]
    advice = "put a header above them"
    if options.meaning == "capacity":
        advice = "give its number to --capacity, or put a header above them"
        advice += ". For a matrix, give --format matrix" * (table.width == len(table.lines))
    chosen = unheaded_column(table, options.meaning, advice)
    return [] if chosen is None else [chosen]
