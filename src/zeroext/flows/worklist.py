"""A first-in, first-out queue of small integers, each of which waits in it at most once.

It is one array: the two ends, and then for each waiting item a link to the next.
"""

import numpy as np

from zeroext.flows.graph import Array
from zeroext.flows.jit import NONE, inline

Worklist = Array

_ABSENT = -2
_FRONT, _BACK, _LINKS = 0, 1, 2  # as indices


def new_worklist(count: int) -> Worklist:
    """An empty worklist for the integers below `count`."""
    worklist = np.full(count + 2, _ABSENT, np.int32)
    worklist[_FRONT] = NONE
    return worklist


@inline
def front(worklist: Worklist) -> int:
    """The first item, or NONE."""
    return int(worklist[_FRONT])


@inline
def after(worklist: Worklist, item: int) -> int:
    """The item that waits behind this one, or NONE."""
    return int(worklist[_LINKS + item])


@inline
def put(worklist: Worklist, item: int) -> None:
    if worklist[_LINKS + item] == _ABSENT:
        worklist[_FRONT if worklist[_FRONT] == NONE else _LINKS + worklist[_BACK]] = item
        worklist[_LINKS + item], worklist[_BACK] = NONE, item


@inline
def take(worklist: Worklist) -> int:
    """Remove and return the first item."""
    item = worklist[_FRONT]
    worklist[_FRONT], worklist[_LINKS + item] = worklist[_LINKS + item], _ABSENT
    return int(item)
