"""Fresh certificates from each of zeroext's solvers, on random networks."""

import itertools
import math

import networkx as nx
import numpy as np

import zeroext as zx


def network(rng, size=16):
    graph = nx.connected_watts_strogatz_graph(size, 4, 0.4, seed=rng.randrange(10**6))
    capacities = rng.choice([[1], [1, 2, 3, 5, 8], [0.5, 1.25, 3]])
    edges = [(x, y, rng.choice(capacities)) for x, y in graph.edges]
    return zx.Network.from_edges(edges + [(11, 13, math.inf)] * (rng.random() < 0.3))


def metric(rng):
    return rng.choice(
        [
            zx.Metric.k2r([0, 1], [2, 3, 4]),
            zx.Metric.path(range(4)),
            zx.Metric.path(range(5), truncate=2),
            zx.Metric.uniform(range(4)),
            zx.Metric.from_graph(nx.cycle_graph(4)),
            zx.Metric.from_graph(nx.cycle_graph(5)),
        ]
    )


def solve(rng):
    return zx.solve(network(rng), metric(rng), pins={9: 1} if rng.random() < 0.5 else None)


def multiway_cut(rng):
    return zx.multiway_cut(network(rng, 60), range(0, 60, rng.choice([3, 6, 20])))


def label(rng):
    count, shape = rng.choice([2, 3, 6]), (6, 7)
    costs = np.random.default_rng(rng.randrange(10**6)).uniform(-5, 15, (*shape, count))
    costs = costs if rng.random() < 0.3 else costs.round()
    costs[0, 0, 0] = math.inf
    distances = zx.Metric.path(range(count), truncate=rng.choice([1, 2, None]))
    return zx.label(zx.Network.grid(shape, weights=4), costs, distances)


def label_by_tables(rng):
    """Squares, a band, or a table for each edge, some of which leave no labelling."""
    count, draw = rng.choice([2, 3, 8]), np.random.default_rng(rng.randrange(10**6))
    squares = np.subtract.outer(range(count), range(count)) ** 2
    tables = [draw.integers(-5, 15, (*shape, count, count)) / 2 for shape in ((3, 5), (4, 4))]
    for own in tables:
        own[draw.random(own.shape) < rng.choice([0, 0.1, 0.3])] = math.inf
    choices = {"metric": squares}, {"metric": np.minimum(squares, 5)}, {"pairs": tuple(tables)}
    costs = draw.integers(-5, 30, (4, 5, count))
    return zx.label(zx.Network.grid((4, 5), weights=2), costs, **rng.choice(choices))


def one_way_network(rng):
    graph = nx.gnp_random_graph(16, 0.25, seed=rng.randrange(10**6), directed=True)
    for x, y in graph.edges:
        is_inner = min(x, y) > 3
        graph[x][y]["capacity"] = rng.choice([1, 2, 3, 5, 1.25] + [math.inf] * is_inner)
    return graph


def directed(rng):
    question = rng.choice([zx.solve, zx.max_multiflow])
    pins = {2: rng.randrange(2)} if rng.random() < 0.5 else None
    return question(one_way_network(rng), zx.Metric.uniform([0, 1]), pins=pins)


def route(rng):
    pairs = itertools.combinations(range(rng.choice([2, 4, 5])), 2)
    return zx.route(network(rng), {pair: rng.choice([0.25, 1, 2]) for pair in pairs})


def route_many(rng):
    demands = {tuple(rng.sample(range(9), 2)): rng.choice([0.25, 1, 2]) for _ in range(8)}
    return zx.route(network(rng), demands, directed=rng.random() < 0.5)


def min_cost_routing(rng):
    """With parallel links that cost differently. Some of the demands do not fit."""
    edges = [(*rng.sample(range(9), 2), rng.choice([1, 2, 3.5, math.inf])) for _ in range(30)]
    edges += [(x, (x + 1) % 9, 1) for x in range(9)]
    demands = {(s, rng.randrange(s + 1, 9)): rng.choice([0.25, 1, 3]) for s in range(8)}
    costs = rng.choices([0, 1, 2, 5, 0.1], k=len(edges))
    options = {"unmet": rng.choice([None, 2, 7.5]), "directed": rng.random() < 0.5}
    return zx.min_cost_routing(zx.Network.from_edges(edges), demands, costs, **options)


def max_multiflow(rng):
    return zx.max_multiflow(network(rng), metric(rng), pins={9: 1} if rng.random() < 0.5 else None)


def locate(rng):
    dimension = rng.randint(1, 3)
    places = {t: tuple(rng.choices([-2, 0, 0.5, 3, 7], k=dimension)) for t in range(5)}
    pins = {9: 1} if rng.random() < 0.5 else None
    return zx.solve(network(rng), zx.Metric.rectilinear(places), pins=pins)


SOLVERS = (
    *(solve, multiway_cut, label, label_by_tables, locate, directed),
    *(route, route_many, min_cost_routing, max_multiflow),
)
