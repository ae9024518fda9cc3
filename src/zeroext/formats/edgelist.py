"""Edge lists: CSV and TSV, SNAP, KONECT, and what networkx's `write_edgelist` writes."""

import re

from zeroext.errors import InputError, quoted, some
from zeroext.formats.draft import USUAL_NAMES, Draft, Options, numbered
from zeroext.formats.names import name_of
from zeroext.formats.pairs import amount_column, end_columns
from zeroext.formats.table import Table, column_named, key, read_table

_DIRECTED = re.compile(r"%\s*asym\b|#\s*directed\b", re.IGNORECASE)
_BIPARTITE = re.compile(r"%\s*bip\b")
_ATTRIBUTE = re.compile(r"'([^']+)': (?:np\.\w+\()?'?([^,'})]*)")


def parse(text: str, options: Options) -> Draft:
    return from_table(read_table(text), options)


def from_table(table: Table, options: Options) -> Draft:
    if table.rows and all(row[2:] and row[2][:1] == "{" for row in table.rows):
        ends, cells = (0, 1), _from_dictionaries(table, options)
    else:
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
    names = list(map(name_of, texts))
    if len(set(names)) < len(names):  # an accent, spelt in two ways
        names, tails, heads = numbered(list(map(name_of, starts)), list(map(name_of, stops)))
    values = None if cells is None else table.amounts(cells, options.decimal)
    directed = any(map(_DIRECTED.match, table.comments))
    return Draft(tuple(names), tails, heads, values, table.place, directed)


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


def _from_dictionaries(table: Table, options: Options) -> list[str] | None:
    """The values in rows such as `a b {'weight': 3}`."""
    attributes = [dict(_ATTRIBUTE.findall(" ".join(row[2:]))) for row in table.rows]
    chosen = options.choose({name for found in attributes for name in found})
    return None if chosen is None else [found.get(chosen, "") for found in attributes]
