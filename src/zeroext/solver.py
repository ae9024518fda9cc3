"""From the user's instance to a result: pick the method, run it, and lift its answer back."""

from __future__ import annotations

import time
from collections.abc import Hashable, Iterable
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import TYPE_CHECKING, Any

from zeroext.base.errors import InputError, SolverError, quoted
from zeroext.base.exact import Indices
from zeroext.base.progress import Progress
from zeroext.base.watch import Watch, watch_for
from zeroext.demands.directed import solve_directed
from zeroext.location import locate
from zeroext.model.instance import DirectedInstance, Instance, Pins, pins_of_groups
from zeroext.model.metric import Metric, groups_in
from zeroext.model.network import Network, as_network
from zeroext.model.problem import Problem
from zeroext.proofs.directed import DirectedCut
from zeroext.proofs.layers import Layer, Layers
from zeroext.proofs.proof import Solution
from zeroext.proofs.result import Result
from zeroext.structure.layered import solve_layered
from zeroext.structure.summands import Plan, plan_for

if TYPE_CHECKING:
    import networkx as nx

__all__ = ["METHODS", "multiway_cut", "solve", "solve_instance", "watch_for"]

METHODS = ("auto", "fast", "paper", "lp")
_CLOSING_SECONDS = 3.5e-7  # for each edge: to end a flow's step, and to price the multiflow
_GRACE = 0.1  # of a time limit, for which a partition is still improved after it


def solve(
    network: Network | nx.Graph[Any],
    metric: Metric | None = None,
    pins: Pins | None = None,
    method: str = "auto",
    time_limit: float | None = None,
    gap: float = 0,
    *,
    threads: int | None = None,
    progress: Progress | None = None,
) -> Result:
    """Give each node a terminal so that the sum of capacity times distance is least, and prove it.

    With two terminals, a directed network pays only for the arcs from the first's part to the
    second's.

    Parameters
    ----------
    network
        A `Network`, or a networkx graph with capacities in the edge attribute "capacity".
    metric
        The distances between the terminals. By default, those of the network's file.
    pins
        `{node: terminal}` fixes nodes' terminals. A terminal with pins need not be a node.
    method
        "fast" is the compiled engine, "paper" is Karzanov's algorithm in plain Python, and "lp"
        is linear programming with branching. "auto" picks by the metric and the size.
    time_limit
        Seconds after which to return the best partition so far, with a proved lower bound.
        Ctrl-C does the same.
    gap
        Stop, with the status "bounded", once value − lower bound ≤ gap · value. The flow methods
        run to the optimum all the same.
    threads
        How many to use. By default all the cores that the process may, or as many as
        NUMBA_NUM_THREADS or OMP_NUM_THREADS says. The answer does not depend on it.
    progress
        A function that is called with the seconds, the value and the bound as these move, and at
        the end. One that is not yet known is infinite. Returning True stops the run, like Ctrl-C.

    Returns
    -------
    Result
        The partition, its cost, the bound and their certificate.

    Raises
    ------
    InputError
        If the input cannot be used, or edges of infinite capacity join two terminals.

    Examples
    --------
    >>> network = Network.from_edges([("s1", "x", 2), ("x", "t1", 3), ("s2", "t2", 4)])
    >>> result = solve(network, Metric.k2r(["s1", "s2"], ["t1", "t2"]))
    >>> result.value, result.is_optimal, result.assignment["x"]
    (6, True, 't1')
    """
    watch = watch_for(time_limit, gap, progress)
    instance = Instance.of(as_network(network), metric, pins)
    with watch.running(threads):
        return solve_instance(instance, method, watch)


