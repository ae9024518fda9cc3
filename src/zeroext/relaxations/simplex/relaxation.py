"""Rounds of the simplex on a case, each of which corrects what the last left of the gap."""

from fractions import Fraction

import numpy as np

from zeroext.base.exact import Indices
from zeroext.base.watch import Watch
from zeroext.energy.case import Case
from zeroext.energy.integers import Flags, Floats, as_floats
from zeroext.relaxations.interface import Bound, Effort, Relaxation
from zeroext.relaxations.simplex.programme import CaseProgramme, cones_at_tails, is_affordable

_SPARE_BITS = 6  # Rounding the potentials loses about 1 on each edge. These make that 1/64 in all.
_REFINING_BITS = 12  # by which a gap must shrink for the rest of it to be put down to rounding


class Simplex(Relaxation):
    """A state is a case. A bound may fall short of the programme's by a share of the `tolerance`.

    The first round after a restart only gives the decided nodes' edges to their neighbours, which
    often is enough.
    """

    doubt = Fraction(1)  # since its estimates are exact

    def __init__(self, case: Case, tolerance: int) -> None:
        bits = len(case.edges).bit_length() + _SPARE_BITS - (tolerance + 1).bit_length() + 1
        self.denominator = 1 << max(0, bits)
        self._programme: CaseProgramme | None = None
        self.restart(case.allowed, case.scaled(self.denominator))

    def state(self) -> Case:
        return self._case

    def restart(self, allowed: Flags, state: Case) -> None:
        self._case = self._inherited = state.allowing(allowed)
        self._shares: Floats = np.zeros(0)
        self._gap: int | None = None  # before the last solve
        self._is_stuck = False

    def advance(self, effort: Effort, target: int) -> None:
        case = self._case
        if not len(self._shares):
            self._case = case = _with_decided_edges_tight(case)
            self._shares = np.where(case.allowed, case.margins == 0, -1.0)
            self._is_stuck = not (case.allowed.sum(axis=1) > 1)[case.ends].all(axis=0).any()
            return
        if self._programme is None and not is_affordable(case, effort):
            effort.left = 0
            return
        self._gap = gap = max(1, target * self.denominator - case.bound)
        self._programme = self._programme or CaseProgramme(case, gap, effort)
        if (relaxed := self._programme.solve(case, gap)) is None:
            self._is_stuck = True
            return
        self._case = max(case, relaxed.case, key=lambda each: each.bound)
        self._shares = np.where(case.allowed, relaxed.shares, -1.0)

    def guess(self, labels: Indices) -> Indices:
        """Each node's largest share. A tie goes to its label so far, as do its neighbours'."""
        shares = self._shares
        is_favoured = (shares > 0) & (np.arange(shares.shape[1]) == labels[:, None])
        return np.asarray((shares + 1e-6 * is_favoured).argmax(axis=1))

    def estimate(self, labels: Indices, cost: int, watch: Watch) -> Fraction:
        return Fraction(self._case.bound, self.denominator)

    def has_stalled(self, target: int) -> bool:
        gap = target * self.denominator - self._case.bound
        return self._is_stuck or (self._gap is not None and gap << _REFINING_BITS > self._gap)

    def prove(self, labels: Indices) -> Bound:
        """Only the edges whose potentials have changed, at a label that matters, get cones."""
        case = self._case
        matters, each = case.allowed[case.ends], np.arange(len(case.edges))
        before = self._inherited
        changes = np.stack([case.losses - before.losses, case.potentials - before.potentials])
        some = changes[0, each, matters[0].argmax(axis=1), None]
        edges = np.flatnonzero((matters & (changes != some)).any(axis=(0, 2)))
        if len(edges) == 0:
            return Bound(case.bound, None)
        cones = case.cones_on(edges)
        return Bound(case.bound, cones if case.has_stand_ins else cones_at_tails(case, *cones))

    def stakes(self, labels: Indices) -> tuple[Floats, Indices]:
        """The undecided node with the heaviest edges, and its likeliest label."""
        case, shares = self._case, self._shares
        weights = as_floats(case.weights, Fraction(1, case.slopes.ceiling or 1))
        degrees = np.bincount(case.ends.ravel(), np.tile(weights, 2), len(shares))
        return (degrees + 1e-9) * (1 + 1e-9 - shares.max(axis=1)), shares.argmax(axis=1)


def _with_decided_edges_tight(case: Case) -> Case:
    """An edge one of whose ends has no choice gives its whole cost to the other."""
    is_decided, label = case.allowed.sum(axis=1) == 1, case.allowed.argmax(axis=1)
    edges = np.flatnonzero(is_decided[case.tails] | is_decided[case.heads])
    lengths = case.lengths(
        edges[:, None], np.arange(case.pairs.count), label[case.heads[edges], None]
    )
    heights = -case.weights[edges, None] * lengths
    return case.with_cones(cones_at_tails(case, edges, heights))
