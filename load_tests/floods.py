"""One client that sends far too much at once."""

import asyncio
from collections import Counter
from collections.abc import Iterator
from typing import Any

import grpc

from examples.local_server import LocalServer
from load_tests import messages
from load_tests.findings import Finding, at_most
from load_tests.limits import MB, memory
from warmlap.wire import MAX_BATCH_PROBLEMS, SERVICE
from warmlap.wire import assignment_pb2 as pb
from warmlap.wire.errors import from_trailers

BUDGET, BURST = 256 << 20, 5000


def flood(address: str, method: str, request: bytes, calls: int) -> Counter[str]:
    """How many ended in each way: "OK", one of the server's reasons, or gRPC's bare code."""

    async def ending(call: Any) -> str:
        try:
            await call(request, timeout=120)
        except grpc.aio.AioRpcError as failure:
            ours = from_trailers(failure.trailing_metadata())
            return pb.Reason.Name(ours.reason) if ours else str(failure.code().name)
        return "OK"

    async def scenario() -> list[str]:
        options = [("grpc.max_receive_message_length", -1), ("grpc.enable_retries", 0)]
        async with grpc.aio.insecure_channel(address, options) as channel:
            call: Any = channel.unary_unary(f"/{SERVICE}/{method}")
            return await asyncio.gather(*(ending(call) for _ in range(calls)))

    return Counter(asyncio.run(scenario()))


def flood_streams(address: str, request: bytes, streams: int, frames: int) -> Counter[str]:
    """How many frames ended in each way. A stream sends its next once it has an answer."""

    async def endings(call: Any) -> list[str]:
        found = []
        for _ in range(frames):
            await call.write(request)
            error = pb.SolveStreamResponse.FromString(await call.read()).outcome.error
            found.append(pb.Reason.Name(error.reason) if error.reason else "OK")
        await call.done_writing()
        return found

    async def scenario() -> list[list[str]]:
        async with grpc.aio.insecure_channel(address, [("grpc.enable_retries", 0)]) as channel:
            stream: Any = channel.stream_stream(f"/{SERVICE}/SolveStream")
            return await asyncio.gather(*(endings(stream(timeout=300)) for _ in range(streams)))

    return Counter(ending for each in asyncio.run(scenario()) for ending in each)


def measure() -> Iterator[Finding]:
    cases = {
        "150 calls of 8 MB at once": ("Solve", messages.dense(1000), 150),
        "150 batches of 8 MB at once": ("SolveBatch", 25 * messages.dense(200), 150),
        "8 batches whose answers would have 361 MB": (
            "SolveBatch",
            MAX_BATCH_PROBLEMS * messages.long_answer(),
            8,
        ),
    }
    for name, case in cases.items():
        with LocalServer("--model", "none", "--max-inflight-bytes", BUDGET) as server:
            before = memory(server, "VmRSS")
            endings = flood(server.address, *case)
            growth = memory(server, "VmHWM") - before
        if not (endings["OK"] and set(endings) <= {"OK", "REASON_OVERLOADED"}):
            raise SystemExit(f"{name} ended in {endings}")
        yield at_most(
            f"Memory growth for {name}, against the budget", growth, BUDGET / MB, "MB", 1.5
        )

    with LocalServer("--model", "none") as server:
        endings = flood(server.address, "Solve", messages.dense(30), BURST)
        lost = BURST - endings["OK"] - endings["REASON_OVERLOADED"]
        uncounted = BURST - server.metric("warmlap_requests_total", method="Solve")
    name = f"Of a burst of {BURST:,} frames: served, lost, and not counted"
    yield Finding(
        name, f"**{endings['OK']:,}**, {lost}, {uncounted:.0f}", "0, 0", not lost + uncounted
    )
