"""Branch and bound on one part, least bound first, with exact potentials at every case."""

from __future__ import annotations

import heapq
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import count
from typing import TYPE_CHECKING

import numpy as np

from zeroext.errors import note
from zeroext.exact import Indices, Integers
from zeroext.general.energy import Allowed, Floats, as_floats
from zeroext.general.parts import Part
from zeroext.general.proof import Step
from zeroext.general.relaxation import Basis, Relaxation
from zeroext.problem import Problem
from zeroext.watch import Watch

if TYPE_CHECKING:
    from zeroext.general.moves import Expansion

# Edges times labels. Up to the first, HiGHS alone is done before numba has loaded. Past the second
# it needs many gigabytes.
_SMALL, _TOO_LARGE = 2500, 5_000_000
_PATIENCE = 4  # epochs of the ascent, in which the gap must shrink by a tenth


def is_small(problem: Problem) -> bool:
    return len(problem.tails) * problem.terminal_count <= _SMALL


@dataclass
class Case:
    """A node of the tree, with the potentials in which it differs from its parent.

    `bound` is over the denominator. `branch` is a node and a label: the first child gives the node
    that label, and the second forbids it.
    """

    parent: Case | None
    bound: int
    depth: int = 0
    change: tuple[Indices, Integers] | None = None
    branch: tuple[int, int] | None = None
    children: list[Case] = field(default_factory=list)


