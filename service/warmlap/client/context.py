"""What goes with a user's call, through all of its tries: a deadline, an id and a trace."""

import math
import os
import sys
import time
import traceback
from typing import TypeAlias

from warmlap.wire import LONGEST_REQUEST_ID
from warmlap.wire.errors import ServiceError

Metadata: TypeAlias = tuple[tuple[str, str], ...]


class CallContext:
    """Around a call, it gives its id to each failure that has none."""

    def __init__(self, timeout: float | None, request_id: str | None) -> None:
        if timeout is not None and math.isnan(timeout):
            raise ValueError("timeout is nan; give seconds, or None")
        self.deadline = math.inf if timeout is None else time.monotonic() + timeout
        # The server would make one too, but a call that times out never hears of it.
        self.request_id = os.urandom(16).hex() if request_id is None else check_the_id(request_id)
        self.trace = _current_trace() if "opentelemetry.trace" in sys.modules else {}
        self.may_be_shared = request_id is None and not self.trace

    def __enter__(self) -> "CallContext":
        return self

    def __exit__(self, kind: object, error: BaseException | None, _: object) -> None:
        if isinstance(error, ServiceError) and error.request_id is None:
            error.request_id = self.request_id
        if error:
            release_frames(error)

    def metadata(self) -> Metadata:
        return ("x-request-id", self.request_id), *self.trace.items()


def release_frames(error: BaseException) -> None:
    """A frame that holds its own failure would keep the request's arrays until a collection."""
    traceback.clear_frames(error.__traceback__)


def check_the_id(given: object) -> str:
    is_text = isinstance(given, str) and given.isascii() and given.isprintable()
    if not (is_text and 0 < len(str(given)) <= LONGEST_REQUEST_ID and given == str(given).strip()):
        raise ValueError(
            f"request_id is {given!r:.80}; give 1 to {LONGEST_REQUEST_ID} printable ASCII "
            "characters, with no space at either end"
        )
    return str(given)


def _current_trace() -> dict[str, str]:
    """Only a program that has loaded OpenTelemetry can have one."""
    from opentelemetry import trace

    carrier: dict[str, str] = {}
    if trace.get_current_span().get_span_context().is_valid:
        from opentelemetry import propagate

        propagate.inject(carrier)
    return {name.lower(): value for name, value in carrier.items()}
