"""Client, and its streams."""

from collections.abc import Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import chain
from typing import TYPE_CHECKING, Literal, overload

import grpc

from warmlap.client import blocking_calls as calls
from warmlap.client.connection import Connection, File
from warmlap.client.context import CallContext, check_the_id
from warmlap.client.requests import CONCURRENT_CALLS, Request, into_calls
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


class Client:
    """Solves on a server. Threads may share one.

    Args:
        address: host:port. Calls take turns over a list of them, or over a DNS name's addresses.
        tls: Use TLS, and trust the system's authorities. Any of the next three also turns it on.
        tls_ca: A PEM file of the authority to trust.
        tls_cert: For mutual TLS, this client's certificate.
        tls_key: Its private key.
        token_file: Holds the bearer token.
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
        self._connection = Connection(grpc, address, tls, (tls_ca, tls_key, tls_cert), token_file)

    def __enter__(self) -> "Client":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._connection.close()

    @spelled_out(SolveKeywords)
    def solve(
        self,
        cost: CostsLike,
        *,
        timeout: float | None = None,
        request_id: str | None = None,
        **keywords: "Unpack[SolveKeywords]",
    ) -> Result:
        """`warmlap.solve`. Raises ServiceError too, once retries within `timeout` seconds fail.

        `request_id` is what the server's log calls it. By default it gets a new one.
        """
        request: Request[Result] = Request(*prepare(cost, keywords))
        return calls.solve(self._connection, request, CallContext(timeout, request_id))

    @overload
    def solve_batch(
        self,
        costs: Iterable[CostsLike],
        *,
        return_exceptions: Literal[False] = ...,
        timeout: float | None = ...,
        request_id: str | None = ...,
        **keywords: "Unpack[BatchKeywords]",
    ) -> list[Result]: ...
    @overload
    def solve_batch(
        self,
        costs: Iterable[CostsLike],
        *,
        return_exceptions: bool,
        timeout: float | None = ...,
        request_id: str | None = ...,
        **keywords: "Unpack[BatchKeywords]",
    ) -> list[Result | Exception]: ...
    @spelled_out(BatchKeywords)
    def solve_batch(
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
        requests: list[Request[Result]] = [
            Request(item, threads) for item in checked if isinstance(item, Problem)
        ]
        if len(groups := list(into_calls(requests))) == 1:
            outcomes = calls.solve_group(self._connection, requests, context)
            return finish_batch(checked, outcomes, return_exceptions)
        pool = ThreadPoolExecutor(CONCURRENT_CALLS)
        try:
            solved = pool.map(
                lambda each: calls.solve_group(self._connection, each, context), groups
            )
            return finish_batch(checked, chain.from_iterable(solved), return_exceptions)
        finally:
            # A failure or Ctrl-C does not wait for calls in flight. Closing the client ends them.
            pool.shutdown(wait=False, cancel_futures=True)

    def cascade(
        self,
        stages: Iterable[Stage],
        *,
        threads: int | None = None,
        timeout: float | None = None,
        request_id: str | None = None,
    ) -> list[Result]:
        """`warmlap.cascade`."""
        request: Request[list[Result]] = Request(prepare_cascade(stages), threads)
        return calls.solve(self._connection, request, CallContext(timeout, request_id))

    def k_best(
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
        request: Request[Result] = Request(
            prepare_ranking(cost, k, maximize, cost_limit, cutoff, nan_policy), None
        )
        return request.ranking(
            calls.send(self._connection, request, CallContext(timeout, request_id))
        )

    def stream(self, *, request_id: str | None = None) -> "Stream":
        """One open call for many problems, such as a video's frames. It reopens if it breaks.

        `request_id` is for the frames that are given none.
        """
        return Stream(self._connection, request_id)


class Stream:
    def __init__(self, connection: Connection, request_id: str | None) -> None:
        self._call = calls.OpenCall(connection)
        self._id = None if request_id is None else check_the_id(request_id)

    def __enter__(self) -> "Stream":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._call.close()

    @spelled_out(SolveKeywords)
    def solve(
        self,
        cost: CostsLike,
        *,
        timeout: float | None = None,
        request_id: str | None = None,
        **keywords: "Unpack[SolveKeywords]",
    ) -> Result:
        """As `Client.solve`. A bad frame raises its error, and the stream goes on."""
        request: Request[Result] = Request(*prepare(cost, keywords))
        return self._call.solve(request, self._context(timeout, request_id))

    def cascade(
        self,
        stages: Iterable[Stage],
        *,
        threads: int | None = None,
        timeout: float | None = None,
        request_id: str | None = None,
    ) -> list[Result]:
        """`warmlap.cascade`."""
        request: Request[list[Result]] = Request(prepare_cascade(stages), threads)
        return self._call.solve(request, self._context(timeout, request_id))

    def _context(self, timeout: float | None, request_id: str | None) -> CallContext:
        return CallContext(timeout, self._id if request_id is None else request_id)
