"""Two token searches at once, one on each half of the nodes.

Where paths are short, nearly every augmentation stays within one half. The two searches share the
flow table and the tokens, but a boundary hides the edges between the halves, so neither touches
what the other does. The paths that cross the boundary are set aside until the two are joined.
"""

from collections.abc import Callable

import numpy as np

from zeroext.base.exact import Indices
from zeroext.base.threads import WORTH_A_THREAD, Outcome, each
from zeroext.k2r.flows.arcflows import new_arc_flows
from zeroext.k2r.tokens.augment import Worker, augment, new_worker
from zeroext.k2r.tokens.boundary import put_back, set_aside
from zeroext.k2r.tokens.flowtable import forked, is_short
from zeroext.k2r.tokens.forest import forest_of
from zeroext.k2r.tokens.growth import plant
from zeroext.kernels.graph import without
from zeroext.kernels.worklist import move_all
from zeroext.model.problem import Problem

# The most capacity in a boundary, as a share of the multiflow's value. With more, too many paths
# are set aside for the halves to get far.
THIN = 0.05
# Less work than this is not worth starting a thread for.
_LEAST_WORK = 10_000
# There is room to set aside one in so many of the arc flows, which is far more than is `THIN`.
_MOST_ASIDE = 8


def thin_boundary(problem: Problem, value: int) -> Indices | None:
    """The edges between the halves, if the network is large and few paths can cross them."""
    if len(problem.tails) <= WORTH_A_THREAD:
        return None
    middle = _middle(problem.terminal_count, problem.node_count)
    is_inner = np.minimum(problem.tails, problem.heads) >= problem.terminal_count
    edges = np.flatnonzero(is_inner & ((problem.tails < middle) != (problem.heads < middle)))
    return edges if problem.capacities[edges].sum() <= THIN * value else None


def _middle(terminal_count: int, node_count: int) -> int:
    return (terminal_count + node_count) // 2


class Halves:
    """The two searches, made from a worker that has no tokens yet.

    The first of them goes on with that worker's lists and counts.
    """

    def __init__(self, whole: Worker, boundary: Indices) -> None:
        aside = new_arc_flows(whole.table.reserve + len(whole.table.entries) // _MOST_ASIDE)
        count, self.can_go_on = set_aside(whole, boundary, aside)
        self._boundary, self._aside = boundary, aside[:count]
        graph = without(whole.graph, boundary)
        forest = forest_of(whole.forest.allowed, whole.forest.tokens, len(graph.head) // 2)
        self._first = whole._replace(graph=graph)
        self._second = new_worker(graph, forked(whole.table), forest)
        self._second.tally[:] = whole.tally
        self._in_both(lambda half: plant(graph, half.table, half.forest, *self._nodes_of(half)))

    def advance(self, work: int) -> None:
        """Share this much work, and credit it to the whole."""

        def can_go_on(half: Worker) -> bool:
            has_ended = augment(half, work // 2 + _LEAST_WORK)
            return not (has_ended or half.tally["tangled_length"] or is_short(half.table))

        self.can_go_on = any(self._in_both(can_go_on))
        whole, second = self._first, self._second
        for name in ("work", "augmentations"):
            whole.tally[name] += second.tally[name]
            second.tally[name] = 0
        whole.table.totals["value"] += second.table.totals["value"]
        second.table.totals["value"] = 0

    def join(self, whole: Worker) -> None:
        """Hand all that is waiting to the whole, whose flow table must have its reserve."""
        for theirs, ours in zip(self._second.forest[2:], whole.forest[2:], strict=True):
            move_all(theirs, ours)
        put_back(whole, self._boundary, self._aside)
        whole.tally["tangled_length"] = 0

    def _nodes_of(self, half: Worker) -> tuple[int, int]:
        first, end = half.graph.terminal_count, len(half.graph.start) - 1
        return (first, _middle(first, end)) if half is self._first else (_middle(first, end), end)

    def _in_both(self, task: Callable[[Worker], Outcome]) -> list[Outcome]:
        return each(task, (self._first, self._second), len(self._first.graph.head) // 2)
