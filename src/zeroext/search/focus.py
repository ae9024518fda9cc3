"""The scale of costs on which a relaxation's floats are focused.

It is that of what the best labelling typically pays, so it falls once a labelling is found that
obeys the hard constraints. It rises to their scale if they turn out to contradict each other.
"""

from itertools import count

from zeroext.energy.piece import Energy
from zeroext.energy.steering.rough import Magnitudes, Rough, has_one_scale
from zeroext.search.incumbent import Incumbent

_OTHER_SCALE = 16  # The floats are made anew once a magnitude has changed by this factor.
_VISIBLE_BITS = 14  # A gap that lies further below a typical cost is lost in the floats' noise.
_HUGE_BITS = 16  # by which, at their own scale, huge costs may pass a typical one and still count


class Focus:
    """Makes the `rough` copies of an energy whose nodes' least terms add up to `floor`."""

    rough: Rough  # the last one

    def __init__(self, energy: Energy, best: Incumbent, floor: int) -> None:
        self._energy, self._best, self._floor = energy, best, floor
        self._typical, self._rounds = 0, count(1)
        self._huge_excess: int | None = None  # at which the labels were found to need huge costs

    def renewed(self, has_shortlists: bool = False) -> Rough:
        """A copy that suits the best labelling so far."""
        to_list = self._best.labels if has_shortlists else None
        self.rough = Rough(self._energy, self._magnitudes(), to_list)
        self._typical = self.rough.magnitudes.typical
        return self.rough

    def has_moved(self) -> bool:
        """Whether the labels have come to pay far other costs. Ask after each round."""
        if (
            not self.rough.is_faithful
            and _OTHER_SCALE * self._excess < self.rough.magnitudes.excess
        ):
            return True
        # A sample is not free, so it is taken only in the rounds 1, 2, 4, 8, …
        if next(self._rounds).bit_count() > 1 or has_one_scale(self._energy):
            return False
        least, most = sorted([self._magnitudes().typical, self._typical])
        return _OTHER_SCALE * least < most

    def turns_to_huge_costs(self, lower: int) -> bool:
        """Whether the bound misses huge costs that the labels pay. The next copy is then for those.

        Ask once regions have had a fair try, since they settle the conflicts that are local.
        """
        if self.rough.is_faithful or _OTHER_SCALE**2 * (self._best.cost - lower) <= self._excess:
            return False
        self._huge_excess = self._excess
        return True

    def can_see(self, lower: int) -> bool:
        """Whether floats can tell this bound from the best labelling's cost."""
        return (self._best.cost - lower) << _VISIBLE_BITS >= self._typical

    @property
    def _excess(self) -> int:
        return self._best.cost - self._floor

    def _magnitudes(self) -> Magnitudes:
        energy, excess = self._energy, self._excess
        if self._huge_excess is None or _OTHER_SCALE * excess <= self._huge_excess:
            return Magnitudes.of(energy, self._best.labels, excess)
        heaviest = min(excess, energy.slopes.ceiling * energy.pairs.diameter)
        return Magnitudes(max(heaviest, excess >> _HUGE_BITS, 1), excess)
