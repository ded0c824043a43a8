"""Each kind of call, with its retries, for Client."""

import threading
import time
from collections.abc import Callable, Iterator
from queue import SimpleQueue
from typing import Any, TypeVar

import grpc

from warmlap.client import forks
from warmlap.client.connection import Connection, Replica
from warmlap.client.context import CallContext
from warmlap.client.requests import Answer, Group, Request
from warmlap.client.retries import Attempts
from warmlap.solver.result import Result
from warmlap.wire.errors import ServiceError

_T = TypeVar("_T")


def solve(connection: Connection, request: Request[Answer], context: CallContext) -> Answer:
    return request.result(send(connection, request, context))


def send(connection: Connection, request: Request[Any], context: CallContext) -> Any:
    def attempt(attempts: Attempts) -> Any:
        return _send_once(request, attempts.replica, attempts)

    return _retry(connection, context, attempt, request)


def _send_once(request: Request[Any], replica: Replica, attempts: Attempts) -> Any:
    timeout, metadata = attempts.timeout, attempts.metadata
    if not request.is_large:
        return replica.solve(request.whole(), timeout, metadata)
    admitted = threading.Event()

    def messages() -> Iterator[bytes]:
        yield request.header()
        admitted.wait()
        yield from request.chunks()

    upload = replica.solve_in_parts if request.is_in_parts else replica.solve_large
    call = upload(messages(), timeout, metadata)
    try:
        call.initial_metadata()
        admitted.set()
        return request.joined(list(call))
    finally:
        call.cancel()
        admitted.set()


def solve_group(
    connection: Connection, requests: list[Request[Any]], context: CallContext
) -> list[Result | Exception]:
    def together(attempts: Attempts) -> Any:
        return attempts.replica.solve_batch(group.message(), attempts.timeout, attempts.metadata)

    group = Group(requests)
    try:
        while group.is_worth_a_call:
            group.take_response(_retry(connection, context, together))
    except ServiceError as error:
        group.settle(group.waiting, error)
        return group.outcomes()
    for request in group.waiting:
        try:
            group.settle([request], solve(connection, request, context))
        except (ValueError, ServiceError) as error:
            group.settle([request], error)
    return group.outcomes()


class OpenCall:
    """A SolveStream that is opened when it is needed. It has one frame in flight at a time."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._turn = threading.Lock()
        self._outbox: SimpleQueue[bytes | None] = SimpleQueue()
        self._responses: Any = None
        self._replica: Replica | None = None  # That the call is open to.

    def solve(self, request: Request[Answer], context: CallContext) -> Answer:
        if request.is_large or forks.has_broken_streams():
            return solve(self._connection, request, context)
        with self._turn:
            return _retry(
                self._connection, context, lambda tries: self._exchange(request, tries), request
            )

    def close(self) -> None:
        responses, self._responses = self._responses, None
        if responses is not None and not forks.has_broken_streams():
            responses.cancel()
            self._outbox.put(None)

    def _exchange(self, request: Request[Answer], attempts: Attempts) -> Answer:
        if request.is_large:
            # It has grown by roads that the stream's replica lacks, or by its answer.
            replica = self._replica if self._replica and attempts.is_first else attempts.replica
            return request.result(_send_once(request, replica, attempts))
        if self._responses is None:
            self._outbox, self._replica = SimpleQueue(), attempts.replica
            messages = iter(self._outbox.get, None)
            self._responses = self._replica.solve_stream(messages, None, self._connection.metadata)
        responses, timeout = self._responses, attempts.timeout
        alarm = None if timeout is None else threading.Timer(timeout, responses.cancel)
        try:
            if alarm:
                alarm.start()
            self._outbox.put(request.as_a_frame(timeout, attempts.context))
            response = next(responses)
        except BaseException as error:
            # An answer that is still on its way must not pass for the next frame's.
            self.close()
            if isinstance(error, grpc.RpcError) and attempts.timeout == 0:
                raise attempts.expired() from None
            if isinstance(error, StopIteration):
                raise attempts.lost("it ended the stream") from None
            raise
        finally:
            if alarm:
                alarm.cancel()
        return request.frame_result(response)


def _retry(
    connection: Connection,
    context: CallContext,
    attempt: Callable[[Attempts], _T],
    request: Request[Any] | None = None,
) -> _T:
    attempts = Attempts(connection, context, request)
    while True:
        try:
            response = attempt(attempts)
        except (grpc.RpcError, ServiceError) as failure:
            with context:
                time.sleep(attempts.pause_after(failure))
        else:
            connection.has_answered = True
            return response
