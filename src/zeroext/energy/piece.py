"""Some of an instance's free nodes, with edges among them, and what their labellings cost."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from fractions import Fraction
from typing import Any, Self

import numpy as np

from zeroext.base.errors import SolverError
from zeroext.base.exact import Indices, Integers, dot, integers, totals
from zeroext.energy.cones import AnyCones, Cones, Flow, Shifts, SparseCones
from zeroext.energy.integers import Flags, Multiples, exact_type, is_everything, places_in
from zeroext.energy.paircost import PairCost
from zeroext.energy.tablecost import TableCost
from zeroext.energy.terms import Links, Terms
from zeroext.energy.units import Units
from zeroext.model.arrays import largest
from zeroext.model.costs import Costs
from zeroext.model.instance import Instance

DROPPED = -1  # in place of the stand-in for a label that no node may have


@dataclass(frozen=True, kw_only=True, eq=False)
class Piece:
    """n nodes, m edges and k labels, each numbered from 0.

    `nodes`, `edges` and `labels` give the instance's numbers for them. The other way,
    `stand_ins` gives the label here for each of the instance's. Under a uniform metric one label
    may stand in for many, none of which is cheaper than it anywhere in the piece.
    """

    nodes: Indices
    edges: Indices
    tails: Indices
    heads: Indices
    slopes: Multiples  # by edge: its cost for a unit of distance
    pairs: PairCost | TableCost
    labels: Indices
    stand_ins: Indices

    @property
    def has_tables(self) -> bool:
        return isinstance(self.pairs, TableCost)

    @property
    def metric(self) -> PairCost:
        """The pair costs, for the methods that take no tables."""
        assert isinstance(self.pairs, PairCost)
        return self.pairs

    @property
    def is_uniform(self) -> bool:
        return not self.has_tables and self.metric.is_uniform

    def lengths(self, edges: Indices, s: Indices, t: Indices) -> Integers:
        """M(s, t) on these edges, with NumPy's broadcasting. The tails have the labels s."""
        if isinstance(self.pairs, TableCost):
            return self.pairs.between(self.edges[edges], s, t)
        return self.pairs.between(s, t)

    def spans(self, edges: Indices) -> Integers:
        """The greatest M on each of these edges."""
        if isinstance(self.pairs, TableCost):
            return self.pairs.spans(self.edges[edges])
        return np.full(len(edges), self.pairs.diameter, exact_type(self.pairs.diameter))

    def edge_cost(self, labels: Indices) -> int:
        """What the edges cost if each node x has labels[x]."""
        cut = self.cut_edges(labels)
        lengths = self.lengths(cut, labels[self.tails[cut]], labels[self.heads[cut]])
        return dot(self.slopes.counts[cut], lengths) * self.slopes.factor

    def cut_edges(self, labels: Indices) -> Indices:
        """Those that may cost something. Under a table that is every edge."""
        if self.has_tables:
            return np.arange(len(self.edges))
        small = labels.astype(np.min_scalar_type(self.pairs.count))  # stays in the cache
        return np.flatnonzero(small.take(self.tails) != small.take(self.heads))

    def shifts(self, cones: AnyCones, times: int, forbidden: Flags | None) -> Shifts:
        """What the cones put in force on their edges, where these labels are forbidden."""
        edges, count = cones.edges, self.pairs.count
        slopes = self.slopes.at(edges)
        if isinstance(self.pairs, PairCost):
            envelopes = self.pairs.envelopes(cones, times, slopes)
            return Shifts(envelopes, envelopes)
        slopes = self.pairs.widened(slopes, (cones.highest + 1) * times)
        heights = cones.heights if isinstance(cones, Cones) else cones.spread(count).heights
        losses = heights.astype(slopes.dtype) * times
        is_apex = np.ones(losses.shape, np.bool_)
        if forbidden is not None:
            is_apex = ~forbidden[self.tails[edges]]
        return Shifts(losses, self.pairs.envelopes(self.edges[edges], losses, is_apex, slopes))

    @property
    def link_metric(self) -> PairCost:
        """By which the links of terms are paid. Tables make no links, so any will do for them."""
        return PairCost.uniform(self.pairs.count) if self.has_tables else self.metric

    def edges_among(self, is_inside: Flags) -> Indices:
        return np.flatnonzero(is_inside[self.tails] & is_inside[self.heads])

    def inside(self, nodes: Indices, edges: Indices) -> Self:
        """The piece of these nodes and these edges among them, in the given orders."""
        piece = self
        if not is_everything(edges, len(self.edges)):
            tails, heads, slopes = self.tails[edges], self.heads[edges], self.slopes.where(edges)
            piece = replace(piece, edges=self.edges[edges], tails=tails, heads=heads, slopes=slopes)
        if not is_everything(nodes, len(self.nodes)):
            tails, heads = places_in(nodes, np.stack([piece.tails, piece.heads]))
            piece = replace(piece, nodes=self.nodes[nodes], tails=tails, heads=heads)
        return piece

    def scaled(self, factor: int) -> Self:
        """With all costs so many times as large."""
        return replace(self, slopes=Multiples(self.slopes.counts, self.slopes.factor * factor))

    def among(self, is_kept: Flags, stand_in: int = DROPPED) -> Self:
        """With only the marked labels. The others are dropped, or one of those stands in."""
        kept, renumbered = np.flatnonzero(is_kept), np.cumsum(is_kept) - 1
        renumbered[~is_kept] = DROPPED if stand_in == DROPPED else renumbered[stand_in]
        stand_ins = np.append(renumbered, DROPPED)[self.stand_ins]
        pairs, labels = self.pairs.among(kept), self.labels[kept]
        return replace(self, pairs=pairs, labels=labels, stand_ins=stand_ins)

    @property
    def has_stand_ins(self) -> bool:
        return int(np.count_nonzero(self.stand_ins != DROPPED)) > len(self.labels)

    def published(self, cones: AnyCones) -> AnyCones:
        """The same cones, with the instance's numbers for the edges and labels."""
        edges = self.edges[cones.edges]
        if isinstance(cones, SparseCones):
            is_same = len(self.labels) == len(self.stand_ins)
            return cones._replace(
                edges=edges, labels=cones.labels if is_same else self.labels[cones.labels]
            )
        if len(self.labels) == len(self.stand_ins):
            return Cones(edges, cones.heights)
        # A dropped label can have any other's cone, since the metric is uniform.
        commonest = np.bincount(self.stand_ins[self.stand_ins != DROPPED]).argmax()
        columns = np.where(self.stand_ins == DROPPED, commonest, self.stand_ins)
        if 2 * len(self.labels) > len(columns):
            return Cones(edges, np.ascontiguousarray(cones.heights[:, columns]))
        listed = np.union1d(np.flatnonzero(columns != commonest), self.labels[commonest])
        some = Cones(edges, cones.heights[:, columns[listed]])
        return SparseCones.of(some, listed, cones.heights[:, commonest])

    def shape(self) -> dict[str, Any]:
        """The fields by which a piece of another kind gets the same nodes, edges and labels."""
        return {field.name: getattr(self, field.name) for field in fields(Piece)}


