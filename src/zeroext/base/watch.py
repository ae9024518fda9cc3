"""A running method's link to its caller: when to stop, and where to report."""

import math
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from numbers import Real
from typing import Literal

from zeroext.base.errors import InputError, is_want_of_memory, note, quoted
from zeroext.base.exact import Capacity, Number, exact
from zeroext.base.progress import Listener, Progress
from zeroext.base.threads import using_threads

Report = Callable[[Number | None, Number | None], None]
Obstacle = Literal["memory", "precision"]
StopReason = Literal["gap", "time_limit", "interrupt"] | Obstacle

# A run that starts within so many seconds of an interrupted one is taken for the next turn of a
# loop, which a second Ctrl-C must end. A later one is taken for a new request, as in a notebook.
_NEXT_TURN = 30.0
_last_interrupted = -math.inf
_OVERRUN = 0.1  # of the time left


def _ignore(lower: Number | None, upper: Number | None) -> None:
    """Nobody is watching."""


@dataclass(frozen=True)
class Watch:
    """Methods poll `expired`, and then return the best partition and proof that they have.

    They pass `report` their bounds as these move, in the integers of their `Problem` (for a
    labelling, in the user's units), with None for one that they do not know. `trace` takes the
    paper's steps, with nodes called by `name`. A method may stop once it is within the `gap`.
    All the watches that are derived from one share its `interrupted`, `obstacles` and `listener`.
    """

    deadline: float = math.inf
    report: Report = _ignore
    trace: Callable[[str], None] | None = None
    name: Callable[[int], str] = str
    interrupted: threading.Event = field(default_factory=threading.Event)
    gap: Number = 0
    obstacles: list[Obstacle] = field(default_factory=list)
    listener: Listener | None = None  # of the user's `progress`, whom `report` reaches in the end

    def remaining(self) -> float:
        """Seconds left."""
        if self.listener is not None:
            self.listener.poll()
        if self.obstacles or self.interrupted.is_set():
            return 0.0
        return max(0.0, self.deadline - time.monotonic())

    def expired(self) -> bool:
        return self.remaining() == 0

    def stop(self, obstacle: Obstacle) -> None:
        """End the run as at a time limit, because a method cannot go on."""
        self.obstacles.append(obstacle)

    @contextmanager
    def stopping_for_memory(self) -> Iterator[None]:
        """Make want of memory skip the rest of the block, and end the run with what it has."""
        try:
            yield
        except Exception as error:
            if not is_want_of_memory(error):
                raise
            self.stop("memory")

    def stop_reason(self, lower: Capacity, upper: Capacity) -> StopReason | None:
        """Why a run has ended with these bounds, or None if they meet."""
        if lower == upper:
            return None
        if self.interrupted.is_set():
            return "interrupt"
        if self.obstacles:
            return self.obstacles[0]
        if self.is_close_enough(lower, upper):
            return "gap"
        # A search may end a little before its deadline, to leave time for checking its proof.
        return "time_limit" if self.deadline < math.inf else "precision"

    def conclude(self, lower: Capacity, upper: Capacity) -> None:
        """Tell the user's `progress` the bounds of the answer."""
        if self.listener is not None:
            self.listener.conclude(lower, upper)

    def is_close_enough(self, lower: Capacity, upper: Capacity) -> bool:
        """Whether these bounds on the user's whole cost, in any one unit, are within the gap."""
        return upper != math.inf and upper - lower <= self.gap * max(upper, -upper)

    def leaving_time(self, seconds: float) -> "Watch":
        """For a method after which there is work of about so many seconds that cannot be cut short.

        That work may pass the deadline by a little, and the method keeps at least half its time.
        """
        left = self.remaining()
        earlier = min(max(0.0, seconds - _OVERRUN * left), left / 2)
        return replace(self, deadline=self.deadline - earlier)

    def silent(self) -> "Watch":
        """For a subproblem, whose bounds are not those of the whole."""
        return replace(self, report=_ignore, gap=0)

    def in_units_of(self, unit: Number) -> "Watch":
        """For a method that counts its bounds in this unit."""

        def report(lower: Number | None, upper: Number | None) -> None:
            self.report(lower and int(lower * unit), upper and int(upper * unit))

        return replace(self, report=report)

    def rescaled(self, unit: Number) -> "Watch":
        """As `in_units_of`, where the bounds need not be whole in the caller's unit."""

        def report(lower: Number | None, upper: Number | None) -> None:
            self.report(lower and lower * unit, upper and upper * unit)

        return replace(self, report=report)

    @contextmanager
    def running(self, threads: object = None) -> Iterator[None]:
        """The block in which a user's question is answered, by so many threads."""
        with using_threads(threads), self.catching_ctrl_c():
            yield

    @contextmanager
    def catching_ctrl_c(self) -> Iterator[None]:
        """Make a first Ctrl-C end the time, and a second raise as usual, in the next run too."""
        global _last_interrupted
        is_main = threading.current_thread() is threading.main_thread()
        if not is_main or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
            yield
            return

        was_pressed = False

        def interrupt(*_: object) -> None:
            nonlocal was_pressed
            was_pressed = True
            signal.signal(signal.SIGINT, signal.default_int_handler)
            self.interrupted.set()
            note("stopping with the best bounds so far; press Ctrl-C again to quit")

        if time.monotonic() - _last_interrupted > _NEXT_TURN:
            signal.signal(signal.SIGINT, interrupt)
        try:
            yield
            if was_pressed:
                _last_interrupted = time.monotonic()
        except KeyboardInterrupt:
            _last_interrupted = -math.inf
            raise
        finally:
            signal.signal(signal.SIGINT, signal.default_int_handler)

    def __reduce__(self) -> tuple[type["Watch"], tuple[()]]:
        """A result may keep a watch for later work. Its clock means nothing in another process."""
        return Watch, ()


def watch_for(
    time_limit: object,
    gap: object = 0,
    progress: Progress | None = None,
    *,
    is_maximum: bool = False,
) -> Watch:
    """The watch for a user's time limit, which starts now, relative gap and `progress` function.

    What reaches its `report` must be in the user's units.
    """
    watch = Watch(gap=0 if gap is None else exact(gap, "the gap"))
    if time_limit is not None:
        if not isinstance(time_limit, Real) or not float(time_limit) >= 0:
            raise InputError(f"the time limit is {quoted(time_limit)}; give a number of seconds")
        watch = replace(watch, deadline=time.monotonic() + float(time_limit))
    if progress is not None:
        listener = Listener(progress, is_maximum, watch.interrupted.set)
        watch = replace(watch, report=listener.hear, listener=listener)
    return watch
