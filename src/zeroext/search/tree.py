"""Branch and bound on one piece, least bound first, with any relaxation for the bounds.

A tree is bounded in two ways. Once the waiting search nodes take much memory, it goes depth first.
And its proof is entered in the budget, which ends the search in time to check it.
"""

from __future__ import annotations

import heapq
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import count
from typing import Any, NamedTuple

import numpy as np

from zeroext.base.exact import Indices
from zeroext.energy.cones import AnyCones, Cones, SparseCones
from zeroext.energy.integers import Flags
from zeroext.energy.piece import Piece
from zeroext.proofs.potentials import Part, Step
from zeroext.relaxations.interface import Bound, Relaxation
from zeroext.search.budget import Budget
from zeroext.search.incumbent import Incumbent

_MOST_WAITING_CELLS = 30_000_000  # nodes and edges times labels, over all waiting search nodes
# A search that has not closed its gap keeps only the part of its tree that pays: beyond a first
# moment, each second of checking must close this share of the gap.
_FREE_SECONDS, _GAIN_A_SECOND = 0.5, Fraction(1, 50)
_SPARSE = 3  # Cones list their labels if no more than one in so many heights needs listing.


class Proved(NamedTuple):
    """A part of a proof, and what it is worth in its piece's units."""

    lower: int
    part: Part


@dataclass(eq=False)
class SearchNode:
    """The labellings that the branches above it allow, and a bound on them.

    Its `step` has the cones by which its potentials differ from its parent's, and any parts that
    raise its bound further. If it has a `branch`, the first child allows a node only some labels,
    and the second only the others.
    """

    bound: int
    depth: int = 0
    step: Step = field(default_factory=Step)
    branch: tuple[int, list[int]] | None = None
    children: list[SearchNode] = field(default_factory=list)

    def steps(self, enough: int) -> list[Step]:
        """The tree, depth first. A search node whose own bound is enough needs no branches."""
        steps, waiting = [], [self]
        while waiting:
            search_node = waiting.pop()
            if search_node.bound >= enough or not search_node.children:
                steps.append(search_node.step)
            else:
                steps.append(search_node.branching_step())
                waiting += reversed(search_node.children)
        return steps

    def branching_step(self) -> Step:
        """Without the cones that both children replace."""
        cones, (first, second) = self.step.cones, (child.step.cones for child in self.children)
        if cones is not None and first is not None and second is not None:
            is_replaced = np.isin(cones.edges, first.edges) & np.isin(cones.edges, second.edges)
            cones = cones.where(np.flatnonzero(~is_replaced)) if is_replaced.any() else cones
        return Step(cones, self.step.times, branch=self.branch)


class Waiting(NamedTuple):
    """An open search node, with the labels that it allows and the relaxation's state to go on from.

    The root has no state, since the relaxation stands there.
    """

    rank: tuple[int, int, int]
    search_node: SearchNode
    allowed: Flags
    state: Any


