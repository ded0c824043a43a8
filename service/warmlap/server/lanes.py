"""Where work runs. No header tells slow problems from quick ones, so work that overruns its lane's
budget is stopped, and moves on to the next lane."""

from dataclasses import dataclass
from typing import TypeVar

from warmlap import _core
from warmlap.server import metrics
from warmlap.server.demand import Lane
from warmlap.server.settings import Settings
from warmlap.server.trail import TRAIL
from warmlap.server.workers import HIGH_PRIORITY, LOW_PRIORITY, Work, Workers

_T = TypeVar("_T")

# The first is how long any one problem can keep a frame waiting. Each is wasted when it is overrun.
LOOP_SECONDS, _SMALL_SECONDS = 0.001, 0.02
_MOVES = {lane: metrics.LANE_MOVES.labels(lane.name.lower()) for lane in (Lane.SMALL, Lane.LARGE)}


@dataclass
class Climb:
    """The lane that a call's work has come to. The rest of a batch begins there."""

    lane: Lane = Lane.LOOP

    def go_on_from(self, overrun: Lane) -> None:
        _MOVES[Lane(overrun + 1)].inc()
        self.lane = max(self.lane, Lane(overrun + 1))


class Lanes:
    def __init__(self, settings: Settings) -> None:
        self._small = Workers("small", settings.workers, HIGH_PRIORITY, settings)
        self.large = Workers("large", settings.workers, LOW_PRIORITY, settings)
        metrics.WORKERS.set(settings.workers)

    async def run(self, work: Work[_T], lane: Lane) -> _T:
        """Raises Cancelled if it overruns."""
        if lane is Lane.LOOP:
            with TRAIL.get().timing("solve"):
                return work(_core.CancelFlag(LOOP_SECONDS))
        if lane is Lane.SMALL:
            return await self._small.run(work, _SMALL_SECONDS)
        return await self.large.run(work)
