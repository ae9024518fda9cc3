"""The primal–dual method of Chambolle and Pock, with their diagonal step sizes (2011).

Each run of sweeps is a reflected Halpern iteration, anchored at the end of the last (Lu and Yang
2024). Between runs the steps are balanced by how far the shares and the potentials have come, as in
PDLP (Applegate and others 2021). A sweep takes time in proportion to edges times labels.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from zeroext.base.exact import Indices
from zeroext.base.watch import Watch
from zeroext.energy.rough import Rough
from zeroext.kernels.graph import Array
from zeroext.kernels.lanes import HALF, aligned_zeros
from zeroext.relaxations.primaldual import sweeps
from zeroext.relaxations.primaldual.sweeps import Saddle, Scratch, StepSizes, Variables

_FIRST_RUN, _GROWTH = 48, 1.15  # sweeps, and how much longer each run is than the last
_FORBIDDEN, _LIGHTEST = 1e20, 1e-15  # beside a typical cost; their quotient fits in a float
_CELLS_A_STEP = 1500  # that a sweep updates in a microsecond
_CELLS_BETWEEN_POLLS = 20_000_000  # so the time limit is looked at about every 10 ms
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
    moved: Array  # (blocks of edges, pairs, edges of a block)
    balance: float = 1.0


def start_at(rough: Rough, labels: Indices) -> Point:
    """The point of a labelling, with no potentials."""
    energy, width = rough.energy, _width(rough)
    shares = np.zeros((len(labels), width), np.float32)
    shares[np.arange(len(labels)), labels] = 1
    potentials = np.zeros((len(energy.edges), width), np.float32)
    blocks = -(-len(energy.edges) // HALF)
    moved = np.zeros((blocks, len(energy.metric.support[0]), HALF), np.float32)
    return Point(shares, potentials, moved)


def _width(rough: Rough) -> int:
    return -(-rough.costs.size // HALF) * HALF


class Runs:
    """Ever longer runs from a point. `point` is where the last one ended, and `cost` what its
    shares cost, which is no less than the programme's optimum.

    A potential is added at its edge's head and subtracted at its tail. Unless the metric is uniform
    it is valid only in the limit, so take its lower envelope. There must be an edge. Sweeps are
    quickest where neighbours have close numbers, and the edges are in the order of their ends.
    """

    def __init__(self, rough: Rough, point: Point) -> None:
        energy, width, (firsts, seconds) = rough.energy, _width(rough), rough.energy.metric.support
        unary = rough.costs.unary.reshape(len(energy.nodes), -1)[:, :width]
        self._model = Saddle(
            width,
            _flat_copy(np.minimum(unary, _FORBIDDEN)),
            energy.tails.astype(np.int32),
            energy.heads.astype(np.int32),
            rough.costs.weight / np.float32(2),
            firsts.astype(np.int32),
            seconds.astype(np.int32),
            energy.metric.shares[firsts, seconds].astype(np.float32),
        )
        self._usual = float(np.clip(np.median(rough.costs.weight), _LIGHTEST, rough.typical))
        pairs_at = np.bincount(np.concatenate([firsts, seconds]), minlength=width)
        self._label_steps = (1 / (2 + pairs_at)).astype(np.float32)
        totals, ahead = aligned_zeros(unary.size), aligned_zeros(unary.size)
        levels = np.zeros(len(unary), np.float32)
        rows, columns, given = (aligned_zeros(HALF * width) for _ in range(3))
        self._scratch = Scratch(
            totals, ahead, levels, rows, columns, given, aligned_zeros(2 * HALF)
        )
        self._length, self.cost = _FIRST_RUN, np.inf
        self.point = point._replace(balance=min(point.balance, _USUAL_BALANCE))

    def advance(self, watch: Watch) -> float:
        """Make one run, and return its work, in steps of about a microsecond."""
        point, steps, length = self.point, self._steps(self.point), self._length
        before = Variables(*(array.ravel() for array in point[:3]))
        after = _run(self._model, steps, before, self._scratch, length, watch)
        self.point = Point(
            after.shares.reshape(point.shares.shape),
            after.potentials.reshape(point.potentials.shape),
            after.moved.reshape(point.moved.shape),
            _rebalanced(point.balance, steps, before, after),
        )
        self.cost = sweeps.cost_of(self._model, after, self._scratch.rows)
        self._length = int(length * _GROWTH)
        return length * sum(map(len, after)) / _CELLS_A_STEP

    def _steps(self, point: Point) -> StepSizes:
        """An edge's step follows its weight, unless it is a heavy one that carries little.

        Such edges would hold their nodes' shares back.
        """
        stiffness = np.maximum(2 * self._model.limits, np.float32(_LIGHTEST))
        heavy = np.flatnonzero(stiffness > self._usual)
        carried = np.abs(point.potentials[heavy]).max(axis=1)
        stiffness[heavy] = np.clip(4 * carried, self._usual, stiffness[heavy])
        node_count, balance = len(point.shares), point.balance
        ends = self._model.tails, self._model.heads
        degrees = sum(np.bincount(end, stiffness, node_count) for end in ends)
        at_nodes = (balance / np.maximum(degrees, _LIGHTEST)).astype(np.float32)
        return StepSizes(at_nodes, stiffness / np.float32(balance), self._label_steps)


def _flat_copy(array: Array) -> Array:
    copy = aligned_zeros(array.size)
    copy[:] = array.ravel()
    return copy


def _run(
    model: Saddle, steps: StepSizes, anchor: Variables, scratch: Scratch, length: int, watch: Watch
) -> Variables:
    now = Variables(*map(_flat_copy, anchor))
    scratch.totals[:] = model.unary
    sweeps.add_potentials(model, now.potentials, scratch.totals)
    anchoring = 1 / np.arange(2, length + 1)
    batch = max(1, _CELLS_BETWEEN_POLLS // sum(map(len, now)))
    for first in range(0, len(anchoring), batch):
        if not watch.expired():
            sweeps.sweep(model, steps, now, anchor, scratch, anchoring[first : first + batch])
    sweeps.sweep(model, steps, now, anchor, scratch, np.zeros(1))
    return now


def _rebalanced(balance: float, steps: StepSizes, before: Variables, after: Variables) -> float:
    """Halfway, on a logarithmic scale, to the balance under which both came equally far."""
    primal = sweeps.squared_distance(before.shares, after.shares, steps.nodes)
    dual = 2 * sweeps.squared_distance(before.potentials, after.potentials, steps.edges)
    if balance >= _MOST_BALANCE or not (primal > 0 and dual > 0):
        return _USUAL_BALANCE
    wanted = balance * _BIAS**0.5 * (primal / dual) ** 0.25
    return float(min(max(wanted, _LEAST_BALANCE), 2 * _MOST_BALANCE))
