"""A first-in, first-out queue of small integers, each of which waits in it at most once."""

from typing import NamedTuple

import numpy as np

from zeroext.flows.graph import Array, indices
from zeroext.flows.jit import inline

_FRONT, _BACK = 0, 1


class Worklist(NamedTuple):
    ring: Array
    waiting: Array
    ends: Array


def new_worklist(count: int) -> Worklist:
    """An empty worklist for the integers below `count`."""
    return Worklist(indices(count + 1), np.zeros(count, np.bool_), np.zeros(2, np.int64))


@inline
def is_empty(worklist: Worklist) -> bool:
    return bool(worklist.ends[_FRONT] == worklist.ends[_BACK])


@inline
def put(worklist: Worklist, item: int) -> None:
    if not worklist.waiting[item]:
        worklist.waiting[item] = True
        worklist.ring[_advance(worklist, _BACK)] = item


@inline
def take(worklist: Worklist) -> int:
    item = worklist.ring[_advance(worklist, _FRONT)]
    worklist.waiting[item] = False
    return int(item)


@inline
def _advance(worklist: Worklist, end: int) -> int:
    position = worklist.ends[end]
    worklist.ends[end] = position + 1 if position + 1 < len(worklist.ring) else 0
    return int(position)
