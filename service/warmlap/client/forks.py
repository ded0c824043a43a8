"""What is left of gRPC in a child whose parent had used it."""

import os

# Every channel of the parents'. Closing or collecting one would end their connections too.
inherited: list[object] = []
_opened_in: int | None = None


def note_a_channel() -> None:
    global _opened_in
    _opened_in = _opened_in or os.getpid()


def has_broken_streams() -> bool:
    return _opened_in not in (None, os.getpid())
