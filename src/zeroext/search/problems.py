"""The general method as a tool of the flow methods, which hold their networks as a `Problem`."""

from dataclasses import replace

import numpy as np

from zeroext.base.exact import Indices, dot, totals
from zeroext.base.watch import Watch
from zeroext.model.edges import Edges
from zeroext.model.instance import Instance
from zeroext.model.metric import Metric
from zeroext.model.network import Network
from zeroext.model.problem import Problem
from zeroext.search.solve import improve_labels, solve_general

_CANDIDATES = 64  # terminals with the most capacity, among which the best single label is sought


def best_labels(problem: Problem, metric: Metric, watch: Watch) -> Indices:
    """The terminal of each node in a minimum 0-extension, or in the best one found in time."""
    edges = Edges(problem.tails, problem.heads, problem.capacities)
    numbered = replace(metric, terminals=tuple(range(problem.terminal_count)))
    instance = Instance.of(Network(range(problem.node_count), edges, 1), numbered)
    return solve_general(instance, watch.silent()).labels


def rescued(problem: Problem, metric: Metric, labels: Indices, watch: Watch) -> Indices:
    """A stopped method's partition or a plain guess, improved by moves while there is time."""

    def cost(some: Indices) -> int:
        return dot(problem.capacities, metric.between(some[problem.tails], some[problem.heads]))

    best = min(labels, *_plain_guesses(problem, metric), key=cost)
    return best if watch.expired() else improve_labels(problem, metric, best, watch)


def _plain_guesses(problem: Problem, metric: Metric) -> tuple[Indices, Indices]:
    """The best single label for all nodes, and the same with each link's node at its terminal."""
    count, low = problem.terminal_count, np.minimum(problem.tails, problem.heads)
    links = np.flatnonzero((low < count) & (np.maximum(problem.tails, problem.heads) >= count))
    ends, weights = (
        problem.tails[links] + problem.heads[links] - low[links],
        problem.capacities[links],
    )
    supplies, terminals = totals(low[links], weights, count), np.arange(count)
    candidates = np.argsort(-supplies, kind="stable")[:_CANDIDATES].tolist()
    median = min(
        candidates, key=lambda t: dot(supplies, metric.between(0 * terminals + t, terminals))
    )
    single = np.r_[terminals, np.full(problem.node_count - count, median)]
    widest = np.zeros(problem.node_count, weights.dtype)
    np.maximum.at(widest, ends, weights)
    linked, is_widest = single.copy(), weights == widest[ends]
    linked[ends[is_widest]] = low[links[is_widest]]
    return single, linked