class Tree:
    """A search that raises `lower` to within the `tolerance` of the `best` labelling's cost.

    `floor` is the bound that the piece has before any step. A `ceiling` is a cost that is known
    from elsewhere, and that the search need not pass.
    """

    def __init__(
        self,
        relaxation: Relaxation,
        best: Incumbent,
        allowed: Flags,
        floor: int,
        budget: Budget,
        tolerance: int = 0,
        ceiling: int | None = None,
    ) -> None:
        self.relaxation, self.best, self.lower, self.budget = relaxation, best, floor, budget
        self.root = SearchNode(floor * relaxation.denominator)
        self._denominator, self._tolerance, self._ceiling = (
            relaxation.denominator,
            tolerance,
            ceiling,
        )
        self._numbers, self._cells = (
            count(),
            allowed.size + len(best.piece.edges) * allowed.shape[1],
        )
        self._waiting = [Waiting((0, 0, next(self._numbers)), self.root, allowed, None)]
        self._diving: list[Waiting] = []
        self.seconds = 0.0  # to check all its steps
        self._levels = [(floor, 0.0)]  # each bound that it has reached, and the seconds by then

    @property
    def target(self) -> int:
        cost = self.best.cost if self._ceiling is None else min(self.best.cost, self._ceiling)
        return cost - self._tolerance

    @property
    def is_closed(self) -> bool:
        return self.lower >= self.target

    def labels_in(self, piece: Piece) -> Indices:
        """The best labelling, as a piece with the same nodes and more labels numbers them."""
        return piece.stand_ins[self.best.piece.labels[self.best.labels]]

    def run(self) -> None:
        """Go on until the gap is closed or the budget is spent."""
        while not self.is_closed and not self.budget.is_spent():
            self.advance()

    def advance(self) -> None:
        """Deal with one open search node."""
        waiting = self._diving.pop() if self._diving else heapq.heappop(self._waiting)
        if self._is_open(waiting.search_node.bound):
            self._solve(waiting)
        bounds = [each.search_node.bound for each in self._diving + self._waiting[:1]]
        if (lower := min([self.target, *map(self._rounded_up, bounds)])) > self.lower:
            self.lower = lower
            self._levels.append((lower, self.seconds))

    def proved(self) -> Proved:
        """The proof, without the subtrees that would take long to check and gain little."""
        lower = self.lower
        if not self.is_closed and not (self.budget.watch.gap or self.budget.ledger.is_enough):
            gap = self.target - self._levels[0][0]

            def worth(level: tuple[int, float]) -> Fraction:
                return level[0] - gap * _GAIN_A_SECOND * Fraction(max(level[1], _FREE_SECONDS))

            lower = max(self._levels, key=worth)[0]
        steps = self.root.steps((lower - 1) * self._denominator + 1)
        return Proved(lower, Part(np.sort(self.best.piece.nodes), self._denominator, steps))

    def _rounded_up(self, bound: int) -> int:
        return -(-bound // self._denominator)

    def _is_open(self, bound: int) -> bool:
        return self._rounded_up(bound) < self.target

    def _solve(self, waiting: Waiting) -> None:
        _, search_node, allowed, state = waiting
        if state is not None:
            self.relaxation.restart(allowed, state)
        local = self._relax(allowed)
        bound = self.relaxation.prove(local.labels)
        if bound.value >= search_node.bound:
            search_node.bound, search_node.step = bound.value, self._step(bound)
        if not self._is_open(search_node.bound):
            return
        if self.budget.is_spent():  # the relaxation says too little to branch on
            self._wait(search_node, allowed, state)
        elif (finished := self._finished(search_node, local)) is None:
            labels = local.rounded(self.relaxation, self.budget.watch)
            self.best.offer(local.labels, local.cost)
            if self._is_open(search_node.bound):
                self._branch(search_node, allowed, labels)
        else:
            if finished.lower > search_node.bound:
                step = self._step(bound)._replace(parts=[finished.part])
                search_node.bound, search_node.step = finished.lower, step
            if self._is_open(search_node.bound):
                self._wait(search_node, allowed, state)

    def _relax(self, allowed: Flags) -> Incumbent:
        """Make rounds until they close the search node or stall. Returns its best labelling."""
        best, relaxation = self.best, self.relaxation
        is_kept = allowed[np.arange(len(allowed)), best.labels]
        labels = np.where(is_kept, best.labels, allowed.argmax(axis=1))
        local = Incumbent(best.piece, labels, best.cost if is_kept.all() else None)
        while not relaxation.has_stalled(self.target):
            estimate = local.advance(relaxation, self.budget, self.target)
            best.offer(local.labels, local.cost)
            if estimate > self.target - relaxation.doubt or self.budget.is_spent():
                break
        return local

    def _finished(self, search_node: SearchNode, local: Incumbent) -> Proved | None:
        """An inner search of the rest of the gap, at the tree's scale, in place of branches."""
        return None

    def _branch(self, search_node: SearchNode, allowed: Flags, labels: Indices) -> None:
        piece, (stakes, favourites) = self.best.piece, self.relaxation.stakes(labels)
        has_choice = allowed.sum(axis=1) > 1
        node = int(np.where(has_choice, stakes, -np.inf).argmax())
        is_chosen = np.arange(allowed.shape[1]) == favourites[node]
        chosen = np.flatnonzero(piece.stand_ins == favourites[node]).tolist()
        search_node.branch, state = (int(piece.nodes[node]), chosen), self.relaxation.state()
        for side in (is_chosen, ~is_chosen):
            narrower = allowed.copy()
            narrower[node] &= side
            search_node.children.append(SearchNode(search_node.bound, search_node.depth + 1))
            self._wait(search_node.children[-1], narrower, state)

    def _wait(self, search_node: SearchNode, allowed: Flags, state: Any) -> None:
        rank = self._rounded_up(search_node.bound), -search_node.depth, next(self._numbers)
        if len(self._waiting) * self._cells > _MOST_WAITING_CELLS:
            self._diving.append(Waiting(rank, search_node, allowed, state))
        else:
            heapq.heappush(self._waiting, Waiting(rank, search_node, allowed, state))

    def _step(self, bound: Bound) -> Step:
        if bound.cones is None:
            return Step()
        piece = self.best.piece
        cones = _compact(piece.published(bound.cones))
        self.seconds += self.budget.keep(cones, len(piece.nodes) * len(piece.stand_ins))
        return Step(cones, bound.times)


def _compact(cones: AnyCones) -> AnyCones:
    """Most labels are far from both ends' beliefs, and so have one height."""
    if isinstance(cones, Cones):
        middle = cones.heights.shape[1] // 2
        rest = np.partition(cones.heights, middle, axis=1)[:, middle]
        if _SPARSE * np.count_nonzero(cones.heights != rest[:, None]) <= cones.heights.size:
            cones = SparseCones.of(cones, np.arange(cones.heights.shape[1]), rest)
    if cones.heights.dtype == np.int64 and cones.highest < 2**31:
        return cones._replace(heights=cones.heights.astype(np.int32))
    return cones
