"""Each kind of call, with its retries, for AsyncClient."""

import asyncio
from collections.abc import Awaitable, Callable, Iterable
from contextlib import suppress
from typing import Any, TypeVar

import grpc

from warmlap.client.connection import Connection
from warmlap.client.requests import Group, Request
from warmlap.client.retries import Attempts
from warmlap.solver.result import Result
from warmlap.wire.errors import ServiceError

_T = TypeVar("_T")
# What writing to a call that has ended raises. Reading from it then gives the reason.
_CALL_ENDED = (grpc.RpcError, grpc.aio.InternalError, asyncio.InvalidStateError)


async def solve(connection: Connection, request: Request, deadline: float) -> Result:
    return request.result(await send(connection, request, deadline))


async def send(connection: Connection, request: Request, deadline: float) -> Any:
    async def whole(attempts: Attempts) -> Any:
        return await attempts.replica.solve(
            request.whole(), timeout=attempts.timeout, metadata=connection.metadata
        )

    async def upload(attempts: Attempts) -> Any:
        call = attempts.replica.solve_large(timeout=attempts.timeout, metadata=connection.metadata)
        try:
            await _write(call, [request.header()])
            await call.initial_metadata()
            await _write(call, request.chunks())
            with suppress(*_CALL_ENDED):
                await call.done_writing()
            return [response async for response in call].pop()
        finally:
            call.cancel()

    return await _retry(connection, deadline, upload if request.is_large else whole)


async def solve_group(
    connection: Connection, requests: list[Request], deadline: float
) -> list[Result | Exception]:
    async def together(attempts: Attempts) -> Any:
        return await attempts.replica.solve_batch(
            group.message(), timeout=attempts.timeout, metadata=connection.metadata
        )

    group = Group(requests)
    try:
        while group.is_worth_a_call:
            group.take_response(await _retry(connection, deadline, together))
    except ServiceError as error:
        group.settle(group.waiting, error)
        return group.outcomes()
    for request in group.waiting:
        try:
            group.settle([request], await solve(connection, request, deadline))
        except (ValueError, ServiceError) as error:
            group.settle([request], error)
    return group.outcomes()


class OpenCall:
    """A SolveStream that is opened when it is needed. It has one frame in flight at a time."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._turn = asyncio.Lock()
        self._call: Any = None
        self._loop: asyncio.AbstractEventLoop | None = None

    async def solve(self, request: Request, deadline: float) -> Result:
        if request.is_large:
            return await solve(self._connection, request, deadline)
        if self._loop is not (loop := asyncio.get_running_loop()):
            self.close()
            self._loop, self._turn = loop, asyncio.Lock()
        async with self._turn:
            return await _retry(
                self._connection, deadline, lambda tries: self._exchange(request, tries)
            )

    def close(self) -> None:
        call, self._call = self._call, None
        if call is not None:
            with suppress(RuntimeError):  # Its loop may be closed.
                call.cancel()

    async def _exchange(self, request: Request, attempts: Attempts) -> Result:
        async def round_trip(call: Any) -> Any:
            await _write(call, [request.as_a_frame(attempts.timeout)])
            return await call.read()

        if self._call is None:
            self._call = attempts.replica.solve_stream(metadata=self._connection.metadata)
        try:
            response = await asyncio.wait_for(round_trip(self._call), attempts.timeout)
            if response is grpc.aio.EOF:
                raise attempts.lost("it ended the stream")
        except BaseException as error:
            # An answer that is still on its way must not pass for the next frame's.
            self.close()
            if isinstance(error, asyncio.TimeoutError):
                raise attempts.expired() from None
            raise
        return request.frame_result(response)


async def _write(call: Any, messages: Iterable[bytes]) -> None:
    with suppress(*_CALL_ENDED):
        for message in messages:
            await call.write(message)


async def _retry(
    connection: Connection, deadline: float, attempt: Callable[[Attempts], Awaitable[_T]]
) -> _T:
    attempts = Attempts(connection, deadline)
    while True:
        try:
            response = await attempt(attempts)
        except (grpc.RpcError, ServiceError) as failure:
            await asyncio.sleep(attempts.pause_after(failure))
        else:
            connection.has_answered = True
            return response
