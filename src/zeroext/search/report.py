"""What the caller hears of a search: its bounds as they move, and that its gap has stalled."""

import time
from collections import deque
from fractions import Fraction

from zeroext.base.errors import note
from zeroext.base.exact import Number, ratio
from zeroext.base.watch import Watch
from zeroext.energy.units import Units
from zeroext.model.instance import Instance
from zeroext.model.labelling import LabellingInstance

# The gap has stalled if, after so many seconds, their last two thirds have closed less than this.
_PATIENCE, _LITTLE = 8.0, Fraction(1, 10)


class Reporter:
    """Tells the watch the bounds on the whole instance, given those on the searches' pieces."""

    def __init__(self, instance: Instance, watch: Watch, lower: int, upper: int) -> None:
        self._watch, self._lower, self._upper = watch, lower, upper
        self._unit, self._constant = Units.of(instance).unit, instance.constant
        # Without costs, the watch counts in the integers of the instance's `Problem`.
        self._scale = 1
        if instance.costs is None:
            self._scale = instance.network.denominator * instance.metric.denominator
        # With hard constraints: the most that a finite labelling costs, in units.
        self._ceiling = None
        if isinstance(instance, LabellingInstance) and instance.ceiling is not None:
            self._ceiling = int((instance.ceiling - self._constant) // self._unit)
        self._started, self._has_stalled = time.monotonic(), False
        self._gaps: deque[tuple[float, int]] = deque()

    def __call__(self, lower: int, upper: int) -> None:
        self._watch.report(self._number(self._lower + lower), self._number(self._upper + upper))

    def allowance(self, upper: int) -> int:
        """The gap that the searches may leave. It is a little less than the watch's share of the
        cost, which may yet fall. While no finite labelling is known, the bound must pass them all.
        """
        if self._ceiling is not None and self._upper + upper > self._ceiling:
            return self._upper + upper - self._ceiling - 1
        share = self._watch.gap / (1 + Fraction(self._watch.gap))
        cost = abs((self._upper + upper) * self._unit + self._constant)
        return int(share * cost // self._unit)

    def is_close_enough(self, lower: int, upper: int) -> bool:
        if self._ceiling is not None and self._upper + upper > self._ceiling:
            return self._lower + lower > self._ceiling
        bounds = self._number(self._lower + lower), self._number(self._upper + upper)
        return self._watch.is_close_enough(*bounds)

    def note_a_stall(self, lower: int, upper: int) -> None:
        """Say once that the gap has all but stopped shrinking, since the run may then never end."""
        seconds, gaps = time.monotonic() - self._started, self._gaps
        gaps.append((seconds, upper - lower))
        while len(gaps) > 1 and 3 * gaps[1][0] <= seconds:
            gaps.popleft()
        if self._has_stalled or seconds < _PATIENCE or 3 * gaps[0][0] > seconds:
            return
        if upper - lower > (1 - _LITTLE) * gaps[0][1]:
            cost = abs(Fraction(self._number(self._upper + upper)))
            gap = self._number(upper - lower) - self._number(0)
            size = (
                f" at {float(100 * Fraction(gap) / cost):.2g}% of the cost" if gap <= cost else ""
            )
            note(
                f"the gap has stalled{size}, and the search may never close it; a time limit, a "
                "gap or Ctrl-C ends the run with the best labelling and a proved bound"
            )
            self._has_stalled = True

    def _number(self, units: int) -> Number:
        return ratio(*((units * self._unit + self._constant) * self._scale).as_integer_ratio())
