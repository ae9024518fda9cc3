"""The maximum multiflow for any metric.

On up to five terminals the cut and (2,3)-metric conditions give it, and on more the linear
programme over paths.
"""

from __future__ import annotations

from collections import Counter
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy import sparse

from zeroext.base.errors import InputError, SolverError
from zeroext.base.exact import Indices, Integers, dot, integers, ratio
from zeroext.base.watch import Watch
from zeroext.demands.linear.paths import Paths
from zeroext.demands.linear.programme import Digraph, Mask, Programme
from zeroext.demands.linear.simplex import optimise
from zeroext.demands.question import MAX_DEMANDS
from zeroext.demands.splitting.conditions import Oracle, conditions
from zeroext.demands.splitting.splitter import routed_paths
from zeroext.model.metric import Metric
from zeroext.model.problem import Problem


class Packing(NamedTuple):
    """Paths that carry weights / denominator, and lengths that keep the terminals μ apart."""

    paths: Paths
    weights: Integers
    denominator: int
    lengths: Integers  # by edge
    unit: Fraction  # of the lengths, in the metric's integers
    method: str

    @staticmethod
    def empty(problem: Problem, method: str) -> Packing:
        return Packing(Paths.of([], []), integers([]), 1, 0 * problem.tails, Fraction(1), method)


def by_conditions(problem: Problem, metric: Metric, oracle: Oracle) -> Packing:
    """Choose the amounts by a programme of at most 10 columns and 25 rows, and then route them.

    Its dual is a sum of cuts and (2,3)-metrics that is at least μ on the terminals.
    """
    starts, ends = _pairs(metric)
    if not len(starts):
        return Packing.empty(problem, oracle.method)
    placements = [oracle.tightest(problem, c) for c in conditions(problem.terminal_count)]
    needs = np.array([placement.lengths(starts, ends) for placement in placements])
    offers = integers([placement.offered(problem) for placement in placements])
    worth = metric.between(starts, ends).astype(object)
    is_slack = np.arange(sum(needs.shape)) >= len(starts)
    _, amounts, duals = optimise(sparse.csc_array(needs), -worth, offers, is_slack, None, Watch())
    shares, lengths = -duals.numerators, np.zeros(len(problem.tails), object)
    if (shares < 0).any() or (shares @ needs < worth * duals.denominator).any():
        raise SolverError("the placements do not cover the metric")
    for i in np.flatnonzero(shares).tolist():
        lengths += shares[i] * placements[i].lengths(problem.tails, problem.heads).astype(object)
    wanted = zip(starts.tolist(), ends.tolist(), amounts.numerators, strict=False)
    demands = {(s, t): ratio(amount, amounts.denominator) for s, t, amount in wanted if amount}
    walks, scale = routed_paths(problem, demands, oracle)
    paths, weights = Paths.along(problem, _legs(problem, walks), scale)
    unit = Fraction(1, duals.denominator)
    return Packing(paths, weights, scale, integers(lengths), unit, oracle.method)


def _legs(problem: Problem, walks: Counter[tuple[int, ...]]) -> Counter[tuple[int, ...]]:
    """The walks cut at each terminal that they pass. The triangle inequality loses nothing."""
    legs: Counter[tuple[int, ...]] = Counter()
    for walk, weight in walks.items():
        stops = [i for i, x in enumerate(walk) if x < problem.terminal_count]
        for first, last in pairwise(stops):
            legs[walk[first : last + 1]] += weight
    return legs


def by_programme(
    problem: Problem, metric: Metric, is_finite: Mask, watch: Watch, known: Integers | None
) -> Packing:
    """No path passes a terminal, which by the triangle inequality it never needs to.

    `known` are lengths that keep the terminals μ apart, if there are such that may be optimal.
    """
    from zeroext.demands.linear.dijkstra import UNREACHED, exact_shortest_paths  # loads numba
    from zeroext.demands.linear.solve import solve_programme

    is_terminal = np.arange(problem.node_count) < problem.terminal_count
    digraph, (sources, sinks) = (
        Digraph.of(problem.tails, problem.heads, False, is_terminal),
        _pairs(metric),
    )
    worth = integers(metric.between(sources, sinks))
    programme = Programme(digraph, problem.capacities, is_finite, sources, sinks, worth, False)
    has_path = exact_shortest_paths(programme, 0 * problem.tails, 0 * sinks)[0] != UNREACHED
    if not has_path.any():
        return Packing.empty(problem, "lp")
    sources, sinks, worth = sources[has_path], sinks[has_path], worth[has_path]
    programme = replace(programme, sources=sources, sinks=sinks, amounts=worth)
    answer = solve_programme(programme, watch, known)
    distances = exact_shortest_paths(programme, answer.lengths, 0 * sinks)[0]
    packing = Packing(*answer[:4], max(map(Fraction, worth.tolist(), distances.tolist())), "lp")
    capacities = problem.capacities
    if (
        known is not None
        and dot(capacities, known) <= dot(capacities, packing.lengths) * packing.unit
    ):
        return packing._replace(lengths=known, unit=Fraction(1))
    return packing


def _pairs(metric: Metric) -> tuple[Indices, Indices]:
    """The pairs of terminals that are apart."""
    count = len(metric.terminals)
    if count * (count - 1) // 2 > MAX_DEMANDS:
        raise InputError(f"{count} terminals have more pairs than the limit of {MAX_DEMANDS}")
    starts, ends = np.triu_indices(count, 1)
    is_apart = metric.between(starts, ends) > 0
    return starts[is_apart], ends[is_apart]
