"""Edges as Python programs hold them: lists, mappings, arrays, views and tables."""

from collections import Counter
from collections.abc import Hashable, ItemsView, Iterable, Iterator, Mapping, Sequence
from numbers import Number
from types import EllipsisType
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from zeroext.base.errors import InputError, note, quoted, some
from zeroext.base.exact import Indices
from zeroext.model.directions import Listing
from zeroext.model.edgecolumns import USUAL_NAMES, EdgeColumns, is_blank, is_small_matrix, product
from zeroext.model.given import Attributes
from zeroext.model.headings import ROW_NUMBERS, SERIAL_NUMBERS, end_places, key
from zeroext.model.names import are_shuffled_numbers, checked_names, hashable

_NAME_ATTRIBUTE = (
    "give Network.from_networkx(graph, capacity={}), or capacity=None for 1 on each edge"
)
_SELECT_COLUMN = "pass only the two ends and a column of {}"
_MATRIX_OR_EDGES = "pass frame.stack() for a matrix, or name the columns source, target, capacity"


class Records(NamedTuple):
    """Edge i joins names[tails[i]] to names[heads[i]]. Its capacity is as given, or None."""

    names: tuple[Hashable, ...]
    tails: Indices
    heads: Indices
    amounts: list[Any]
    listing: Listing = "list"
    two_way: NDArray[np.bool_] | None = None  # the records that are edges, where others are arcs
    attributes: Attributes = Attributes()
    keys: Sequence[Hashable] = ()  # a multigraph's

    @staticmethod
    def of_edges(edges: Any, nodes: Iterable[Hashable], has_default: bool) -> "Records":
        """Of any collection of edges, unless they look as if meant in another way."""
        if hasattr(edges, "adj") or hasattr(edges, "tocoo"):
            raise InputError(
                f"expected edges, not {quoted(edges)}; use from_networkx or from_scipy"
            )
        listed = list(nodes)
        if isinstance(edges, Iterator):
            edges = list(edges)
        if hasattr(edges, "columns") and hasattr(edges, "itertuples"):
            records = _from_frame(edges, listed, has_default)
        elif (
            isinstance(edges, list) and edges and getattr(edges[0], "_fields", ())[:1] == ("Index",)
        ):
            columns = [*zip(*edges, strict=True)]  # of pandas' itertuples()
            records = _from_columns(edges[0]._fields, columns, listed, has_default)
        else:
            records = Records.of(_edge_rows(edges), listed)._replace(listing=_listing_of(edges))
            _note_keys(records)
            _refuse_nested(records)
        # With numbers in order, a row of costs goes to the same node by position as by number.
        is_shuffled = not listed and are_shuffled_numbers(records.names)
        return _in_order(records) if is_shuffled else records

    @staticmethod
    def of_graph(graph: Any) -> "Records":
        """Of a networkx graph, with each edge's attributes in place of its capacity."""
        check_networkx(graph)
        rows = ((u, v, dict(data)) for u, v, data in graph.edges(data=True))
        return Records.of(rows, graph)._replace(
            listing="arcs" if graph.is_directed() else "edges",
            keys=[key for _, _, key in graph.edges(keys=True)] if graph.is_multigraph() else (),
        )

    @staticmethod
    def of(rows: Iterable[Any], nodes: Iterable[Hashable]) -> "Records":
        """Number the nodes, and then the ends of the rows `(u, v[, capacity])`, as they come."""
        index: dict[Hashable, int] = {}
        ends: list[int] = []
        amounts: list[object] = []
        for name in nodes:
            index.setdefault(hashable(name), len(index))
        for row in rows:
            try:
                if isinstance(row, str | bytes | dict) or len(row) not in (2, 3):
                    raise TypeError
                ends += index.setdefault(row[0], len(index)), index.setdefault(row[1], len(index))
            except (TypeError, KeyError):
                form = "(node, node) or (node, node, capacity)"
                raise InputError(f"the edge {quoted(row)} is not {form}") from None
            amounts.append(row[2] if len(row) == 3 else None)
        tails, heads = np.array(ends, np.int64).reshape(-1, 2).T.copy()
        return Records(checked_names(index), tails, heads, amounts)

    def describe(self, i: int) -> str:
        return f"{quoted(self.names[self.tails[i]])}-{quoted(self.names[self.heads[i]])}"

    def with_attribute(self, name: str | EllipsisType | None, has_default: bool) -> "Records":
        """Take the capacities from dictionaries of attributes, where they are given so.

        With no name, they are the first of the usual attributes that any edge has.
        """
        if not any(isinstance(amount, dict) for amount in self.amounts):
            return self
        given = [x if isinstance(x, dict) else {} for x in self.amounts]
        columns = EdgeColumns.of_attributes(given, self.describe)
        if name is ...:
            chosen = columns.usual("capacity", _NAME_ATTRIBUTE)
            if not chosen and not has_default and (numeric := columns.numeric()):
                raise columns.doubt(numeric, "capacity", _NAME_ATTRIBUTE)
        else:
            chosen = [] if name is None else columns.named(name)
            is_unweighted = name == "capacity" and not columns.headings
            if name is not None and not (chosen or has_default or is_unweighted):
                others = columns.listed() or "none"
                raise InputError(
                    f"no edge has the attribute {quoted(name)}; their attributes: {others}"
                )
        if not has_default:
            columns.check_filled(chosen, "capacity")
        values = product([*map(columns.cells, chosen)] or [[None] * len(given)], self.describe)
        pairs = zip(self.amounts, values, strict=True)
        return self._replace(
            amounts=[value if isinstance(x, dict) else x for x, value in pairs],
            attributes=Attributes.of(columns, chosen, name is not ...),
        )


