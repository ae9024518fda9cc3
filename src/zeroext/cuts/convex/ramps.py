"""The proof by ramps of docs/certificate.md: on each edge a potential with a single slope."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from zeroext.base.exact import Indices, Integers, Number, totals
from zeroext.base.threads import each
from zeroext.cuts.convex.costs import ConvexEnergy
from zeroext.energy.integers import as_floats, power_of_two
from zeroext.energy.units import Units
from zeroext.model.instance import Instance
from zeroext.proofs.potentials.document import proof_document
from zeroext.proofs.writing.lists import Named, RowTable

_ROUNDING = 2.0**-46  # of the sizes that go into a total, which is more than its error
_UNDERFLOW = 2.0**-900


@dataclass(frozen=True, eq=False)
class Ramps:
    """A `Proof` for one instance, whose `bound` has been worked out when it was made.

    For each label, the tail of edges[i] loses rises[i] more, and its head gains that.
    """

    instance: Instance
    edges: Indices
    rises: Integers
    labels: Indices
    bound: Number

    @staticmethod
    def of(
        instance: Instance, convex: ConvexEnergy, constant: int, rises: Integers, labels: Indices
    ) -> Ramps:
        """Given the instance's energy and its constant. No table may have terms of the ends."""
        energy, count = convex.energy, len(labels)
        tilts = totals(energy.heads, rises, count) - totals(energy.tails, rises, count)
        total = constant + _sum_of_least_totals(convex, tilts) + _sum_of_offsets(convex, rises)
        bound = Units.of(instance).number(total, instance.constant)
        return Ramps(instance, energy.edges, rises, labels, bound)

    def lower_bound(self, instance: Instance) -> Number:
        assert instance is self.instance
        return self.bound

    def document(self, instance: Instance) -> dict[str, Any]:
        nodes = Named(instance.names.nodes, np.arange(len(self.labels)))
        step = {"ramps": RowTable(self.edges, self.rises)} if len(self.edges) else {}
        part = {"nodes": nodes, "denominator": 1, "steps": [step]}
        return proof_document(instance, [], []) | {"parts": [part]}


def _sum_of_least_totals(convex: ConvexEnergy, tilts: Integers) -> int:
    """Floats only pick the labels whose exact totals are compared."""
    terms, forbidden = convex.terms, convex.energy.terms.forbidden
    slopes = as_floats(tilts, power_of_two(-convex.shift)) if convex.is_wide else tilts

    def sum_at(nodes: Indices) -> int:
        block = slice(nodes[0], nodes[-1] + 1)
        rows = slopes[block, None] * np.arange(convex.count)
        if convex.is_wide:
            errors = (abs(rows) + abs(terms[block])) * _ROUNDING + _UNDERFLOW
        rows += terms[block]
        if forbidden is not None:
            rows[forbidden[block]] = np.inf if convex.is_wide else 2**62
        if not convex.is_wide:
            return sum(rows.min(axis=1).tolist())
        places, labels = np.nonzero(rows - errors <= (rows + errors).min(axis=1, keepdims=True))
        exact = convex.exact_terms(nodes[places], labels) + tilts[nodes[places]] * labels
        firsts = np.flatnonzero(np.diff(places, prepend=-1))
        return sum(np.minimum.reduceat(exact, firsts).tolist())

    return sum(each(sum_at, convex.energy.terms.blocks()))


def _sum_of_offsets(convex: ConvexEnergy, rises: Integers) -> int:
    """What the heads gain at the label 0: each edge's least cost, less its ramp.

    Within the band that is found by bisection. Outside it all entries are equal, so only the
    table's two far corners can be lower.
    """
    energy, last, bands = convex.energy, convex.count - 1, convex.convex.is_finite
    low = (bands.argmax(axis=1) - last)[convex.tables]
    high = (last - bands[:, ::-1].argmax(axis=1))[convex.tables]
    while (low < high).any():
        middle = (low + high) >> 1
        is_falling = convex.exact_pairs(middle + 1) - convex.exact_pairs(middle) < rises
        is_falling &= low < high
        low, high = np.where(is_falling, middle + 1, low), np.where(is_falling, high, middle)
    least = convex.exact_pairs(low) - rises * low
    for tail, head in ((0, last), (last, 0)):
        corner = energy.lengths(np.arange(len(rises)), np.array(tail), np.array(head))
        paid = energy.pairs.widened(energy.slopes.whole) * corner
        least = np.minimum(least, paid - rises * (head - tail))
    return sum(least.tolist())
