"""The headroom of any demands, by the linear programme over paths.

Both bounds are worked out again here, exactly, from the paths and lengths that it returns.
"""

from __future__ import annotations

import math
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from zeroext.base.errors import SolverError
from zeroext.base.exact import (
    Indices,
    Integers,
    Number,
    as_json,
    check_digits,
    dot,
    integers,
    ratio,
)
from zeroext.base.watch import Watch
from zeroext.demands.bottleneck import Kind, Neck
from zeroext.demands.commodities import Commodities
from zeroext.demands.linear.cuts import tightest_ball
from zeroext.demands.linear.dijkstra import distances_from
from zeroext.demands.linear.pacing import is_quick, leaving_time
from zeroext.demands.linear.programme import Mask
from zeroext.demands.linear.regions import regions
from zeroext.demands.linear.solve import solve_programme
from zeroext.demands.question import Question
from zeroext.demands.routes import Routes
from zeroext.demands.shortening import shortened

# A lower bound that is not the headroom itself is rounded down to about so many digits.
_DIGITS = 7
# The searches after a stop: one may be under way, one judges the lengths, and one judges a cut.
_LAST_SEARCHES = 3


class ByLengths:
    """An `Evidence` whose upper bound is c·ℓ / Σ d·dist, and whose lower is what its paths allow.

    Some demand must need a finite link. `known` is a bottleneck that was found in another way.
    """

    method = "lp"
    bounds: tuple[Number, Number]

    def __init__(self, question: Question, watch: Watch, known: Neck | None = None) -> None:
        self._question, self._commodities = question, Commodities(question)
        self._optimal: Neck | None = None  # lengths in which a cut may yet be found
        if (is_cut_off := self._commodities.cut_off()).any():
            self._neck, self.bounds = self._empty_cut(is_cut_off), (0, 0)
            self._routes = Routes.none(question)
            return
        programme, unit = self._commodities.programme, self._commodities.headroom_unit
        found = solve_programme(
            programme, leaving_time(programme, watch, _LAST_SEARCHES).rescaled(unit)
        )
        self._routes = self._commodities.routes(*found[:3])
        lower, own = self._routes.most_factor(), self._of_lengths(found.lengths)
        self._neck = self._tightest(known, own)
        if lower == self._allowed_by(self._neck):
            self._optimal = None if self._neck is known else own
        elif is_quick(programme) or not leaving_time(programme, watch, 1).expired():
            self._neck = self._tightest(known, self._cut(own), own)
        upper = self._allowed_by(self._neck)
        if lower is None or lower > upper or self._neck.lengths[question.is_infinite].any():
            raise SolverError("the routing contradicts its bottleneck")
        self.bounds = upper if lower == upper else _rounded_down(lower), upper
        check_digits(max(upper.as_integer_ratio()))

    @cached_property
    def neck(self) -> Neck:
        """A cut if one is found that is as tight as the lengths, since it is easier to read."""
        cut = None if self._optimal is None else self._cut(self._optimal)
        return self._tightest(cut, self._neck)

    def routes(self, watch: Watch) -> Routes:
        return shortened(self._routes.scaled_to(min(1, self.bounds[0])), watch)

    def routes_at_limit(self) -> Routes:
        return self._routes.scaled_to(self.bounds[0])

    def document(self) -> tuple[dict[str, Any], dict[str, Any]]:
        lower, upper = map(as_json, self.bounds)
        claim = {"headroom_at_least": lower, "headroom_at_most": upper}
        proof = self.routes_at_limit().with_lengths(self.neck.lengths)
        return {"headroom": lower} if lower == upper else claim, proof

    def _tightest(self, *necks: Neck | None) -> Neck:
        """Among equals, the first."""
        return min((neck for neck in necks if neck and neck.distances.any()), key=self._allowed_by)

    def _allowed_by(self, neck: Neck) -> Number:
        question = self._question
        offered = dot(question.links.capacities, neck.lengths) * question.denominator
        return ratio(offered, dot(question.amounts, neck.distances) * question.network.denominator)

    def _with(self, kind: Kind, part_of: Indices, lengths: Integers) -> Neck:
        by_link = np.zeros(len(self._question.links.tails), lengths.dtype)
        by_link[self._question.problem.origins] = lengths
        return Neck(kind, part_of, by_link, self._commodities.distances(lengths))

    def _of_lengths(self, lengths: Integers) -> Neck:
        lengths = integers(lengths // math.gcd(*lengths.tolist()))
        problem = self._question.problem
        return self._with(
            "lengths", regions(problem.node_count, problem.tails, problem.heads, lengths), lengths
        )

    def _cut(self, found: Neck) -> Neck | None:
        """The tightest cut among the balls that these lengths give around the terminals.

        Where zones or one-way links make a path leave the ball twice, its kind is "lengths".
        """
        question = self._question
        lengths, distances = (
            found.lengths[question.problem.origins],
            found.distances[self._commodities.order],
        )
        if (ball := tightest_ball(self._commodities.programme, lengths, distances)) is None:
            return None
        is_inside, is_crossing = ball
        neck = self._with("cut", is_inside.astype(np.int64), is_crossing.astype(np.int64))
        starts, ends = is_inside[question.sources], is_inside[question.sinks]
        is_plain = (
            neck.distances == (starts > ends if question.is_directed else starts != ends)
        ).all()
        return neck if is_plain else neck._replace(kind="lengths")

    def _empty_cut(self, is_cut_off: Mask) -> Neck:
        """The cut of no links around the nodes that the source of a cut-off demand can reach."""
        question, programme = self._question, self._commodities.programme
        source = int(question.sources[is_cut_off][0])
        is_inside = np.isfinite(
            distances_from(programme, np.zeros(len(programme.capacities)), source)
        )
        is_cut_off &= is_inside[question.sources] != is_inside[question.sinks]
        no_lengths = np.zeros(len(question.links.tails), np.int64)
        return Neck("cut", is_inside.astype(np.int64), no_lengths, is_cut_off.astype(np.int64))


def _rounded_down(value: Fraction) -> Number:
    """A short decimal just below the value, but not below 1 if the value is at least 1."""
    size = (value.numerator.bit_length() - value.denominator.bit_length()) * 3 // 10
    scale = 10 ** max(0, _DIGITS - size + abs(size) // 100)
    return ratio(math.floor(value * scale), scale)
