"""The headroom of undirected demands among at most five terminals, by cuts and (2,3)-metrics."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from zeroext.base.errors import SolverError
from zeroext.base.exact import Number, as_json, check_digits, integers, ratio, totals
from zeroext.base.watch import Watch
from zeroext.demands.bottleneck import Neck
from zeroext.demands.linear.paths import Paths
from zeroext.demands.question import Question
from zeroext.demands.routes import Routes
from zeroext.demands.shortening import hops, shortened
from zeroext.demands.splitting.conditions import (
    Oracle,
    Placement,
    StoppedError,
    can_bind,
    conditions,
)
from zeroext.demands.splitting.residual import Residual
from zeroext.demands.splitting.search import PathSearch
from zeroext.demands.splitting.splitter import routed_paths, without_parallels
from zeroext.model.problem import Problem
from zeroext.proofs.certificate import parts_document

# A routing at the limit takes many times as long as the answer. On more edges none is certified.
_MOST_EDGES_TO_ATTAIN = 100_000
# Paths whose hops are within this share of the fewest are short enough. On a few edges the very
# fewest take no longer to find, and need fewer paths.
_NEARLY, _MOST_EDGES_FOR_FEWEST = Fraction(1, 50), 500


class _Limit(NamedTuple):
    """The factor that a placement allows."""

    factor: Number
    placement: Placement

    def neck(self, question: Question) -> Neck:
        is_cut, points = placement = self.placement
        lengths = placement.lengths(*(question.image[ends] for ends in question.links[:2]))
        distances = placement.lengths(question.sources, question.sinks)
        return Neck("cut" if is_cut else "metric", points, lengths, distances)


class ByCuts:
    """An `Evidence` whose headroom is known at once, and whose paths are built when asked for.

    Either step raises `StoppedError` if the watch expires. Some demand must need a finite link.
    """

    def __init__(self, question: Question, method: str, watch: Watch) -> None:
        self._question, self._problem = question, _with_stand_in(question)
        pairs = zip(question.sources.tolist(), question.sinks.tolist(), strict=True)
        self._demands = dict(zip(pairs, question.named.values(), strict=True))
        self._oracle = Oracle.for_problem(self._problem, method, watch)
        self._routings: dict[Number, Routes] = {}
        # Among equals the first counts, so a cut comes before a metric.
        self._limit = min(self._limits(), key=lambda limit: limit.factor)
        factor, unit = self._limit.factor, question.network.denominator
        largest = max(int(self._problem.capacities.max(initial=0)), unit)
        check_digits(*factor.as_integer_ratio(), question.denominator, largest)
        watch.report(None, factor)
        self.method, self.bounds = self._oracle.method, (factor, factor)
        self.neck = self._limit.neck(question)

    def stop_watching(self) -> None:
        """Paths that are asked for once the run is over take as long as they need."""
        self._oracle = self._oracle._replace(watch=Watch())

    def routes(self, watch: Watch) -> Routes:
        factor = min(1, self._limit.factor)
        if not factor:
            return Routes.none(self._question)
        if (shortest := self._shortest(factor)).fits:
            return shortest
        plain = self.plain_routes(factor)
        if hops(plain) * (1 - _NEARLY) <= hops(shortest) or watch.expired():
            return plain
        is_large = len(self._problem.tails) > _MOST_EDGES_FOR_FEWEST
        guide = shortened(plain, replace(watch, gap=max(watch.gap, _NEARLY * is_large)))
        with suppress(StoppedError):
            short = self._routed(factor, guide, self._oracle._replace(watch=watch))
            # Whole units come first, even where no theorem promises them.
            if short.denominator <= max(plain.denominator, self._grain(factor)):
                return min(plain, short, key=hops)
        return plain

    def routes_at_limit(self) -> Routes:
        return self.plain_routes(self._limit.factor)

    def document(self) -> tuple[dict[str, Any], dict[str, Any]]:
        question, (factor, (is_cut, points)) = self._question, self._limit
        if question.instance.pins:  # only this kind of proof lets a path cross a group
            at_limit = self.plain_routes(factor).with_lengths(self.neck.lengths)
            return {"headroom": as_json(factor)}, at_limit
        parts = parts_document(question.instance, points[question.image], int(points.max()) + 1)
        bottleneck = {"metric": "uniform" if is_cut else "k2r", "parts": parts}
        proof: dict[str, Any] = {"kind": "demands", "bottleneck": bottleneck}
        if factor >= 1:
            proof["routing"] = self.plain_routes(1).as_multiflow()
        is_attained = factor in (0, 1) or len(self._problem.tails) <= _MOST_EDGES_TO_ATTAIN
        if is_attained and factor not in (0, 1):
            proof["at_limit"] = self.plain_routes(factor).as_multiflow()
        if question.has_infinity:
            proof["infinity"] = _stand_in(question) // question.network.denominator
        return {"headroom" if is_attained else "headroom_at_most": as_json(factor)}, proof

    def _limits(self) -> Iterator[_Limit]:
        problem, unit = self._problem, self._question.network.denominator
        for condition in conditions(problem.terminal_count):
            if can_bind(condition, self._demands):
                placement = self._oracle.tightest(problem, condition)
                offered = Fraction(placement.offered(problem), unit)
                factor = offered / condition.needed(self._demands)
                yield _Limit(ratio(*factor.as_integer_ratio()), placement)

    def plain_routes(self, factor: Number) -> Routes:
        """Paths as splitting off finds them."""
        if factor not in self._routings:
            self._routings[factor] = self._routed(factor, Routes.none(self._question), self._oracle)
        return self._routings[factor]

    def _shortest(self, factor: Number) -> Routes:
        """Each demand on one path of the fewest hops, whether these fit or not."""
        question, problem = self._question, self._problem
        search = PathSearch(Residual(without_parallels(problem)), [1] * len(problem.tails))
        walks = {search.shortest(*pair): 1 for pair in self._demands}
        paths, _ = Paths.along(problem, walks, len(walks))
        unit = Fraction(factor, question.denominator)
        return Routes(question, paths.in_origins(problem), question.amounts, unit, factor)

    def _grain(self, factor: Number) -> int:
        """The least denominator of the capacities and the demands.

        Parallel edges of 0.5 and 0.5 are whole, and (1.9) must be judged in the coarsest unit.
        """
        unit = self._question.network.denominator
        unit //= math.gcd(unit, *self._problem.capacities.tolist())
        return math.lcm(unit, *((d * factor).denominator for d in self._demands.values()))

    def _routed(self, factor: Number, guide: Routes, oracle: Oracle) -> Routes:
        """The whole units of the guide's paths, and paths that splitting off finds for the rest.

        If the guide meets the demands and fits, so does its rest. Taking whole paths away keeps the
        parity condition (1.9), so the rest has whole or half units wherever the whole has.
        """
        question, problem = self._question, self._problem
        grain = self._grain(factor)
        taken = guide.weights.astype(object) * grain // guide.denominator
        loads = guide.paths.loads(taken, len(question.links.tails))[problem.origins]
        room = integers(
            problem.capacities.astype(object) * grain // question.network.denominator - loads
        )
        rest = problem.with_capacities(room).contracted(
            np.arange(problem.node_count), problem.terminal_count
        )
        sent = totals(guide.paths.commodity, taken, len(self._demands))
        wanted = zip(self._demands.items(), sent, strict=True)
        left = {pair: int(d * factor * grain) - done for (pair, d), done in wanted}
        walks, parts = routed_paths(rest, {pair: d for pair, d in left.items() if d}, oracle)
        paths, weights = Paths.along(rest, walks, parts)
        number = {pair: k for k, pair in enumerate(left)}
        served = np.array([number[walk[0], walk[-1]] for walk in walks], np.int64)
        paths = paths._replace(commodity=served[paths.commodity]).in_origins(rest)
        weights = np.append(taken * parts, weights)
        paths = guide.paths.followed_by(paths)
        if guide.paths.size:
            weights = totals(paths.first_copies(len(question.links.tails)), weights, paths.size)
        routes = Routes(question, paths, weights, Fraction(1, parts * grain), factor)
        if not routes.fits:
            raise SolverError("the routing exceeds a capacity")
        return routes


def _stand_in(question: Question) -> int:
    """A capacity for the infinite links, at which no placement that crosses one is the tightest.

    Some demand d is cut off by the finite links, of total C, so the headroom is at most C / d.
    """
    finite = int(question.links.capacities[~question.is_infinite].sum())
    spread = -(-int(question.amounts.sum()) // int(question.amounts.min()))
    return 2 * (finite * spread + 1) * question.network.denominator


def _with_stand_in(question: Question) -> Problem:
    problem, is_infinite = question.problem, question.is_infinite[question.problem.origins]
    if not is_infinite.any():
        return problem
    capacities = problem.capacities.astype(object)
    capacities[is_infinite] = _stand_in(question)
    return problem.with_capacities(integers(capacities))
