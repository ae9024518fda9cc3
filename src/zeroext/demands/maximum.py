"""The methods for a maximum multiflow. Each gives flows, and lengths that bound their value.

On a path or on K_{2,r}, an optimal partition has the multiflow's value, and its cost is the bound.
The uniform metric is half of K_{2,r} on its r side, so the same engine gives the half-integer
multiflow of Lovász and Cherkassky, from which `ontree` builds that of any tree metric. A grid takes
two flows, as `onframe` shows. Up to five terminals, the 25 cut and (2,3)-metric conditions say
exactly which amounts between the pairs can be routed. Anything else is the linear programme.
"""

from __future__ import annotations

import time
from dataclasses import replace
from fractions import Fraction
from typing import TYPE_CHECKING, NamedTuple, cast

import numpy as np

from zeroext.base.errors import InputError
from zeroext.base.exact import Indices, Integers, integers
from zeroext.base.watch import Watch
from zeroext.demands.directed import solve_directed
from zeroext.demands.linear.paths import Paths
from zeroext.demands.onframe import on_two_paths, partition_lengths
from zeroext.demands.ontree import paths_on_tree
from zeroext.demands.splitting.conditions import MAX_TERMINALS, Oracle, StoppedError
from zeroext.demands.watching import grace
from zeroext.k2r.solve import is_tiny, solve_k2r
from zeroext.model.instance import DirectedInstance, Instance
from zeroext.model.metric import Metric
from zeroext.model.problem import EdgeFlows, Problem
from zeroext.proofs.layers import Layers
from zeroext.structure.layered import solve_layered
from zeroext.structure.properties import Properties
from zeroext.structure.summands import Summand, plan_for
from zeroext.structure.trees import tree_metric

if TYPE_CHECKING:
    from zeroext.demands.packing import Packing

# On fewer edges, contracting the isolating cuts saves less time than loading its kernels takes.
_FEWEST_EDGES_TO_ISOLATE = 200


class FlowSolution(NamedTuple):
    """Flows on the instance's edges, and lengths under which terminals are at least μ apart."""

    flows: EdgeFlows
    lengths: Integers  # by edge of the instance
    unit: Fraction  # of the lengths, in the user's distances
    method: str


def maximum(instance: Instance, method: str, watch: Watch) -> FlowSolution:
    """Pick the method for the metric and run it. It reports its bounds in the user's units."""
    metric, count = instance.metric, len(instance.metric.terminals)
    watch = watch.rescaled(Fraction(1, instance.network.denominator * metric.denominator))
    if isinstance(instance, DirectedInstance):
        labels, flows, used = solve_directed(instance, method, watch)
        return FlowSolution(flows, instance.lengths(labels), Fraction(1, metric.denominator), used)
    if watch.trace is not None:
        watch = replace(watch, name=instance.problem_names(instance.problem()[1]).__getitem__)
    if method != "lp":
        if count > 1 and (distance := _uniform_distance(metric)):
            return _on_the_r_side(instance, distance, method, watch)
        summands = plan_for(metric).summands
        if summands is not None and [summand.size for summand in summands] == [count]:
            return _as_a_partition(instance, method, watch)
        if (tree := tree_metric(metric)) is not None:
            return _on_a_tree(instance, tree, method, watch)
        if summands is not None and [s.positions is not None for s in summands] == [True, True]:
            return _on_a_grid(instance, summands, method, watch)
        if count > MAX_TERMINALS and method != "auto":
            raise InputError(
                f"the {method} method takes the uniform metric, a tree, a grid, K_{{2,r}}, or any "
                f'metric on {MAX_TERMINALS} terminals; use --method lp (method="lp" in Python), or '
                "auto"
            )
    return _packed(instance, method, watch)


def _uniform_distance(metric: Metric) -> int | None:
    """The distance between every two terminals, if it is the same."""
    if metric.table is None:
        return 1 if metric.form == "uniform" or metric.limit == 1 else None
    distances = metric.table[~np.eye(len(metric.table), dtype=bool)]
    return int(distances[0]) if (distances == distances[0]).all() else None


def _as_a_partition(instance: Instance, method: str, watch: Watch) -> FlowSolution:
    metric, (problem, image) = instance.metric, instance.problem()
    summands = plan_for(metric).summands or []
    labels, proof, used = solve_layered(problem, summands, metric.denominator, method, watch)
    flows = cast(Layers, proof).layers[0].flows
    lengths = _extension(instance, labels[image], metric)
    return FlowSolution(flows, lengths, Fraction(1, metric.denominator), used)


def _on_the_r_side(instance: Instance, distance: int, method: str, watch: Watch) -> FlowSolution:
    """A uniform metric as the r side of K_{2,r}, with two new terminals on no edge as s1 and s2."""
    problem, image = instance.problem()
    count = problem.terminal_count + 2
    wider = problem.contracted(np.arange(problem.node_count) + 2, count)
    used = method if method != "auto" else "paper" if is_tiny(problem) else "fast"
    name, watch = watch.name, watch.rescaled(Fraction(distance, 2))
    watch = replace(watch, name=lambda x: f"(s{x + 1})" if x < 2 else name(x - 2))
    labels, flows = solve_k2r(wider, used, watch)
    flows = flows._replace(sources=flows.sources - 2, sinks=flows.sinks - 2).in_origins(wider)
    lengths = _extension(instance, labels[image + 2], Metric(tuple(range(count)), "k2r"))
    return FlowSolution(flows, lengths, Fraction(distance, 2 * instance.metric.denominator), used)


