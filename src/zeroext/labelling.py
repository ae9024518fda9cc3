"""Labelling: from the user's costs to a proved answer."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from zeroext.base.exact import Number
from zeroext.base.progress import Progress
from zeroext.base.watch import Watch, watch_for
from zeroext.cuts import solve_by_cuts
from zeroext.model.labelling import LabellingInstance, labelling_instance
from zeroext.model.network import Network, as_network
from zeroext.proofs.labelling import Labelling, start_of
from zeroext.proofs.proof import Solution
from zeroext.proofs.start import Start
from zeroext.search import solve_sum

if TYPE_CHECKING:
    import networkx as nx


def label(
    network: Network | nx.Graph[Any],
    costs: Any,
    metric: Any = None,
    pins: Any = None,
    time_limit: float | None = None,
    gap: float = 0,
    digits: int | None = None,
    *,
    pairs: Any = None,
    start: Any = None,
    threads: int | None = None,
    progress: Progress | None = None,
) -> Labelling:
    """Minimise Σ costs[x, label(x)] + Σ weight(xy)·table[label(x), label(y)], and prove it.

    Parameters
    ----------
    network
        Any network, such as `Network.grid(shape)`. Its capacities are the weights.
    costs
        An array whose last axis is the labels and whose rows follow `network.nodes`, a mapping
        from nodes to rows, or a DataFrame. A cost may be negative, and `inf` forbids a label. For
        the nodes 0, 1, 2, … further rows are nodes on no edge.
    metric
        The pair costs that all edges share: a `Metric` on the labels, or any square array. Its row
        is the label of an edge's tail, and its column that of the head. An entry may be negative,
        and `inf` forbids the pair. By default Potts: 1 between different labels. A label is never a
        node, even if they have the same name.
    pins
        `{node: label}`, or an array shaped like `labels` with -1 for a free node.
    time_limit
        Seconds after which to return the best labelling so far, with a proved lower bound.
        Ctrl-C does the same.
    gap
        Stop once value − lower bound ≤ gap·|value|.
    digits
        Round the costs and weights to so many decimal places, and solve that instance.
    pairs
        In place of `metric`, a table for each edge: an array (edges, labels, labels) in the order
        in which the edges were given, or a mapping from (tail, head). On a grid it may be a tuple
        with an array for each direction, such as (down, across).
    start
        An earlier result, or labels in a form that `pins` takes. The answer is at least as good.
        If only costs and pins have changed since a result, the run goes on from its proof.
    threads
        How many to use. By default all the cores that the process may, or as many as
        NUMBA_NUM_THREADS or OMP_NUM_THREADS says. The answer does not depend on it.
    progress
        A function that is called with the seconds, the value and the bound as these move, and at
        the end. One that is not yet known is infinite. Returning True stops the run, like Ctrl-C.

    Returns
    -------
    Result
        With `labels` besides: an integer array, shaped like the costs without their last axis, of
        places in the metric's order. If infinite pair costs leave no labelling, `status` is
        "infeasible", or "undecided" after a stop, and `value` is `math.inf`.

    Raises
    ------
    InputError
        If a shape does not fit, a node has no allowed label, or a table that is not symmetric
        is given for edges that have no direction.

    Examples
    --------
    >>> result = label(Network.grid(4, weights=2), [[0, 5], [3, 2], [0, 4], [9, 0]])
    >>> result.labels.tolist(), result.value, result.is_optimal
    ([0, 0, 0, 1], 5, True)
    """
    watch = watch_for(time_limit, gap, progress)
    instance = labelling_instance(
        as_network(network), costs, metric, pins, pairs=pairs, digits=digits
    )
    with watch.running(threads):
        return label_instance(instance, watch, start_of(start, instance))


def label_instance(
    instance: LabellingInstance, watch: Watch, start: Start | None = None
) -> Labelling:
    if instance.ceiling is not None:
        watch = _without_stand_ins(watch, instance.ceiling)
    solution = _solved(instance, watch, start)
    if start is not None and (watch.gap or watch.deadline < math.inf or watch.expired()):
        # Only then can a method end with labels that are not optimal.
        solution = solution._replace(labels=min(solution.labels, start.labels, key=instance.cost))
    return Labelling(instance, solution, watch)


def _solved(instance: LabellingInstance, watch: Watch, start: Start | None = None) -> Solution:
    return solve_by_cuts(instance, watch, start) or solve_sum(instance, watch, _solved, start)


def _without_stand_ins(watch: Watch, ceiling: Number) -> Watch:
    """A bound above the ceiling counts the stand-in for infinity, which means nothing to users."""

    def report(*bounds: Number | None) -> None:
        watch.report(*(None if bound is None or bound > ceiling else bound for bound in bounds))

    return replace(watch, report=report)
