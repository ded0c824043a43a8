"""Trackers and a job of under a second, beside a client that asks for too much."""

import asyncio
import gc
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial

import grpc
import numpy as np

import warmlap
from examples.local_server import LocalServer
from load_tests import floods, messages, traffic
from load_tests.findings import FRAME, JOB, MEMORY, Finding, harm_by
from load_tests.limits import MB, memory
from load_tests.neighbours import Send, beside, raw_call, track

_SMALL_BUDGET, _LARGE_BUDGET = 200_000_000, 10_000_000_000
_JOBS, _HEAD_START_SECONDS = 3, 3
# Its answer has 240 MB.
_WIDE = np.zeros((0, 20_000_000))


def _long_jobs(address: str) -> Send:
    a, b = np.random.default_rng(0).random((2, 30_000, 12))
    client = warmlap.Client(address)

    def send() -> None:
        with suppress(warmlap.ServiceError):
            client.solve(warmlap.Points(a, b + 3), timeout=12)

    return send


def _streams(address: str) -> Send:
    """gRPC's own threads outlive an event loop, so all streams have one."""
    request, turn = messages.dense(1000), threading.Lock()

    def send() -> None:
        if turn.acquire(timeout=1):
            floods.flood_streams(address, request, 100, 8)
            turn.release()

    return send


def _in_parts(address: str) -> Send:
    return partial(warmlap.Client(address).solve, _WIDE)


def _in_one_message(address: str) -> Send:
    call = raw_call("Solve", partial(messages.request, _WIDE), address)

    def send() -> None:
        with suppress(grpc.RpcError):
            call()

    return send


CASES: dict[str, tuple[Callable[[str], Send], int]] = {
    "long jobs": (_long_jobs, _SMALL_BUDGET),
    "100 streams of 8 MB messages": (_streams, _SMALL_BUDGET),
    "answers of 240 MB, in parts": (_in_parts, _LARGE_BUDGET),
    "those asked for in one message": (_in_one_message, _LARGE_BUDGET),
}


def measure() -> Iterator[Finding]:
    frames, job = traffic.frames(), warmlap.Points(*np.random.default_rng(0).random((2, 50_000, 2)))
    gc.freeze()
    for name, (neighbour, budget) in CASES.items():
        with LocalServer(
            "--model", "none", "--workers", 1, "--max-inflight-bytes", budget
        ) as server:
            before = memory(server, "VmRSS")
            idle = _p99(asyncio.run(track(server.address, frames))), _seconds(server.address, job)
            with beside(neighbour, server):
                # Its start takes a GB of fresh pages, which can stall a whole virtual machine.
                time.sleep(_HEAD_START_SECONDS)
                busy = (
                    _p99(asyncio.run(track(server.address, frames))),
                    _seconds(server.address, job),
                )
            growth = memory(server, "VmHWM") - before
        yield harm_by(name, FRAME, busy[0], idle[0], "ms", 3)
        yield harm_by(name, JOB, busy[1], idle[1], "s", 4)
        yield harm_by(name, MEMORY, growth, budget / MB, "MB", 1.5)
    with LocalServer("--model", "none") as server:
        alone, shared = (asyncio.run(_gathered(server.address, frames, k)) for k in (False, True))
    yield harm_by("0 x 3,000,000 from the same client", FRAME, shared, alone, "ms", 3)


async def _gathered(address: str, frames: list[traffic.Case], has_company: bool) -> float:
    async def solve(case: traffic.Case) -> float:
        start = time.perf_counter()
        await client.solve(case.cost, **case.options)
        return time.perf_counter() - start

    seconds: list[float] = []
    async with warmlap.AsyncClient(address) as client:
        await solve(frames[0])
        for first in range(0, 320, 8):
            others = [client.solve(_WIDE[:, :3_000_000])] if has_company else []
            done = await asyncio.gather(
                *others, asyncio.gather(*map(solve, frames[first : first + 8]))
            )
            seconds += done[-1]  # type: ignore[arg-type]
    return _p99(seconds)


def _p99(seconds: list[float]) -> float:
    return 1000 * float(np.percentile(seconds, 99))


def _seconds(address: str, job: warmlap.Points) -> float:
    times = []
    with warmlap.Client(address) as client:
        for _ in range(_JOBS):
            start = time.perf_counter()
            client.solve(job)
            times.append(time.perf_counter() - start)
    return float(np.median(times))
