"""Shares a lane's workers so that no job waits for another to end.

New, young and old jobs each get a third of the time, or more if the others leave it. Within each
age the callers take turns, and so do a caller's own jobs.
"""

import asyncio
import time
from collections import deque
from dataclasses import dataclass

# A job is new for one turn. Shorter turns let others in sooner, and cost cache.
TURN_SECONDS = 0.1
_OLD_AFTER_SECONDS = 1.5
_NEW, _YOUNG, _OLD = _AGES = range(3)


@dataclass(eq=False)
class Turn:
    caller: str
    served: float  # The seconds of its job's earlier turns.
    age: int
    begun: "asyncio.Future[float]"

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self.begun.result() if self.begun.done() else 0


class Turns:
    """Belongs to the event loop."""

    def __init__(self, workers: int) -> None:
        self.idle = workers
        # These are by age. The callers are in the order in which they are due.
        self._waiting: list[dict[str, deque[Turn]]] = [{} for _ in _AGES]
        self._served = [0.0 for _ in _AGES]

    def first(self, caller: str) -> Turn:
        return self._ask(caller, 0, _NEW)

    def next(self, last: Turn) -> Turn:
        served = last.served + last.seconds
        turn = self._ask(last.caller, served, _YOUNG if served < _OLD_AFTER_SECONDS else _OLD)
        self.end(last)
        return turn

    def end(self, turn: Turn) -> None:
        """Whether it has begun or not."""
        if not turn.begun.done():
            callers = self._waiting[turn.age]
            callers[turn.caller].remove(turn)
            if not callers[turn.caller]:
                del callers[turn.caller]
            return
        self.idle += 1
        self._served[turn.age] += turn.seconds
        # An age that has had no jobs saves up little.
        least = self._served[turn.age] - 1.5 * TURN_SECONDS
        self._served = [max(seconds, least) for seconds in self._served]
        self._hand_out()

    def _ask(self, caller: str, served: float, age: int) -> Turn:
        turn = Turn(caller, served, age, asyncio.get_running_loop().create_future())
        self._waiting[age].setdefault(caller, deque()).append(turn)
        self._hand_out()
        return turn

    def _hand_out(self) -> None:
        while self.idle and (ages := [age for age in _AGES if self._waiting[age]]):
            callers = self._waiting[min(ages, key=self._served.__getitem__)]
            turns = callers.pop(caller := next(iter(callers)))
            turns.popleft().begun.set_result(time.perf_counter())
            self.idle -= 1
            if turns:
                callers[caller] = turns
