"""A pool of CPU worker threads, whose work stops when its caller does."""

import asyncio
import os
import sys
import threading
import time
from collections.abc import AsyncIterator, Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import asynccontextmanager, suppress
from typing import TypeAlias, TypeVar

from warmlap import _core
from warmlap.server import metrics

_T = TypeVar("_T")
Work: TypeAlias = Callable[[_core.CancelFlag], _T]

# As niceness. Long work gives the CPU up to the event loop and to small problems.
HIGH_PRIORITY, LOW_PRIORITY = 0, 15


class Workers:
    """Belongs to the event loop. Work waits out here, so a cancelled call leaves nothing behind."""

    def __init__(self, lane: str, count: int, niceness: int) -> None:
        self._count, self._busy = count, 0
        self._slots = asyncio.Semaphore(count)
        self._threads = ThreadPoolExecutor(count, lane, _yield_the_cpu, (niceness,))
        self._seconds = metrics.WORKER_SECONDS.labels(lane)
        metrics.BUSY_WORKERS.labels(lane).set_function(lambda: self._busy)

    @property
    def idle(self) -> int:
        return self._count - self._busy

    async def run(self, work: Work[_T]) -> _T:
        async with self.turn():
            return await self.run_in_turn(work)

    @asynccontextmanager
    async def turn(self) -> AsyncIterator[None]:
        """Waits for a free worker, and keeps it."""
        arrival = time.perf_counter()
        with metrics.QUEUE_DEPTH.track_inprogress():
            await self._slots.acquire()
        start = time.perf_counter()
        metrics.record_stage("queue", start - arrival)
        self._busy += 1
        try:
            yield
        finally:
            self._busy -= 1
            self._slots.release()
            self._seconds.inc(time.perf_counter() - start)

    async def run_in_turn(self, work: Work[_T]) -> _T:
        """If cancelled, returns only once the worker has let go of the problem's memory."""
        cancel = _core.CancelFlag()
        running = asyncio.get_running_loop().run_in_executor(self._threads, _outcome, work, cancel)
        try:
            outcome = await asyncio.shield(running)
        finally:
            cancel.set()
            while not running.done():
                with suppress(asyncio.CancelledError):
                    await asyncio.shield(running)
        # Popped, because an exception that its own traceback can reach waits for the collector.
        if isinstance(outcome[0], Exception):
            raise outcome.pop()  # type: ignore[misc]
        return outcome[0]


def _outcome(work: Work[_T], cancel: _core.CancelFlag) -> list[_T | Exception]:
    try:
        return [work(cancel)]
    except _core.Cancelled:
        return []
    except Exception as error:
        return [error]


def _yield_the_cpu(niceness: int) -> None:
    # Only Linux gives each thread a priority of its own.
    if sys.platform == "linux":
        with suppress(OSError):
            own = threading.get_native_id()
            os.setpriority(os.PRIO_PROCESS, own, os.getpriority(os.PRIO_PROCESS, own) + niceness)
