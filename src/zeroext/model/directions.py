"""Arcs in an input, and the questions that may take them for edges.

Reading refuses nothing for its directions. A network keeps the arcs as they were given, joins
each with its opposite for the undirected questions, and remembers in a `Joining` what that has
lost. The question then decides whether the loss could change its answer.
"""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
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


class Comparison(NamedTuple):
    """The edges that arcs make with their opposites, and how the two compare."""

    edges: Edges
    has_opposites: bool
    one_way: tuple[Hashable, Hashable] | None  # an arc that has no opposite
    unequal: tuple[Hashable, Hashable] | None  # an arc whose opposite has another capacity


@dataclass(frozen=True, eq=False)
class Joining:
    """Arcs that become edges without the user's giving `arcs=`.

    Finding their opposites takes a sort, which a directed question is mostly spared.
    """

    arcs: Edges
    nodes: Sequence[Hashable]
    infinity: int | None
    is_directed: bool  # whether the input says so, or merely lists edges both ways

    def edges(self) -> Edges:
        """Each has the larger capacity of its two directions."""
        return self.comparison.edges

    @cached_property
    def comparison(self) -> Comparison:
        pairs, back = _both_ways(self.arcs, len(self.nodes))
        forth, differ = pairs.capacities, (pairs.capacities != back) & (pairs.tails != pairs.heads)
        if self.infinity is not None:  # parallel infinite arcs add up to larger stand-ins
            differ &= np.minimum(forth, back) < self.infinity

        def first(is_such: Integers) -> tuple[Hashable, Hashable] | None:
            for i in np.flatnonzero(is_such)[:1].tolist():
                ends = self.nodes[pairs.tails[i]], self.nodes[pairs.heads[i]]
                return ends if forth[i] > back[i] else (ends[1], ends[0])
            return None

        is_two_way = (forth > 0) & (back > 0)
        return Comparison(
            pairs._replace(capacities=np.maximum(forth, back)),
            bool(is_two_way.any()),
            one_way=first(differ & ~is_two_way),
            unequal=first(differ & is_two_way),
        )

    @cached_property
    def is_symmetric(self) -> bool:
        """A node that has more capacity one way than the other shows at once that it is not."""
        tails, heads, capacities = self.arcs
        if self.infinity is None:
            for node in (*tails[-1:], *tails[:1]):
                if capacities[tails == node].sum() != capacities[heads == node].sum():
                    return False
        return self.comparison.one_way is None and self.comparison.unequal is None

    def check_for_pair_costs(self) -> None:
        """A symmetric cost is paid once for a one-way arc, and once for two equal opposites."""
        if self.comparison.unequal is not None:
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
        if self.comparison.has_opposites:
            kept = "of the larger capacity" if self.comparison.unequal else "and count once"
            note(f"an arc and its opposite make one edge {kept}; --arcs sum adds them")

    @property
    def _is_lopsided(self) -> bool:
        """A list of neighbours may well have every edge at one end only."""
        return not self.is_symmetric and (self.is_directed or self.comparison.has_opposites)

    def _lopsided(self) -> str:
        _, _, one_way, unequal = self.comparison
        tail, head = map(quoted, unequal or one_way or ())
        opposite = "an opposite of another capacity" if unequal else "no opposite"
        return f"the arc from {tail} to {head} has {opposite}"


class Undirected(NamedTuple):
    """An input's records as edges. They never list every edge both ways, so they read back so."""

    edges: Edges | Callable[[], Edges]  # or what works them out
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
    joining = Joining(records, nodes, infinity, listing in ("arcs", "matrix"))
    if rule is not None or (listing in ("matrix", "neighbours") and joining.is_symmetric):
        return Undirected(joining.edges())
    return Undirected(joining.edges, joining)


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
