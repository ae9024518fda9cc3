"""Integer or half-integer paths for demands that fit, by splitting off (Karzanov 1987).

Splitting off never raises the slack of a placement, and it keeps the parity condition (1.9). If the
cut and metric conditions still hold afterwards, then the remaining network can still be routed.

The method that always succeeds removes one inner node after another, by splitting off pairs of its
links. While an integer routing exists, any pair that one of its paths uses can be split off. Slacks
never grow, so a pair that was refused stays refused, and after one pass over its pairs the node is
of no further use. When only the terminals are left, one pass over the simple paths among them meets
all the demands, for the same reason.

It is much quicker to split off whole paths between the ends of a demand, many at a time. So that is
tried first, and a node is removed only when all the shortest paths are refused.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Mapping
from itertools import combinations, pairwise, permutations

import numpy as np

from zeroext.base.errors import SolverError
from zeroext.base.exact import Number, integers
from zeroext.demands.splitting.conditions import (
    Demands,
    Oracle,
    Pair,
    Placement,
    can_bind,
    conditions,
)
from zeroext.demands.splitting.residual import Residual, Strands, Walk
from zeroext.demands.splitting.search import PathSearch
from zeroext.demands.splitting.slacks import Slacks
from zeroext.model.edges import Edges
from zeroext.model.problem import Problem

# Paths are claimed in batches, since one call of the oracle tests a whole batch. This is the least
# size of one. The size doubles while all paths are allowed, and shrinks when many are refused.
_FIRST_BATCH = 16


def routed_paths(
    problem: Problem, demands: Mapping[Pair, Number], oracle: Oracle
) -> tuple[Counter[Walk], int]:
    """Weighted paths that meet the demands, and the common denominator of their weights.

    The demands must be known to fit, and are in the units of the capacities. The denominator is
    that of the demands. If the parity condition (1.9) fails, it may be twice that.
    """
    scale = math.lcm(*(amount.denominator for amount in demands.values()))
    whole = {pair: int(amount * scale) for pair, amount in demands.items()}
    simple = _times(without_parallels(problem), scale)
    binding = [c for c in conditions(problem.terminal_count) if can_bind(c, whole)]
    # The metric conditions take the longest to test, and one that has slack at the start seldom
    # becomes tight. So the first attempt leaves those out. If it meets all the demands its paths
    # are a routing, whatever was tested. Otherwise we start again with every condition.
    likely = [
        c
        for c in binding
        if c.is_cut or oracle.tightest(simple, c).offered(simple) == c.needed(whole)
    ]
    splitter = _started(simple, whole, oracle, likely)
    if splitter.demands and len(likely) < len(binding):
        splitter = _started(simple, whole, oracle, binding)
    splitter.finish()
    return splitter.routed, scale * splitter.denominator


def without_parallels(problem: Problem) -> Problem:
    edges = Edges(problem.tails, problem.heads, problem.capacities).merged(problem.node_count)
    return Problem(problem.terminal_count, problem.node_count, *edges, np.arange(len(edges[0])))


def _started(
    problem: Problem, demands: Demands, oracle: Oracle, tested: list[Placement]
) -> Splitter:
    """A splitter that has sent all the whole paths that it can, in half units if it needs them."""
    splitter = Splitter(problem, demands, oracle, tested)
    splitter.send_whole_paths()
    if splitter.demands and not splitter.has_integer_routing():
        splitter = splitter.in_halves()
        splitter.send_whole_paths()
    return splitter


def _times(problem: Problem, factor: int) -> Problem:
    return problem.with_capacities(integers(problem.capacities.astype(object) * factor))


class Splitter:
    """Integer paths for part of the demands, such that the rest can still be routed.

    Attributes
    ----------
    routed
        The weight of each path so far, which runs from the first end of its demand to the second.
    demands
        What is still to be routed. All amounts are positive.
    denominator
        The denominator of all amounts: 1, or 2 once they are counted in halves.
    """

    def __init__(
        self, problem: Problem, demands: Demands, oracle: Oracle, tested: list[Placement]
    ) -> None:
        self.residual, self.demands = Residual(problem), dict(demands)
        self.routed: Counter[Walk] = Counter()
        self.denominator, self._oracle, self._tested = 1, oracle, tested
        self._slacks = Slacks(self.residual, self.demands, oracle, tested)

    def send_whole_paths(self) -> None:
        """Meet demands along shortest paths, for as long as the known placements allow any."""
        size = _FIRST_BATCH
        while batch := self._plan(size):
            allowed = self._slacks.claim(batch)
            for path, amount in allowed:
                self._send(path, amount)
            size = max(_FIRST_BATCH, 2 * len(allowed))

    def has_integer_routing(self) -> bool:
        """Whether a theorem guarantees integer paths for the remaining demands.

        One does if the parity condition (1.9) holds. Another does if all demands share an end,
        since they are then an ordinary flow from a single source.
        """
        degrees = self.residual.problem().degrees() % 2
        for pair, amount in self.demands.items():
            degrees[list(pair)] += amount % 2
        terminals = range(self.residual.terminal_count)
        is_star = any(all(t in pair for pair in self.demands) for t in terminals)
        return is_star or not (degrees % 2).any()

    def in_halves(self) -> Splitter:
        """The same state counted in half units, so that (1.9) holds.

        This must come before any node is removed, since it forgets what the links stand for.
        """
        demands = {pair: 2 * amount for pair, amount in self.demands.items()}
        doubled = Splitter(_times(self.residual.problem(), 2), demands, self._oracle, self._tested)
        doubled.routed, doubled.denominator = self.routed + self.routed, 2
        return doubled

    def finish(self) -> None:
        """Meet all the demands. An integer routing must exist."""
        while self.demands and (x := self._node_in_the_way()) is not None:
            self.remove_node(x)
            self.send_whole_paths()
        self.send_among_terminals()

    def remove_node(self, x: int) -> None:
        """Split off each pair of links at an inner node as far as possible, and drop the rest."""
        for y, z in combinations(list(self.residual.near[x]), 2):
            if amount := self._slacks.claim_most((y, x, z), self.residual.width((y, x, z))):
                self.residual.split_off((y, x, z), amount)
        for y in list(self.residual.near[x]):
            self._slacks.write_off(x, y)
            self.residual.take((x, y), self.residual.width((x, y)))

    def send_among_terminals(self) -> None:
        """Meet all the demands, once no inner node has a link."""
        for s, t in list(self.demands):
            others = [x for x in range(self.residual.terminal_count) if x not in (s, t)]
            for count in range(len(others) + 1):
                for between in permutations(others, count):
                    self._send_most((s, *between, t))
        if self.demands:
            raise SolverError("splitting off ended with a demand that is not met")

    def _plan(self, size: int) -> Strands:
        """Up to `size` paths that the known placements allow together, largest demand first."""
        if not self.demands:
            return []
        search, near = PathSearch(self.residual, self._slacks.lengths()), self.residual.near
        slacks, waiting = self._slacks.known.copy(), dict(self.demands)
        batch: Strands = []
        while waiting and len(batch) < size:
            pair = max(waiting, key=waiting.__getitem__)
            wanted, path = waiting.pop(pair), search.shortest(*pair)
            links = [near[x][y] for x, y in pairwise(path)]
            width = min((search.capacity[link] for link in links), default=0)
            for _, amount in slacks.allowed([(path, min(wanted, width))] if width else []):
                batch.append((path, amount))
                for link in links:
                    search.capacity[link] -= amount
                if amount < wanted:
                    waiting[pair] = wanted - amount
        return batch

    def _node_in_the_way(self) -> int | None:
        """The inner node with the fewest links, taken from the refused paths if they have any."""
        near, first_inner = self.residual.near, self.residual.terminal_count
        search = PathSearch(self.residual, self._slacks.lengths())
        on_paths = [x for pair in self.demands for x in search.shortest(*pair) if x >= first_inner]
        inner = on_paths or [x for x in range(first_inner, len(near)) if near[x]]
        return min(inner, key=lambda x: len(near[x]), default=None)

    def _send_most(self, path: Walk) -> None:
        wanted = self.demands.get((path[0], path[-1]), 0)
        if amount := self._slacks.claim_most(path, min(wanted, self.residual.width(path))):
            self._send(path, amount)

    def _send(self, path: Walk, amount: int) -> None:
        pair = path[0], path[-1]
        for walk, weight in self.residual.take(path, amount):
            self.routed[walk] += weight
        self.demands[pair] -= amount
        if self.demands[pair] == 0:
            del self.demands[pair]
