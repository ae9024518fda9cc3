"""A tractable metric as a sum of paths and K_{2,r}'s (Karzanov 1998, Statement 5.1 and section 6).

Each orbit of the support graph gives one summand. In a sparse frame, a median metric and many other
tractable ones, that is a cut or a K_{2,r}. Nested cuts are then joined into one path, which is
solved and proved as a whole. So a grid is the sum of two paths, however large it is. Any other
orbit is held as a table, and so is each factor of a product that is not tractable.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from zeroext.base.errors import SolverError
from zeroext.base.exact import Indices, Integers, integers, ratio
from zeroext.model.distances import shortest_distances
from zeroext.model.metric import Metric, k2r_distances
from zeroext.structure.factors import factors_of
from zeroext.structure.orbits import OrbitGraph
from zeroext.structure.properties import K2R, NOT_MODULAR, Properties
from zeroext.structure.support import SupportGraph, as_bits, k2r_order, merge_coincident

_ORIGIN = np.zeros(1, np.int64)  # the only point of a path with no edge


class Summand(NamedTuple):
    """A path or a K_{2,r} on the points 0, 1, 2, …, with a map from the terminals to its points.

    Lengths are integers, to be divided by the denominator of the whole metric.

    Attributes
    ----------
    classes
        The point at which each terminal lies.
    positions
        For a path, where each point lies on the line. For a K_{2,r} it is None.
    length
        For a K_{2,r}, the length of every edge.
    """

    classes: Indices
    positions: Integers | None = None
    length: int = 1

    @property
    def size(self) -> int:
        return int(self.classes.max()) + 1

    def hops(self, i: Indices, j: Indices) -> Indices:
        """Distances between points, with every edge counted as 1."""
        return k2r_distances(i, j) if self.positions is None else np.abs(i - j)

    def distances(self, i: Indices, j: Indices) -> Integers:
        if self.positions is None:
            return np.asarray(integers([0, self.length, 2 * self.length])[k2r_distances(i, j)])
        return np.asarray(np.abs(self.positions[i] - self.positions[j]))

    def metric(self, denominator: int) -> Metric:
        """The summand as a certificate states it: by name if possible, or else as a graph."""
        points = np.arange(self.size)
        if self.positions is None:
            tails, heads = np.tile([0, 1], self.size - 2), np.repeat(points[2:], 2)
        else:
            tails, heads = points[:-1], points[1:]
        names, lengths = tuple(range(self.size)), self.distances(tails, heads).tolist()
        if set(lengths) <= {denominator}:
            return Metric(names, "k2r" if self.positions is None else "path")
        exact = (ratio(length, denominator) for length in lengths)
        graph = tuple(zip(tails.tolist(), heads.tolist(), exact, strict=True))
        return Metric(names, "graph", self.distances(points[:, None], points), denominator, graph)


class Tabulated(NamedTuple):
    """A summand that flows cannot solve, with `steps` times the `length` between its points.

    In an orbit, the steps count edges.
    """

    classes: Indices
    steps: Integers
    length: int = 1

    @property
    def size(self) -> int:
        return len(self.steps)

    def hops(self, i: Indices, j: Indices) -> Indices:
        return np.asarray(self.steps[i, j])

    def distances(self, i: Indices, j: Indices) -> Integers:
        return np.asarray(self.steps[i, j].astype(object) * self.length)

    def metric(self, denominator: int) -> Metric:
        points = np.arange(self.size)
        table = integers(self.distances(points[:, None], points).ravel()).reshape(self.steps.shape)
        return Metric(tuple(range(self.size)), "distances", table, denominator)


AnySummand = Summand | Tabulated


class Plan(NamedTuple):
    """The name of a metric's class, and its summands, or None if flows cannot solve it.

    `parts` are summands of either kind, if there are several.
    """

    name: str
    summands: list[Summand] | None
    parts: Sequence[AnySummand] = ()


_plans: WeakKeyDictionary[Metric, Plan] = WeakKeyDictionary()


def plan_for(metric: Metric) -> Plan:
    """Classify a metric as far as the choice of a method needs. The answer is cached."""
    if metric not in _plans:
        _plans[metric] = (
            _named_plan(metric) or _hard_plan(metric) or _classified_plan(Properties(metric))
        )
    return _plans[metric]


def _named_plan(metric: Metric) -> Plan | None:
    """The plan of a metric that is given by name, which is known without a table of distances."""
    points = np.arange(len(metric.terminals))
    if metric.table is not None:
        return None
    if metric.form == "k2r":
        return Plan(K2R, [Summand(points)])
    if metric.form in ("uniform", "truncated") and len(points) > 2:
        # On a path that is truncated at the distance N, the points 0, 1 and N + 1 have no median.
        # The uniform metric is the case N = 1.
        return Plan(NOT_MODULAR, None)
    name = {1: "single point", 2: "cut"}.get(len(points), "path")
    return Plan(name, [Summand(points, points)])


def _hard_plan(metric: Metric) -> Plan | None:
    """The plan of most irregular metrics, without their support graphs, which take cubic time.

    No point lies between the nearest two. So if they have a median with every third point, that is
    one of the two. In a product they differ in one factor, and how much nearer a point is to one of
    them is the same in all that factor's copies.
    """
    firsts, _ = merge_coincident(table := metric.matrix())
    table = table[firsts[:, None], firsts]
    if len(table) < 3:
        return None
    x, y = np.argwhere(table == table[table > 0].min())[0]
    values, counts = np.unique(table[x] - table[y], return_counts=True)
    return Plan(NOT_MODULAR, None) if len(values) > 2 and np.gcd.reduce(counts) == 1 else None


def _classified_plan(kind: Properties) -> Plan:
    support = kind.support_graph
    if kind.k2r_order is not None:
        name, summands = K2R, [_k2r(support, np.argsort(kind.k2r_order), support.edges[0])]
    elif kind.has_flow_orbits:
        name, summands = (
            kind.name,
            _of_orbits(support, kind.orbit_graphs) or [Summand(_ORIGIN, _ORIGIN)],
        )
    else:
        parts = _with_tables(kind)
        return Plan(kind.name, None, [s._replace(classes=s.classes[kind.point_of]) for s in parts])
    _check_sum(support, summands)
    summands = [s._replace(classes=s.classes[kind.point_of]) for s in summands]
    return Plan(name, summands, summands if len(summands) > 1 else ())


def _with_tables(kind: Properties) -> list[AnySummand]:
    """The orbits of a tractable metric, or else the factors of a product."""
    support = kind.support_graph
    if not kind.is_tractable:
        return [Tabulated(*factor) for factor in factors_of(support)]
    if len(graphs := kind.orbit_graphs) == 1:
        return []
    parts: list[AnySummand] = [*_of_orbits(support, graphs)]
    for graph in graphs:
        if graph.size > 2 and k2r_order(graph.size, graph.edges) is None:
            hops = shortest_distances(graph.size, [(x, y, 1) for x, y in graph.edges])
            parts.append(Tabulated(graph.node_of, hops, int(support.table[graph.orbit[0]])))
    _check_sum(support, parts)
    return parts


def _k2r(support: SupportGraph, classes: Indices, edge: tuple[int, int]) -> Summand:
    return Summand(classes, length=int(support.table[edge]))


def _of_orbits(support: SupportGraph, graphs: list[OrbitGraph]) -> list[Summand]:
    summands = list(_paths(support, [graph for graph in graphs if graph.size == 2]))
    for graph in graphs:
        if (order := k2r_order(graph.size, graph.edges)) is not None:
            summands.append(_k2r(support, np.argsort(order)[graph.node_of], graph.orbit[0]))
    return summands


def _paths(support: SupportGraph, cuts: list[OrbitGraph]) -> Iterator[Summand]:
    """Join the cuts into chains of nested cuts, and yield each chain as a path.

    One point is the *base*, and a cut's *far side* is the side without it. The cuts are taken from
    the largest far side to the smallest, and each joins the first chain whose last far side
    contains its own. Every path then starts at the base, so the least optimal labels in the
    different paths are consistent with each other.

    The base is an end of a longest shortest path. From a base in its middle, a line would be split
    into two paths.
    """
    base = int(support.table.max(axis=1).argmax())
    sides = [(cut.node_of != cut.node_of[base], int(support.table[cut.orbit[0]])) for cut in cuts]
    sides.sort(key=lambda side: -np.count_nonzero(side[0]))
    chains: list[list[tuple[Integers, int]]] = []
    last: list[int] = []
    for side in sides:
        bits = as_bits(side[0])
        i = next((i for i, outer in enumerate(last) if bits & outer == bits), len(last))
        if i == len(last):
            chains.append([])
            last.append(bits)
        chains[i].append(side)
        last[i] = bits
    for chain in chains:
        far, lengths = zip(*chain, strict=True)
        yield Summand(np.sum(far, axis=0), integers(np.array([0, *lengths], object).cumsum()))


def _check_sum(support: SupportGraph, summands: Sequence[AnySummand]) -> None:
    """Raise SolverError unless the summands add up to the metric on every edge of its support.

    By the triangle inequality the sum then exceeds no other distance, so its lower bound is valid.
    """
    tails, heads = support.ends
    left = support.table[tails, heads].astype(object)
    for summand in summands:
        cut = np.flatnonzero(summand.classes[tails] != summand.classes[heads])
        left[cut] -= summand.distances(summand.classes[tails[cut]], summand.classes[heads[cut]])
    if left.any():
        raise SolverError("the layers do not add up to the metric")
