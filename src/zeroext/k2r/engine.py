"""The fast (2,r) engine: two-flow steps for the bulk, and the token search to the optimum.

Where the tokens stall, it *shakes* the multiflow: it gives up some flow and routes it afresh with
more two-flow steps. Work is counted, never timed, so the same input always gives the same
multiflow. docs/algorithms.md has the whole argument.
"""

import math

import numpy as np

from zeroext.base.exact import Indices
from zeroext.base.memory import require_memory
from zeroext.base.threads import each
from zeroext.base.watch import Watch
from zeroext.k2r.circulations import are_stray
from zeroext.k2r.flows.arcflows import S2, ArcFlows, as_arc_flows, as_edge_flows, total_value
from zeroext.k2r.hubs import with_hubs_split
from zeroext.k2r.lifting import lifted
from zeroext.k2r.tokens.search import TokenSearch
from zeroext.k2r.tokens.walks import OutOfRoomError
from zeroext.k2r.twoflow.step import Rounds, TwoFlowStep, two_flow_step
from zeroext.kernels.graph import build_graph
from zeroext.model.problem import EdgeFlows, Problem

# These steer the engine. They change its speed, but neither the optimum nor the partition.
# A unit of work is one token spread, orphaned or replayed.

# The work for each edge between two choices of what to do next. Less would misjudge the gain.
SPELL_WORK = 0.5
# The work between two looks at the watch, which takes some hundredths of a second.
SLICE_WORK = 500_000
# The first forest is planted anew after this much work for each edge, since old forests are slow to
# repair. Each later one lives longer by the factor, so that one of them ends the search.
LIFETIME, LONGER_LIFE = 1.4, 1.5
# A small network is best left in peace. So a spell has this much more work, and a lifetime is that
# of a network with so many more edges.
SPELL_ALLOWANCE, LIFETIME_ALLOWANCE = 1000, 5000
# Where the maximum flows of a step visit each node this often, tokens are going to be slow too.
LABORIOUS = 4
# The optimum counts as far off while a unit of work for each edge gains this share of the value.
FAR_OFF = 0.001
# Where the average path has more edges than this, an augmentation is dear and a shake may pay.
LONG_PATH = 6
# A shake has a round for each pair of three classes, and takes as long as this work for each edge.
SHAKING_ROUNDS, SHAKE_WORK = 3, 3
# The tokens have room for a walk of so many arcs, or of one for so many edges, or of so many times
# the average path. If one is longer still, the engine starts again with so many times the room.
SHORT_WALK, EDGES_A_WALK, LONGEST_PATH, MORE_ROOM = 2**16, 64, 16, 8
# With about one pair on each edge, as for a small r. Dozens of t's can take three times as much.
BYTES_AN_EDGE = 200


class OverBudgetError(Exception):
    """The augmentations are too small for the capacities, which must be scaled."""


def complete(
    problem: Problem, start: EdgeFlows, watch: Watch, has_budget: bool = True
) -> tuple[Indices, EdgeFlows]:
    """An optimal partition and a maximum multiflow, from a feasible integer one.

    The capacities are inner Eulerian and within 64 bits. The budget allows 8|E| augmentations for
    each bit of the largest, and going over it raises `OverBudgetError`.
    """
    require_memory(BYTES_AN_EDGE * len(problem.tails), f"a multiflow on {len(problem.tails)} edges")
    bits = int(problem.capacities.max(initial=0)).bit_length()
    budget = 8 * len(problem.tails) * bits if has_budget else math.inf
    split, new_edges = with_hubs_split(problem)
    if len(new_edges) and len(start.edges):
        start = lifted(split, new_edges, start)
    labels, arc_flows = _with_enough_room(split, start, watch, budget)
    if len(new_edges):
        arc_flows = arc_flows.compress(arc_flows["arc"] < 2 * len(problem.tails))
    return labels[: problem.node_count], as_edge_flows(arc_flows)


