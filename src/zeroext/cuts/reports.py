"""Telling the watch what a flow proves so far, seldom enough not to slow it."""

import time
from collections.abc import Callable

from zeroext.base.watch import Watch
from zeroext.model.instance import Instance
from zeroext.proofs.proof import Proof

_QUIET_SECONDS = 1.0  # before the first report, and at least between two
_WORK_FOR_REPORT = 20  # times as long as the last report took, before the next


class FlowReporter:
    def __init__(self, instance: Instance, watch: Watch) -> None:
        self._instance, self._watch = instance, watch
        self._next_report = time.monotonic() + _QUIET_SECONDS

    def show(self, present: Callable[[], Proof]) -> None:
        """Report the bound of the present proof, if that is due."""
        if (started := time.monotonic()) < self._next_report:
            return
        self._watch.report(present().lower_bound(self._instance), None)
        now = time.monotonic()
        self._next_report = now + max(_QUIET_SECONDS, _WORK_FOR_REPORT * (now - started))
