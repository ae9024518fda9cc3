"""The maximum flow of an instance with two labels, from nothing or from an earlier one.

Rounded numbers are cut twice: with every gain lowered by more than all rounding errors, and with
every gain raised. The exact optimum lies between the two labellings. The nodes on which they differ
are *nearly tied*. The flow leaves all others a margin, which the errors cannot use up.

New costs or pins change only their nodes' excesses (Kohli and Torr 2007). A node whose excess then
has the wrong sign for its side sends it off within that side, and what it still reaches moves over.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from zeroext.base.exact import Indices, Integers
from zeroext.base.threads import both, in_shares
from zeroext.base.watch import Watch
from zeroext.cuts.twolabels.numbers import Numbers
from zeroext.energy.integers import Flags, ranges
from zeroext.kernels.gathering import gather
from zeroext.kernels.graph import Array, Graph, graph_of, slots
from zeroext.kernels.jit import kernel
from zeroext.kernels.maxflow import SINK, SOURCE, minimum_cut, widen_side
from zeroext.model.arrays import largest
from zeroext.model.labelling import LabellingInstance

ZERO, TIED, ONE = 0, 1, 2  # a node's side

# If more than one node in so many has changed, a search of the whole graph is quicker.
_NODES_FOR_A_CHANGE = 8
# The numbers are made while the graph is built, and again if a node has more edges than this.
_USUAL_DEGREE = 32
# An excess of up to so many margins is the work of rounding.
_SMALL_MARGINS = 4


@dataclass
class CutFlow:
    """A node's excess is its gain and its net inflow. A rounded gain is lowered on the side ONE."""

    instance: LabellingInstance
    graph: Graph
    numbers: Numbers
    residual: Integers
    excess: Integers
    sides: Array

    @staticmethod
    def of(instance: LabellingInstance) -> CutFlow | None:
        """The least flow that fits, or None if an edge's costs are not submodular."""
        count, (tails, heads, _) = len(instance.terminal_of), instance.edges
        everyone = np.ones(count, np.bool_)

        def start(degree: int) -> tuple[Numbers, Integers, Integers] | None:
            if (numbers := Numbers.of(instance, degree)) is None:
                return None
            return numbers, numbers.limits.residual(), numbers.gains(instance, None, everyone)

        graph, started = both(
            lambda: graph_of(count, tails, heads), lambda: start(_USUAL_DEGREE), len(tails)
        )
        if (degree := largest(np.diff(graph.start))) > _USUAL_DEGREE:
            started = start(degree)
        if started is None:
            return None
        flow = CutFlow(instance, graph, *started, np.full(count, ONE, np.int8))
        if flow.numbers.limits.forces_flow():
            flow.survey(None, flow.excess)
        return flow

    def maximise(self, watch: Watch, on_pause: Callable[[], None]) -> None:
        """All nodes must be on the side ONE so far."""
        self._gather_margins(SINK, self.sides != ONE)
        is_one = minimum_cut(self.graph, self.residual, self.excess, watch, SOURCE, on_pause)
        if self.numbers.margin:
            self._move(np.flatnonzero(~is_one), ZERO)
            self._widen(SOURCE, TIED, watch)
        else:
            self.sides *= is_one

    def mend(self, nodes: Indices, watch: Watch, on_pause: Callable[[], None]) -> None:
        """Make the flow maximum again, now that these nodes' costs or pins have changed."""
        if len(nodes) * _NODES_FOR_A_CHANGE > len(self.sides):
            self.sides[:] = ONE
            self.excess = self._excess_of(None)
            self.maximise(watch, on_pause)
            return
        if self.numbers.margin:  # they may be tied no longer
            self._move(np.flatnonzero(self.sides == TIED), ONE)
        self.excess[nodes] = self._excess_of(nodes)
        self._widen(SOURCE, ONE, watch)
        self._widen(SINK, ZERO, watch)
        if self.numbers.margin:
            self._widen(SOURCE, TIED, watch)

    def _widen(self, tree: int, side: int, watch: Watch) -> None:
        """Move to this side all that the excess of the tree's sign reaches from the other."""
        settled = self.sides != (ZERO if tree == SOURCE else ONE)
        self._gather_margins(tree, settled)
        self._move(widen_side(self.graph, self.residual, self.excess, watch, tree, settled), side)

    def _gather_margins(self, tree: int, settled: Flags) -> None:
        """Where nodes have no costs, each one's margin would need a long path of its own."""
        if self.numbers.margin:
            sizes = self.excess if tree == SOURCE else -self.excess
            is_small = (sizes > 0) & (sizes <= _SMALL_MARGINS * self.numbers.margin) & ~settled
            gather(self.graph, self.residual, self.excess, tree, is_small)

    def _move(self, nodes: Indices, side: int) -> None:
        self.sides[nodes] = side
        if self.numbers.margin and side != TIED:
            self.excess[nodes] = self._excess_of(nodes)

    def _excess_of(self, nodes: Indices | None) -> Integers:
        excess = self.gains(nodes)
        self.survey(nodes, excess)
        return excess

    def gains(self, nodes: Indices | None) -> Integers:
        """Rounded against each node's side. None stands for all nodes."""
        sides = self.sides if nodes is None else self.sides[nodes]
        return self.numbers.gains(self.instance, nodes, sides == ONE)

    def survey(self, nodes: Indices | None, gains: Integers) -> bool:
        """Add the nodes' net inflows to their gains, and tell whether the flow proves their sides.

        It does if it fits their edges, fills those that leave a side for a lower one, and leaves no
        node an excess of the wrong sign.
        """
        ahead, back, _ = self.numbers.limits
        listed, faults = np.zeros(0, np.int64) if nodes is None else nodes, []

        def survey_share(first: int, end: int) -> None:
            arrays = ahead, back, self.residual, self.sides, listed, gains
            faults.append(_count_faults(self.graph, *arrays, first, end))

        in_shares(survey_share, len(gains), len(gains) // 4)
        return not any(faults)

    def edges_at(self, nodes: Indices) -> Indices:
        """The edges with an end among these nodes, each once."""
        graph, is_inside = self.graph, np.zeros(len(self.sides), np.bool_)
        is_inside[nodes] = True
        _, places = ranges(graph.start[nodes], graph.start[nodes + 1])
        arcs = graph.arc_in_slot[places]
        return np.asarray(arcs[(arcs & 1 == 0) | ~is_inside[graph.head[arcs]]] >> 1, np.int64)


@kernel
def _count_faults(
    graph: Graph,
    ahead: Array,
    back: Array,
    residual: Array,
    sides: Array,
    nodes: Array,
    gains: Array,
    first: int,
    end: int,
) -> int:
    """With no nodes listed, gains[x] is that of the node x. Only `residual[2·edge]` is believed."""
    faults = 0
    for i in range(first, end):
        x, excess = nodes[i] if len(nodes) else i, gains[i]
        for slot in slots(graph, x):
            arc, other = graph.arc_in_slot[slot], sides[graph.head_in_slot[slot]]
            room = residual[arc & ~1]
            flow = ahead[arc >> 1] - room
            rest = back[arc >> 1] + flow
            outward, inward = (rest, room) if arc & 1 else (room, rest)
            excess += flow if arc & 1 else -flow
            faults += (outward < 0) | (inward < 0)
            faults += (sides[x] > other) & (outward != 0) | (sides[x] < other) & (inward != 0)
        gains[i] = excess
        faults += (sides[x] == ONE) & (excess < 0) | (sides[x] == ZERO) & (excess > 0)
    return faults