def _in_order(records: Records) -> Records:
    numbers = np.array(records.names, object)
    order = np.argsort(numbers)
    place = np.argsort(order)
    return records._replace(
        names=tuple(numbers[order]), tails=place[records.tails], heads=place[records.heads]
    )


def _note_keys(records: Records) -> None:
    """A list of a MultiGraph's edges has third entries that count each pair's edges from 0.

    True capacities may do the same, and a third entry is one by the rule, so this is no error.
    """
    seen: Counter[frozenset[int]] = Counter()
    for x, y, amount in zip(records.tails, records.heads, records.amounts, strict=True):
        if type(amount) is not int or amount != seen[pair := frozenset((x, y))]:
            return
        seen[pair] += 1
    if len(records.amounts) > 1:
        note("the capacities look like a MultiGraph's keys; if so, pass the graph itself")


def _refuse_nested(records: Records) -> None:
    """Rows `((u, v), capacity)`, as `zip` gives them, are also edges from pairs to numbers."""
    names, rows = records.names, zip(records.tails, records.heads, records.amounts, strict=True)
    if records.amounts and all(c is None and _is_nested(names[x], names[y]) for x, y, c in rows):
        raise InputError(
            f"{records.describe(0)} may be an edge and its capacity, or an edge from a pair to a "
            "number. For the first, pass dict(edges). For the second, give each edge a capacity"
        )


def _is_nested(first: object, second: object) -> bool:
    return isinstance(first, tuple) and len(first) == 2 and isinstance(second, Number)


def _listing_of(edges: object) -> Listing:
    """A view of a networkx graph's edges is as directed as the graph."""
    kind = type(edges)
    if not kind.__module__.startswith("networkx.") or "Edge" not in kind.__name__:
        return "list"
    return "arcs" if kind.__name__.startswith(("In", "Out")) else "edges"


def check_networkx(graph: object) -> None:
    if not all(hasattr(graph, name) for name in ("is_directed", "is_multigraph", "adj")):
        hint = "; convert it with its to_networkx()" if hasattr(graph, "to_networkx") else ""
        raise InputError(f"expected a networkx graph, not {quoted(graph)}{hint}")


def _edge_rows(edges: Any) -> Iterable[Any]:
    """The rows `(u, v[, capacity or attributes])` of any collection of edges."""
    if hasattr(edges, "items"):
        return (_mapping_row(ends, value) for ends, value in edges.items())
    if isinstance(edges, ItemsView) and all(_is_nested(*item) for item in edges):
        return _edge_rows(dict(edges))
    if isinstance(edges, str | bytes) or not isinstance(edges, Iterable):
        raise InputError(f"expected a list of edges, not {quoted(edges)}; zeroext.read takes files")
    return edges


