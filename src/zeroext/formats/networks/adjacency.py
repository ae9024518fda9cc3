"""Adjacency lists: a node and its neighbours on a line, networkx's multiline form, and LGL."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice
from typing import Any

from zeroext.base.errors import InputError, note, quoted
from zeroext.formats.text.dictionaries import values_in_dictionaries
from zeroext.formats.text.names import column_names
from zeroext.formats.text.numberedlines import malformed, worded
from zeroext.formats.text.numbering import numbered
from zeroext.formats.text.numerals import amounts, is_number, whole_number
from zeroext.formats.text.parsed import Options, Parsed, Place, on_lines
from zeroext.formats.text.rows import BLANKS, SAMPLE, Row, find_separator, quote_tuples, split_rows

_NETWORKX = re.compile(r"\A#.*+\n# GMT .*+\n#")
_MULTILINE = re.compile(r"(\S++ 0\n)*+\S++ \d++\n\S++ \{")
_DICTIONARY = re.compile(r"^[^#\n].*[ \t,;]\{.*\}[ \t]*+$", re.MULTILINE)
_COLON = re.compile(r"^([^\s:#,;][^:\n,;{]*+):(?:[ \t]++|$)", re.MULTILINE)
_SMALL = 1 << 16  # characters; a longer file is read twice only if its first lines call for it

Lines = Iterator[tuple[int, Row]]


def is_marked(head: str, suffix: str) -> bool:
    """Whether the suffix, or the first lines that networkx writes, say that it is such a list."""
    return suffix == ".adjlist" or any(sign.match(head) for sign in (_NETWORKX, _MULTILINE))


def is_adjacency_list(text: str) -> bool:
    """Whether a file with no mark is such a list, and not edges."""
    head = text[:_SMALL]
    try:
        rows = [row for _, row in islice(_rows(head), SAMPLE)]
        widths = set(map(len, rows))
        if len(rows) < 2 or len({row[0] for row in rows}) < len(rows):
            return False
        if _has_colons(head):
            return True
        if widths in ({1}, {2}) or (widths <= {2, 3} and len(text) > _SMALL):
            return False
        if all(row[i : i + 1] == ["0"] for i, row in enumerate(rows)):  # a matrix of distances
            return False
        rows = [row for _, row in _rows(text)]
    except InputError:  # which the reader of tables will explain
        return False
    return _are_neighbours(rows, find_separator(head))


def _are_neighbours(rows: list[Row], separator: str) -> bool:
    """Whether each node has one row, and the rows are unlike those of an edge list."""
    neighbours = {row[0]: set(row[1:]) for row in rows}
    if len(neighbours) < len(rows) or not all(neighbours.keys() >= set(row) for row in rows):
        return False
    widths = set(map(len, rows))
    is_mutual = all(a != b and a in neighbours[b] for a in neighbours for b in neighbours[a])
    if widths == {3} and is_mutual and all(map(is_number, neighbours)):
        if separator == ",":
            return False
        raise InputError(
            "each row may be a node and its two neighbours, or an edge and its capacity; give "
            "--format adjlist or --format edgelist"
        )
    is_ragged = len(widths) > 1 and widths != {2, 3}
    return is_mutual or is_ragged or (max(widths) > 2 and not any(map(is_number, neighbours)))


def parse(text: str, options: Options) -> Parsed:
    if _DICTIONARY.search(text[:_SMALL]):
        return _multiline(_rows(text), options)
    options.refuse_capacity("an adjacency list")
    rows = list(_rows(text))
    nodes = [row[0] for _, row in rows]
    if _NETWORKX.match(text):
        _check_whole(rows)
    tails = [row[0] for _, row in rows for _ in row[1:]]
    heads = [name for _, row in rows for name in row[1:]]
    return from_lists(nodes, tails, heads, None, on_lines([n for n, row in rows for _ in row[1:]]))


def from_lists(
    nodes: list[str], tails: list[str], heads: list[str], values: Any, place: Place
) -> Parsed:
    """Like a matrix's entries, an edge may be listed at one of its ends or at both."""
    if not nodes:
        raise InputError("it has no nodes")
    texts, starts, ends = numbered(tails, heads, nodes)
    spelt = column_names(texts, lambda k: "the adjacency list")
    names, numbers, _ = numbered(spelt, spelt)
    return Parsed(tuple(names), numbers[starts], numbers[ends], values, place, is_adjacency=True)


