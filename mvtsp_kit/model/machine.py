"""What this process may use: processors and memory, with container limits included."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path

from .errors import LimitError

TRIVIAL_BYTES = 2**24  # not worth a look at the free memory

_CGROUP = Path("/sys/fs/cgroup")
_MEMBERSHIP = Path("/proc/self/cgroup")

# The files of the limit and the usage, and the statistic for cache that can be dropped.
_MEMORY_FILES = (
    ("memory.max", "memory.current", "inactive_file"),
    ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_inactive_file"),
)


@cache
def processors() -> int:
    """Count the processors that this process can keep busy."""
    usable = len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1
    for folder in _control_groups():
        with suppress(OSError, ValueError):
            quota, period = map(int, (folder / "cpu.max").read_text("utf-8").split())
            usable = min(usable, -(-quota // period))
    return usable


def free_memory() -> int:
    """Return the bytes that can still be allocated without swapping, failing or being killed."""
    import psutil

    room = [psutil.virtual_memory().available]
    if sys.platform == "linux":
        import resource

        usage = psutil.Process().memory_info()
        for kind, used in (resource.RLIMIT_AS, usage.vms), (resource.RLIMIT_DATA, usage.data):
            if (limit := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
                room.append(limit - used)
    for folder in _control_groups():
        for limit_file, usage_file, cache_name in _MEMORY_FILES:
            with suppress(OSError, ValueError):  # absent, or "max"
                limit, used = (int((folder / f).read_bytes()) for f in (limit_file, usage_file))
                lines = (folder / "memory.stat").read_text("utf-8").splitlines()
                statistics = dict(map(str.split, lines))
                room.append(limit - used + int(statistics.get(cache_name, 0)))
    return max(0, min(room))


def require_room(n: int, bytes_each: int) -> None:
    """Raise `LimitError` unless tables with so many bytes for each of n² moves would fit."""
    needed = n * n * bytes_each
    if needed > TRIVIAL_BYTES and needed > (free := free_memory()):
        raise LimitError(
            f"the moves between {n:,} cities would need about {needed / 1e9:,.1f} GB of memory, "
            f"but {free / 1e9:,.1f} GB is free"
        )


@contextmanager
def room_for_moves(n: int, bytes_each: int) -> Iterator[None]:
    """`require_room` for a block that may need more than was thought, as for long numbers."""
    require_room(n, bytes_each)
    try:
        yield
    except MemoryError:
        raise LimitError(f"the moves between {n:,} cities do not fit in memory") from None


def _control_groups() -> Iterator[Path]:
    """Yield the folders of this process's control groups and of their ancestors."""
    with suppress(OSError):
        for line in os.fsdecode(_MEMBERSHIP.read_bytes()).splitlines():
            _, controllers, path = line.split(":", 2)
            if controllers in ("", "memory"):
                inner = Path(path.lstrip("/"))
                yield from (_CGROUP / controllers / part for part in (inner, *inner.parents))
