"""What a search may spend: work, memory for its proof, and the time to check that proof."""

from __future__ import annotations

import threading
import weakref
from dataclasses import dataclass, field, replace

from zeroext.base.memory import memory_limit
from zeroext.base.watch import Watch
from zeroext.energy.cones import AnyCones
from zeroext.relaxations.interface import Effort

# To work out a step's bound afresh, to write it and to check it takes about so many seconds:
_SECONDS_A_STEP = 5e-4
_SECONDS_A_HEIGHT = 1e-7  # for each height of its cones
_SECONDS_A_TOTAL = 3e-8  # and for each node and label of its part
_LONG_NUMBERS = 8  # times the time and the memory, where heights pass 64 bits
_PROOF_SHARE = 1 / 16  # of the memory. Writing a proof and checking it take several times its size.


@dataclass
class Ledger:
    """The bytes of all the steps that searches hold now, and the seconds to check them."""

    most_bytes: float = field(default_factory=lambda: _PROOF_SHARE * memory_limit())
    bytes: float = 0
    seconds: float = 0
    reserved: float = 0  # seconds, to make a proof of the relaxation's last round
    is_enough: bool = False  # whether the bounds are what was asked for, so no proof may be cut
    lock: threading.RLock = field(default_factory=threading.RLock)

    def enter(self, size: float, seconds: float) -> None:
        with self.lock:
            self.bytes, self.seconds = self.bytes + size, self.seconds + seconds


@dataclass
class Budget(Effort):
    """An effort that is also spent once the time left is needed to check the proof."""

    ledger: Ledger = field(default_factory=Ledger)

    def is_out_of_time(self) -> bool:
        return self.watch.remaining() <= max(self.ledger.seconds, 0) + self.ledger.reserved

    def in_time(self) -> Watch:
        kept = max(self.ledger.seconds, 0) + self.ledger.reserved
        return replace(self.watch, deadline=self.watch.deadline - kept)

    def of(self, work: float) -> Budget:
        """A budget for so much work, with the same clock and the same ledger."""
        return replace(self, left=work)

    def keep(self, cones: AnyCones, totals: int) -> float:
        """Count a step's cones for as long as anything holds them. Returns the seconds to check it.

        Its part has so many `totals`. The run ends before the proof can fill the memory.
        """
        heights = cones.heights
        factor = _LONG_NUMBERS if heights.dtype == object else 1
        size = factor * sum(column.nbytes for column in cones if column is not None)
        seconds = _SECONDS_A_STEP
        seconds += factor * (_SECONDS_A_HEIGHT * heights.size + _SECONDS_A_TOTAL * totals)
        self.ledger.enter(size, seconds)
        weakref.finalize(heights, self.ledger.enter, -size, -seconds).atexit = False
        if self.ledger.bytes > self.ledger.most_bytes:
            self.watch.stop("memory")
        return seconds
