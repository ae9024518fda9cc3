"""The files of `--metric` and `--pins` for a labelling, in which a label is never a node."""

from collections.abc import Hashable
from functools import partial
from typing import Any

from zeroext.base.errors import InputError, quoted
from zeroext.formats import distances, pins
from zeroext.formats.arrays import only_array
from zeroext.formats.detect import detect
from zeroext.formats.labelling.tables import numbers_in
from zeroext.formats.reading import Reading
from zeroext.formats.text.jsondata import is_json
from zeroext.formats.text.matrix import Matrix, find_matrix, is_symmetric
from zeroext.formats.text.names import as_whole, find, name_of
from zeroext.formats.text.numerals import is_number, is_zero, whole_number
from zeroext.formats.text.repeats import collect_pins
from zeroext.formats.text.source import Source
from zeroext.formats.text.table import Table, read_table
from zeroext.model.costcolumns import Labels
from zeroext.model.grid import Grid
from zeroext.model.headings import LABEL_HEADINGS, NODE_HEADINGS, column_named, key
from zeroext.model.network import Network
from zeroext.model.paircosts import NamedTable


def label_named(name: Hashable, labels: Labels) -> Hashable:
    """The label, whether a file has it as text or as an integer."""
    spellings = (name, name_of(str(name)), str(name), as_whole(str(name)))
    return next((label for label in spellings if label in labels), name)


def metric_in(source: Source, reading: Reading) -> Any:
    """A `Metric` or a `NamedTable` if the file names its labels, and else a square array."""
    if (array := only_array(source.data, "distances")) is not None:
        return array
    if is_json(source.head):
        if (rows := distances.bare_rows(source.text)) is not None:
            return rows
    elif detect(source) == "edgelist":
        table = read_table(source.text)
        if (found := find_matrix(table, reading.decimal)) is not None:
            return _pair_costs(found)
        table.drop_title()
        if _is_bare_matrix(table):
            return numbers_in(table, list(range(table.width)), reading.decimal)
    metric = distances.parse(source, (), None, reading.decimal)
    return distances.in_numerical_order(metric) if metric.form == "graph" else metric


def _pair_costs(found: Matrix) -> Any:
    """A symmetric table may fill in only one triangle, and leave a diagonal of zeros blank."""
    cells, names = found.cells, found.names or range(len(found.cells))
    rows = [
        [cells[j][i] if cell is None else cell for j, cell in enumerate(row)]
        for i, row in enumerate(cells)
    ]
    diagonal = [row[i] for i, row in enumerate(rows) if row[i] is not None]
    is_hollow = is_symmetric(rows) and all(is_zero(str(cell)) for cell in diagonal)
    if not is_symmetric(rows):
        rows = cells
    for i, row in enumerate(rows):
        if is_hollow:
            row[i] = 0
        if None in row:
            ends = f"{quoted(names[i])} and {quoted(names[row.index(None)])}"
            raise InputError(f"line {found.lines[i]}: the pair cost of {ends} is missing")
    if found.names is None:
        return rows
    return NamedTable(tuple(find(text, None) for text in found.names), rows)


def _is_bare_matrix(table: Table) -> bool:
    """Whether it is a square of numbers alone, and no three edges of a metric's graph."""
    rows = table.rows
    is_square = not table.rest and {*map(len, rows)} == {len(rows)}
    if not is_square or not all(is_number(cell) for row in rows for cell in row):
        return False
    if len(rows) != 3 or rows[0][0] == rows[1][1] == rows[2][2]:
        return True
    ends = [{row[0], row[1]} for row in rows]
    is_graph = all(len(pair) == 2 and "".join(pair).isdigit() for pair in ends) and not any(
        row[2].startswith(("-", "inf")) for row in rows
    )
    if is_graph and len(set().union(*ends)) == 3:
        raise InputError(
            "its three rows may be a table of pair costs, or the edges of a metric's graph. Head a "
            "table's rows and columns with the labels, or a graph with from,to,length"
        )
    return not is_graph or len(set().union(*ends)) != 4


def pins_in(source: Source, network: Network, labels: Labels, reading: Reading) -> Any:
    """`{node: label}`, or an array of places in the labels' order with -1 for a free node."""
    if (array := only_array(source.data, "pins")) is not None:
        return array
    text, label = source.text, partial(label_named, labels=labels)
    if network.cells is not None and not is_json(text):
        table, shape = read_table(text), network.cells.shape
        if shape == (len(table.lines), table.width) and any("-1" in row for row in table.rows):
            return numbers_in(table, list(range(table.width)), reading.decimal).astype(float)
        if (cells := _pinned_cells(table, network.cells)) is not None:
            return collect_pins([(cell, label(name)) for cell, name in cells], table.place)
    return pins.parse(text, network, label)


def _pinned_cells(table: Table, grid: Grid) -> list[tuple[Hashable, str]] | None:
    """Rows that give a cell's place along each axis and then its label, if the table has those."""
    axes = len(grid.shape)
    table.drop_title()
    if axes < 2 or table.width <= axes or not table.rows:
        return None
    columns = list(range(axes + 1))
    if not is_number(table.rows[0][0]):
        table.take_header()
        header = table.header or []
        if column_named(header, NODE_HEADINGS) is not None:
            return None
        columns = _columns_of_axes(header, axes)
    elif table.width > axes + 1:
        raise InputError(f"expected a place along each of the {axes} axes and a label in a row")
    table.check_width()
    rows = zip(*(table.filled(i, "value") for i in columns), strict=True)
    return [
        (tuple(_place(x, table.place(i)) for x in row[:-1]), row[-1]) for i, row in enumerate(rows)
    ]


def _place(text: str, where: str) -> int:
    whole = as_whole(text)
    return whole_number(text if whole is None else str(whole), where, "a place")


def _columns_of_axes(header: list[str], axes: int) -> list[int]:
    """An image's x runs along its last axis, whichever comes first in the table."""
    label = column_named(header, LABEL_HEADINGS)
    places = [i for i, cell in enumerate(header) if cell and i != label]
    if label is None or len(places) != axes:
        raise InputError(f"the header {quoted(header)} is not a column for each axis, and 'label'")
    last = {"y": 1, "row": 1, "x": 2, "col": 2, "column": 2}
    return [*sorted(places, key=lambda i: last.get(key(header[i]), 0)), label]
