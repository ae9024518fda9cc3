"""An energy with convex tables as the descent reads it: exactly, or rounded to 64 bits."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from zeroext.base.exact import Indices, Integers
from zeroext.base.threads import each
from zeroext.cuts.convex.descent import ConvexCosts
from zeroext.cuts.convex.tables import ConvexTables
from zeroext.energy.integers import Floats, as_floats, exact_type, power_of_two, times
from zeroext.energy.piece import Energy
from zeroext.energy.terms import Terms
from zeroext.kernels.graph import Array, Graph, graph_of
from zeroext.model.arrays import largest
from zeroext.model.costs import Costs

_ROUNDED_BITS = 50  # of all that is paid at a node, so that a float's own error is about 1
_ROUNDING = 2.0**-46  # of a node's greatest cost: it may miss being convex by so much


class ConvexEnergy:
    """`tables` has the number of each edge's table among the `convex` ones."""

    def __init__(self, energy: Energy, convex: ConvexTables, tables: Indices) -> None:
        self.energy, self.convex, self.tables = energy, convex, tables
        self.count, self._zeros = energy.pairs.count, convex.places(tables, 0)
        self.graph: Graph = graph_of(len(energy.nodes), energy.tails, energy.heads)
        steepest = energy.slopes.ceiling * (largest(convex.curves) + 1)
        # A potential may rise by an edge's whole cost with each label.
        degree = largest(np.diff(self.graph.start))
        self._size = energy.terms.ceiling + steepest * (degree + 1) * self.count
        self.kind = exact_type(self._size)
        self.shift = max(0, self._size.bit_length() - _ROUNDED_BITS) if self.is_wide else 0

    @property
    def is_wide(self) -> bool:
        """Whether the exact numbers need more than 64 bits."""
        costs = self.energy.terms.costs
        return self.kind is object or (costs is not None and costs.numerators is None)

    @cached_property
    def terms(self) -> Array:
        """(n, k), of no meaning where forbidden. If wide, floats over 2 to the power `shift`."""
        return self._rows(self.energy.terms)

    def _rows(self, terms: Terms) -> Array:
        if not self.is_wide:
            return terms.exactly()
        rough = terms.approximate(self.shift)[0]
        return rough if terms.forbidden is None else np.where(terms.forbidden, 0, rough)

    @cached_property
    def ranges(self) -> tuple[Indices, Indices]:
        """Each node's lowest and highest allowed label."""
        if (forbidden := self.energy.terms.forbidden) is None:
            lowest = np.zeros(len(self.energy.nodes), np.int64)
            return lowest, lowest + self.count - 1
        return forbidden.argmin(axis=1), self.count - 1 - forbidden[:, ::-1].argmin(axis=1)

    def has_convex_terms(self) -> bool:
        """Wide ones need be so only within their rounding, and then the proof must tell."""
        forbidden, (lowest, highest) = self.energy.terms.forbidden, self.ranges
        if forbidden is not None and (highest - lowest + forbidden.sum(axis=1) >= self.count).any():
            return False

        def is_convex(nodes: Indices) -> bool:
            rows = self._rows(self.energy.terms.at(nodes))
            bends = np.diff(rows.astype(np.promote_types(rows.dtype, np.int64)), 2, axis=1)
            if forbidden is not None:
                bends[forbidden[nodes, :-2] | forbidden[nodes, 2:]] = 0
            least = -_ROUNDING * abs(rows).max(axis=1, keepdims=True) if self.is_wide else 0
            return bool((bends >= least).all())

        first, *others = self.energy.terms.blocks()
        return is_convex(first) and all(each(is_convex, others))

    def exact_terms(self, nodes: Indices, labels: Indices) -> Integers:
        terms = self.energy.terms
        if not self.is_wide:
            return self.terms.take(nodes * self.count + labels).astype(np.int64, copy=False)
        assert terms.costs is not None
        chosen = Costs(terms.costs.values[nodes, labels][:, None], terms.costs.denominator)
        top, bottom = terms.factor.as_integer_ratio()
        return np.asarray(
            (chosen.rows(slice(None))[:, 0].astype(object) * top // bottom), self.kind
        )

    def exact_pairs(self, differences: Indices) -> Integers:
        """What each edge pays for a difference, which may lie past the ends of its curve."""
        return np.asarray(self._slopes * self._on_curves(self.convex.curves, differences))

    def exactly(self) -> ConvexCosts:
        nodes = self.energy.nodes
        return ConvexCosts(lambda x: self.exact_terms(nodes, x), self.exact_pairs, *self.ranges)

    def rounded(self) -> ConvexCosts:
        """Over 2 to the power `shift`."""
        shrunk = power_of_two(-largest(self.convex.curves).bit_length())
        curves = as_floats(self.convex.curves, shrunk)
        slopes = self.energy.slopes.approximate(power_of_two(-self.shift) / shrunk)
        rows = self.energy.nodes * self.count

        def whole(values: Floats) -> Integers:
            return np.asarray(np.rint(values), np.int64)

        return ConvexCosts(
            lambda labels: whole(self.terms.take(rows + labels)),
            lambda differences: whole(slopes * self._on_curves(curves, differences)),
            *self.ranges,
        )

    def exact_rises(self, rounded: Integers) -> Integers:
        return times(rounded, 1 << self.shift).astype(self.kind)

    @cached_property
    def _slopes(self) -> Integers:
        return self.energy.slopes.whole.astype(self.kind, copy=False)

    def _on_curves(self, curves: Array, differences: Indices) -> Array:
        """Past its ends a curve goes straight on. No move gets there, but it must stay convex."""
        within = np.clip(differences, 1 - self.count, self.count - 1)
        values = curves.take(places := self._zeros + within)
        far = np.flatnonzero(within != differences)
        slopes = values[far] - curves.take(places[far] - np.sign(within[far]))
        values[far] += slopes * abs(differences[far] - within[far])
        return np.asarray(values)
