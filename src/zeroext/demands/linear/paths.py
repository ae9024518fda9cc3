"""Many paths in a few flat arrays."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from zeroext.base.exact import Indices, Integers, integers
from zeroext.demands.linear.programme import Array, Programme
from zeroext.model.problem import Problem


class Paths(NamedTuple):
    """The path p serves commodity[p], along the arcs[start[p] : start[p + 1]]."""

    start: Indices
    arcs: Array  # 32 bits
    commodity: Indices

    @staticmethod
    def of(walks: list[list[int]], commodities: list[int]) -> Paths:
        start = np.cumsum([0, *map(len, walks)])
        arcs = np.array([arc for walk in walks for arc in walk], np.int32)
        return Paths(start, arcs, np.array(commodities, np.int64))

    @staticmethod
    def joined(parts: Sequence[Paths]) -> Paths:
        sizes = np.concatenate([[0], *(np.diff(part.start) for part in parts)])
        arcs, commodity = (np.concatenate([part[i] for part in parts]) for i in (1, 2))
        return Paths(np.cumsum(sizes), arcs, commodity)

    @staticmethod
    def bypasses(programme: Programme, commodities: Indices) -> Paths:
        """The path of each commodity that stands for not delivering it."""
        arcs = np.full(len(commodities), 2 * len(programme.capacities) - 2, np.int32)
        return Paths(np.arange(len(commodities) + 1), arcs, commodities)

    @staticmethod
    def along(
        problem: Problem, walks: Mapping[tuple[int, ...], int], scale: int
    ) -> tuple[Paths, Integers]:
        """Weighted walks by their nodes, which fit in the capacities times the scale, as arcs.

        Parallel edges are filled one after the other, so a walk may become several paths. The
        commodity of each is its walk's number.
        """
        parallel: dict[tuple[int, int], list[int]] = defaultdict(list)
        for edge, (x, y, _) in enumerate(problem.edge_list()):
            parallel[x, y].append(2 * edge)
            parallel[y, x].append(2 * edge + 1)
        residual = [capacity * scale for capacity in problem.capacities.tolist()]
        found, numbers, weights = [], [], []
        for number, (walk, left) in enumerate(walks.items()):
            while left:
                arcs = [
                    next(a for a in parallel[step] if residual[a >> 1]) for step in pairwise(walk)
                ]
                weight = min(left, *(residual[arc >> 1] for arc in arcs))
                for arc in arcs:
                    residual[arc >> 1] -= weight
                left -= weight
                found.append(arcs)
                numbers.append(number)
                weights.append(weight)
        return Paths.of(found, numbers), integers(weights)

    @property
    def size(self) -> int:
        return len(self.commodity)

    def where(self, chosen: Array) -> Paths:
        """The paths with these numbers, or under this mask."""
        first, sizes = self.start[:-1][chosen], np.diff(self.start)[chosen]
        start = np.append(0, np.cumsum(sizes))
        places = np.repeat(first - start[:-1], sizes) + np.arange(start[-1])
        return Paths(start, self.arcs[places], self.commodity[chosen])

    def followed_by(self, other: Paths) -> Paths:
        return Paths.joined([self, other])

    def in_origins(self, problem: Problem) -> Paths:
        """The same paths, on the user's links."""
        return self._replace(arcs=2 * problem.origins[self.arcs >> 1] + (self.arcs & 1))

    def reversed(self, chosen: Array) -> Paths:
        """The same paths, with those under the mask walked backwards."""
        sizes, places = np.diff(self.start), np.arange(len(self.arcs))
        is_turned = np.repeat(chosen, sizes)
        mirrored = np.repeat(self.start[:-1] + self.start[1:] - 1, sizes) - places
        return self._replace(arcs=self.arcs[np.where(is_turned, mirrored, places)] ^ is_turned)

    def least(self, by_link: Array) -> Array:
        """The least value along each path."""
        return np.minimum.reduceat(by_link[self.arcs >> 1], self.start[:-1])

    def lengths(self, link_lengths: Array) -> Array:
        """The length of each path, in floats or exactly. No path is empty."""
        return np.add.reduceat(link_lengths[self.arcs >> 1], self.start[:-1])

    def loads(self, flows: Array, link_count: int) -> Array:
        """The total on each link, in floats or exactly, if each path has its flow."""
        loads = np.zeros(link_count, flows.dtype)
        np.add.at(loads, self.arcs >> 1, np.repeat(flows, np.diff(self.start)))
        return loads

    def keys(self, merit: Array) -> Indices:
        """For each commodity that has paths, in order, the one of greatest merit."""
        order = np.lexsort((merit, self.commodity))
        return np.compress(np.diff(self.commodity[order], append=-1) != 0, order)

    def first_copies(self, link_count: int) -> Indices:
        """For each path, the first one that is the same, going by a 64-bit hash."""
        codes = np.random.default_rng(0).integers(2**63, size=link_count)
        hashes = self.lengths(codes) + self.commodity
        _, first, copy_of = np.unique(hashes, return_index=True, return_inverse=True)
        return first[copy_of]
