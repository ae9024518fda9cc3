"""Tractable metrics beside gco's expansion moves, and rectilinear location beside HiGHS."""

from functools import partial

import networkx as nx
import numpy as np
from scipy import optimize, sparse

import zeroext as zx
from tests.benchmarks.frames import book, pinned_grid, prism, product
from tests.benchmarks.report import clocked, require, row, table
from zeroext.model.instance import Instance


def expansion_moves(network, metric, pins):
    """gco on the inner nodes, whose edges to terminals are their costs. The model is built."""
    from gco import cut_general_graph

    problem, _ = Instance.of(network, metric, pins).problem()
    count, distances = problem.terminal_count, metric.matrix()
    low, high = np.sort([problem.tails, problem.heads], axis=0)
    is_inner, is_link = low >= count, (low < count) & (high >= count)
    unary = np.zeros((problem.node_count - count, count), np.int64)
    shares = problem.capacities[is_link, None] * distances[low[is_link]]
    np.add.at(unary, high[is_link] - count, shares)
    pairs = np.column_stack([low, high])[is_inner] - count
    arrays = [x.astype(np.int32) for x in (pairs, problem.capacities[is_inner], unary, distances)]

    def solve():
        inner = cut_general_graph(*arrays, n_iter=-1, algorithm="expansion", down_weight_factor=1)
        labels = np.r_[np.arange(count), inner]
        return int(problem.capacities @ distances[labels[low], labels[high]])

    return solve


def orbits():
    """Tractable metrics on a grid of 10⁵ nodes with 2% pins, beside gco."""
    k23 = nx.complete_bipartite_graph(2, 3)
    graphs = {
        "K₂,₃ × K₂": prism(),
        "K₂,₅ × a path of 3": prism(5, 3),
        "K₂,₃ × K₂,₃": product(k23, k23),
        "book of 3": book(3),
        "book of 8": book(8),
        "book of 3 × a path of 4": product(book(3), nx.path_graph(4)),
    }
    table("metric", "points", "seconds", "gco", "ratio", "by processor", "gco's excess, %")
    for name, graph in graphs.items():
        zx.solve(*pinned_grid(graph, 10**4, seed=1))  # loads the kernels
        question = pinned_grid(graph, 10**5, seed=6)
        *ours, result = clocked(partial(zx.solve, *question), repeats=2)
        *theirs, guess = clocked(expansion_moves(*question), repeats=2)
        require(result.is_optimal and result.value <= guess, f"{name}: {result}, gco {guess}")
        ratios = ours[0] / theirs[0], ours[1] / theirs[1]
        row(name, len(graph), ours[0], theirs[0], *ratios, 100 * (guess / result.value - 1))


def facilities(count, place_count, seed):
    """Each serves three places, which are the first nodes, and trades with about six others."""
    random = np.random.default_rng(seed)
    tails = np.tile(place_count + np.arange(count), 6)
    served, partners = (random.integers(n, size=3 * count) for n in (place_count, count))
    weights = np.r_[random.integers(1, 100, 3 * count), random.integers(1, 30, 3 * count)]
    places = random.integers(0, 10**5, (place_count, 2))
    return tails, np.r_[served, place_count + partners], weights, places


def by_highs(tails, heads, weights, places, is_dual, method):
    """One programme for each axis: the coordinates and each edge's length, or else a flow."""
    edges, count = np.arange(len(tails)), len(places)
    entries = np.r_[np.ones(len(edges)), -np.ones(len(edges))]
    inflow = sparse.csr_array((entries, (np.r_[heads, tails], np.r_[edges, edges])))
    inner, solve = inflow[count:], partial(optimize.linprog, method=method)
    free = inner.shape[0]
    if is_dual:
        rows = {
            "A_eq": inner,
            "b_eq": np.zeros(free),
            "bounds": np.column_stack([-weights, weights]),
        }
        return -sum(solve(-(axis @ inflow[:count]), **rows).fun for axis in places.T)
    # The difference along an edge is one nonnegative variable less another.
    identity = sparse.eye_array(len(edges))
    matrix, costs = (
        sparse.hstack([inner.T, identity, -identity]),
        np.r_[np.zeros(free), weights, weights],
    )
    return sum(solve(costs, A_eq=matrix, b_eq=-(axis @ inflow[:count])).fun for axis in places.T)


def location():
    """Rectilinear location, solved and verified, beside the better of HiGHS's two methods."""
    table(
        "facilities", "places", "seconds", "HiGHS", "ratio", "by processor", "on the dual", "ratio"
    )

    def verified(tails, heads, weights, places):
        metric = zx.Metric.rectilinear(dict(enumerate(places.tolist())))
        result = zx.solve(zx.Network.from_arrays(tails, heads, weights), metric)
        return zx.verify(result.certificate)

    verified(*facilities(300, 50, seed=1))  # loads the kernels
    for count, place_count in [(1000, 200), (10_000, 2000)]:
        case = facilities(count, place_count, seed=6)
        *ours, verdict = clocked(partial(verified, *case), repeats=3)
        primal, dual = (
            min(
                clocked(partial(by_highs, *case, is_dual, way)) for way in ("highs-ds", "highs-ipm")
            )
            for is_dual in (False, True)
        )
        agrees = all(abs(run[2] / verdict.value - 1) < 1e-7 for run in (primal, dual))
        require(verdict.exit_code == 0 and agrees, verdict.message)
        ratios = ours[0] / primal[0], ours[1] / primal[1]
        row(count, place_count, ours[0], primal[0], *ratios, dual[0], ours[0] / dual[0])


SECTIONS = orbits, location
