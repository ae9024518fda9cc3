"""A question's demands as a linear programme, and that programme's paths as routes."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction
from functools import cached_property

import numpy as np
from scipy.sparse.csgraph import connected_components

from zeroext.base.components import adjacency
from zeroext.base.exact import Integers, Number, integers
from zeroext.base.watch import Watch
from zeroext.demands.linear.bounds import ExactSolution
from zeroext.demands.linear.dijkstra import UNREACHED, exact_shortest_paths
from zeroext.demands.linear.pacing import leaving_time
from zeroext.demands.linear.paths import Paths
from zeroext.demands.linear.programme import Digraph, Mask, Programme
from zeroext.demands.linear.solve import fits, solve_cheapest
from zeroext.demands.question import Question
from zeroext.demands.routes import Routes


class Commodities:
    """The demands as a `Programme`, in which they may be turned round.

    Its commodity k is the demand order[k].
    """

    def __init__(self, question: Question) -> None:
        problem, sources, sinks = question.problem, question.sources, question.sinks
        # One search serves all the demands of a source, so the busier end is taken as the source.
        counts = np.bincount(np.append(sources, sinks))
        self._is_turned = (counts[sinks] > counts[sources]) & (not question.is_directed)
        sources, sinks = np.where(self._is_turned, [sinks, sources], [sources, sinks])
        self.question, self.order = question, np.argsort(sources, kind="stable")
        is_zone = np.isin(np.arange(problem.node_count), question.image[question.zones])
        self.programme = Programme(
            Digraph.of(problem.tails, problem.heads, question.is_directed, is_zone),
            problem.capacities,
            ~question.is_infinite[problem.origins],
            sources[self.order],
            sinks[self.order],
            question.amounts[self.order],
            is_concurrent=True,
        )

    @property
    def headroom_unit(self) -> Fraction:
        """The headroom at which the programme's own is 1."""
        return Fraction(self.question.denominator, self.question.network.denominator)

    def distances(self, lengths: Integers) -> Integers:
        """The distance between each demand's ends, under lengths on the problem's edges."""
        distances = exact_shortest_paths(self.programme, lengths, 0 * self.order)[0]
        return distances[np.argsort(self.order)]

    def cut_off(self) -> Mask:
        """Whether each demand has no path. All have one if their ends adjoin one component."""
        programme, problem = self.programme, self.question.problem
        tails, heads = problem.tails, problem.heads
        if not self.question.is_directed:
            tails, heads = np.append(tails, heads), np.append(heads, tails)
        is_zone, count = programme.digraph.is_zone, problem.node_count
        is_open = ~is_zone[tails] & ~is_zone[heads]
        graph = adjacency(count, tails[is_open], heads[is_open])
        component = connected_components(graph, connection="strong")[1]
        is_core = (component == np.bincount(component).argmax()) & ~is_zone
        can_enter, can_leave = is_core.copy(), is_core.copy()
        can_enter[tails[is_core[heads]]] = can_leave[heads[is_core[tails]]] = True
        if can_enter[programme.sources].all() and can_leave[programme.sinks].all():
            return np.zeros(len(self.order), np.bool_)
        return np.asarray(self.distances(0 * self.programme.capacities) == UNREACHED)

    def routes(self, paths: Paths, weights: Integers, denominator: int) -> Routes:
        question, demands = self.question, self.order[paths.commodity]
        paths = paths._replace(commodity=demands).reversed(self._is_turned[demands])
        unit = Fraction(1, denominator * question.denominator)
        return Routes(question, paths.in_origins(question.problem), weights, unit, 1)

    def solution(self, routes: Routes) -> ExactSolution:
        """What `routes` would turn into these, but for their factor."""
        paths, origins = routes.paths, self.question.problem.origins
        arcs = 2 * np.searchsorted(origins, paths.arcs >> 1) + (paths.arcs & 1)
        paths = paths._replace(arcs=arcs.astype(np.int32)).reversed(
            self._is_turned[paths.commodity]
        )
        paths = paths._replace(commodity=np.argsort(self.order)[paths.commodity])
        unit = Fraction(self.question.denominator, routes.denominator) / routes.factor
        weights = integers(routes.weights.astype(object) * unit.numerator)
        return ExactSolution(paths, weights, unit.denominator, 0 * origins)

    def routes_on_infinite_links(self) -> Routes | None:
        """Paths that meet any multiple of the demands, if there are such."""
        programme = self.programme
        lengths, bars = programme.is_finite.astype(np.int64), np.ones_like(self.order)
        paths = exact_shortest_paths(programme, lengths, bars)[1]
        return self.routes(paths, programme.amounts, 1) if paths.size == len(bars) else None


