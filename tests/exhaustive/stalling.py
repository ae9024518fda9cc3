"""`python -m tests.exhaustive.stalling N exhaust …` is the command, but it stalls after N cases.

A test can then break the work off at a known place, however quick or busy the machine is.
"""

import os
import signal
import sys
import time
from functools import partial
from pathlib import Path

from zeroext.cli import main
from zeroext.exhaustive import networks, pools, runner


def check_after_stalling(check, stall, folder, numbered_case):
    """The first worker to reach the stall leaves its process id, and waits until that is gone."""
    number, case = numbered_case
    marker = folder / "stalled"
    if number == stall and not marker.exists():
        draft = folder / "stalled.draft"
        draft.write_text(str(os.getpid()))
        draft.replace(marker)
        while marker.exists():
            time.sleep(0.01)
    return check(case)


def stalling_sweep(usual, stall, *options):
    sweep = usual(*options)
    return sweep._replace(
        cases=lambda start: enumerate(sweep.cases(start), start),
        check=partial(check_after_stalling, sweep.check, stall, Path.cwd()),
    )


if __name__ == "__main__":
    # A job that a shell starts in the background inherits a deaf ear for Ctrl-C.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    networks.network_sweep = partial(stalling_sweep, networks.network_sweep, int(sys.argv.pop(1)))
    runner._SECONDS_BETWEEN_SAVES = -1
    pools._CONNECTION_SECONDS = 600
    main()
