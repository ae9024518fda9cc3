"""Writing a file whole or not at all."""

import os
import shutil
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

FilePath = str | os.PathLike[str]

# What `kill`, a closed terminal and a cluster's limit on processor time send.
_TERMINATIONS = [n for n in signal.Signals if n.name in ("SIGTERM", "SIGHUP", "SIGXCPU")]


def is_replaceable(path: FilePath) -> bool:
    """Whether `replacing` writes a temporary file first. It cannot for a pipe or a device."""
    return os.fspath(path) != "/dev/stdout" and (Path(path).is_file() or not Path(path).exists())


@contextmanager
def replacing(path: FilePath) -> Iterator[BinaryIO]:
    """A stream that replaces the file only once it is complete and on disk.

    After Ctrl-C, SIGTERM or a full disk, an older file is as it was, and no part of a new one
    is left.
    """
    if os.fspath(path) == "/dev/stdout":  # it may lead to a file that is being written already
        sys.stdout.flush()
        with open(sys.stdout.fileno(), "wb", closefd=False) as stream:
            yield stream
        return
    if not is_replaceable(path):
        with Path(path).open("wb") as stream:
            yield stream
        return
    target = Path(path).resolve()
    temporary = target.with_name(f".zeroext-{os.urandom(6).hex()}.part")
    try:
        with _removed_if_terminated(temporary):
            with temporary.open("xb") as stream:
                yield stream
                stream.flush()
                os.fsync(stream.fileno())
            if target.exists():
                shutil.copymode(target, temporary)
            temporary.replace(target)
    except OSError as error:
        raise OSError(error.errno, error.strerror, os.fspath(path)) from None
    finally:
        temporary.unlink(missing_ok=True)


@contextmanager
def _removed_if_terminated(file: Path) -> Iterator[None]:
    """A signal to terminate runs no `finally`. It still ends the process, once the file is gone."""

    def terminate(number: int, _: object) -> None:
        with suppress(OSError):
            file.unlink()
        signal.signal(number, signal.SIG_DFL)
        signal.raise_signal(number)

    is_main = threading.current_thread() is threading.main_thread()
    # A signal that the calling program handles or ignores is its own business.
    taken = [n for n in _TERMINATIONS if is_main and signal.getsignal(n) is signal.SIG_DFL]
    for number in taken:
        signal.signal(number, terminate)
    try:
        yield
    finally:
        for number in taken:
            signal.signal(number, signal.SIG_DFL)
