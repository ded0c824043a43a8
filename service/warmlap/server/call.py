"""What every call has in common: its id, its status, its metrics and its line in the log."""

import asyncio
import logging
import math
import time
import uuid
from functools import cached_property
from types import TracebackType
from typing import TypeAlias, TypeVar

import grpc
from google.protobuf.message import DecodeError, Message

from warmlap.server import logs, metrics
from warmlap.wire import assignment_pb2 as pb
from warmlap.wire.errors import STATUS_CODES, encode_error, invalid, to_trailers

Context: TypeAlias = "grpc.aio.ServicerContext[bytes, bytes]"
_M = TypeVar("_M", bound=Message)

# What sending to a call that has ended raises.
CALLER_GONE = grpc.aio.InternalError

_LONGEST_ID = 64
# A call that succeeds sooner than this is logged only at the debug level.
_NOTABLE_SECONDS = 0.1
# A caller gives up this much before its deadline as the server sees it: by the time that the call
# took to arrive, and by a share of it that gRPC has rounded up.
_SLACK_SECONDS, _SLACK_SHARE = 0.05, 0.1
_NEWS_OF_A_CANCEL_SECONDS = 0.1


class Call:
    """Around a handler's body, it turns an exception into the call's status.

    It never aborts, because gRPC would then keep the handler's matrix until the next collection.
    """

    def __init__(self, method: str, context: Context) -> None:
        self._method, self._context = method, context
        self.restart()

    @cached_property
    def request_id(self) -> str:
        given = [
            value
            for key, value in self._context.invocation_metadata() or ()
            if key == "x-request-id"
        ]
        return str(given[0])[:_LONGEST_ID] if given else uuid.uuid4().hex

    def __enter__(self) -> "Call":
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, _: TracebackType | None
    ) -> bool:
        if isinstance(error, Exception) and not isinstance(error, CALLER_GONE):
            encoded = self.encode(error)
            self.fail(encoded)
            self.record(encoded)
            return True
        if error is None:
            self.record(None)
        else:
            self.record_abandoned()
        return isinstance(error, CALLER_GONE)

    def restart(self) -> None:
        """For the next frame of a stream."""
        self._start = time.perf_counter()
        self.timeout = math.inf  # The frame's own.

    def encode(self, error: Exception) -> pb.Error:
        encoded = encode_error(error, self.request_id)
        if encoded.reason == pb.REASON_INTERNAL:
            logs.event(logging.ERROR, "fault", error, request_id=self.request_id)
        return encoded

    def fail(self, error: pb.Error) -> None:
        self._context.set_code(STATUS_CODES[error.code])
        self._context.set_details(error.message)
        self._context.set_trailing_metadata(to_trailers(error))

    def record(self, error: pb.Error | None) -> None:
        seconds = time.perf_counter() - self._start
        code = "OK" if error is None else STATUS_CODES[error.code].name
        metrics.record_request(self._method, code, seconds)
        # Under overload, a line for each refusal would be a load of its own.
        failed = error is not None and error.reason != pb.REASON_OVERLOADED
        level = logging.INFO if failed or seconds > _NOTABLE_SECONDS else logging.DEBUG
        if logs.log.isEnabledFor(level):
            fields = {"request_id": self.request_id, "method": self._method, "code": code}
            if error is not None and error.reason:
                fields |= {"reason": pb.Reason.Name(error.reason), "field": error.field}
            logs.event(level, "call", None, **fields, seconds=round(seconds, 6))

    def record_abandoned(self) -> None:
        """A missed deadline reaches the server as a cancel."""
        seconds, remaining = time.perf_counter() - self._start, self._context.time_remaining()
        remaining = min(self.timeout - seconds, math.inf if remaining is None else remaining)
        has_expired = remaining < _SLACK_SECONDS + _SLACK_SHARE * seconds
        code = grpc.StatusCode.DEADLINE_EXCEEDED if has_expired else grpc.StatusCode.CANCELLED
        self.record(pb.Error(code=code.value[0]))


async def blame_the_sender() -> None:
    """For messages that end too soon. A cancel or a deadline looks the same, and then raises."""
    await asyncio.sleep(_NEWS_OF_A_CANCEL_SECONDS)


def parse(kind: type[_M], data: bytes) -> _M:
    try:
        return kind.FromString(data)
    except DecodeError:
        raise invalid("request", f"is not a {kind.DESCRIPTOR.full_name}") from None
