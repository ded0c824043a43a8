"""A pool of CPU worker threads, whose work stops when its caller does."""

import asyncio
import os
import sys
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import TypeVar

from warmlap import _core
from warmlap.server import metrics

_T = TypeVar("_T")


class Workers:
    """Belongs to the event loop. Work waits out here, so a cancelled call leaves nothing behind."""

    def __init__(self, lane: str, count: int, niceness: int) -> None:
        self._count, self._busy = count, 0
        self._slots = asyncio.Semaphore(count)
        self._threads = ThreadPoolExecutor(count, lane, _yield_the_cpu, (niceness,))
        metrics.BUSY_WORKERS.labels(lane).set_function(lambda: self._busy)

    @property
    def idle(self) -> int:
        return self._count - self._busy

    async def run(self, work: Callable[[_core.CancelFlag], _T]) -> _T:
        """If cancelled, returns only once the worker has let go of the problem's memory."""
        start = time.perf_counter()
        with metrics.QUEUE_DEPTH.track_inprogress():
            await self._slots.acquire()
        metrics.record_stage("queue", time.perf_counter() - start)
        self._busy += 1
        cancel = _core.CancelFlag()
        running = asyncio.get_running_loop().run_in_executor(self._threads, _outcome, work, cancel)
        try:
            outcome = await asyncio.shield(running)
        finally:
            cancel.set()
            while not running.done():
                with suppress(asyncio.CancelledError):
                    await asyncio.shield(running)
            self._busy -= 1
            self._slots.release()
        # Popped, because an exception that its own traceback can reach waits for the collector.
        if isinstance(outcome[0], Exception):
            raise outcome.pop()  # type: ignore[misc]
        return outcome[0]


def _outcome(
    work: Callable[[_core.CancelFlag], _T], cancel: _core.CancelFlag
) -> list[_T | Exception]:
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
