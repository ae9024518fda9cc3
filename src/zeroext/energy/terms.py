"""What each node pays for each label by itself.

A node's *term* is its unary costs, and w·M(t, ·) for each *link* of weight w to the label t. Edges
to tied nodes make links, and so do the arcs of flows.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from zeroext.base.exact import Indices, Integers, dot, integers, totals
from zeroext.base.threads import each
from zeroext.energy.integers import (
    FLOAT_RANGE,
    Flags,
    Floats,
    as_floats,
    exact_type,
    is_everything,
    power_of_two,
    ranges,
    times,
)
from zeroext.energy.paircost import PairCost
from zeroext.model.arrays import largest
from zeroext.model.costs import Costs
from zeroext.model.floats import widened

CELLS_AT_ONCE = 1 << 21
# A block has so many terms, or more if that gives it so many nodes, since edges leave a thin one.
_CELLS_IN_A_BLOCK, _NODES_IN_A_BLOCK = 1 << 17, 4096


class Links(NamedTuple):
    """At most one for each node and label, in order of node."""

    nodes: Indices
    labels: Indices
    weights: Integers

    @staticmethod
    def added_up(groups: Sequence[Links], label_count: int) -> Links:
        nodes, labels, weights = map(np.concatenate, zip(NO_LINKS, *groups, strict=True))
        keys, weights = nodes * label_count + labels, integers(weights)
        if (keys[1:] <= keys[:-1]).any():
            order = np.argsort(keys)
            keys = keys[order]
            firsts = np.flatnonzero(np.diff(keys, prepend=-1))
            keys, weights = keys[firsts], np.add.reduceat(weights[order], firsts)
        kept = np.flatnonzero(weights != 0)
        nodes, labels = np.divmod(keys[kept], label_count)
        return Links(nodes, labels, weights[kept])

    def at(self, nodes: Indices) -> Links:
        """Those of these nodes, which are numbered anew."""
        if len(self.nodes) == 0:
            return self
        start, chosen = ranges(*np.searchsorted(self.nodes, [nodes, nodes + 1]))
        places = np.repeat(np.arange(len(nodes)), np.diff(start))
        return Links(places, self.labels[chosen], self.weights[chosen])


NO_LINKS = Links(*np.zeros((3, 0), np.int64))


@dataclass(frozen=True)
class Terms:
    """The terms of `count` nodes.

    The node x has the numerators in the row owners[x] of the `costs`, or else in the row x, times
    the `factor`. So a few nodes' terms need no copy of the costs.
    """

    count: int
    pairs: PairCost
    links: Links = NO_LINKS
    costs: Costs | None = None
    factor: Fraction = Fraction(1)
    owners: Indices | None = None
    forbidden: Flags | None = None  # by node and label

    def at(self, nodes: Indices) -> Terms:
        """Those of these nodes, which are numbered anew."""
        if is_everything(nodes, self.count):
            return self
        owners = nodes if self.owners is None else self.owners[nodes]
        forbidden = None if self.forbidden is None else self.forbidden[nodes]
        links = self.links.at(nodes)
        return Terms(len(nodes), self.pairs, links, self.costs, self.factor, owners, forbidden)

    def scaled(self, factor: int) -> Terms:
        links = self.links._replace(weights=integers(times(self.links.weights, factor)))
        return replace(self, links=links, factor=self.factor * factor)

    @cached_property
    def ceiling(self) -> int:
        """No term passes this, either way."""
        own = 0 if self.costs is None else int(self.costs.ceiling() * self.factor)
        linked = totals(self.links.nodes, np.abs(self.links.weights), self.count)
        return own + largest(linked) * self.pairs.diameter

    def allowed(self) -> Flags:
        """By node and label."""
        if self.forbidden is None:
            return np.ones((self.count, self.pairs.count), np.bool_)
        return ~self.forbidden

    def exactly(self) -> Integers:
        """By node and label, and of no meaning where forbidden. Not to be written to.

        They may be 32-bit integers.
        """
        if self.costs is None:
            rows: Integers = np.zeros((self.count, self.pairs.count), np.int64)
        elif self.costs.numerators is not None and self.factor == 1:
            rows = self._own(self.costs.numerators)
        else:
            rows = self.costs.rows(slice(None) if self.owners is None else self.owners)
            if (divisor := self.factor.denominator) > 1:
                rows = rows.astype(exact_type(largest(rows) + divisor)) // divisor
            rows = times(rows, self.factor.numerator)
        nodes, labels, weights = self.links
        if len(nodes):
            weights = self.pairs.widened(weights, self.ceiling)
            rows = rows.astype(weights.dtype)
            _add_rows(rows, nodes, weights[:, None] * self.pairs.rows(labels).astype(rows.dtype))
        return rows

    @property
    def has_singles(self) -> bool:
        """Whether the costs are unrounded floats in single precision."""
        return self.costs is not None and self.costs.values.dtype == np.float32

    def approximate(self, shift: int, is_coarse: bool = False) -> tuple[Floats, Floats]:
        """The terms over 2 to the power `shift`, with infinity where a label is forbidden.

        Also returns a *size* for each node. An entry is wrong by no more than a few roundings of
        itself and of that size. If it `is_coarse`, singles are taken as they are, which is far
        quicker than reading their decimals, and the roundings are those of single precision.
        """
        ratio, sizes = power_of_two(-shift), np.zeros(self.count)
        costs, (nodes, labels, weights) = self.costs, self.links
        if costs is None:
            rows: Floats = np.zeros((self.count, self.pairs.count))
        elif costs.numerators is not None:
            numerators = self._own(costs.numerators)
            if self.factor.denominator > 1:
                numerators = numerators // np.int64(min(self.factor.denominator, 2**62))
            rows = as_floats(numerators, ratio * self.factor.numerator)
        elif costs.values.dtype == object:
            rows = as_floats(self._own(costs.values), ratio * self.factor)
        else:
            in_units = ratio * self.factor * costs.denominator
            values = self._own(costs.values)
            rows = as_floats(values if is_coarse else widened(values), in_units)
            # Below this a float has ever fewer digits, and lies ever further from its decimal.
            least_normal = np.finfo(values.dtype if is_coarse else np.float64).smallest_normal
            sizes += as_floats(np.array([least_normal]), in_units)
        if len(nodes):
            shrunk = power_of_two(-self.pairs.diameter.bit_length())  # which keeps products exact
            linked = as_floats(weights, ratio / shrunk)
            lengths = as_floats(self.pairs.rows(labels), shrunk)
            _add_rows(rows, nodes, linked[:, None] * lengths)
            sizes += np.bincount(nodes, np.abs(linked), self.count)
        if self.forbidden is not None:
            rows[self.forbidden] = np.inf
        return rows, sizes

    def total(self, labels: Indices) -> int:
        """The exact sum of the terms at these labels."""
        nodes, sources, weights = self.links
        total = dot(weights, self.pairs.between(sources, labels[nodes])) if len(nodes) else 0
        if self.costs is not None:
            total += int(self.costs.total(labels, self.owners) * self.factor)
        return total

    def cheapest(self) -> Indices:
        """Each node's allowed label with the least term. With costs, floats break near-ties."""
        if self.costs is not None:
            return np.concatenate([NO_LINKS.nodes, *each(self._cheapest_at, self.blocks())])
        labels, (nodes, sources, weights) = np.zeros(self.count, np.int64), self.links
        if self.pairs.is_uniform:
            heaviest = np.arange(len(nodes))[::-1]  # of equal links, the first is written last
            heaviest = heaviest[np.argsort(weights[heaviest], kind="stable")]
            labels[nodes[heaviest]] = sources[heaviest]
        else:
            for some in batches(np.unique(nodes), self.pairs.count):
                labels[some] = self.at(some).exactly().argmin(axis=1)
        return labels

    def blocks(self) -> list[Indices]:
        """The nodes, in runs whose terms stay in a core's cache."""
        size = max(_CELLS_IN_A_BLOCK // self.pairs.count, 1)
        size = max(size, min(_NODES_IN_A_BLOCK, CELLS_AT_ONCE // self.pairs.count))
        ends = [*range(0, self.count, size), self.count]
        return [np.arange(first, end) for first, end in pairwise(ends)]

    def _cheapest_at(self, nodes: Indices) -> Indices:
        terms = self.at(nodes)
        if self.costs is not None and len(terms.links.nodes) == 0 and terms.forbidden is None:
            owners = nodes if self.owners is None else self.owners[nodes]
            return np.asarray(self.costs.values.take(owners, axis=0).argmin(axis=1))
        shift = max(0, self.ceiling.bit_length() - FLOAT_RANGE)
        return np.asarray(terms.approximate(shift, is_coarse=True)[0].argmin(axis=1))

    def _own(self, table: NDArray[Any]) -> NDArray[Any]:
        return table if self.owners is None else table.take(self.owners, axis=0)


def batches(items: Indices, label_count: int) -> list[Indices]:
    """The nodes or edges, so few at a time that a row of labels for each takes little memory."""
    size = max(1, CELLS_AT_ONCE // label_count)
    return [items[first : first + size] for first in range(0, len(items), size)]


def _add_rows(rows: NDArray[Any], places: Indices, added: NDArray[Any]) -> None:
    """The places are in order. NumPy is slow to add whole rows where they may repeat."""
    firsts = np.flatnonzero(np.diff(places, prepend=-1))
    rows[places[firsts]] += added if len(firsts) == len(places) else np.add.reduceat(added, firsts)