def _with_enough_room(
    problem: Problem, start: EdgeFlows, watch: Watch, budget: float
) -> tuple[Indices, ArcFlows]:
    """Room for the longest possible walks would be twice all else, so it is made only at need."""
    longest, reported = max(SHORT_WALK, len(problem.tails) // EDGES_A_WALK), 0
    while True:
        engine = Engine(problem, start, watch, budget, longest)
        engine.reported = reported
        try:
            return engine.run()
        except OutOfRoomError:
            longest, reported = MORE_ROOM * engine.longest, engine.reported


class Engine:
    """The state of one run. The multiflow is in `parts`, except while a `search` holds it."""

    def __init__(
        self,
        problem: Problem,
        start: EdgeFlows,
        watch: Watch,
        budget: float,
        longest: int = SHORT_WALK,
    ) -> None:
        self.problem, self.watch, self.budget, self.longest = problem, watch, budget, longest
        self.graph, self.rounds = build_graph(problem), Rounds(problem.terminal_count)
        self.parts = [as_arc_flows(self.graph, _with_direct_edges(problem, start))]
        self.search: TokenSearch | None = None
        self.is_laborious, self.path_length = False, 0.0
        self.shaking_yield = math.inf  # what the last shake gained for a unit of work
        self.lifetime = LIFETIME * (len(problem.tails) + LIFETIME_ALLOWANCE)
        self.reported = 0

    def run(self) -> tuple[Indices, ArcFlows]:
        """The optimum, or what there is when time runs out."""
        # A round tells four classes of t's apart, so more t's need more rounds.
        for _ in range((self.problem.terminal_count - 2).bit_length() - 1 or 1):
            self.move_bulk()
        if self.is_laborious:
            self.move_bulk()
        while not self.watch.expired():
            is_maximum, token_yield = self.spell()
            if is_maximum:
                return self.finish()
            if self.watch.expired():
                break  # with the tokens, which give a partition
            if self.is_worth_shaking(token_yield):
                self.budget -= 1  # so that it bounds the rounds too
                self.shake()
            elif self.searching().count("work") > self.lifetime:
                self.replant()
        return self.give_up()

    def is_worth_shaking(self, token_yield: float) -> bool:
        """Whether the tokens have far to go on long paths, and gain less than a shake did."""
        is_far_off = token_yield * len(self.problem.tails) > FAR_OFF * self.searching().value()
        return is_far_off and self.path_length > LONG_PATH and self.shaking_yield > token_yield

    def replant(self) -> None:
        """Drop the tokens. Those of an old forest hang from few roots, and are cut off in bulk."""
        self.end_search()
        self.lifetime *= LONGER_LIFE

    def move_bulk(self) -> None:
        """Take a plain round of two-flow steps. The last step pays only where tokens are slow."""
        *steps, last = self.rounds.plain_round()
        values = self.take(steps)
        if self.is_laborious and values[-1] > values[-3]:
            self.take([last])

    def shake(self) -> None:
        """Take rounds that first give up some flow, and undo any that ends lower than it began."""
        self.end_search()
        best = start = _value(self.parts)
        for _ in range(SHAKING_ROUNDS):
            parts, value = self.parts.copy(), self.take(self.rounds.shaking_round())[-1]
            if value < best:
                self.parts = parts
            best = max(best, value)
        self.shaking_yield = (best - start) / (SHAKE_WORK * len(self.problem.tails) + 1)

    def take(self, steps: list[TwoFlowStep]) -> list[int]:
        """Take the steps, until two in a row gain nothing. Returns the value after each."""
        self.end_search()
        values, visits, capacities = [_value(self.parts)], [], self.problem.capacities
        for step in steps:
            if not (self.watch.expired() or values[-3:].count(values[-1]) == 3):
                visits.append(two_flow_step(self.graph, capacities, self.parts, step, self.watch))
            values.append(sum(each(_value, (self.parts[::2], self.parts[1::2]), len(capacities))))
            self.report(values[-1])
        self.is_laborious |= max(visits[2:], default=0) > LABORIOUS * self.problem.node_count
        self.path_length = sum(int(part["amount"].sum()) for part in self.parts) / (values[-1] + 1)
        return values

    def report(self, value: int) -> None:
        """Report the value unless a shake has lowered it, since a bound must never fall."""
        if value >= self.reported:
            self.reported = value
            self.watch.report(value, None)

    def spell(self) -> tuple[bool, float]:
        """Search for a while. Returns if the optimum is reached, and the gain per unit of work."""
        length = SPELL_WORK * (2 if self.search is None else 1)  # a new forest has to grow first
        search = self.searching()
        work, value = search.count("work"), search.value()
        is_maximum = self.advance(length * len(self.problem.tails) + SPELL_ALLOWANCE)
        return is_maximum, (search.value() - value) / (search.count("work") - work + 1)

    def advance(self, work: float) -> bool:
        """Augment along token routes for about this much work. True if the multiflow is maximum."""
        search = self.searching()
        until = search.count("work") + work
        while search.count("work") < until and not self.watch.expired():
            if search.advance(math.ceil(min(until - search.count("work"), SLICE_WORK))):
                return True
            if search.count("augmentations") > self.budget:
                raise OverBudgetError
            self.report(search.value())
        return False

    def finish(self) -> tuple[Indices, ArcFlows]:
        """The optimum. Stray circulations could break a tie wrongly, so they are dropped first."""
        arc_flows = self.searching().arc_flows()
        is_stray = are_stray(self.graph, arc_flows)
        if is_stray.any():
            arc_flows = arc_flows.compress(~is_stray)
            self.search, self.parts = None, [arc_flows]
            self.advance(math.inf)
        return self.searching().labels(), arc_flows

    def give_up(self) -> tuple[Indices, ArcFlows]:
        """The multiflow so far, and the partition of the tokens if there are any."""
        labels = np.full(self.problem.node_count, S2)
        labels[: self.problem.terminal_count] = np.arange(self.problem.terminal_count)
        if self.search is not None:
            labels = self.search.labels()
        self.end_search()
        return labels, np.concatenate(self.parts)

    def searching(self) -> TokenSearch:
        if self.search is None:
            self.longest = max(self.longest, int(LONGEST_PATH * self.path_length))
            self.search = TokenSearch(self.problem, self.graph, self.parts, self.longest)
        return self.search

    def end_search(self) -> None:
        if self.search is not None:
            self.budget -= self.search.count("augmentations")
            self.parts, self.search = [self.search.arc_flows()], None


def _value(parts: list[ArcFlows]) -> int:
    return sum(map(total_value, parts))


def _with_direct_edges(problem: Problem, flows: EdgeFlows) -> EdgeFlows:
    """The edges between two terminals are filled at once, since no token ever comes by them."""
    is_direct = np.maximum(problem.tails, problem.heads) < problem.terminal_count
    edges = np.flatnonzero(is_direct)
    direct = EdgeFlows(problem.tails[edges], problem.heads[edges], edges, problem.capacities[edges])
    return EdgeFlows.joined([direct, flows.where(~is_direct[flows.edges])])
