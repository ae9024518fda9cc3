"""An instance whose labels lie on a line: the choice of arithmetic, and the proof."""

from collections.abc import Callable, Sequence
from fractions import Fraction

import numpy as np

from zeroext.base.exact import SAFE_BITS, Indices
from zeroext.base.watch import Watch
from zeroext.cuts.exact import solve_exactly
from zeroext.cuts.line import Flows, Line
from zeroext.cuts.reports import FlowReporter
from zeroext.cuts.rounded import Bracket, RoundedLine
from zeroext.energy.dual import Dual
from zeroext.energy.integers import as_floats, power_of_two
from zeroext.energy.piece import Energy, lifted
from zeroext.energy.units import Units
from zeroext.kernels.graph import Array
from zeroext.model.instance import Instance
from zeroext.proofs.potentials import Cones, Flow, Part, Potentials, Step
from zeroext.proofs.start import Start

_FLOAT_BITS = 500  # of the largest number, which leaves floats room on both sides


class OnALine:
    """The free nodes, with the labels order[0], order[1], … along a line."""

    def __init__(self, instance: Instance, energy: Energy, order: Indices, watch: Watch) -> None:
        self._instance, self._energy, self._order, self._watch = instance, energy, order, watch
        self._lengths = energy.metric.between(order[:-1], order[1:])
        self._is_in_order = bool((np.diff(order) > 0).all())
        self._reporter = FlowReporter(instance, watch)

    def solve(self, start: Start | None) -> Potentials | None:
        """The labels and their proof, or None if Ishikawa's graph would be too large."""
        if (rounded := self._rounded(start)) is not None:
            bracket = rounded.bracket(self._watch, self._show)
            return None if bracket is None else self._settled(bracket)
        energy = self._energy
        line = self._in_order(
            Line.of(energy, energy.terms.exactly(), self._lengths), energy.terms.forbidden
        )
        line = line._replace(start=self._earlier_flows(start, Fraction(1)))
        answer = solve_exactly(line, self._watch, self._show)
        return None if answer is None else self._proof(*answer)

    def _earlier_flows(self, start: Start | None, unit: Fraction) -> Array | None:
        """Those of a layered cut, read off its potentials. One of our units counts as `unit`."""
        if start is None or start.instance is None or not isinstance(start.proof, Potentials):
            return None
        steps = [(part, step) for part in start.proof.parts for step in part.steps]
        if len(steps) != 1 or not isinstance(cones := steps[0][1].cones, Cones):
            return None
        ((part, step),) = steps
        heights = cones.heights if self._is_in_order else cones.heights.take(self._order, axis=1)
        unit *= Units.of(start.instance).unit / Units.of(self._instance).unit
        flows = np.zeros((len(self._instance.edges.tails), len(self._lengths)))
        flows[cones.edges] = as_floats(-np.diff(heights), unit * step.times / part.denominator)
        return flows if len(flows) == len(self._energy.edges) else flows[self._energy.edges]

    def _in_order(self, line: Line, forbidden: Array | None) -> Line:
        if self._is_in_order:
            return line._replace(forbidden=forbidden)
        forbidden = None if forbidden is None else forbidden.take(self._order, axis=1)
        return line._replace(costs=line.costs.take(self._order, axis=1), forbidden=forbidden)

    def _rounded(self, start: Start | None) -> RoundedLine | None:
        """A copy in 64 bits, if the exact numbers need more."""
        energy, terms = self._energy, self._energy.terms
        diameter, strongest = max(1, energy.pairs.diameter), energy.slopes.ceiling
        bits = (terms.ceiling + strongest * diameter * len(energy.edges)).bit_length()
        if bits <= SAFE_BITS:
            return None
        shift = bits - _FLOAT_BITS
        capacities = energy.slopes.approximate(power_of_two(-shift) * diameter)
        shares = as_floats(self._lengths, Fraction(1, diameter))
        costs, sizes = terms.approximate(shift)
        line = self._in_order(
            Line(costs, None, energy.tails, energy.heads, capacities, shares), None
        )
        unit = power_of_two(-shift)
        line = line._replace(start=self._earlier_flows(start, unit))
        degree = sum(int(np.bincount(ends).max(initial=0)) for ends in (energy.tails, energy.heads))
        return RoundedLine.of(
            line, unit, degree, float(strongest * diameter * unit), float(sizes.max())
        )

    def _settled(self, bracket: Bracket) -> Potentials | None:
        """Solve the nearly tied nodes exactly, in a part of their own.

        Their neighbours come with them, so that only edges between settled labels leave the part.
        """
        energy, (labels, high, flows) = self._energy, bracket
        is_inside = labels != high
        if not is_inside.any() or self._watch.expired():
            return self._proof(labels, flows)
        touching = np.flatnonzero(is_inside.take(energy.tails) | is_inside.take(energy.heads))
        is_inside[energy.tails[touching]] = is_inside[energy.heads[touching]] = True
        at_tails, at_heads = is_inside.take(energy.tails), is_inside.take(energy.heads)
        nodes, edges = np.flatnonzero(is_inside), np.flatnonzero(at_tails & at_heads)
        rim = self._cones(flows, np.flatnonzero(at_tails != at_heads))
        case = Dual(energy, rim, flows.times).case(nodes, edges[:0])
        tails, heads = (
            np.searchsorted(nodes, ends[edges]) for ends in (energy.tails, energy.heads)
        )
        line = Line(case.totals, None, tails, heads, energy.slopes.at(edges), self._lengths)
        forbidden = None if energy.terms.forbidden is None else energy.terms.forbidden[nodes]
        answer = solve_exactly(self._in_order(line, forbidden), self._watch)
        if answer is None:
            return None
        if self._watch.expired():
            return self._proof(labels, flows)
        labels[nodes], flows.amounts[edges] = answer.labels, 0
        cones = self._cones(answer.flows, answer.flows.used(), edges)
        inner = Part(energy.nodes[nodes], answer.flows.denominator, [Step(energy.published(cones))])
        return self._proof(labels, flows, [inner])

    def _cones(self, flows: Flows, rows: Indices, edges: Indices | None = None) -> Cones:
        """Those of these rows of the flows, which lie on these edges or else on all."""
        heights = flows.heights(self._lengths, rows)
        if not self._is_in_order:
            heights = heights.take(np.argsort(self._order), axis=1)
        return Cones(rows if edges is None else edges[rows], heights)

    def _proof(self, places: Indices, flows: Flows, inner: Sequence[Part] = ()) -> Potentials:
        """One whole flow for all thresholds is a flow from the highest label, and needs no part."""
        energy, used = self._energy, flows.used()
        labels = places if self._is_in_order else self._order.take(places)
        if energy.terms.forbidden is not None:  # a guess may have one
            lost = np.flatnonzero(energy.terms.forbidden[np.arange(len(labels)), labels])
            labels[lost] = energy.terms.forbidden[lost].argmin(axis=1)
        if flows.amounts.ndim == 1 and flows.denominator == 1:
            flow = Flow(int(self._order[-1]), energy.edges[used], flows.amounts.take(used))
            return Potentials([flow], [], lifted(self._instance, labels))
        step = Step(energy.published(self._cones(flows, used)), flows.times, parts=inner)
        return Potentials(
            [], [Part(energy.nodes, flows.denominator, [step])], lifted(self._instance, labels)
        )

    def _show(self, present: Callable[[], Flows]) -> None:
        nowhere = np.zeros_like(self._energy.nodes)
        self._reporter.show(lambda: self._proof(nowhere, present()))
