"""Whether a certificate's edges pay what the user's do, where either side has pair tables.

What counts is what each pair of nodes pays in all, for each two labels. So the order of the edges
does not matter, nor does turning one round with its table, or moving a factor from a table to a
weight. Nearly always the edges match one by one, which arrays show at once. Only the pairs of
nodes that fail this test are then added up, in Python.
"""

import math
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import cache
from typing import NamedTuple

import numpy as np

import zeroext_verify as checker
from zeroext.base.errors import quoted
from zeroext.base.exact import Indices, Integers, ratio
from zeroext.model.labelling import LabellingInstance
from zeroext.verification.columns import differ
from zeroext_verify import Numbers

_ENTRIES_AT_ONCE = 2**18

# An edge's table, whether its tail is the later of its two nodes, and its weight.
Term = tuple[int, bool, Fraction | float]


class _Tables(NamedTuple):
    """One side's tables. A metric is one table that all edges share."""

    shapes: Indices
    entries: Callable[[Indices, Indices, Indices], Numbers]  # at these tables, rows and columns
    places: Indices  # of the user's labels among this side's

    def at(
        self, tables: Indices, turned: Integers, s: Indices, t: Indices
    ) -> tuple[Numbers, Integers]:
        """The entries for the user's labels s and t, and which of them the tables cover."""
        rows, columns = self.places[np.where(turned, t, s)], self.places[np.where(turned, s, t)]
        is_covered = (rows < self.shapes[tables, 0]) & (columns < self.shapes[tables, 1])
        return self.entries(tables, rows * is_covered, columns * is_covered), is_covered


class _Side(NamedTuple):
    """The edges, sorted by a key for their two ends among the user's nodes."""

    tables: _Tables
    keys: Indices
    of_edge: Indices
    is_turned: Integers
    weights: Numbers

    @staticmethod
    def of(
        tables: _Tables, ends: Indices, count: int, of_edge: Indices, weights: Numbers
    ) -> "_Side":
        keys = ends.min(axis=0) * count + ends.max(axis=0)
        order = np.argsort(keys, kind="stable")
        return _Side(
            tables, keys[order], of_edge[order], (ends[0] > ends[1])[order], weights[order]
        )

    def terms(self, key: int) -> tuple[Term, ...]:
        edges = slice(*np.searchsorted(self.keys, [key, key + 1]))
        columns = self.of_edge[edges].tolist(), self.is_turned[edges].tolist()
        return tuple(zip(*columns, _values(self.weights[edges]), strict=True))

    def payments(
        self, terms: tuple[Term, ...], s: Indices, t: Indices
    ) -> tuple[Integers, Integers]:
        """What the terms add up to for these labels, and where all their tables cover them."""
        totals, is_covered = np.zeros(len(s), object), np.ones(len(s), bool)
        is_infinite = ~is_covered
        for table, is_turned, weight in terms:
            entries, covers = self.tables.at(np.full(len(s), table), np.array(is_turned), s, t)
            is_covered &= covers
            if weight == math.inf:
                is_infinite |= (entries.numerators != 0) | ~entries.is_finite
            elif weight:
                totals += entries.numerators.astype(object) * (weight / entries.denominator)
                is_infinite |= ~entries.is_finite
        totals[is_infinite] = math.inf
        return totals, is_covered


def table_differences(
    certified: checker.Instance, instance: LabellingInstance, image: Indices, places: Indices
) -> Iterator[str]:
    """The user's node x is the certificate's image[x], and the label t its places[t].

    An entry that a table leaves out is for a label that is forbidden, which the costs must show.
    """
    own, theirs = _own_side(instance), _their_side(certified, image, places)
    nodes, labels = instance.nodes, instance.metric.terminals

    @cache
    def difference(stated: tuple[Term, ...], meant: tuple[Term, ...], is_loop: bool) -> str | None:
        s, t = np.indices((len(labels),) * 2).reshape(2, -1)
        s, t = (s[s == t], t[s == t]) if is_loop else (s, t)
        (one, covered), (other, also) = theirs.payments(stated, s, t), own.payments(meant, s, t)
        for i in np.flatnonzero((one != other) & covered & also)[:1].tolist():
            both = f"{_text(one[i])}, not {_text(other[i])}"
            return f"the labels {quoted(labels[s[i]])} and {quoted(labels[t[i]])} cost {both}"
        return None

    for key in _doubtful_keys(theirs, own).tolist():
        x, y = divmod(key, len(nodes))
        if found := difference(theirs.terms(key), own.terms(key), x == y):
            yield f"on its edges between {quoted(nodes[x])} and {quoted(nodes[y])}, {found}"


