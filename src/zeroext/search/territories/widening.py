"""The rounds: sweep within the territories, route the supplies on, and widen where they stick."""

import math
from collections.abc import Generator, Iterator
from fractions import Fraction
from itertools import takewhile

import numpy as np

from zeroext.base.exact import Indices, Integers, totals
from zeroext.base.watch import Watch
from zeroext.energy.case import Case
from zeroext.energy.cones import Cones, SparseCones
from zeroext.energy.dual import Dual
from zeroext.energy.integers import grouped, times
from zeroext.energy.piece import Energy
from zeroext.energy.repair import NEARLY, repair
from zeroext.energy.steering.rough import Magnitudes, Rough
from zeroext.energy.steering.rounding import Counts, Rounding
from zeroext.kernels.graph import graph_of
from zeroext.relaxations.interface import Polish
from zeroext.relaxations.primaldual.method import Point, Runs, start_at
from zeroext.search.heuristics.moves import Expansion
from zeroext.search.incumbent import Incumbent
from zeroext.search.orders import Balls
from zeroext.search.territories.confined import Confined
from zeroext.search.territories.layout import Layout, carried_over
from zeroext.search.territories.preflow import Drained

_TOTAL_BITS = 52  # of all the costs together, in counts, which floats then hold exactly
_FIRST_OVERLAP, _FEWEST_NODES = 2, 16  # territories at an average node, and nodes in each
_MOST_GROWTH = 6  # in one round, for each node
_FIRST_RUNS = 8  # of the primal–dual method in a round. Each round may make one more.
_PATIENCE = 4  # rounds, in which the gap must shrink by a quarter
# A label at a node with more edges takes a lane from too many others, unless it is stuck there.
_HUB = 64
_CYCLES = 4  # of expansion moves in a round


