"""Answers of every kind that are just large enough for their certificates to be packed."""

import math
from fractions import Fraction

import networkx as nx
import numpy as np

import zeroext as zx
from tests.benchmarks.families import FAMILIES
from tests.oracles import k2r

PLACES = {0: (-1, 2), 1: (0, 5), 2: (4.5, 0), 3: (3, 3), 4: (-2, -7)}


def shuffled_network(scale=1):
    """Its edges are in no order and either way round, with loops and parallel ones among them."""
    rng = np.random.default_rng(0)
    tails, heads, capacities = FAMILIES["image"](2500, 3, 1)
    edges = [(x, y, c * scale) for x, y, c in np.column_stack([tails, heads, capacities]).tolist()]
    edges += [(y, x, c) for x, y, c in edges[::7]] + [(9, 9, scale), (50, 51, math.inf)]
    return zx.Network.from_edges(edges[i] for i in rng.permutation(len(edges)))


def grid():
    rng = np.random.default_rng(2)
    return zx.Network.grid((50, 50), (rng.integers(1, 99, (49, 50)), rng.integers(1, 99, (50, 49))))


def labelling(kind):
    costs = np.random.default_rng(1).uniform(-9, 20, (40, 50, 5)).astype(kind)
    if kind is not int:
        costs[::3, ::4, 2] = math.inf
    return zx.label(zx.Network.grid((40, 50), 3), costs, zx.Metric.path(range(5), truncate=2))


def restoration(limit):
    """Squares with a cap need shifts, and those without one ramps."""
    labels, seen = np.arange(24), np.random.default_rng(3).integers(0, 24, (30, 30, 1))
    squares = np.minimum((labels[:, None] - labels) ** 2, limit)
    return zx.label(zx.Network.grid((30, 30), 2), (seen - labels) ** 2, squares, gap=0.01)


def table_for_each_edge():
    rng = np.random.default_rng(4)
    tables = tuple(rng.uniform(-3, 5, (*shape, 4, 4)) for shape in ((29, 30), (30, 29)))
    tables[0][::3, ::2, 1, 2] = math.inf
    return zx.label(
        zx.Network.grid((30, 30)), rng.uniform(0, 9, (30, 30, 4)), pairs=tables, gap=0.01
    )


def one_way_network():
    graph = nx.DiGraph()
    graph.add_weighted_edges_from(
        np.column_stack(FAMILIES["image"](2500, 3, 1)).tolist(), "capacity"
    )
    graph.add_edges_from([(y, x) for x, y in graph.edges], capacity=3)
    return graph


def cheapest_routing():
    demands = {(7, 900): 40, (80, 600): Fraction(70, 3)}
    costs = np.random.default_rng(5).integers(1, 9, 2 * 50 * 49)
    return zx.min_cost_routing(grid(), demands, costs, unmet=500)


LARGE = {
    "one layer": lambda: zx.solve(shuffled_network(), k2r(3)),
    "long fractions": lambda: zx.solve(shuffled_network(Fraction(10**30, 7)), k2r(3)),
    "several layers": lambda: zx.solve(shuffled_network(), zx.Metric.path(range(5))),
    "pins": lambda: zx.solve(shuffled_network(), k2r(3), dict.fromkeys(range(100, 300), 1)),
    "multiway cut": lambda: zx.multiway_cut(shuffled_network(), range(5), gap=0.01),
    "many terminals": lambda: zx.multiway_cut(grid(), range(0, 2500, 41), gap=0.01),
    "integer costs": lambda: labelling(int),
    "unrounded singles": lambda: labelling(np.float32),
    "unrounded doubles": lambda: labelling(np.float64),
    "a band": lambda: restoration(30),
    "convex costs": lambda: restoration(24**2),
    "a table for each edge": table_for_each_edge,
    "directed cut": lambda: zx.solve(one_way_network(), zx.Metric.uniform([0, 1])),
    "directed flow": lambda: zx.max_multiflow(one_way_network(), zx.Metric.uniform([0, 1])),
    "location": lambda: zx.solve(shuffled_network(), zx.Metric.rectilinear(PLACES)),
    "multiflow": lambda: zx.max_multiflow(shuffled_network(), k2r(3)),
    "one demand": lambda: zx.route(shuffled_network(), {(0, 1): Fraction(1, 3)}),
    "cheapest routing": cheapest_routing,
    "directed": lambda: zx.route(shuffled_network(), {(7, 900): 1, (80, 600): 2}, directed=True),
}
