"""Sharing work among threads. Kernels and most of NumPy release the interpreter's lock.

An answer must not depend on the number of threads. So work is cut into tasks by the instance alone,
no task reads what another writes, and their results are put together in the tasks' order.
"""

import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from contextvars import ContextVar, copy_context
from itertools import pairwise
from numbers import Integral
from typing import Any, TypeVar

from zeroext.base.errors import InputError, quoted

# With fewer edges than this, handing work to a thread takes longer than doing it.
WORTH_A_THREAD = 10_000
MOST_THREADS = 1024

Given = TypeVar("Given")
Outcome = TypeVar("Outcome")


class Team:
    """So many threads, of which the caller's is one. The others start when first needed."""

    def __init__(self, size: int) -> None:
        self.size = size
        self.pool = ThreadPoolExecutor(max(1, size - 1), "zeroext")

    def each(self, task: Callable[[Given], Outcome], items: Sequence[Given]) -> list[Outcome]:
        """The caller works too, and waits only for tasks that have begun. So tasks may nest."""
        outcomes: dict[int, Outcome] = {}
        waiting = list(range(len(items)))[::-1]

        def work() -> None:
            try:
                for place in iter(take, None):
                    outcomes[place] = task(items[place])
            finally:
                waiting.clear()  # after an error, no further task begins

        def take() -> int | None:
            try:
                return waiting.pop()
            except IndexError:
                return None

        others = range(min(self.size, len(items)) - 1)
        helpers = [self.pool.submit(copy_context().run, work) for _ in others]
        try:
            work()
        finally:
            begun = [helper for helper in helpers if not helper.cancel()]
            wait(begun)
        for helper in begun:
            helper.result()
        return [outcomes[place] for place in range(len(items))]


_team: ContextVar[Team | None] = ContextVar("team", default=None)


def core_count() -> int:
    """The cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def thread_count(threads: object = None) -> int:
    """As many as the user asks for. Otherwise the cores, or fewer if the environment says so."""
    if threads is None:
        # OpenMP allows a list, whose first number is for the outermost level.
        settings = (os.environ.get(name, "") for name in ("NUMBA_NUM_THREADS", "OMP_NUM_THREADS"))
        firsts = (setting.split(",")[0].strip() for setting in settings)
        limits = [int(first) for first in firsts if first.isdecimal() and int(first) > 0]
        return min([core_count(), *limits])
    if isinstance(threads, bool) or not isinstance(threads, Integral):
        raise InputError(
            f"threads is {quoted(threads)}; give a whole number, or None for all cores"
        )
    if not 1 <= int(threads) <= MOST_THREADS:
        raise InputError(f"threads is {quoted(threads)}; give a number from 1 to {MOST_THREADS}")
    return int(threads)


@contextmanager
def using_threads(threads: object = None) -> Iterator[Team]:
    """Within the block, work is shared among so many threads. None keeps an outer block's."""
    if threads is None and (outer := _team.get()) is not None:
        yield outer
        return
    team = threads if isinstance(threads, Team) else Team(thread_count(threads))
    token = _team.set(team)
    try:
        yield team
    finally:
        _team.reset(token)
        team.pool.shutdown()


def each(
    task: Callable[[Given], Outcome], items: Sequence[Given], edges: int | None = None
) -> list[Outcome]:
    """The task's outcome for each item. Work on a network of few `edges` stays in this thread."""
    if len(items) < 2 or (edges is not None and edges <= WORTH_A_THREAD):
        return [task(item) for item in items]
    with using_threads() as team:
        return team.each(task, items)


def both(
    first: Callable[[], Given], second: Callable[[], Outcome], edges: int | None = None
) -> tuple[Given, Outcome]:
    """The outcomes of two different tasks."""
    tasks: list[Callable[[], Any]] = [first, second]
    one, other = each(lambda task: task(), tasks, edges)
    return one, other


def in_shares(task: Callable[[int, int], object], count: int, edges: int | None = None) -> None:
    """Call task(first, end) on ranges that cover the `count` items, one range for each thread.

    The ranges depend on the number of threads, so the task must treat each item by itself.
    """
    if count < 2 or (edges is not None and edges <= WORTH_A_THREAD):
        task(0, count)
        return
    with using_threads() as team:
        shares = min(team.size, count)
        ends = [count * share // shares for share in range(shares + 1)]
        team.each(lambda share: task(*share), list(pairwise(ends)))
