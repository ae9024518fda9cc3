"""SNDlib, the Survivable Network Design Library: nodes, links and demands, native or in XML.

SNDlib keeps a problem's model in a second file: whether links have directions, and whether the
limits on paths hold. Where the network's file leaves that open, the question has to say.
"""

import re
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from zeroext.base.errors import InputError, note, quoted
from zeroext.base.exact import exact
from zeroext.formats.text.names import find, name_of
from zeroext.formats.text.numberedlines import malformed, worded
from zeroext.formats.text.numerals import amounts, is_zero, point, spelling
from zeroext.formats.text.parsed import Demands, Options, Parsed, on_lines
from zeroext.formats.text.repeats import collect_demands
from zeroext.formats.text.source import Source
from zeroext.formats.text.xmlreader import Fields, XmlReader
from zeroext.model.doubts import Doubts
from zeroext.model.edgecolumns import product
from zeroext.model.given import Attributes
from zeroext.model.network import MAX_NODES, Network

_SIGN = re.compile(
    r"\A\s*+\?SNDlib\b|<(\w+:)?(network|model|solution)\b[^<>]*sndlib|<(\w+:)?networkStructure\b"
    r"|^[ \t]*+(NODES|LINKS|DEMANDS)[ \t]*+\([ \t]*+(#|$)",
    re.MULTILINE,
)
_SECTIONS = ("META", "NODES", "LINKS", "DEMANDS", "ADMISSIBLE_PATHS")

# The entries of the native format, with one space between words and around brackets. An entry may
# end in empty lists, which the format keeps for later versions.
_WORD, _EMPTY = r"[^ ()]++", r"(?: \( \))*+"
_ENDS = rf"{_WORD} \( ({_WORD}) ({_WORD}) \)"
_MODULES = rf"(?: \( ({_WORD}) ({_WORD})(?: {_WORD} {_WORD})*+ \))?"
_NODE = re.compile(rf"({_WORD})(?: \( ({_WORD}) ({_WORD}) \))?{_EMPTY}")
_LINK = re.compile(rf"{_ENDS} ({_WORD}) {_WORD} ({_WORD}) {_WORD}{_MODULES}{_EMPTY}")
_DEMAND = re.compile(rf"{_ENDS} ({_WORD}) ({_WORD}) ({_WORD}){_EMPTY}")
_PATH = re.compile(rf"\( {_WORD} \( {_WORD}")  # inside a demand's list of paths

_NOTHING_INSTALLED = (
    'every link\'s pre-installed capacity is zero. --capacity module (capacity="module" in '
    "zeroext.read) gives each link that of its first module, and --capacity installed keeps "
    "the zeros"
)
_BOTH_WAYS = (
    "the SNDlib file lists every link both ways, but does not say whether links have directions. "
    "Give --directed (directed=True) for arcs, or --undirected (directed=False) for parallel links"
)


class _SndlibLink(NamedTuple):
    line: int
    source: str
    target: str
    installed: str  # the pre-installed capacity
    routing_cost: str
    module: str  # the capacity of the first module, if there is one
    module_cost: str


class _SndlibDemand(NamedTuple):
    line: int
    source: str
    target: str
    unit: str  # the capacity that one unit of the value takes up
    value: str
    most_links: str  # on a path, or UNLIMITED


@dataclass
class _Content:
    """What the two formats have in common."""

    nodes: dict[str, tuple[float, float] | None] = field(default_factory=dict)
    links: list[_SndlibLink] = field(default_factory=list)
    demands: list[_SndlibDemand] = field(default_factory=list)
    lists_paths: bool = False

    def add_node(self, line: int, name: str, position: tuple[float, float] | None) -> None:
        if name in self.nodes:
            raise InputError(f"line {line}: the node {quoted(name)} is repeated")
        self.nodes[name] = position


def is_sndlib(head: str) -> bool:
    return _SIGN.search(head[:10_000]) is not None


