"""`zeroext compile`."""

import logging
import multiprocessing
from collections import Counter
from collections.abc import Callable
from concurrent.futures import Future, as_completed, wait
from typing import Annotated

import typer

from zeroext.base.errors import InputError
from zeroext.base.threads import core_count
from zeroext.cli.outputs import print_fields
from zeroext.cli.progress import Show, progress


def compile_kernels(
    workers: Annotated[
        int | None,
        typer.Option(metavar="N", min=1, help="[default: all cores]", show_default=False),
    ] = None,
) -> None:
    """Compile every kernel now, so that no later run has to."""
    from zeroext.exhaustive.pools import local_pool
    from zeroext.kernels.cache import writable_folder
    from zeroext.rehearsals import REHEARSALS

    workers = min(workers or core_count(), len(REHEARSALS))
    with progress("compiling") as show, local_pool(workers) as pool:
        waiting = {pool.executor.submit(_rehearsed, run): name for name, run in REHEARSALS.items()}
        try:
            compiled = _collect(waiting, show)
        except BaseException:
            _end_workers(list(waiting))
            raise
    result = "all compiled" if compiled else "all compiled already"
    print_fields([("kernels", result), ("folder", writable_folder() or "read-only")])


def _collect(waiting: dict[Future[Counter[str]], str], show: Show) -> int:
    """Wait for the rehearsals, which are given with their names. Returns the kernels compiled."""
    from zeroext.kernels.cache import writable_folder

    count, compiled = len(waiting), 0
    show(", ".join(waiting.values()), 0)
    for future in as_completed(list(waiting)):
        tally = future.result()
        if tally["kept"] < tally["compiled"]:
            place = f"in {folder}" if (folder := writable_folder()) else "anywhere"
            raise InputError(f"cannot keep the kernels {place}; set NUMBA_CACHE_DIR elsewhere")
        compiled += tally["compiled"]
        del waiting[future]
        show(", ".join(waiting.values()), 1 - len(waiting) / count)
    return compiled


def _end_workers(futures: list[Future[Counter[str]]]) -> None:
    """Python would otherwise wait at its exit until they had compiled all that they were given."""
    if workers := multiprocessing.active_children():
        for worker in workers:
            worker.terminate()
        wait(futures)  # the pool fails them, which it cannot do once they are cancelled


def _rehearsed(run: Callable[[], None]) -> Counter[str]:
    """Run a rehearsal without its notes, and count the kernels that it compiled and kept."""
    from zeroext.kernels.cache import tally

    before = tally.copy()
    logging.disable(logging.WARNING)
    try:
        run()
    finally:
        logging.disable(logging.NOTSET)
    return tally - before
