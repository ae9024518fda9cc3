"""The choice of a flow method for a labelling instance."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from zeroext.base.exact import Indices
from zeroext.base.watch import Watch
from zeroext.energy.piece import energy_of
from zeroext.model.labelling import LabellingInstance
from zeroext.proofs.potentials import Potentials
from zeroext.proofs.proof import Solution
from zeroext.proofs.start import Start
from zeroext.structure.summands import Summand, plan_for

if TYPE_CHECKING:
    from zeroext.cuts.convex.ramps import Ramps
    from zeroext.cuts.twolabels.proof import CutProof

METHOD = "fast"


def solve_by_cuts(
    instance: LabellingInstance, watch: Watch, start: Start | None = None
) -> Solution | None:
    """An optimal labelling and its proof, or None if flows do not apply.

    If the watch expires first, the labels are a guess and the proof gives the bound so far.
    """
    if (proof := _proof_by_cuts(instance, watch, start)) is None:
        return None
    if isinstance(proof, Potentials) and watch.expired():
        # The cheapest labels may beat the guess of a flow that has just begun.
        cheapest = instance.made_allowed(np.full_like(proof.labels, -1))
        proof = proof._replace(labels=min(proof.labels, cheapest, key=instance.cost))
    return Solution(proof.labels, proof, METHOD)


def _proof_by_cuts(
    instance: LabellingInstance, watch: Watch, start: Start | None
) -> Potentials | CutProof | Ramps | None:
    """Each method is imported when it is needed, since it loads numba."""
    count = instance.costs.shape[1]
    if instance.tables is None and (count == 1 or (instance.terminal_of >= 0).all()):
        return Potentials([], [], np.maximum(instance.terminal_of, 0))
    if count == 2:
        from zeroext.cuts.twolabels import solve_two_labels

        return solve_two_labels(instance, watch, start)
    if instance.tables is not None:
        if count == 1:
            return None
        from zeroext.cuts.convex import solve_convex

        return solve_convex(instance, watch, start)
    if instance.truncation == count - 1:
        summands: list[Summand] | None = [Summand(np.arange(count), np.arange(count))]
    else:
        summands = plan_for(instance.metric).summands if instance.truncation is None else None
    if summands is None:
        return None
    energy, _ = energy_of(instance)
    if (order := _order_on_a_line(summands)) is not None:
        from zeroext.cuts.path import OnALine

        return OnALine(instance, energy, order, watch).solve(start)
    from zeroext.cuts.layers import solve_in_layers

    return solve_in_layers(instance, energy, summands, watch)


def _order_on_a_line(summands: list[Summand]) -> Indices | None:
    (summand, *others) = summands
    if others or (summand.positions is None and summand.size > 3):
        return None
    is_k21 = summand.positions is None  # whose t lies between s1 and s2
    places = np.array([0, 2, 1])[summand.classes] if is_k21 else summand.classes
    return np.argsort(places, kind="stable")
