"""The token search's main loop: grow the forest, replay its breakthroughs, and repair it."""

from typing import NamedTuple

import numpy as np

from zeroext.k2r.tokens.adoption import adopt_orphans
from zeroext.k2r.tokens.flowtable import FlowTable, is_short_of_entries
from zeroext.k2r.tokens.forest import Forest
from zeroext.k2r.tokens.growth import grow
from zeroext.k2r.tokens.replay import replay
from zeroext.k2r.tokens.route import Route, new_route, trace_route
from zeroext.k2r.tokens.rules import NO_KIND
from zeroext.k2r.tokens.walks import Walks, close_journal, new_walks
from zeroext.kernels.graph import Array, Graph, records
from zeroext.kernels.jit import NONE, kernel
from zeroext.kernels.worklist import front, put, take

# The tokens that are still spread after a breakthrough, so that several can be replayed in a row.
_PATIENCE = 30


class Worker(NamedTuple):
    """All that one thread searches with.

    In the `tally`, `work` counts the tokens spread, the orphans and the steps replayed, and
    `tangles` the routes in a row that gained nothing. When those reach `tangles_tried`, the search
    stops before the next route, and leaves its number of steps in `tangled_length`.
    """

    graph: Graph
    table: FlowTable
    forest: Forest
    walks: Walks
    route: Route
    tally: Array


def new_worker(graph: Graph, table: FlowTable, forest: Forest) -> Worker:
    nodes, edges = len(graph.start) - 1, len(graph.head) // 2
    names = ("work", "augmentations", "tangles", "tangles_tried", "tangled_length")
    tally = records(1, **dict.fromkeys(names, np.int64))
    walks, route = new_walks(nodes, edges, table.reserve), new_route(nodes, table.reserve)
    return Worker(graph, table, forest, walks, route, tally)


@kernel
def augment(worker: Worker, work: int) -> bool:
    """Augment, and return True once no breakthrough is left.

    It stops early when it has done this much work, after too many tangles, or for want of entries.
    """
    graph, table, forest, walks, route, tally = worker
    counts = tally[0]
    until = counts.work + work
    while counts.work < until and not is_short_of_entries(table):
        counts.work += adopt_orphans(graph, table, forest)
        if front(forest.hopeful) == NONE:
            counts.work += grow(graph, table, forest, _PATIENCE)
        if front(forest.hopeful) == NONE:
            return True
        token = take(forest.hopeful)
        if forest.tokens[token].kind == NO_KIND:
            continue
        middle, length = trace_route(graph, table, forest, route, token)
        if length == 0:
            continue
        put(forest.hopeful, token)
        counts.work += length
        if counts.tangles >= counts.tangles_tried:
            counts.tangled_length = length
            break
        replay(graph, table, forest, walks, route, middle, length)
        if close_journal(table, walks, forest.changed) > 0:
            counts.augmentations, counts.tangles = counts.augmentations + 1, 0
        else:
            counts.tangles += 1
            # The two tokens of a clash then pass along each other's routes, and clash elsewhere.
            for i in range(1, length):
                put(forest.changed, route.steps[i].arc >> 1)
    return False
