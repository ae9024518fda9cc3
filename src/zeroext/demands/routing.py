"""Whether demands fit in a network: the public function, and its answer."""

from __future__ import annotations

import math
from collections.abc import Hashable, Mapping
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

from zeroext.base.exact import Capacity, brief
from zeroext.base.progress import Progress
from zeroext.base.watch import Watch, watch_for
from zeroext.demands.bottleneck import Bottleneck
from zeroext.demands.evidence import Evidence, check_method, evidence_for
from zeroext.demands.question import Question
from zeroext.demands.routes import Routes
from zeroext.demands.traffic import Traffic
from zeroext.demands.watching import Rest
from zeroext.model.demands import OppositeRule
from zeroext.model.instance import Pins
from zeroext.model.network import Network, as_network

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
    gap: object = 0,
    threads: int | None = None,
    progress: Progress | None = None,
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
    gap
        The linear programme may stop once the bounds differ by at most gap times the upper one.
    threads, progress
        As for `solve`. `progress` hears the lower bound on the headroom, and then the upper.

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
    watch = watch_for(time_limit, gap, progress, is_maximum=True)
    question = Question.of(as_network(network), demands, pins, directed, opposite)
    with watch.running(threads):
        evidence = evidence_for(question, method, watch, is_eager=time_limit is not None)
        return Routing(question, evidence, watch)


class Routing(Traffic):
    """Whether the demands fit, by how much, and the paths or the reason why there are none.

    Attributes
    ----------
    headroom
        The largest factor by which all demands can be multiplied and still fit, or `math.inf`.
        After a stop, the largest that is proved.
    headroom_bounds
        The least and the most that the headroom can be. They are equal unless the run was stopped.
    method, stop_reason
        The method that ran, and why it ended if the bounds differ.
    """

    def __init__(self, question: Question, evidence: Evidence, watch: Watch) -> None:
        self.evidence = evidence
        self.headroom: Capacity = evidence.bounds[0]
        self.headroom_bounds: tuple[Capacity, Capacity] = evidence.bounds
        self._rest = Rest.of(watch)
        self._routes: Routes | None = None
        super().__init__(question, evidence.method, *evidence.bounds, watch)

    @property
    def is_feasible(self) -> bool:
        """Whether it is proved that all the demands can be routed at once."""
        return self.headroom >= 1

    @property
    def is_optimal(self) -> bool:
        """Whether the certificate proves the headroom from both sides."""
        return super().is_optimal and "headroom_at_most" not in self.evidence.document()[0]

    @property
    def status(self) -> str:
        """Either "feasible" or "infeasible", or "undecided" if 1 lies between the bounds."""
        if self.is_feasible:
            return "feasible"
        return "infeasible" if self.headroom_bounds[1] < 1 else "undecided"

    @cached_property
    def bottleneck(self) -> Bottleneck | None:
        """The links whose capacity over their demand is the headroom's upper bound, if finite."""
        neck = self.evidence.neck
        return None if neck is None else neck.named(self.question)

    @property
    def obstruction(self) -> Bottleneck | None:
        """The bottleneck, if the demands do not fit."""
        return self.bottleneck if self.status == "infeasible" else None

    @property
    def is_integer(self) -> bool:
        """Whether the demands fit, and the weights of all the paths are whole.

        Among five terminals with whole numbers, they are whole under the parity condition (1.9),
        and otherwise whole or halves. False does not mean that no integer routing exists.
        """
        return self.is_feasible and self.routes.denominator == 1

    def __repr__(self) -> str:
        texts = ("unbounded" if h == math.inf else brief(h) for h in self.headroom_bounds)
        return f"<Routing: {self.status}, headroom {' to '.join(dict.fromkeys(texts))}>"

    @property
    def routes(self) -> Routes:
        """They are found when first asked for, in what was left of the time limit."""
        if self._routes is not None:
            return self._routes
        with self._rest.resumed() as watch:
            return self.find_routes(watch)

    def find_routes(self, watch: Watch) -> Routes:
        self._routes = self.evidence.routes(replace(watch.silent(), gap=watch.gap))
        return self._routes

    def document(self) -> dict[str, Any]:
        """The certificate's fields."""
        claim, proof = self.evidence.document()
        claim = {"status": self.status, **claim}
        return {"claim": claim, "instance": self.question.document(), "proof": proof}

    def _headroom_evidence(self) -> Evidence:
        return self.evidence

    def _graph_data(self) -> tuple[list[tuple[Hashable, Hashable, dict[str, Any]]], dict[str, Any]]:
        lengths = (
            {link.ends: link.length for link in self.bottleneck.links} if self.bottleneck else {}
        )
        edges = [
            (u, v, {"capacity": c, "load": self.loads[u, v], "length": lengths.get((u, v), 0)})
            for u, v, c in self.network.named(self.question.links)
        ]
        return edges, {"headroom": self.headroom}

    def _scene(self) -> Scene:
        from zeroext.demands.picture import routing_scene

        return routing_scene(self.question, self.evidence, lambda: self.routes)

    def _fields(self) -> dict[str, Any]:
        return self.document()
