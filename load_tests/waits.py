"""How long things take that should not take long."""

import asyncio
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

import grpc

import warmlap
from examples.local_server import LocalServer
from load_tests import traffic
from load_tests.findings import Finding
from load_tests.limits import memory
from warmlap.wire import SERVICE
from warmlap.wire import assignment_pb2 as pb
from warmlap.wire.arrays import CHUNK_BYTES


@contextmanager
def slow_upload(address: str, size: int, hurry: threading.Event) -> Iterator[Any]:
    """A square matrix of zeros, at 4 MiB a second until `hurry` is set."""

    def parts() -> Iterator[bytes]:
        dense = pb.Array(shape=[size, size], dtype=pb.D_TYPE_FLOAT64)
        yield pb.SolveLargeRequest(header=pb.Problem(dense=dense)).SerializeToString()
        for left in range(8 * size * size, 0, -CHUNK_BYTES):
            hurry.wait(0.25)
            yield pb.SolveLargeRequest(chunk=bytes(min(left, CHUNK_BYTES))).SerializeToString()

    with grpc.insecure_channel(address) as channel:
        upload: Any = channel.stream_unary(f"/{SERVICE}/SolveLarge")
        call = upload.future(parts())
        call.initial_metadata()
        yield call


def measure() -> Iterator[Finding]:
    start = time.perf_counter()
    with LocalServer("--model", "none", "--max-inflight-bytes", "500M") as server:
        seconds, size = time.perf_counter() - start, memory(server, "VmRSS")
        measured, is_met = f"**{seconds:.2f} s**, {size:.0f} MB", seconds < 1 and size < 100
        yield Finding("Start-up with `--model none`", measured, "under 1 s and 100 MB", is_met)
        yield _within(
            "A 600² while long solves hold every worker, the worst of 20", _behind(server), 1
        )
        (case,) = traffic.dispatches(2000, 1)
        while server.metric("warmlap_inflight_bytes"):
            time.sleep(0.05)
        with warmlap.Client(server.address) as client:
            with slow_upload(server.address, 7750, threading.Event()) as upload:
                if upload.done():
                    raise SystemExit("the slow upload was refused")
                seconds = _seconds(lambda: case.check(client.solve(case.cost)))
            yield _within("A 2000² while a slow upload has reserved the budget", seconds, 5)
            yield _within(
                "From a server's freezing to its client's knowing", _frozen(server, client), 45
            )


def _behind(server: LocalServer) -> float:
    (case,) = traffic.dispatches(600, 1)

    async def scenario() -> float:
        async with warmlap.AsyncClient(server.address) as client:
            workers = int(server.metric("warmlap_workers"))
            long = [
                asyncio.create_task(client.solve(traffic.endless_problem())) for _ in range(workers)
            ]
            await asyncio.sleep(1)
            samples = await traffic.open_loop([client.solve], [case], 10, 2)
            if not all(task.cancel() for task in long):
                raise SystemExit("a long solve ended")
        return max(sample.seconds for sample in samples)

    return asyncio.run(scenario())


def _frozen(server: LocalServer, client: warmlap.Client) -> float:
    """The client then looks for another replica for 10 s, which is not counted."""

    def solve() -> None:
        with suppress(grpc.RpcError):
            call(b"", timeout=120)

    call = client._connection.replica(0).solve
    solve()
    server.process.send_signal(signal.SIGSTOP)
    try:
        return _seconds(solve)
    finally:
        server.process.send_signal(signal.SIGCONT)


def _seconds(call: Callable[[], object]) -> float:
    start = time.perf_counter()
    call()
    return time.perf_counter() - start


def _within(name: str, seconds: float, most: float) -> Finding:
    return Finding(name, f"**{seconds:.2f} s**", f"at most {most} s", seconds <= most)
