"""One problem's way through the server: admit, receive, seed, solve, encode."""

import asyncio
import time
from collections.abc import Awaitable, Callable
from functools import partial
from typing import Any, TypeAlias

from numpy.typing import NDArray

from warmlap import _core
from warmlap.server import metrics
from warmlap.server.admission import Admission, Reservation
from warmlap.server.demand import Demand, Lane, demand_of
from warmlap.server.lanes import LOOP_SECONDS, Climb, Lanes
from warmlap.server.seeds import GivenSeeds
from warmlap.server.settings import Settings
from warmlap.solver.result import Stats
from warmlap.wire import arrays
from warmlap.wire import assignment_pb2 as pb
from warmlap.wire.problems import Header, decode_header, decode_problem
from warmlap.wire.results import solve_to_outcome

Contents: TypeAlias = list[NDArray[Any]]
Receive: TypeAlias = Callable[[Header, Reservation], Awaitable[Contents]]
Solved: TypeAlias = tuple[bytes, Stats]


class Pipeline:
    """Answers are Outcome messages, and failures are raised."""

    def __init__(self, settings: Settings, seeds: GivenSeeds) -> None:
        self.admission, self.lanes, self._seeds = Admission(settings), Lanes(settings), seeds

    def solve_frame(self, request: bytes, climb: Climb) -> bytes | None:
        """The short way, for a request that is one frame. None if it must go the long way."""
        try:
            solved = _core.solve_frame(request, LOOP_SECONDS)
        except _core.Cancelled:
            climb.go_on_from(Lane.LOOP)
            return None
        if solved:
            metrics.record_frames(solved[1])
        return solved[0] if solved else None

    async def solve(
        self, message: pb.Problem, climb: Climb, receive: Receive | None = None
    ) -> bytes:
        """Without `receive`, the arrays are in the message."""
        start = time.perf_counter()
        header = decode_header(message, self.admission.maps)
        demand = demand_of(header)
        if not demand.is_small:
            # Parsing took a while, and so will the arrays.
            await asyncio.sleep(0)
        # A lie about a shape is the sender's fault, whatever that shape would have cost.
        contents = [] if receive else [arrays.read(array) for array in header.arrays]
        lane = max(demand.lane, climb.lane, Lane.SMALL if receive else Lane.LOOP)
        while True:
            try:
                outcome, stats = await self._solve_in(
                    demand._replace(lane=lane), header, contents, receive
                )
                break
            except _core.Cancelled:
                climb.go_on_from(lane)
                lane, receive = climb.lane, None
            except _core.OutOfMemory:
                demand, receive = demand.grown(self.admission.budget), None
        metrics.record_solve(header.costs.shape, stats, time.perf_counter() - start)
        return outcome

    async def _solve_in(
        self, demand: Demand, header: Header, contents: Contents, receive: Receive | None
    ) -> Solved:
        solve_small = partial(self._solve_small, header, contents, demand)
        if demand.lane is Lane.LOOP:
            self.admission.check_size(demand)
            return await self.lanes.run(solve_small, demand.lane)
        with self.admission.admit(demand) as reservation:
            if receive:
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
        if header.costs.form == "dense" and not header.own_capacities:
            problem = decode_problem(header, contents)
        else:
            problem = await large.run(partial(decode_problem, header, contents))
        seed = await self._seeds.of_large(problem, self.admission)
        threads = max(min(header.threads or large.idle, large.idle), 1)
        with self.admission.lend(demand.for_copies) as lent:
            memory = demand.limits(lent.bytes)
            return await large.run(partial(solve_to_outcome, problem, seed, threads, memory=memory))
