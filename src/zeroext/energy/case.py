"""A small piece with potentials in force, held exactly for every node and label."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from zeroext.base.errors import SolverError
from zeroext.base.exact import Indices, Integers
from zeroext.energy.cones import AnyCones, Cones, Shifts
from zeroext.energy.integers import Flags, exact_type, times
from zeroext.energy.piece import DROPPED, Energy, Piece
from zeroext.energy.terms import Terms
from zeroext.model.arrays import largest
from zeroext.model.costs import Costs

_WORTH_MERGING = 4  # labels


@dataclass(frozen=True, kw_only=True, eq=False)
class Case(Piece):
    """A node's *total* is its term, plus the potentials of the edges of which it is the head, less
    the losses of those of which it is the tail. The least totals add up to a `bound`.
    """

    totals: Integers  # (n, k)
    allowed: Flags  # (n, k)
    potentials: Integers  # (m, k)
    table_losses: Integers | None = None  # (m, k), or None while they equal the potentials

    @staticmethod
    def of(energy: Energy) -> Case:
        """With no potentials."""
        terms, nothing = energy.terms, np.zeros((len(energy.edges), energy.pairs.count), np.int64)
        totals = terms.exactly()
        totals = totals.astype(np.promote_types(totals.dtype, np.int64), copy=False)
        return Case(**energy.shape(), totals=totals, allowed=terms.allowed(), potentials=nothing)

    def energy(self) -> Energy:
        """The same costs, without the potentials on its own edges."""
        nothing = np.zeros_like(self.potentials)
        bare = self.with_shifts(np.arange(len(self.edges)), Shifts(nothing, nothing))
        costs, forbidden = Costs.over(bare.totals, 1), ~self.allowed
        terms = Terms(len(self.nodes), self.link_metric, costs=costs, forbidden=forbidden)
        return Energy(**self.shape(), terms=terms)

    @property
    def losses(self) -> Integers:
        """By edge and label: what its tail loses."""
        return self.potentials if self.table_losses is None else self.table_losses

    @cached_property
    def ends(self) -> Indices:
        """(2, m): the tails and the heads."""
        return np.stack([self.tails, self.heads])

    @cached_property
    def weights(self) -> Integers:
        """The slopes, in a type that holds the edges' costs."""
        return self.pairs.widened(self.slopes.whole)

    @cached_property
    def least(self) -> Integers:
        """Each node's least total at an allowed label."""
        if not self.allowed.any(axis=1).all():
            raise SolverError("a case of a proof allows a node no label")
        return np.asarray(self.totals.min(axis=1, where=self.allowed, initial=self._ceiling))

    @cached_property
    def bound(self) -> int:
        return sum(self.least.tolist())

    @property
    def margins(self) -> Integers:
        return np.asarray(self.totals - self.least[:, None])

    @cached_property
    def _ceiling(self) -> int:
        return largest(self.totals)

    def cost(self, labels: Indices) -> int:
        """The totals at these labels, and the slack of the edges: what no potential changes."""
        cut = self.cut_edges(labels)
        at_tails = self.losses[cut, labels[self.tails[cut]]]
        at_heads = self.potentials[cut, labels[self.heads[cut]]]
        own = self.totals[np.arange(len(labels)), labels]
        return sum(own.tolist()) + self.edge_cost(labels) - sum((at_heads - at_tails).tolist())

    def inside(self, nodes: Indices, edges: Indices) -> Self:
        piece = super().inside(nodes, edges).with_rows(lambda rows: rows[edges])
        return replace(piece, totals=self.totals[nodes], allowed=self.allowed[nodes])

    def scaled(self, factor: int) -> Self:
        if factor == 1:
            return self
        piece = super().scaled(factor).with_rows(lambda rows: times(rows, factor))
        return replace(piece, totals=times(self.totals, factor))

    def among(self, is_kept: Flags, stand_in: int = DROPPED) -> Self:
        if is_kept.all():
            return self
        piece = super().among(is_kept, stand_in).with_rows(lambda rows: rows[:, is_kept])
        return replace(piece, totals=self.totals[:, is_kept], allowed=self.allowed[:, is_kept])

    def with_rows(self, change: Callable[[Integers], Integers]) -> Self:
        """With this change to the edges' potentials and losses, and none to the totals."""
        losses = None if self.table_losses is None else change(self.table_losses)
        return replace(self, potentials=change(self.potentials), table_losses=losses)

    def allowing(self, allowed: Flags) -> Self:
        return replace(self, allowed=allowed)

    def with_cones(self, cones: AnyCones, times: int = 1) -> Self:
        """With their envelopes in place of the potentials on their edges."""
        if len(cones.edges) == 0:
            return self
        forbidden = ~self.allowed if self.has_tables else None
        return self.with_shifts(cones.edges, self.shifts(cones, times, forbidden))

    def with_potentials(self, edges: Indices, new: Integers) -> Self:
        """Under a metric: with these, which must be valid, on these distinct edges."""
        return self.with_shifts(edges, Shifts(new, new))

    def with_shifts(self, edges: Indices, new: Shifts) -> Self:
        """With these, which must be valid, in place of what is in force on these distinct edges."""
        size = largest(new.gains) + largest(self.potentials)
        if self.has_tables:
            size += largest(new.losses) + largest(self.losses)
        dtype = exact_type(self._ceiling + size * (2 * len(edges) + 1))
        totals, potentials = self.totals.astype(dtype, "C"), self.potentials.astype(dtype)
        falls = rises = new.gains.astype(dtype) - potentials[edges]
        potentials[edges], losses = new.gains, None
        if self.has_tables:
            losses = self.losses.astype(dtype)
            falls = new.losses.astype(dtype) - losses[edges]
            losses[edges] = new.losses
        add_rows(totals, self.tails[edges], -falls)
        add_rows(totals, self.heads[edges], rises)
        return replace(self, totals=totals, potentials=potentials, table_losses=losses)

    def dropping(self, margin: int) -> Self:
        """Without the labels whose totals lie so far above their nodes' least, or further."""
        return self.allowing(self.allowed & (self.margins < min(margin, 2 * self._ceiling + 1)))

    def narrowed(self) -> Self:
        """Without the columns of the labels that no node may have.

        Under a uniform metric, one label also stands in for the largest group of *twins*, which are
        labels that no node can tell apart.
        """
        case = self.among(np.asarray(self.allowed.any(axis=0)))
        if not case.is_uniform or case.pairs.count < _WORTH_MERGING:
            return case
        # Twins that are many have the commonest sum, and one comparison makes sure.
        _, group, counts = np.unique(case.totals.sum(0), return_inverse=True, return_counts=True)
        model = int((group == counts.argmax()).argmax())
        tables = case.totals, case.allowed, case.potentials
        is_twin = np.logical_and.reduce([(t == t[:, model, None]).all(axis=0) for t in tables])
        if is_twin.sum() < _WORTH_MERGING:
            return case
        return case.among(~is_twin | (np.arange(len(is_twin)) == model), model)

    def cones_on(self, edges: Indices) -> Cones:
        """Those that put the present potentials in force, each lowered until its least is 0."""
        losses = self.losses[edges]
        if not self.has_tables:
            return Cones(edges, losses - losses.min(axis=1, keepdims=True))
        is_apex = self.allowed[self.tails[edges]]
        lowest = losses.min(axis=1, keepdims=True, where=is_apex, initial=largest(losses))
        return Cones(edges, np.where(is_apex, losses - lowest, 0))


def add_rows(table: Integers, places: Indices, rows: Integers) -> None:
    """Add each row to that of its place in the table. NumPy does that far faster on flat arrays."""
    cells = places[:, None] * table.shape[1] + np.arange(table.shape[1])
    np.add.at(table.reshape(-1), cells.ravel(), rows.ravel())
