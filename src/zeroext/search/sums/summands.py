"""Solving the summands, and joining their labellings."""

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np

from zeroext.base.exact import Indices, Integers, Number
from zeroext.base.threads import each
from zeroext.base.watch import Watch
from zeroext.energy.units import Units
from zeroext.model.costs import Costs
from zeroext.model.instance import Instance
from zeroext.proofs.potentials import Potentials
from zeroext.proofs.proof import Solution
from zeroext.proofs.start import Start
from zeroext.search import solve as general
from zeroext.search.sums.proof import summed_proof
from zeroext.structure.retraction import Tuples, place_greedily
from zeroext.structure.summands import AnySummand, Tabulated, plan_for

Kind = TypeVar("Kind", bound=Instance)

_SMALL = general.SMALL  # A problem so small is solved whole at once.
_SAMPLE = 64  # nodes whose costs are tried first
_CLOSING_SECONDS = 6e-8  # for each edge and label: to add the potentials up, and to price them
_LATEST = 0.3  # of a time limit, by which that may pass it


def solve_sum(
    instance: Kind,
    watch: Watch,
    solve_summand: Callable[[Kind, Watch], Solution],
    start: Start | None = None,
) -> Solution:
    """As `solve_general`, but summand by summand where the metric and the costs allow it."""
    summands = [] if instance.tables is not None else _summands_of(instance)
    if not summands or (parts := _split(instance, summands)) is None:
        return general.solve_general(instance, watch, start)
    started, limit = time.monotonic(), watch.remaining()
    closing = _CLOSING_SECONDS * len(instance.edges.tails) * len(instance.metric.terminals)
    solutions = _solve_each(instance, summands, parts, watch.leaving_time(closing), solve_summand)
    labels = _joined(instance, summands, solutions, watch)
    solution = Solution(labels, Potentials([], [], labels), general.METHOD)
    if time.monotonic() + closing > watch.deadline + _LATEST * limit:
        return solution
    with watch.stopping_for_memory():
        proof, lower = summed_proof(instance, summands, parts, solutions, labels, watch)
        solution = Solution(proof.labels, proof, general.METHOD)
    is_late = watch.remaining() <= time.monotonic() - started  # The whole would take longer still.
    if is_late or watch.is_close_enough(lower, instance.cost(solution.labels)):
        return solution
    whole = general.solve_general(instance, watch)
    labels = min(whole.labels, solution.labels, key=instance.cost)
    better = whole if whole.proof.lower_bound(instance) > lower else solution
    return better._replace(labels=labels)


def _summands_of(instance: Instance) -> Sequence[AnySummand]:
    cells = (len(instance.terminal_of) + len(instance.edges.tails)) * len(instance.metric.terminals)
    is_named = instance.metric.table is None
    return [] if is_named or cells <= _SMALL else plan_for(instance.metric).parts


def _split(instance: Kind, summands: Sequence[AnySummand]) -> list[Kind] | None:
    """Each summand's own instance, or None if the costs are no sum of one for each."""
    parts, tied, costs = [], instance.terminal_of, instance.costs
    own_costs: Sequence[Costs | None] = [None] * len(summands)
    if costs is not None:
        is_product = math.prod(summand.size for summand in summands) == costs.shape[1]
        if not is_product or costs.forbidden is not None or costs.numerators is None:
            return None
        sample = costs.numerators[:: max(1, len(tied) // _SAMPLE)]
        if not (_shares(sample, summands) and (shares := _shares(costs.numerators, summands))):
            return None
        own_costs = [Costs.over(share, costs.denominator) for share in shares]
    for number, summand in enumerate(summands):
        part = replace(
            instance,
            metric=summand.metric(instance.metric.denominator),
            terminal_of=np.where(tied < 0, -1, summand.classes[tied]),
            costs=own_costs[number],
            constant=0 if number else instance.constant,
        )
        vars(part)["edges"] = instance.edges  # with the whole's stand-in for infinity
        parts.append(part)
    return parts


def _shares(costs: Integers, summands: Sequence[AnySummand]) -> list[Integers] | None:
    """The costs of each factor's points, read off where the other factors are as in the label 0."""
    left, shares = costs.astype(np.int64), []
    differs = np.array([summand.classes != summand.classes[0] for summand in summands])
    for summand, own in zip(summands, differs, strict=True):
        labels = np.flatnonzero(differs.sum(axis=0) == own)
        shares.append(left[:, labels[np.argsort(summand.classes[labels])]])
        left -= shares[-1][:, summand.classes]
    return None if left.any() else shares


def _solve_each(
    instance: Instance,
    summands: Sequence[AnySummand],
    parts: list[Kind],
    watch: Watch,
    solve: Callable[[Kind, Watch], Solution],
) -> list[Solution]:
    """Flows run side by side. The others use all threads in turn, with equal shares of the time."""
    bounds: list[Number | None] = [0 if instance.costs is None else None] * len(parts)
    searched = [i for i, summand in enumerate(summands) if isinstance(summand, Tabulated)]

    # A gap that is less than a summand's own unit may be many of the whole's.
    for number in searched:
        Units.refine(parts[number], Units.of(instance).unit / len(searched))

    def solved(number: int) -> Solution:
        def report(lower: Number | None, _: Number | None) -> None:
            if lower is not None:  # without costs, a method counts in its metric's denominator
                finer = instance.metric.denominator // parts[number].metric.denominator
                bounds[number] = lower * (finer if instance.costs is None else 1)
            if len(known := [bound for bound in bounds if bound is not None]) == len(bounds):
                watch.report(sum(known), None)

        share = 1 / len(searched[searched.index(number) :]) if number in searched else 1
        deadline = time.monotonic() + share * watch.remaining()
        return solve(parts[number], replace(watch, report=report, deadline=deadline, trace=None))

    by_flows = [number for number in range(len(parts)) if number not in searched]
    solutions = dict(zip(by_flows, each(solved, by_flows, len(instance.edges.tails)), strict=True))
    return [solutions.get(number) or solved(number) for number in range(len(parts))]


def _joined(
    instance: Instance, summands: Sequence[AnySummand], solutions: list[Solution], watch: Watch
) -> Indices:
    pairs = zip(summands, solutions, strict=True)
    tuples = Tuples.of(summands, [np.r_[s.classes, solution.labels] for s, solution in pairs])
    count, tied = len(instance.metric.terminals), instance.terminal_of
    placed = tuples.lifted(place_greedily(tuples, watch))
    labels = np.where(tied < 0, (tuples.settled() if placed is None else placed)[count:], tied)
    if placed is None:
        return general.solve_general(replace(instance, terminal_of=labels), watch.silent()).labels
    return labels
