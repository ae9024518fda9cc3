"""The flow methods."""

import math
from itertools import combinations

import numpy as np
from scipy.sparse import csr_array

from zeroext.base.watch import Watch
from zeroext.k2r.engine import Engine
from zeroext.k2r.renumber import renumbered
from zeroext.labelling import label
from zeroext.model.metric import Metric
from zeroext.model.network import Network
from zeroext.model.problem import EdgeFlows, Problem
from zeroext.rehearsals.instances import pinned_grid
from zeroext.solver import solve


def engine() -> None:
    _every_augmentation_by_the_paper()
    k2r = Metric.k2r(["A", "B"], ["C", "D", "E"])
    for metric in (Metric.path(k2r.terminals), k2r):
        for scale in (1, 2**70):
            network, pins = pinned_grid(12, metric, scale)
            solve(network, metric, pins, "fast")
    _two_searches()


def _every_augmentation_by_the_paper() -> None:
    """On the complete graph of five terminals and two inner nodes. It is renumbered first."""
    tails, heads = np.array(list(combinations(range(7), 2)), np.int64).T.copy()
    problem = Problem(5, 7, tails, heads, 2 * (1 + tails % 3), np.arange(len(tails)))
    run = Engine(renumbered(problem)[0], EdgeFlows.joined([]), Watch(), math.inf)
    run.searching().allow_tangles(0)
    run.advance(math.inf)


def _two_searches() -> None:
    """A large grid with edges to the terminals everywhere, whose halves are searched apart."""
    grid = Network.grid((90, 90)).records
    nodes, random = np.repeat(np.arange(90 * 90), 5), np.random.default_rng(0)
    tails = np.concatenate([grid.tails + 5, np.tile(np.arange(5), 90 * 90)])
    heads = np.concatenate([grid.heads + 5, nodes + 5])
    network = Network.from_arrays(tails, heads, random.integers(1, 20, len(tails)))
    solve(network, Metric.k2r([0, 1], [2, 3, 4]), method="fast")


def cuts() -> None:
    """Two labels on a grid that is cut in blocks, then again after a change; and a directed cut."""
    costs, grid = (
        np.random.default_rng(0).integers(20, size=(200, 200, 2)),
        Network.grid((200, 200)),
    )
    label(grid, costs, pins={0: 0}, start=label(grid, costs))
    label(grid, costs / 3)
    arcs = csr_array(np.triu(np.ones((4, 4), int)))
    solve(Network.from_scipy(arcs), Metric.uniform([0, 3]), method="fast")
