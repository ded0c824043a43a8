"""One problem's way through the server: admit, receive, seed, solve, encode."""

import asyncio
import math
import time
from collections.abc import Awaitable, Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any, TypeAlias

from numpy.typing import NDArray

from warmlap import _core
from warmlap.server import metrics
from warmlap.server.admission import Admission, Reservation
from warmlap.server.call import Call
from warmlap.server.demand import Demand, Lane, demand_of
from warmlap.server.lanes import LOOP_SECONDS, Climb, Lanes
from warmlap.server.limits import answer_too_large
from warmlap.server.seeds import GivenSeeds
from warmlap.server.settings import Settings
from warmlap.server.trail import TRAIL
from warmlap.solver.result import Stats
from warmlap.wire import arrays
from warmlap.wire import assignment_pb2 as pb
from warmlap.wire.problems import Header, decode_header, decode_problem
from warmlap.wire.results import solve_to_outcome

Contents: TypeAlias = list[NDArray[Any]]
Receive: TypeAlias = Callable[[Header, Reservation], Awaitable[Contents]]
Solved: TypeAlias = tuple[_core.Answer, Stats]

_BYTES_OF_A_DUAL = 8


class Pipeline:
    """Answers are Outcome messages, and failures are raised."""

    def __init__(self, settings: Settings, seeds: GivenSeeds) -> None:
        self.admission, self.lanes, self._seeds = Admission(settings), Lanes(settings), seeds
        self.largest_answer = settings.max_answer_bytes

    def solve_frame(self, request: bytes, call: Call, climb: Climb) -> bytes | None:
        """The short way, for a request that is one frame. None if it must go the long way."""
        try:
            solved = _core.solve_frame(request, LOOP_SECONDS)
        except _core.Cancelled:
            climb.go_on_from(Lane.LOOP)
            return None
        if not solved:
            return None
        call.account.frame, call.account.frames = (request, solved[0]), solved[1]
        metrics.record_frames(solved[1])
        return solved[0]

    async def solve(
        self, message: pb.Problem, call: Call, climb: Climb, receive: Receive | None = None
    ) -> bytes:
        """For an answer in one message, which gRPC copies while the event loop waits."""
        answer = await self.answer(message, call, climb, receive, self.largest_answer)
        with self.holding(answer):
            if len(answer) > self.largest_answer:
                raise answer_too_large(len(answer), self.largest_answer)
            if len(answer) <= arrays.CHUNK_BYTES:
                return bytes(answer)
            with self.admission.hold(len(answer)):
                return await asyncio.to_thread(bytes, answer)

    @contextmanager
    def holding(self, answer: _core.Answer) -> Iterator[None]:
        with self.admission.hold(len(answer)):
            try:
                yield
            finally:
                # Even freeing a large answer would stall the event loop.
                if len(answer) > arrays.CHUNK_BYTES:
                    asyncio.get_running_loop().run_in_executor(None, answer.clear)

    async def answer(
        self,
        message: pb.Problem,
        call: Call,
        climb: Climb,
        receive: Receive | None = None,
        largest_answer: float = math.inf,
    ) -> _core.Answer:
        """Without `receive`, the arrays are in the message."""
        with call.following() as trail:
            header = decode_header(message, self.admission.maps)
            trail.note_the_header(header)
            demand = demand_of(header)
            call.account.has_only_frames &= demand.lane is Lane.LOOP
            if not demand.is_small:
                # Parsing took a while, and so will the arrays.
                await asyncio.sleep(0)
            # A lie about a shape is the sender's fault, whatever that shape would have cost.
            contents = [] if receive else [arrays.read(array) for array in header.arrays]
            if (of_duals := _BYTES_OF_A_DUAL * sum(header.costs.shape)) > largest_answer:
                self.admission.check_size(demand)
                raise answer_too_large(of_duals, self.largest_answer)
            answer, stats = await self._solve_in_any_lane(header, contents, demand, climb, receive)
            trail.note_the_stats(stats)
        metrics.record_solve(header.costs.shape, stats, time.perf_counter() - trail.start)
        return answer

    async def _solve_in_any_lane(
        self,
        header: Header,
        contents: Contents,
        demand: Demand,
        climb: Climb,
        receive: Receive | None,
    ) -> Solved:
        lane = max(demand.lane, climb.lane, Lane.SMALL if receive else Lane.LOOP)
        try:
            while True:
                try:
                    return await self._solve_in(
                        demand._replace(lane=lane), header, contents, receive
                    )
                except _core.Cancelled:
                    climb.go_on_from(lane)
                    lane, receive = climb.lane, None
                except _core.OutOfMemory:
                    demand, receive = demand.grown(self.admission.budget), None
        finally:
            trail = TRAIL.get()
            # One that was refused at once says nothing of its form's speed.
            if trail.spans:
                trail.facts["lane"] = metrics.LANES[lane]
                metrics.record_form(header.costs.form, lane, time.perf_counter() - trail.start)

    async def _solve_in(
        self, demand: Demand, header: Header, contents: Contents, receive: Receive | None
    ) -> Solved:
        solve_small = partial(self._solve_small, header, contents, demand)
        if demand.lane is Lane.LOOP:
            self.admission.check_size(demand)
            return await self.lanes.run(solve_small, demand.lane)
        with self.admission.admit(demand) as reservation:
            if receive:
                with TRAIL.get().timing("upload"):
                    contents += await receive(header, reservation)
            if demand.is_small:
                return await self.lanes.run(solve_small, demand.lane)
            return await self._solve_large(header, contents, demand)

    def _solve_small(
        self, header: Header, contents: Contents, demand: Demand, cancel: _core.CancelFlag
    ) -> Solved:
        problem = decode_problem(header, contents, cancel)
        seed = self._seeds.of_small(problem, cancel)
        return solve_to_outcome(problem, seed, 1, cancel, demand.limits())

    async def _solve_large(self, header: Header, contents: Contents, demand: Demand) -> Solved:
        large = self.lanes.large
        if header.costs.form == "dense" and not header.array_options:
            problem = decode_problem(header, contents)
        else:
            problem = await large.run(partial(decode_problem, header, contents), stage="decode")
        seed = await self._seeds.of_large(problem, self.admission)
        threads = max(min(header.threads or large.idle, large.idle), 1)
        with self.admission.lend(demand.for_copies) as lent:
            memory = demand.limits(lent.bytes)
            return await large.run(partial(solve_to_outcome, problem, seed, threads, memory=memory))
