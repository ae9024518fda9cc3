"""Compiling on another core. numba holds the interpreter's lock, so that takes another process.

A *rehearsal* is a function without arguments that runs some kernels on a tiny input. Run in a
helper process, it leaves them in the cache, where this process finds them when it gets that far.
"""

import os
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from pathlib import Path

from zeroext.base.cores import core_count

Rehearsal = Callable[[], object]

# The helper leaves as soon as its standard input closes, so it never outlives its parent.
# Its life is too short to be worth looking for garbage.
_PROGRAM = """
import gc, importlib, os, sys, threading
gc.disable()
threading.Thread(target=lambda: (os.read(0, 1), os._exit(1)), daemon=True).start()
getattr(importlib.import_module(sys.argv[1]), sys.argv[2])()
os._exit(0)
"""
_IS_HELPER = "ZEROEXT_IS_HELPER"


@dataclass
class _Plan:
    theirs: Rehearsal
    ours: Rehearsal
    process: subprocess.Popen[bytes] | None = None


_plan: ContextVar[_Plan | None] = ContextVar("plan", default=None)


@contextmanager
def meanwhile(theirs: Rehearsal, ours: Rehearsal = lambda: None) -> Iterator[None]:
    """If the block has to compile, a helper runs `theirs`, for the block's slowest kernels.

    This process then first runs `ours`, for those that would come after it has waited for them.
    """
    plan = _Plan(theirs, ours)
    token = _plan.set(plan)
    try:
        yield
    finally:
        _plan.reset(token)
        if plan.process is not None:
            stop(plan.process)


def call_for_help() -> None:
    """A kernel is about to be compiled, and there is a cache to share."""
    plan = _plan.get()
    if plan is None or plan.process is not None or _IS_HELPER in os.environ:
        return
    if core_count() > 1 and sys.executable and not getattr(sys, "frozen", False):
        try:
            plan.process = start(plan.theirs)
        except OSError:
            return
        plan.ours()


def start(rehearsal: Rehearsal, errors: int = subprocess.DEVNULL) -> subprocess.Popen[bytes]:
    """A helper that finds the same modules as this process, and is deaf to its Ctrl-C."""
    path = os.pathsep.join(str(Path(entry).absolute()) for entry in sys.path)
    settings = {**os.environ, "PYTHONPATH": path, _IS_HELPER: "1", "NUMBA_DISABLE_JIT": "0"}
    settings["OPENBLAS_NUM_THREADS"] = "1"  # more would spin at first, on the cores that compile
    return subprocess.Popen(
        [sys.executable, "-P", "-c", _PROGRAM, rehearsal.__module__, rehearsal.__name__],
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        stderr=errors,
        env=settings,
        process_group=0,
    )


def stop(process: subprocess.Popen[bytes]) -> None:
    with process:  # which closes its pipes and waits for it
        process.kill()
