"""Finding the cheapest routing, and working out exactly what its paths and prices prove."""

from __future__ import annotations

import math
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from zeroext.base.errors import SolverError
from zeroext.base.exact import (
    Capacity,
    Integers,
    Number,
    as_json,
    check_digits,
    dot,
    integers,
    ratio,
)
from zeroext.base.watch import Watch
from zeroext.demands.cheapest.question import CostQuestion
from zeroext.demands.commodities import Commodities, CostProgramme
from zeroext.demands.lengths import added_flows
from zeroext.demands.linear.dijkstra import UNREACHED, exact_shortest_paths
from zeroext.demands.linear.pacing import leaving_time
from zeroext.demands.linear.solve import solve_programme
from zeroext.demands.routes import Routes
from zeroext.proofs.writing.lists import Named, ObjectTable, Quotients, RowTable


class Priced(NamedTuple):
    """Routes that fit, if any were found, and the prices that bound the cost of all others."""

    question: CostQuestion
    routes: Routes | None
    prices: Quotients  # by link, in the user's units
    lower_bound: Number
    value: Capacity

    def document(self) -> tuple[dict[str, Any], dict[str, Any]]:
        """The certificate's claim without its status, and its proof."""
        claim = {"lower_bound": as_json(self.lower_bound)}
        proof: dict[str, Any] = {"kind": "prices", "prices": self.prices}
        if (routes := self.routes) is None:
            return claim, proof
        question, sizes = self.question, np.diff(routes.paths.start)
        owners = np.repeat(question.sources[routes.paths.commodity], sizes)
        sources, links = added_flows(
            RowTable, owners, routes.paths.arcs, np.repeat(routes.weights, sizes)
        )
        flows = ObjectTable(
            {"from": Named(question.instance.names.terminals, sources), "links": links}
        )
        proof |= {"denominator": routes.denominator, "flows": flows}
        return {"value": as_json(self.value), **claim}, proof


def cheapest(question: CostQuestion, watch: Watch) -> Priced | None:
    """The best routing and bound that the watch allows. None if the demands seem not to fit."""
    commodities, free = Commodities(question), 0 * question.links.tails
    if not question.named:
        return _judged(commodities, question, Routes.none(question, 1), free, 1)
    programme = CostProgramme(commodities, question.costs, question.unmet)
    if (answer := programme.unhindered()) is not None:
        return _judged(commodities, question, *answer)
    fitting = None
    if question.unmet is None:
        if commodities.cut_off().any():
            return None
        sooner = leaving_time(commodities.programme, watch, 2)
        if (fitting := _fitting(commodities, sooner)) is None:
            return unrouted(question) if sooner.expired() else None
    answer = programme.solve(fitting, watch.rescaled(Fraction(1, question.cost_denominator)))
    return _judged(commodities, question, *answer)


def unrouted(question: CostQuestion) -> Priced:
    """The bound of each demand's cheapest path, for a run that has found no routing."""
    return _judged(Commodities(question), question, None, 0 * question.links.tails, 1)


def all_prices(priced: Priced) -> list[Capacity]:
    """The price of each link.

    The programme leaves out those of no capacity. Each gets the least price at which no path would
    gain by it.
    """
    question, (numerators, unit) = (
        priced.question,
        (priced.prices.numerators, priced.prices.denominator),
    )
    prices: list[Capacity] = [ratio(price, unit) for price in numerators.tolist()]
    tails, heads = (question.image[end] for end in question.links[:2])
    closed = np.flatnonzero((question.links.capacities == 0) & (tails != heads))
    if not len(closed) or not question.named:
        return prices
    closed, over = (
        closed[np.argsort(tails[closed], kind="stable")],
        unit // question.cost_denominator,
    )
    costs = question.costs.astype(object) * over
    between = replace(Commodities(question).programme, sources=tails[closed], sinks=heads[closed])
    lengths = integers((costs + numerators)[question.problem.origins])
    distances = exact_shortest_paths(between, lengths, 0 * closed)[0].tolist()
    most = math.inf if question.unmet is None else question.unmet * over
    for link, distance in zip(closed.tolist(), distances, strict=True):
        saved = most if distance == UNREACHED else min(distance, most)
        prices[link] = saved if saved == math.inf else ratio(max(saved - costs[link], 0), unit)
    return prices


def _fitting(commodities: Commodities, watch: Watch) -> Routes | None:
    """Any routes that fit. They show that there is a least cost, and serve if the time runs out."""
    if not commodities.programme.is_finite.all() and (
        routes := commodities.routes_on_infinite_links()
    ):
        return routes
    goal = 1 / commodities.headroom_unit
    routes = commodities.routes(
        *solve_programme(commodities.programme, watch.silent(), goal=goal)[:3]
    )
    return routes if routes.fits else None


def _judged(
    commodities: Commodities,
    question: CostQuestion,
    routes: Routes | None,
    prices: Integers,
    over: int,
) -> Priced:
    """The prices are over `over`, in the unit of the question's costs."""
    divisor = math.gcd(over, *prices.tolist())
    prices, over = integers(prices // divisor), over // divisor
    lengths = integers((question.costs.astype(object) * over + prices)[question.problem.origins])
    distances = commodities.distances(lengths).astype(object) if question.named else prices[:0]
    if question.unmet is not None:
        fee = question.unmet * over
        distances = np.where((distances == UNREACHED) | (distances > fee), fee, distances)
    needed = Fraction(dot(question.amounts, distances), question.denominator)
    offered = Fraction(dot(question.links.capacities, prices), question.network.denominator)
    unit = over * question.cost_denominator
    lower = ratio(*((needed - offered) / unit).as_integer_ratio())
    value = math.inf if routes is None else _cost(question, routes)
    if lower > value or prices[question.is_infinite].any() or (routes and not routes.fits):
        raise SolverError("the routing contradicts its prices")
    check_digits(max(abs(lower.numerator), lower.denominator, unit))
    return Priced(question, routes, Quotients(prices, unit), lower, value)


def _cost(question: CostQuestion, routes: Routes) -> Number:
    cost = Fraction(dot(routes.loads, question.costs), routes.denominator)
    if question.unmet is not None:
        wanted = Fraction(int(question.amounts.sum()), question.denominator)
        cost += question.unmet * (wanted - Fraction(int(routes.weights.sum()), routes.denominator))
    return ratio(cost.numerator, cost.denominator * question.cost_denominator)
