"""A pool of CPU worker threads, whose work stops when its caller does."""

import asyncio
import os
import sys
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from typing import Any, TypeAlias, TypeVar

from warmlap import _core
from warmlap.server import metrics
from warmlap.server.limits import out_of_time, overloaded
from warmlap.server.settings import Settings
from warmlap.server.trail import TRAIL, Trail
from warmlap.server.turns import TURN_SECONDS, Turn, Turns

_T = TypeVar("_T")
Work: TypeAlias = Callable[[_core.CancelFlag], _T]

# As niceness. Work gives the CPU up to the event loop, and long work to short work.
HIGH_PRIORITY, LOW_PRIORITY = 5, 15
_RETRY_SECONDS = 1


class Workers:
    """Belongs to the event loop. Work waits out here, so a cancelled call leaves nothing behind."""

    def __init__(self, lane: str, count: int, niceness: int, settings: Settings) -> None:
        self._turns, self._settings = Turns(count), settings
        # A job that waits for its next turn keeps its thread. Admission bounds their number.
        self._threads = thread_pool(lane, sys.maxsize, niceness)
        self._seconds = metrics.WORKER_SECONDS.labels(lane)
        metrics.BUSY_WORKERS.labels(lane).set_function(lambda: count - self.idle)

    @property
    def idle(self) -> int:
        return self._turns.idle

    async def run(
        self,
        work: Work[_T],
        budget: float | None = None,
        on_start: Callable[[], None] | None = None,
        stage: str = "solve",
    ) -> _T:
        """Raises Cancelled once it has run for `budget` seconds.

        If it is cancelled, it returns only once the worker has let go of the problem's memory.
        """
        trail = TRAIL.get(None) or Trail("")
        arrival, turn = time.perf_counter(), self._turns.first(trail.caller)
        try:
            with trail.timing("queue"):
                await self._wait_for(turn)
            metrics.record_stage("queue", time.perf_counter() - arrival)
            if on_start:
                on_start()
        except BaseException:
            self._end(turn)
            raise
        cancel = _core.CancelFlag(budget)
        running = asyncio.get_running_loop().run_in_executor(self._threads, _outcome, work, cancel)
        await self._see_through(
            running, cancel, turn, partial(trail.add, stage, time.perf_counter())
        )
        # Popped, because an exception that its own traceback can reach waits for the collector.
        outcome = running.result()
        if isinstance(outcome[0], Exception):
            raise outcome.pop()  # type: ignore[misc]
        return outcome[0]

    async def _see_through(
        self,
        running: "asyncio.Future[Any]",
        cancel: _core.CancelFlag,
        turn: Turn,
        report: Callable[[float], None],
    ) -> None:
        """`report` is told how long it was paused."""
        start = time.perf_counter()
        try:
            while not (await asyncio.wait([running], timeout=TURN_SECONDS))[0]:
                if turn.served + turn.seconds > self._settings.max_solve_seconds:
                    raise out_of_time(self._settings.max_solve_seconds)
                self._seconds.inc(turn.seconds)
                turn = self._turns.next(turn)
                if not turn.begun.done():
                    cancel.pause()
                    await self._wait_for(turn, running)
                    cancel.resume()
        finally:
            cancel.set()
            while not running.done():
                with suppress(asyncio.CancelledError):
                    await asyncio.wait([running])
            report(max(time.perf_counter() - start - turn.served - turn.seconds, 0))
            self._end(turn)

    async def _wait_for(self, turn: Turn, *or_else: "asyncio.Future[Any]") -> None:
        if turn.begun.done():
            return
        with metrics.QUEUE_DEPTH.track_inprogress():
            done, _ = await asyncio.wait(
                [turn.begun, *or_else],
                timeout=self._settings.max_queue_seconds,
                return_when=asyncio.FIRST_COMPLETED,
            )
        if not done:
            raise overloaded("queue_seconds", _RETRY_SECONDS)

    def _end(self, turn: Turn) -> None:
        self._seconds.inc(turn.seconds)
        self._turns.end(turn)


def thread_pool(name: str, most: int, niceness: int) -> ThreadPoolExecutor:
    return ThreadPoolExecutor(most, name, _yield_the_cpu, (niceness,))


def _outcome(work: Work[_T], cancel: _core.CancelFlag) -> list[_T | Exception]:
    try:
        return [work(cancel)]
    except _core.Cancelled:
        # With no traceback, which would keep the problem.
        return [_core.Cancelled()]
    except Exception as error:
        return [error]


def _yield_the_cpu(niceness: int) -> None:
    # Only Linux gives each thread a priority of its own.
    if sys.platform == "linux":
        with suppress(OSError):
            own = threading.get_native_id()
            os.setpriority(os.PRIO_PROCESS, own, os.getpriority(os.PRIO_PROCESS, own) + niceness)
