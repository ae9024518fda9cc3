"""TNTP, from Transportation Networks for Research: a file of links, and a file of trips."""

import re
from bisect import bisect_left
from collections.abc import Sequence
from functools import cache, partial
from typing import Any, cast

import numpy as np

from zeroext.base.errors import InputError, quoted
from zeroext.formats.text.names import find
from zeroext.formats.text.numberedlines import EdgeLines, check_count, malformed, node_count
from zeroext.formats.text.numerals import amounts, plain_integers, spelling, whole_number
from zeroext.formats.text.parsed import Demands, Options, Parsed, on_lines
from zeroext.formats.text.repeats import collect_demands
from zeroext.model.edgecolumns import EdgeColumns
from zeroext.model.given import Attributes
from zeroext.model.headings import key
from zeroext.model.network import Network

_COLUMNS = "init_node term_node capacity length free_flow_time b power speed toll link_type"
_METADATA = re.compile(r"\s*<([^>]*)>\s*(\S*)")
_ORIGIN = re.compile(r"^[ \t]*origin\s+\d", re.IGNORECASE | re.MULTILINE)
_LEAST_SHARE = 0.999  # of the promised total that the trips reach, though each is rounded

Metadata = dict[str, tuple[int, str]]  # a tag's line and value


def is_tntp(text: str) -> bool:
    tag = r"^[ \t]*<(NUMBER OF \w+|TOTAL OD FLOW|END OF METADATA)>"
    is_xml = re.match(r"\s*<(\?xml|graphml)", text)
    return not is_xml and bool(re.search(tag, text[:10_000], re.IGNORECASE | re.MULTILINE))


def parse(text: str, options: Options) -> Parsed:
    metadata, heading, rows = _split(text)
    if rows and _ORIGIN.match(rows[0][1]):
        raise InputError("it holds trips, not links; give it to --demands, with the _net file")
    if "number of nodes" not in metadata:
        raise InputError("it lacks the line <NUMBER OF NODES>")
    line, word = metadata["number of nodes"]
    count = node_count(word, line)
    width = max((len(_words(row)) for _, row in rows[:100]), default=0)
    tail, head, value = _columns(heading, width, options)
    edges, table = EdgeLines(), []
    for line, row in rows:
        words = _words(row)
        if len(words) < width:  # only tabs can show which cells are empty
            words = [cell.strip() for cell in row.removesuffix(";").removesuffix("\t").split("\t")]
        if len(words) != width or width <= max(tail, head, value):
            raise malformed(line, _words(row), f"a link with {max(width, value + 1)} columns")
        edges.add(line, words[tail], words[head], words[value])
        table.append(words)
    check_count(_count(metadata, "links"), len(rows), "links")
    parsed = _on_own_numbers(edges, count, options) or edges.parsed(count, options, directed=True)
    headings = (_own_headings(heading, width) or _COLUMNS.split())[:width]
    columns = EdgeColumns(headings, lambda i: [row[i] for row in table], parsed.place, (tail, head))
    parsed.attributes = Attributes.of(columns, [], True, spelling(options.decimal))
    zones = _count(metadata, "zones") or 0
    if zones > min(count, len(text)):  # so that a header alone cannot take memory
        raise InputError(f"the header promises {zones} zones, more than the file has room for")
    parsed.terminals = tuple(parsed.nodes[:zones])
    parsed.zones = _not_to_be_passed(metadata, cast(Sequence[int], parsed.nodes), len(text))
    return parsed


def _words(row: str) -> list[str]:
    return row.replace(";", " ").split()


def _on_own_numbers(edges: EdgeLines, count: int, options: Options) -> Parsed | None:
    """Some files have as many nodes as they promise, but not the numbers 1 to n."""
    numbers = plain_integers(edges.tails + edges.heads)
    if numbers is None or not len(numbers) or (numbers.min() >= 1 and numbers.max() <= count):
        return None
    names, indices = np.unique(numbers, return_inverse=True)
    if len(names) != count:
        return None
    place = on_lines(edges.lines)
    tails, heads = np.split(indices, 2)
    values = amounts(edges.values, place, options.decimal)
    return Parsed(tuple(names.tolist()), tails, heads, values, place, directed=True)


