"""What every reader is given, and what it gives back."""

import re
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from zeroext.base.errors import InputError, quoted
from zeroext.base.exact import Indices, Integers, Number
from zeroext.model.capacities import column, scaled, scaled_capacities
from zeroext.model.directions import ArcRule, Listing
from zeroext.model.doubts import Doubts, refuse
from zeroext.model.edgecolumns import EdgeColumns
from zeroext.model.edges import Edges
from zeroext.model.given import Attributes, Given
from zeroext.model.metric import Metric
from zeroext.model.network import Network, check_node_count, network_of

Place = Callable[[int], str]  # where the file has its record i, such as "line 7"
Demands = dict[tuple[Hashable, Hashable], Number]

MATRIX_OR_EDGES = "give --format matrix or --format edgelist"
_LIKE_LENGTH = re.compile(r"length|dist|km|mile|met(er|re)|time|delay|latency|cost", re.IGNORECASE)


@dataclass(frozen=True)
class Options:
    """The user's choices, as far as a reader needs them."""

    format: str | None = None
    meaning: str = "capacity"  # what the edges' values stand for: that, or "length" in a metric
    capacity: str | None = None  # the name of their column or attribute
    unit: bool = False  # whether the file's values are not wanted
    has_default: bool = False  # whether there is a capacity for the edges that have none
    decimal: str | None = None
    all_paths: bool = False

    @property
    def advice(self) -> str:
        """How the user chooses a column, with {} for its name."""
        if self.meaning == "length":
            return "rename {} to 'length'"
        return "give --capacity {} (capacity= in zeroext.read)"

    def choose(self, columns: EdgeColumns) -> list[int]:
        """The column that is named or usual, if any is, or two whose product is wanted."""
        if self.unit:
            return []
        if self.capacity is None:
            chosen = columns.usual(self.meaning, self.advice)
        elif not (chosen := columns.named(self.capacity)):
            listed = columns.listed() or "none"
            raise InputError(
                f"--capacity is {quoted(self.capacity)}, which no edge has; they have: {listed}"
            )
        if not self.has_default:
            columns.check_filled(chosen, self.meaning)
        return chosen

    def attributes(
        self, columns: EdgeColumns, chosen: list[int], spelling: Any = None
    ) -> Attributes:
        """The further numbers of the edges, whose capacities are in the `chosen` columns."""
        return Attributes.of(columns, chosen, self.capacity is not None, spelling)

    def doubt(self, columns: EdgeColumns) -> str | None:
        """Where no attribute was chosen: the error, if one of them may well be meant."""
        if self.unit or self.has_default:
            return None
        numeric = columns.numeric()
        if self.meaning == "length":
            numeric = [i for i in numeric if _LIKE_LENGTH.search(str(columns.headings[i]))]
        unit = ", or --capacity none for 1 on each edge" * (self.meaning == "capacity")
        return str(columns.doubt(numeric, self.meaning, self.advice + unit)) if numeric else None

    def refuse_capacity(self, kind: str) -> None:
        if self.capacity is not None:
            raise InputError(
                f"--capacity is {quoted(self.capacity)}, but {kind} has no named values; omit it"
            )


@dataclass
class Parsed:
    """A file's records, before parallel edges and opposite arcs are given a meaning.

    Record i goes from nodes[tails[i]] to nodes[heads[i]]. The other fields are those of `Network`,
    or say what the file tells of directions; a file that tells nothing else has undirected edges.
    """

    nodes: Sequence[Hashable]
    tails: Indices
    heads: Indices
    values: Sequence[Any] | Integers | None  # numbers or their text, with None for a gap
    place: Place
    directed: bool = False  # the file says that the records are arcs
    is_matrix: bool = False  # they are the entries of a matrix
    is_adjacency: bool = False  # an edge may be listed at one of its ends or at both
    terminals: tuple[Hashable, ...] = ()
    metric: Metric | None = None
    pins: Mapping[Hashable, Hashable] = field(default_factory=dict)
    demands: Demands = field(default_factory=dict)
    coordinates: Mapping[Hashable, tuple[float, float]] = field(default_factory=dict)
    aliases: Mapping[str, Hashable] = field(default_factory=dict)
    has_demands: bool = False
    is_list: bool = False  # a bare list of pairs, which --directed may read as arcs
    zones: tuple[Hashable, ...] = ()
    ids: Sequence[Hashable] = ()
    two_way: NDArray[np.bool_] | None = None  # the records that are edges, where others are arcs
    as_listed: bool = False  # the records add up, even if every pair is listed both ways
    doubts: Doubts = field(default_factory=Doubts)
    attributes: Attributes = field(default_factory=Attributes)
    unmet: Number | None = None

    def set_directions(self, is_arc: Sequence[bool]) -> None:
        """For formats in which each record says whether it is directed."""
        self.directed, self.is_list = any(is_arc), False
        if self.directed and not all(is_arc):
            self.two_way = ~np.array(is_arc)

    def bare(self) -> Network:
        """The nodes alone, for looking up the names that the same file's demands use."""
        nothing = self.tails[:0]
        return Network(self.nodes, Edges(nothing, nothing, nothing), 1, aliases=self.aliases)

    def edges(self, default: object, meaning: str) -> tuple[Edges, int]:
        """The records, with integer values over the denominator."""
        refuse(self.doubts.capacities)
        numerators, denominator = scaled(self._column(default), default, self._describe, meaning)
        return Edges(self.tails, self.heads, numerators), denominator

    def capacities(self, default: object) -> tuple[Integers, int, int | None]:
        """Numerators, their denominator, and the numerator that stands for infinity if any does."""
        return scaled_capacities(self._column(default), default, self._describe)

    def _column(self, default: object) -> Integers:
        check_node_count(len(self.nodes))
        values = self.values
        if values is None:
            count = len(self.tails)
            values = np.ones(count, np.int64) if default is None else np.full(count, None)
        return column(values)

    def network(self, default_capacity: object, arcs: ArcRule | None) -> Network:
        amounts, denominator, infinity = self.capacities(default_capacity)
        edges = Edges(self.tails, self.heads, amounts)
        given = Given(edges, self._listing(), arcs, self.two_way, self.attributes)
        given = given._replace(as_listed=self.as_listed and not self.directed)
        return replace(
            network_of(self.nodes, given, denominator, infinity),
            terminals=self.terminals,
            metric=self.metric,
            pins=self.pins,
            demands=self.demands,
            coordinates=self.coordinates,
            aliases=self.aliases,
            has_demands=self.has_demands,
            zones=self.zones,
            ids=self.ids,
            doubts=self.doubts,
            unmet=self.unmet,
        )

    def _listing(self) -> Listing:
        if self.directed:
            return "arcs"
        if self.is_adjacency:
            return "neighbours"
        return "matrix" if self.is_matrix else "list" if self.is_list else "edges"

    def _describe(self, i: int) -> str:
        tail, head = self.nodes[self.tails[i]], self.nodes[self.heads[i]]
        return f"{quoted(tail)}-{quoted(head)} ({self.place(i)})"


def on_lines(lines: Sequence[int] | Indices, unit: str = "line") -> Place:
    return lambda i: f"{unit} {lines[i]}"
