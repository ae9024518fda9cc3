"""The choice of a method for convex tables, and of the form of its proof."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction

import numpy as np

from zeroext.base.exact import Indices, Integers, totals
from zeroext.base.watch import Watch
from zeroext.cuts.convex.costs import ConvexEnergy
from zeroext.cuts.convex.descent import Descent
from zeroext.cuts.convex.ramps import Ramps
from zeroext.cuts.convex.tables import ConvexTables
from zeroext.cuts.ishikawa import Bend, Ishikawa, affordable, edge_count, with_dear_labels
from zeroext.cuts.line import Flows
from zeroext.cuts.reports import FlowReporter
from zeroext.energy.integers import exact_type
from zeroext.energy.piece import Energy, energy_of
from zeroext.energy.tablecost import TableCost
from zeroext.energy.units import Units
from zeroext.kernels.maxflow import SOURCE
from zeroext.model.arrays import largest
from zeroext.model.costs import Costs
from zeroext.model.labelling import LabellingInstance
from zeroext.proofs.potentials import Cones, Part, Potentials, Step
from zeroext.proofs.start import Start

_STEPS_IN_THE_RANGE = 4  # the first step is about this share of the labels
# With more bends than these, messages are quicker than layers. Hard constraints slow them down.
_MOST_BENDS, _MOST_BENDS_IN_A_BAND = 1, 3


def solve_convex(
    instance: LabellingInstance, watch: Watch, start: Start | None
) -> Ramps | Potentials | None:
    """None if the costs are not of this kind, or if the labels found are not proved after all."""
    pairs = Units.of(instance).pairs
    assert isinstance(pairs, TableCost)
    if (tables := ConvexTables.of(pairs.whole, pairs.count)) is None:
        return None
    energy, constant = energy_of(instance)
    of_edge = pairs.whole.tables_of(energy.edges)
    if tables.has_ends:
        if ConvexEnergy(energy, tables, of_edge).is_wide:
            return None
        energy = _with_ends(energy, tables, of_edge)
    solver = _ConvexSolver(instance, ConvexEnergy(energy, tables, of_edge), constant, watch)
    return solver.by_descent(start) if solver.convex.has_convex_terms() else solver.by_layers()


def _with_ends(energy: Energy, tables: ConvexTables, of_edge: Indices) -> Energy:
    """With the terms of the edges' ends in those of the nodes."""
    slopes, count = energy.slopes.whole, len(energy.nodes)
    size = energy.terms.ceiling + 2 * int(slopes.sum()) * max(map(largest, tables[2:]))
    rows = energy.terms.exactly().astype(exact_type(size))
    for nodes, terms in ((energy.tails, tables.at_tails), (energy.heads, tables.at_heads)):
        if len(terms) == 1:
            rows += totals(nodes, slopes, count).astype(rows.dtype)[:, None] * terms
        else:
            np.add.at(rows, nodes, slopes.astype(rows.dtype)[:, None] * terms[of_edge])
    together = replace(energy.terms, costs=Costs.over(rows, 1), factor=Fraction(1))
    return replace(energy, terms=together)


