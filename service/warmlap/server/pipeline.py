"""One problem's way through the server: admit, receive, seed, solve, encode."""

import time
from collections.abc import Awaitable, Callable
from functools import partial
from typing import Any, TypeAlias

from numpy.typing import NDArray

from warmlap import _core
from warmlap.server import metrics
from warmlap.server.admission import Admission
from warmlap.server.demand import (
    Demand,
    bytes_of_a_screen,
    bytes_of_pairs,
    demand_of,
    reserves_a_copy,
)
from warmlap.server.seeds import GivenSeeds
from warmlap.server.settings import Settings
from warmlap.server.workers import HIGH_PRIORITY, LOW_PRIORITY, Workers
from warmlap.solver import engine
from warmlap.solver.result import Result
from warmlap.wire import arrays
from warmlap.wire import assignment_pb2 as pb
from warmlap.wire.problems import Header, decode_header, decode_problem
from warmlap.wire.results import encode_result

Contents: TypeAlias = list[NDArray[Any]]


class Pipeline:
    def __init__(self, settings: Settings, seeds: GivenSeeds) -> None:
        self.admission = Admission(settings)
        self._seeds = seeds
        self._small = Workers("small", settings.workers, HIGH_PRIORITY)
        self._large = Workers("large", settings.workers, LOW_PRIORITY)
        metrics.WORKERS.set(settings.workers)

    async def solve(
        self,
        message: pb.Problem,
        answer: Any,
        receive: Callable[[Header], Awaitable[Contents]] | None = None,
    ) -> None:
        """Fills in `answer`. Without `receive`, the arrays are in the message."""
        start = time.perf_counter()
        header = decode_header(message)
        demand = demand_of(header)
        # A lie about a shape is the sender's fault, whatever that shape would have cost.
        contents = [] if receive else [arrays.read(array) for array in header.arrays]
        if demand.is_tiny and not receive:
            self.admission.check_size(demand)
            result = self._solve_small(header, contents, None)
        else:
            with self.admission.admit(demand):
                if receive:
                    contents = await receive(header)
                if demand.is_small:
                    work = partial(self._solve_small, header, contents)
                    result = await self._small.run(work)
                else:
                    result = await self._solve_large(header, contents, demand)
        encode_result(answer, result)
        metrics.soon(
            metrics.record_solve, header.costs.shape, result.stats, time.perf_counter() - start
        )

    def _solve_small(
        self, header: Header, contents: Contents, cancel: _core.CancelFlag | None
    ) -> Result:
        problem = decode_problem(header, contents)
        seed = self._seeds.of_small(problem, cancel)
        return engine.solve(problem, seed, 1, cancel, may_copy=reserves_a_copy(header))

    async def _solve_large(self, header: Header, contents: Contents, demand: Demand) -> Result:
        if header.costs.form == "dense" and not header.own_capacities:
            problem = decode_problem(header, contents)
        else:
            problem = await self._large.run(lambda _: decode_problem(header, contents))
        seed = await self._seeds.of_large(problem, self.admission)
        threads = max(min(header.threads or self._large.idle, self._large.idle), 1)
        more, screen = bytes_of_pairs(problem), bytes_of_a_screen(header)
        screen *= self.admission.has_room_for(more + screen)
        may_copy = screen > 0 or reserves_a_copy(header)
        solve = partial(engine.solve, problem, seed, threads, may_copy=may_copy)
        with self.admission.admit_more(demand, more + screen):
            return await self._large.run(solve)
