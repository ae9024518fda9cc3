"""A first-in, first-out queue of small integers, each of which waits in it at most once.

It is one array: cell i links the waiting item i to the next, and the last two cells are the ends.
"""

import numpy as np

from zeroext.flows.graph import Array
from zeroext.flows.jit import NONE, inline

Worklist = Array

_ABSENT = -2
_FRONT, _BACK = -2, -1  # as indices


def new_worklist(count: int) -> Worklist:
    """An empty worklist for the integers below `count`."""
    worklist = np.full(count + 2, _ABSENT, np.int32)
    worklist[_FRONT] = NONE
    return worklist


@inline
def front(worklist: Worklist) -> int:
    """The first item, or NONE. The item after i is worklist[i]."""
    return int(worklist[_FRONT])


@inline
def put(worklist: Worklist, item: int) -> None:
    if worklist[item] == _ABSENT:
        worklist[_FRONT if worklist[_FRONT] == NONE else worklist[_BACK]] = item
        worklist[item], worklist[_BACK] = NONE, item


@inline
def take(worklist: Worklist) -> int:
    """Remove and return the first item."""
    item = worklist[_FRONT]
    worklist[_FRONT], worklist[item] = worklist[item], _ABSENT
    return int(item)
