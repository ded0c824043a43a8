"""Puts the frames that are waiting at the same moment into one call."""

import asyncio
import time
from typing import Any, NamedTuple

from warmlap.client import asynchronous_calls as calls
from warmlap.client.connection import Connection
from warmlap.client.context import CallContext
from warmlap.client.requests import Answer, Request, into_calls, or_raise
from warmlap.client.retries import expired
from warmlap.solver.result import Result

# A frame whose deadline is this near the last of its call's needs no alarm of its own.
_GRACE_SECONDS = 0.002


class _Waiting(NamedTuple):
    deadline: float
    outcome: "asyncio.Future[Any]"


class Gathering:
    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._waiting: dict[asyncio.AbstractEventLoop, dict[Request[Any], _Waiting]] = {}
        self._calls: set[asyncio.Task[None]] = set()  # The loop keeps no task alive.

    async def solve(self, request: Request[Answer], context: CallContext) -> Answer:
        loop = asyncio.get_running_loop()
        own = _Waiting(context.deadline, loop.create_future())
        frames = self._waiting.setdefault(loop, {})
        frames[request] = own
        if len(frames) == 1:
            try:
                # Every task that is ready has its turn, and may join.
                await asyncio.sleep(0)
            except BaseException:
                own.outcome.cancel()
                raise
            finally:
                del self._waiting[loop]
                if len(frames) > 1:
                    self._send(frames)
            if len(frames) == 1:
                return await calls.solve(self._connection, request, context)
        outcome: Answer | Exception = await own.outcome
        return or_raise(outcome)

    def _send(self, frames: dict[Request[Any], _Waiting]) -> None:
        for requests in into_calls(list(frames)):
            call = asyncio.create_task(self._call(requests, [frames[each] for each in requests]))
            self._calls.add(call)
            call.add_done_callback(self._calls.discard)

    async def _call(self, requests: list[Request[Any]], waiting: list[_Waiting]) -> None:
        """It lasts until the last deadline. A frame is too quick to be worth cancelling."""
        loop, last = asyncio.get_running_loop(), max(each.deadline for each in waiting)
        context = CallContext(last - time.monotonic(), None)
        alarms = [
            loop.call_later(each.deadline - time.monotonic(), self._expire, each, context)
            for each in waiting
            if each.deadline < last - _GRACE_SECONDS
        ]
        outcomes: list[Result | Exception] = []
        try:
            outcomes = await calls.solve_group(self._connection, requests, context)
        except Exception as error:
            outcomes = [error] * len(waiting)
        finally:
            for alarm in alarms:
                alarm.cancel()
            for each, outcome in zip(waiting, outcomes, strict=False):
                _settle(each, outcome)
            for each in waiting[len(outcomes) :]:
                each.outcome.cancel()

    def _expire(self, waiting: _Waiting, context: CallContext) -> None:
        error = expired(self._connection)
        error.request_id = context.request_id
        _settle(waiting, error)


def _settle(waiting: _Waiting, outcome: Result | Exception) -> None:
    if not waiting.outcome.done():
        waiting.outcome.set_result(outcome)
