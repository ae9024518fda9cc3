"""Tractable metrics beyond the sparse frames, and grids with pins for any metric of a graph."""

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
