"""The token search's main loop: grow the forest, replay its breakthroughs, and mend it."""

from typing import NamedTuple

import numpy as np

from zeroext.flows.forest import Forest
from zeroext.flows.graph import Array, Graph, records
from zeroext.flows.jit import NONE, kernel
from zeroext.flows.ledger import Ledger, is_short_of_entries
from zeroext.flows.mend import mend
from zeroext.flows.replay import replay
from zeroext.flows.route import Route, new_route, trace_route
from zeroext.flows.search import grow
from zeroext.flows.tokens import NO_KIND
from zeroext.flows.walks import Walks, close_journal, new_walks
from zeroext.flows.worklist import front, put, take

_PATIENCE = 30


class Worker(NamedTuple):
    """All that one thread searches with.

    In the `tally`, `work` counts the tokens spread, the `orphans` and the steps replayed. After
    `tangles_tried` `tangles` in a row the search leaves a route of `tangled_length` steps unplayed.
    """

    graph: Graph
    ledger: Ledger
    forest: Forest
    walks: Walks
    route: Route
    tally: Array


def new_worker(graph: Graph, ledger: Ledger, forest: Forest) -> Worker:
    nodes, edges = len(graph.start) - 1, len(graph.head) // 2
    names = ("work", "orphans", "augmentations", "tangles", "tangles_tried", "tangled_length")
    tally = records(1, **dict.fromkeys(names, np.int64))
    return Worker(graph, ledger, forest, new_walks(nodes, edges), new_route(nodes), tally)


@kernel
def augment(worker: Worker, work: int) -> bool:
    """Augment, and return True once no breakthrough is left.

    It stops early when it has done this much work, at a tangled route, or for more entries.
    """
    graph, ledger, forest, walks, route, tally = worker
    counts = tally[0]
    until = counts.work + work
    while counts.work < until and not is_short_of_entries(ledger):
        orphans = mend(graph, ledger, forest)
        counts.orphans += orphans
        counts.work += orphans
        if front(forest.hopeful) == NONE:
            counts.work += grow(graph, ledger, forest, _PATIENCE)
        if front(forest.hopeful) == NONE:
            return True
        token = take(forest.hopeful)
        if forest.kinds[token] == NO_KIND:
            continue
        length = trace_route(graph, ledger, forest, route, token)
        if length == 0:
            continue
        put(forest.hopeful, token)
        counts.work += length
        if counts.tangles >= counts.tangles_tried:
            counts.tangled_length = length
            break
        replay(graph, ledger, forest, walks, route, length)
        if close_journal(ledger, walks, forest.changed) > 0:
            counts.augmentations, counts.tangles = counts.augmentations + 1, 0
        else:
            counts.tangles += 1
    return False