def parse(source: Source, options: Options) -> Parsed:
    content = _read(source)
    if content.demands and not content.links:
        raise InputError("it holds demands, but no links; give it to --demands, with the network")
    names, number = tuple(map(name_of, content.nodes)), {x: i for i, x in enumerate(content.nodes)}
    for link in content.links:
        for end in (link.source, link.target):
            if end not in number:
                raise InputError(
                    f"line {link.line}: a link ends at {quoted(end)}, which is no node"
                )
    ends = [(number[link.source], number[link.target]) for link in content.links]
    tails, heads = np.array(ends, np.int64).reshape(-1, 2).T.copy()
    place = on_lines([link.line for link in content.links])
    capacities = _capacities(content.links, options)
    values = amounts(capacities, place, options.decimal)
    parsed = Parsed(names, tails, heads, values, place, as_listed=True)
    parsed.is_list = bool(ends) and set(ends) == {(y, x) for x, y in ends}
    costs: dict[Hashable, list[str]] = {
        "routing_cost": [link.routing_cost for link in content.links],
        "module_cost": [_cost_of_a_unit(link, options.decimal) for link in content.links],
    }
    parsed.attributes = Attributes(costs, spelling(options.decimal))
    parsed.coordinates = {x: at for x, at in zip(names, content.nodes.values(), strict=True) if at}
    parsed.demands = _demands(content, parsed.bare(), options.decimal)
    parsed.has_demands = bool(content.demands)
    is_unasked = options.capacity is None and not options.unit
    is_empty = is_unasked and bool(ends) and all(map(is_zero, capacities))
    parsed.doubts = Doubts(
        capacities=_NOTHING_INSTALLED if is_empty else None,
        directions=_BOTH_WAYS if parsed.is_list else None,
        demands=None if options.all_paths else _limit_on_paths(content, len(names)),
    )
    return parsed


def demands(source: Source, network: Network, options: Options) -> Demands:
    """Those of a network's file, or of one of SNDlib's files of measured traffic."""
    content = _read(source)
    count = len(network.nodes) or len(content.nodes) or MAX_NODES  # if no network is given
    if not options.all_paths and (limit := _limit_on_paths(content, count)):
        raise InputError(limit)
    return _demands(content, network, options.decimal)


def _demands(content: _Content, network: Network, decimal: str | None) -> Demands:
    records = content.demands
    place = on_lines([record.line for record in records])
    factors = [amounts([record.value for record in records], place, decimal)]
    if any(record.unit != "1" for record in records):
        factors.append(amounts([record.unit for record in records], place, decimal))
    node = {end: find(end, network) for end in {x for r in records for x in (r.source, r.target)}}
    traffic = zip(records, product(factors, place), strict=True)
    return collect_demands(
        ((node[r.source], node[r.target], x) for r, x in traffic), network, place
    )


def _limit_on_paths(content: _Content, node_count: int) -> str | None:
    """The message, if the file may forbid a path. No simple path has as many links as nodes."""
    limit = "lists the paths that demands may take" if content.lists_paths else None
    for demand in content.demands:
        most = demand.most_links
        is_loose = re.fullmatch(r"[0-9]{1,18}", most) and int(most) >= node_count - 1
        if most.upper() != "UNLIMITED" and not is_loose:
            limit = f"limits the links on a path to {quoted(most)}, on line {demand.line}"
            break
    return limit and (
        f"the SNDlib file {limit}, and zeroext cannot keep to such limits. To allow every path, "
        "as SNDlib's model ALL_PATHS does, give --all-paths (all_paths=True in zeroext.read)"
    )


def _capacities(links: list[_SndlibLink], options: Options) -> list[str]:
    choice = (options.capacity or "installed").casefold()
    if choice not in ("installed", "module"):
        raise InputError(
            f"--capacity is {quoted(options.capacity)}; for SNDlib it is installed or module"
        )
    if choice == "installed":
        return [link.installed for link in links]
    if lacking := sum(not link.module for link in links):
        note(f"{lacking} of {len(links)} links have no module, and keep what is pre-installed")
    return [link.module or link.installed for link in links]


def _cost_of_a_unit(link: _SndlibLink, decimal: str | None) -> str:
    """The first module's cost over its capacity. It is blank if there is no such number."""
    try:
        numbers = amounts([link.module_cost, link.module], str, decimal)
        cost, capacity = (exact(number, "a module's number") for number in numbers)
    except InputError:
        return ""
    return str(Fraction(cost, capacity)) if capacity else ""


def _read(source: Source) -> _Content:
    if not source.is_xml:
        return _native(source.text)
    reader = _SndlibXmlReader()
    reader.read(source)
    return reader.content


