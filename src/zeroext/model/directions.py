"""Arcs in an input, and the questions that may take them for edges.

Reading refuses nothing for its directions. A network keeps the arcs as they were given, joins
each with its opposite for the undirected questions, and remembers in a `Joining` what that has
lost. The question then decides whether the loss could change its answer.
"""

from collections.abc import Hashable, Sequence
from typing import Literal, NamedTuple

import numpy as np

from zeroext.base.errors import InputError, note, quoted
from zeroext.base.exact import Integers
from zeroext.model.edges import Edges

ArcRule = Literal["max", "sum"]

# What an input says of its records:
#   "edges"       that they are undirected
#   "arcs"        that they are directed
#   "list"        nothing. They are edges, unless a directed routing is asked for
#   "matrix"      that they are a matrix's entries, and so arcs unless it is symmetric
#   "neighbours"  that an edge may be listed at one of its ends or at both
Listing = Literal["edges", "arcs", "list", "matrix", "neighbours"]

_HOW_TO_JOIN = (
    'give --arcs max (arcs="max" where Python makes the network) to keep the larger of two '
    "opposite arcs, or --arcs sum to add them"
)


class Joining(NamedTuple):
    """How opposite arcs compare, where they became edges without the user's giving `arcs=`."""

    is_directed: bool  # whether the input says so, or merely lists edges both ways
    has_opposites: bool
    one_way: tuple[Hashable, Hashable] | None  # an arc that has no opposite
    unequal: tuple[Hashable, Hashable] | None  # an arc whose opposite has another capacity

    def check_for_pair_costs(self) -> None:
        """A symmetric cost is paid once for a one-way arc, and once for two equal opposites."""
        if self.unequal is not None:
            raise InputError(f"{self._lopsided()}, but distances are symmetric: {_HOW_TO_JOIN}")
        self.note_opposites()

    def cuts_on_arcs(self, has_zones: bool) -> bool:
        """Whether a cut or flow between two terminals needs the directions.

        It is the undirected one if every arc has an equal opposite, and no zone is in the way.
        """
        if self.is_directed and (has_zones or self._is_lopsided):
            return True
        if self._is_lopsided:
            raise InputError(
                f"the edges are listed both ways, but {self._lopsided()}. For the directed cut or "
                "flow, give an input that says that they are arcs, such as a DiGraph, a sparse "
                f'matrix or a file that begins with "# directed". Otherwise {_HOW_TO_JOIN}'
            )
        self.note_opposites()
        return False

    def check_for_multiflow(self) -> None:
        if self.is_directed or self._is_lopsided:
            raise InputError(
                "the network is directed, but the paths of a multiflow use an edge in either "
                f"direction. To make edges of the arcs, {_HOW_TO_JOIN}"
            )
        self.note_opposites()

    def routes_on_arcs(self) -> bool:
        """Whether a routing is directed if the user does not say."""
        if not self.is_directed and self._is_lopsided:
            raise InputError(
                f"the edges are listed both ways, but {self._lopsided()}. Give --directed "
                f"(directed=True) if they are arcs. Otherwise {_HOW_TO_JOIN}"
            )
        return self.is_directed

    def note_opposites(self) -> None:
        if self.has_opposites:
            kept = "of the larger capacity" if self.unequal else "and count once"
            note(f"an arc and its opposite make one edge {kept}; --arcs sum adds them")

    @property
    def _is_lopsided(self) -> bool:
        """A list of neighbours may well have every edge at one end only."""
        is_one_way = self.one_way is not None and (self.is_directed or self.has_opposites)
        return is_one_way or self.unequal is not None

    def _lopsided(self) -> str:
        tail, head = map(quoted, self.unequal or self.one_way or ())
        opposite = "an opposite of another capacity" if self.unequal else "no opposite"
        return f"the arc from {tail} to {head} has {opposite}"


class Undirected(NamedTuple):
    """An input's records as edges. They never list every edge both ways, so they read back so."""

    edges: Edges
    joining: Joining | None = None


def undirected(
    records: Edges,
    nodes: Sequence[Hashable],
    listing: Listing,
    rule: ArcRule | None,
    infinity: int | None,
) -> Undirected:
    """Join arcs with their opposites, and likewise edges that are all listed both ways."""
    if rule not in (None, "max", "sum"):
        raise InputError(f"arcs is {quoted(rule)}; choose 'max' or 'sum'")
    if listing in ("edges", "list") and not _is_listed_both_ways(records, len(nodes)):
        return Undirected(records)
    if rule == "sum":
        return Undirected(records.oriented())
    pairs, back = _both_ways(records, len(nodes))
    is_loop, edges = (
        pairs.tails == pairs.heads,
        pairs._replace(capacities=np.maximum(pairs.capacities, back)),
    )
    if rule is not None:
        return Undirected(edges)

    def first(is_such: Integers) -> tuple[Hashable, Hashable] | None:
        for i in np.flatnonzero(is_such & ~is_loop)[:1].tolist():
            ends = nodes[pairs.tails[i]], nodes[pairs.heads[i]]
            return ends if pairs.capacities[i] > back[i] else (ends[1], ends[0])
        return None

    forth, differ = pairs.capacities, pairs.capacities != back
    if infinity is not None:  # parallel infinite arcs add up to larger stand-ins
        differ &= np.minimum(forth, back) < infinity
    is_two_way = (forth > 0) & (back > 0)
    joining = Joining(
        listing in ("arcs", "matrix"),
        bool(is_two_way.any()),
        one_way=first(differ & ~is_two_way),
        unequal=first(differ & is_two_way),
    )
    is_symmetric = joining.one_way is None and joining.unequal is None
    is_plain = is_symmetric and listing in ("matrix", "neighbours")
    return Undirected(edges, None if is_plain else joining)


def _both_ways(records: Edges, node_count: int) -> tuple[Edges, Integers]:
    """Each pair once, with its total from the smaller end to the larger; and the totals back."""
    is_back, oriented = records.tails > records.heads, records.oriented()
    _, first, pair_of = np.unique(oriented.keys(node_count), return_index=True, return_inverse=True)
    both = np.zeros(2 * len(first), records.capacities.dtype)
    np.add.at(both, pair_of + len(first) * is_back, records.capacities)
    forth, back = both.reshape(2, -1)
    return Edges(oriented.tails[first], oriented.heads[first], forth), back


def _is_listed_both_ways(records: Edges, node_count: int) -> bool:
    up, down = records.tails < records.heads, records.tails > records.heads
    if not up.any() or not down.any():
        return False
    keys = records.oriented().keys(node_count)
    if keys[up].min() != keys[down].min():  # spares most inputs the sorting
        return False
    return np.array_equal(np.unique(keys[up]), np.unique(keys[down]))