@dataclass(frozen=True, kw_only=True, eq=False)
class Energy(Piece):
    """A labelling costs its nodes' `terms`, and each edge's slope times its pair cost."""

    terms: Terms

    def cost(self, labels: Indices) -> int:
        return self.terms.total(labels) + self.edge_cost(labels)

    def saving(self, labels: Indices, others: Indices) -> int:
        """How much less the other labels cost. It is quick if they differ at few nodes."""
        is_changed = labels != others
        nodes = np.flatnonzero(is_changed)
        edges = np.flatnonzero(is_changed[self.tails] | is_changed[self.heads])
        terms, part = self.terms.at(nodes), Piece.inside(self, np.arange(len(labels)), edges)
        own = terms.total(labels[nodes]) - terms.total(others[nodes])
        return own + part.edge_cost(labels) - part.edge_cost(others)

    def inside(self, nodes: Indices, edges: Indices) -> Self:
        return replace(super().inside(nodes, edges), terms=self.terms.at(nodes))

    def scaled(self, factor: int) -> Self:
        if factor == 1:
            return self
        return replace(super().scaled(factor), terms=self.terms.scaled(factor))

    def allowing(self, allowed: Flags) -> Self:
        """With only these labels at each node."""
        return replace(self, terms=replace(self.terms, forbidden=~allowed))

    def among_linked_labels(self) -> Self:
        """Without costs and under a uniform metric, a label that has no link is of no use.

        The label with the heaviest links stands in for all those.
        """
        nodes, labels, weights = self.terms.links
        supplies = totals(labels, weights, self.pairs.count)
        energy = self.among(supplies != 0, int(supplies.argmax()))
        links = Links(nodes, energy.stand_ins[labels], weights)
        return replace(energy, terms=Terms(len(self.nodes), energy.metric, links))