class _ConvexSolver:
    def __init__(
        self, instance: LabellingInstance, convex: ConvexEnergy, constant: int, watch: Watch
    ) -> None:
        self._instance, self.convex, self._constant, self._watch = instance, convex, constant, watch
        self._reporter = FlowReporter(instance, watch)

    def by_descent(self, start: Start | None) -> Ramps | Potentials | None:
        """Wide numbers are solved rounded first, which leaves little to do exactly."""
        convex, watch = self.convex, self._watch
        labels = convex.energy.terms.cheapest() if start is None else start.labels
        descent = Descent(convex.graph, labels, self._earlier_rises(start))
        step = 1 << max(0, (convex.count // _STEPS_IN_THE_RANGE).bit_length() - 1)

        def present() -> Ramps | Potentials:
            rises = descent.rises() if is_exact else convex.exact_rises(descent.rises())
            return self._with_ramps(rises, descent.labels)

        if not (is_exact := not convex.is_wide):
            descent.descend(convex.rounded(), step, watch, lambda: self._reporter.show(present))
            rises, is_exact, step = convex.exact_rises(descent.rises()), True, 1
            descent = Descent(convex.graph, descent.labels, rises)
        descent.descend(convex.exactly(), step, watch, lambda: self._reporter.show(present))
        if watch.expired():  # the flow of a long step may prove less than none at all
            bare = self._with_ramps(0 * descent.rises(), descent.labels)
            return max(present(), bare, key=lambda proof: proof.lower_bound(self._instance))
        return self._if_proved(present())

    def by_layers(self) -> Ramps | Potentials | None:
        convex, energy, watch = self.convex, self.convex.energy, self._watch
        curves, last = convex.convex.curves, convex.count - 1
        amounts = np.diff(curves, 2, axis=1)
        bent = np.flatnonzero(amounts.any(axis=0)) - (last - 1)
        offsets = np.union1d(bent, [0]).tolist()
        edges = edge_count(len(energy.nodes), len(energy.edges), last, offsets)
        most = _MOST_BENDS if convex.convex.is_finite.all() else _MOST_BENDS_IN_A_BAND
        if convex.is_wide or len(bent) > most or not affordable(edges, watch):
            return None

        def weighted(by_table: Integers) -> Integers:
            return np.asarray(energy.slopes.whole * by_table[convex.tables], np.int64)[:, None]

        def bend(offset: int) -> Bend:
            if offset == 0:
                level = curves[:, last]
                return Bend(0, *(weighted(curves[:, last + way] - level) for way in (-1, 1)))
            amount = weighted(amounts[:, offset + last - 1])
            return Bend(offset, amount * (offset < 0), amount * (offset > 0))

        spread = int(energy.slopes.whole.sum()) * largest(np.ptp(curves, axis=1))
        costs = with_dear_labels(convex.terms, energy.terms.forbidden, spread + 1)
        method = Ishikawa(energy.tails, energy.heads, costs, list(map(bend, offsets)))

        def with_labels(labels: Indices) -> Potentials:
            heights = Flows(method.flows()).heights(np.ones(last), np.arange(len(energy.edges)))
            return self._with_shifts(heights, self._instance.made_allowed(labels))

        show = self._reporter.show
        labels = method.cut(SOURCE, watch, lambda: show(lambda: with_labels(0 * energy.nodes)))
        return self._if_proved(with_labels(labels))

    def _earlier_rises(self, start: Start | None) -> Integers:
        """In the present unit, rounded as the descent's first numbers are."""
        if start is None or not isinstance(start.proof, Ramps):
            return np.zeros(len(self.convex.tables), np.int64)
        units = Units.of(start.proof.instance).unit / Units.of(self._instance).unit
        top, bottom = (units / (1 << self.convex.shift)).as_integer_ratio()
        rises = start.proof.rises
        return np.asarray(
            rises if top == bottom else rises.astype(object) * top // bottom, np.int64
        )

    def _with_ramps(self, rises: Integers, labels: Indices) -> Ramps | Potentials:
        if not self.convex.convex.has_ends:
            return Ramps.of(self._instance, self.convex, self._constant, rises, labels)
        return self._with_shifts(np.outer(rises, np.arange(self.convex.count)), labels)

    def _with_shifts(self, heights: Integers, labels: Indices) -> Potentials:
        """The heights are for g alone. The tail takes its own term of the table besides."""
        energy, tables = self.convex.energy, self.convex.convex
        if tables.has_ends:
            heights = heights - energy.slopes.whole[:, None] * tables.at_tails[self.convex.tables]
        return Potentials([], [Part(energy.nodes, 1, [Step(Cones(energy.edges, heights))])], labels)

    def _if_proved(self, proof: Ramps | Potentials) -> Ramps | Potentials | None:
        """The labels may leave a band, or wide costs miss being convex by a rounding."""
        if self._watch.expired():
            return proof
        if isinstance(proof, Ramps):
            cost, ceiling = self._instance.cost(proof.labels), self._instance.ceiling
            is_finite = ceiling is None or cost <= ceiling
            is_enough = is_finite and self._watch.is_close_enough(proof.bound, cost)
            return proof if is_enough or proof.bound == cost else None
        energy, tables, labels = self.convex.energy, self.convex.convex, proof.labels
        places = tables.places(self.convex.tables, labels[energy.heads] - labels[energy.tails])
        is_kept = tables.is_finite.take(places) | (energy.slopes.counts == 0)
        return proof if is_kept.all() and not self.convex.is_wide else None
