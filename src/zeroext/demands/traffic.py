"""What every answer about demands offers: its paths and loads, and what a failure would leave."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Hashable
from functools import cached_property
from typing import TYPE_CHECKING, Any

from zeroext.base.exact import Capacity, Number, ratio
from zeroext.base.progress import Progress
from zeroext.base.watch import Watch, watch_for
from zeroext.demands.evidence import Evidence
from zeroext.demands.question import Question
from zeroext.demands.routes import Routes
from zeroext.model.demands import exact_sum
from zeroext.model.network import Network
from zeroext.proofs.answer import Answer
from zeroext.proofs.multiflow import Path

if TYPE_CHECKING:
    import networkx as nx

Pair = tuple[Hashable, Hashable]


class Traffic(Answer):
    """Numbers are `int` where they are whole, and otherwise `Fraction`.

    Attributes
    ----------
    network
        The network.
    demands
        The positive demand of each pair of distinct terminals.
    is_directed
        Whether arcs and demands kept their directions.
    """

    def __init__(
        self, question: Question, method: str, lower: Capacity, upper: Capacity, watch: Watch
    ) -> None:
        self.question = question
        self.network: Network = question.network
        self.demands: dict[Pair, Number] = dict(question.named)
        self.is_directed: bool = question.is_directed
        super().__init__(method, lower, upper, watch)

    @property
    @abstractmethod
    def is_feasible(self) -> bool:
        """Whether there are paths for all that was asked."""

    def paths(self, partial: bool = False) -> list[Path]:
        """Simple paths for each demand (a, b), from a to b.

        They may pass through other terminals. One that crosses a group of pins lists the node where
        it enters, and then the node where it leaves.

        Parameters
        ----------
        partial
            If the demands do not fit, give paths for the share `headroom` of each, and not none.

        Returns
        -------
        list
            Each path has `nodes` and a `weight`.

        Examples
        --------
        >>> import zeroext as zx
        >>> routing = zx.route(Network.from_edges([("a", "b", 3)]), {("a", "b"): 4})
        >>> routing.paths(), routing.paths(partial=True)
        ([], [Path(nodes=('a', 'b'), weight=3)])
        """
        return self.routes.named() if self.is_feasible or partial else []

    @cached_property
    def loads(self) -> dict[Pair, Number]:
        """What `paths(partial=True)` put on each link (u, v), or on each arc if directed."""
        routes = self.routes
        loads: dict[Pair, Number] = dict.fromkeys(self.question.link_ends(), 0)
        for ends, load in zip(routes.question.link_ends(), routes.loads.tolist(), strict=True):
            loads[ends] = exact_sum(loads[ends], ratio(load, routes.denominator))
        return loads

    def failures(
        self,
        *,
        both_ways: bool = False,
        time_limit: float | None = None,
        threads: int | None = None,
        progress: Progress | None = None,
    ) -> dict[Pair, Capacity | None]:
        """The exact headroom with each link out, and all the others in.

        Parameters
        ----------
        both_ways
            Whether an arc fails together with its opposite. Those of an undirected edge always do.
        time_limit
            Seconds after which to return, with None for the links not reached. So does Ctrl-C.
        threads, progress
            As for `route`. The bound that `progress` hears is the least headroom so far.

        Returns
        -------
        dict
            `{(u, v): headroom}`, with the keys of `loads`. Parallel edges fail together.

        Examples
        --------
        >>> import zeroext as zx
        >>> network = Network.from_edges([("a", "b", 4), ("a", "x", 2), ("x", "b", 2)])
        >>> zx.route(network, {("a", "b"): 2}).failures()
        {('a', 'b'): 1, ('a', 'x'): 2, ('b', 'x'): 2}
        """
        watch = watch_for(time_limit, 0, progress, is_maximum=True)
        with watch.running(threads):
            return self.failures_under(watch, both_ways)

    def failures_under(self, watch: Watch, both_ways: bool) -> dict[Pair, Capacity | None]:
        from zeroext.demands.failures import failures  # loads SciPy

        return failures(self.question, self._headroom_evidence(), both_ways, watch)

    def to_networkx(self, exact: bool = True) -> nx.Graph[Any]:
        """The network as a new graph, directed if the routing is, with the answer on its edges.

        Each edge has its "capacity" and "load". After `route` it has its "length" in the
        bottleneck, and the graph has "status" and "headroom". After `min_cost_routing` it has its
        "cost" and "price", and the graph has "status", "value" and "lower_bound". Parallel links
        of different costs make it a multigraph.

        Parameters
        ----------
        exact
            False gives floats in place of integers and fractions, which networkx can write to
            GraphML and GEXF, and "x" and "y" in place of each node's "pos".

        Returns
        -------
        networkx.Graph

        Examples
        --------
        >>> import zeroext as zx
        >>> zx.route(Network.from_edges([("a", "b", 3)]), {("a", "b"): 2}).to_networkx()["a"]["b"]
        {'capacity': 3, 'load': 2, 'length': 1}
        """
        import networkx as nx

        from zeroext.proofs.result import make_floats

        edges, fields = self._graph_data()
        is_simple = len(edges) == len(self.loads)
        kinds: Any = (nx.Graph, nx.DiGraph) if is_simple else (nx.MultiGraph, nx.MultiDiGraph)
        graph: nx.Graph[Any] = kinds[self.is_directed](status=self.status, **fields)
        graph.add_nodes_from(self.network.nodes)
        graph.add_edges_from(edges)
        nx.set_node_attributes(graph, dict(self.network.coordinates), "pos")
        if not exact:
            make_floats(graph)
        return graph

    @property
    @abstractmethod
    def routes(self) -> Routes:
        """The paths as arrays, for all the demands or for the share of them that fits."""

    @abstractmethod
    def _headroom_evidence(self) -> Evidence | None:
        """What is known of the whole network's headroom."""

    @abstractmethod
    def _graph_data(self) -> tuple[list[tuple[Hashable, Hashable, dict[str, Any]]], dict[str, Any]]:
        """The edges of `to_networkx`, and the graph's own attributes."""
