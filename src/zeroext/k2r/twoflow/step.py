"""Two-flow steps, which move the bulk of the multiflow.

Take two 1-Lipschitz functions a and b on the terminals. The pair uv is *served* by a if
|a(u) − a(v)| = μ(uv). A step freezes the pairs that neither function serves, and re-solves all the
others exactly in the capacity that is left, by Hu's two-commodity method:

1. f_a and f_b are the sums of the served flows, directed from high to low.
2. g = f_a + f_b is maximised for the potential a + b, and h = f_a − f_b for a − b.
3. Both are given the parity of the capacity.
4. (g + h) / 2 and (g − h) / 2 are then integer flows that fit together. They are split by pair.

The value never falls, but these steps alone usually stall short of the optimum: a frozen pair is
in the way, and its own steps have no reason to move it. A step that drops such a pair loses value,
and often lets the next ones gain more than that.
"""

import random
from typing import NamedTuple

import numpy as np

from zeroext.base.threads import each
from zeroext.base.watch import Watch
from zeroext.k2r.flows.arcflows import S1, S2, ArcFlows, mu, upcoming
from zeroext.k2r.twoflow.split import split
from zeroext.kernels.graph import Array, Graph, slots
from zeroext.kernels.jit import inline, kernel
from zeroext.kernels.maxflow import maximise
from zeroext.kernels.searchtrees import push
from zeroext.kernels.span import AHEAD, prefetch


class TwoFlowStep(NamedTuple):
    """The functions a and b on the terminals.

    A pair that they do not serve, but `freed` does, is dropped instead of frozen.
    """

    a: Array
    b: Array
    freed: Array | None = None


class Rounds:
    """Makes the steps of one round after another.

    A round deals the t's into four classes, and serves every pair but those within a class.
    """

    def __init__(self, terminal_count: int) -> None:
        self._s_apart = np.zeros(terminal_count, np.int64)
        self._s_apart[[S1, S2]] = 1, -1
        self._classes, self._dealer = [t % 4 for t in range(terminal_count - 2)], random.Random(0)

    def plain_round(self) -> list[TwoFlowStep]:
        s, (x, y) = self._s_apart, self._deal()
        return [TwoFlowStep(x, y), TwoFlowStep(s, x * y), TwoFlowStep(s, x), TwoFlowStep(s, y)]

    def shaking_round(self) -> list[TwoFlowStep]:
        """Its first step drops some frozen pairs, which the later ones then route afresh."""
        s, (x, y) = self._s_apart, self._deal()
        return [
            TwoFlowStep(s, x, freed=y),
            TwoFlowStep(x, y),
            TwoFlowStep(s, x * y),
            TwoFlowStep(s, y),
        ]

    def _deal(self) -> tuple[Array, Array]:
        classes = self._classes
        x, y = (np.array([0, 0, *(1 - 2 * (c >> bit & 1) for c in classes)]) for bit in (0, 1))
        self._classes = classes[1:] + classes[:1]
        if len(classes) > 4:
            self._dealer.shuffle(self._classes)
        return x, y


def two_flow_step(
    graph: Graph,
    capacities: Array,
    parts: list[ArcFlows],
    step: TwoFlowStep,
    watch: Watch,
) -> int:
    """Re-solve the pairs that the step serves, in the list of a multiflow's parts.

    Returns how many visits to nodes the maximum flows made.
    """
    freed = step.a if step.freed is None else step.freed

    def solved(sign: int) -> tuple[Array, int, list[Array]]:
        residual = np.repeat(capacities, 2)
        are_frozen = [np.empty(len(part), np.bool_) for part in parts]
        for part, is_frozen in zip(parts, are_frozen, strict=True):
            _take_residual(part, step.a, sign * step.b, freed, residual, is_frozen)
        return *_maximised(graph, residual, step.a + sign * step.b, watch), are_frozen

    (g, for_g, are_frozen), (h, for_h, _) = each(solved, (1, -1), len(capacities))
    if watch.expired() and any((part["head"] >= graph.terminal_count).any() for part in parts):
        return for_g + for_h  # There is a multiflow to show, and no time to split this one.
    parts[:] = filter(len, map(np.compress, are_frozen, parts))
    parts += each(lambda sign: split(graph, (g + sign * h) >> 1), (1, -1), len(capacities))
    return for_g + for_h


def _maximised(graph: Graph, residual: Array, potential: Array, watch: Watch) -> tuple[Array, int]:
    """The flow on each edge that is maximum for the potential, and has its capacity's parity."""
    # The minimum cuts of the thresholds are nested, so each flow leaves the earlier cuts full.
    thresholds = np.unique(potential)[1:]
    visits = sum(maximise(graph, residual, potential >= t, watch) for t in thresholds)
    _even_out(graph, residual, graph.start.copy())
    return (residual[1::2] - residual[::2]) >> 1, visits


@kernel
def _take_residual(
    arc_flows: ArcFlows, a: Array, b: Array, freed: Array, residual: Array, is_frozen: Array
) -> None:
    """A served arc flow joins the flow f_a + f_b. A frozen one takes capacity both ways."""
    for i in range(len(arc_flows)):
        prefetch(residual, upcoming(arc_flows, i).arc)
        arc_flow = arc_flows[i]
        u, v = arc_flow.source, arc_flow.sink
        by_a, by_b = _fall(a, u, v), _fall(b, u, v)
        direction = by_a if by_a != 0 else by_b
        is_frozen[i] = (direction == 0) & (_fall(freed, u, v) == 0)
        residual[arc_flow.arc] -= arc_flow.amount * (direction + is_frozen[i])
        residual[arc_flow.arc ^ 1] += arc_flow.amount * (direction - is_frozen[i])


@inline
def _fall(potential: Array, u: int, v: int) -> int:
    """1 if the potential falls by the whole distance from u to v, −1 if it rises so, or else 0."""
    fall, distance = potential[u] - potential[v], mu(u, v)
    return int(fall == distance) - int(fall == -distance)


@kernel
def _even_out(graph: Graph, residual: Array, scan: Array) -> None:
    """Push one unit along trails of the edges with odd residual capacity, until there are none.

    Every inner node has an even number of them. The trails from terminals go first, so all the
    others close. None changes the value: an odd edge has residual capacity both ways, and the
    flow is maximum.
    """
    for first in range(len(graph.start) - 1):
        for slot in slots(graph, min(first + AHEAD // 2, len(graph.start) - 2)):
            prefetch(residual, graph.arc_in_slot[slot])
        while scan[first] < graph.start[first + 1]:
            x = first
            while scan[x] < graph.start[x + 1]:
                arc = graph.arc_in_slot[scan[x]]
                scan[x] += 1
                if residual[arc] & 1:
                    push(residual, arc, 1)
                    x = graph.head[arc]