def _not_to_be_passed(metadata: Metadata, nodes: Sequence[int], room: int) -> tuple[int, ...]:
    """The nodes below <FIRST THRU NODE>, which stand for districts and not for junctions."""
    line, word = metadata.get("first thru node", (0, "0"))
    first = whole_number(word, f"line {line}", "the first thru node")
    count = bisect_left(nodes, first)
    if count > room:
        raise InputError(f"line {line}: {count} zones are more than the file has room for")
    return tuple(nodes[:count])


def trips(text: str, network: Network, decimal: str | None) -> Demands:
    """Under each line `Origin zone` stand entries `zone : trips;`."""
    metadata, _, rows = _split(text)
    node = cache(partial(find, network=network))
    origin, pairs, cells, lines = None, [], [], []
    for line, row in rows:
        if _ORIGIN.match(row) and len(row.split()) == 2:
            origin = node(row.split()[1])
            continue
        for entry in filter(str.strip, row.split(";")):
            destination, _, cell = map(str.strip, entry.partition(":"))
            if origin is None or not cell:
                raise malformed(line, entry.split(), "`zone : trips`, under a line `Origin zone`")
            pairs.append((origin, node(destination)))
            cells.append(cell)
            lines.append(line)
    values = amounts(cells, on_lines(lines), decimal)
    _check_not_cut_short(metadata, len({origin for origin, _ in pairs}), values)
    records = ((*pair, value) for pair, value in zip(pairs, values, strict=True))
    return collect_demands(records, network, on_lines(lines))


def _check_not_cut_short(metadata: Metadata, origins: int, trips: Any) -> None:
    """Zones may have no trips, and totals go stale, so only both signs together show it."""
    line, total = metadata.get("total od flow", (0, ""))
    zones = _count(metadata, "zones") or 0
    try:
        is_short = origins < zones and sum(map(float, trips)) < _LEAST_SHARE * float(total)
    except (TypeError, ValueError):
        return
    if is_short:
        raise InputError(
            f"line {line} promises {total} trips, but the {origins} origins of {zones} zones have "
            "fewer; the file may be cut short. If it is whole, remove that line"
        )


def _split(text: str) -> tuple[Metadata, str, list[tuple[int, str]]]:
    """The metadata, the last comment above the data, and the data's lines."""
    metadata: Metadata = {}
    heading = ""
    rows: list[tuple[int, str]] = []
    for line, row in enumerate(map(str.strip, text.split("\n")), 1):
        if row.startswith(("~", "#")):
            heading = heading if rows else row[1:]
        elif row[:1] == "<" and "end of metadata" not in metadata and (tag := _METADATA.match(row)):
            rows.clear()  # a title
            metadata[tag[1].strip().lower()] = line, tag[2]
        elif row:
            rows.append((line, row))
    return metadata, heading, rows


def _count(metadata: Metadata, what: str) -> int | None:
    if f"number of {what}" not in metadata:
        return None
    line, word = metadata[f"number of {what}"]
    return whole_number(word, f"line {line}", f"the number of {what}")


def _own_headings(heading: str, width: int) -> list[str]:
    """The file's own, if it has one for each column."""
    cells = re.split(r"\t" if "\t" in heading.strip() else r"\s", heading.replace(";", ""))
    own = [cell.strip() for cell in cells if cell.strip()]
    return own if len(own) == width else []


def _columns(heading: str, width: int, options: Options) -> tuple[int, int, int]:
    """The columns of the ends and the value: by the file's heading, or else in standard order."""
    own = [key(cell) for cell in _own_headings(heading, width)]
    standard = [key(name) for name in _COLUMNS.split()]

    def column(name: str) -> int:
        for names in (own, standard):
            if key(name) in names:
                return names.index(key(name))
        listed = ", ".join(_COLUMNS.split()[2:])
        raise InputError(f"--capacity is {quoted(name)}, which is not a column; they are: {listed}")

    return column("init_node"), column("term_node"), column(options.capacity or options.meaning)
