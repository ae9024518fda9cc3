"""A directed network's cut and flow, by the method that suits its size."""

from typing import NamedTuple

import numpy as np

from zeroext.base.errors import InputError
from zeroext.base.exact import Indices, Integers
from zeroext.base.watch import Watch
from zeroext.k2r.solve import is_tiny
from zeroext.model.instance import SINK, SOURCE, DirectedInstance
from zeroext.model.problem import EdgeFlows, Problem
from zeroext.structure import edmondskarp


class CutAndFlow(NamedTuple):
    """Each node's terminal, a flow on the instance's arcs, and the name of the method."""

    labels: Indices
    flows: EdgeFlows
    method: str


def solve_directed(instance: DirectedInstance, method: str, watch: Watch) -> CutAndFlow:
    """If the watch expires, the flow is merely feasible, and the cut merely finite."""
    if method == "lp":
        raise InputError(
            "a directed cut or flow is not solved by the lp method; use auto, fast or paper. For "
            "the undirected network, give --arcs max or --arcs sum (arcs= in Python)"
        )
    nearest, (tails, heads, capacities) = instance.nearest_cut(), instance.edges
    if method == "auto":
        whole = Problem(0, len(nearest), tails, heads, capacities, tails[:0])
        method = "paper" if is_tiny(whole) else "fast"
    if not instance.distance:
        return CutAndFlow(nearest, EdgeFlows.joined([]), method)
    if method == "paper":
        labels, used, amounts = _in_plain_python(instance, watch)
    else:
        from zeroext.cuts.directed import cut_and_flow  # loads numba

        labels, used, amounts = cut_and_flow(instance, watch)
    if watch.expired():  # a cut of an infinite arc costs more than any other
        labels = min(nearest, labels, key=instance.cost)
    ends = (np.broadcast_to(np.int64(end), used.shape) for end in (SOURCE, SINK))
    return CutAndFlow(labels, EdgeFlows(next(ends), next(ends), used, amounts), method)


def _in_plain_python(instance: DirectedInstance, watch: Watch) -> tuple[Indices, Indices, Integers]:
    tied, arcs = instance.terminal_of, instance.edges
    places = np.select([tied == SOURCE, tied == SINK], [edmondskarp.SOURCE, edmondskarp.SINK], -1)
    problem, image = Problem(0, len(tied), *arcs, np.arange(len(arcs.tails))).tied(places, 2)
    residual = np.repeat(problem.capacities, 2)
    residual[1::2] = 0
    is_near = edmondskarp.EdmondsKarp(problem).cut(residual, watch)
    used = np.flatnonzero(residual[1::2] != 0)
    return np.where(is_near[image], SOURCE, SINK), problem.origins[used], residual[2 * used + 1]
