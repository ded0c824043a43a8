"""AsyncClient, and its streams."""

import asyncio
from collections.abc import Iterable, Sequence
from typing import Any, Literal, overload

import grpc

from warmlap.client import asynchronous_calls as calls
from warmlap.client.connection import Connection, File
from warmlap.client.requests import CONCURRENT_CALLS, Request, into_calls, request_of
from warmlap.client.retries import deadline_after
from warmlap.solver.batch import WarmStarts, check_each, finish_batch
from warmlap.solver.costs import CostsLike
from warmlap.solver.problem import Problem, WarmStart, check_options
from warmlap.solver.result import NanPolicy, Result
from warmlap.wire import DEFAULT_ADDRESS


class AsyncClient:
    """`Client`, with await. Cancelling a task stops its work on the server."""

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

    async def __aenter__(self) -> "AsyncClient":
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.close()

    async def close(self) -> None:
        await asyncio.gather(*self._connection.close())

    async def solve(
        self,
        cost: CostsLike,
        *,
        maximize: bool = False,
        cost_limit: float | None = None,
        partial: bool = False,
        nan_policy: NanPolicy = "raise",
        warm_start: WarmStart = "auto",
        threads: int | None = None,
        timeout: float | None = None,
    ) -> Result:
        request = request_of(cost, maximize, cost_limit, partial, nan_policy, warm_start, threads)
        return await calls.solve(self._connection, request, deadline_after(timeout))

    @overload
    async def solve_batch(
        self, costs: Iterable[CostsLike], *, return_exceptions: Literal[False] = ..., **options: Any
    ) -> list[Result]: ...
    @overload
    async def solve_batch(
        self, costs: Iterable[CostsLike], *, return_exceptions: bool, **options: Any
    ) -> list[Result | Exception]: ...
    async def solve_batch(  # type: ignore[misc]
        self,
        costs: Iterable[CostsLike],
        *,
        maximize: bool = False,
        cost_limit: float | None = None,
        partial: bool = False,
        nan_policy: NanPolicy = "raise",
        warm_start: WarmStarts = "auto",
        threads: int | None = None,
        return_exceptions: bool = False,
        timeout: float | None = None,
    ) -> list[Result] | list[Result | Exception]:
        """`warmlap.solve_batch`, over several calls at once. `timeout` is for the whole batch."""
        deadline = deadline_after(timeout)
        options = check_options(maximize, cost_limit, partial, nan_policy)
        checked = check_each(costs, options, warm_start, return_exceptions)
        groups = into_calls(
            [Request(item, threads) for item in checked if isinstance(item, Problem)]
        )
        slots = asyncio.Semaphore(CONCURRENT_CALLS)

        async def solve_group(group: list[Request]) -> list[Result | Exception]:
            async with slots:
                return await calls.solve_group(self._connection, group, deadline)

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

    def stream(self) -> "AsyncStream":
        return AsyncStream(self._connection)


class AsyncStream:
    def __init__(self, connection: Connection) -> None:
        self._call = calls.OpenCall(connection)

    async def __aenter__(self) -> "AsyncStream":
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.close()

    async def close(self) -> None:
        self._call.close()

    async def solve(
        self,
        cost: CostsLike,
        *,
        maximize: bool = False,
        cost_limit: float | None = None,
        partial: bool = False,
        nan_policy: NanPolicy = "raise",
        warm_start: WarmStart = "auto",
        threads: int | None = None,
        timeout: float | None = None,
    ) -> Result:
        request = request_of(cost, maximize, cost_limit, partial, nan_policy, warm_start, threads)
        return await self._call.solve(request, deadline_after(timeout))
