"""The three linear programmes over paths, in integers and node numbers.

The maximum concurrent flow sends h·d(k) for each commodity k, with h as large as possible. The
cheapest routing sends d(k), and pays for each unit on each link. The maximum multiflow sends any
amounts, and earns μ(k) for each unit. In all, the paths share the capacities of the links, and the
dual is a length for each link. In the cheapest routing that is its *price*, on top of its cost.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from zeroext.base.exact import Indices, Integers

Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]
Array = NDArray[Any]

# Floats are cut off at this factor from the median, since HiGHS cannot take a wider range. The
# exact stage sees the true numbers.
_RANGE = 10**9
# A number that is this many times the next lower one acts much as if it were any more times that.
_WIDEST_GAP = 1000


class Digraph(NamedTuple):
    """The link e has the arc 2e from its tail to its head and, if undirected, 2e + 1 back.

    The slots start[x] to start[x + 1] list the arcs that leave the node x, and where they lead.
    """

    start: Indices
    arc_in_slot: Indices
    head_in_slot: Indices
    tail: Indices  # by arc
    is_zone: Mask  # by node: a path may start or end there, but not pass

    @staticmethod
    def of(tails: Indices, heads: Indices, is_directed: bool, is_zone: Mask) -> Digraph:
        tail = np.stack([tails, heads], axis=1).ravel().astype(np.int64)
        arcs = np.arange(0, len(tail), 2 if is_directed else 1)
        arcs = arcs[np.argsort(tail[arcs], kind="stable")]
        start = np.searchsorted(tail[arcs], np.arange(len(is_zone) + 1))
        return Digraph(start, arcs, tail[arcs ^ 1], tail, is_zone)


@dataclass(frozen=True)
class Programme:
    """The commodity k goes from sources[k] to sinks[k]. They are in order of their sources.

    Attributes
    ----------
    capacities, is_finite
        By link. Each is positive. An infinite link has no constraint, and its length is 0.
    amounts
        By commodity, and positive: the demand, or in a multiflow μ.
    costs
        By link, for the cheapest routing. Its demands and capacities are in the same unit.
    has_bypass
        Whether the last link stands for what is not delivered. It is infinite, and not in the
        digraph: on its own it is a path for any commodity.
    penalty
        A restriction of the cheapest routing may overload a link, so that it always has a solution.
        Each unit of that costs so many times as much as the dearest link.
    """

    digraph: Digraph
    capacities: Integers
    is_finite: Mask
    sources: Indices
    sinks: Indices
    amounts: Integers
    is_concurrent: bool
    costs: Integers | None = None
    has_bypass: bool = False
    penalty: int = 0

    @property
    def has_demands(self) -> bool:
        """Whether each commodity has an amount to send, which is so but for a multiflow."""
        return self.is_concurrent or self.costs is not None

    @cached_property
    def capacity_unit(self) -> int:
        return _median(self.capacities[self.is_finite] if self.costs is None else self.amounts)

    @cached_property
    def amount_unit(self) -> int:
        return _median(self.amounts)

    @cached_property
    def cost_unit(self) -> int:
        return 1 if self.costs is None else _median(self.costs[self.costs > 0])

    @cached_property
    def float_capacities(self) -> Floats:
        floats = np.full(len(self.capacities), np.inf)
        floats[self.is_finite] = self._floats[0]
        return floats

    @property
    def float_amounts(self) -> Floats:
        return self._floats[1]

    @cached_property
    def float_costs(self) -> Floats:
        """All 0, but in the cheapest routing."""
        floats = np.zeros(len(self.capacities))
        if self.costs is not None:
            floats[self.costs > 0] = _in_units(self.costs[self.costs > 0], self.cost_unit)
        return floats

    @cached_property
    def has_true_floats(self) -> bool:
        """Whether the floats are only rounded. Otherwise their bounds are not the programme's."""
        return (
            _is_in_range(self.capacities[self.is_finite], self.capacity_unit)
            and _is_in_range(self.amounts, self.amount_unit)
            and (self.costs is None or _is_in_range(self.costs[self.costs > 0], self.cost_unit))
        )

    @cached_property
    def _floats(self) -> list[Floats]:
        """The finite capacities, and the amounts."""
        finite, unit = self.capacities[self.is_finite], self.amount_unit
        if self.costs is None:
            return [_in_units(finite, self.capacity_unit), _in_units(self.amounts, unit)]
        return np.split(_in_units(np.append(finite, self.amounts), unit), [len(finite)])


def _median(values: Integers) -> int:
    return int(np.sort(values)[len(values) // 2]) if len(values) else 1


def _is_in_range(values: Integers, unit: int) -> bool:
    least, most = int(values.min(initial=unit)), int(values.max(initial=unit))
    return unit <= least * _RANGE and most <= unit * _RANGE


def _in_units(values: Integers, unit: int) -> Floats:
    """Where the range is too wide, the gaps are narrowed. That keeps the values in their order."""
    if _is_in_range(values, unit):
        return np.asarray(values / unit, np.float64)
    sizes, size_of = np.unique(values, return_inverse=True)
    gaps = np.diff([math.log(size) for size in sizes.tolist()], prepend=math.log(sizes[0]))
    logarithms = np.cumsum(np.minimum(gaps, math.log(_WIDEST_GAP)))
    logarithms -= logarithms[np.searchsorted(sizes, unit)]
    return np.asarray(np.exp(np.clip(logarithms, -math.log(_RANGE), math.log(_RANGE)))[size_of])
