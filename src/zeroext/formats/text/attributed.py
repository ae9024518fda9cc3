"""What GraphML, GML and node-link JSON share: nodes and edges with named attributes."""

import re
from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from zeroext.base.errors import InputError, note, quoted, some
from zeroext.formats.text.names import name_of
from zeroext.formats.text.numbering import numbered
from zeroext.formats.text.numerals import point, spelling
from zeroext.formats.text.parsed import Options, Parsed, Place
from zeroext.model.doubts import Doubts
from zeroext.model.edgecolumns import EdgeColumns, product

Attributes = dict[str, Any]

_SERIAL = re.compile(r"n?-?[0-9]+")
_AXES = (("longitude", "latitude"), ("lon", "lat"), ("lng", "lat"), ("x", "y"))


@dataclass
class Attributed:
    """A graph by the file's own ids."""

    nodes: dict[Hashable, Attributes] = field(default_factory=dict)
    tails: list[Hashable] = field(default_factory=list)
    heads: list[Hashable] = field(default_factory=list)
    # For each attribute, the numbers of the edges that have it, and their values.
    columns: dict[str, tuple[list[int], list[Any]]] = field(default_factory=dict)
    directed: bool = False

    def add_edge(self, tail: Hashable, head: Hashable, attributes: Attributes) -> None:
        for name, value in attributes.items():
            edges, values = self.columns.get(name) or self.columns.setdefault(name, ([], []))
            edges.append(len(self.tails))
            values.append(value)
        self.tails.append(tail)
        self.heads.append(head)

    def add_edges(self, columns: dict[str, list[Any]]) -> None:
        """Add edges that all have the same attributes, with their ends under source and target."""
        start = len(self.tails)
        self.tails += columns.pop("source")
        self.heads += columns.pop("target")
        for name, column in columns.items():
            edges, values = self.columns.setdefault(name, ([], []))
            edges += range(start, len(self.tails))
            values += column

    def edge_columns(self, place: Place, defaults: Attributes | None = None) -> EdgeColumns:
        defaults = defaults or {}
        names = sorted({*self.columns, *defaults} - {"id", "key"})

        def cells(column: int) -> list[Any]:
            edges, values = self.columns.get(names[column], ([], []))
            if len(edges) == len(self.tails):
                return values
            given, default = dict(zip(edges, values, strict=True)), defaults.get(names[column])
            return [given.get(i, default) for i in range(len(self.tails))]

        return EdgeColumns(names, cells, place)

    def parsed(self, options: Options, columns: EdgeColumns, is_text: bool = False) -> Parsed:
        """The records, with the ids for names. `is_text` says that the values are all text."""
        place, spelt = columns.place, spelling(options.decimal) if is_text else None

        def numbers(cells: Sequence[Any]) -> Any:
            return spelt([(cell or "").strip() for cell in cells], place) if spelt else cells

        ids, tails, heads = numbered(self.tails, self.heads, list(self.nodes))
        if self.nodes and len(ids) > len(self.nodes):
            i = int(np.argmax(np.maximum(tails, heads) >= len(self.nodes)))
            stray = quoted(ids[len(self.nodes)])
            raise InputError(f"{place(i)}: an edge ends at {stray}, which is the id of no node")
        parsed = Parsed(tuple(ids), tails, heads, None, place, self.directed)
        if chosen := options.choose(columns):
            parsed.values = product([numbers(columns.cells(i)) for i in chosen], place)
        else:
            parsed.doubts = Doubts(capacities=options.doubt(columns))
        parsed.attributes = options.attributes(columns, chosen, spelt)
        positions = ((name, _position(attributes)) for name, attributes in self.nodes.items())
        parsed.coordinates = {name: position for name, position in positions if position}
        return parsed

    def text_parsed(
        self, options: Options, place: Place, defaults: Attributes | None = None
    ) -> Parsed:
        """The records of a file whose ids and values are all text, and whose nodes have labels."""
        parsed = self.parsed(options, self.edge_columns(place, defaults), is_text=True)
        ids = [str(node) for node in parsed.nodes]
        labels = self._texts("label", ids)
        names, others = _names(ids, labels)
        if not any(labels) and (own := self._own_names(ids)) is not None:
            id_of = dict(zip(own, names, strict=True))
            if all(id_of.get(node, node) == node for node in names):  # no name is another's id
                parsed.ids = tuple(names)
            names = own
        parsed.nodes = tuple(names)
        name = dict(zip(ids, names, strict=True))
        parsed.coordinates = {name[str(node)]: at for node, at in parsed.coordinates.items()}
        counts = Counter(others)
        parsed.aliases = {a: b for a, b in zip(others, names, strict=True) if counts[a] == 1}
        return parsed

    def _texts(self, attribute: str, ids: list[str]) -> list[str]:
        return [str(self.nodes.get(node, {}).get(attribute, "")).strip() for node in ids]

    def _own_names(self, ids: list[str]) -> list[Hashable] | None:
        """The names that igraph keeps beside its serial ids, if each node has its own."""
        first = next(iter(self.nodes.values()), {})
        attribute = next((name for name in ("name", "_nx_name", "nxname") if name in first), None)
        if attribute is None or not all(map(_SERIAL.fullmatch, ids)):
            return None
        texts = self._texts(attribute, ids)
        names = list(map(name_of, texts))
        return None if "" in texts or len(set(names)) < len(names) else names


def _names(ids: list[str], labels: list[str]) -> tuple[list[Hashable], list[str]]:
    """Each node's name, and its other spelling.

    Labels are the names where the ids are serial numbers and most labels are one node's own.
    """
    counts = Counter(labels)
    own = sum(count == 1 for label, count in counts.items() if label)
    if 2 * own > len(ids) and all(map(_SERIAL.fullmatch, ids)):
        names = [
            name_of(label if label and counts[label] == 1 else f"{label}#{node}")
            for node, label in zip(ids, labels, strict=True)
        ]
        if len(set(names)) == len(names):
            if repeated := [quoted(label) for label, n in counts.items() if n > 1 and label]:
                note(f"nodes that share a label are named LABEL#ID: {some(repeated)}")
            return names, ids
    names = list(map(name_of, ids))
    return names if len(set(names)) == len(names) else list(ids), labels


def _position(attributes: Attributes) -> tuple[float, float] | None:
    if attributes.keys() <= {"id", "label"}:
        return None
    folded = {name.lower(): value for name, value in attributes.items()}
    if isinstance(pos := folded.get("pos"), list) and len(pos) >= 2:
        return point(pos[0], pos[1])
    return next((point(folded[x], folded.get(y)) for x, y in _AXES if x in folded), None)