def _on_a_tree(instance: Instance, tree: Metric, method: str, watch: Watch) -> FlowSolution:
    """The tree's branching points, if it has any, become further terminals on no edge."""
    problem, image = instance.problem()
    nodes, count = np.arange(problem.node_count), len(tree.terminals)
    moved = np.where(nodes < problem.terminal_count, nodes, nodes + count - problem.terminal_count)
    wider, quiet = problem.contracted(moved, count), replace(watch.silent(), trace=None)
    summands = plan_for(tree).summands or []
    labels, _, used = solve_layered(wider, summands, tree.denominator, method, quiet)
    paths, weights, denominator = paths_on_tree(wider, Properties(tree), labels, used, quiet)
    flows = _edge_flows(problem, paths, weights, denominator)
    lengths = _extension(instance, labels[moved[image]], tree)
    return FlowSolution(flows, lengths, Fraction(1, tree.denominator), used)


def _on_a_grid(
    instance: Instance, summands: list[Summand], method: str, watch: Watch
) -> FlowSolution:
    problem, image = instance.problem()
    used = method if method != "auto" else "paper" if is_tiny(problem) else "fast"
    points, flows = on_two_paths(problem, summands, used, watch.silent())
    lengths = np.zeros(len(instance.edges.tails), object)
    for summand, point_of in zip(summands, points, strict=True):
        labels = instance.whole_bundles(point_of[image])
        lengths += summand.distances(labels[instance.edges.tails], labels[instance.edges.heads])
    return FlowSolution(flows, integers(lengths), Fraction(1, instance.metric.denominator), used)


def _extension(instance: Instance, labels: Indices, metric: Metric) -> Integers:
    """The distance between the labels of each edge's ends.

    By the triangle inequality, no path between terminals is then shorter than their distance.
    """
    if instance.bundles is not None:
        labels = instance.bundles.repaired(labels, instance.terminal_of, metric)
    return integers(metric.between(labels[instance.edges.tails], labels[instance.edges.heads]))


def _packed(instance: Instance, method: str, watch: Watch) -> FlowSolution:
    problem = instance.problem()[0]
    lengths = np.zeros(len(instance.edges.tails), object)
    if len(problem.tails) < _FEWEST_EDGES_TO_ISOLATE or method == "paper":
        origins = problem.origins
        packing = _packing(instance, problem, origins, method, watch)
        paths, weights = packing.paths, packing.weights
    else:
        from zeroext.demands.isolation import Isolation  # loads numba

        isolation = Isolation(problem, watch.silent())
        origins = problem.origins[isolation.core.origins]
        packing = _packing(instance, isolation.core, origins, method, watch)
        paths, weights = isolation.lifted(packing.paths, packing.weights, packing.denominator)
    lengths[origins] = packing.lengths
    flows = _edge_flows(problem, paths, weights, packing.denominator)
    return FlowSolution(
        flows, integers(lengths), packing.unit / instance.metric.denominator, packing.method
    )


def _packing(
    instance: Instance, problem: Problem, origins: Indices, method: str, watch: Watch
) -> Packing:
    """Solve the problem, whose edge e is the edge origins[e] of the instance."""
    from zeroext.demands.packing import by_conditions, by_programme  # loads SciPy

    started = time.monotonic()
    if method != "lp" and problem.terminal_count <= MAX_TERMINALS:
        try:
            return by_conditions(
                problem, instance.metric, Oracle.for_problem(problem, method, watch)
            )
        except StoppedError:
            watch = grace(started, watch)
    is_finite = np.ones(len(origins), np.bool_)
    if instance.bundles is not None:
        is_finite = ~instance.bundles.is_infinite[origins]
    known = None
    if method != "lp" and not watch.expired() and Properties(instance.metric).is_frame:
        known = partition_lengths(problem, instance.metric, watch)
        if known[~is_finite].any():  # the partition of a stopped run may cut an infinite edge
            known = None
    return by_programme(problem, instance.metric, is_finite, watch, known)


def _edge_flows(problem: Problem, paths: Paths, weights: Integers, denominator: int) -> EdgeFlows:
    tail_of, sizes = np.column_stack([problem.tails, problem.heads]).ravel(), np.diff(paths.start)
    ends = tail_of[paths.arcs[paths.start[:-1]]], tail_of[paths.arcs[paths.start[1:] - 1] ^ 1]
    sources, sinks, amounts = (np.repeat(column, sizes) for column in (*ends, weights))
    amounts = integers(np.where(paths.arcs & 1, -amounts, amounts))
    return EdgeFlows(sources, sinks, problem.origins[paths.arcs >> 1], amounts, denominator)
