"""Whether demands fit in a network: the public function, and its answer."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any

from zeroext.base.exact import Capacity, Number, as_text, ratio
from zeroext.base.watch import Watch, watch_for
from zeroext.demands.bottleneck import Bottleneck
from zeroext.demands.evidence import Evidence, check_method, evidence_for
from zeroext.demands.question import Question
from zeroext.demands.routes import Routes
from zeroext.model.demands import OppositeRule
from zeroext.model.instance import Pins
from zeroext.model.network import Network, as_network
from zeroext.proofs.answer import Answer
from zeroext.proofs.multiflow import Path

if TYPE_CHECKING:
    import networkx as nx

    from zeroext.pictures.scene import Scene


def route(
    network: Network | nx.Graph[Any],
    demands: Mapping[tuple[Any, Any], object] | None = None,
    method: str = "auto",
    *,
    pins: Pins | None = None,
    directed: bool | None = None,
    opposite: OppositeRule | None = None,
    time_limit: float | None = None,
) -> Routing:
    """Route demands or prove that they do not fit, and find their exact headroom.

    The headroom is the largest factor by which all demands can be multiplied and still fit: the
    maximum concurrent flow.

    Parameters
    ----------
    network
        A `Network`, or a networkx graph with capacities in the edge attribute "capacity".
    demands
        `{(a, b): amount}`, or a DataFrame. By default, those of the network's file.
    method
        Up to five terminals, "fast" and "paper" split paths off, and give whole or half units.
        "lp" is the linear programme, for any demands. "auto" picks among the three.
    pins
        `{node: terminal}` makes groups, within which flow moves freely. A demand may name a group.
    directed
        Whether arcs and demands keep their directions, and no path passes through a TNTP zone.
        Otherwise both directions share a link's capacity, and (a, b) and (b, a) add up. By
        default, the routing is directed if the network says that it is.
    opposite
        For an undirected routing in which every demand has an equal opposite: "sum" adds the two,
        and "once" takes them for one demand that is written twice.
    time_limit
        Seconds after which to return proved bounds on the headroom. Ctrl-C does the same.

    Returns
    -------
    Routing

    Raises
    ------
    InputError
        If the input cannot be used.

    Examples
    --------
    >>> network = Network.from_edges([("a", "x", 5), ("x", "b", 3), ("x", "c", 4)])
    >>> routing = route(network, {("a", "b"): 2, ("a", "c"): 1})
    >>> routing.is_feasible, routing.headroom
    (True, Fraction(3, 2))
    >>> routing.paths()[0]
    Path(nodes=('a', 'x', 'b'), weight=2)
    >>> route(network, {("b", "a"): 2}, directed=True).headroom
    0
    """
    check_method(method)
    watch = watch_for(time_limit)
    question = Question.of(as_network(network), demands, pins, directed, opposite)
    with watch.running():
        return Routing(
            question, evidence_for(question, method, watch, time_limit is not None), watch
        )


class Routing(Answer):
    """Whether the demands fit, by how much, and the paths or the reason why there are none.

    Numbers are `int` where they are whole, and otherwise `Fraction`.

    Attributes
    ----------
    network
        The network.
    demands
        The positive demand of each pair of distinct terminals.
    is_directed
        Whether arcs and demands kept their directions.
    headroom
        The largest factor by which all demands can be multiplied and still fit, or `math.inf`.
        After a stop, the largest that is proved.
    headroom_bounds
        The least and the most that the headroom can be. They are equal unless the run was stopped.
    method, stop_reason
        The method that ran, and why it ended if the bounds differ.
    """

    def __init__(self, question: Question, evidence: Evidence, watch: Watch) -> None:
        self.question, self._evidence = question, evidence
        self.network: Network = question.network
        self.demands: dict[tuple[Hashable, Hashable], Number] = dict(question.named)
        self.is_directed: bool = question.is_directed
        self.headroom: Capacity = evidence.bounds[0]
        self.headroom_bounds: tuple[Capacity, Capacity] = evidence.bounds
        super().__init__(evidence.method, *evidence.bounds, watch)

    @property
    def is_feasible(self) -> bool:
        """Whether it is proved that all the demands can be routed at once."""
        return self.headroom >= 1

    @property
    def is_optimal(self) -> bool:
        """Whether the certificate proves the headroom from both sides."""
        return super().is_optimal and "headroom_at_most" not in self._evidence.document()[0]

    @property
    def status(self) -> str:
        """Either "feasible" or "infeasible", or "undecided" if 1 lies between the bounds."""
        if self.is_feasible:
            return "feasible"
        return "infeasible" if self.headroom_bounds[1] < 1 else "undecided"

    @cached_property
    def bottleneck(self) -> Bottleneck | None:
        """The links whose capacity over their demand is the headroom's upper bound, if finite."""
        neck = self._evidence.neck
        return None if neck is None else neck.named(self.question)

    @property
    def obstruction(self) -> Bottleneck | None:
        """The bottleneck, if the demands do not fit."""
        return self.bottleneck if self.status == "infeasible" else None

    def paths(self, partial: bool = False) -> list[Path]:
        """Simple paths that meet each demand (a, b) exactly, from a to b.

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
        >>> routing = route(Network.from_edges([("a", "b", 3)]), {("a", "b"): 4})
        >>> routing.paths(), routing.paths(partial=True)
        ([], [Path(nodes=('a', 'b'), weight=3)])
        """
        return self._routes.named() if self.is_feasible or partial else []

    @cached_property
    def loads(self) -> dict[tuple[Hashable, Hashable], Number]:
        """What `paths(partial=True)` put on each link (u, v), or on each arc if directed."""
        nodes, routes = self.network.nodes, self._routes
        columns = *self.question.links[:2], routes.loads
        return {
            (nodes[x], nodes[y]): ratio(load, routes.denominator)
            for x, y, load in zip(*(column.tolist() for column in columns), strict=True)
        }

    @property
    def is_integer(self) -> bool:
        """Whether the demands fit, and the weights of all the paths are whole.

        Among five terminals with whole numbers, they are whole under the parity condition (1.9),
        and otherwise whole or halves. False does not mean that no integer routing exists.
        """
        return self.is_feasible and self._routes.denominator == 1

    def __repr__(self) -> str:
        texts = ("unbounded" if h == float("inf") else as_text(h) for h in self.headroom_bounds)
        return f"<Routing: {self.status}, headroom {' to '.join(dict.fromkeys(texts))}>"

    @cached_property
    def _routes(self) -> Routes:
        return self._evidence.routes()

    def _scene(self) -> Scene:
        from zeroext.demands.picture import routing_scene

        return routing_scene(self.question, self._evidence)

    def _fields(self) -> dict[str, Any]:
        claim, proof = self._evidence.document()
        claim = {"status": self.status, **claim}
        return {"claim": claim, "instance": self.question.document(), "proof": proof}
