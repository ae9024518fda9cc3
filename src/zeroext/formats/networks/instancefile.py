"""The instance file, alone or inside a certificate. Any of its lists may be packed."""

from collections.abc import Callable, Hashable, Sequence
from decimal import Decimal
from functools import cached_property, partial
from itertools import compress
from typing import Any

import numpy as np

from zeroext.base.errors import InputError, note, quoted, some
from zeroext.base.exact import Indices, Integers, exact
from zeroext.formats.networks.packedlists import PackedList, is_packed
from zeroext.formats.text.jsondata import locate, shown
from zeroext.formats.text.names import adopt, check_known
from zeroext.formats.text.numbering import numbered
from zeroext.formats.text.parsed import Demands, Options, Parsed
from zeroext.formats.text.repeats import collect_demands, collect_pins
from zeroext.model.capacities import column
from zeroext.model.edges import Edges
from zeroext.model.given import LINK_COSTS, Attributes
from zeroext.model.instance import nearest
from zeroext.model.metric import Metric, distinct_terminals, named_metric, path_metric
from zeroext.model.names import are_shuffled_numbers, plain
from zeroext.model.network import Network

Rename = Callable[[Hashable], Hashable]
# A file's nodes, and its edges' tails, heads and capacities.
Columns = tuple[Sequence[Hashable], Indices, Indices, Sequence[Any] | Integers]

_NAME_TYPES = {str, int}


