"""What the search asks of a relaxation: to go on, to forbid labels, for potentials and a guess."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING, Any, NamedTuple

from zeroext.base.exact import Indices
from zeroext.base.watch import Watch
from zeroext.energy.cones import AnyCones
from zeroext.energy.dual import Dual
from zeroext.energy.integers import Flags, Floats

if TYPE_CHECKING:
    from zeroext.energy.steering.rough import Rough  # loads numba


@dataclass
class Effort:
    """The work that is `left` to a search, in steps of about a microsecond.

    Work is counted and not timed, so that a run can be repeated exactly.
    """

    watch: Watch
    left: float = math.inf

    def is_spent(self) -> bool:
        return self.left <= 0 or self.is_out_of_time()

    def is_out_of_time(self) -> bool:
        return self.watch.expired()

    def in_time(self) -> Watch:
        """A watch that expires when the effort is out of time."""
        return self.watch


class Bound(NamedTuple):
    """Cones whose heights count `times` over, and the exact bound that they give.

    Both are at the relaxation's `denominator`. An edge without cones keeps the potential that it
    had in the state from which the relaxation was restarted.
    """

    value: int
    cones: AnyCones | None
    times: int = 1


class Polish(NamedTuple):
    """Expansion moves that are worth making: from these labels, so many times round all labels."""

    labels: Indices
    movable: Callable[[int], Flags]  # marks the nodes that may switch to a label
    cycles: int
    among: Indices | None = None  # the only nodes that may move, to which those marks then refer


class Relaxation(ABC):
    """A method that raises a lower bound on a piece's cost, a round at a time.

    Costs are in the piece's units. A `target` is a bound that would be enough. `labels` are the
    best labelling known among those that the relaxation allows.
    """

    denominator: int  # by which the piece's costs are multiplied, so that potentials can be whole
    rough: Rough | None = None  # the floats by which it steers, with the labels that it allows
    doubt = Fraction(9, 10)  # An estimate this near a whole number surely rounds up to it.
    work: float = 0.0  # that of all its rounds so far

    @abstractmethod
    def state(self) -> Any:
        """Where it stands, for a later `restart`."""

    @abstractmethod
    def restart(self, allowed: Flags, state: Any) -> None:
        """Go on from the state, with only these labels at each node."""

    @abstractmethod
    def advance(self, effort: Effort, target: int) -> None:
        """Make one round."""

    @abstractmethod
    def guess(self, labels: Indices) -> Indices:
        """The labelling that the last round suggests."""

    def polish(self, labels: Indices, target: int) -> Polish | None:
        """Where the last round leaves it worth looking for a better labelling."""
        return None

    def rounding(self) -> Polish | None:
        """Moves that make of the last round a labelling whose slack shows where the gap lies."""
        return None

    @abstractmethod
    def estimate(self, labels: Indices, cost: int, watch: Watch) -> Fraction:
        """About the bound of the last round, given the labels' cost. It is asked once a round."""

    @abstractmethod
    def has_stalled(self, target: int) -> bool:
        """Whether more rounds are unlikely to reach the target."""

    @abstractmethod
    def prove(self, labels: Indices) -> Bound:
        """The best bound that it has reached."""

    @abstractmethod
    def stakes(self, labels: Indices) -> tuple[Floats, Indices]:
        """For each node, how much a branch there promises, and the label on which to branch."""


class Iteration(Relaxation):
    """A relaxation that works in floats on all the edges, and whose gap others can search."""

    rough: Rough

    @abstractmethod
    def dual(self, labels: Indices) -> Dual:
        """Exact potentials on all the edges, which leave the nodes as much margin as they can."""
