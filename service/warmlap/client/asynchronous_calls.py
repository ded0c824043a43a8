"""Each kind of call, with its retries, for AsyncClient."""

import asyncio
from collections.abc import Awaitable, Callable, Iterable
from contextlib import suppress
from typing import Any, TypeVar

import grpc

from warmlap.client.connection import Connection, Replica
from warmlap.client.context import CallContext
from warmlap.client.requests import Answer, Group, Request
from warmlap.client.retries import Attempts
from warmlap.solver.result import Result
from warmlap.wire.errors import ServiceError

_T = TypeVar("_T")
# What writing to a call that has ended raises. Reading from it then gives the reason.
_CALL_ENDED = (grpc.RpcError, grpc.aio.InternalError, asyncio.InvalidStateError)


async def solve(connection: Connection, request: Request[Answer], context: CallContext) -> Answer:
    return request.result(await send(connection, request, context))


async def send(connection: Connection, request: Request[Any], context: CallContext) -> Any:
    def attempt(attempts: Attempts) -> Awaitable[Any]:
        return _send_once(request, attempts.replica, attempts)

    return await _retry(connection, context, attempt, request)


async def _send_once(request: Request[Any], replica: Replica, attempts: Attempts) -> Any:
    timeout, metadata = attempts.timeout, attempts.metadata
    if not request.is_large:
        return await replica.solve(request.whole(), timeout=timeout, metadata=metadata)
    upload = replica.solve_in_parts if request.is_in_parts else replica.solve_large
    call = upload(timeout=timeout, metadata=metadata)
    try:
        await _write(call, [request.header()])
        await call.initial_metadata()
        await _write(call, request.chunks())
        with suppress(*_CALL_ENDED):
            await call.done_writing()
        return request.joined([response async for response in call])
    finally:
        call.cancel()


async def solve_group(
    connection: Connection, requests: list[Request[Any]], context: CallContext
) -> list[Result | Exception]:
    async def together(attempts: Attempts) -> Any:
        return await attempts.replica.solve_batch(
            group.message(), timeout=attempts.timeout, metadata=attempts.metadata
        )

    group = Group(requests)
    try:
        while group.is_worth_a_call:
            group.take_response(await _retry(connection, context, together))
    except ServiceError as error:
        group.settle(group.waiting, error)
        return group.outcomes()
    for request in group.waiting:
        try:
            group.settle([request], await solve(connection, request, context))
        except (ValueError, ServiceError) as error:
            group.settle([request], error)
    return group.outcomes()


class OpenCall:
    """A SolveStream that is opened when it is needed. It has one frame in flight at a time."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._turn = asyncio.Lock()
        self._call: Any = None
        self._replica: Replica | None = None  # That the call is open to.
        self._loop: asyncio.AbstractEventLoop | None = None

    async def solve(self, request: Request[Answer], context: CallContext) -> Answer:
        if request.is_large:
            return await solve(self._connection, request, context)
        if self._loop is not (loop := asyncio.get_running_loop()):
            self.close()
            self._loop, self._turn = loop, asyncio.Lock()
        async with self._turn:
            return await _retry(
                self._connection, context, lambda tries: self._exchange(request, tries), request
            )

    def close(self) -> None:
        call, self._call = self._call, None
        if call is not None:
            with suppress(RuntimeError):  # Its loop may be closed.
                call.cancel()

    async def _exchange(self, request: Request[Answer], attempts: Attempts) -> Answer:
        async def round_trip(call: Any) -> Any:
            await _write(call, [request.as_a_frame(attempts.timeout, attempts.context)])
            return await call.read()

        if request.is_large:
            # It has grown by roads that the stream's replica lacks, or by its answer.
            replica = self._replica if self._replica and attempts.is_first else attempts.replica
            return request.result(await _send_once(request, replica, attempts))
        if self._call is None:
            self._replica = attempts.replica
            self._call = self._replica.solve_stream(metadata=self._connection.metadata)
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
    connection: Connection,
    context: CallContext,
    attempt: Callable[[Attempts], Awaitable[_T]],
    request: Request[Any] | None = None,
) -> _T:
    attempts = Attempts(connection, context, request)
    while True:
        try:
            response = await attempt(attempts)
        except (grpc.RpcError, ServiceError) as failure:
            with context:
                await asyncio.sleep(attempts.pause_after(failure))
        else:
            connection.has_answered = True
            return response
