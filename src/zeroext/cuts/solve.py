"""The choice of a flow method for a labelling instance."""

import numpy as np

from zeroext.base.exact import Indices
from zeroext.base.watch import Watch
from zeroext.energy.piece import energy_of, lifted
from zeroext.model.labelling import LabellingInstance
from zeroext.proofs.potentials import Potentials
from zeroext.proofs.proof import Solution
from zeroext.structure.summands import Summand, plan_for

METHOD = "fast"


def solve_by_cuts(instance: LabellingInstance, watch: Watch) -> Solution | None:
    """An optimal labelling and its proof, or None if flows do not apply.

    If the watch expires first, the labels are a guess and the proof gives the bound so far.
    """
    if instance.tables is not None:
        return None
    count = instance.costs.shape[1]
    if count == 1 or (instance.terminal_of >= 0).all():
        labels = np.maximum(instance.terminal_of, 0)
        return Solution(labels, Potentials([], [], labels), METHOD)
    if count == 2 or instance.truncation == count - 1:
        summands: list[Summand] | None = [Summand(np.arange(count), np.arange(count))]
    else:
        summands = plan_for(instance.metric).summands if instance.truncation is None else None
    if summands is None:
        return None
    from zeroext.cuts.path import OnALine  # loads numba

    energy, _ = energy_of(instance)
    if (order := _order_on_a_line(summands)) is not None:
        proof = OnALine(instance, energy, order, watch).solve()
    else:
        from zeroext.cuts.layers import solve_in_layers

        proof = solve_in_layers(instance, energy, summands, watch)
    if proof is None:
        return None
    if watch.expired():
        # The cheapest labels may beat the guess of a flow that has just begun.
        cheapest = lifted(instance, energy.terms.cheapest())
        proof = proof._replace(labels=min(proof.labels, cheapest, key=instance.cost))
    return Solution(proof.labels, proof, METHOD)


def _order_on_a_line(summands: list[Summand]) -> Indices | None:
    (summand, *others) = summands
    if others or (summand.positions is None and summand.size > 3):
        return None
    is_k21 = summand.positions is None  # whose t lies between s1 and s2
    places = np.array([0, 2, 1])[summand.classes] if is_k21 else summand.classes
    return np.argsort(places, kind="stable")
