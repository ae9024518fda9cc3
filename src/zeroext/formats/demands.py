"""Demands: a list of pairs with amounts, a matrix, or those of a format of its own."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any

from zeroext.base.errors import InputError, note
from zeroext.formats.networks import graphdemands, repetita, sndlib, tntp
from zeroext.formats.networks.instancefile import InstanceFile
from zeroext.formats.ownnodes import ANY_NODES, nodes_in
from zeroext.formats.text import matrix
from zeroext.formats.text.frames import frame_as_table
from zeroext.formats.text.headings import counts_from
from zeroext.formats.text.jsondata import is_json, load
from zeroext.formats.text.jsontable import as_table
from zeroext.formats.text.names import check_known, find
from zeroext.formats.text.numerals import is_number
from zeroext.formats.text.pairs import edge_columns, end_columns, unheaded_column
from zeroext.formats.text.parsed import Demands, Options, on_lines
from zeroext.formats.text.repeats import collect_demands
from zeroext.formats.text.source import Source
from zeroext.formats.text.table import Table, read_table
from zeroext.formats.text.tripmatrix import TripMatrix
from zeroext.model.headings import end_places
from zeroext.model.network import Network

# The headings of the amounts: those that leave no doubt, those that may rival each other, and
# those that serve if there is no better.
_DEMAND = ("demand", "demands")
_TRAFFIC = ("amount", "flow", "volume", "trips", "traffic", "quantity")
_GENERAL = ("value", "weight")
_ADVICE = "head that column 'demand'"


def parse(source: Source, given: Network | None, options: Options) -> Demands:
    network = given or ANY_NODES
    if is_json(source.head):
        return _from_json(source.text, network)
    if tntp.is_tntp(source.head):
        return tntp.trips(source.text, network, options.decimal)
    if sndlib.is_sndlib(source.head):
        return sndlib.demands(source, network, options)
    if repetita.is_repetita(source.head):
        return repetita.demands(source.text, network, options.decimal)
    return _from_table(read_table(source.text), network, options.decimal)


def from_frame(frame: Any, network: Network) -> Demands:
    """A DataFrame is read as its CSV file would be, but any node may stand in it."""
    if not isinstance(network.nodes, range):
        others = {str(name): name for name in network.nodes if type(name) not in (int, str)}
        network = replace(network, aliases={**network.aliases, **others})
    try:
        return _from_table(frame_as_table(frame, network), network, None)
    except InputError as error:
        raise InputError(f"the table of demands: {error}") from None


def _from_json(text: str, network: Network) -> Demands:
    document = load(text)
    if (given := graphdemands.given_in(document)) is not None:
        return graphdemands.demands(given, network)
    if _is_nested(document, network):
        raise InputError(
            "in {a: {b: amount}}, pandas has the origins inside and other tools have them outside; "
            "write a list of [a, b, amount], or a matrix as CSV"
        )
    if (table := as_table(document)) is not None:
        return _from_table(table, network, ".")
    file = InstanceFile({"demands": document} if isinstance(document, list) else document, text)
    if "demands" not in file.fields:
        raise InputError('the field "demands" is missing')
    return file.demands(network)


def _is_nested(document: Any, network: Network) -> bool:
    """Whether it maps nodes to objects."""
    return (
        isinstance(document, dict)
        and bool(document)
        and all(isinstance(row, dict) for row in document.values())
        and any(network.find(find(name, network)) is not None for name in document)
    )


def _from_table(table: Table, network: Network, decimal: str | None) -> Demands:
    network = nodes_in(table) if network is ANY_NODES else network
    trips = TripMatrix(table, network)
    if _is_list(table, trips):
        return _from_list(table, network, decimal)
    if (start := trips.heading_row()) is not None:
        return trips.demands(start, decimal)
    if (found := matrix.find_matrix(table, decimal)) is not None:
        return _from_square(found, network)
    if table.width == len(table.lines) == 4 and all(
        is_number(x) for row in table.rows for x in row
    ):
        return _from_square(matrix.as_matrix(table, decimal), network)  # too wide for a list
    return _from_list(table, network, decimal)


def _is_list(table: Table, trips: TripMatrix) -> bool:
    """Whether the first row shows a list, though some of its headings may be nodes too."""
    top, *body = table.rows or [[]]
    if (ends := end_places(top)) is not None:
        if not any(trips.is_node(top[end]) for end in ends):
            return True
        # Below the nodes a and b a matrix has amounts, and below the headings a and b are nodes.
        below = ["".join(row[end : end + 1]) for row in body[:1] for end in ends]
        return bool(below) and all(trips.is_node(x) and not is_number(x) for x in below)
    if top != ["", "0", "1", "2"]:  # which pandas puts above a list and a matrix alike
        return top == ["", "", "0"]
    if not all(len(row) == 4 and all(map(trips.is_node, row[1:3])) for row in body):
        return False
    if len(body) != 3 or not all(map(trips.is_node, top[1:] + table.cells(0)[1:])):
        return True
    if not matrix.is_hollow([row[1:] for row in body]):
        raise InputError(
            "the three rows may be a matrix or a list; head the first column 'origin' for a "
            "matrix, or head the others 'from', 'to' and 'demand' for a list"
        )
    return False


def _from_list(table: Table, network: Network, decimal: str | None) -> Demands:
    ends = end_columns(table, (*_DEMAND, *_TRAFFIC, *_GENERAL))
    column = _amount_column(table, ends)
    if column is None:
        raise InputError("it has no amounts; each row needs two nodes and an amount")
    table.drop_totals(ends, lambda text: network.find(find(text, network)) is not None)
    if not table.rows:
        note("the table of demands has no rows")
    starts, stops = (table.filled(end, "node") for end in ends)
    node = {text: find(text, network) for text in {*starts, *stops}}
    amounts = table.amounts(table.filled(column, "amount"), decimal)
    rows = zip(map(node.get, starts), map(node.get, stops), amounts, strict=True)
    return collect_demands(rows, network, table.place)


def _amount_column(table: Table, ends: tuple[int, int]) -> int | None:
    if table.header is None:
        return unheaded_column(table, "demand", "put a header above them, with one 'demand'")
    columns = edge_columns(table, ends)
    for names in (_DEMAND, _TRAFFIC, _GENERAL):
        named = [i for name in names for i in columns.named(name)]
        if len(named) > 1:
            raise columns.doubt(named, "demand", _ADVICE)
        if named:
            return named[0]
    return next(iter(columns.only_numeric("demand", _ADVICE)), None)


def _from_square(found: matrix.Matrix, network: Network) -> Demands:
    size, place = len(found.cells), on_lines(found.lines)
    names: Sequence[Hashable]
    if found.names is None:
        names = _names_by_position(size, network)
    else:
        names = [find(text, network) for text in found.names]
        if counts_from(found.names, 0):  # the 0 could be a mere row number, and no unused zone
            check_known(names[0], network, place, 0)
    rows = (
        (a, b, cell or 0)
        for a, row in zip(names, found.cells, strict=True)
        for b, cell in zip(names, row, strict=True)
    )
    return collect_demands(rows, network, lambda i: place(i // size))


def _names_by_position(size: int, network: Network) -> Sequence[Hashable]:
    """Whose the rows of a matrix with no names are: the terminals', or the nodes' by number."""
    terminals = network.terminals
    numberings = (range(first, first + size) for first in (0, 1) if len(network.nodes) == size)
    numbers = next((x for x in numberings if set(x) == set(network.nodes)), None)
    if numbers is not None and (len(terminals) != size or terminals == tuple(numbers)):
        return numbers
    if numbers is None and len(terminals) == size:
        return terminals
    raise InputError(f"the matrix has {size} rows and no names; put the nodes in a header row")
