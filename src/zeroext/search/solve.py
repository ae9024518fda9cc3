"""From an instance with any metric to a labelling and a proof by potentials."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import compress, islice, takewhile
from typing import Protocol

import numpy as np

from zeroext.base.components import components
from zeroext.base.exact import Indices, Integers, dot
from zeroext.base.threads import each
from zeroext.base.watch import Watch
from zeroext.energy.dual import Dual
from zeroext.energy.integers import Floats, as_floats, grouped, places_in
from zeroext.energy.piece import Energy, energy_of, lifted
from zeroext.energy.slack import slack_of
from zeroext.energy.units import Units
from zeroext.model.instance import Instance
from zeroext.model.metric import Metric
from zeroext.model.problem import Problem
from zeroext.proofs.potentials import Flow, Potentials
from zeroext.proofs.proof import Solution
from zeroext.proofs.start import Start
from zeroext.relaxations.interface import Polish
from zeroext.search.budget import Budget
from zeroext.search.incumbent import Incumbent
from zeroext.search.report import Reporter
from zeroext.search.tree import Proved

METHOD = "lp"
SMALL = 2500  # nodes and edges times labels, which HiGHS solves before numba would have loaded

_WAVE = 32  # components that threads may take at once
_ALL_CYCLES = 100  # of expansion moves, which end long before


class Search(Protocol):
    """The work on one component. It may stop with a gap of `allowance`.

    `lower` is proved, and `estimate` is about what could be proved now.
    """

    best: Incumbent
    lower: int
    estimate: int
    allowance: int

    def run(self) -> Iterator[None]:
        """Work on the gap for as long as asked, pausing whenever a bound may have moved."""

    def proved(self) -> Proved: ...


def solve_general(instance: Instance, watch: Watch, start: Start | None = None) -> Solution:
    """An optimal labelling and its proof or, if the watch says to stop, the best of each so far.

    Without costs, nodes that no terminal can reach go to the first.
    """
    energy, constant = energy_of(instance)
    is_small = (len(energy.nodes) + len(energy.edges)) * energy.pairs.count <= SMALL
    tied, flows = instance.terminal_of, list[Flow]()
    if energy.has_tables:  # whose pins are in the terms
        tied = np.full_like(tied, -1)
    if instance.costs is None and not is_small and not watch.expired():
        tied, flows = _isolated(instance, watch)
        energy, constant = energy_of(instance, flows)
    labels, pieces = _start(energy, tied[energy.nodes], is_small)
    budget, searches = Budget(watch), list[Search]()
    with watch.stopping_for_memory():
        for nodes, edges in takewhile(lambda _: not watch.expired(), pieces):
            piece = energy.inside(nodes, edges)
            searches.append(_search(piece, labels[nodes], is_small, budget, instance, start))
    rest = _outside(energy, labels, pieces[: len(searches)], constant)
    report = Reporter(instance, watch, *rest)
    _in_turns(searches, report, budget)
    proofs = [search.proved() for search in searches]
    report(sum(proof.lower for proof in proofs), sum(search.best.cost for search in searches))
    answer = lifted(instance, labels)
    for search in searches:
        answer[search.best.piece.nodes] = search.best.piece.labels[search.best.labels]
    parts = [proof.part for proof in proofs if not proof.part.is_idle]
    return Solution(answer, Potentials(flows, parts, answer), METHOD)


def improve_labels(problem: Problem, metric: Metric, labels: Indices, watch: Watch) -> Indices:
    """A partition that costs no more, by expansion moves until none helps or the watch expires."""
    from zeroext.kernels.graph import graph_of  # loads numba
    from zeroext.search.heuristics.moves import Expansion

    graph, count = (
        graph_of(problem.node_count, problem.tails, problem.heads),
        problem.terminal_count,
    )
    reach = int(metric.between(np.zeros(count, np.int64), np.arange(count)).max())
    weights = as_floats(problem.capacities, Fraction(1, int(problem.capacities.max(initial=1))))

    def paid_on(edges: Indices, _: Indices, own: Indices, others: Indices) -> Floats:
        lengths = as_floats(metric.between(own, others), Fraction(1, 1 << reach.bit_length()))
        return np.asarray(weights[edges] * lengths)

    slots = graph.start, graph.head_in_slot, graph.arc_in_slot >> 1
    moves = Expansion(*slots, count, paid_on, lambda nodes, _: np.zeros(len(nodes)))
    is_free = np.arange(problem.node_count) >= count
    moved = moves.polished(Polish(labels, lambda _: is_free, _ALL_CYCLES), watch)

    def cost(some: Indices) -> int:
        return dot(problem.capacities, metric.between(some[problem.tails], some[problem.heads]))

    return min(labels, moved, key=cost)


def _isolated(instance: Instance, watch: Watch) -> tuple[Indices, list[Flow]]:
    """Each node's terminal, or -1, once the isolating cuts are tied, and their flows."""
    from zeroext.cuts.isolating import isolate  # loads numba

    units, (tails, heads, _), tied = Units.of(instance), instance.edges, instance.terminal_of
    whole = Problem(0, len(tied), tails, heads, units.edges.whole, np.arange(len(tails)))
    problem, image = whole.tied(tied, units.pairs.count)
    tied, flows = isolate(problem, watch)
    return tied[image], flows


