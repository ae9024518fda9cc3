"""The network: named nodes, and edges or arcs with exact capacities."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from types import EllipsisType
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from zeroext.base.deferred import Deferred
from zeroext.base.errors import InputError, quoted
from zeroext.base.exact import Capacity, Integers, Number, ratio
from zeroext.model import intake
from zeroext.model.changes import Changes
from zeroext.model.directions import ArcRule, Joining, undirected
from zeroext.model.doubts import Doubts
from zeroext.model.edges import Edges
from zeroext.model.given import Given
from zeroext.model.grid import Grid
from zeroext.model.records import Records

if TYPE_CHECKING:
    import networkx as nx

    from zeroext.model.metric import Metric

MAX_NODES = 50_000_000


@dataclass(frozen=True, eq=False, repr=False)
class Network:
    """A network with exact, nonnegative capacities.

    Make one with `from_edges`, `from_arrays`, `from_networkx`, `from_scipy`, `grid` or `read`.
    Parallel edges add up and loops cost nothing. If no edge has a capacity, each has 1. An edge
    of capacity `math.inf` is never cut. The input's directions are kept, and each question either
    uses them, or asks for `arcs=` where they could change its answer.

    Attributes
    ----------
    nodes
        The names of the nodes.
    terminals, metric, pins, demands, coordinates
        What the file said of them, where the network was read from one. They serve as defaults.
    """

    nodes: Sequence[Hashable]
    # The undirected edges, with integer capacities over the denominator.
    records: Deferred[Edges] = Deferred()  # noqa: RUF009
    denominator: int = 1
    terminals: tuple[Hashable, ...] = ()
    metric: Metric | None = None
    pins: Mapping[Hashable, Hashable] = field(default_factory=dict)
    demands: Mapping[tuple[Hashable, Hashable], Number] = field(default_factory=dict)
    coordinates: Mapping[Hashable, tuple[float, float]] = field(default_factory=dict)
    aliases: Mapping[str, Hashable] = field(default_factory=dict)  # a file's other names for nodes
    has_demands: bool = False  # whether the file lists any, even if they all come to nothing
    # For a directed routing: the records before opposite ones were joined, over the same
    # denominator. None if the input says that it is undirected, which a bare list does not.
    given_arcs: Edges | None = None
    joining: Joining | None = None  # of opposite arcs, unless the user has said how to join them
    zones: tuple[Hashable, ...] = ()  # where a directed path may start or end, but not pass
    cells: Grid | None = None  # a grid's records are sorted, with one for each pair
    ids: Sequence[Hashable] = ()  # a file's ids of the nodes, where they stand for the names too
    infinity: int | None = None  # a capacity of at least this, over the denominator, is infinite
    doubts: Doubts = field(default_factory=Doubts)
    source: Given | None = None  # what the records were made of, unless they were given as such
    unmet: Number | None = None  # an instance file's cost of a unit that is not delivered

    @staticmethod
    def from_edges(
        edges: Iterable[Any],
        *,
        nodes: Iterable[Hashable] = (),
        default_capacity: object = None,
        arcs: ArcRule | None = None,
    ) -> Network:
        """A network of edges between nodes of any hashable names.

        Parameters
        ----------
        edges
            Rows `(u, v, capacity)` or `(u, v)`; a mapping from `(u, v)` to the capacity; or a
            DataFrame of such rows. A dictionary of attributes will do for a capacity.
        nodes
            Further nodes, which need lie on no edge. They are listed first. Without them, nodes
            that are all integers are listed in order, and any others as they first appear.
        default_capacity
            The capacity of the edges that have none, or NaN. It may be `math.inf`.
        arcs
            If every edge is listed both ways: "max" keeps the larger capacity, and "sum" adds the
            two. By default equal ones count once.

        Returns
        -------
        Network

        Raises
        ------
        InputError
            If a row is no edge, a node is None or NaN, or a capacity is negative or missing.

        Examples
        --------
        >>> Network.from_edges([("a", "b", 2), ("b", "c", 0.1)])
        <Network: 3 nodes, 2 edges>
        >>> Network.from_edges({("a", "b"): 2, ("b", "c"): 5}).total_capacity
        7
        """
        records = Records.of_edges(edges, nodes, default_capacity is not None)
        return network_of(*intake.of_records(records, ..., default_capacity, arcs))

    @staticmethod
    def from_arrays(
        tails: ArrayLike,
        heads: ArrayLike,
        capacities: ArrayLike | None = None,
        *,
        default_capacity: object = None,
        arcs: ArcRule | None = None,
    ) -> Network:
        """A network on the nodes 0, 1, 2, … up to the largest one named, with an edge an entry.

        Parameters
        ----------
        tails, heads
            The edges' ends, as integers.
        capacities
            One for each edge, or one number for all. By default 1.
        default_capacity
            The capacity of the edges whose entry is masked, None or NaN.
        arcs
            If every edge is listed both ways: "max" keeps the larger capacity, and "sum" adds the
            two. By default equal ones count once.

        Returns
        -------
        Network

        Raises
        ------
        InputError
            If the arrays differ in length, or an entry is negative or missing.

        Examples
        --------
        >>> list(Network.from_arrays([0, 1], [1, 2], 5).edges())
        [(0, 1, 5), (1, 2, 5)]
        """
        return network_of(*intake.of_arrays(tails, heads, capacities, default_capacity, arcs))

    @staticmethod
    def from_networkx(
        graph: nx.Graph[Any],
        capacity: str | EllipsisType | None = ...,
        *,
        default_capacity: object = None,
        arcs: ArcRule | None = None,
    ) -> Network:
        """A network from any of networkx's four kinds of graph.

        Parameters
        ----------
        graph
            Its nodes' attribute "pos" gives their coordinates.
        capacity
            The edge attribute that holds the capacity. By default "capacity" or, if no edge has
            that, "weight". None gives every edge 1.
        default_capacity
            The capacity of the edges that lack the attribute. networkx's own flow functions
            take `math.inf`.
        arcs
            Makes a directed graph undirected: an arc and its opposite become one edge, of the
            larger capacity ("max") or of their "sum".

        Returns
        -------
        Network

        Raises
        ------
        InputError
            If it is no networkx graph, or some edges lack the attribute and there is no default.

        Examples
        --------
        >>> import networkx as nx
        >>> Network.from_networkx(nx.Graph([(1, 2, {"weight": 4})]), "weight").total_capacity
        4
        """
        taken = intake.of_records(Records.of_graph(graph), capacity, default_capacity, arcs)
        places = {node: data["pos"] for node, data in graph.nodes.items() if "pos" in data}
        return replace(network_of(*taken), coordinates=places)

    @staticmethod
    def from_scipy(matrix: Any, *, arcs: ArcRule | None = None) -> Network:
        """A network on the nodes 0, 1, 2, … from a square SciPy sparse matrix of capacities.

        Each stored entry is an edge, even a stored zero. True counts as 1.

        Parameters
        ----------
        matrix
            A sparse array or matrix, in any format.
        arcs
            Makes one edge of the entries (i, j) and (j, i): of the larger ("max"), or of their
            "sum". By default a symmetric matrix has each edge once, and any other is directed.

        Returns
        -------
        Network

        Raises
        ------
        InputError
            If it is not sparse and square, or an entry is negative.

        Examples
        --------
        >>> from scipy.sparse import csr_array
        >>> list(Network.from_scipy(csr_array([[0, 3], [3, 0]])).edges())
        [(0, 1, 3)]
        """
        return network_of(*intake.of_matrix(matrix, arcs))

    @staticmethod
    def grid(
        shape: int | Sequence[int],
        weights: Any = 1,
        *,
        diagonals: Any = False,
        mask: ArrayLike | None = None,
    ) -> Network:
        """The cells of an array, numbered row by row, each joined to its neighbours.

        Parameters
        ----------
        shape
            The size of each axis, such as (rows, columns).
        weights
            One for all edges, or a tuple with an entry for each axis, such as (down, across). An
            entry is a number or an array: one shorter than the grid along its axis, or in the
            grid's shape, with each weight at the first of its two cells.
        diagonals
            True also joins cells that share only a corner or an edge, and `weights` covers them.
            Otherwise their own weights: in the plane, one for both or (down-right, down-left).
        mask
            True for the cells to keep. The others are no nodes, and their numbers go unused.

        Returns
        -------
        Network

        Raises
        ------
        InputError
            If a shape does not fit, or a weight is negative.

        Examples
        --------
        >>> Network.grid((2, 3), weights=(1, 0.5))
        <Network: 6 nodes, 7 edges>
        """
        grid = Grid.of(shape, mask, check_node_count)
        edges, denominator, infinity = intake.of_grid(grid, weights, diagonals)
        return Network(grid.nodes, edges, denominator, cells=grid, infinity=infinity)

    def edges(self) -> Iterator[tuple[Hashable, Hashable, Capacity]]:
        """Each pair of joined nodes once, with its total capacity. Loops are left out.

        Yields
        ------
        tuple
            `(u, v, capacity)`, with an `int`, a `Fraction` or `math.inf`.

        Examples
        --------
        >>> list(Network.from_edges([("a", "b", 2), ("a", "b", 3)]).edges())
        [('a', 'b', 5)]
        """
        return self.named(self.merged)

    def arcs(self) -> Iterator[tuple[Hashable, Hashable, Capacity]]:
        """The arcs of a directed routing: each ordered pair once, with its total capacity.

        An input that says that it is undirected has an arc each way for each edge.

        Yields
        ------
        tuple
            `(u, v, capacity)`, as from `edges`.

        Examples
        --------
        >>> list(Network.from_edges([("a", "b", 2), ("b", "a", 3)]).arcs())
        [('a', 'b', 2), ('b', 'a', 3)]
        """
        return self.named(self.merged_arcs)

    def with_capacities(self, capacities: Mapping[Any, object]) -> Network:
        """A copy in which some links have other capacities. Directions, zones and costs stay.

        Parameters
        ----------
        capacities
            `{(u, v): capacity}`, for the arc from u to v if the network is directed, and otherwise
            for the edge. It is the total of any parallel ones, of which `(u, v, key)` names one.
            A link that the network lacks is added.

        Returns
        -------
        Network

        Raises
        ------
        InputError
            If a node is unknown, or a capacity is negative.

        Examples
        --------
        >>> network = Network.from_edges([("a", "b", 2), ("b", "c", 3)])
        >>> list(network.with_capacities({("b", "a"): 0.5}).edges())
        [('a', 'b', Fraction(1, 2)), ('b', 'c', 3)]
        """
        changes = Changes(self.given, self.is_directed)
        changes.set_all(capacities, self.find)
        new = network_of(self.nodes, *changes.outcome(self.denominator, self.infinity))
        if self.cells and len(new.records.tails) > len(self.records.tails):
            raise InputError("a grid can have links only between its neighbouring cells")
        fields = "records", "denominator", "infinity", "given_arcs", "joining", "source"
        doubts = self.doubts._replace(arcs=self.doubts.arcs or changes.doubt)
        return replace(self, doubts=doubts, **{name: getattr(new, name) for name in fields})

    @property
    def edge_count(self) -> int:
        """The number of pairs of distinct nodes that an edge joins."""
        return len(self.merged.tails)

    @property
    def total_capacity(self) -> Capacity:
        """The sum of the capacities, loops left out."""
        return self.capacity_of(int(self.merged.capacities.sum()))

    def __repr__(self) -> str:
        return f"<Network: {len(self.nodes)} nodes, {self.edge_count} edges>"

    def named(self, edges: Edges) -> Iterator[tuple[Hashable, Hashable, Capacity]]:
        for x, y, amount in zip(*(part.tolist() for part in edges), strict=True):
            yield self.nodes[x], self.nodes[y], self.capacity_of(amount)

    def capacity_of(self, amount: int) -> Capacity:
        is_infinite = self.infinity is not None and amount >= self.infinity
        return math.inf if is_infinite else ratio(amount, self.denominator)

    @property
    def is_directed(self) -> bool:
        """Whether the input says so, and `arcs=` has not made edges of its arcs."""
        return self.joining is not None and self.joining.is_directed

    @cached_property
    def infinite(self) -> Integers | None:
        """Which records have infinite capacity, if any does."""
        if self.infinity is None:
            return None
        marks = np.asarray(self.records.capacities >= self.infinity, bool)
        return marks if marks.any() else None

    @cached_property
    def merged(self) -> Edges:
        return self.records if self.cells else self.records.merged(len(self.nodes))

    @cached_property
    def merged_arcs(self) -> Edges:
        arcs = self.given_arcs
        if arcs is None:
            arcs = self.merged.followed_by(self.merged.reversed())
        return arcs.where(arcs.tails != arcs.heads).added_up(len(self.nodes))

    @property
    def given(self) -> Given:
        """The edges in the order and the directions of the input, with parallel ones apart."""
        return Given(self.records) if self.source is None else self.source

    @cached_property
    def _index(self) -> dict[Hashable, int]:
        return {name: i for names in (self.ids, self.nodes) for i, name in enumerate(names)}

    def find(self, name: Hashable) -> int | None:
        if isinstance(self.nodes, range) and type(name) in (int, str):  # needs no table
            return self.nodes.index(name) if type(name) is int and name in self.nodes else None
        return self._index.get(name)


def network_of(
    nodes: Sequence[Hashable], given: Given, denominator: int, infinity: int | None
) -> Network:
    """The network of an input's records, whose directions mean what their listing says."""
    check_node_count(nodes.stop - nodes.start if isinstance(nodes, range) else len(nodes))
    edges: Edges | Callable[[], Edges] = given.edges
    joining, two_way = None, given.two_way
    if not given.as_listed:
        one_way = given.edges if two_way is None else given.edges.where(~two_way)
        edges, joining = undirected(one_way, nodes, given.listing, given.rule, infinity)
        given = given._replace(is_joined=edges is not one_way and given.rule != "sum")
        if two_way is not None:
            edges = given.edges.where(two_way).followed_by(edges() if callable(edges) else edges)
    arcs = None if given.listing == "edges" else given.as_arcs()
    return Network(
        nodes, edges, denominator, given_arcs=arcs, joining=joining, infinity=infinity, source=given
    )


def as_network(value: Network | nx.Graph[Any]) -> Network:
    """The network that a public function was given, in any of its forms."""
    if isinstance(value, Network):
        return value
    if hasattr(value, "adj") or hasattr(value, "to_networkx"):
        return Network.from_networkx(value)
    if hasattr(value, "tocoo"):
        return Network.from_scipy(value)
    raise InputError(
        f"expected a Network or a networkx graph or a SciPy sparse matrix, not {quoted(value)}"
    )


def check_node_count(count: int) -> None:
    if count > MAX_NODES:
        raise InputError(f"{count} nodes are more than the limit of {MAX_NODES}")