def energy_of(instance: Instance, flows: Sequence[Flow] = ()) -> tuple[Energy, int]:
    """The energy of all the free nodes in the instance's unit, and the cost of the tied nodes.

    The flows' capacity is taken from the edges' slopes, and becomes links. With tables all nodes
    count as free, since a pin only forbids the other labels.
    """
    units, tied, (tails, heads, _) = Units.of(instance), instance.terminal_of, instance.edges
    everyone, costs = np.arange(units.pairs.count), instance.costs
    forbidden = None if costs is None else costs.forbidden
    piece = Piece(
        nodes=np.arange(len(tied)),
        edges=np.arange(len(tails)),
        tails=tails,
        heads=heads,
        slopes=units.edges,
        pairs=units.pairs,
        labels=everyone,
        stand_ins=everyone,
    )
    terms = Terms(
        len(tied), piece.link_metric, costs=costs, factor=units.cost_factor, forbidden=forbidden
    )
    energy = Energy(**piece.shape(), terms=terms)
    if isinstance(units.pairs, TableCost):
        whole = units.pairs.whole
        least = dot(units.edges.counts, whole.least[whole.tables_of(energy.edges)])
        return _without_loops(_pinned(energy, tied)), least * units.edges.factor
    energy, constant = _untied(energy, tied)
    return (_after_flows(energy, flows) if flows else energy), constant


def lifted(instance: Instance, labels: Indices) -> Indices:
    """The labels of all the instance's nodes, given those of the free ones."""
    if len(labels) == len(instance.terminal_of):
        return labels
    whole = instance.terminal_of.copy()
    whole[whole < 0] = labels
    return whole


def _pinned(energy: Energy, pins: Indices) -> Energy:
    """With only the label pins[x] allowed at each node x, unless that is −1."""
    if len(nodes := np.flatnonzero(pins >= 0)) == 0:
        return energy
    allowed = energy.terms.allowed()
    allowed[nodes] &= np.arange(energy.pairs.count) == pins[nodes, None]
    return energy.allowing(allowed)


def _without_loops(energy: Energy) -> Energy:
    """A loop pays its table's diagonal, which joins its node's term."""
    is_loop = energy.tails == energy.heads
    if not is_loop.any():
        return energy
    loops, everyone = np.flatnonzero(is_loop), np.arange(energy.pairs.count)
    slopes = energy.pairs.widened(energy.slopes.at(loops))
    paid = slopes[:, None] * energy.lengths(loops[:, None], everyone, everyone)
    rows = energy.terms.exactly().astype(
        exact_type(energy.terms.ceiling + largest(paid) * len(loops))
    )
    np.add.at(rows, energy.tails[loops], paid.astype(rows.dtype))
    terms = replace(energy.terms, costs=Costs.over(rows, 1), factor=Fraction(1))
    return replace(energy, terms=terms).inside(energy.nodes, np.flatnonzero(~is_loop))


def _untied(energy: Energy, tied: Indices) -> tuple[Energy, int]:
    """Give each node x the label tied[x], unless that is −1. Returns the rest, and what that costs.

    An edge from a tied node to a free one becomes a link.
    """
    is_tied = tied >= 0
    if not is_tied.any():
        return energy, 0
    has_tail, has_head = is_tied[energy.tails], is_tied[energy.heads]
    fixed = energy.inside(np.flatnonzero(is_tied), np.flatnonzero(has_tail & has_head))
    free = energy.inside(np.flatnonzero(~is_tied), np.flatnonzero(~(has_tail | has_head)))
    outer = np.flatnonzero(has_tail != has_head)
    ends = energy.tails[outer], energy.heads[outer]
    near, far = np.where(has_tail[outer], ends[::-1], ends)
    links = Links((np.cumsum(~is_tied) - 1)[near], tied[far], energy.slopes.at(outer))
    return _with_links(free, [links]), fixed.cost(tied[is_tied])


def _after_flows(energy: Energy, flows: Sequence[Flow]) -> Energy:
    edges = places_in(energy.edges, np.concatenate([flow.edges for flow in flows]))
    amounts = integers(np.concatenate([flow.amounts for flow in flows]))
    spare = energy.slopes.whole.astype(np.result_type(energy.slopes.whole, amounts))
    np.subtract.at(spare, edges, np.abs(amounts))
    if (spare < 0).any():
        raise SolverError("a flow overfills an edge")
    tails, heads = energy.tails[edges], energy.heads[edges]
    if len(flows) == 1:  # which spares a sort
        inflows = totals(heads, amounts, len(energy.nodes))
        np.subtract.at(inflows, tails, amounts)
        ends = np.flatnonzero(inflows)
        weights, sources = inflows[ends], np.full_like(ends, flows[0].terminal)
    else:
        ends, weights = np.r_[heads, tails], np.r_[amounts, -amounts]
        sizes = [len(flow.edges) for flow in flows]
        sources = np.tile(np.repeat([flow.terminal for flow in flows], sizes), 2)
    return _with_links(replace(energy, slopes=Multiples(spare)), [Links(ends, sources, weights)])


def _with_links(energy: Energy, more: list[Links]) -> Energy:
    links = Links.added_up([energy.terms.links, *more], energy.pairs.count)
    return replace(energy, terms=replace(energy.terms, links=links))
