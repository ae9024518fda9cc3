"""From the user's instance to a result: pick the method, run it, and lift its answer back."""

from __future__ import annotations

import time
from dataclasses import replace
from numbers import Real
from typing import TYPE_CHECKING, Any

from zeroext.errors import InputError, SolverError, printable, quoted
from zeroext.exact import Indices
from zeroext.instance import Instance, Pins
from zeroext.k2r import solve_k2r
from zeroext.layers import Layer, Layers
from zeroext.metric import Metric
from zeroext.network import Network, as_network
from zeroext.problem import Problem, Solution
from zeroext.result import Result
from zeroext.watch import Watch

if TYPE_CHECKING:
    import networkx as nx

METHODS = ("auto", "fast", "paper", "lp")


def solve(
    network: Network | nx.Graph[Any],
    metric: Metric | None = None,
    pins: Pins | None = None,
    method: str = "auto",
    time_limit: float | None = None,
) -> Result:
    """Give each node a terminal so that the sum of capacity times distance is least, and prove it.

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

    Raises
    ------
    InputError
        If the input cannot be used.

    Examples
    --------
    >>> network = Network.from_edges([("s1", "x", 2), ("x", "t1", 3), ("s2", "t2", 4)])
    >>> result = solve(network, Metric.k2r(["s1", "s2"], ["t1", "t2"]))
    >>> result.value, result.is_optimal, result.assignment["x"]
    (6, True, 't1')
    """
    watch = watch_for(time_limit)
    instance = Instance.of(as_network(network), metric, pins)
    with watch.catching_ctrl_c():
        return solve_instance(instance, method, watch)


def watch_for(time_limit: object) -> Watch:
    if time_limit is None:
        return Watch()
    if not isinstance(time_limit, Real) or not float(time_limit) >= 0:
        raise InputError(f"the time limit is {quoted(time_limit)}; give a number of seconds")
    return Watch(time.monotonic() + float(time_limit))


def solve_instance(instance: Instance, method: str, watch: Watch) -> Result:
    if method not in METHODS:
        raise InputError(f"the method {quoted(method)} is unknown; choose {', '.join(METHODS)}")
    problem, image = instance.problem()
    if watch.trace is not None:
        watch = replace(watch, name=_node_names(instance, image).__getitem__)
    labels, proof, used = _run_method(problem, instance.metric, method, watch)
    result = Result(instance, Solution(labels[image], proof, used), "K_{2,r}")
    if used != "lp" and not result.is_optimal and not watch.expired():
        raise SolverError(f"the {used} method ended with a gap: {result!r}")
    return result


def _run_method(problem: Problem, metric: Metric, method: str, watch: Watch) -> Solution:
    if metric._form != "k2r" or method == "lp":
        raise InputError("only the k2r metric can be solved, by the methods fast and paper")
    labels, flows, used = solve_k2r(problem, method, watch)
    return Solution(labels, Layers([Layer(flows.in_origins(problem))]), used)


def _node_names(instance: Instance, image: Indices) -> dict[int, str]:
    """The user's name for each node of the problem."""
    named = [
        *zip(image.tolist(), instance.nodes, strict=True),
        *enumerate(instance.metric.terminals),
    ]
    return {node: printable(str(name)) for node, name in named}
