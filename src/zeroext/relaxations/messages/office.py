"""Running a kernel of the messages over all nodes or edges, on all threads."""

from collections.abc import Callable
from functools import cache, partial
from typing import Any, cast

from zeroext.base.threads import in_shares
from zeroext.energy.steering.floatpairs import Spare
from zeroext.energy.steering.rough import Rough
from zeroext.kernels.jit import Kernel
from zeroext.kernels.lanes import LANES


class Office:
    """It keeps the threads' spare rows, and the order of the nodes."""

    def __init__(self, rough: Rough) -> None:
        self._stages, self._ends = rough.stages, (rough.energy.tails, rough.energy.heads)
        self._spare = cache(lambda _: Spare.of(rough.costs.size))  # for a share, by its start
        self._code: dict[object, Callable[..., None]] = {}
        # Threads pay for work that is like that on so many edges with few labels.
        self._work = len(rough.energy.edges) * rough.costs.rows.width // LANES
        nodes, ends = self._stages
        sizes = ((phase, ends[phase.stop] - ends[phase.start]) for phase in self._stages.phases)
        self._phases = [(phase, self._work * size // len(nodes)) for phase, size in sizes if size]

    def at_nodes(
        self, kernel: Callable[..., None], costs: Any, *given: Any, is_backward: bool = False
    ) -> None:
        """In the order of a forward pass, or with its phases the other way round."""
        nodes, ends = self._stages

        def run(phase: range, first: int, end: int) -> None:
            share = nodes[ends[phase.start + first] : ends[phase.start + end]]
            kernel(costs, share, self._spare(first), *given)

        for phase, work in self._phases[:: -1 if is_backward else 1]:
            in_shares(partial(run, phase), len(phase), work)

    def again_at_nodes(
        self, kernel: Callable[..., None], costs: Any, this: Any, is_backward: bool = False
    ) -> None:
        """The same for a kernel whose arguments keep their types, which spares looking at them.

        On a small piece that takes longer than a pass.
        """
        if kernel not in self._code:
            arguments = costs, self._stages.nodes, self._spare(0), this
            self._code[kernel] = cast(Kernel, kernel).code_for(*arguments)
        self.at_nodes(self._code[kernel], costs, this, is_backward=is_backward)

    def at_edges(self, kernel: Callable[..., None], costs: Any, *given: Any) -> None:
        def run(first: int, end: int) -> None:
            kernel(costs, *self._ends, self._spare(first), (first, end), *given)

        in_shares(run, len(self._ends[0]), self._work)
