"""SolveBatch: first all of its frames, with no Python for each, and then whatever is left."""

import asyncio
from collections.abc import Iterator
from functools import partial

from warmlap import _core
from warmlap.server import metrics
from warmlap.server.admission import Reservation
from warmlap.server.call import Call, parse
from warmlap.server.demand import Demand, Lane
from warmlap.server.lanes import Climb
from warmlap.server.limits import overloaded
from warmlap.server.pipeline import Pipeline
from warmlap.wire import MAX_BATCH_PROBLEMS
from warmlap.wire import assignment_pb2 as pb
from warmlap.wire.errors import STATUS_CODES, invalid
from warmlap.wire.results import failure_outcome

# An answer waits in pieces, is joined, and is copied by gRPC.
_ANSWER_COPIES = 3
# One batch's answer may take this share of the budget, with those copies.
_ANSWER_SHARE = 0.25
# Room for the frames' answers is reserved this much at a time, and their solves take the second.
_STEP_BYTES, _FRAME_BYTES = 1 << 20, 4 << 20
# A batch of more frames than this is no set of live cameras, and begins in the large lane.
_MOST_LIVE = 1024
_LONG_ANSWER_BYTES = 1 << 20
_RETRY_SECONDS = 0.01


class Batch:
    def __init__(self, request: bytes, call: Call, pipeline: Pipeline, held: Reservation) -> None:
        """`held` is for the request, and grows with the answer."""
        try:
            self._native = _core.Batch(request, MAX_BATCH_PROBLEMS)
        except ValueError:
            raise invalid("request", "is not a warmlap.v1.SolveBatchRequest") from None
        if len(self._native) > MAX_BATCH_PROBLEMS:
            raise invalid(
                "problems", f"has more than {MAX_BATCH_PROBLEMS} items, which is the most"
            )
        self._request, self._call, self._pipeline, self._held = request, call, pipeline, held
        self._others: dict[int, bytes] = {}  # The outcomes of those that are no frames.
        self._answered_bytes = 0

    async def solve(self, at_once: int, turnstile: asyncio.Lock) -> bytes:
        account = self._call.account
        account.has_only_frames = len(self._native) <= _MOST_LIVE
        try:
            with self._call.following():
                has_room = await self._solve_frames()
        finally:
            account.frames = self._native.timings()
            metrics.record_frames(account.frames)
        if left := self._native.problems_left():
            if has_room:
                work_off = partial(self._work_off, iter(left), Climb(), turnstile)
                # With return_exceptions, a cancel waits until every one of them has stopped.
                workers = (work_off() for _ in range(min(at_once, len(left))))
                await asyncio.gather(*workers, return_exceptions=True)
            self._shed([position for position, _, _ in left if position not in self._others])
        if self._answered_bytes > _LONG_ANSWER_BYTES:
            return await asyncio.to_thread(self._native.response, self._others)
        return self._native.response(self._others)

    async def _solve_frames(self) -> bool:
        """Whether there was room for all of their answers."""
        climb, is_done = Climb(Lane.LARGE if len(self._native) > _MOST_LIVE else Lane.LOOP), False
        while not is_done:
            work = partial(self._native.solve_frames, self._answered_bytes + _STEP_BYTES)
            try:
                if climb.lane is Lane.LOOP:
                    is_done = await self._pipeline.lanes.run(work, climb.lane)
                    climb.lane = Lane.SMALL
                else:
                    with self._pipeline.admission.admit(Demand(_FRAME_BYTES, Lane.SMALL)):
                        is_done = await self._pipeline.lanes.run(work, climb.lane)
            except _core.Cancelled:
                climb.go_on_from(climb.lane)
            if not self._count(self._native.answered_bytes() - self._answered_bytes):
                return False
        return True

    async def _work_off(
        self, left: Iterator[tuple[int, int, int]], climb: Climb, turnstile: asyncio.Lock
    ) -> None:
        for position, start, end in left:
            # Tiny problems never wait for anything. So among all batches, the event loop begins
            # only one before it looks at other calls again.
            async with turnstile:
                await asyncio.sleep(0)
            try:
                with self._pipeline.admission.hold(2 * (end - start)):
                    message = parse(pb.Problem, self._request[start:end])
                    outcome = await self._pipeline.solve(message, self._call, climb)
            except Exception as error:
                outcome = self._failure(error)
            self._others[position] = outcome
            if not self._count(len(outcome)):
                return

    def _count(self, more: int) -> bool:
        """Whether the answer may grow further."""
        self._answered_bytes += more
        admission, answer = self._pipeline.admission, _ANSWER_COPIES * self._answered_bytes
        has_room = admission.extend_message(self._held, len(self._request) + answer)
        self._held.resize(len(self._request) + answer)
        is_short = self._answered_bytes <= self._pipeline.largest_answer
        return has_room and is_short and answer <= _ANSWER_SHARE * admission.budget

    def _shed(self, positions: list[int]) -> None:
        if positions:
            refusal = overloaded("answer", _RETRY_SECONDS, len(positions))
            self._others |= dict.fromkeys(positions, self._failure(refusal, len(positions)))

    def _failure(self, error: Exception, problems: int = 1) -> bytes:
        encoded = self._call.encode(error)
        metrics.BATCH_FAILURES.labels(STATUS_CODES[encoded.code].name).inc(problems)
        return failure_outcome(encoded)
