"""How much memory a solve may take."""

import os
from pathlib import Path
from typing import NamedTuple

from warmlap.solver.cores import CGROUP

# Copies that only save time leave most of the memory to the rest of the program.
_SHARE_FOR_COPIES, _MOST_FOR_COPIES = 1 / 8, 2 << 30


class MemoryLimits(NamedTuple):
    """In bytes. Past `with_copies` the engine takes leaner methods, and past `most` it fails."""

    most: float
    with_copies: float


def usable_memory(cgroup: Path = CGROUP) -> int:
    """The machine's, or less if a container has a limit."""
    limits = [os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")]
    for name in ("memory.max", "memory/memory.limit_in_bytes"):
        try:
            limits.append(int((cgroup / name).read_text()))
        except (OSError, ValueError):
            continue
    return min(limits)


def default_limits() -> MemoryLimits:
    usable = usable_memory()
    return MemoryLimits(usable, min(_SHARE_FOR_COPIES * usable, _MOST_FOR_COPIES))
