"""Shares a lane's workers among callers, and between new jobs and long ones.

New jobs and long ones each get half of the time. Within each half the callers take turns, and so do
a caller's own jobs, so no job waits for another to end.
"""

import asyncio
import heapq
import math
import time
from dataclasses import dataclass, field

# A job that needs more than this is long. Shorter turns let new jobs in sooner, and cost cache.
TURN_SECONDS = 0.1
# A job lets younger ones go first for as long as it has run, up to this. So one that needs a second
# is hardly slowed by those that need an hour, and they still go on.
_LONGEST_DEFERRAL = 2.0


@dataclass(order=True)
class Turn:
    due: float
    caller: str = field(compare=False)
    served: float = field(compare=False)  # The seconds of its job's earlier turns.
    is_first: bool = field(compare=False)
    begun: "asyncio.Future[float]" = field(compare=False)

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self.begun.result() if self.begun.done() else 0


@dataclass
class _Queue:
    """One caller's turns of one kind."""

    last_served: float = -math.inf
    turns: list[Turn] = field(default_factory=list)

    def due(self) -> float:
        return max(self.turns[0].due, self.last_served + _deferral(self.turns[0].served))


class Turns:
    """Belongs to the event loop."""

    def __init__(self, workers: int) -> None:
        self.idle = workers
        self._waiting: dict[bool, dict[str, _Queue]] = {True: {}, False: {}}  # By `is_first`.
        self._lead = 0.0  # Of first turns over later ones, in seconds.

    def first(self, caller: str) -> Turn:
        return self._ask(caller, 0, True)

    def next(self, last: Turn) -> Turn:
        turn = self._ask(last.caller, last.served + last.seconds, False)
        self.end(last)
        return turn

    def end(self, turn: Turn) -> None:
        """Whether it has begun or not."""
        queues = self._waiting[turn.is_first]
        if turn.begun.done():
            self.idle += 1
            if queue := queues.get(turn.caller):
                queue.last_served = time.perf_counter()
            lead = self._lead + (turn.seconds if turn.is_first else -turn.seconds)
            self._lead = math.copysign(min(abs(lead), TURN_SECONDS), lead)
            self._hand_out()
            return
        queues[turn.caller].turns = [k for k in queues[turn.caller].turns if k is not turn]
        heapq.heapify(queues[turn.caller].turns)
        if not queues[turn.caller].turns:
            del queues[turn.caller]

    def _ask(self, caller: str, served: float, is_first: bool) -> Turn:
        due, begun = (
            time.perf_counter() + _deferral(served),
            asyncio.get_running_loop().create_future(),
        )
        turn = Turn(due, caller, served, is_first, begun)
        heapq.heappush(self._waiting[is_first].setdefault(caller, _Queue()).turns, turn)
        self._hand_out()
        return turn

    def _hand_out(self) -> None:
        is_behind = self._lead <= 0
        while self.idle and (queues := self._waiting[is_behind] or self._waiting[not is_behind]):
            queue = min(queues.values(), key=_Queue.due)
            turn, queue.last_served = heapq.heappop(queue.turns), time.perf_counter()
            if not queue.turns:
                del queues[turn.caller]
            self.idle -= 1
            turn.begun.set_result(queue.last_served)


def _deferral(served: float) -> float:
    return min(served, _LONGEST_DEFERRAL)
