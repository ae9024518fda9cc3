"""One token search, from a given multiflow and root, as Python drives it."""

from dataclasses import replace

import numpy as np

from zeroext.exact import Indices
from zeroext.flows.augment import Worker, augment, new_worker
from zeroext.flows.forest import new_forest, partition
from zeroext.flows.graph import Graph, build_graph
from zeroext.flows.guarantee import augment_by_the_paper
from zeroext.flows.halves import Halves, thin_fence
from zeroext.flows.ledger import ledger_of, parcels_in, value_of, with_room
from zeroext.flows.parcels import S1, S2, Parcels, mirror
from zeroext.flows.search import plant
from zeroext.problem import Problem

TANGLES_TRIED = 8  # routes in a row that may fail before the paper's algorithm steps in


class TokenSearch:
    """The kernels always search from s1, so for the root s2 the two exchange names within."""

    def __init__(self, problem: Problem, graph: Graph, parts: list[Parcels], root: int) -> None:
        nodes, edges = problem.node_count, len(problem.tails)
        self._root = root
        if root == S2:
            graph = build_graph(_mirrored(problem))
            for part in parts:
                mirror(part)
        # One step of a replay stores at most a path in hand and a path just drawn.
        ledger = ledger_of(problem.capacities, parts, reserve=3 * (nodes + edges))
        parts.clear()
        self._worker = new_worker(graph, ledger, new_forest(nodes, edges))
        self._worker.tally["tangles_tried"] = TANGLES_TRIED
        fence = thin_fence(problem, self.value())
        self._halves = None if fence is None else Halves(self._worker, fence)
        if self._halves is None:
            plant(graph, ledger, self._worker.forest, graph.terminal_count, nodes)

    def advance(self, work: int) -> bool:
        """Augment for at most about this much work. True if the multiflow is maximum."""
        if self._halves is not None and self._halves.can_go_on:
            self._halves.advance(work)
            return False
        self._join()
        worker = self._with_room()
        if augment(worker, work):
            return True
        if self.count("tangled_length"):
            ledger = augment_by_the_paper(*worker[:-1], self.count("tangled_length"))
            self._worker = worker._replace(ledger=ledger)
            worker.tally["tangled_length"] = worker.tally["tangles"] = 0
            worker.tally["augmentations"] += 1
        return False

    def count(self, name: str) -> int:
        return int(self._worker.tally[name][0])

    def value(self) -> int:
        return value_of(self._worker.ledger)

    def parcels(self) -> Parcels:
        self._join()
        parcels = parcels_in(self._worker.graph, self._worker.ledger)
        if self._root == S2:
            mirror(parcels)
        return parcels

    def labels(self) -> Indices:
        """The optimal partition, if the root is s1 and the multiflow is maximum."""
        return partition(self._worker.forest, self._worker.graph.terminal_count)

    def _with_room(self) -> Worker:
        self._worker = self._worker._replace(ledger=with_room(self._worker.ledger))
        return self._worker

    def _join(self) -> None:
        if self._halves is not None:
            self._halves.join(self._with_room())
            self._halves = None


def _mirrored(problem: Problem) -> Problem:
    tails, heads = (
        np.where(ends <= S2, S1 + S2 - ends, ends) for ends in (problem.tails, problem.heads)
    )
    return replace(problem, tails=tails, heads=heads)