def _doubtful_keys(theirs: _Side, own: _Side) -> Indices:
    """The pairs of nodes whose edges do not match one by one."""
    keys, counts = np.unique(np.concatenate([theirs.keys, own.keys]), return_counts=True)
    own_counts = np.diff(np.searchsorted(own.keys, keys), append=len(own.keys))
    uneven = keys[counts != 2 * own_counts]
    left, right = (np.flatnonzero(~np.isin(side.keys, uneven)) for side in (theirs, own))
    is_turned = theirs.is_turned[left] != own.is_turned[right]
    matches = (theirs.of_edge[left] * len(own.tables.shapes) + own.of_edge[right]) * 2 + is_turned
    distinct, match_of = np.unique(matches, return_inverse=True)
    stated, meant = np.divmod(distinct // 2, max(1, len(own.tables.shapes)))
    is_unlike = _are_unlike(theirs.tables, stated, distinct % 2 == 1, own.tables, meant)
    is_doubtful = is_unlike[match_of] | differ(theirs.weights[left], own.weights[right])
    return np.union1d(uneven, own.keys[right[is_doubtful]])


def _are_unlike(
    theirs: _Tables, stated: Indices, is_turned: Integers, own: _Tables, meant: Indices
) -> Integers:
    """Whether each of the certificate's tables, turned or not, differs from one of the user's."""
    is_unlike, sizes = np.zeros(len(meant), bool), own.shapes[meant].prod(axis=1)
    ends = np.cumsum(sizes)
    for first in range(0, int(sizes.sum()), _ENTRIES_AT_ONCE):
        entries = np.arange(first, min(first + _ENTRIES_AT_ONCE, ends[-1]))
        which = np.searchsorted(ends, entries, side="right")
        s, t = np.divmod(entries - (ends[which] - sizes[which]), own.shapes[meant[which], 1])
        found, is_covered = theirs.at(stated[which], is_turned[which], s, t)
        is_unlike[which[differ(found, own.entries(meant[which], s, t)) & is_covered]] = True
    return is_unlike


def _own_side(instance: LabellingInstance) -> _Side:
    network, metric, given = instance.network, instance.metric, instance.tables
    tails, heads, capacities = network.records
    count = len(metric.terminals)

    def entries(tables: Indices, rows: Indices, columns: Indices) -> Numbers:
        if given is None:
            return Numbers(metric.between(rows, columns), metric.denominator)
        at, costs = given.starts[tables] + rows * given.shapes[tables, 1] + columns, given.entries
        is_infinite = None if costs.forbidden is None else costs.forbidden[at, 0]
        return Numbers(costs.rows(at)[:, 0], costs.denominator, is_infinite)

    shapes = np.full((1, 2), count) if given is None else given.shapes
    of_edge = np.zeros_like(tails) if given is None or given.of_edge is None else given.of_edge
    weights = Numbers(capacities, network.denominator, network.infinite)
    ends, tables = np.stack([tails, heads]), _Tables(shapes, entries, np.arange(count))
    return _Side.of(tables, ends, len(network.nodes), of_edge, weights)


def _their_side(certified: checker.Instance, image: Indices, places: Indices) -> _Side:
    (tails, heads, weights), metric, given = certified.links, certified.metric, certified.tables

    def entries(tables: Indices, rows: Indices, columns: Indices) -> Numbers:
        if given is None:
            return Numbers(metric.between(rows, columns), metric.denominator)
        return given.entries[given.starts[tables] + rows * given.shapes[tables, 1] + columns]

    shapes = np.full((1, 2), len(places)) if given is None else given.shapes
    of_edge = np.zeros(len(tails), np.int64) if given is None else given.of_edge
    ends = np.argsort(image)[np.stack([tails, heads])]
    return _Side.of(_Tables(shapes, entries, places), ends, len(image), of_edge, weights)


def _values(column: Numbers) -> list[Fraction | float]:
    rows = zip(column.numerators.tolist(), column.is_finite.tolist(), strict=True)
    return [Fraction(x, column.denominator) if is_finite else math.inf for x, is_finite in rows]


def _text(amount: Fraction | float) -> str:
    return "inf" if amount == math.inf else checker.show(ratio(*amount.as_integer_ratio()))
