"""Keeping to a time limit where one search from all the sources takes a good part of it.

Such a search cannot be cut short, and a run that stops still needs some to prove its bounds.
"""

import math
import time
from dataclasses import replace

import numpy as np

from zeroext.base.threads import core_count, using_threads
from zeroext.base.watch import Watch
from zeroext.demands.linear.dijkstra import hubs_of, shortest_paths
from zeroext.demands.linear.programme import Programme

# A search that looks at fewer arcs than this takes some hundredths of a second.
_QUICK = 2_000_000
# The sources whose searches are timed, to tell how long all would take.
_SAMPLE = 8


def is_quick(programme: Programme) -> bool:
    """Whether a search from all the sources takes too little time to matter."""
    return _source_count(programme) * len(programme.digraph.arc_in_slot) < _QUICK


def leaving_time(programme: Programme, watch: Watch, searches: int) -> Watch:
    """The watch, with a deadline that is earlier by so many searches from all the sources."""
    lengths = np.ones(len(programme.capacities))
    # With hubs a search is quick, and a sample of sources would not be searched in the same way.
    if watch.deadline == math.inf or is_quick(programme) or len(hubs_of(programme, lengths).nodes):
        return watch
    count = _source_count(programme)
    sample = np.unique(programme.sources)[:: -(-count // _SAMPLE)]
    among, bars = np.flatnonzero(np.isin(programme.sources, sample)), np.zeros(len(programme.sinks))
    shortest_paths(programme, lengths, bars, among[:1])  # which may have to load the kernel
    started = time.monotonic()
    with using_threads(1):
        shortest_paths(programme, lengths, bars, among)
    seconds = (time.monotonic() - started) * count / len(sample)
    with using_threads() as team:
        seconds /= min(team.size, core_count(), count)
    return replace(watch, deadline=watch.deadline - searches * seconds)


def _source_count(programme: Programme) -> int:
    return 1 + int(np.count_nonzero(np.diff(programme.sources)))
