"""The user's `progress` function: what it is told, and when."""

import math
import threading
import time
from collections.abc import Callable
from typing import Any

import numpy as np

from zeroext.base.errors import InputError, quoted
from zeroext.base.exact import Number, ratio

# Takes the seconds, the value and the bound, and returns True to stop the run.
Progress = Callable[[float, Any, Any], object]

# The fewest seconds between two calls: if a bound has moved, so that a function which draws or
# prints does not slow the run; and if none has, so that it can still stop one that is stuck.
_AFTER_A_MOVE, _WITHOUT_A_MOVE = 0.05, 0.5


class Listener:
    """Keeps the best bounds so far, and passes them on. One that is unknown is infinite.

    The *value* is that of the best answer: the upper bound of a minimum, or the lower of a maximum.
    Any of the run's threads may make the call, but never two at once.
    """

    def __init__(self, progress: Progress, is_maximum: bool, stop: Callable[[], None]) -> None:
        if not callable(progress):
            raise InputError(
                f"progress is {quoted(progress)}; give a function of the seconds, the value and "
                "the bound"
            )
        self._progress, self._is_maximum, self._stop = progress, is_maximum, stop
        self._bounds: tuple[Number | float, Number | float] = -math.inf, math.inf
        self._told: tuple[Number | float, Number | float] = self._bounds
        self._started = time.monotonic()
        self._last_call = self._started - _AFTER_A_MOVE  # so the first bound is told at once
        self._has_stopped, self._lock = False, threading.RLock()

    def hear(self, lower: Number | None, upper: Number | None) -> None:
        """Take a method's bounds, with None for one that it does not know."""
        with self._lock:
            low, high = self._bounds
            self._bounds = (
                low if lower is None else max(low, ratio(*lower.as_integer_ratio())),
                high if upper is None else min(high, ratio(*upper.as_integer_ratio())),
            )
        self.poll()

    def poll(self) -> None:
        """Make the call if it is due."""
        with self._lock:
            pause = _WITHOUT_A_MOVE if self._bounds == self._told else _AFTER_A_MOVE
            if time.monotonic() - self._last_call >= pause:
                self._call()

    def conclude(self, lower: Number | float, upper: Number | float) -> None:
        """The last call has the answer's own bounds, however short the run was."""
        with self._lock:
            self._bounds = lower, upper
            if self._bounds != self._told:
                self._call()

    def _call(self) -> None:
        if self._has_stopped:
            return
        lower, upper = self._told = self._bounds
        value, bound = (lower, upper) if self._is_maximum else (upper, lower)
        answer = self._progress(time.monotonic() - self._started, value, bound)
        self._last_call = time.monotonic()
        # A function such as `lambda *row: log.write(...)` returns something, and means no stop.
        if answer is True or answer is np.True_:
            self._has_stopped = True
            self._stop()
