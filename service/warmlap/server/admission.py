"""Decides, before a large body is read, whether there is room for its problem."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

from warmlap.server import metrics
from warmlap.server.demand import Demand
from warmlap.server.settings import Settings
from warmlap.wire import assignment_pb2 as pb
from warmlap.wire.errors import Refusal

# Small problems may go this far beyond the budget, so that large ones cannot shut them out.
_SMALL_RESERVE = 0.1
_SHORTEST_PAUSE, _LONGEST_PAUSE = 0.01, 3.0


class Admission:
    """Belongs to the event loop."""

    def __init__(self, settings: Settings) -> None:
        self._budget = settings.max_inflight_bytes
        self._most_admitted = settings.workers + settings.max_queue
        self._bytes = 0
        # These are by whether a problem is small.
        self._admitted = [0, 0]
        self._typical_seconds = [0.0, 0.0]
        self._last_retry = [0.0, 0.0]
        metrics.MAX_INFLIGHT_BYTES.set(self._budget)
        metrics.INFLIGHT_BYTES.set_function(lambda: self._bytes)

    def check_size(self, demand: Demand) -> None:
        if demand.bytes > self._budget:
            metrics.SHED_BY_LIMIT["too_large"].inc()
            raise Refusal(
                pb.REASON_TOO_LARGE,
                f"this problem needs {demand.bytes} bytes, and the server's limit is "
                f"{self._budget}; its --max-inflight-bytes raises that",
            )

    @contextmanager
    def admit(self, demand: Demand) -> Iterator[None]:
        self.check_size(demand)
        lane = demand.is_small
        if self._bytes + demand.bytes > self._budget * (1 + _SMALL_RESERVE * lane):
            raise self._overloaded(lane, "bytes", "--max-inflight-bytes")
        if self._admitted[lane] >= self._most_admitted:
            raise self._overloaded(lane, "queue", "--max-queue")
        self._admitted[lane] += 1
        start = time.perf_counter()
        try:
            with self.hold(demand.bytes):
                yield
        finally:
            self._admitted[lane] -= 1
            held = time.perf_counter() - start
            self._typical_seconds[lane] += (held - self._typical_seconds[lane]) / 8

    @contextmanager
    def admit_more(self, admitted: Demand, more: int) -> Iterator[None]:
        """For memory that a problem's header did not show."""
        self.check_size(admitted._replace(bytes=admitted.bytes + more))
        if more and not self.has_room_for(more):
            raise self._overloaded(admitted.is_small, "bytes", "--max-inflight-bytes")
        with self.hold(more):
            yield

    def has_room_for(self, size: int) -> bool:
        return self._bytes + size <= self._budget

    @contextmanager
    def hold(self, size: int) -> Iterator[None]:
        """Counts memory that is already in use."""
        self._bytes += size
        try:
            yield
        finally:
            self._bytes -= size

    def _overloaded(self, lane: bool, limit: str, flag: str) -> Refusal:
        metrics.SHED_BY_LIMIT[limit].inc()
        # Each refused caller is sent to the back of a queue that exists only in time, so that
        # retries arrive about as fast as room appears.
        now = time.perf_counter()
        until_room = self._typical_seconds[lane] / max(self._admitted[lane], 1)
        pause = max(self._last_retry[lane] - now, 0) + max(until_room, _SHORTEST_PAUSE)
        self._last_retry[lane] = now + min(pause, _LONGEST_PAUSE)
        wait = round(1000 * min(pause, _LONGEST_PAUSE))
        message = f"the server is at its {flag}; try again in {wait} ms"
        return Refusal(pb.REASON_OVERLOADED, message, retry_after_ms=wait)
