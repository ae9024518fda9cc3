"""Tractable metrics beyond the sparse frames, and networks with pins for any metric."""

import math

import networkx as nx
import numpy as np

import zeroext as zx


def product(first, *others):
    whole = nx.cartesian_product(first, product(*others)) if others else first
    return nx.convert_node_labels_to_integers(whole)


def prism(r=3, length=2):
    """K_{2,r} times a path: orientable and modular, but no frame."""
    return product(nx.complete_bipartite_graph(2, r), nx.path_graph(length))


def book(pages):
    """Copies of K_{2,3} that share an edge: a frame with one orbit, which is not sparse."""
    graph = nx.Graph()
    for page in range(pages):
        for hub in ("spine", (page, "hub")):
            graph.add_edges_from((hub, leaf) for leaf in ("seam", (page, 1), (page, 2)))
    return nx.convert_node_labels_to_integers(graph)


def pinned_grid(graph, size, share=0.02, seed=0):
    """A square grid with capacities from 1 to 9, the graph's metric, and random pins."""
    random, side = np.random.default_rng(seed), math.isqrt(size)
    weights = random.integers(1, 10, (side - 1, side)), random.integers(1, 10, (side, side - 1))
    metric = zx.Metric.from_graph(nx.relabel_nodes(graph, "T{}".format))
    pinned = random.choice(side * side, int(share * side * side), replace=False).tolist()
    places = random.integers(len(graph), size=len(pinned)).tolist()
    pins = {node: metric.terminals[place] for node, place in zip(pinned, places, strict=True)}
    return zx.Network.grid((side, side), weights), metric, pins


def nearby_trade(count, place_count, seed):
    """Facilities that each trade with three places and three others nearby, as the crow flies."""
    rng = np.random.default_rng(seed)
    places, sites = (1000 * rng.random((size, 2)) for size in (place_count, count))

    def near(points):
        wanted = sites[:, None, None] + 60 * rng.normal(size=(count, 3, 1, 2))
        return np.linalg.norm(wanted - points, axis=-1).argmin(axis=-1).ravel()

    tails = np.tile(place_count + np.repeat(np.arange(count), 3), 2)
    heads = np.r_[near(places), place_count + near(sites)]
    weights = np.r_[rng.integers(1, 100, 3 * count), rng.integers(1, 30, 3 * count)]
    table = np.ceil(np.linalg.norm(places[:, None] - places, axis=-1)).astype(int)
    metric = zx.Metric.from_matrix(range(place_count), table)
    return zx.Network.from_arrays(tails, heads, weights), metric
