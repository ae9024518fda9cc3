"""Running a kernel of the messages over all nodes or edges, on all threads."""

from collections.abc import Callable
from functools import cache, partial
from typing import Any

from zeroext.base.threads import in_shares
from zeroext.energy.floatpairs import Spare
from zeroext.energy.rough import Rough
from zeroext.kernels.lanes import LANES
from zeroext.relaxations.messages.passing import Mail


class Office:
    """It keeps the threads' spare rows, and the order of the nodes."""

    def __init__(self, rough: Rough) -> None:
        self._stages, self._ends = rough.stages, (rough.energy.tails, rough.energy.heads)
        self._spare = cache(lambda _: Spare.of(rough.costs.size))  # for a share, by its start
        # Threads pay for work that is like that on so many edges with few labels.
        self._work_a_node = (
            len(rough.energy.edges) * rough.costs.rows.width / LANES / len(rough.energy.nodes)
        )

    def at_nodes(
        self, kernel: Callable[..., None], mail: Mail, *given: Any, is_backward: bool = False
    ) -> None:
        """In the order of a forward pass, or with its phases the other way round."""
        nodes, ends = self._stages

        def run(phase: range, first: int, end: int) -> None:
            share = nodes[ends[phase.start + first] : ends[phase.start + end]]
            kernel(mail, share, self._spare(first), *given)

        for phase in self._stages.phases[:: -1 if is_backward else 1]:
            if count := ends[phase.stop] - ends[phase.start]:
                in_shares(partial(run, phase), len(phase), int(count * self._work_a_node))

    def at_edges(self, kernel: Callable[..., None], mail: Mail) -> None:
        def run(first: int, end: int) -> None:
            kernel(mail, *self._ends, self._spare(first), (first, end))

        count = len(self._ends[0])
        in_shares(run, count, int(len(self._stages.nodes) * self._work_a_node))
