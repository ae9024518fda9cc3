"""What the nested cuts need of a maximum flow method, and the one in plain Python.

A flow is held as the room of each arc: 2e runs along the edge e, and 2e + 1 back.
"""

from collections import defaultdict
from typing import Protocol

import numpy as np

from zeroext.decompose import decompose
from zeroext.exact import Integers
from zeroext.problem import EdgeFlows, Problem
from zeroext.watch import Watch

SINK, SOURCE = 0, 1


class Cutter(Protocol):
    """A maximum flow method on one network, whose terminals are SINK and SOURCE."""

    def cut(self, room: Integers, watch: Watch) -> Integers:
        """Augment in place as far as possible, and mark the nodes that the source still reaches."""

    def split(self, problem: Problem, flow: Integers) -> EdgeFlows:
        """A flow along the edges of any problem, by terminal pair. Circulations are dropped."""


def cutter_for(network: Problem, method: str) -> Cutter:
    if method == "paper":
        return PlainCutter(network)
    from zeroext.structure.compiled import CompiledCutter  # loads numba

    return CompiledCutter(network)


class PlainCutter:
    """Shortest augmenting paths (Edmonds and Karp): all that one search tree offers at a time."""

    def __init__(self, network: Problem) -> None:
        self._head = np.stack([network.heads, network.tails], axis=1).ravel().tolist()
        self._leaving: list[list[int]] = [[] for _ in range(network.node_count)]
        for arc in range(len(self._head)):
            self._leaving[self._head[arc ^ 1]].append(arc)

    def cut(self, room: Integers, watch: Watch) -> Integers:
        left = room.tolist()
        while True:
            entering, last_arcs = self._search(left)
            if not last_arcs or watch.expired():
                break
            for arc in last_arcs:
                self._augment(left, entering, arc)
        room[:] = left
        is_reached = np.zeros(len(self._leaving), np.bool_)
        is_reached[list(entering)] = True
        return is_reached

    def split(self, problem: Problem, flow: Integers) -> EdgeFlows:
        return split_plainly(problem, flow)

    def _search(self, room: list[int]) -> tuple[dict[int, int], list[int]]:
        """The arc by which each node is reached, and the arcs that lead on into the sink."""
        entering, queue, last_arcs = {SOURCE: -1}, [SOURCE], []
        for x in queue:
            for arc in self._leaving[x]:
                y = self._head[arc]
                if room[arc] == 0 or y in entering:
                    continue
                if y == SINK:
                    last_arcs.append(arc)
                else:
                    entering[y] = arc
                    queue.append(y)
        return entering, last_arcs

    def _augment(self, room: list[int], entering: dict[int, int], arc: int) -> None:
        path = []
        while arc >= 0:
            path.append(arc)
            arc = entering[self._head[arc ^ 1]]
        amount = min(room[arc] for arc in path)
        for arc in path:
            room[arc] -= amount
            room[arc ^ 1] += amount


def split_plainly(problem: Problem, flow: Integers) -> EdgeFlows:
    """`Cutter.split`, for any size of numbers."""
    edges = np.flatnonzero(flow)
    unpaired = EdgeFlows(edges, edges, edges, flow[edges])
    tails, heads, amounts = unpaired.arcs(problem.tails, problem.heads)
    # Arcs into the terminal t go to a node ~t of their own, so that every path stops there.
    starts, ends = tails.tolist(), np.where(heads < problem.terminal_count, ~heads, heads).tolist()
    steps = list(zip(edges.tolist(), np.sign(flow[edges]).tolist(), strict=True))
    by_pair: dict[tuple[int, int, int], int] = defaultdict(int)
    for arcs, weight in decompose(starts, ends, amounts.tolist()):
        source, sink = starts[arcs[0]], ~ends[arcs[-1]]
        for edge, direction in (steps[arc] for arc in arcs if source != sink):
            by_pair[source, sink, edge] += direction * weight
    return EdgeFlows.from_totals(by_pair)
