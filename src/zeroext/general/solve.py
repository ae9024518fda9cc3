"""From a problem with any metric to a partition and a proof by potentials."""

from collections import deque
from collections.abc import Iterator

import numpy as np

from zeroext.exact import Indices, dot, integers
from zeroext.general.energy import in_lowest_terms
from zeroext.general.palette import Palette
from zeroext.general.parts import split
from zeroext.general.proof import Flow, Potentials, Tree
from zeroext.general.search import Search, is_small
from zeroext.metric import Metric
from zeroext.problem import Problem, Solution
from zeroext.watch import Watch


def solve_general(problem: Problem, metric: Metric, watch: Watch) -> Solution:
    """An optimal partition and its proof or, if the watch expires first, the best of each so far.

    The problem is the instance's own, with nothing but its pins contracted. Nodes that no terminal
    can reach go to the first terminal.
    """
    mu, delta = in_lowest_terms(metric._matrix())
    capacities, gamma = in_lowest_terms(problem.capacities)
    problem, image, flows = _reduced(problem.with_capacities(integers(capacities)), watch)
    searches = [Search(part, watch) for part in split(problem, Palette.of(mu))]

    count = problem.terminal_count
    fixed = np.maximum(problem.tails, problem.heads) < count
    constant = dot(problem.capacities[fixed], mu[problem.tails[fixed], problem.heads[fixed]])
    for lower, upper in _in_turns(searches):
        watch.report((constant + lower) * gamma * delta, (constant + upper) * gamma * delta)

    labels, trees = np.zeros(problem.node_count, np.int64), []
    labels[:count] = np.arange(count)
    for search in searches:
        nodes, origins, _, energy = search.part
        labels[nodes] = energy.palette.terminals[search.labels]
        if any(map(any, steps := search.steps())):
            trees.append(Tree(origins, energy.palette.classes, energy.denominator, steps))
    return Solution(labels[image], Potentials(flows, trees), "lp")


def improve_labels(problem: Problem, metric: Metric, labels: Indices, watch: Watch) -> Indices:
    """A partition that costs no more, by expansion moves until none helps or the watch expires."""
    from zeroext.general.moves import Expansion  # loads numba

    return Expansion(problem, metric._between).improve(labels, watch)


def _reduced(problem: Problem, watch: Watch) -> tuple[Problem, Indices, list[Flow]]:
    """Contract the isolating cuts, if that is worth loading the kernels and fits their integers."""
    if is_small(problem) or problem.capacities.dtype == object or watch.expired():
        return problem, np.arange(problem.node_count), []
    from zeroext.general.isolating import isolate

    return isolate(problem, watch)


def _in_turns(searches: list[Search]) -> Iterator[tuple[int, int]]:
    """Advance the searches in turn, so that no hard part starves the rest, and yield the bounds."""
    lower, upper = sum(s.lower for s in searches), sum(s.upper for s in searches)
    yield lower, upper
    by_size = sorted(searches, key=lambda search: len(search.labels))
    running = deque((search, search.run()) for search in by_size)
    while running:
        search, work = running.popleft()
        lower, upper = lower - search.lower, upper - search.upper
        for _ in work:
            if search.lower < search.upper:
                running.append((search, work))
            break
        lower, upper = lower + search.lower, upper + search.upper
        yield lower, upper