def _start(
    energy: Energy, tied: Indices, is_small: bool
) -> tuple[Indices, list[tuple[Indices, Indices]]]:
    """Each node's best label if its edges did not count, and the pieces that are left to search.

    A piece is the nodes and edges of a component in which an edge costs something.
    A large energy with costs is one piece, since passes over its parts would save nothing.
    """
    labels, has_costs = energy.terms.cheapest(), energy.terms.costs is not None
    is_joining = (energy.slopes.counts > 0) & (energy.pairs.diameter > 0)
    if has_costs and not is_small and is_joining.any():
        return labels, [(np.arange(len(labels)), np.flatnonzero(is_joining))]
    if has_costs:  # floats may have missed a near-tie
        bare = Dual.bare(energy)
        nodes = slack_of(bare, labels).nodes
        case = bare.case(nodes, nodes[:0])
        labels[nodes] = (case.allowed & (case.margins == 0)).argmax(axis=1)
    labels = np.where(tied < 0, labels, tied)
    edges = np.flatnonzero(is_joining & (tied[energy.tails] < 0) & (tied[energy.heads] < 0))
    tails, heads = energy.tails[edges], energy.heads[edges]
    count, component = components(len(labels), tails, heads)
    unsettled = np.unique(component[tails[energy.lengths(edges, labels[tails], labels[heads]) > 0]])
    number = np.full(count, len(unsettled))
    number[unsettled] = np.arange(len(unsettled))
    nodes_of = grouped(np.arange(len(labels)), number[component], len(unsettled) + 1)
    edges_of = grouped(edges, number[component[tails]], len(unsettled) + 1)
    pieces = list(zip(nodes_of[:-1], edges_of[:-1], strict=True))
    return labels, sorted(pieces, key=lambda piece: len(piece[0]))


def _outside(
    energy: Energy, labels: Indices, pieces: Sequence[tuple[Indices, Indices]], constant: int
) -> tuple[int, int]:
    """The bound on all that is not in these pieces, and what it costs."""
    is_outside = np.ones(len(labels), np.bool_)
    for nodes, _ in pieces:
        is_outside[nodes] = False
    if not is_outside.any():
        return constant, constant
    rest = energy.inside(np.flatnonzero(is_outside), energy.edges_among(is_outside))
    lower = constant + rest.terms.total(labels[is_outside])
    return lower, lower + rest.edge_cost(labels[is_outside])


def _search(
    energy: Energy,
    labels: Indices,
    is_small: bool,
    budget: Budget,
    instance: Instance,
    start: Start | None,
) -> Search:
    if is_small:
        from zeroext.search.small import SmallSearch  # loads HiGHS

        if start is not None:
            labels = min(labels, start.labels[energy.nodes], key=energy.cost)
        return SmallSearch(energy, labels, budget)
    from zeroext.search.earlier import Earlier  # loads numba
    from zeroext.search.orders import in_order
    from zeroext.search.withcosts import SearchWithCosts
    from zeroext.search.withpins import SearchWithPins, suits_messages

    ordered = in_order(energy)
    labels = labels[places_in(energy.nodes, ordered.nodes)]
    if energy.terms.costs is None and not suits_messages(ordered):
        ordered = ordered.among_linked_labels() if energy.is_uniform else ordered
        return SearchWithPins(ordered, ordered.stand_ins[labels], budget)
    search = SearchWithCosts(ordered, labels, budget)
    if start is not None:
        search.begin_with(start.labels[ordered.nodes], Earlier.of(start, instance, ordered))
    return search


def _in_turns(searches: Sequence[Search], report: Reporter, budget: Budget) -> None:
    """Advance the searches in turn, so that none starves the rest, until their bounds will do."""

    def bounds(search: Search) -> Integers:
        return np.array([search.lower, search.estimate, search.best.cost], object)

    def is_open(search: Search) -> bool:
        return search.lower < search.best.cost

    def advance(turn: tuple[Search, Iterator[None]]) -> bool:
        """Whether the search has more to do."""
        (search, work), has_paused = turn, budget.is_spent()
        if not has_paused:
            with budget.watch.stopping_for_memory():
                has_paused = any(True for _ in islice(work, 1))
        if not is_open(search):
            search.proved()  # which gives back its memory
        return has_paused and is_open(search)

    sums = sum(map(bounds, searches), np.zeros(3, object))
    running = deque((search, search.run()) for search in searches if is_open(search))
    while running and not budget.is_spent() and not report.is_close_enough(sums[0], sums[2]):
        wave = [running.popleft() for _ in range(min(len(running), _WAVE))]
        before, beyond = [bounds(search) for search, _ in wave], report.allowance(sums[2])
        for (search, _), (lower, _, upper) in zip(wave, before, strict=True):
            search.allowance = max(0, beyond - (sums[2] - sums[0]) + (upper - lower))
        size = sum(len(search.best.piece.edges) for search, _ in wave)
        running.extend(compress(wave, each(advance, wave, size // len(wave))))
        sums += sum(bounds(search) for search, _ in wave) - sum(before)
        report(sums[1], sums[2])
        if running:
            report.note_a_stall(sums[1], sums[2])
    budget.ledger.is_enough = report.is_close_enough(sums[0], sums[2])
    if not running and not budget.ledger.is_enough and not budget.is_spent():
        budget.watch.stop("memory")  # some component is too large to branch on
