"""The nodes of a file of demands that is read without its network.

A network shows which cells of a table are nodes. Without one, only a table whose layout shows that
by itself is read, since a guess could take headings or row numbers for nodes.
"""

from collections.abc import Hashable, Iterable

import numpy as np

from zeroext.base.errors import InputError
from zeroext.formats.text.names import as_whole, name_of
from zeroext.formats.text.numerals import is_number
from zeroext.formats.text.pairs import names_both_ends
from zeroext.formats.text.table import Table
from zeroext.formats.text.tripmatrix import is_margin
from zeroext.model.edges import Edges
from zeroext.model.headings import ROW_NUMBERS, SIDES, end_places, key, side
from zeroext.model.network import Network

_NO_EDGES = Edges(*np.zeros((3, 0), np.int64))


class AnyNodes(Network):
    """Stands for the network where a format says by itself what is a node."""

    def find(self, name: Hashable) -> int | None:
        return None if isinstance(name, str) and name_of(name) != name else 0


ANY_NODES = AnyNodes((), _NO_EDGES, 1)


def nodes_in(table: Table) -> Network:
    """A network of no edges, on the nodes that a list or a matrix of demands names."""
    start = next((i for i, row in enumerate(table.rows) if len(row) > 1), 0)  # below any title
    top = table.rows[start] if table.rows else ["from", "to"]
    tops, sides = _names(top[1:]), _names(table.cells(0)[start + 1 :])
    has_corner = not (len(top) == 3 and top[0] and is_number(top[2]))  # or it may be a demand
    if has_corner and tops and set(tops) == set(sides):
        return _network(tops)
    if (ends := end_places(top)) is not None:
        pairs = _pairs(table, ends, start + 1)
        if names_both_ends(top) or (pairs and len(top) == 3 and ends == (0, 1)):
            return _network(pairs)
    if side(top[0].replace("\\", "/").split("/")[0]) in dict(SIDES):
        if has_corner and {*tops} & {*sides}:
            return _network([*tops, *sides])
    elif not top[0] and {*tops} & {*sides} and {*map(type, tops + sides)} == {str}:
        return _network([*tops, *sides])  # numbers down the side could be those of the rows
    elif table.width == len(top) == 3 and key(top[0]) not in ROW_NUMBERS:
        return _network(_pairs(table, (0, 1), start + (not is_number(top[2]))))
    raise InputError(
        "the table alone does not show which of its cells are nodes; give the network too, as in "
        "read_demands(path, network)"
    )


def _pairs(table: Table, ends: tuple[int, int], first: int) -> list[Hashable]:
    """The names in two columns, from the row `first` on. A row that lacks either is no demand."""
    pairs = dict.fromkeys(zip(*(table.cells(end)[first:] for end in ends), strict=True))
    return _names(cell for pair in pairs if all(pair) for cell in pair)


def _names(cells: Iterable[str]) -> list[Hashable]:
    """pandas writes the node 3 as 3.0 in a column that has a gap."""
    texts = (cell for cell in dict.fromkeys(cells) if cell and not is_margin(cell))
    return [
        name_of(text) if text.isdigit() or as_whole(text) is None else as_whole(text)
        for text in texts
    ]


def _network(names: Iterable[Hashable]) -> Network:
    return Network(tuple(dict.fromkeys(names)), _NO_EDGES, 1)
