"""The cheapest routing: the public function, and its answer."""

from __future__ import annotations

import math
from collections.abc import Hashable, Mapping
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple, cast

from zeroext.base.exact import Capacity, Number, brief, ratio, totals
from zeroext.base.progress import Progress
from zeroext.base.watch import Watch, watch_for
from zeroext.demands.bottleneck import Bottleneck
from zeroext.demands.cheapest.question import UNSTATED, CostQuestion
from zeroext.demands.evidence import Evidence, evidence_for
from zeroext.demands.question import Question
from zeroext.demands.routes import Routes
from zeroext.demands.routing import Routing
from zeroext.demands.traffic import Pair, Traffic
from zeroext.model.demands import OppositeRule, exact_sum
from zeroext.model.instance import Pins
from zeroext.model.network import Network, as_network

if TYPE_CHECKING:
    import networkx as nx

    from zeroext.demands.cheapest.solve import Priced
    from zeroext.pictures.scene import Scene


def min_cost_routing(
    network: Network | nx.Graph[Any],
    demands: Mapping[tuple[Any, Any], object] | None = None,
    costs: Any = UNSTATED,
    *,
    unmet: object = None,
    directed: bool | None = None,
    pins: Pins | None = None,
    time_limit: float | None = None,
    gap: object = 0,
    opposite: OppositeRule | None = None,
    threads: int | None = None,
    progress: Progress | None = None,
) -> RoutingPlan:
    """Route demands at the least cost, exactly: the minimum-cost multicommodity flow.

    Parameters
    ----------
    network, demands, directed, pins, opposite
        As for `route`.
    costs
        What a unit of flow costs on each link, which must not be negative: one number; an array in
        the order in which the edges were given; a mapping `{(u, v): cost}`; or the name of an
        attribute or column. By default those of an instance file, or else 1.
    unmet
        The cost of each unit that is not delivered. Without it, every demand must be met.
        `costs=0, unmet=1` asks for the greatest throughput.
    time_limit
        Seconds after which to return the best routing and a proved bound. Ctrl-C does the same.
    gap
        The run may stop once value − lower_bound ≤ gap · value.
    threads, progress
        As for `solve`.

    Returns
    -------
    RoutingPlan

    Raises
    ------
    InputError
        If the input cannot be used.

    Examples
    --------
    >>> network = Network.from_edges([("a", "b", 3), ("a", "x", 9), ("x", "b", 9)])
    >>> plan = min_cost_routing(network, {("a", "b"): 4}, costs=[1, 2, 2])
    >>> plan.value, plan.prices["a", "b"]
    (7, 3)
    >>> plan.paths()
    [Path(nodes=('a', 'b'), weight=3), Path(nodes=('a', 'x', 'b'), weight=1)]
    """
    watch = watch_for(time_limit, gap, progress)
    plain = Question.of(as_network(network), demands, pins, directed, opposite)
    question = CostQuestion.on(plain, costs, unmet)
    with watch.running(threads):
        return plan_for(question, watch)


def plan_for(question: CostQuestion, watch: Watch) -> RoutingPlan:
    from zeroext.demands.cheapest.solve import cheapest, unrouted  # loads numba and HiGHS

    if (priced := cheapest(question, watch)) is not None:
        return RoutingPlan(question, priced, watch)
    quiet = watch.silent()
    evidence = evidence_for(question.plain, "auto", quiet, is_eager=watch.deadline < math.inf)
    routing = Routing(question.plain, evidence, replace(quiet, listener=None))
    return RoutingPlan(
        question, routing if routing.status == "infeasible" else unrouted(question), watch
    )


class PlannedLink(NamedTuple):
    """A link of a plan. Parallel links are one if they cost the same.

    Attributes
    ----------
    ends, capacity, load
        Its two nodes, what it can carry, and what it does.
    cost
        That of each unit on it.
    price
        At the optimum, a further unit of capacity saves at most this, and a unit less costs at
        least this.
    """

    ends: Pair
    capacity: Capacity
    cost: Number
    load: Number
    price: Capacity