class Search:
    """The best labelling of a part, its cost `upper`, and a tree that proves the bound `lower`."""

    def __init__(self, part: Part, watch: Watch) -> None:
        self.part, self._energy, self._watch = part, part.energy, watch.silent()
        energy = part.energy
        self.labels: Indices = np.full(len(energy.terms), energy.terms.sum(axis=0).argmin())
        self.upper = energy.cost(self.labels)
        self._expansion: Expansion | None = None
        self._offer(energy.terms.argmin(axis=1))
        self.lower = int(energy.terms.min(axis=1).sum())
        self._root = Case(None, self.lower * energy.denominator)

    def run(self) -> Iterator[None]:
        """Close the gap, pausing whenever a bound may have moved."""
        problem = self.part.problem
        if self._is_open() and not is_small(problem):
            yield from self._ascend()
        if not self._is_open():
            return
        if len(problem.tails) * problem.terminal_count > _TOO_LARGE:
            note(f"a component of {len(self.labels)} nodes is too large to branch on")
            return
        yield from self._branch_and_bound()

    def steps(self) -> list[Step]:
        """The tree, depth first, without the branches that the bound does not need."""
        steps, waiting = [], [self._root]
        while waiting:
            case = waiting.pop()
            is_needed = self._energy.rounded_up(case.bound) < self.lower
            steps.append(Step(case.change, case.branch if is_needed else None))
            waiting += reversed(case.children) if is_needed else []
        return steps

    def _is_open(self) -> bool:
        return self.lower < self.upper and not self._watch.expired()

    def _offer(self, labels: Indices) -> None:
        if (cost := self._energy.cost(labels)) < self.upper:
            self.labels, self.upper = labels, cost

    def _polish(self, labels: Indices) -> None:
        """Offer what expansion moves make of the labelling, in parts large enough to have them."""
        if self._expansion is not None and self._is_open():
            terminals = np.arange(self.part.problem.terminal_count)
            moved = self._expansion.improve(np.concatenate([terminals, labels]), self._watch)
            self._offer(moved[len(terminals) :])

    def _ascend(self) -> Iterator[None]:
        """Moves and the first-order method, for as long as they narrow the gap."""
        from zeroext.general.ascent import ascend  # these two load numba
        from zeroext.general.moves import Expansion

        energy, root, gaps = self._energy, self._root, []
        self._expansion = Expansion(self.part.problem, energy.palette.between)
        self._polish(self.labels)
        yield
        for shares, potentials in ascend(energy, self.labels, self._watch):
            if (bound := energy.bound(potentials, energy.all_allowed())) > root.bound:
                root.bound, root.change = bound, _change(energy.no_potentials(), potentials)
                self.lower = energy.rounded_up(bound)
            self._offer(shares.argmax(axis=1))
            gaps.append(self._gap(root))
            if len(gaps) % _PATIENCE == 0:
                self._polish(shares.argmax(axis=1))
            yield
            is_stalled = len(gaps) > 3 * _PATIENCE and 10 * gaps[-1] > 9 * gaps[-1 - _PATIENCE]
            if is_stalled or not self._is_open():
                return

    def _branch_and_bound(self) -> Iterator[None]:
        energy, relaxation, order = self._energy, Relaxation(self._energy, self._watch), count(1)
        queue: list[tuple[int, int, int, Case, Basis | None]] = []
        queue.append((self.lower, 0, 0, self._root, None))
        for solved in count(1):
            if not self._is_open():
                return
            *_, case, basis = heapq.heappop(queue)
            shares, allowed = self._solve(relaxation, case, basis)
            bound = energy.rounded_up(case.bound)
            if bound < self.upper:
                if solved.bit_count() == 1:  # ever more rarely
                    self._polish(shares.argmax(axis=1))
                case.branch, basis = self._choose(shares, allowed), relaxation.basis()
                case.children = [Case(case, case.bound, case.depth + 1) for _ in range(2)]
                for child in case.children:
                    heapq.heappush(queue, (bound, -child.depth, next(order), child, basis))
            self.lower = min(queue[0][0], self.upper) if queue else self.upper
            yield

    def _solve(
        self, relaxation: Relaxation, case: Case, basis: Basis | None
    ) -> tuple[Floats, Allowed]:
        """Raise the case's bound as far as the relaxation goes, and return its shares."""
        energy = self._energy
        allowed, inherited = self._inherited(case)
        potentials, shares = _changed(inherited.copy(), case), allowed.astype(np.float64)
        if allowed.sum() == len(allowed):
            self._offer(allowed.argmax(axis=1))
            potentials = energy.tight_at(allowed.argmax(axis=1))
        case.bound = energy.bound(potentials, allowed)
        while energy.rounded_up(case.bound) < self.upper:
            gap = self._gap(case)
            if (estimate := relaxation.solve(allowed, potentials, gap, basis)) is None:
                break
            shares, basis = np.where(allowed, estimate.shares, -np.inf), None
            self._offer(shares.argmax(axis=1))
            if (bound := energy.bound(estimate.potentials, allowed)) > case.bound:
                case.bound, potentials = bound, estimate.potentials
            if not relaxation.needs_refining or 16 * self._gap(case) > gap:
                break
        case.change = _change(inherited, potentials)
        return shares, allowed

    def _gap(self, case: Case) -> int:
        return self.upper * self._energy.denominator - case.bound

    def _inherited(self, case: Case) -> tuple[Allowed, Integers]:
        """The labels that the case allows, and its parent's potentials."""
        allowed, ancestors = self._energy.all_allowed(), []
        while (parent := case.parent) is not None and parent.branch is not None:
            node, label = parent.branch
            is_label = np.arange(allowed.shape[1]) == label
            allowed[node] &= is_label if case is parent.children[0] else ~is_label
            ancestors.append(case := parent)
        potentials = self._energy.no_potentials()
        for ancestor in reversed(ancestors):
            _changed(potentials, ancestor)
        return allowed, potentials

    def _choose(self, shares: Floats, allowed: Allowed) -> tuple[int, int]:
        """The undecided node with the most capacity at stake, and its likeliest label."""
        problem = self.part.problem
        degrees = problem.degrees()[problem.terminal_count :]
        weights = as_floats(degrees, int(degrees.max()).bit_length())
        stakes = weights * (1 - shares.max(axis=1))
        node = int(np.where(allowed.sum(axis=1) > 1, stakes, -np.inf).argmax())
        return node, int(shares[node].argmax())


def _change(old: Integers, new: Integers) -> tuple[Indices, Integers] | None:
    edges = np.flatnonzero((old != new).any(axis=1))
    return (edges, new[edges]) if len(edges) else None


def _changed(potentials: Integers, case: Case) -> Integers:
    if case.change is not None:
        potentials[case.change[0]] = case.change[1]
    return potentials
