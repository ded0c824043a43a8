"""Decides whether there is room for a problem, and keeps count of the memory that is promised."""

import asyncio
import time
from collections.abc import Iterator
from contextlib import contextmanager

from warmlap.server import metrics
from warmlap.server.demand import Demand
from warmlap.server.limits import overloaded, too_large
from warmlap.server.settings import Settings
from warmlap.wire.errors import Refusal
from warmlap.wire.known_roads import KnownRoads

# Small problems may go this far beyond the budget, so that large ones cannot shut them out.
_SMALL_RESERVE = 0.1
# Messages and batches' answers may take this share, which leaves room to solve their problems.
_MESSAGES_SHARE = 0.5
# Memory is lent for copies while no more than this share is taken.
_LENT_UP_TO = 0.5
# Clients' roads are remembered in up to this share, and forgotten when a problem needs the room.
_ROADS_SHARE = 0.5
# A message up to this size is never refused for itself, but only for its problems.
_MODEST_BYTES = 1 << 20
_SHORTEST_PAUSE, _LONGEST_PAUSE = 0.01, 3.0
_POLL_SECONDS = 0.02


class Account:
    bytes = 0


class Reservation:
    """Some bytes in each of a few accounts, until it is left."""

    def __init__(self, *accounts: Account) -> None:
        self.bytes, self._accounts = 0, accounts

    def __enter__(self) -> "Reservation":
        return self

    def __exit__(self, *_: object) -> None:
        self.resize(0)

    def resize(self, size: int) -> "Reservation":
        for account in self._accounts:
            account.bytes += size - self.bytes
        self.bytes = size
        return self


class Admission:
    """Belongs to the event loop."""

    def __init__(self, settings: Settings) -> None:
        self._whole_budget = settings.max_inflight_bytes
        self.maps = KnownRoads(int(_ROADS_SHARE * self._whole_budget))
        self._most_admitted = settings.workers + settings.max_queue
        self._all, self._messages = Account(), Account()
        # These are by whether a problem is small.
        self._admitted = [0, 0]
        self._typical_seconds = [0.0, 0.0]
        self._last_change = [time.perf_counter()] * 2
        self._last_retry = [0.0, 0.0]
        metrics.MAX_INFLIGHT_BYTES.set(self._whole_budget)
        metrics.INFLIGHT_BYTES.set_function(lambda: self._all.bytes)
        metrics.MAP_BYTES.labels("server").set_function(lambda: self.maps.named_bytes)
        metrics.MAP_BYTES.labels("clients").set_function(lambda: self.maps.remembered_bytes)

    @property
    def budget(self) -> int:
        """What the server's own maps leave."""
        return self._whole_budget - self.maps.named_bytes

    def check_size(self, demand: Demand) -> None:
        if demand.bytes > self.budget:
            raise too_large(demand.bytes, self.budget)

    @contextmanager
    def admit(self, demand: Demand) -> Iterator[Reservation]:
        self.check_size(demand)
        lane = demand.is_small
        if not self.has_room_for(demand.bytes, lane):
            raise self._overloaded(lane, "bytes")
        if self._admitted[lane] >= self._most_admitted:
            raise self._overloaded(lane, "queue")
        self._admitted[lane] += 1
        start = self._last_change[lane] = time.perf_counter()
        try:
            with self.hold(demand.bytes) as reservation:
                yield reservation
        finally:
            self._admitted[lane] -= 1
            end = self._last_change[lane] = time.perf_counter()
            self._typical_seconds[lane] += (end - start - self._typical_seconds[lane]) / 8

    def lend(self, size: int) -> Reservation:
        """For copies that only save time. They get what they can without crowding others out."""
        spare = int(_LENT_UP_TO * self.budget) - self._all.bytes - self.maps.remembered_bytes
        return self.hold(max(min(size, spare), 0))

    def admit_message(self, size: int) -> Reservation:
        reservation = Reservation(self._all, self._messages)
        if not self.extend_message(reservation, size):
            raise self._overloaded(False, "bytes")
        return reservation

    def extend_message(self, reservation: Reservation, size: int) -> bool:
        """To that size, if there is room. A message that is alone may go beyond its share."""
        more, others = size - reservation.bytes, self._messages.bytes - reservation.bytes
        is_crowding = others > 0 and others + size > _MESSAGES_SHARE * self.budget
        if size > _MODEST_BYTES and more > 0 and (is_crowding or not self.has_room_for(more, True)):
            return False
        reservation.resize(size)
        return True

    async def regain(self, reservation: Reservation, size: int, patience: float) -> None:
        """Takes back room that was lent, ahead of any newcomer, and waits until it is free."""
        reservation.resize(size)
        deadline = time.perf_counter() + patience
        while not self.has_room_for(0, True):
            if time.perf_counter() > deadline:
                raise self._overloaded(False, "bytes")
            await asyncio.sleep(_POLL_SECONDS)

    def has_room_for(self, size: int, is_small: bool = False) -> bool:
        left = self.budget * (1 + _SMALL_RESERVE * is_small) - self._all.bytes - size
        if 0 <= left < self.maps.remembered_bytes:
            self.maps.shrink_to(left)
        return left >= 0

    def hold(self, size: int) -> Reservation:
        """Counts memory that is already in use."""
        return Reservation(self._all).resize(size)

    def _overloaded(self, lane: bool, limit: str) -> Refusal:
        # Each refused caller is sent to the back of a queue that exists only in time, so that
        # retries arrive about as fast as room appears. A standstill is likely to last.
        now, admitted = time.perf_counter(), self._admitted[lane]
        standstill = (now - self._last_change[lane]) / 2 if admitted else 0
        until_room = max(
            self._typical_seconds[lane] / max(admitted, 1), standstill, _SHORTEST_PAUSE
        )
        pause = min(max(self._last_retry[lane] - now, 0) + until_room, _LONGEST_PAUSE)
        self._last_retry[lane] = now + pause
        return overloaded(limit, pause)
