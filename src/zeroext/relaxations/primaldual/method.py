"""The primal–dual method of Chambolle and Pock, with their diagonal step sizes (2011).

Each run of sweeps is a reflected Halpern iteration, anchored at the end of the last (Lu and Yang
2024). Between runs the steps are balanced by how far the shares and the potentials have come, as in
PDLP (Applegate and others 2021). A sweep takes time in proportion to edges times labels.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from zeroext.base.exact import Indices
from zeroext.base.threads import each
from zeroext.energy.steering.rough import Rough
from zeroext.kernels.graph import Array, graph_of
from zeroext.kernels.lanes import HALF, aligned_zeros
from zeroext.relaxations.primaldual import measures
from zeroext.relaxations.primaldual.measures import FORBIDDEN, LIGHTEST, Measures
from zeroext.relaxations.primaldual.pairs import Lengths, none_listed, relisted
from zeroext.relaxations.primaldual.portions import Portions
from zeroext.relaxations.primaldual.sweeps import (
    Iterates,
    Listed,
    Saddle,
    StepSizes,
    Variables,
    sweep,
)

_FIRST_RUN, _GROWTH = 48, 1.15  # sweeps, and how much longer each run is than the last
_CELLS_A_STEP = 1500  # that a sweep updates in a microsecond
_CELLS_BETWEEN_POLLS = 20_000_000  # so the time limit is looked at about every 10 ms
# Sweeps between two looks for violated pairs. A look takes as long as a sweep for so many labels.
_SWEEPS_A_LISTING, _LABELS_A_SWEEP = 12, 16
_CELLS_A_PAIR = 8  # that a sweep updates in the time of one listed pair
# The shares of a large region drift slowly, so they get longer steps than their progress suggests.
_BIAS = 1.5
# Once the potentials stand still the balance runs away. That settles the shares, and then it is
# the potentials' turn again.
_LEAST_BALANCE, _USUAL_BALANCE, _MOST_BALANCE = 0.1, 2.0, 40.0


class Point(NamedTuple):
    """Where the method stands. The arrays have a column for each label, and some to spare.

    `balance` lengthens the shares' steps, and shortens the potentials'.
    """

    shares: Array  # (n, width)
    potentials: Array  # (m, width)
    listed: Listed
    balance: float = 1.0


def start_at(rough: Rough, labels: Indices) -> Point:
    """The point of a labelling, with no potentials."""
    count, width = len(rough.energy.edges), _width(rough.costs.size)
    shares, potentials = (aligned_zeros(n * width).reshape(n, width) for n in (len(labels), count))
    shares[np.arange(len(labels)), labels] = 1
    return Point(shares, potentials, none_listed(count))


def _width(label_count: int) -> int:
    return -(-label_count // HALF) * HALF


class Runs:
    """Ever longer runs from a point. `point` is where the last one ended, and `cost` what its
    shares cost, which is no less than the programme's optimum.

    A potential is added at its edge's head and subtracted at its tail. Unless the metric is uniform
    it is valid only in the limit, so take its lower envelope. There must be an edge. Sweeps are
    quickest where neighbours have close numbers, and the edges are in the order of their ends.
    """

    def __init__(self, rough: Rough, point: Point) -> None:
        energy, weights = rough.energy, rough.costs.weight
        count, width = len(energy.nodes), _width(rough.costs.size)
        unary, graph = aligned_zeros(count * width), graph_of(count, energy.tails, energy.heads)
        padded = rough.costs.unary.reshape(count, -1)[:, :width]
        np.minimum(padded, FORBIDDEN, out=unary.reshape(count, width))
        self._model = Saddle(width, unary, graph, weights / np.float32(2))
        self._lengths = None if energy.is_uniform else Lengths.of(energy.metric, width)
        self._usual = float(np.clip(np.median(weights), LIGHTEST, rough.typical))
        self._steps = StepSizes(np.empty(count, np.float32), np.empty_like(weights))
        self._ahead, self._levels = aligned_zeros(unary.size), np.zeros(count, np.float32)
        self._portions = Portions(count, energy.tails, energy.heads, width)
        self._cells = point.shares.size + point.potentials.size
        self._length, self.cost = _FIRST_RUN, np.inf
        self.point = point._replace(balance=min(point.balance, _USUAL_BALANCE))

    def advance(self, is_late: Callable[[], bool]) -> float:
        """Make one run, and return its work, in steps of about a microsecond.

        The run ends early once it `is_late`.
        """
        point, length, count = self.point, self._length, len(self._levels)
        self._size_steps(point)
        at = self._run(point, length, is_late)
        found = Measures(*np.empty((2, count + len(self._steps.edges))))
        self._portions.each(partial(measures.measure, self._model, self._steps, at, found))
        primal, dual = found.distances[:count].sum(), 2 * found.distances[count:].sum()
        shares, potentials = (array.reshape(-1, self._model.width) for array in at.new)
        self.point = Point(shares, potentials, at.listed, _rebalanced(point.balance, primal, dual))
        self.cost, self._length = float(found.costs.sum()), int(length * _GROWTH)
        return length * self._cells_a_sweep() / _CELLS_A_STEP

    def favourites(self) -> tuple[Indices, Array]:
        """At each node, the allowed label with the largest share, and that share."""
        labels, largest = np.empty(len(self._levels), np.int64), np.empty_like(self._levels)
        given = self._model, self.point.shares.ravel(), labels, largest
        self._portions.each(partial(measures.find_favourites, *given))
        return labels, largest

    def _cells_a_sweep(self) -> float:
        """With the pairs and the looks for them counted as so many cells."""
        looks = 0 if self._lengths is None else self._model.width / _LABELS_A_SWEEP
        return self._cells * (1 + looks / _SWEEPS_A_LISTING) + _CELLS_A_PAIR * len(
            self.point.listed.pairs
        )

    def _size_steps(self, point: Point) -> None:
        model, steps = self._model, self._steps
        given = model, point.potentials.ravel(), self._usual, point.balance, steps.edges
        self._portions.each(partial(measures.size_edge_steps, *given))
        self._portions.each(partial(measures.size_node_steps, model.graph, steps))

    def _run(self, point: Point, length: int, is_late: Callable[[], bool]) -> Iterates:
        """The point stays as it is, since a search may want to go on from it again."""
        anchor = Variables(point.shares.ravel(), point.potentials.ravel())
        new = Variables(*(aligned_zeros(len(array)) for array in anchor))
        at = Iterates(anchor, new, anchor, point.listed, self._ahead, self._levels)
        anchoring = 1 / np.arange(2, length + 1)
        for done, end in pairwise(self._pauses(length)):
            if done and is_late():
                break
            if self._lengths is not None and done % _SWEEPS_A_LISTING == 0:
                given = self._model, self._lengths, at.old.potentials, at.listed
                at = at._replace(listed=relisted(*given, done == 0, self._portions))
            self._sweep(at, anchoring[done:end])
            at = at._replace(old=new)
        self._sweep(at, np.zeros(1))
        return at

    def _pauses(self, length: int) -> list[int]:
        """After how many sweeps to change to the new arrays, look at the time, or list pairs."""
        pauses = {1, length - 1, *range(0, length, max(1, _CELLS_BETWEEN_POLLS // self._cells))}
        if self._lengths is not None:
            pauses.update(range(0, length, _SWEEPS_A_LISTING))
        return sorted(pauses)

    def _sweep(self, at: Iterates, anchoring: Array) -> None:
        stages = self._portions.stages
        for weights in anchoring[:, None] if len(stages) > 1 else [anchoring]:
            for stage in stages:
                each(partial(sweep, self._model, self._steps, at, weights), stage)


def _rebalanced(balance: float, primal: float, dual: float) -> float:
    """Halfway, on a logarithmic scale, to the balance under which both came equally far."""
    if balance >= _MOST_BALANCE or not (primal > 0 and dual > 0):
        return _USUAL_BALANCE
    wanted = balance * _BIAS**0.5 * (primal / dual) ** 0.25
    return float(min(max(wanted, _LEAST_BALANCE), 2 * _MOST_BALANCE))
