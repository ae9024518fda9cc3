"""Minimum cuts by the compiled maximum flow, with capacity scaling for numbers past 64 bits."""

import numpy as np

from zeroext.exact import SAFE_BITS, Integers
from zeroext.flows.graph import build_graph
from zeroext.flows.maxflow import maximise, reachable
from zeroext.flows.split import split_flow
from zeroext.problem import EdgeFlows, Problem
from zeroext.structure.cutters import SOURCE, split_plainly
from zeroext.watch import Watch

_IS_SOURCE = np.arange(2) == SOURCE


class CompiledCutter:
    """The `Cutter` of the fast method."""

    def __init__(self, network: Problem) -> None:
        # The graph holds only the arcs; the capacities come as the room.
        self._graph = build_graph(network.with_capacities(np.zeros(len(network.tails), np.int64)))

    def cut(self, room: Integers, watch: Watch) -> Integers:
        if room.dtype == object:
            self._maximise_by_scaling(room, watch)
            room = (room > 0).astype(np.int64)
        else:
            maximise(self._graph, room, _IS_SOURCE)
        return reachable(self._graph, room, _IS_SOURCE)

    def split(self, problem: Problem, flow: Integers) -> EdgeFlows:
        if flow.dtype == object:
            return split_plainly(problem, flow)
        return split_flow(build_graph(problem), flow)

    def _maximise_by_scaling(self, room: Integers, watch: Watch) -> None:
        """Take the bits a few dozen a round, from the top.

        A round leaves a cut with less than one of its units on each arc. So the next round's flow
        is below 2^SAFE_BITS of its own units, and no arc needs more room than that.
        """
        step = SAFE_BITS - len(room).bit_length()
        for shift in reversed(range(0, int(room.max(initial=0)).bit_length(), step)):
            if watch.expired():
                return
            before = np.minimum(room >> shift, 1 << SAFE_BITS).astype(np.int64)
            after = before.copy()
            maximise(self._graph, after, _IS_SOURCE)
            moved = np.flatnonzero(after != before)
            room[moved] += (after - before)[moved].astype(object) << shift
