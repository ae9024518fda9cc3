"""Tractable metrics: one flow problem for each summand (Karzanov 1998, sections 5 and 6).

The metric is a sum μ = μ₁ + … + μₖ of paths and K_{2,r}'s. Each summand is solved on its own with
the full capacities, which gives the bound (5.3): τ ≥ τ₁ + … + τₖ. The summands' multiflows are the
*layers* of the proof. Their partitions are joined into one, as `retraction` describes. That meets
the bound in a sparse frame, and section 6 conjectures that it can in any orientable modular graph.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from zeroext.base.errors import SolverError
from zeroext.base.exact import Indices, dot
from zeroext.base.memory import fits_in_memory
from zeroext.base.threads import each, using_threads
from zeroext.base.watch import Watch
from zeroext.k2r.solve import is_tiny, solve_k2r
from zeroext.model.problem import EdgeFlows, Problem
from zeroext.proofs.layers import Layer, Layers
from zeroext.proofs.proof import Solution
from zeroext.structure.nested import solve_path
from zeroext.structure.retraction import Tuples, place_greedily
from zeroext.structure.section5 import contract, place_by_tightening
from zeroext.structure.summands import Summand

# The paper's contraction method solves the whole problem again for each pair of an inner node and
# a terminal. With more inner nodes than this, its tightening method is used instead.
_MOST_NODES_TO_CONTRACT = 2
_BYTES_AN_EDGE = 800  # that a summand takes at most while it is solved


class SummandSolution(NamedTuple):
    """The point of the summand that each node gets, and a multiflow on the user's edges."""

    labels: Indices
    flows: EdgeFlows


def solve_layered(
    problem: Problem,
    summands: list[Summand],
    denominator: int,
    method: str,
    watch: Watch,
    search: Callable[[Problem], Indices] | None = None,
) -> Solution:
    """Find a minimum 0-extension of the sum of the summands, with one layer of proof for each.

    The summands' lengths are integers, to be divided by `denominator`. Unless the metric is
    median or a frame, some nodes may be left over, and `search` must solve their small problem.
    """
    by_size = "paper" if is_tiny(problem) else "fast"
    used = by_size if method == "auto" else method
    if len(summands) == 1:
        return _solve_single(problem, summands[0], denominator, used, watch)
    answers = _solve_summands(problem, summands, used, watch)
    tuples = Tuples.of(summands, [answer.labels for answer in answers])
    if method == "paper" and tuples.strays and not watch.expired():
        labels = _join_by_the_paper(problem, summands, tuples, watch)
    else:
        labels = tuples.lifted(place_greedily(tuples, watch))
    if labels is None:
        if search is None:
            raise SolverError("the orbits' partitions do not fit together")
        strays, image = problem.tied(tuples.settled(), problem.terminal_count)
        labels = search(strays)[image]
    layers = [
        Layer(answer.flows, summand.metric(denominator), summand.classes)
        for summand, answer in zip(summands, answers, strict=True)
    ]
    return Solution(_with_terminals(problem, labels), Layers(layers), used)


def optimum(problem: Problem, summands: list[Summand], watch: Watch) -> int:
    """The least cost τ = τ₁ + … + τₖ, without a partition that attains it."""
    quiet = replace(watch.silent(), trace=None)
    return sum(
        _cost(problem, s, _solve_summand(problem, s, "paper", quiet).labels) for s in summands
    )


def _solve_summands(
    problem: Problem, summands: list[Summand], method: str, watch: Watch
) -> list[SummandSolution]:
    """Side by side, unless plain Python solves them or the memory is short."""
    bounds: list[int] = []

    def solved(number: int) -> SummandSolution:
        summand = summands[number]
        if watch.trace is not None:
            shape = f"K_{{2,{summand.size - 2}}}" if summand.positions is None else "nested cuts"
            watch.trace(f"layer {number + 1} of {len(summands)}: {shape}")
        answer = _solve_summand(problem, summand, method, watch.silent())
        if not watch.expired():
            bounds.append(_cost(problem, summand, answer.labels))
            watch.report(sum(bounds), None)
        return answer

    with using_threads() as team:
        size = min(team.size, len(summands)) * _BYTES_AN_EDGE * len(problem.tails)
    if method == "paper" or watch.trace is not None or not fits_in_memory(size):
        return [solved(number) for number in range(len(summands))]
    return each(solved, range(len(summands)), len(problem.tails))


def _solve_single(
    problem: Problem, summand: Summand, denominator: int, method: str, watch: Watch
) -> Solution:
    """Solve a metric that has one summand, so that a single multiflow is the proof.

    That multiflow is stated on the user's own terminals. If some of them are at distance zero, it
    stays on the summand's points, each of which stands for several terminals.
    """
    labels, flows = _solve_summand(problem, summand, method, watch.in_units_of(summand.length))
    terminal_at = np.unique(summand.classes, return_index=True)[1]
    if summand.size < problem.terminal_count:
        layer = Layer(flows, summand.metric(denominator), summand.classes)
    else:
        sources, sinks = terminal_at[flows.sources], terminal_at[flows.sinks]
        layer = Layer(flows._replace(sources=sources, sinks=sinks))
    return Solution(_with_terminals(problem, terminal_at[labels]), Layers([layer]), method)


def _solve_summand(
    problem: Problem, summand: Summand, method: str, watch: Watch
) -> SummandSolution:
    """Solve one summand on the paper's G_i, which merges the terminals that share a point of it."""
    tied = np.full(problem.node_count, -1, np.int64)
    tied[: problem.terminal_count] = summand.classes
    if watch.expired() or summand.size == 1:
        return SummandSolution(np.where(tied < 0, summand.classes[0], tied), EdgeFlows.joined([]))
    if np.array_equal(summand.classes, np.arange(problem.terminal_count)):
        shrunk, image = problem, np.arange(problem.node_count)
    else:
        shrunk, image = problem.tied(tied, summand.size)
    if watch.trace is not None:
        firsts = np.unique(image, return_index=True)[1].tolist()
        watch = replace(watch, name=[watch.name(x) for x in firsts].__getitem__)
    if summand.positions is None:
        labels, flows = solve_k2r(shrunk, method, watch)
    else:
        labels, flows = solve_path(shrunk, method, watch)
    return SummandSolution(labels[image], flows.in_origins(shrunk))


def _join_by_the_paper(
    problem: Problem, summands: list[Summand], tuples: Tuples, watch: Watch
) -> Indices | None:
    """Turn the summands' labels into terminals by one of the two methods of section 5."""
    if problem.node_count - problem.terminal_count <= _MOST_NODES_TO_CONTRACT:
        labels = contract(problem, partial(optimum, summands=summands, watch=watch), watch)
        if labels is not None:
            return labels
    return tuples.lifted(place_by_tightening(tuples, watch))


def _cost(problem: Problem, summand: Summand, labels: Indices) -> int:
    return dot(problem.capacities, summand.distances(labels[problem.tails], labels[problem.heads]))


def _with_terminals(problem: Problem, labels: Indices) -> Indices:
    """Give each terminal its own label, even if it is at distance zero from an earlier one."""
    labels[: problem.terminal_count] = np.arange(problem.terminal_count)
    return labels
