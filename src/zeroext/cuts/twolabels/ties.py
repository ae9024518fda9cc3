"""The nodes that a flow in rounded numbers leaves nearly tied, cut again in exact integers."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from zeroext.base.errors import SolverError
from zeroext.base.exact import Indices, Integers, totals
from zeroext.base.watch import Watch
from zeroext.cuts.twolabels.flow import ONE, TIED, ZERO, CutFlow
from zeroext.cuts.twolabels.numbers import Limits, exact_limits, exact_scale
from zeroext.kernels.graph import graph_of
from zeroext.kernels.maxflow import minimum_cut


class Ties(NamedTuple):
    """The nodes' labels, and flows in the instance's `exact_scale` on all the edges at them."""

    nodes: Indices
    labels: Indices
    edges: Indices
    flows: Integers


NO_TIES = Ties(*np.zeros((4, 0), np.int64))


def settle_ties(flow: CutFlow, watch: Watch) -> Ties | None:
    """None if one of the edges misses being submodular by a rounding.

    An edge to a node that is not tied stays full, as it is in the rounded flow.
    """
    if not flow.numbers.margin or not len(nodes := np.flatnonzero(flow.sides == TIED)):
        return NO_TIES
    instance, edges = flow.instance, flow.edges_at(nodes)
    tails, heads = instance.edges.tails[edges], instance.edges.heads[edges]
    ahead, back, skews = exact_limits(instance, edges)
    ahead, back = (np.where(tails == heads, 0, limit).astype(object) for limit in (ahead, back))
    if (ahead + back < 0).any():
        return None
    is_ahead = (flow.sides[tails] == ONE) | (flow.sides[heads] == ZERO)
    is_back = (flow.sides[tails] == ZERO) | (flow.sides[heads] == ONE)
    limits = Limits(np.where(is_back, -back, ahead), np.where(is_ahead, -ahead, back), None)
    # All the other nodes count as one, which comes last. Its edges have no residual capacity.
    count = len(nodes) + 1
    tails, heads = (
        np.where(flow.sides[ends] == TIED, np.searchsorted(nodes, ends), len(nodes))
        for ends in (tails, heads)
    )
    costs = instance.costs.rows(nodes).astype(object)
    factor = exact_scale(instance) // instance.costs.denominator
    gains = np.append((costs[:, 0] - costs[:, 1]) * factor, 0)
    if skews is not None:
        gains -= totals(heads, skews.astype(object), count)

    def excess_under(flows: Integers) -> Integers:
        excess = gains + totals(heads, flows, count) - totals(tails, flows, count)
        excess[-1] = 0
        return np.asarray(excess)

    residual = limits.residual()
    excess = excess_under(limits.flows(residual))
    is_one = minimum_cut(graph_of(count, tails, heads), residual, excess, watch)
    flows = limits.flows(residual)
    if not watch.expired():
        _check(limits, flows, excess_under(flows), is_one, (tails, heads))
    return Ties(nodes, is_one[:-1].astype(np.int64), edges, flows)


def _check(
    limits: Limits, flows: Integers, excess: Integers, is_one: Integers, ends: tuple[Indices, ...]
) -> None:
    at_tails, at_heads = is_one[ends[0]], is_one[ends[1]]
    least = np.where(at_tails > at_heads, limits.ahead, -limits.back)
    most = np.where(at_tails < at_heads, -limits.back, limits.ahead)
    if (
        (flows < least).any()
        or (flows > most).any()
        or (np.where(is_one, -excess, excess) > 0).any()
    ):
        raise SolverError("the flow among the nearly tied nodes does not prove their labels")
