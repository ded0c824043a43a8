"""Trackers' frames beside one other client, who sends what is hardest for them to live with."""

import asyncio
import gc
import multiprocessing
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from multiprocessing.synchronize import Event
from typing import Any

import grpc
import numpy as np

import warmlap
from examples.local_server import LocalServer
from load_tests import messages, traffic
from load_tests.findings import FRAME, Finding, harm_by
from warmlap.wire import MAX_BATCH_PROBLEMS, SERVICE

TRACKERS, FRAMES_A_SECOND, SECONDS = 10, 25, 6

Send = Callable[[], object]


def _uploads(address: str) -> Send:
    # Hard enough that solving outlasts uploading.
    (case,) = traffic.dispatches(4096, 1, "shifted")
    client = warmlap.Client(address)
    return lambda: case.check(client.solve(case.cost))


def raw_call(method: str, make: Callable[[], bytes], address: str) -> Send:
    channel = grpc.insecure_channel(address, [("grpc.max_receive_message_length", -1)])
    call: Any = channel.unary_unary(f"/{SERVICE}/{method}")
    return partial(call, make())


def _batches(count: int, make: Callable[[], bytes]) -> Callable[[str], Send]:
    return partial(raw_call, "SolveBatch", partial(_repeated, count, make))


def _repeated(count: int, make: Callable[[], bytes]) -> bytes:
    return count * make()


NEIGHBOURS: dict[str, Callable[[str], Send]] = {
    "uploads of 4096²": _uploads,
    "batches of 60 sparse 1,600²": _batches(60, partial(messages.sparse, 1600)),
    "batches of 8 sparse 16,000²": _batches(8, partial(messages.sparse, 16_000)),
    "160² with extreme costs": partial(raw_call, "Solve", messages.extreme),
    "unary calls of 8 MB": partial(raw_call, "Solve", partial(messages.dense, 1000)),
    "batches of 10,000 frames": _batches(MAX_BATCH_PROBLEMS, partial(messages.dense, 9)),
    "batches of 10,000 with seeds": _batches(MAX_BATCH_PROBLEMS, partial(messages.seeded, 8)),
}


def measure(server: LocalServer, latencies: dict[str, list[float]]) -> Iterator[Finding]:
    frames = traffic.frames()
    # Or a collection in this process would pass for a stall of the server's.
    gc.freeze()
    alone = latencies["Trackers alone"] = asyncio.run(track(server.address, frames))
    for name, neighbour in NEIGHBOURS.items():
        with beside(neighbour, server):
            shared = asyncio.run(track(server.address, frames))
        latencies[f"Trackers, beside {name}"] = shared
        ours, base = (1000 * float(np.percentile(each, 99)) for each in (shared, alone))
        yield harm_by(name, FRAME, ours, base, "ms", 5)


async def track(address: str, frames: list[traffic.Case]) -> list[float]:
    """Half of the trackers have a stream, and the others make calls."""
    async with warmlap.AsyncClient(address) as client:
        solvers: list[Any] = [
            client.stream().solve if k % 2 else client.solve for k in range(TRACKERS)
        ]
        await traffic.open_loop(solvers, frames, TRACKERS * FRAMES_A_SECOND, 0.2)
        samples = await traffic.open_loop(solvers, frames, TRACKERS * FRAMES_A_SECOND, SECONDS)
    if len(served := traffic.served(samples)) < len(samples):
        raise SystemExit("a frame failed")
    return served


@contextmanager
def beside(neighbour: Callable[[str], Send], server: LocalServer) -> Iterator[None]:
    context = multiprocessing.get_context("spawn")
    started, stop, calls = (
        context.Event(),
        context.Event(),
        int(server.metric("warmlap_workers")) + 1,
    )
    child = context.Process(
        target=_keep_sending, args=(neighbour, server.address, calls, started, stop)
    )
    child.start()
    try:
        while child.is_alive() and not started.wait(0.1):
            pass
        yield
    finally:
        stop.set()
        child.join()
    if child.exitcode:
        raise SystemExit("the neighbour failed")


def _keep_sending(
    neighbour: Callable[[str], Send], address: str, calls: int, started: Event, stop: Event
) -> None:
    def keep_sending(_: int) -> None:
        while not stop.is_set():
            send()

    send = neighbour(address)
    started.set()
    with ThreadPoolExecutor(calls) as pool:
        list(pool.map(keep_sending, range(calls)))
