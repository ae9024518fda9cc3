"""The path metric: nested minimum cuts that share one flow.

The terminals 0, 1, 2, … lie on a line. A minimum cut between the upper and the lower half decides
the highest bit of every label. Its edges are full, and stay as they are. The two sides then fall
apart, so one further maximum flow, started from the last, decides the next bit on both. After
⌈log₂ |T|⌉ of them every edge between two labels is full from the higher to the lower, which is
optimal whatever the distances along the line.

The edges to terminals, or *pulls*, are counted as full throughout: inward from the terminals above
a node's threshold, outward to those below. What that leaves over at a node is its *excess*. So the
maximum flows see one source and one sink, however many labels there are, and go through the nodes
in the order in which they lie in memory.
"""

import numpy as np

from zeroext.exact import Indices, Integers, dot, totals
from zeroext.problem import EdgeFlows, Problem
from zeroext.structure.cutters import SINK, SOURCE, Cutter, cutter_for
from zeroext.watch import Watch


def solve_path(problem: Problem, method: str, watch: Watch) -> tuple[Indices, EdgeFlows]:
    """The least optimal label of each node, and a maximum integer multiflow.

    If the watch expires first, they are merely feasible.
    """
    state = _Halving(problem)
    cutter = cutter_for(state.network, method)
    while state.width > 1 and not watch.expired():
        state.halve(cutter, watch)
    labels = state.labels if state.width == 1 else state.guess()
    return labels, cutter.split(problem, state.flow())


class _Halving:
    """A flow, and for each inner node x a range: `width` labels, from labels[x] up."""

    def __init__(self, problem: Problem) -> None:
        count, self._problem = problem.terminal_count, problem
        self.width = 1 << (count - 1).bit_length()
        self.labels = np.zeros(problem.node_count, np.int64)
        self.labels[:count] = np.arange(count)

        low, high = (
            np.minimum(problem.tails, problem.heads),
            np.maximum(problem.tails, problem.heads),
        )
        self._inner = np.flatnonzero(low >= count)
        pulls = np.flatnonzero((low < count) & (high >= count))
        self._pulls = pulls[np.lexsort((-low[pulls], high[pulls]))]
        self._terminal, self._node = low[self._pulls], high[self._pulls]
        self._strength = problem.capacities[self._pulls]
        pulled, self._first_pull, self._owner = np.unique(
            self._node, return_index=True, return_inverse=True
        )

        self._shift = count - 2  # the network has its two terminals in place of the problem's
        self.network = self._two_terminal_network(pulled)
        self._room = np.repeat(self.network.capacities, 2)
        self._inner_room, self._gate_room = np.split(self._room.reshape(-1, 2), [len(self._inner)])
        self._supply, self._excess = np.zeros((2, len(pulled)), problem.capacities.dtype)

    def halve(self, cutter: Cutter, watch: Watch) -> None:
        """Keep one half of each range, unless the watch expires."""
        half = self.width // 2
        self._set_thresholds(half)
        entries, exits = np.split(self._gate_room, 2)
        self._gate_room[:] = 0
        entries[:, 0], exits[:, 0] = np.maximum(self._excess, 0), np.maximum(-self._excess, 0)
        is_high = cutter.cut(self._room, watch)
        self._excess = entries[:, 0] - exits[:, 0]
        if watch.expired():
            return
        self.labels[self._problem.terminal_count :] += half * is_high[2:]
        self.width = half
        tails, heads = (
            ends[: len(self._inner)] for ends in (self.network.tails, self.network.heads)
        )
        self._inner_room[np.flatnonzero(is_high[tails] != is_high[heads])] = 0

    def guess(self) -> Indices:
        """Labels for a run that is cut short. Which guess is better depends on the inner edges."""
        problem, count = self._problem, self._problem.terminal_count
        middles = self.labels.copy()
        middles[count:] = (middles[count:] + np.minimum(middles[count:] + self.width, count)) // 2
        return min(
            (self._toward_strongest_pulls(), middles),
            key=lambda at: dot(problem.capacities, np.abs(at[problem.tails] - at[problem.heads])),
        )

    def flow(self) -> Integers:
        """The flow along each edge of the problem. It is conserved at the inner nodes."""
        problem = self._problem
        flow = problem.capacities * np.sign(self.labels[problem.tails] - self.labels[problem.heads])
        flow[self._inner] += (self._inner_room[:, 1] - self._inner_room[:, 0]) // 2
        inward = self._inward_flow()
        flow[self._pulls] = np.where(problem.heads[self._pulls] == self._node, inward, -inward)
        return np.asarray(flow)

    def _toward_strongest_pulls(self) -> Indices:
        strongest = np.maximum.reduceat(self._strength, self._first_pull)
        chosen = np.flatnonzero(self._strength == strongest[self._owner])
        chosen = chosen[np.unique(self._owner[chosen], return_index=True)[1]]
        labels, nodes = self.labels.copy(), self._node[chosen]
        labels[nodes] += np.clip(self._terminal[chosen] - labels[nodes], 0, self.width - 1)
        return labels

    def _two_terminal_network(self, pulled: Indices) -> Problem:
        """The inner edges, then an entry to each pulled node, then an exit from each."""
        problem, gated = self._problem, pulled - self._shift
        starts, ends = (x[self._inner] - self._shift for x in (problem.tails, problem.heads))
        tails = np.concatenate([starts, np.full_like(gated, SOURCE), gated])
        heads = np.concatenate([ends, gated, np.full_like(gated, SINK)])
        capacities = np.zeros(len(tails), problem.capacities.dtype)
        capacities[: len(starts)] = problem.capacities[self._inner]
        size = problem.node_count - self._shift
        return Problem(2, size, tails, heads, capacities, np.arange(len(tails)))

    def _set_thresholds(self, offset: int) -> None:
        """Turn the pulls for a threshold this far into each range."""
        is_inward = self._terminal >= self.labels[self._node] + offset
        signed = np.where(is_inward, self._strength, -self._strength)
        supply = totals(self._owner, signed, len(self._supply))
        self._excess = self._excess + supply - self._supply
        self._supply = supply

    def _inward_flow(self) -> Integers:
        """With the thresholds above the ranges, the pulls within them make up what a node lacks.

        They can: its excess had the opposite sign when they were all turned inward. The highest
        terminal gives first.
        """
        self._set_thresholds(self.width)
        place = self._terminal - self.labels[self._node]
        swing = np.where((place >= 0) & (place < self.width), 2 * self._strength, 0)
        earlier = np.cumsum(swing) - swing
        lacking = (earlier[self._first_pull] - self._excess)[self._owner] - earlier
        start = np.where(place >= self.width, self._strength, -self._strength)
        return np.asarray(start + np.minimum(np.maximum(lacking, 0), swing))
