"""How many cores this process may use."""

import math
import numbers
import os
from contextlib import suppress
from functools import cache
from pathlib import Path

CGROUP = Path("/sys/fs/cgroup")
_MOST_THREADS = 1024


@cache
def usable_cores(cgroup: Path = CGROUP) -> int:
    """The CPU affinity, or the container's CPU quota if that is less."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    for files in (["cpu.max"], ["cpu/cpu.cfs_quota_us", "cpu/cpu.cfs_period_us"]):
        # With no quota, the files are missing, or say "max" or -1.
        with suppress(OSError, ValueError):
            words = " ".join((cgroup / name).read_text() for name in files).split()
            quota, period = map(int, words)
            if quota > 0:
                return min(cores or 1, math.ceil(quota / period))
    return cores or 1


def check_threads(threads: int | None) -> int:
    if threads is None:
        return usable_cores()
    if not (type(threads) is int or isinstance(threads, numbers.Integral)) or threads < 1:
        raise ValueError(f"threads is {threads!r}; pass a whole number from 1 up, or None")
    return int(threads) if threads < _MOST_THREADS else _MOST_THREADS