def _check_type(kind: str) -> None:
    if kind.lower() != "network":
        hint = "; --directed and --all-paths take its place" * (kind.lower() == "model")
        raise InputError(f"it is an SNDlib file of the type {quoted(kind)}, not a network{hint}")


def _native(text: str) -> _Content:
    if kind := re.match(r"\s*\?SNDlib.*type:\s*(\w+)", text):
        _check_type(kind[1])
    content, paths = _Content(), []
    for section, line, words in _entries(text):
        if section == "NODES":
            name, x, y = _fields(_NODE, line, words, "`node ( longitude latitude )`")
            content.add_node(line, name, point(x, y))
        elif section == "LINKS":
            form = "`link ( source target ) capacity 3×cost ( modules )`"
            content.links.append(_SndlibLink(line, *_fields(_LINK, line, words, form)))
        elif section == "DEMANDS":
            form = "`demand ( source target ) unit value max_length`"
            content.demands.append(_SndlibDemand(line, *_fields(_DEMAND, line, words, form)))
        elif section == "ADMISSIBLE_PATHS":
            paths += words
    content.lists_paths = _PATH.search(" ".join(paths)) is not None
    return content


def _fields(entry: re.Pattern[str], line: int, words: list[str], form: str) -> tuple[str, ...]:
    if (found := entry.fullmatch(" ".join(words))) is None:
        raise malformed(line, words, form)
    return found.groups("")


def _entries(text: str) -> Iterator[tuple[str, int, list[str]]]:
    """Each line inside a section. A section that is not closed shows a file that was cut short."""
    section, depth = "", 0
    plain = re.sub(r"(?m)#.*|^[ \t]*\?.*", "", text)
    for line, words in worded(plain.replace("(", " ( ").replace(")", " ) ")):
        if not depth:
            section, opening, words = words[0].upper(), words[1:2], words[2:]
            if section not in _SECTIONS or opening != ["("]:
                raise malformed(
                    line,
                    [section, *opening, *words],
                    f"the start of a section: {', '.join(_SECTIONS)}",
                )
            depth = 1
        if section != "META" or words == [")"]:  # META's free text may have any brackets
            depth += words.count("(") - words.count(")")
        if entry := words if depth else words[:-1]:
            yield section, line, entry
    if depth:
        raise InputError(f"the section {section} is not closed; the file may be cut short")


class _SndlibXmlReader(XmlReader):
    """Each node, link or demand gathers the texts inside it, by paths such as "link/source"."""

    def __init__(self) -> None:
        super().__init__()
        self.content = _Content()
        self._open: list[str] = []
        self._texts: dict[str, str] = {}
        self._first_line = 0  # of the open node, link or demand

    def start(self, tag: str, fields: Fields) -> None:
        self._open.append(tag := tag.rpartition(":")[2])
        self.take_text()
        _check_type(self._open[0])
        if tag in ("node", "link", "demand"):
            self._first_line, self._texts = self.line, {f"{tag}/id": fields.get("id", "")}
        self.content.lists_paths |= tag == "admissiblePath"

    def end(self, tag: str) -> None:
        path, tag, text = "/".join(self._open[-2:]), self._open.pop(), self._texts.get
        self._texts.setdefault(path, self.take_text().strip())
        line, needed = self._first_line, self._needed
        if tag == "node":
            position = point(text("coordinates/x"), text("coordinates/y"))
            self.content.add_node(line, needed("node/id"), position)
        elif tag == "link":
            ends = needed("link/source"), needed("link/target")
            own = text("preInstalledModule/capacity", "0"), text("link/routingCost", "0")
            module = text("addModule/capacity", ""), text("addModule/cost", "")
            self.content.links.append(_SndlibLink(line, *ends, *own, *module))
        elif tag == "demand":
            ends = needed("demand/source"), needed("demand/target")
            values = text("demand/routingUnit") or "1", needed("demand/demandValue")
            limit = text("demand/maxPathLength") or "UNLIMITED"
            self.content.demands.append(_SndlibDemand(line, *ends, *values, limit))

    def _needed(self, path: str) -> str:
        if not self._texts.get(path):
            owner, _, name = path.partition("/")
            raise InputError(f"line {self._first_line}: a <{owner}> lacks its {name}")
        return self._texts[path]
