"""What a search may spend: work, memory for its proof, and the time to check that proof."""

from __future__ import annotations

import contextlib
import os
import weakref
from dataclasses import dataclass, field, replace
from pathlib import Path

from zeroext.energy.cones import AnyCones
from zeroext.relaxations.interface import Effort

# To work out a step's bound afresh, to write it and to check it takes about so many seconds:
_SECONDS_A_STEP = 5e-4
_SECONDS_A_HEIGHT = 1e-7  # for each height of its cones
_SECONDS_A_TOTAL = 3e-8  # and for each node and label of its part
_LONG_NUMBERS = 8  # times the time and the memory, where heights pass 64 bits
_PROOF_SHARE = 1 / 16  # of the memory. Writing a proof and checking it take several times its size.
_USUAL_MEMORY = 8 << 30  # bytes, where the system does not say


@dataclass
class Ledger:
    """The bytes of all the steps that searches hold now, and the seconds to check them."""

    most_bytes: float = field(default_factory=lambda: _PROOF_SHARE * memory_limit())
    bytes: float = 0
    seconds: float = 0
    is_enough: bool = False  # whether the bounds are what was asked for, so no proof may be cut

    def enter(self, size: float, seconds: float) -> None:
        self.bytes, self.seconds = self.bytes + size, self.seconds + seconds


@dataclass
class Budget(Effort):
    """An effort that is also spent once the time left is needed to check the proof."""

    ledger: Ledger = field(default_factory=Ledger)

    def is_spent(self) -> bool:
        return self.left <= 0 or self.watch.remaining() <= max(self.ledger.seconds, 0)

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


def memory_limit() -> int:
    """The bytes that this process may have: the machine's, its container's, or its own limit."""
    limits = []
    with contextlib.suppress(AttributeError, ValueError, OSError):
        limits.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    for name in ("memory.max", "memory/memory.limit_in_bytes"):
        with contextlib.suppress(OSError, ValueError):
            limits.append(int(Path("/sys/fs/cgroup", name).read_text()))
    with contextlib.suppress(ImportError):
        import resource

        limits.append(resource.getrlimit(resource.RLIMIT_AS)[0])
    return min((limit for limit in limits if limit > 0), default=_USUAL_MEMORY)
