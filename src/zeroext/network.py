"""The network: named nodes, and undirected edges with exact capacities."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from zeroext.edges import ArcRule, Edges, undirected
from zeroext.errors import InputError, note, quoted, some
from zeroext.exact import Indices, Integers, Number, exact, integers, over_common_denominator, ratio

if TYPE_CHECKING:
    import networkx as nx

    from zeroext.metric import Metric

MAX_NODES = 50_000_000


@dataclass(frozen=True, eq=False, repr=False)
class Network:
    """An undirected network with exact, nonnegative capacities.

    Make one with `from_edges`, `from_arrays`, `from_networkx` or `zeroext.read`. Parallel edges add
    up and loops cost nothing. If no edge has a capacity, each has 1.

    Attributes
    ----------
    nodes
        The names of the nodes.
    terminals, metric, pins, demands, coordinates
        What the file said of them, where the network was read from one. They serve as defaults.
    """

    nodes: Sequence[Hashable]
    _records: Edges  # as the user gave them, with capacities over the denominator
    _denominator: int
    terminals: tuple[Hashable, ...] = ()
    metric: Metric | None = None
    pins: Mapping[Hashable, Hashable] = field(default_factory=dict)
    demands: Mapping[tuple[Hashable, Hashable], Number] = field(default_factory=dict)
    coordinates: Mapping[Hashable, tuple[float, float]] = field(default_factory=dict)

    @staticmethod
    def from_edges(
        edges: Iterable[Sequence[Any]],
        *,
        nodes: Iterable[Hashable] = (),
        default_capacity: object = None,
        arcs: ArcRule = "max",
    ) -> Network:
        """A network of edges `(u, v, capacity)` or `(u, v)`.

        Parameters
        ----------
        nodes
            Further nodes, which need lie on no edge.
        default_capacity
            The capacity of the edges that have none, when others do.
        arcs
            If every edge is listed both ways: keep the larger capacity, or add the two.

        Examples
        --------
        >>> Network.from_edges([("a", "b", 2), ("b", "c", 0.1)])
        <Network: 3 nodes, 2 edges>
        """
        return from_records(edges, nodes=nodes, default_capacity=default_capacity, arcs=arcs)

    @staticmethod
    def from_arrays(
        tails: ArrayLike,
        heads: ArrayLike,
        capacities: ArrayLike | None = None,
        *,
        arcs: ArcRule = "max",
    ) -> Network:
        """A network on the nodes 0, 1, 2, … up to the largest one named, with an edge an entry."""
        starts, ends = _node_numbers(tails, "tails"), _node_numbers(heads, "heads")
        amounts = np.ones(len(starts), np.int64) if capacities is None else _column(capacities)
        if amounts.ndim != 1 or not len(starts) == len(ends) == len(amounts):
            shapes = f"{starts.shape}, {ends.shape} and {amounts.shape}"
            raise InputError(f"tails, heads and capacities differ in shape: {shapes}")
        count = int(max(starts.max(initial=-1), ends.max(initial=-1))) + 1
        numerators, denominator = _capacities(
            amounts, None, lambda i: f"edge {i} ({starts[i]}-{ends[i]})"
        )
        records = undirected(Edges(starts, ends, numerators), count, False, arcs)
        return Network(range(count), records, denominator)

    @staticmethod
    def from_networkx(
        graph: nx.Graph[Any],
        capacity: str | None = "capacity",
        *,
        default_capacity: object = None,
        arcs: ArcRule = "max",
    ) -> Network:
        """A network from any of networkx's four kinds of graph.

        Parameters
        ----------
        capacity
            The edge attribute that holds the capacity. None gives every edge 1.
        default_capacity
            The capacity of the edges that lack the attribute, when others have it.
        arcs
            In a directed graph, an arc and its opposite make one edge: of the larger capacity, or
            of their sum.
        """
        edges = list(graph.edges(data=True))
        attributes = {key for _, _, data in edges for key in data}
        if edges and capacity is not None and capacity not in attributes:
            _explain_absent_attribute(capacity, attributes, default_capacity)
        return from_records(
            ((u, v, None if capacity is None else data.get(capacity)) for u, v, data in edges),
            nodes=graph,
            default_capacity=default_capacity,
            directed=graph.is_directed(),
            arcs=arcs,
        )

    def edges(self) -> Iterator[tuple[Hashable, Hashable, Number]]:
        """Each pair of joined nodes once, with its total capacity. Loops are left out."""
        for x, y, amount in zip(*(column.tolist() for column in self._merged), strict=True):
            yield self.nodes[x], self.nodes[y], ratio(amount, self._denominator)

    @property
    def edge_count(self) -> int:
        """The number of pairs of distinct nodes that an edge joins."""
        return len(self._merged.tails)

    @property
    def total_capacity(self) -> Number:
        """The sum of the capacities, loops left out."""
        return ratio(int(self._merged.capacities.sum()), self._denominator)

    def __repr__(self) -> str:
        return f"<Network: {len(self.nodes)} nodes, {self.edge_count} edges>"

    @cached_property
    def _merged(self) -> Edges:
        return self._records.merged(len(self.nodes))

    @cached_property
    def _index(self) -> dict[Hashable, int]:
        return {name: i for i, name in enumerate(self.nodes)}

    def _find(self, name: Hashable) -> int | None:
        if isinstance(self.nodes, range) and type(name) in (int, str):  # needs no table
            return self.nodes.index(name) if type(name) is int and name in self.nodes else None
        return self._index.get(name)


def from_records(
    records: Iterable[Sequence[Any]],
    *,
    nodes: Iterable[Hashable] = (),
    default_capacity: object = None,
    directed: bool = False,
    arcs: ArcRule = "max",
    place: Callable[[int], str] = lambda i: "",
) -> Network:
    """The network of `(u, v[, capacity])` records. `place` tells where a file has record i."""
    index: dict[Hashable, int] = {}
    ends: list[int] = []
    amounts: list[object] = []
    for name in nodes:
        index.setdefault(hashable(name), len(index))
    for i, record in enumerate(records):
        try:
            if isinstance(record, str | dict) or len(record) not in (2, 3):
                raise TypeError
            ends += index.setdefault(record[0], len(index)), index.setdefault(record[1], len(index))
        except TypeError:
            form = "(node, node) or (node, node, capacity)"
            raise InputError(f"the edge {quoted(record)}{place(i)} is not {form}") from None
        amounts.append(record[2] if len(record) == 3 else None)
    check_node_count(len(index))
    names = tuple(plain(name) for name in index)
    tails, heads = np.array(ends, np.int64).reshape(-1, 2).T.copy()

    def describe(i: int) -> str:
        return f"{quoted(names[tails[i]])}-{quoted(names[heads[i]])}{place(i)}"

    numerators, denominator = _capacities(_column(amounts), default_capacity, describe)
    edges = undirected(Edges(tails, heads, numerators), len(names), directed, arcs)
    return Network(names, edges, denominator)


def as_network(value: Network | nx.Graph[Any]) -> Network:
    """The network that a public function was given, in either of its forms."""
    if isinstance(value, Network):
        return value
    if hasattr(value, "is_directed") and hasattr(value, "edges"):
        return Network.from_networkx(value)
    raise InputError(f"expected a Network or a networkx graph, not {quoted(value)}")


def plain(name: Hashable) -> Hashable:
    """NumPy's scalars as Python's, to which they are equal."""
    return name.item() if isinstance(name, np.generic) else name


def hashable(name: object) -> Hashable:
    """The name of a node or terminal, if it can be one."""
    try:
        hash(name)
    except TypeError:
        raise InputError(f"{quoted(name)} cannot name a node: it is not hashable") from None
    return plain(name)


def check_node_count(count: int) -> None:
    if count > MAX_NODES:
        raise InputError(f"{count} nodes are more than the limit of {MAX_NODES}")


def _explain_absent_attribute(name: str, attributes: set[Any], default: object) -> None:
    others = some(sorted(quoted(key) for key in attributes)) or "none"
    if name != "capacity" and default is None:
        raise InputError(f"no edge has the attribute {quoted(name)}; their attributes: {others}")
    if attributes and default is None:
        note(f"no edge has a 'capacity', so each has 1; their attributes: {others}")


def _node_numbers(values: ArrayLike, what: str) -> Indices:
    array = np.asarray(values)
    if array.ndim != 1 or (array.size and array.dtype.kind not in "iu"):
        raise InputError(f"{what} must be a flat array of integers; use from_edges for other names")
    if array.size and array.min() < 0:
        raise InputError(f"{what} holds the negative node number {array.min()}")
    check_node_count(int(array.max(initial=0)) + 1)
    return array.astype(np.int64)


def _column(values: Any) -> Integers:
    """The values as an array, without NumPy's rounding of a mixed list to floats."""
    if not isinstance(values, list | tuple):
        return np.asarray(values)
    if set(map(type, values)) <= {int} and max(map(abs, values), default=0) < 2**63:
        return np.array(values, np.int64)
    return np.fromiter(values, object, len(values))


def _capacities(
    values: Integers, default: object, describe: Callable[[int], str]
) -> tuple[Integers, int]:
    """The capacities as integers over a common denominator."""
    fallback = None if default is None else exact(default, "the default capacity")
    if values.dtype.kind in "iu" and values.min(initial=0) >= 0:
        return integers(values), 1
    given = list(values)
    missing = [i for i, value in enumerate(given) if value is None]
    if fallback is None and 0 < len(missing) < len(given):
        raise InputError(
            f"no capacity on {len(missing)} of {len(given)} edges: "
            f"{some([describe(i) for i in missing])}. Give them one with --default-capacity "
            "(default_capacity= in Python)"
        )
    # Files repeat their values, so each is parsed once. The type keeps True apart from 1.
    known: dict[object, Number] = {(type(None), None): 1 if fallback is None else fallback}
    amounts = []
    for i, value in enumerate(given):
        key = (type(value), value) if isinstance(value, Hashable) else i
        if key not in known:
            try:
                known[key] = exact(value, "the capacity")
            except InputError as error:
                raise InputError(f"{describe(i)}: {error}") from None
        amounts.append(known[key])
    return over_common_denominator(amounts, "the capacities")
