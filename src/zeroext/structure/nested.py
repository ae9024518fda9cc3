"""The path metric: nested minimum cuts that share one flow.

The terminals 0, 1, 2, … lie on a line. A minimum cut between the upper and the lower half decides
the highest bit of every label. Its edges are full, and stay as they are. The two sides then fall
apart, so one further maximum flow, started from the last, decides the next bit on both. After
⌈log₂ |T|⌉ of them every edge between two labels is full from the higher to the lower, which is
optimal whatever the distances along the line.

A flow is held as the room of each arc: 2e runs along the edge e, and 2e + 1 back.
"""

from collections import defaultdict
from typing import Protocol

import numpy as np

from zeroext.decompose import decompose
from zeroext.exact import Indices, Integers
from zeroext.problem import EdgeFlows, Problem
from zeroext.watch import Watch


class Cutter(Protocol):
    """A maximum flow method on one network."""

    def cut(self, room: Integers, is_source: Integers, watch: Watch) -> Integers:
        """Augment in place from the source terminals to the others, and mark what they reach."""

    def split(self, flow: Integers) -> EdgeFlows:
        """The flow, signed along the edges, by terminal pair."""


def solve_path(problem: Problem, method: str, watch: Watch) -> tuple[Indices, EdgeFlows]:
    """The least optimal label of each node, and a maximum integer multiflow.

    If the watch expires first, they are merely feasible.
    """
    cutter = _cutter(problem, method)
    tails, heads, capacities = problem.tails, problem.heads, problem.capacities
    terminals, labels = np.arange(problem.terminal_count), np.zeros(problem.node_count, np.int64)
    room = np.repeat(capacities, 2)
    for bit in reversed(range((problem.terminal_count - 1).bit_length())):
        is_high = cutter.cut(room, (terminals >> bit) & 1 == 1, watch)
        if watch.expired():
            break
        labels[is_high] += 1 << bit
        room.reshape(-1, 2)[np.flatnonzero(is_high[tails] != is_high[heads])] = 0
    flow = (room[1::2] - room[::2]) // 2 + capacities * np.sign(labels[tails] - labels[heads])
    labels[terminals] = terminals
    return labels, cutter.split(flow)


def _cutter(problem: Problem, method: str) -> Cutter:
    if method == "paper":
        return PlainCutter(problem)
    from zeroext.structure.compiled import CompiledCutter  # loads numba

    return CompiledCutter(problem)


class PlainCutter:
    """Shortest augmenting paths (Edmonds and Karp), to every sink that a search finds."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._head = np.stack([problem.heads, problem.tails], axis=1).ravel().tolist()
        self._leaving: list[list[int]] = [[] for _ in range(problem.node_count)]
        for arc in range(len(self._head)):
            self._leaving[self._head[arc ^ 1]].append(arc)

    def cut(self, room: Integers, is_source: Integers, watch: Watch) -> Integers:
        left, sources = room.tolist(), np.flatnonzero(is_source).tolist()
        while True:
            entering, last_arcs = self._search(left, sources)
            if not last_arcs or watch.expired():
                break
            for arc in last_arcs:
                self._augment(left, entering, arc)
        room[:] = left
        return np.isin(np.arange(self._problem.node_count), list(entering))

    def split(self, flow: Integers) -> EdgeFlows:
        return split_plainly(self._problem, flow)

    def _search(self, room: list[int], sources: list[int]) -> tuple[dict[int, int], list[int]]:
        """The arc by which each node is reached, and the arcs that lead on into sinks."""
        entering, queue, last_arcs = dict.fromkeys(sources, -1), list(sources), []
        for x in queue:
            for arc in self._leaving[x]:
                y = self._head[arc]
                if room[arc] == 0 or y in entering:
                    continue
                if y < self._problem.terminal_count:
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
    """A flow of any size of numbers, by terminal pair. Circulations are dropped."""
    edges = np.flatnonzero(flow)
    tails, heads, amounts = EdgeFlows(edges, edges, edges, flow[edges]).arcs(
        problem.tails, problem.heads
    )
    # Arcs into the terminal t go to a node ~t of their own, so that every path stops there.
    starts, ends = tails.tolist(), np.where(heads < problem.terminal_count, ~heads, heads).tolist()
    steps = list(zip(edges.tolist(), np.sign(flow[edges]).tolist(), strict=True))
    by_pair: dict[tuple[int, int, int], int] = defaultdict(int)
    for arcs, weight in decompose(starts, ends, amounts.tolist()):
        source, sink = starts[arcs[0]], ~ends[arcs[-1]]
        for edge, direction in (steps[arc] for arc in arcs if source != sink):
            by_pair[source, sink, edge] += direction * weight
    return EdgeFlows.from_totals(by_pair)
