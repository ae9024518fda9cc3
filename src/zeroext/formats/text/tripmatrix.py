"""A matrix of demands with names along its top and down its side, which need not be the same.

The network's nodes show which cells are names, so it may have totals, remarks and unused zones.
"""

import re
from collections.abc import Callable, Hashable
from dataclasses import replace
from functools import cache

from zeroext.base.errors import InputError, quoted
from zeroext.formats.text.headings import counts_from
from zeroext.formats.text.matrix import GAPS, TITLE_ROWS, is_hollow
from zeroext.formats.text.names import find
from zeroext.formats.text.numerals import is_number
from zeroext.formats.text.parsed import Demands
from zeroext.formats.text.repeats import collect_demands
from zeroext.formats.text.rows import SAMPLE, Row
from zeroext.formats.text.table import Table
from zeroext.model.edgecolumns import holds_numbers
from zeroext.model.headings import ROW_NUMBERS, SIDES, is_total, key, side
from zeroext.model.network import Network

_ORIGINS = {"o", "od", "origins", "fromto", *(tail for tail, _ in SIDES)}
_DESTINATIONS = {"d", "destinations", *(head for _, head in SIDES)}
_CORNERS = {*_ORIGINS, *_DESTINATIONS, *ROW_NUMBERS, "zones", "rowlabels"}


