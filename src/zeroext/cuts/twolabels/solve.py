"""Solving for two labels, from an earlier result's flow if there is one that serves."""

from functools import partial

import numpy as np

from zeroext.base.watch import Watch
from zeroext.cuts.reports import FlowReporter
from zeroext.cuts.twolabels.flow import CutFlow
from zeroext.cuts.twolabels.proof import CutProof, potentials_of
from zeroext.cuts.twolabels.ties import settle_ties
from zeroext.energy.integers import Flags
from zeroext.model.costs import Costs
from zeroext.model.labelling import LabellingInstance
from zeroext.proofs.potentials import Potentials
from zeroext.proofs.start import Start


def solve_two_labels(
    instance: LabellingInstance, watch: Watch, start: Start | None
) -> CutProof | Potentials | None:
    """None if an edge's costs are not submodular, and `Potentials` if the watch has expired."""
    earlier = None if start is None else start.proof
    if not (isinstance(earlier, CutProof) and earlier.numbers.fit(instance)):
        earlier = None
    flow = CutFlow.of(instance) if earlier is None else earlier.flow_for(instance)
    if flow is None:
        return None
    on_pause = partial(FlowReporter(instance, watch).show, partial(potentials_of, flow))
    if earlier is None:
        flow.maximise(watch, on_pause)
        proved = partial(CutProof.of, flow)
    else:
        is_changed = _changes(earlier.instance, instance)
        flow.mend(np.flatnonzero(is_changed), watch, on_pause)
        proved = partial(earlier.changed_to, flow, is_changed)
    ties = None if watch.expired() else settle_ties(flow, watch)
    if watch.expired():
        return potentials_of(flow)
    return None if ties is None else proved(ties)


def _changes(earlier: LabellingInstance, instance: LabellingInstance) -> Flags:
    """Marks the nodes whose costs or pins may differ."""
    before, now = earlier.costs, instance.costs
    is_changed = np.asarray(earlier.terminal_of != instance.terminal_of)
    if _form(before) != _form(now):
        return np.ones_like(is_changed)
    differs = before.values != now.values
    if before.forbidden is not None or now.forbidden is not None:
        earlier_marks, marks = (
            False if costs.forbidden is None else costs.forbidden for costs in (before, now)
        )
        differs |= earlier_marks != marks
    is_changed[np.flatnonzero(differs) >> 1] = True
    return is_changed


def _form(costs: Costs) -> object:
    """Equal values of one form are equal costs. A float is the same over any denominator."""
    return costs.values.dtype.name if costs.values.dtype.kind == "f" else costs.denominator
