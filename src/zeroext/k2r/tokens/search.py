"""One token search, from a given multiflow, as Python drives it."""

from zeroext.base.exact import Indices
from zeroext.k2r.flows.arcflows import ArcFlows
from zeroext.k2r.tokens.augment import Worker, augment, new_worker
from zeroext.k2r.tokens.flowtable import arc_flows_in, table_of, value_of, with_reserve
from zeroext.k2r.tokens.forest import new_forest, partition
from zeroext.k2r.tokens.growth import plant
from zeroext.k2r.tokens.guarantee import augment_by_the_paper
from zeroext.k2r.tokens.halves import Halves, thin_boundary
from zeroext.k2r.tokens.walks import WALKS_IN_ROOM
from zeroext.kernels.graph import Graph
from zeroext.model.problem import Problem

# So many routes in a row may gain nothing before the paper's algorithm, which is slow, steps in.
TANGLES_TRIED = 32


class TokenSearch:
    """The search takes the multiflow into its flow table, and empties `parts` to save memory.

    A walk of more arcs than the `longest` raises `OutOfRoomError`.
    """

    def __init__(self, problem: Problem, graph: Graph, parts: list[ArcFlows], longest: int) -> None:
        nodes, edges = problem.node_count, len(problem.tails)
        # No path or trail has as many arcs as there are nodes and edges.
        room = WALKS_IN_ROOM * min(longest, nodes + edges)
        table = table_of(problem.capacities, parts, reserve=room)
        parts.clear()
        self._worker = new_worker(graph, table, new_forest(nodes, edges))
        self.allow_tangles(TANGLES_TRIED)
        boundary = thin_boundary(problem, self.value())
        self._halves = None if boundary is None else Halves(self._worker, boundary)
        if self._halves is None:
            plant(graph, table, self._worker.forest, graph.terminal_count, nodes)

    def advance(self, work: int) -> bool:
        """Augment for at most about this much work. True if the multiflow is maximum."""
        if self._halves is not None and self._halves.can_go_on:
            self._halves.advance(work)
            return False
        self._join()
        worker = self._with_reserve()
        if augment(worker, work):
            return True
        if self.count("tangled_length"):
            table = augment_by_the_paper(*worker[:-1], self.count("tangled_length"))
            self._worker = worker._replace(table=table)
            worker.tally["tangled_length"] = worker.tally["tangles"] = 0
            worker.tally["augmentations"] += 1
        return False

    def allow_tangles(self, count: int) -> None:
        """Hand a route to the paper's algorithm after this many replays in a row have failed."""
        self._worker.tally["tangles_tried"] = count

    def count(self, name: str) -> int:
        return int(self._worker.tally[name][0])

    def value(self) -> int:
        return value_of(self._worker.table)

    def arc_flows(self) -> ArcFlows:
        self._join()
        return arc_flows_in(self._worker.graph, self._worker.table)

    def labels(self) -> Indices:
        """The optimal partition, if the multiflow is maximum."""
        return partition(self._worker.forest, self._worker.graph.terminal_count)

    def _with_reserve(self) -> Worker:
        self._worker = self._worker._replace(table=with_reserve(self._worker.table))
        return self._worker

    def _join(self) -> None:
        if self._halves is not None:
            self._halves.join(self._with_reserve())
            self._halves = None
