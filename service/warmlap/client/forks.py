"""What is left of gRPC in a child whose parent had used it."""

import os

# Every channel of the parents'. Closing or collecting one would end their connections too.
inherited: list[object] = []
# The process that first opened one, by whether it was asynchronous.
_opened_in: dict[bool, int] = {}


def note_a_channel(is_asynchronous: bool) -> None:
    if _opened_in.setdefault(is_asynchronous, os.getpid()) != os.getpid() and is_asynchronous:
        raise RuntimeError(
            "AsyncClient cannot be used in a fork of a process that has used one; "
            'use Client here, or start processes with the "spawn" method'
        )


def has_broken_streams() -> bool:
    return bool(_opened_in) and next(iter(_opened_in.values())) != os.getpid()
