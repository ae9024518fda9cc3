"""The engine on a tiny network, in two shares that two processes can compile at once."""

import math
from itertools import combinations

import numpy as np

from zeroext.base.watch import Watch
from zeroext.k2r.circulations import are_stray
from zeroext.k2r.engine import Engine
from zeroext.k2r.flows.arcflows import as_edge_flows
from zeroext.k2r.tokens.augment import augment
from zeroext.kernels.loading import compile_only
from zeroext.model.problem import EdgeFlows, Problem


def tiny_engine() -> Engine:
    """On the complete graph of five terminals and two inner nodes, with no flow yet."""
    tails, heads = np.array(list(combinations(range(7), 2)), np.int64).T.copy()
    problem = Problem(5, 7, tails, heads, 2 * (1 + tails % 3), np.arange(len(tails)))
    return Engine(problem, EdgeFlows.joined([]), Watch(), math.inf)


def augmentation() -> None:
    """The one kernel that takes as long to compile as all the others."""
    compile_only(augment, lambda: tiny_engine().advance(1))


def ending() -> None:
    """The kernels that follow it."""
    engine = tiny_engine()
    engine.move_bulk()
    arc_flows = engine.searching().arc_flows()
    are_stray(engine.graph, arc_flows)
    as_edge_flows(arc_flows)
