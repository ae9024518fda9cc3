"""REPETITA, a benchmark of traffic engineering: a file of nodes and arcs, and a file of demands.

Each section is a line such as `EDGES 490`, a header, and that many rows. Nodes go by their places
in the section NODES, from 0. An arc's capacity is its `bw`, and its `weight` is for routing.
"""

import re
from collections import Counter

import numpy as np

from zeroext.base.errors import InputError, printable, quoted
from zeroext.base.exact import Indices
from zeroext.formats.text.names import find
from zeroext.formats.text.numberedlines import check_count, malformed, worded
from zeroext.formats.text.numerals import point, spelling, whole_number
from zeroext.formats.text.parsed import Demands, Options, Parsed
from zeroext.formats.text.repeats import collect_demands
from zeroext.formats.text.rows import BLANKS
from zeroext.formats.text.table import Table
from zeroext.model.edgecolumns import EdgeColumns
from zeroext.model.given import Attributes
from zeroext.model.network import Network

_SIGN = re.compile(r"^[ \t]*+(NODES|DEMANDS)[ \t]++\d++\s++label[ \t]", re.I | re.MULTILINE)
_SECTIONS = ("nodes", "edges", "demands")


def is_repetita(head: str) -> bool:
    return _SIGN.search(head[:10_000]) is not None


def parse(text: str, options: Options) -> Parsed:
    sections = _sections(text)
    if not {"nodes", "edges"} <= sections.keys():
        hint = "; give it to --demands, with the .graph file" * ("demands" in sections)
        raise InputError(f"it lacks the sections NODES and EDGES{hint}")
    nodes, edges = sections["nodes"], sections["edges"]
    count = len(nodes.rows)
    tails, heads = (_places(edges, end, count) for end in ("src", "dest"))
    values = None
    if not options.unit:
        wanted = options.capacity or {"capacity": "bw", "length": "weight"}[options.meaning]
        values = edges.amounts(_column(edges, wanted), options.decimal)
    parsed = Parsed(range(count), tails, heads, values, edges.place, directed=True)
    header = edges.header or []
    ends = tuple(i for i, name in enumerate(header) if name in ("src", "dest"))
    columns = EdgeColumns(header, edges.cells, edges.place, ends)
    parsed.attributes = Attributes.of(columns, [], True, spelling(options.decimal))
    labels = _column(nodes, "label")
    uses = Counter(labels)
    parsed.aliases = {label: i for i, label in enumerate(labels) if uses[label] == 1}
    places = enumerate(point(*row[1:3]) if row[2:] else None for row in nodes.rows)
    parsed.coordinates = {i: place for i, place in places if place}
    if "demands" in sections:
        parsed.demands = _demands(sections["demands"], parsed.bare(), options.decimal)
        parsed.has_demands = True
    return parsed


def demands(text: str, network: Network, decimal: str | None) -> Demands:
    sections = _sections(text)
    if "demands" not in sections:
        raise InputError("it holds a network, but no section DEMANDS")
    return _demands(sections["demands"], network, decimal)


def _demands(table: Table, network: Network, decimal: str | None) -> Demands:
    sources, sinks = _column(table, "src"), _column(table, "dest")
    node = {text: find(text, network) for text in {*sources, *sinks}}
    amounts = table.amounts(_column(table, "bw"), decimal)
    rows = zip(map(node.get, sources), map(node.get, sinks), amounts, strict=True)
    return collect_demands(rows, network, table.place)


def _sections(text: str) -> dict[str, Table]:
    tables: dict[str, Table] = {}
    promised: dict[str, int] = {}
    table = None
    for line, words in worded(text):
        name = words[0].lower()
        if name in _SECTIONS and name not in tables and len(words) == 2:
            promised[name] = whole_number(words[1], f"line {line}", f"the number of {name}")
            table = tables[name] = Table(BLANKS)
        elif table is None or words[0].startswith("#"):  # a title or a comment
            continue
        elif table.header is None:
            table.header = [word.lower() for word in words]
        elif len(words) != len(table.header):
            raise malformed(line, words, f"`{printable(' '.join(table.header))}`")
        else:
            table.rows.append(words)
            table.lines.append(line)
    for name, count in promised.items():
        check_count(count, len(tables[name].rows), name)
    return tables


def _column(table: Table, name: str) -> list[str]:
    header = table.header or [name.lower()]
    if name.lower() not in header:
        raise InputError(f"no column is headed {quoted(name)}; the header is {quoted(header, 90)}")
    return table.cells(header.index(name.lower()))


def _places(edges: Table, end: str, count: int) -> Indices:
    places = []
    for i, word in enumerate(_column(edges, end)):
        places.append(whole_number(word, edges.place(i), "the node"))
        if places[-1] >= count:
            raise InputError(f"{edges.place(i)}: the node {word} is not among 0 to {count - 1}")
    return np.array(places, np.int64)
