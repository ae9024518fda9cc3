"""An earlier result's proof, made to fit an energy whose costs or pins have changed.

Any heights give a valid bound, so the old potentials still do. They leave slack only near what has
changed, and the regions that were searched elsewhere keep their proofs.
"""

from fractions import Fraction
from math import gcd
from typing import NamedTuple

import numpy as np

from zeroext.base.exact import Indices
from zeroext.energy.cones import Cones, SparseCones
from zeroext.energy.dual import Dual
from zeroext.energy.integers import Flags, is_everything, places_in
from zeroext.energy.piece import Energy
from zeroext.energy.units import Units
from zeroext.model.instance import Instance
from zeroext.proofs.potentials import Part, Potentials
from zeroext.proofs.start import Start


class Earlier(NamedTuple):
    """A dual on all the edges of the energy times `scale`, and the inner parts that still hold."""

    dual: Dual
    scale: int
    parts: list[Part]

    @staticmethod
    def of(start: Start, instance: Instance, energy: Energy) -> "Earlier | None":
        """None unless the proof is of the kind that messages leave."""
        proof, before = start.proof, start.instance
        if before is None or not isinstance(proof, Potentials) or proof.flows:
            return None
        if len(proof.parts) != 1 or len(proof.parts[0].steps) != 1:
            return None
        (step,), denominator = proof.parts[0].steps, proof.parts[0].denominator
        if not isinstance(step.cones, Cones | SparseCones) or len(step.cones.edges) == 0:
            return None
        # An edge that had no cones, as at a node that was pinned, may have any.
        row_of = np.zeros(len(instance.edges.tails), np.int64)
        row_of[step.cones.edges] = np.arange(len(step.cones.edges))
        rows, cones = row_of[energy.edges], step.cones
        cones = cones if is_everything(rows, len(cones.edges)) else cones.where(rows)
        # A height keeps its worth in the user's numbers, though the unit may be another.
        ratio = Units.of(instance).unit / Units.of(before).unit
        count = Fraction(step.times * ratio.denominator, denominator * ratio.numerator)
        scale = denominator * count.denominator // gcd(denominator, count.denominator)
        cones = cones._replace(edges=np.arange(len(rows)))
        dual = Dual(energy.scaled(scale), cones, int(count * scale))
        if ratio != 1 or not instance.edges.capacities.all():  # the energy omits weightless edges
            return Earlier(dual, scale, [])
        is_changed = _near_new_pins(instance, before)
        parts = [
            part for part in step.parts if _is_as_before(part.nodes, instance, before, is_changed)
        ]
        return Earlier(dual, scale, parts)

    def nodes_of(self, part: Part) -> Indices:
        """By the energy's numbers."""
        return np.sort(places_in(self.dual.energy.nodes, part.nodes))


def _near_new_pins(instance: Instance, before: Instance) -> Flags:
    """Marks the nodes whose pins have changed, and their neighbours.

    Under tables a head's gains follow its tail's allowed labels, so those count too.
    """
    is_near, (tails, heads, _) = instance.terminal_of != before.terminal_of, instance.edges
    if instance.tables is not None and instance.costs is not None and before.costs is not None:
        now, then = (costs.forbidden for costs in (instance.costs, before.costs))
        if now is not None and then is not None:
            is_near |= (now != then).any(axis=1)
        elif (either := then if now is None else now) is not None:
            is_near |= either.any(axis=1)
    if is_near.any():
        edges = np.flatnonzero(is_near[tails] | is_near[heads])
        is_near[tails[edges]] = is_near[heads[edges]] = True
    return np.asarray(is_near)


def _is_as_before(nodes: Indices, instance: Instance, before: Instance, is_changed: Flags) -> bool:
    assert instance.costs is not None
    assert before.costs is not None
    return not is_changed[nodes].any() and instance.costs.agrees_with(before.costs, nodes)