def multiway_cut(
    network: Network | nx.Graph[Any],
    terminals: Iterable[Hashable],
    pins: Pins | None = None,
    method: str = "auto",
    time_limit: float | None = None,
    gap: float = 0,
    *,
    threads: int | None = None,
    progress: Progress | None = None,
) -> Result:
    """Separate the terminals from each other by edges of least total capacity, and prove it.

    This is `solve` with the uniform metric. For two terminals it is a plain minimum cut, which
    in a directed network has the arcs from the first terminal's part to the second's.

    Parameters
    ----------
    terminals
        The nodes to separate, or the names to which `pins` ties nodes. A mapping
        `{terminal: nodes}` gives each terminal a group of nodes that stay with it.
    network, pins, method, time_limit, gap, threads, progress
        As for `solve`.

    Returns
    -------
    Result
        Its `cut_edges()` are the edges, and its `partition` is what they leave joined.

    Raises
    ------
    InputError
        If the input cannot be used, or edges of infinite capacity join two terminals.

    Examples
    --------
    >>> network = Network.from_edges([("a", "x", 2), ("x", "b", 3)])
    >>> result = multiway_cut(network, ["a", "b"])
    >>> result.value, result.cut_edges()
    (2, [('a', 'x', 2)])
    """
    network = as_network(network)
    if groups := groups_in(terminals):
        terminals, pins = list(terminals), pins_of_groups(network, groups, pins)
    metric = Metric.uniform(terminals)
    return solve(network, metric, pins, method, time_limit, gap, threads=threads, progress=progress)


def solve_instance(instance: Instance, method: str, watch: Watch) -> Result:
    if method not in METHODS:
        raise InputError(f"the method {quoted(method)} is unknown; choose {', '.join(METHODS)}")
    watch = watch.rescaled(Fraction(1, instance.network.denominator * instance.metric.denominator))
    if instance.metric.form == "rectilinear":
        return locate(instance, method, watch)
    plan = plan_for(instance.metric)
    if isinstance(instance, DirectedInstance):
        labels, flows, used = solve_directed(instance, method, watch)
        solution = Solution(labels, Layers([Layer(flows)]), used)
        return DirectedCut(instance, solution, plan.name, watch)
    if method == "lp" or (method == "auto" and plan.summands is None):
        from zeroext.search import solve_general

        general = solve_general if method == "lp" else _by_summands
        return _result(instance, general(instance, watch), plan, watch)
    return _by_flows(instance, plan, method, watch)


def _by_flows(instance: Instance, plan: Plan, method: str, watch: Watch) -> Result:
    metric = instance.metric
    if plan.summands is None:
        raise InputError(
            f"the {method} method solves tractable metrics whose orbits are cuts or K_{{2,r}}'s, "
            f'but the class of this one is "{plan.name}"; use --method lp (method="lp" in '
            "Python), or auto"
        )
    problem, image = instance.problem()
    if watch.trace is not None:
        watch = replace(watch, name=instance.problem_names(image).__getitem__)

    started, limit = time.monotonic(), watch.remaining()
    hurried = watch.leaving_time(_CLOSING_SECONDS * len(problem.tails))
    search = partial(_searched, metric=metric, watch=hurried)
    solution = solve_layered(problem, plan.summands, metric.denominator, method, hurried, search)
    if hurried.expired() and solution.method != "paper":  # which loads no kernels, and moves would
        from zeroext.search.problems import rescued

        # Stopped early, a flow method has a good bound but a poor partition.
        now = time.monotonic()
        deadline = min(now + max(1.0, (now - started) / 10), hurried.deadline + _GRACE * limit)
        solution = solution._replace(
            labels=rescued(problem, metric, solution.labels, Watch(deadline))
        )
    result = _result(instance, solution._replace(labels=solution.labels[image]), plan, watch)
    if not (result.is_optimal or hurried.expired()):
        raise SolverError(f"the {solution.method} method ended with a gap: {result!r}")
    return result


def _by_summands(instance: Instance, watch: Watch) -> Solution:
    """Each by flows where those apply, and otherwise by the general method."""
    from zeroext.search import solve_sum

    metric = instance.metric
    if (summands := plan_for(metric).summands) is None:
        return solve_sum(instance, watch, _by_summands)
    problem, image = instance.problem()
    search = partial(_searched, metric=metric, watch=watch)
    solution = solve_layered(problem, summands, metric.denominator, "auto", watch, search)
    return solution._replace(labels=solution.labels[image])


def _result(instance: Instance, solution: Solution, plan: Plan, watch: Watch) -> Result:
    labels = solution.labels
    if instance.bundles is not None:
        labels = instance.bundles.repaired(labels, instance.terminal_of, instance.metric)
    return Result(instance, solution._replace(labels=labels), plan.name, watch)


def _searched(problem: Problem, metric: Metric, watch: Watch) -> Indices:
    from zeroext.search.problems import best_labels  # loads numba

    return best_labels(problem, metric, watch)
