"""How much memory is left, so that what cannot fit is refused before it is begun."""

import contextlib
import os
from pathlib import Path

from zeroext.base.errors import InputError

_USUAL_MEMORY = 8 << 30  # bytes, where the system does not say
_NEGLIGIBLE = 1 << 24  # bytes, for which it is not worth asking the system


def memory_limit() -> int:
    """The bytes that this process may have: the machine's, its container's, or its own limit."""
    return min(filter(None, (_physical_limit(), _address_limit())))


def memory_left() -> int:
    """What it may still take. A cap on its addresses counts all that it has reserved."""
    reserved = resident = 0
    with contextlib.suppress(AttributeError, OSError, ValueError):
        pages = Path("/proc/self/statm").read_text().split()[:2]
        reserved, resident = (int(count) * os.sysconf("SC_PAGE_SIZE") for count in pages)
    left, cap = _physical_limit() - resident, _address_limit()
    return max(0, left if cap is None else min(left, cap - reserved))


def fits_in_memory(size: float) -> bool:
    return size < _NEGLIGIBLE or size <= memory_left()


def require_memory(size: float, what: str) -> None:
    """Refuse something that needs so many more bytes than the process has now, if it cannot."""
    if not fits_in_memory(size):
        raise InputError(
            f"{what} would need about {size / 1e9:.3g} GB of memory, but this process has only "
            f"{memory_left() / 1e9:.3g} GB left"
        )


def _physical_limit() -> int:
    limits = []
    with contextlib.suppress(AttributeError, ValueError, OSError):
        limits.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    for name in ("memory.max", "memory/memory.limit_in_bytes"):
        with contextlib.suppress(OSError, ValueError):
            limits.append(int(Path("/sys/fs/cgroup", name).read_text()))
    return min((limit for limit in limits if limit > 0), default=_USUAL_MEMORY)


def _address_limit() -> int | None:
    with contextlib.suppress(ImportError):
        import resource

        if (limit := resource.getrlimit(resource.RLIMIT_AS)[0]) > 0:
            return limit
    return None