class RoutingPlan(Traffic):
    """The cheapest routing with the prices that prove it, or the reason why there is none.

    Attributes
    ----------
    value
        The cost of the routing, with that of what it does not deliver. `math.inf` if there is none.
    lower_bound
        No routing costs less. `math.inf` if it is proved that the demands do not fit.
    overload
        If the demands do not fit, the answer of `route`, with their headroom. Otherwise None.
    """

    def __init__(self, question: CostQuestion, found: Priced | Routing, watch: Watch) -> None:
        self.cost_question = question
        self.overload: Routing | None = found if isinstance(found, Routing) else None
        self._priced = None if isinstance(found, Routing) else found
        self.value: Capacity = math.inf if self._priced is None else self._priced.value
        self.lower_bound: Capacity = math.inf if self._priced is None else self._priced.lower_bound
        super().__init__(question.plain, "lp", self.lower_bound, self.value, watch)

    @property
    def is_feasible(self) -> bool:
        """Whether it has a routing. With a cost for what is unmet, it always has."""
        return self.value < math.inf

    @property
    def is_optimal(self) -> bool:
        """Whether it has a routing, and none is cheaper."""
        return self.is_feasible and super().is_optimal

    @property
    def status(self) -> str:
        """One of "optimal", "bounded" and "infeasible", or "undecided" after an early stop."""
        if self.is_feasible:
            return super().status
        return "undecided" if self.overload is None else "infeasible"

    @property
    def bottleneck(self) -> Bottleneck | None:
        """If the demands do not fit, the links that they overload."""
        return None if self.overload is None else self.overload.bottleneck

    @cached_property
    def links(self) -> list[PlannedLink]:
        """Every link, in the order of `loads`. Empty if the demands do not fit."""
        if self._priced is None:
            return []
        from zeroext.demands.cheapest.solve import all_prices

        question, routes = self.cost_question, self.routes
        rows = zip(
            self.network.named(question.links),
            question.costs.tolist(),
            routes.loads.tolist(),
            all_prices(self._priced),
            strict=True,
        )
        unit, over = question.cost_denominator, routes.denominator
        return [
            PlannedLink((u, v), capacity, ratio(cost, unit), ratio(load, over), price)
            for (u, v, capacity), cost, load, price in rows
        ]

    @cached_property
    def prices(self) -> dict[Pair, Capacity]:
        """The price of each link (u, v). Among parallel links, it is that of the cheapest."""
        prices: dict[Pair, Capacity] = {}
        for link in self.links:
            prices.setdefault(link.ends, link.price)
        return prices

    @cached_property
    def delivered(self) -> dict[Pair, Number]:
        """What `paths()` deliver of each demand."""
        routes = self.routes if self.is_feasible else Routes.none(self.question)
        amounts = totals(routes.paths.commodity, routes.weights, len(self.demands)).tolist()
        return {
            pair: ratio(amount, routes.denominator)
            for pair, amount in zip(self.demands, amounts, strict=True)
        }

    @cached_property
    def unmet(self) -> dict[Pair, Number]:
        """What `paths()` leave undelivered, for the demands of which they leave any."""
        rows = zip(self.demands.items(), self.delivered.values(), strict=True)
        return {pair: exact_sum(amount, -sent) for (pair, amount), sent in rows if sent < amount}

    @property
    def throughput(self) -> Number:
        """The total that is delivered."""
        return ratio(*sum(self.delivered.values()).as_integer_ratio())

    @property
    def routes(self) -> Routes:
        if self.overload is not None:
            return self.overload.routes
        return (self._priced and self._priced.routes) or Routes.none(self.cost_question)

    def __repr__(self) -> str:
        if self.overload is not None:
            return f"<RoutingPlan: infeasible, headroom {brief(self.overload.headroom)}>"
        value = f", value {brief(self.value)}" * self.is_feasible
        bound = f", lower bound {brief(self.lower_bound)}" * (not self.is_optimal)
        return f"<RoutingPlan: {self.status}{value}{bound}>"

    def _headroom_evidence(self) -> Evidence | None:
        return None if self.overload is None else self.overload.evidence

    def _graph_data(self) -> tuple[list[tuple[Hashable, Hashable, dict[str, Any]]], dict[str, Any]]:
        if self.overload is not None:
            graph = self.overload.to_networkx()
            return list(graph.edges(data=True)), {"headroom": self.overload.headroom}
        edges = [
            (*link.ends, dict(zip(link._fields[1:], link[1:], strict=True))) for link in self.links
        ]
        return edges, {"value": self.value, "lower_bound": self.lower_bound}

    def _scene(self) -> Scene:
        from zeroext.demands.cheapest.picture import plan_scene
        from zeroext.demands.picture import routing_scene

        if self.overload is not None:
            return routing_scene(self.question, self.overload.evidence, lambda: self.routes)
        return plan_scene(cast("Priced", self._priced))

    def _fields(self) -> dict[str, Any]:
        if self.overload is not None:
            return self.overload.document()
        claim, proof = cast("Priced", self._priced).document()
        claim = {"status": self.status, **claim}
        return {"claim": claim, "instance": self.cost_question.document(), "proof": proof}
