"""The fast (2,r) engine: two-flow steps for the bulk, then the token search to the optimum."""

import numpy as np

from zeroext.errors import SolverError
from zeroext.exact import Indices
from zeroext.flows.forest import new_forest, partition, repair, search_afresh
from zeroext.flows.graph import build_graph
from zeroext.flows.ledger import as_edge_flows, ledger_of, with_room
from zeroext.flows.replay import augment_hopefuls, new_route
from zeroext.flows.twoflow import two_flow_step
from zeroext.flows.walks import new_walks
from zeroext.problem import EdgeFlows, Problem
from zeroext.watch import Watch


class OverBudgetError(Exception):
    """The augmentations are too small for the capacities, which must be scaled."""


def complete(problem: Problem, start: EdgeFlows, watch: Watch) -> tuple[Indices, EdgeFlows]:
    graph, k = build_graph(problem), problem.terminal_count
    n, m = problem.node_count, len(problem.tails)
    ledger = ledger_of(problem, start, 4 * (n + m))
    a = np.zeros(k, np.int64)
    a[:2] = 1, -1
    for bit in range(max(1, (k - 3).bit_length())):
        b = np.r_[0, 0, 1 - 2 * ((np.arange(k - 2) >> bit) & 1)]
        ledger = two_flow_step(graph, ledger, a, b)
    forest, walks, route = new_forest(n), new_walks(n, m), new_route(n)
    search_afresh(graph, ledger, forest)
    idle = 0
    while not watch.expired():
        repair(graph, ledger, forest)
        if forest.hopeful.ends[0] == forest.hopeful.ends[1]:
            break
        ledger = with_room(ledger)
        idle = 0 if augment_hopefuls(graph, ledger, forest, walks, route) else idle + 1
        if idle:
            search_afresh(graph, ledger, forest)
        if idle > 50:
            raise SolverError("the token search has stalled")
    return partition(forest, k), as_edge_flows(ledger, m)