class CostProgramme:
    """The cheapest routing of `factor` times the demands. There must be a demand.

    `costs` are by link, and `unmet` is in the same unit. An answer is the routes, and a price for
    each link as integers over a denominator.
    """

    def __init__(
        self, commodities: Commodities, costs: Integers, unmet: int | None, factor: Number = 1
    ) -> None:
        self._commodities, self._factor = commodities, factor
        base, self._origins = commodities.programme, commodities.question.problem.origins
        self._scale = scale = factor / commodities.headroom_unit
        amounts = integers(base.amounts.astype(object) * scale.numerator)
        capacities = base.capacities.astype(object) * scale.denominator
        # No path passes a link twice, so one that could carry all the demands never limits them.
        is_finite = base.is_finite & (capacities < amounts.sum())
        capacities, costs = np.where(is_finite, capacities, 1), costs[self._origins].astype(object)
        if unmet is not None:
            capacities, is_finite = np.append(capacities, 1), np.append(is_finite, False)
            costs = np.append(costs, np.array([unmet], object))
        self.programme = replace(
            base,
            capacities=integers(capacities),
            is_finite=is_finite,
            amounts=amounts,
            is_concurrent=False,
            costs=integers(costs),
            has_bypass=unmet is not None,
        )
        self._costs = integers(costs)

    def unhindered(self) -> tuple[Routes, Integers, int] | None:
        """The answer, if each demand has a cheapest path and these fit together."""
        programme, paths = self.programme, self._cheapest_paths
        found = ExactSolution(paths, programme.amounts[paths.commodity], 1, 0 * self._costs)
        is_whole = paths.size == len(programme.amounts)
        return self._answer(found) if is_whole and fits(programme, found) else None

    @cached_property
    def _cheapest_paths(self) -> Paths:
        """Among paths of equal cost, the one of fewest links is taken."""
        programme = self.programme
        lengths = integers(self._costs.astype(object) * len(programme.digraph.is_zone) + 1)
        bars = np.full(len(programme.amounts), lengths.sum() + 1, lengths.dtype)
        return exact_shortest_paths(programme, lengths, bars)[1]

    def solve(self, fitting: Routes | None, watch: Watch) -> tuple[Routes, Integers, int]:
        """The answer, where it is not `unhindered`. Unless demands may go unmet, some routes fit.

        The watch hears the cost, in the unit of `costs` times the user's unit of flow.
        """
        programme, question = self.programme, self._commodities.question
        if fitting is None:
            paths = Paths.bypasses(programme, np.arange(len(programme.amounts)))
            start = ExactSolution(paths, programme.amounts, 1, 0 * self._costs)
        else:
            start = self._commodities.solution(fitting)
            start = start._replace(weights=start.weights.astype(object) * self._scale.numerator)
        unit = Fraction(self._factor, self._scale.numerator * question.denominator)
        watch = leaving_time(programme, watch, 2)  # one may be under way, and one judges the prices
        return self._answer(
            solve_cheapest(programme, watch.rescaled(unit), start, self._cheapest_paths)
        )

    def _answer(self, found: ExactSolution) -> tuple[Routes, Integers, int]:
        paths, count = found.paths, len(self._origins)
        is_sent = paths.arcs[paths.start[:-1]] < 2 * count
        over = found.denominator * self._scale.numerator
        routes = self._commodities.routes(paths.where(is_sent), found.weights[is_sent], over)
        prices = np.zeros(len(routes.question.links.tails), found.lengths.dtype)
        prices[self._origins] = found.lengths[:count]
        return routes.scaled_to(self._factor), prices, found.length_denominator
