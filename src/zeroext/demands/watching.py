"""Watches for the stages of a run."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from zeroext.base.exact import Number
from zeroext.base.threads import using_threads
from zeroext.base.watch import Watch


def grace(started: float, watch: Watch) -> Watch:
    """A short extra time, in which the linear programme can find a flow after a stop.

    Splitting off has no flow to show until it has finished.
    """
    now = time.monotonic()
    return Watch(now + (now - started) / 10, watch.report)


class Rest(NamedTuple):
    """What a run has left for work that is done only if the user asks for its result."""

    seconds: float
    gap: Number
    threads: int

    @staticmethod
    def of(watch: Watch) -> "Rest":
        with using_threads() as team:
            return Rest(watch.remaining(), watch.gap, team.size)

    @contextmanager
    def resumed(self) -> Iterator[Watch]:
        watch = Watch(time.monotonic() + self.seconds, gap=self.gap)
        with watch.running(self.threads):
            yield watch