def _mapping_row(ends: Any, value: Any) -> tuple[Any, Any, Any]:
    """A key is a pair of nodes or, in a MultiGraph, those and a number for parallel edges."""
    is_adjacency = isinstance(value, list | tuple | set) or (
        isinstance(value, Mapping) and not all(isinstance(key, str) for key in value)
    )
    if is_adjacency or not isinstance(ends, tuple | frozenset) or len(ends) not in (2, 3):
        raise InputError(
            f"a mapping of edges takes (node, node) to a capacity, not {quoted(ends)} to "
            f"{quoted(value)}; for neighbours by node, pass networkx.Graph(mapping)"
        )
    u, v, *_ = ends
    return u, v, value


def _from_frame(frame: Any, nodes: list[Hashable], has_default: bool) -> Records:
    """A row for each edge, or a matrix with the same names along its top and down its side."""
    headings = frame.columns.tolist()
    columns = [frame.iloc[:, i].to_numpy() for i in range(len(headings))]
    if len(frame) == len(headings) - 1 > 1 and {*map(str, columns[0])} == {*map(str, headings[1:])}:
        return _from_matrix(columns[0].tolist(), headings[1:], columns[1:], nodes)
    if len(frame) == len(headings) > 1 and {*map(str, frame.index)} == {*map(str, headings)}:
        # A table of three edges has the columns and the index 0, 1, 2 too.
        is_made_up = len(frame) <= 3 and headings == list(range(len(frame)))
        if not is_made_up or is_small_matrix(frame.to_numpy().tolist(), _MATRIX_OR_EDGES):
            return _from_matrix(frame.index.tolist(), headings, columns, nodes)
    index = frame.index
    if end_places(headings) is None and (index.nlevels > 1 or end_places([index.name, *headings])):
        headings = [*index.names, *headings]
        columns = [*(index.get_level_values(i).to_numpy() for i in range(index.nlevels)), *columns]
    return _from_columns(headings, columns, nodes, has_default)


def _from_matrix(
    names: list[Hashable], headings: list[Hashable], columns: list[Any], nodes: list[Hashable]
) -> Records:
    """A zero or a blank is no edge. A file's header may have made text of the names."""
    named = {str(name): name for name in names}
    rows = [
        (names[i], named[str(heading)], cell)
        for heading, cells in zip(headings, columns, strict=True)
        for i, cell in enumerate(cells)
        if not is_blank(cell) and cell != 0
    ]
    return Records.of(rows, [*nodes, *names])._replace(listing="matrix")


def _from_columns(
    headings: Sequence[Hashable], cells: Sequence[Any], nodes: list[Hashable], has_default: bool
) -> Records:
    """The ends are the columns that are headed as such, or else the first two."""
    first = int(len(headings) > 2 and key(headings[0]) in ROW_NUMBERS)
    ends = end_places(headings) or (first, first + 1)
    not_nodes = {*USUAL_NAMES["capacity"], *SERIAL_NUMBERS} - {"id"}
    if len(headings) < 2 or any(key(headings[i]) in not_nodes for i in ends):
        raise InputError(
            f"cannot tell the edges from the columns {some([*map(quoted, headings)])}; "
            "select the two ends and the capacity, in this order"
        )
    columns = EdgeColumns(headings, cells.__getitem__, lambda i: f"row {i + 1}", ends)
    chosen = columns.usual("capacity", _SELECT_COLUMN) or columns.only_numeric(
        "capacity", _SELECT_COLUMN
    )
    if not chosen:  # the third column of a frame with no headings, or networkx's dictionaries
        others = (i for i in range(first, len(headings)) if i not in ends and len(cells[i]))
        chosen = [i for i in others if headings[i] == 2 or isinstance(cells[i][0], dict)][:1]
    if not has_default:
        columns.check_filled(chosen, "capacity")
    amounts = [product([cells[i] for i in chosen], columns.place)] if chosen else []
    records = Records.of(zip(cells[ends[0]], cells[ends[1]], *amounts, strict=True), nodes)
    records = records._replace(attributes=Attributes.of(columns, chosen, False))
    if (is_arc := columns.directions()) is None:
        return records
    two_way = ~np.array(is_arc) if any(is_arc) and not all(is_arc) else None
    return records._replace(listing="arcs" if any(is_arc) else "edges", two_way=two_way)
