"""Progress of long work, on a terminal only."""

import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_PATIENCE = 0.7  # seconds; quicker work shows nothing

Show = Callable[[str, float | None], None]


@contextmanager
def progress(activity: str) -> Iterator[Show]:
    """A bar that vanishes at the end. Yields a function that takes a detail and the share done."""
    if not sys.stderr.isatty():
        yield lambda detail, share: None
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

    columns = (
        TextColumn("{task.description}", markup=False),
        BarColumn(bar_width=16),
        TimeElapsedColumn(),
        TextColumn("{task.fields[detail]}", markup=False),
    )
    bar = Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False)
    task = bar.add_task(activity, total=None, detail="")

    def show(detail: str, share: float | None) -> None:
        bar.update(task, detail=detail, total=None if share is None else 1, completed=share)

    timer = threading.Timer(_PATIENCE, bar.start)
    timer.start()
    try:
        yield show
    finally:
        timer.cancel()
        timer.join()
        if bar.live.is_started:
            bar.stop()
