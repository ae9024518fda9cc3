"""One token search, from a given multiflow and root, as Python drives it."""

from dataclasses import replace

import numpy as np

from zeroext.exact import Indices
from zeroext.flows.augment import augment, new_tally
from zeroext.flows.forest import new_forest, partition
from zeroext.flows.graph import Graph, build_graph
from zeroext.flows.guarantee import augment_by_the_paper
from zeroext.flows.ledger import ledger_of, parcels_in, value_of, with_room
from zeroext.flows.parcels import S1, S2, Parcels, mirror
from zeroext.flows.route import new_route
from zeroext.flows.search import plant
from zeroext.flows.walks import new_walks
from zeroext.problem import Problem

TANGLES_TRIED = 8  # routes in a row that may fail before the paper's algorithm steps in


class TokenSearch:
    """The kernels always search from s1, so for the root s2 the two exchange names within."""

    def __init__(self, problem: Problem, graph: Graph, parts: list[Parcels], root: int) -> None:
        nodes, edges = problem.node_count, len(problem.tails)
        self.root, self._graph = root, graph
        if root == S2:
            self._graph = build_graph(_mirrored(problem))
            for part in parts:
                mirror(part)
        # One step of a replay stores at most a path in hand and a path just drawn.
        self._ledger = ledger_of(problem.capacities, parts, reserve=3 * (nodes + edges))
        parts.clear()
        self._forest = new_forest(nodes, edges)
        self._walks, self._route = new_walks(nodes, edges), new_route(nodes)
        self._tally = new_tally(TANGLES_TRIED)
        plant(self._graph, self._ledger, self._forest)

    def advance(self, work: int) -> bool:
        """Augment for at most about this much work. True if the multiflow is maximum."""
        self._ledger = with_room(self._ledger)
        state = self._graph, self._ledger, self._forest, self._walks, self._route
        if augment(*state, self._tally, self.count("work") + work):
            return True
        if self.count("tangled_length"):
            self._ledger = augment_by_the_paper(*state, self.count("tangled_length"))
            self._tally["tangled_length"] = self._tally["tangles"] = 0
            self._tally["augmentations"] += 1
        return False

    def count(self, name: str) -> int:
        return int(self._tally[name][0])

    def value(self) -> int:
        return value_of(self._ledger)

    def parcels(self) -> Parcels:
        parcels = parcels_in(self._graph, self._ledger)
        if self.root == S2:
            mirror(parcels)
        return parcels

    def labels(self) -> Indices:
        """The optimal partition, if the root is s1 and the multiflow is maximum."""
        return partition(self._forest, self._graph.terminal_count)


def _mirrored(problem: Problem) -> Problem:
    tails, heads = (
        np.where(ends <= S2, S1 + S2 - ends, ends) for ends in (problem.tails, problem.heads)
    )
    return replace(problem, tails=tails, heads=heads)