def _rows(text: str) -> Lines:
    text = quote_tuples(text)
    separator = find_separator(text)
    if _has_colons(text):
        text = _COLON.sub(lambda node: f'"{node[1].strip()}"{separator}', text)
    for line, row in split_rows(text, separator):
        cells = [cell for cell in row if cell]
        if cells and not cells[0].startswith(("#", "%")):
            if separator == BLANKS and "#" in cells:
                del cells[cells.index("#") :]
            yield line, cells


def _has_colons(text: str) -> bool:
    """Whether the lines are like `node: neighbour neighbour`."""
    lines = islice(re.finditer(r"^[^#%\n].*", text, re.MULTILINE), SAMPLE)
    return all(_COLON.match(line[0]) for line in lines)


def _check_whole(rows: Sequence[tuple[int, Row]]) -> None:
    """networkx gives each node one line, but does not quote a name that has a space."""
    nodes: set[str] = set()
    faults = []
    for line, row in rows:
        if row[0] in nodes:
            faults.append(f"line {line}: the node {quoted(row[0])} has a second line")
        nodes.add(row[0])
    for line, row in rows:
        faults += (f"line {line}: {quoted(x)} has no line" for x in row if x not in nodes)
    if faults:
        raise InputError(
            f"{faults[0]}, so the file is cut short or has names with spaces; for those, have "
            "networkx write it with delimiter=';'"
        )


def _multiline(rows: Lines, options: Options) -> Parsed:
    """A line `node degree`, then a line `neighbour {attributes}` for each neighbour."""
    nodes, tails, heads, lines, attributes = [], [], [], [], []
    for line, row in rows:
        if len(row) != 2:
            raise malformed(line, row, "`node degree`")
        degree = whole_number(row[1], f"line {line}", "the degree")
        nodes.append(row[0])
        listed = list(islice(rows, min(degree, 2**40)))
        if len(listed) < degree:
            raise InputError(f"line {line} promises {degree} neighbours, but {len(listed)} follow")
        for number, cells in listed:
            if len(cells) > 1 and not cells[1].startswith("{"):
                raise malformed(number, cells, "`neighbour {attributes}`")
            tails.append(row[0])
            heads.append(cells[0])
            lines.append(number)
            attributes.append(cells[1:])
    place = on_lines(lines)
    values, further = values_in_dictionaries(attributes, options, place)
    return replace(from_lists(nodes, tails, heads, values, place), attributes=further)


def is_lgl(head: str, suffix: str) -> bool:
    """Whether the lines `# node` head lists of neighbours, and are no comments among edges."""
    rows = [row for _, row in islice(worded(head.rpartition("\n")[0] or head), 1000)]
    nodes = {" ".join(row)[1:].strip() for row in rows if row[0][0] == "#"}
    listed = [row for row in rows if row[0][0] != "#"]
    is_shaped = bool(listed) and rows[0][0][0] == "#" and all(len(row) <= 2 for row in rows)
    if suffix == ".lgl" or not is_shaped or not all(len(node.split()) == 1 for node in nodes):
        return suffix == ".lgl"
    if not all(is_number(row[1]) for row in listed if row[1:]) or re.search("[,;|]", head):
        return False
    neighbours = {row[0] for row in listed}
    is_alike = len(nodes) > 1 and len(set(map(is_number, nodes | neighbours))) == 1
    has_decimals = not any("." in x for x in neighbours) and any("." in row[-1] for row in listed)
    if nodes & neighbours or is_alike or has_decimals or all(len(row) == 1 for row in listed):
        note("it is read as LGL, where `# node` heads its neighbours; else give --format edgelist")
        return True
    if not any(map(is_number, neighbours)):
        raise InputError(
            "a line such as `# name` may be a comment above edges, or LGL's node above its "
            "neighbours; give --format edgelist or --format lgl"
        )
    return False


def parse_lgl(text: str, options: Options) -> Parsed:
    """A line `# node`, then a line `neighbour [weight]` for each of its edges."""
    options.refuse_capacity("an LGL file")
    nodes: list[str] = []
    tails, heads, cells, lines = [], [], [], []
    for line, words in worded(text):
        if words[0][0] == "#" and len(named := " ".join(words)[1:].split()) == 1:
            nodes += named
        elif not nodes or len(words) > 2 or words[0][0] == "#":
            raise malformed(line, words, "`# node`, or `neighbour weight` below it")
        else:
            tails.append(nodes[-1])
            heads.append(words[0])
            cells.append("".join(words[1:]))
            lines.append(line)
    values = amounts(cells, on_lines(lines), options.decimal) if any(cells) else None
    parsed = from_lists(nodes, tails, heads, values, on_lines(lines))
    parsed.is_adjacency = False  # LGL is undirected
    return parsed