class Widening:
    """Improves the `best` labelling of an energy, and finds a `dual` that proves the bound `lower`.

    The energy has a uniform metric, and links to every label. No sweep has over `most_variables`.
    """

    def __init__(self, energy: Energy, best: Incumbent, watch: Watch, most_variables: int) -> None:
        self._energy, self._best, self._watch, links = energy, best, watch, energy.terms.links
        # No labelling that is worth finding pays more than the best.
        slopes, weights = (_capped(a, best.cost) for a in (energy.slopes.whole, links.weights))
        self._counts = Counts.of(len(energy.nodes), int(slopes.sum() + weights.sum()), _TOTAL_BITS)
        self._slopes, self._links = (
            self._in_counts(slopes),
            links._replace(weights=self._in_counts(weights)),
        )
        supplies = totals(links.labels, links.weights, energy.pairs.count)
        self._ranking = np.argsort(-supplies, kind="stable")
        self._graph = graph_of(len(energy.nodes), energy.tails, energy.heads)
        self._balls, self._most_lanes = (
            Balls(self._graph, _HUB),
            most_variables // len(energy.edges),
        )
        size = max(_FEWEST_NODES, _FIRST_OVERLAP * len(energy.nodes) // len(supplies))
        linked = grouped(links.nodes, links.labels, len(supplies))
        self._territories = [self._balls.around(nodes, len(nodes) + size) for nodes in linked]
        self._last: tuple[Layout, Point] | None = None
        self.denominator, self.lower, self.work = self._counts.denominator, 0, 0.0
        self.dual: Dual | None = None

    def run(self) -> Iterator[None]:
        """Make rounds until the gap closes or stalls, pausing whenever a bound may have moved."""
        gaps: list[int] = []
        while self.lower < self._best.cost:
            is_short = yield from self._round(len(gaps))
            gaps.append(self._best.cost - self.lower)
            if is_short or (len(gaps) > _PATIENCE and 4 * gaps[-1] > 3 * gaps[-1 - _PATIENCE]):
                break

    def _in_counts(self, units: Integers) -> Indices:
        """Rounded down, which keeps a bound valid."""
        return times(units // self._counts.times, self._counts.denominator).astype(np.int64)

    def _least_proving(self, cost: int) -> int:
        """The least bound in counts that shows that nothing costs less than this."""
        return math.floor((cost - 1) * self._counts.in_a_unit) + 1

    def _round(self, number: int) -> Generator[None, None, bool]:
        """Returns whether the relaxation is seen to fall short, however wide the territories."""
        layout = Layout.of(self._graph, self._territories, self._ranking[0], self._most_lanes)
        confined = Confined(
            self._energy, self._graph, self._slopes, self._links, self._ranking, layout
        )
        heights, at_lanes, ceiling = yield from self._sweep(confined, _FIRST_RUNS + number)
        yield
        bound = confined.bound(at_lanes)
        if (cones := self._exact_proof(confined, heights, bound)) is not None:
            self._keep(cones, self._best.cost)
            yield
            return False
        drained = dict(confined.drained(heights, at_lanes, self._watch))
        if self._watch.expired():
            return True
        bound -= sum(flow.loss for flow in drained.values())
        if (lower := math.ceil(bound / self._counts.in_a_unit)) > self.lower:
            self._keep(confined.cones(heights, drained), lower)
        yield
        lacking = self._least_proving(self._best.cost) - bound
        self._widen(drained, lacking // 16, 2 + number)
        return 8 * (ceiling - bound) < lacking + self.denominator // 4

    def _keep(self, cones: SparseCones, lower: int) -> None:
        self.dual = Dual(self._energy.scaled(self.denominator), cones, self._counts.times)
        self.lower = lower

    def _sweep(
        self, confined: Confined, most_runs: int
    ) -> Generator[None, None, tuple[Indices, Indices, float]]:
        """The heights and totals of the run with the best bound, and how high that can get.

        It ends once those two are much nearer than the last round's bounds.
        """
        owners, each = confined.layout.at_nodes, np.arange(len(self._energy.nodes))
        rough = Rough(confined.energy, Magnitudes(max(1, int(self._slopes.max())), self._total()))
        runs, rounding = (
            Runs(rough, self._start(rough, confined.layout)),
            Rounding(rough, Counts(1, 1)),
        )
        floor, ceiling, best = confined.bound(confined.unary), math.inf, None
        enough = self._least_proving(self._best.cost - self.lower) + self.denominator
        for _ in range(most_runs):
            self.work += runs.advance(self._watch.expired)
            lanes = np.where(owners >= 0, runs.point.shares, -1).argmax(axis=1)
            self._best.offer(owners[each, lanes].astype(np.int64))
            heights = rounding.heights(runs.point.potentials, lanes)
            at_lanes = rounding.totals(confined.unary.astype(np.float64), heights).astype(np.int64)
            if best is None or confined.bound(at_lanes) > best[0]:
                best = confined.bound(at_lanes), heights, at_lanes
            ceiling = min(ceiling, floor + float(rough.in_units(runs.cost)))
            yield
            if 32 * (min(ceiling, self._least_proving(self._best.cost + 1)) - best[0]) < enough:
                break
        assert best is not None
        self._last = confined.layout, runs.point
        polish = Polish(lanes, lambda lane: owners[:, lane] >= 0, _CYCLES)
        lanes = Expansion.of(rough).polished(polish, self._watch)
        self._best.offer(owners[each, lanes].astype(np.int64))
        return best[1], best[2], ceiling

    def _total(self) -> int:
        return int(self._links.weights.sum())

    def _start(self, rough: Rough, layout: Layout) -> Point:
        """What the sweeps have found so far, moved to the new territories."""
        if self._last is None:
            return start_at(rough, np.zeros(len(layout.at_nodes), np.int64))
        old, point = self._last
        shares, potentials = point.shares, point.potentials
        return point._replace(
            shares=carried_over(shares, old.at_nodes, layout.at_nodes, 0 * shares[:, 0]),
            potentials=carried_over(potentials, old.on_edges, layout.on_edges, potentials[:, 0]),
        )

    def _exact_proof(self, confined: Confined, heights: Indices, bound: int) -> SparseCones | None:
        """Cones near the heights that prove the best labels optimal, if some are found.

        It is worth a try if the gap is small beside an edge, and yet more than a unit.
        """
        labels, cost = self._best.labels, self._least_proving(self._best.cost + 1)
        payments = len(self._energy.cut_edges(labels)) + len(self._links.nodes)
        if not self.denominator < cost - bound < Fraction(cost, payments * NEARLY):
            return None
        lanes = confined.layout.lanes_of(np.arange(len(labels)), labels)
        if lanes.min() < 0:
            return None
        harder = confined.harder_for(labels) if self._counts.times > 1 else confined
        heights = np.where(confined.layout.on_edges >= 0, heights, heights[:, :1])
        case = Case.of(harder.energy).with_cones(Cones(np.arange(len(heights)), heights))
        case, left = repair(case, lanes, self._watch)
        if left:
            return None
        flows = harder.drained(
            case.potentials.astype(np.int64), case.totals.astype(np.int64), self._watch
        )
        drained = dict(takewhile(lambda both: not both[1].loss, flows))
        is_whole = len(drained) == len(self._ranking) - 1
        return harder.cones(case.potentials.astype(np.int64), drained) if is_whole else None

    def _widen(self, drained: dict[int, Drained], bearable: int, factor: int) -> None:
        """Give the labels that lose most so many times the nodes where they were stuck."""
        left = sum(flow.loss for flow in drained.values())
        allowance = _MOST_GROWTH * len(self._energy.nodes)
        for label in sorted(drained, key=lambda each: -drained[each].loss):
            if left <= max(bearable, 0) or allowance <= 0:
                break
            stuck = drained[label].stuck
            around = self._balls.around(stuck, factor * len(stuck) + _FEWEST_NODES)
            self._territories[label] = np.union1d(self._territories[label], around)
            left, allowance = left - drained[label].loss, allowance - len(around)


def _capped(values: Integers, ceiling: int) -> Integers:
    return np.minimum(values, ceiling) if ceiling < int(values.max(initial=0)) else values
