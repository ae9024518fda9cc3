"""Edges as parallel arrays."""

from typing import NamedTuple

import numpy as np

from zeroext.base.exact import Indices, Integers, totals


class Edges(NamedTuple):
    """Edge i joins the nodes numbered tails[i] and heads[i], and has an integer capacity."""

    tails: Indices
    heads: Indices
    capacities: Integers

    def where(self, chosen: Integers | slice) -> "Edges":
        return Edges(self.tails[chosen], self.heads[chosen], self.capacities[chosen])

    def followed_by(self, others: "Edges") -> "Edges":
        return Edges(*map(np.concatenate, zip(self, others, strict=True)))

    def reversed(self) -> "Edges":
        return Edges(self.heads, self.tails, self.capacities)

    def oriented(self) -> "Edges":
        """Each edge from its smaller end to its larger."""
        tails, heads, capacities = self
        return Edges(np.minimum(tails, heads), np.maximum(tails, heads), capacities)

    def keys(self, node_count: int) -> Indices:
        return self.tails * node_count + self.heads

    def ends_of(self, arcs: Indices) -> tuple[Indices, Indices]:
        """The arcs' tails and heads. The arc 2e runs along the edge e, and 2e + 1 back."""
        tails, heads, is_back = self.tails[arcs >> 1], self.heads[arcs >> 1], arcs & 1 == 1
        return np.where(is_back, heads, tails), np.where(is_back, tails, heads)

    def merged(self, node_count: int) -> "Edges":
        """One edge for each pair of distinct nodes, in order, with parallel edges added up."""
        return self.where(self.tails != self.heads).oriented().added_up(node_count)

    def added_up(self, node_count: int) -> "Edges":
        """One record for each ordered pair, in order."""
        keys = self.keys(node_count)
        if np.all(keys[:-1] < keys[1:]):
            return self
        _, first, group = np.unique(keys, return_index=True, return_inverse=True)
        capacities = totals(group, self.capacities, len(first))
        return Edges(self.tails[first], self.heads[first], capacities)
