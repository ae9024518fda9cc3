"""The fast (2,r) engine: two-flow steps for the bulk, and the token search to the optimum.

It goes on with whichever of the two has lately gained more for its work. Work is counted, never
timed, so the same input always gives the same multiflow. docs/algorithms.md has the whole argument.
"""

import math
import random
import sys
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from zeroext.exact import Indices
from zeroext.flows.augment import augment, new_tally
from zeroext.flows.circulations import drop_circulations
from zeroext.flows.forest import Forest, new_forest, partition
from zeroext.flows.graph import Array, build_graph
from zeroext.flows.guarantee import augment_by_the_paper
from zeroext.flows.ledger import S1, S2, as_edge_flows, ledger_of, mirror, value_of, with_room
from zeroext.flows.route import new_route
from zeroext.flows.search import plant
from zeroext.flows.twoflow import two_flow_step
from zeroext.flows.walks import new_walks
from zeroext.problem import EdgeFlows, Problem
from zeroext.watch import Watch

# Work is measured in tokens. The optimum and the partition do not depend on these.
STEP_WORK = 1.5  # of a two-flow step, for each edge
SPELL_WORK = 2  # between two choices of what to do next, for each edge
SLICE_WORK = 500_000  # between two looks at the watch
THRASHING = 0.5  # the share of work on orphans at which the other root is tried
TANGLES_TRIED = 8  # routes in a row that may fail before the paper's algorithm steps in


class OverBudgetError(Exception):
    """The augmentations are too small for the capacities, which must be scaled."""


def complete(
    problem: Problem, start: EdgeFlows, watch: Watch, has_budget: bool = True
) -> tuple[Indices, EdgeFlows]:
    """An optimal partition and a maximum multiflow, from a feasible integer one.

    The capacities are inner Eulerian and within 64 bits. The budget allows 8|E| augmentations for
    each bit of the largest, and going over it raises `OverBudgetError`.
    """
    bits = int(problem.capacities.max(initial=0)).bit_length()
    engine = Engine(
        problem, start, watch, 8 * len(problem.tails) * bits if has_budget else math.inf
    )
    engine.run()
    return engine.labels(), as_edge_flows(engine.ledger, len(problem.tails))


def potentials(terminal_count: int) -> Iterator[list[tuple[Array, Array]]]:
    """The potentials (a, b) for round after round of two-flow steps.

    A round deals the t's into four classes, and serves every pair but those within a class.
    """
    s_apart = np.zeros(terminal_count, np.int64)
    s_apart[[S1, S2]] = 1, -1
    classes, dealer = [t % 4 for t in range(terminal_count - 2)], random.Random(0)
    while True:
        x, y = (np.array([0, 0, *(1 - 2 * (c >> bit & 1) for c in classes)]) for bit in (0, 1))
        yield [(x, y), (s_apart, x * y), (s_apart, x)]
        classes = classes[1:] + classes[:1]
        if len(classes) > 4:
            dealer.shuffle(classes)


class Engine:
    """The state of one run. While `is_mirrored`, s1 and s2 have exchanged names."""

    def __init__(self, problem: Problem, start: EdgeFlows, watch: Watch, budget: float) -> None:
        nodes, edges = problem.node_count, len(problem.tails)
        self.problem, self.watch, self.budget = problem, watch, budget
        self.graph, self.is_mirrored = build_graph(problem), False
        # One step of a replay stores at most a path in hand and a path just drawn.
        self.ledger = ledger_of(problem, start, reserve=3 * (nodes + edges))
        self.walks, self.route = new_walks(nodes, edges), new_route(nodes)
        self.tally = new_tally(TANGLES_TRIED)
        self.forest: Forest | None = None
        self.rounds = potentials(problem.terminal_count)

    def run(self) -> None:
        """Reach a maximum multiflow, and a complete forest rooted at s1, unless time runs out."""
        for _ in range((self.problem.terminal_count - 2).bit_length() - 1 or 1):
            bulk_yield = self.move_bulk()
        while not self.watch.expired():
            work, orphans, value = self.count("work"), self.count("orphans"), value_of(self.ledger)
            if self.search(SPELL_WORK * len(self.problem.tails) + 1000):
                break
            work, orphans = self.count("work") - work + 1, self.count("orphans") - orphans
            if orphans > THRASHING * work:
                self.switch_root()
            if bulk_yield > (value_of(self.ledger) - value) / work:
                bulk_yield = self.move_bulk()
                self.tally["augmentations"] += 1  # so the budget bounds the rounds too
        if self.is_mirrored:
            self.switch_root()
        if not self.watch.expired():
            drop_circulations(self.graph, self.ledger, self._planted().changed)
            self.search(sys.maxsize // 2)

    def count(self, name: str) -> int:
        return int(self.tally[name][0])

    def move_bulk(self) -> float:
        """A round of two-flow steps. Returns the gain for the work of its later steps."""
        self.forest, values = None, []
        for a, b in next(self.rounds):
            if not self.watch.expired():
                self.ledger = two_flow_step(self.graph, self.ledger, a, b, self.watch)
            values.append(value_of(self.ledger))
            self.watch.report(values[-1], None)
        return (values[-1] - values[0]) / (2 * STEP_WORK * len(self.problem.tails) + 1)

    def search(self, work: int) -> bool:
        """Augment along token routes for about this much work. True if the multiflow is maximum."""
        forest, until = self._planted(), self.count("work") + work
        while self.count("work") < until and not self.watch.expired():
            self.ledger = with_room(self.ledger)
            state = self.graph, self.ledger, forest, self.walks, self.route
            if augment(*state, self.tally, min(until, self.count("work") + SLICE_WORK)):
                return True
            if self.count("tangled_length"):
                self.ledger = augment_by_the_paper(*state, self.count("tangled_length"))
                self.tally["tangled_length"] = self.tally["tangles"] = 0
                self.tally["augmentations"] += 1
            if self.count("augmentations") > self.budget:
                raise OverBudgetError
            self.watch.report(value_of(self.ledger), None)
        return False

    def switch_root(self) -> None:
        """Search from the other s.

        Tokens are stable in the root's own part, and are cut off again and again in the other's.
        So the root should be the s with the larger part.
        """
        self.forest, self.is_mirrored = None, not self.is_mirrored
        self.graph = build_graph(_mirrored(self.problem) if self.is_mirrored else self.problem)
        mirror(self.ledger)

    def labels(self) -> Indices:
        forest = self.forest or new_forest(self.problem.node_count, len(self.problem.tails))
        return partition(forest, self.problem.terminal_count)

    def _planted(self) -> Forest:
        if self.forest is None:
            self.forest = new_forest(self.problem.node_count, len(self.problem.tails))
            plant(self.graph, self.ledger, self.forest)
        return self.forest


def _mirrored(problem: Problem) -> Problem:
    tails, heads = (
        np.where(ends <= S2, S1 + S2 - ends, ends) for ends in (problem.tails, problem.heads)
    )
    return replace(problem, tails=tails, heads=heads)
