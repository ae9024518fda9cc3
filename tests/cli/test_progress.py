"""The progress bar, on a pseudo-terminal whose screen is replayed."""

import os
import re
import subprocess
import sys
from contextlib import suppress

import pytest

pty = pytest.importorskip("pty", reason="this system has no pseudo-terminals")

# The work moves on when the test has seen the bar and types Ctrl-C, so nothing depends on timing.
WORK = """
import fcntl, itertools, sys, termios, time
from zeroext.cli import progress as module
from zeroext.errors import note
from zeroext.watch import Watch
if sys.stdin.isatty():
    fcntl.ioctl(0, termios.TIOCSCTTY, 0)
mode, watch = sys.argv[1], Watch()
module._PATIENCE = 60 if mode == "quick" else 0
print("before", flush=True)
try:
    with module.progress("solving") as show, watch.catching_ctrl_c():
        for step in range(10) if mode in ("quick", "brief") else itertools.count():
            show(f"at least {step}, at most 1000000", 0.5)
            if step == 5:
                note("[bold]a name[/bold] " + "long " * 20 + "end")
            if mode == "once" and watch.expired():
                break
            time.sleep(0.02)
except KeyboardInterrupt:
    pass
print("after")
"""
NOTE = "note: [bold]a name[/bold] " + "long " * 20 + "end"
STOPPING = "note: stopping with the best bounds so far; press Ctrl-C again to quit"


def on_terminal(mode, cues=(), columns=80, kind="xterm"):
    """All that the work writes. Ctrl-C is typed as each cue appears."""
    ours, theirs = pty.openpty()
    environment = {"PATH": os.environ["PATH"], "TERM": kind, "COLUMNS": str(columns)}
    streams = dict.fromkeys(("stdin", "stdout", "stderr"), theirs)
    command, written, cues = [sys.executable, "-c", WORK, mode], b"", list(cues)
    with subprocess.Popen(command, env=environment, start_new_session=True, **streams) as work:
        os.close(theirs)
        with suppress(OSError):  # which is how Linux ends a terminal's output
            while len(written) < 200_000 and (chunk := os.read(ours, 4096)):
                written += chunk
                if cues and re.search(cues[0], written, re.DOTALL):
                    os.write(ours, b"\x03")
                    del cues[0]
        work.kill()
    os.close(ours)
    return written.decode()


def screen(written, columns):
    """The rows that are left on a terminal of this width."""
    rows, row, column = {}, 0, 0
    for token in re.findall(r"\x1b\[[?\d;]*\w|.", written, re.DOTALL):
        if token in ("\n", "\x1b[1A"):
            row += 1 if token == "\n" else -1
        elif token == "\r":
            column = 0
        elif token == "\x1b[2K":
            rows[row] = {}
        elif len(token) == 1:
            row, column = (row + 1, 0) if column == columns else (row, column)
            rows.setdefault(row, {})[column] = token
            column += 1
    return "\n".join("".join(rows.get(y, {}).values()) for y in range(row)).splitlines()


def folded(lines, columns):
    return [line[i : i + columns] for line in lines for i in range(0, len(line), columns)]


@pytest.mark.parametrize(("mode", "columns"), [("once", 80), ("twice", 80), ("once", 34)])
def test_the_bounds_move_and_only_the_notes_remain(mode, columns):
    cues = [rb"end.*at least.*at least.*at least", rb"to quit.*solving.*solving"][
        : 1 + (mode == "twice")
    ]
    written = on_terminal(mode, cues, columns)
    assert len(set(re.findall(r"at least (\d+)", written))) > 1
    assert screen(written, columns) == folded(["before", NOTE, STOPPING, "after"], columns)
    assert written.rfind("\x1b[?25l") < written.find("\x1b[?25h") < written.find("stopping")


@pytest.mark.parametrize(("mode", "kind"), [("quick", "xterm"), ("brief", "dumb")])
def test_quick_work_and_dumb_terminals_get_no_bar(mode, kind):
    assert on_terminal(mode, kind=kind) == f"before\r\n{NOTE}\r\nafter\r\n"


def test_a_pipe_gets_no_bar_even_if_colour_is_forced():
    command, environment = [sys.executable, "-c", WORK, "brief"], {**os.environ, "FORCE_COLOR": "1"}
    run = subprocess.run(command, env=environment, input="", capture_output=True, text=True)
    assert (run.stdout, run.stderr) == ("before\nafter\n", f"{NOTE}\n")
