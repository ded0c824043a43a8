"""What every call has in common: its id, status, metrics, trace and line in the log."""

import asyncio
import logging
import math
import time
import uuid
from contextlib import AbstractContextManager
from functools import cache, cached_property
from types import TracebackType
from typing import Any, TypeAlias, TypeVar

import grpc
from google.protobuf.message import DecodeError, Message

from warmlap.server import logs, metrics, tracing
from warmlap.server.accounts import Account
from warmlap.server.trail import Trail
from warmlap.wire import LONGEST_REQUEST_ID
from warmlap.wire import assignment_pb2 as pb
from warmlap.wire.errors import STATUS_CODES, encode_error, invalid, to_trailers

Context: TypeAlias = "grpc.aio.ServicerContext[bytes, bytes]"
_M = TypeVar("_M", bound=Message)

# What sending to a call that has ended raises.
CALLER_GONE = grpc.aio.InternalError

_LONGEST_CALLER = 64
_ROUTINE = (pb.REASON_OVERLOADED, pb.REASON_UNKNOWN_DIGEST)
# A call that succeeds sooner than this is logged only at the debug level.
_NOTABLE_SECONDS = 0.1
# A caller gives up this much before its deadline as the server sees it: by the time that the call
# took to arrive, and by a share of it that gRPC has rounded up.
_SLACK_SECONDS, _SLACK_SHARE = 0.05, 0.1
_NEWS_OF_A_CANCEL_SECONDS = 0.1


class Call:
    """Around a handler's body, it turns an exception into the call's status.

    It does not abort, because gRPC would then keep the handler's matrix until the next collection.
    """

    def __init__(self, method: str, context: Context) -> None:
        self._method, self._context = method, context
        self._metadata: dict[str, Any] = dict(context.invocation_metadata() or ())
        # A proxy's connections carry many callers, so it says which one this is.
        self.caller: str = (
            self._metadata.get("x-warmlap-caller", "")[:_LONGEST_CALLER] or context.peer()
        )
        self.restart()

    @cached_property
    def _own_id(self) -> str:
        return self._metadata.get("x-request-id") or uuid.uuid4().hex

    @property
    def request_id(self) -> str:
        return (self._frame_fields().request_id or self._own_id)[:LONGEST_REQUEST_ID]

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

    def restart(self, frame: bytes = b"") -> None:
        """For the next frame of a stream."""
        self.account = Account()
        self.frame: bytes | pb.SolveStreamRequest = frame
        self.timeout = math.inf  # The frame's own.

    def following(self) -> AbstractContextManager[Trail]:
        """Around the work on each of its problems."""
        return self.account.following(self.caller)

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
        seconds = time.perf_counter() - self.account.start
        code = "OK" if error is None else STATUS_CODES[error.code].name
        metrics.record_request(self._method, code, seconds, self.account.is_of_frames)
        # Under overload, a line for each refusal would be a load of its own.
        failed = error is not None and error.reason not in _ROUTINE
        level = logging.INFO if failed or seconds > _NOTABLE_SECONDS else logging.DEBUG
        if tracing.provider or logs.log.isEnabledFor(level):
            self._report(level, code, error, seconds)

    def _report(self, level: int, code: str, error: pb.Error | None, seconds: float) -> None:
        fields = {"request_id": self.request_id, "method": self._method, "code": code}
        fields["caller"] = self.caller
        if error is not None and error.reason:
            fields |= {"reason": pb.Reason.Name(error.reason), "field": error.field}
        carrier, trail = (
            dict(self._frame_fields().trace_context) or self._metadata,
            cache(self.account.trail),
        )
        if tracing.provider:
            fields["trace_id"] = tracing.record(fields, self.account.start, carrier, trail)
        elif trace_id := tracing.trace_id_in(carrier):
            fields["trace_id"] = trace_id
        if logs.log.isEnabledFor(level):
            stages = {stage: round(own, 6) for stage, own in trail().seconds.items()}
            facts = trail().facts | {"seconds": round(seconds, 6), "stages": stages}
            logs.event(level, "call", None, **fields, **facts)

    def _frame_fields(self) -> pb.SolveStreamRequest:
        if isinstance(self.frame, bytes):
            try:
                self.frame = pb.SolveStreamRequest.FromString(self.frame)
            except DecodeError:
                self.frame = pb.SolveStreamRequest()
        return self.frame

    def record_abandoned(self) -> None:
        """A missed deadline reaches the server as a cancel."""
        seconds, remaining = (
            time.perf_counter() - self.account.start,
            self._context.time_remaining(),
        )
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
