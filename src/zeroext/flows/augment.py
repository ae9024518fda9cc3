"""The token search's main loop: grow the forest, replay its breakthroughs, and mend it."""

import numpy as np

from zeroext.flows.forest import Forest
from zeroext.flows.graph import Array, Graph, records
from zeroext.flows.jit import NONE, kernel
from zeroext.flows.ledger import Ledger, is_short_of_entries
from zeroext.flows.mend import mend
from zeroext.flows.replay import replay
from zeroext.flows.route import Route, trace_route
from zeroext.flows.search import grow
from zeroext.flows.tokens import NO_KIND
from zeroext.flows.walks import Walks, close_journal
from zeroext.flows.worklist import front, put, take

_PATIENCE = 200


def new_tally(tangles_tried: int) -> Array:
    """One record of the search's counts.

    `work` counts the tokens spread, the `orphans` and the steps replayed. After `tangles_tried`
    `tangles` in a row the search stops, and leaves a route of `tangled_length` steps unplayed.
    """
    names = ("work", "orphans", "augmentations", "tangles", "tangles_tried", "tangled_length")
    tally = records(1, **dict.fromkeys(names, np.int64))
    tally["tangles_tried"] = tangles_tried
    return tally


@kernel
def augment(
    graph: Graph,
    ledger: Ledger,
    forest: Forest,
    walks: Walks,
    route: Route,
    tally: Array,
    until: int,
) -> bool:
    """Augment, and return True once the multiflow is maximum.

    It stops early when the work has reached `until`, at a tangled route, or for more entries.
    """
    counts = tally[0]
    while counts.work < until and not is_short_of_entries(ledger):
        orphans = mend(graph, ledger, forest)
        counts.orphans += orphans
        counts.work += orphans
        if front(forest.hopeful) == NONE:
            counts.work += grow(graph, ledger, forest, _PATIENCE)
        if front(forest.hopeful) == NONE:
            return True
        token = take(forest.hopeful)
        length = (
            0
            if forest.kinds[token] == NO_KIND
            else trace_route(graph, ledger, forest, route, token)
        )
        if length == 0:
            continue
        put(forest.hopeful, token)
        counts.work += length
        if counts.tangles >= counts.tangles_tried:
            counts.tangled_length = length
            break
        replay(graph, ledger, forest, walks, route, length)
        gained = close_journal(ledger, walks, forest.changed) > 0
        counts.augmentations += gained
        counts.tangles = 0 if gained else counts.tangles + 1
    return False
