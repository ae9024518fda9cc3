"""Minimum cuts by the compiled maximum flow."""

import numpy as np

from zeroext.exact import Integers
from zeroext.flows.graph import build_graph
from zeroext.flows.maxflow import maximise, reachable
from zeroext.flows.parcels import as_edge_flows
from zeroext.flows.split import split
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
        maximise(self._graph, room, _IS_SOURCE, watch)
        return reachable(self._graph, room, _IS_SOURCE)

    def split(self, problem: Problem, flow: Integers) -> EdgeFlows:
        if flow.dtype == object:
            return split_plainly(problem, flow)
        return as_edge_flows(split(build_graph(problem), flow))
