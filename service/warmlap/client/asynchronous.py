"""AsyncClient, and its streams."""

import asyncio
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any, Literal, overload

import grpc

from warmlap.client import asynchronous_calls as calls
from warmlap.client.connection import Connection, File
from warmlap.client.context import CallContext, check_the_id
from warmlap.client.gathering import Gathering
from warmlap.client.requests import CONCURRENT_CALLS, Answer, Request, detached, into_calls
from warmlap.solver.batch import finish_batch
from warmlap.solver.costs import CostsLike
from warmlap.solver.keywords import (
    BatchKeywords,
    SolveKeywords,
    prepare,
    prepare_batch,
    prepare_ranking,
    spelled_out,
)
from warmlap.solver.options import NanPolicy
from warmlap.solver.problem import Problem
from warmlap.solver.result import Result
from warmlap.solver.stages import Stage, prepare_cascade
from warmlap.wire import DEFAULT_ADDRESS

if TYPE_CHECKING:
    from typing_extensions import Unpack


class AsyncClient:
    """`Client`, with await. Cancelling a task stops its work on the server.

    Frames that tasks pass to `solve` or `cascade` at the same moment share one call, unless
    they have a `request_id` or a trace. Arrays are copied before the first await, unless they are
    read-only, so other tasks may use them again.
    """

    def __init__(
        self,
        address: str | Sequence[str] = DEFAULT_ADDRESS,
        *,
        tls: bool = False,
        tls_ca: File | None = None,
        tls_cert: File | None = None,
        tls_key: File | None = None,
        token_file: File | None = None,
    ) -> None:
        self._connection = Connection(
            grpc.aio, address, tls, (tls_ca, tls_key, tls_cert), token_file
        )
        self._gathering = Gathering(self._connection)

    async def __aenter__(self) -> "AsyncClient":
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.close()

    async def close(self) -> None:
        await asyncio.gather(*self._connection.close())

    @spelled_out(SolveKeywords)
    async def solve(
        self,
        cost: CostsLike,
        *,
        timeout: float | None = None,
        request_id: str | None = None,
        **keywords: "Unpack[SolveKeywords]",
    ) -> Result:
        request: Request[Result] = _request(*prepare(cost, keywords))
        return await self._solve(request, CallContext(timeout, request_id))

    async def _solve(self, request: Request[Answer], context: CallContext) -> Answer:
        if request.is_a_frame and context.may_be_shared:
            return await self._gathering.solve(request, context)
        return await calls.solve(self._connection, request, context)

    @overload
    async def solve_batch(
        self,
        costs: Iterable[CostsLike],
        *,
        return_exceptions: Literal[False] = ...,
        timeout: float | None = ...,
        request_id: str | None = ...,
        **keywords: "Unpack[BatchKeywords]",
    ) -> list[Result]: ...
    @overload
    async def solve_batch(
        self,
        costs: Iterable[CostsLike],
        *,
        return_exceptions: bool,
        timeout: float | None = ...,
        request_id: str | None = ...,
        **keywords: "Unpack[BatchKeywords]",
    ) -> list[Result | Exception]: ...
    @spelled_out(BatchKeywords)
    async def solve_batch(
        self,
        costs: Iterable[CostsLike],
        *,
        return_exceptions: bool = False,
        timeout: float | None = None,
        request_id: str | None = None,
        **keywords: "Unpack[BatchKeywords]",
    ) -> list[Result] | list[Result | Exception]:
        """`warmlap.solve_batch`, over several calls at once. `timeout` is for the whole batch."""
        context = CallContext(timeout, request_id)
        checked, threads = prepare_batch(costs, keywords, return_exceptions)
        groups = into_calls(
            [_request(item, threads) for item in checked if isinstance(item, Problem)]
        )
        slots = asyncio.Semaphore(CONCURRENT_CALLS)

        async def solve_group(group: list[Request[Any]]) -> list[Result | Exception]:
            async with slots:
                return await calls.solve_group(self._connection, group, context)

        tasks = [asyncio.create_task(solve_group(group)) for group in groups]
        solved: list[Result | Exception] = []
        try:
            for task in tasks:
                outcomes = await task
                solved += outcomes
                if not return_exceptions and any(isinstance(k, Exception) for k in outcomes):
                    break
        finally:
            for task in tasks:
                task.cancel()
        return finish_batch(checked, solved, return_exceptions)

    async def cascade(
        self,
        stages: Iterable[Stage],
        *,
        threads: int | None = None,
        timeout: float | None = None,
        request_id: str | None = None,
    ) -> list[Result]:
        """`warmlap.cascade`."""
        request: Request[list[Result]] = _request(prepare_cascade(stages), threads)
        return await self._solve(request, CallContext(timeout, request_id))

    async def k_best(
        self,
        cost: CostsLike,
        k: int,
        maximize: bool = False,
        cost_limit: float | None = None,
        cutoff: float | None = None,
        nan_policy: NanPolicy = "raise",
        *,
        timeout: float | None = None,
        request_id: str | None = None,
    ) -> list[Result]:
        """`warmlap.k_best`."""
        request: Request[Result] = _request(
            prepare_ranking(cost, k, maximize, cost_limit, cutoff, nan_policy), None
        )
        return request.ranking(
            await calls.send(self._connection, request, CallContext(timeout, request_id))
        )

    def stream(self, *, request_id: str | None = None) -> "AsyncStream":
        return AsyncStream(self._connection, request_id)


class AsyncStream:
    def __init__(self, connection: Connection, request_id: str | None) -> None:
        self._call = calls.OpenCall(connection)
        self._id = None if request_id is None else check_the_id(request_id)

    async def __aenter__(self) -> "AsyncStream":
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.close()

    async def close(self) -> None:
        self._call.close()

    @spelled_out(SolveKeywords)
    async def solve(
        self,
        cost: CostsLike,
        *,
        timeout: float | None = None,
        request_id: str | None = None,
        **keywords: "Unpack[SolveKeywords]",
    ) -> Result:
        request: Request[Result] = _request(*prepare(cost, keywords))
        return await self._call.solve(request, self._context(timeout, request_id))

    async def cascade(
        self,
        stages: Iterable[Stage],
        *,
        threads: int | None = None,
        timeout: float | None = None,
        request_id: str | None = None,
    ) -> list[Result]:
        """`warmlap.cascade`."""
        request: Request[list[Result]] = _request(prepare_cascade(stages), threads)
        return await self._call.solve(request, self._context(timeout, request_id))

    def _context(self, timeout: float | None, request_id: str | None) -> CallContext:
        return CallContext(timeout, self._id if request_id is None else request_id)


def _request(problem: Problem, threads: int | None) -> Request[Any]:
    return Request(detached(problem), threads)
