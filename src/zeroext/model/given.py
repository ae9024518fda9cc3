"""The edges as the input gave them: in its order and directions, with their further numbers.

Most questions need only each pair's total capacity. One that is given a cost or a table for each
edge, or that changes an edge, needs them as they were.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from zeroext.base.exact import Integers
from zeroext.model.directions import ArcRule, Listing
from zeroext.model.edgecolumns import EdgeColumns, holds_numbers
from zeroext.model.edges import Edges

Describe = Callable[[int], str]
LINK_COSTS = "link_costs"  # the attribute that holds the costs of an instance file

_JOINT = "\0"


@dataclass(frozen=True)
class Attributes:
    """The edges' columns of numbers. None is read before it is asked for, so none can be at fault.

    Attributes
    ----------
    columns
        The cells under each heading. A file's are kept as one text, which takes far less memory.
    spelling
        Turns a file's cells into plain numbers, by that file's decimal mark.
    assumed_capacity
        The heading that gave the capacities, if the user did not name it.
    """

    columns: Mapping[Hashable, Sequence[Any]] = field(default_factory=dict)
    spelling: Callable[[Sequence[Any], Describe], Any] | None = None
    assumed_capacity: Hashable | None = None

    @staticmethod
    def of(
        columns: EdgeColumns,
        capacity: Sequence[int],
        is_named: bool,
        spelling: Callable[[Sequence[Any], Describe], Any] | None = None,
    ) -> "Attributes":
        """`capacity` has the columns of the capacities, and `is_named` whether the user chose."""
        assumed = capacity[0] if len(capacity) == 1 and not is_named else None
        kept = {
            heading: _compact(cells)
            for i, heading in enumerate(columns.headings)
            if i not in columns.ends and i != assumed and holds_numbers(cells := columns.cells(i))
        }
        return Attributes(kept, spelling, None if assumed is None else columns.headings[assumed])

    def cells(self, heading: Hashable, count: int) -> list[Any]:
        """Those of `count` edges. An edge that was added later has a blank."""
        kept = self.columns[heading]
        cells, blank = (kept.split(_JOINT), "") if isinstance(kept, str) else (list(kept), None)
        return cells + [blank] * (count - len(cells))

    def numbers(self, heading: Hashable, count: int, describe: Describe) -> Any:
        cells = self.cells(heading, count)
        if self.spelling is None:
            return cells
        return self.spelling([(cell or "").strip() for cell in cells], describe)


class Given(NamedTuple):
    """An input's records, with what it and the user said of their directions."""

    edges: Edges  # with integer capacities over the network's denominator
    listing: Listing = "edges"
    rule: ArcRule | None = None
    two_way: NDArray[np.bool_] | None = None  # the records that are edges, where others are arcs
    attributes: Attributes = Attributes()
    keys: Sequence[Hashable] = ()  # by which a networkx multigraph tells parallel edges apart
    as_listed: bool = False  # the records add up, even if every pair is listed both ways
    is_joined: bool = False  # whether opposite records made one edge, of the larger capacity
    # A bare list may be read as edges or as arcs. After a change, these are the arcs' capacities.
    arc_capacities: Integers | None = None

    def as_arcs(self) -> Edges:
        """The records as arcs, followed by the opposite of each that is an edge among arcs."""
        arcs = self.edges
        if self.arc_capacities is not None:
            arcs = arcs._replace(capacities=self.arc_capacities)
        if self.two_way is None:
            return arcs
        return arcs.followed_by(arcs.where(self.two_way).reversed())

    def by_ends(self) -> dict[tuple[int, int], list[int]]:
        """The records from each tail to each head."""
        records = defaultdict(list)
        for i, ends in enumerate(zip(*(end.tolist() for end in self.edges[:2]), strict=True)):
            records[ends].append(i)
        return dict(records)

    def with_key(self, parallel: list[int], key: Hashable) -> list[int]:
        """The one among parallel records that has a multigraph's key, or else this place."""
        keys = self.keys
        return [
            i for place, i in enumerate(parallel) if key == (keys[i] if i < len(keys) else place)
        ]


def _compact(cells: Sequence[Any]) -> Sequence[Any]:
    if set(map(type, cells)) == {str}:
        text = _JOINT.join(cells)
        if text.count(_JOINT) == len(cells) - 1:
            return text
    return cells.copy() if isinstance(cells, np.ndarray) else cells
