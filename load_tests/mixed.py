"""Trackers, logistics batches, and both together."""

import asyncio
import multiprocessing
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from multiprocessing.synchronize import Event
from typing import Any

import numpy as np

import warmlap
from examples.local_server import LocalServer
from load_tests import traffic
from load_tests.findings import Finding, at_most

TRACKERS, FRAMES_A_SECOND, SECONDS = 10, 25, 10
BATCH, BATCH_SIZE, BATCHES_A_SECOND = 8, 1024, 3


def measure(server: LocalServer, latencies: dict[str, list[float]]) -> Iterator[Finding]:
    frames = traffic.frames()
    idle = latencies["Trackers alone"] = asyncio.run(track(server.address, frames))
    with _every_worker_busy(server):
        busy = latencies["Trackers, beside 4096² solves"] = asyncio.run(
            track(server.address, frames)
        )
    latencies["Batches of 8 x 1024²"] = asyncio.run(send_batches(server.address))
    ours, base = (1000 * float(np.percentile(each, 99)) for each in (busy, idle))
    yield at_most("A frame's p99 with every worker busy, against idle", ours, base, "ms", 5)


async def track(address: str, frames: list[traffic.Case]) -> list[float]:
    async with warmlap.AsyncClient(address) as client:
        streams = [client.stream().solve for _ in range(TRACKERS)]
        await traffic.open_loop(streams, frames, TRACKERS * FRAMES_A_SECOND, 0.2)
        samples = await traffic.open_loop(streams, frames, TRACKERS * FRAMES_A_SECOND, SECONDS)
    if len(served := traffic.served(samples)) < len(samples):
        raise SystemExit("a frame failed")
    return served


async def send_batches(address: str) -> list[float]:
    cases = traffic.dispatches(BATCH_SIZE, BATCH)
    async with warmlap.AsyncClient(address) as client:

        async def solve_batch(_: object, **options: Any) -> warmlap.Result:
            results = await client.solve_batch([case.cost for case in cases], **options)
            for case, result in zip(cases, results, strict=True):
                case.check(result)
            first: warmlap.Result = results[0]
            return first

        return traffic.served(
            await traffic.open_loop([solve_batch], cases[:1], BATCHES_A_SECOND, SECONDS)
        )


@contextmanager
def _every_worker_busy(server: LocalServer) -> Iterator[None]:
    context = multiprocessing.get_context("spawn")
    stop, workers = context.Event(), int(server.metric("warmlap_workers"))
    child = context.Process(target=_keep_busy, args=(server.address, workers + 1, stop))
    child.start()
    try:
        while child.is_alive() and server.metric("warmlap_busy_workers", lane="large") < workers:
            stop.wait(0.05)
        yield
    finally:
        stop.set()
        child.join()
    if child.exitcode:
        raise SystemExit("the logistics client failed")


def _keep_busy(address: str, calls: int, stop: Event) -> None:
    # Hard enough that solving outlasts uploading.
    (case,) = traffic.dispatches(4096, 1, "shifted")

    def submit(_: int) -> None:
        while not stop.is_set():
            case.check(client.solve(case.cost))

    with warmlap.Client(address) as client, ThreadPoolExecutor(calls) as pool:
        list(pool.map(submit, range(calls)))
