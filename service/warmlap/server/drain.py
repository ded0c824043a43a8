"""Shutting down: first no longer ready, then no longer waiting for idle streams."""

import asyncio
from collections.abc import Awaitable, Callable
from typing import Any, TypeVar

from warmlap.wire import assignment_pb2 as pb
from warmlap.wire.errors import Refusal

_T = TypeVar("_T")


class Drain:
    def __init__(self) -> None:
        self.not_ready = asyncio.Event()
        self._is_closed = False
        self._waiting: set[asyncio.Task[Any] | None] = set()

    def close(self) -> None:
        self._is_closed = True
        for task in filter(None, self._waiting):
            task.cancel()

    async def wait_for(self, event: Callable[[], Awaitable[_T]]) -> _T:
        """Raises a Refusal if the server closes first."""
        task = asyncio.current_task()
        self._waiting.add(task)
        try:
            if not self._is_closed:
                return await event()
        except asyncio.CancelledError:
            if not self._is_closed:
                raise
        finally:
            self._waiting.remove(task)
        raise Refusal(pb.REASON_SHUTTING_DOWN, "the server is shutting down")
