"""A large piece with potentials in force, of which only small parts are ever held exactly."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from zeroext.base.exact import Indices, Integers
from zeroext.energy.case import Case, add_rows
from zeroext.energy.cones import AnyCones, Cones, Shifts
from zeroext.energy.integers import exact_type, is_everything
from zeroext.energy.piece import Energy
from zeroext.energy.terms import batches
from zeroext.model.arrays import largest


@dataclass(frozen=True)
class Dual:
    """Cones, whose heights count `times` over, on distinct edges of an energy.

    A *row* is a place among the cones' edges.
    """

    energy: Energy
    cones: AnyCones
    times: int = 1

    @staticmethod
    def bare(energy: Energy) -> Dual:
        """With no potentials."""
        return Dual(energy, Cones.none(energy.pairs.count))

    @cached_property
    def ends(self) -> tuple[Indices, Indices]:
        """The tail and the head of each row."""
        energy, edges = self.energy, self.cones.edges
        if is_everything(edges, len(energy.edges)):
            return energy.tails, energy.heads
        return energy.tails[edges], energy.heads[edges]

    def slopes(self, rows: Indices) -> Integers:
        return self.energy.slopes.at(self.cones.edges[rows])

    def shifts(self, rows: Indices) -> Shifts:
        """By row and label."""
        return self.energy.shifts(self.cones.where(rows), self.times, self.energy.terms.forbidden)

    def case(self, nodes: Indices, edges: Indices) -> Case:
        """The exact case of these nodes, and of some edges among them."""
        bare = Case.of(self.energy.inside(nodes, edges))
        place = np.full(len(self.energy.nodes), -1)
        place[nodes] = np.arange(len(nodes))
        is_inside = place >= 0
        rows = np.flatnonzero(is_inside[self.ends[0]] | is_inside[self.ends[1]])
        if len(rows) == 0:
            return bare
        shifts = self.shifts(rows)
        dtype = exact_type(largest(bare.totals) + 2 * len(rows) * max(map(largest, shifts)))
        totals = bare.totals.astype(dtype, "C")
        for ends, sign, values in zip(self.ends, (-1, 1), shifts, strict=True):
            places = place[ends[rows]]
            add_rows(totals, places[places >= 0], sign * values[places >= 0].astype(dtype))
        _, wanted, given = np.intersect1d(edges, self.cones.edges[rows], True, return_indices=True)

        def on_edges(values: Integers) -> Integers:
            placed = bare.potentials.astype(dtype)
            placed[wanted] = values[given]
            return placed

        losses = on_edges(shifts.losses) if bare.has_tables else None
        return replace(bare, totals=totals, potentials=on_edges(shifts.gains), table_losses=losses)

    def margins(self, nodes: Indices, labels: Indices) -> Integers:
        """How far each of these nodes' totals at its label lies above its least."""
        found = [np.zeros(0, np.int64)]
        for some in batches(nodes, self.energy.pairs.count):
            found.append(self.case(some, some[:0]).margins[np.arange(len(some)), labels[some]])
        return np.concatenate(found)

    def rises(self, rows: Indices, labels: Indices) -> Integers:
        """What each of these rows gives its head at its label, less what it takes from its tail."""
        energy, count, (tails, heads) = self.energy, self.energy.pairs.count, self.ends
        found, forbidden = [np.zeros(0, np.int64)], energy.terms.forbidden
        for some in batches(rows, count):
            each, own, other = np.arange(len(some)), labels[tails[some]], labels[heads[some]]
            if not energy.has_tables:
                potentials = self.shifts(some).gains
                found.append(potentials[each, other] - potentials[each, own])
                continue
            # The gain at one label needs only one column of the table.
            cones = self.cones.where(some)
            heights = (cones if isinstance(cones, Cones) else cones.spread(count)).heights
            slopes = energy.pairs.widened(self.slopes(some), (cones.highest + 1) * self.times)
            losses = heights.astype(slopes.dtype) * self.times
            column = energy.lengths(cones.edges[:, None], np.arange(count), other[:, None])
            offers = losses + slopes[:, None] * column
            is_apex = True if forbidden is None else ~forbidden[tails[some]]
            gains = offers.min(axis=1, where=is_apex, initial=largest(offers))
            found.append(gains - losses[each, own])
        return np.concatenate(found)
