"""A maximum flow as the proof of two labels, and its form as potentials.

An edge's flow f is the potential (0, −f). If the flow is rounded, it is moved by its `PLAY` to the
safe side of each limit that bears on the ends' labels. The certificate's rule for the head then
brings it back to just the exact limit.
"""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from zeroext.base.errors import SolverError
from zeroext.base.exact import Indices, Integers, Number, ratio
from zeroext.base.threads import both
from zeroext.cuts.twolabels.flow import ONE, TIED, CutFlow
from zeroext.cuts.twolabels.numbers import PLAY, Numbers, exact_scale
from zeroext.cuts.twolabels.revisions import Revision
from zeroext.cuts.twolabels.ties import NO_TIES, Ties
from zeroext.energy.integers import Flags, common_divisor, times
from zeroext.energy.units import Units
from zeroext.kernels.graph import Array, Graph
from zeroext.model.instance import Instance
from zeroext.model.labelling import LabellingInstance
from zeroext.proofs.potentials import Cones, Flow, Part, Potentials, Step


@dataclass(frozen=True, eq=False)
class CutProof:
    """A `PricingProof`: a flow that has been checked against its instance, and is never changed.

    It proves the `labels` optimal, so the bound is their `value`.
    """

    instance: LabellingInstance
    graph: Graph
    numbers: Numbers
    residual: Revision
    excess: Revision
    sides: Array
    ties: Ties
    labels: Indices
    value: Number

    @staticmethod
    def of(flow: CutFlow, ties: Ties) -> CutProof:
        labels = labels_of(flow, ties)
        value, _ = both(lambda: flow.instance.cost(labels), lambda: _check(flow, None), len(labels))
        arrays = Revision.of(flow.residual), Revision.of(flow.excess), flow.sides
        return CutProof(flow.instance, flow.graph, flow.numbers, *arrays, ties, labels, value)

    def flow_for(self, instance: LabellingInstance) -> CutFlow:
        """The flow in arrays of its own, to be mended for an instance with other costs or pins."""
        arrays = self.residual.taken(), self.excess.taken(), self.sides.copy()
        return CutFlow(instance, self.graph, self.numbers, *arrays)

    def changed_to(self, flow: CutFlow, is_changed: Flags, ties: Ties) -> CutProof:
        """For a mended flow, whose instance differs at the marked nodes. The flow is used up.

        Only what differs is checked and priced.
        """
        residual, arcs = self.residual.revised(flow.residual)
        is_touched = is_changed | (flow.sides != self.sides)
        is_touched[self.graph.head[arcs]] = is_touched[self.graph.head[arcs ^ 1]] = True
        _check(flow, np.flatnonzero(is_touched))
        labels = labels_of(flow, ties)
        has_moved = labels != self.labels
        nodes = np.flatnonzero(has_moved | is_changed)
        edges = flow.edges_at(nodes[has_moved[nodes]])

        def share(instance: LabellingInstance, labels: Indices) -> Number:
            own = ratio(instance.costs.total(labels[nodes], nodes), instance.costs.denominator)
            return instance.constant + own + instance.pair_cost(labels, edges)

        value = self.value - share(self.instance, self.labels) + share(flow.instance, labels)
        excess, _ = self.excess.revised(flow.excess)
        residual.give_back(flow.residual)
        excess.give_back(flow.excess)
        parts = residual, excess, flow.sides, ties, labels, ratio(*value.as_integer_ratio())
        return CutProof(flow.instance, self.graph, self.numbers, *parts)

    def potentials(self) -> Potentials:
        arrays = self.residual.whole(), self.excess.whole(), self.sides
        return potentials_of(CutFlow(self.instance, self.graph, self.numbers, *arrays), self.ties)

    def cost(self, instance: Instance, labels: Indices) -> Number:
        is_own = instance is self.instance and labels is self.labels
        return self.value if is_own else instance.cost(labels)

    def lower_bound(self, instance: Instance) -> Number:
        return self.value if instance is self.instance else self.potentials().lower_bound(instance)

    def document(self, instance: Instance) -> dict[str, Any]:
        return self.potentials().document(instance)


def _check(flow: CutFlow, nodes: Indices | None) -> None:
    if not flow.survey(nodes, flow.gains(nodes)):
        raise SolverError("the flow does not prove the labels")


def labels_of(flow: CutFlow, ties: Ties = NO_TIES) -> Indices:
    labels = np.asarray(flow.sides == ONE, np.int64)
    labels[ties.nodes] = ties.labels
    return labels


def potentials_of(flow: CutFlow, ties: Ties = NO_TIES) -> Potentials:
    """Of any flow that fits. Under a metric, pinned nodes and their edges have no potentials."""
    instance, labels = flow.instance, labels_of(flow, ties)
    tails, heads, _ = instance.edges
    is_free = (instance.terminal_of < 0) | (instance.tables is not None)
    is_open = is_free[tails] & is_free[heads] & (tails != heads)
    amounts = _with_play(flow) if flow.numbers.margin else flow.numbers.limits.flows(flow.residual)
    is_used = is_open & ((amounts != 0) | (instance.tables is not None))
    is_used[ties.edges] = False
    edges, unit = np.flatnonzero(is_used), Units.of(instance).unit
    divisor = common_divisor(amounts := amounts[edges])
    amounts, factor = amounts // divisor, divisor / (flow.numbers.scale * unit)
    labels = instance.made_allowed(labels)  # as those of a stopped run need not be
    if instance.tables is None and not flow.numbers.margin and factor.denominator == 1:
        return Potentials([Flow(1, edges, times(amounts, factor.numerator))], [], labels)
    inner = []
    if len(ties.nodes):
        is_inside, rows = flow.sides == TIED, np.flatnonzero(is_open[ties.edges])
        is_inside[tails[ties.edges]] = is_inside[heads[ties.edges]] = True
        rows = rows[np.argsort(ties.edges[rows])]
        finer = factor.denominator / (exact_scale(instance) * unit)
        inner = [_part(is_inside & is_free, ties.edges[rows], ties.flows[rows], finer, [])]
    return Potentials([], [_part(is_free, edges, amounts, factor, inner)], labels)


def _with_play(flow: CutFlow) -> Integers:
    limits, (tails, heads, _) = flow.numbers.limits, flow.instance.edges
    flows, is_one = limits.flows(flow.residual), flow.sides == ONE
    at_tails, at_heads = is_one.take(tails), is_one.take(heads)
    limit = np.where(at_heads, -limits.back, limits.ahead)
    moved = np.where(at_tails, np.maximum(flows, limit + PLAY), np.minimum(flows, limit - PLAY))
    # A metric's cones are brought back at both ends, so an edge that is not cut needs no play.
    return (
        moved if flow.instance.tables is not None else np.where(at_tails == at_heads, flows, moved)
    )


def _part(
    is_inside: Flags, edges: Indices, flows: Integers, factor: Fraction, inner: list[Part]
) -> Part:
    """A unit of the flows is `factor` times that of the costs around the part."""
    heights = np.zeros((len(edges), 2), flows.dtype)
    heights[:, 1] = -flows
    step = Step(Cones(edges, heights), factor.numerator, parts=inner)
    return Part(np.flatnonzero(is_inside), factor.denominator, [step])
