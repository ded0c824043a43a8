"""Shares a lane's workers between new jobs and long ones, so that neither waits for the other."""

import asyncio
import heapq
import itertools
import math
import time
from dataclasses import dataclass, field

# A job that needs more than this is long. Shorter turns let new jobs in sooner, and cost cache.
TURN_SECONDS = 0.1


@dataclass(order=True)
class Turn:
    place: int  # Of its job, by arrival.
    is_first: bool = field(compare=False)
    begun: "asyncio.Future[float]" = field(compare=False)

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self.begun.result() if self.begun.done() else 0


class Turns:
    """Belongs to the event loop. Each kind of job gets half of the time, and is served in order."""

    def __init__(self, workers: int) -> None:
        self.idle = workers
        self._arrivals = itertools.count()
        self._waiting: dict[bool, list[Turn]] = {True: [], False: []}  # By `is_first`.
        self._lead = 0.0  # Of first turns over later ones, in seconds.

    def first(self) -> Turn:
        return self._ask(next(self._arrivals), True)

    def next(self, last: Turn) -> Turn:
        turn = self._ask(last.place, False)
        self.end(last)
        return turn

    def end(self, turn: Turn) -> None:
        """Whether it has begun or not."""
        if turn.begun.done():
            self.idle += 1
            lead = self._lead + (turn.seconds if turn.is_first else -turn.seconds)
            self._lead = math.copysign(min(abs(lead), TURN_SECONDS), lead)
            self._hand_out()
        else:
            self._waiting[turn.is_first].remove(turn)
            heapq.heapify(self._waiting[turn.is_first])

    def _ask(self, place: int, is_first: bool) -> Turn:
        turn = Turn(place, is_first, asyncio.get_running_loop().create_future())
        heapq.heappush(self._waiting[is_first], turn)
        self._hand_out()
        return turn

    def _hand_out(self) -> None:
        is_behind = self._lead <= 0
        while self.idle and (queue := self._waiting[is_behind] or self._waiting[not is_behind]):
            self.idle -= 1
            heapq.heappop(queue).begun.set_result(time.perf_counter())