class InstanceFile:
    """The fields of the document, each checked as it is asked for."""

    FIELDS: tuple[str, ...] = (
        *("terminals", "metric", "nodes", "edges", "arcs"),
        *("pins", "demands", "zones", "link_costs", "unmet"),
    )

    def __init__(self, document: Any, text: str) -> None:
        is_object = isinstance(document, dict)
        self._is_certified = is_object and document.get("format") == "zeroext-certificate"
        if self._is_certified:
            document = document.get("instance")
        if not isinstance(document, dict):
            raise InputError(f'expected an object such as {{"edges": ...}}, not {shown(document)}')
        for name in document:
            if name in ("costs", "labels") and name not in self.FIELDS:
                raise InputError(f'it has "{name}", so is a labelling problem: see `zeroext label`')
            if name not in self.FIELDS:
                hint = nearest(name, self.FIELDS) or f"; the fields are {', '.join(self.FIELDS)}"
                raise InputError(f"the field {quoted(name)} is unknown{hint}")
        self.fields = {name: value for name, value in document.items() if value is not None}
        self._text = text

    def graph(self, options: Options) -> Parsed:
        """The nodes and the edges or arcs."""
        options.refuse_capacity("an instance file")
        field = "arcs" if "arcs" in self.fields else "edges"
        if field not in self.fields:
            raise InputError('the field "edges" is missing')
        if {"arcs", "edges"} <= self.fields.keys():
            raise InputError('it has both "edges" and "arcs"; keep one')
        read = self._packed_edges if self._has_packed_ends(field) else self._plain_edges
        parsed = Parsed(*read(field), partial(locate, self._text, field))
        parsed.directed, parsed.as_listed = field == "arcs", self._is_certified
        return parsed

    def _plain_edges(self, field: str) -> Columns:
        edges = self._records(self.fields[field], field, (2, 3), "[node, node, capacity]")
        nodes, tails, heads = numbered(
            [edge[0] for edge in edges],
            [edge[1] for edge in edges],
            [*self.names("nodes"), *self.names("terminals")],
        )
        # With numbers in order, a row of costs goes to the same node by position as by number.
        if "nodes" not in self.fields and are_shuffled_numbers(nodes):
            in_order, place = np.unique(column(nodes), return_inverse=True)
            nodes, tails, heads = in_order.tolist(), place[tails], place[heads]
        values = [edge[2] if len(edge) == 3 else None for edge in edges]
        return tuple(nodes), tails, heads, self._without_nan(values)

    def _has_packed_ends(self, field: str) -> bool:
        table = self.fields[field]
        return is_packed(table) and all(map(is_packed, self._packed(field).columns(table, 3)[:2]))

    def _packed_edges(self, field: str) -> Columns:
        """The ends are positions already, so millions of edges need no step in Python each."""
        packed, nodes = self._packed(field), self._declared_nodes
        *ends, capacities = packed.columns(self.fields[field], 3)
        tails, heads = (packed.positions(end, len(nodes)) for end in ends)
        values = packed.numbers(capacities)
        packed.check_lengths(tails, heads, values)
        known = Network(nodes, Edges(tails[:0], heads[:0], tails[:0]), 1)
        if others := [t for t in dict.fromkeys(self.names("terminals")) if known.find(t) is None]:
            nodes = (*nodes, *others)
        if values.dtype == object:
            return nodes, tails, heads, self._without_nan(values.tolist())
        return nodes, tails, heads, values

    def _without_nan(self, values: list[Any]) -> list[Any]:
        """As a number, NaN would pass for a gap, as in a data frame. As text it is refused."""
        if "NaN" not in self._text:
            return values
        return [str(value) if isinstance(value, Decimal) else value for value in values]

    @cached_property
    def _declared_nodes(self) -> Sequence[Hashable]:
        """The nodes to which the positions in packed lists refer."""
        nodes = self.names("nodes")
        if isinstance(nodes, range):
            return nodes
        if len(set(nodes)) < len(nodes):
            raise InputError("nodes repeats a name, so the positions in packed lists are unclear")
        return tuple(nodes)

    def parsed(self, options: Options) -> Parsed:
        parsed, terminals = self.graph(options), self.names("terminals")
        parsed.terminals = distinct_terminals(terminals) if terminals else ()
        parsed.metric = self.metric(terminals) if "metric" in self.fields else None
        none = parsed.tails[:0]
        known = Network(parsed.nodes, Edges(none, none, none), 1)
        parsed.pins, parsed.demands = self.pins(known), self.demands(known)
        parsed.has_demands, parsed.is_list = "demands" in self.fields, True
        parsed.zones = self._zones(known)
        self._read_link_costs(parsed)
        self._note_lone_terminals(parsed, known)
        return parsed

    def _read_link_costs(self, parsed: Parsed) -> None:
        """With costs, each listed edge is a link of its own."""
        if "unmet" in self.fields:
            parsed.unmet = exact(self.fields["unmet"], 'the field "unmet"')
        if (given := self.fields.get(LINK_COSTS)) is None:
            return
        if is_packed(given):
            given = self._packed(LINK_COSTS).numbers(given).tolist()
        costs = self._without_nan(self._list(given, LINK_COSTS))
        if len(costs) != len(parsed.tails):
            raise InputError(f"there are {len(parsed.tails)} links, but {len(costs)} link_costs")
        parsed.attributes, parsed.as_listed = Attributes({LINK_COSTS: costs}), True

    def names(self, field: str) -> Sequence[Hashable]:
        given = self.fields.get(field, [])
        if field in ("nodes", "labels") and is_packed(given):
            return self._packed(field).new_names(given)
        names = self._list(given, field)
        self._check_names(names, field)
        return names

    def metric(self, terminals: Sequence[Hashable], rename: Rename = plain) -> Metric:
        """The metric on the terminals, or if there are none on the nodes of its graph."""
        spec = self.fields.get("metric")
        if isinstance(spec, dict) and list(spec) == ["graph"]:
            edges = self._records(spec["graph"], "graph", (2, 3), "[terminal, terminal, length]")
            graph = [(rename(a), rename(b), (*rest, 1)[0]) for a, b, *rest in edges]
            ends = dict.fromkeys(end for edge in graph for end in edge[:2])
            return path_metric(terminals or ends, graph)
        if isinstance(spec, dict) and list(spec) == ["truncated"]:
            spec = f"truncated:{spec['truncated']}"
        if not isinstance(spec, str) and not (
            isinstance(spec, dict) and [*spec] in (["distances"], ["rectilinear"])
        ):
            raise InputError(
                f'the metric is {shown(spec)}; it must be "k2r", "uniform", "path", '
                '{"truncated": ...}, {"distances": ...}, {"graph": ...} or {"rectilinear": ...}'
            )
        if not terminals:
            raise InputError('the metric needs terminals: the field "terminals", or --terminals')
        if isinstance(spec, str):
            return named_metric(spec.strip().lower(), terminals)
        ((form, table),) = spec.items()
        rows = [self._list(row, f"a row of {form}") for row in self._list(table, form)]
        if form == "distances":
            return Metric.from_matrix(terminals, rows)
        if len(rows) != len(terminals):
            raise InputError(f"there are {len(terminals)} terminals, but {len(rows)} places")
        return Metric.rectilinear(dict(zip(terminals, rows, strict=True)))

    def pins(self, network: Network, label: Rename | None = None) -> dict[Hashable, Hashable]:
        """`label` gives what a node is pinned to, where that is never a node."""
        target = label or partial(adopt, network=network)
        given = self.fields.get("pins", [])
        if isinstance(given, dict) and not is_packed(given):
            given = [list(pair) for pair in given.items()]
        records = self._records(given, "pins", (2,), "[node, terminal]")
        pairs = [(adopt(node, network), target(terminal)) for node, terminal in records]
        place = partial(locate, self._text, "pins")
        for i, (node, _) in enumerate(pairs):
            check_known(node, network, place, i)
        return collect_pins(pairs, place)

    def demands(self, network: Network) -> Demands:
        records = self._records(self.fields.get("demands", []), "demands", (3,), "[a, b, amount]")
        rows = [(adopt(a, network), adopt(b, network), amount) for a, b, amount in records]
        return collect_demands(rows, network, partial(locate, self._text, "demands"))

    def _zones(self, network: Network) -> tuple[Hashable, ...]:
        zones = [adopt(name, network) for name in self.names("zones")]
        for i, zone in enumerate(zones):
            check_known(zone, network, partial(locate, self._text, "zones"), i)
        return tuple(dict.fromkeys(zones))

    def _note_lone_terminals(self, parsed: Parsed, network: Network) -> None:
        """A terminal that nothing else in the file mentions is probably mistyped."""
        if self._is_certified or not parsed.terminals:
            return
        is_on_edge = np.zeros(len(parsed.nodes), bool)
        is_on_edge[parsed.tails] = is_on_edge[parsed.heads] = True
        meant = {*self.names("nodes"), *parsed.pins.values()}
        lone = [t for t in parsed.terminals if t not in meant and not is_on_edge[network.find(t)]]
        if lone:
            hint = nearest(lone[0], compress(parsed.nodes, is_on_edge))
            note(f"terminals on no edge and with no pin: {some([quoted(t) for t in lone])}{hint}")

    def _packed(self, field: str) -> PackedList:
        return PackedList(field, len(self._text))

    def _unpacked(self, value: Any, field: str) -> Any:
        """The plain list for which a packed one stands, if this field may have one."""
        packed, nodes = self._packed(field), self._declared_nodes
        if field in ("terminals", "zones"):
            return packed.names(value, nodes)
        if field in ("costs", "distances", "rectilinear"):
            rows = packed.lists_of_numbers(value)
            return rows if isinstance(rows, list) else rows.tolist()
        points = self.names("labels" if "labels" in self.FIELDS else "terminals")
        columns = {
            **dict.fromkeys(["edges", "arcs"], (nodes, nodes, None)),
            **dict.fromkeys(["demands", "graph"], (points, points, None)),
            "pins": (nodes, points),
        }
        return packed.rows(value, *columns[field]) if field in columns else value

    def _list(self, value: Any, field: str) -> list[Any]:
        if is_packed(value):
            value = self._unpacked(value, field)
        if not isinstance(value, list):
            raise InputError(f"{field} must be a list, but is {shown(value)}")
        return value

    def _records(self, value: Any, field: str, sizes: tuple[int, ...], form: str) -> list[Any]:
        records = self._list(value, field)
        for i, record in enumerate(records):
            if type(record) is not list or len(record) not in sizes:
                raise InputError(f"{locate(self._text, field, i)}: {shown(record)} is not {form}")
        for side in (0, 1):
            self._check_names([record[side] for record in records], field)
        return records

    def _check_names(self, names: list[Any], field: str) -> None:
        if not set(map(type, names)) <= _NAME_TYPES:
            i = next(i for i, name in enumerate(names) if type(name) not in _NAME_TYPES)
            raise InputError(
                f"{locate(self._text, field, i)}: {shown(names[i])} cannot be a name; "
                "names are strings or integers"
            )
