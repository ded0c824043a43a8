"""When to try a call again. Solves are idempotent, so that is always safe."""

import math
import random
import time
from typing import Any

import grpc

from warmlap.client.causes import likely_cause
from warmlap.client.connection import Connection, Replica
from warmlap.client.context import CallContext, Metadata, release_frames
from warmlap.client.requests import Request
from warmlap.wire.errors import (
    AnswerTooLarge,
    RoadsUnknown,
    ServiceError,
    decode_error,
    from_trailers,
    service_error,
)

# In seconds, from the first failure. A server that has never answered is most likely not there.
_PATIENCE_AT_FIRST = 1.5
# These two hold where the caller gives no timeout.
_PATIENCE_WHEN_UNAVAILABLE = 10
_PATIENCE_WHEN_OVERLOADED = 120
_FIRST_PAUSE, _LONGEST_PAUSE = 0.02, 1.0
_CLOCK_SLACK = 0.003
# A proxy or a dying server ends a call with one of the first two too, with no word of ours.
_LOST = (grpc.StatusCode.CANCELLED, grpc.StatusCode.INTERNAL, grpc.StatusCode.UNAVAILABLE)

# Its own, so that a caller's seeded sequence stays as it is.
_jitter = random.SystemRandom()


def expired(connection: Connection) -> ServiceError:
    return service_error(f"{connection.name} did not answer in time", "DEADLINE_EXCEEDED")


class Attempts:
    """One call's tries, each on the next replica."""

    def __init__(
        self, connection: Connection, context: CallContext, request: Request[Any] | None
    ) -> None:
        self._connection, self._request = connection, request
        self.context, self._deadline = context, context.deadline
        self._turn, self._failures = connection.next_turn(), 0
        self._first_failure, self._metadata = math.inf, connection.metadata

    @property
    def replica(self) -> Replica:
        return self._connection.replica(self._turn + self._failures)

    @property
    def metadata(self) -> Metadata:
        return self._connection.metadata + self.context.metadata()

    @property
    def is_first(self) -> bool:
        """Whether no replica has failed it yet."""
        return not self._failures

    @property
    def timeout(self) -> float | None:
        left = self._deadline - time.monotonic()
        # gRPC takes a time beyond its clock's range for one that has passed.
        return max(left, 0) if left < 1e8 else None

    def pause_after(self, failure: grpc.RpcError | ServiceError) -> float:
        """Seconds to wait before the next try. Raises the failure if there is to be none."""
        release_frames(failure)
        error = failure if isinstance(failure, ServiceError) else self._translate(failure)
        if not isinstance(error, ServiceError):
            raise error from None
        if self._request and self._request.adapt_to(error):
            return 0  # This counts as no failure, so the same replica gets it again.
        if isinstance(error, RoadsUnknown | AnswerTooLarge):
            error = ServiceError(str(error), error.code)
        if error.code == "UNAUTHENTICATED" and self._connection.has_a_new_token(self._metadata):
            self._metadata = self._connection.metadata
            return 0
        if error.retry_after is None and error.code != "UNAVAILABLE":
            raise error from None
        now = time.monotonic()
        self._first_failure = min(self._first_failure, now)
        self._failures += 1
        rounds, untried = divmod(self._failures, len(self._connection))
        if untried and now < self._deadline:
            return 0
        backoff = min(_FIRST_PAUSE * 2 ** min(rounds - 1, 16), _LONGEST_PAUSE)
        pause = (error.retry_after or 0) + backoff * _jitter.uniform(0.25, 1)
        if now + pause >= min(self._deadline, self._first_failure + self._patience(error)):
            raise error from None
        return pause

    def lost(self, cause: str) -> ServiceError:
        if likely := likely_cause(cause, self._connection):
            cause = f"{likely} ({cause})"
        return service_error(
            f"cannot reach a server at {self._connection.name}: {cause}", "UNAVAILABLE"
        )

    def expired(self) -> ServiceError:
        return expired(self._connection)

    def _patience(self, error: ServiceError) -> float:
        if not self._connection.has_answered and error.retry_after is None:
            return _PATIENCE_AT_FIRST
        if self._deadline < math.inf:
            return math.inf
        return _PATIENCE_WHEN_OVERLOADED if error.retry_after else _PATIENCE_WHEN_UNAVAILABLE

    def _translate(self, failure: Any) -> Exception:
        if (ours := from_trailers(failure.trailing_metadata())) is not None:
            self._connection.has_answered = True
            return decode_error(ours)
        if failure.code() in _LOST and not self._connection.is_closed:
            # A write that the deadline cuts off fails in the same way.
            is_late = time.monotonic() > self._deadline - _CLOCK_SLACK
            return self.expired() if is_late else self.lost(failure.details())
        message = f"the call to {self._connection.name} failed: {failure.details()}"
        return service_error(message, failure.code().name)