class TripMatrix:
    """Finds such a matrix in a table, and reads it."""

    def __init__(self, table: Table, network: Network) -> None:
        self._table, self._network = table, network
        self._node: Callable[[str], Hashable] = cache(self._find)
        self._sides = {row[0].casefold(): row[0] for row in table.rows if row}

    def is_node(self, text: str) -> bool:
        return self._network.find(self._node(text)) is not None

    def heading_row(self) -> int | None:
        """The row that names the columns' nodes, or None if the table is no such matrix."""
        for i, row in enumerate(self._table.rows[:TITLE_ROWS]):
            if len(row) >= self._table.width and self._heads_nodes(row):
                return i
            if self.is_node(row[0]) or len({*row} - {""}) > 2:  # it is no title
                break
        return None

    def demands(self, start: int, decimal: str | None) -> Demands:
        """Those of the matrix that is headed by the row `start`."""
        titles, top = self._table.rows[:start], self._table.rows[start]
        self._table.take_header(start)
        self._table.check_width()
        if not self._table.rows:
            raise InputError(f"{quoted(top)} would head a matrix, but there are no rows below it")
        table, names = self._table, self._column_of_names(top)
        corner, (below, *beside) = top[names], table.rows[0]
        if not beside and _role(below) in _CORNERS and not self.is_node(below):
            corner = below  # pandas may give the index's name a row of its own
        columns = [i for i in range(len(top)) if i != names and self._holds_trips(top, i)]
        tops, sides = [top[i] for i in columns], table.cells(names)
        cells = list(zip(*map(table.cells, columns), strict=True))
        if self._are_row_numbers(sides, tops, cells):
            sides = tops
        rows = [i for i, name in enumerate(sides) if not self._is_sum(name) and any(cells[i])]
        for listed, what in (([sides[i] for i in rows], "rows"), (tops, "columns")):
            self._check_distinct(listed, what)
        body = replace(table, lines=[table.lines[i] for i in rows])
        texts = ["0" if cell in GAPS else cell for i in rows for cell in cells[i]]
        amounts = body.amounts(texts, decimal, per_row=len(tops))
        ends = ((self._node(sides[i]), self._node(name)) for i in rows for name in tops)
        order = -1 if _has_origins_on_top(titles, corner) else 1
        records = ((*pair[::order], x) for pair, x in zip(ends, amounts, strict=True))
        return collect_demands(records, self._network, lambda i: body.place(i // len(tops)))

    def _find(self, text: str) -> Hashable:
        """A heading may be in capitals, where its row has the node's own spelling."""
        name = find(text, self._network)
        if self._network.find(name) is None:
            return find(self._sides.get(text.casefold(), text), self._network)
        return name

    def _heads_nodes(self, row: Row) -> bool:
        """A row of a list whose first node is mistyped, as in `Olso,2,5`, does not."""
        if not any(map(self.is_node, row)):
            return False
        if any(cell and _role(cell) in _ORIGINS and not self.is_node(cell) for cell in row):
            return True
        if self.is_node(row[0]) or is_number(row[0]):
            return False
        if counts_from(row[1:], 0) and not self.is_node("0"):  # pandas' numbers, and no names
            return False
        return _role(row[0]) in _CORNERS or len(row) != 3 or not is_number(row[2])

    def _column_of_names(self, top: Row) -> int:
        """It may stand beside pandas' row numbers, or beside the zones' descriptions.

        A heading such as `origin` counts most, then cells that are nodes, then standing apart from
        the amounts.
        """

        def rank(column: int) -> tuple[bool, bool, bool, bool]:
            cells, heading = self._table.cells(column)[:SAMPLE], top[column]
            is_headed = _role(heading) in _ORIGINS | _DESTINATIONS
            has_nodes = 2 * sum(map(self.is_node, cells)) > len(cells)
            is_beside = column < first or not holds_numbers(cells)
            return is_headed, has_nodes and is_beside, is_beside, heading != ""

        first = next(i for i, cell in enumerate(top) if self.is_node(cell))
        others = [i for i, cell in enumerate(top) if not self.is_node(cell)]
        return max([i for i in others if i == 0 or not self._is_zone(top[i])], key=rank)

    def _is_zone(self, heading: str) -> bool:
        """Whether a heading that is no node is still that of amounts: an unused zone, or sums."""
        return is_number(heading) or self._is_sum(heading)

    def _holds_trips(self, top: Row, column: int) -> bool:
        """Numbers under a heading that is no node count too, so that a slip in it is an error."""
        if self.is_node(top[column]):
            return True
        is_index = key(top[column]) in ROW_NUMBERS and not any(map(self.is_node, top[:column]))
        is_other = is_index or self._is_sum(top[column])
        cells = [cell for cell in self._table.cells(column) if cell not in GAPS]
        return not is_other and holds_numbers(cells)

    def _is_sum(self, name: str) -> bool:
        return is_margin(name) and not self.is_node(name)

    def _are_row_numbers(
        self, sides: list[str], tops: list[str], cells: list[tuple[str, ...]]
    ) -> bool:
        """Whether the side only counts the rows of a square, which then follow the columns."""
        is_counted = counts_from(sides, 0) or counts_from(sides, 1)
        if not is_counted or len(sides) != len(tops) or set(sides) == set(tops):
            return False
        if all(map(self.is_node, sides)) or not all(map(self.is_node, tops)):
            return False
        if any(map(self.is_node, sides)) and not is_hollow(cells):
            raise InputError(
                f"the rows are numbered from {sides[0]}, but not all of these numbers are nodes; "
                "put the origins in the first column"
            )
        return True

    def _check_distinct(self, names: list[str], what: str) -> None:
        seen: set[Hashable] = set()
        for name in filter(self.is_node, names):
            if self._node(name) in seen:
                raise InputError(f"the matrix has two {what} for {quoted(self._node(name))}")
            seen.add(self._node(name))


def is_margin(name: str) -> bool:
    """Whether it heads sums. pandas heads those of a pivot table "All"."""
    return is_total(name) or key(name) in ("all", "productions", "attractions")


def _role(corner: str) -> str:
    """A corner such as `from\\to` names the rows first."""
    return side(re.split(r"[\\/]", corner)[0])


def _has_origins_on_top(titles: list[Row], corner: str) -> bool:
    if _role(corner) in _ORIGINS:
        return False
    if any(side(cell) in _ORIGINS - {"od"} for row in titles for cell in row[1:]):
        return True
    if _role(corner) in _DESTINATIONS and not re.search(r"[\\/]", corner):
        raise InputError(
            f"the corner {quoted(corner)} may speak of the rows or of the columns; write from/to "
            "there if the rows are the origins, or to/from if the columns are"
        )
    return _role(corner) in _DESTINATIONS
