"""Overload, cancels and memory."""

import asyncio
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import grpc
import numpy as np
from grpc_health.v1 import health_pb2, health_pb2_grpc

import warmlap
from examples.local_server import LocalServer
from load_tests import traffic
from load_tests.findings import Finding, at_least, at_most

MB = 1e6
OVERLOAD_BUDGET, OVERLOAD_SECONDS = 300_000_000, 10
SOAK_CALLS, SOAK_CALLERS = 100_000, 8
# Less than 100 bytes a call.
FLAT_MB = 8


def memory(server: LocalServer, field: str) -> float:
    """In MB. The field is VmRSS for now, or VmHWM for the peak."""
    lines = Path(f"/proc/{server.process.pid}/status").read_text().splitlines()
    return next(int(line.split()[1]) for line in lines if line.startswith(field)) * 1024 / MB


def largest_problem() -> Iterator[Finding]:
    (case,) = traffic.dispatches(16384, 1, "uniform")
    with LocalServer() as server, warmlap.Client(server.address) as client:
        before = memory(server, "VmRSS")
        case.check(client.solve(case.cost))
        growth = memory(server, "VmHWM") - before
    yield at_most(
        "Memory growth for 16,384², against the matrix", growth, case.cost.nbytes / MB, "MB", 1.3
    )


def overload(latencies: dict[str, list[float]]) -> Iterator[Finding]:
    cases = traffic.dispatches(2048, 2, "shifted")

    async def scenario(server: LocalServer) -> tuple[float, float, int]:
        async with (
            warmlap.AsyncClient(server.address) as client,
            grpc.aio.insecure_channel(server.address) as channel,
        ):
            start = time.perf_counter()
            await client.solve_batch([case.cost for case in cases] * 40)
            capacity = 80 / (time.perf_counter() - start)
            start, failed_checks = time.perf_counter(), 0
            load = asyncio.create_task(
                traffic.open_loop([client.solve], cases, 10 * capacity, OVERLOAD_SECONDS, timeout=2)
            )
            while not (await asyncio.wait([load], timeout=0.1))[0]:
                try:
                    await health_pb2_grpc.HealthStub(channel).Check(
                        health_pb2.HealthCheckRequest(), timeout=1
                    )
                except grpc.RpcError:
                    failed_checks += 1
            served = latencies["2048², at 10 x capacity"] = traffic.served(load.result())
            return capacity, len(served) / (time.perf_counter() - start), failed_checks

    with LocalServer("--max-inflight-bytes", OVERLOAD_BUDGET) as server:
        before = memory(server, "VmRSS")
        capacity, rate, failed_checks = asyncio.run(scenario(server))
        growth = memory(server, "VmHWM") - before
    yield at_least("Served at 10 x capacity, against capacity", rate, capacity, "a second", 0.8)
    yield at_most(
        "Memory growth meanwhile, against the budget", growth, OVERLOAD_BUDGET / MB, "MB", 1.5
    )
    yield Finding(
        "Health checks that failed meanwhile", f"**{failed_checks}**", "0", not failed_checks
    )


def cancel(server: LocalServer) -> Iterator[Finding]:
    problem = traffic.endless_problem()

    async def seconds_to_free(delay: float) -> float:
        async with warmlap.AsyncClient(server.address) as client:
            call = asyncio.create_task(client.solve(problem))
            while not server.metric("warmlap_busy_workers"):
                await asyncio.sleep(0.005)
            await asyncio.sleep(delay)
            if not call.cancel():
                raise SystemExit("the solve ended before it could be cancelled")
            start = time.perf_counter()
            await asyncio.wait([call])
            while server.metric("warmlap_busy_workers"):
                await asyncio.sleep(0.001)
            return time.perf_counter() - start

    worst = 1000 * max(asyncio.run(seconds_to_free(delay)) for delay in np.linspace(0, 0.2, 8))
    case_name = "From a cancel to a free worker, the worst of 8, as `/metrics` shows it"
    yield Finding(case_name, f"**{worst:.0f} ms**", "at most 100 ms", worst <= 100)


def soak(calls: int = SOAK_CALLS) -> Iterator[Finding]:
    frames, larger = traffic.frames(), traffic.dispatches(300) + traffic.dispatches(700)

    async def caller(client: warmlap.AsyncClient, numbers: Iterator[int]) -> None:
        async with client.stream() as stream:
            for number in numbers:
                solve = stream.solve if number % 3 else client.solve
                case = (
                    larger[number // 50 % 4] if number % 50 == 0 else frames[number % len(frames)]
                )
                if number % 20 == 1:
                    with suppress(warmlap.InvalidCostError):
                        await solve(case.cost * np.nan)
                elif number % 200 == 2:
                    with suppress(TimeoutError):
                        await client.solve(larger[-1].cost, timeout=0.001 * (number % 17))
                else:
                    case.check(await solve(case.cost, **case.options))

    async def run(count: int) -> None:
        async with warmlap.AsyncClient(server.address) as client:
            numbers = iter(range(count))
            await asyncio.gather(*(caller(client, numbers) for _ in range(SOAK_CALLERS)))
        await asyncio.sleep(0.5)

    with LocalServer() as server:
        asyncio.run(run(calls // 5))
        warm = memory(server, "VmRSS")
        asyncio.run(run(calls))
        growth, held = memory(server, "VmRSS") - warm, server.metric("warmlap_inflight_bytes")
    name = f"Memory growth over {calls:,} mixed calls, with errors and cancels"
    yield Finding(
        name, f"**{growth:.1f} MB** on {warm:.0f} MB", f"flat: under {FLAT_MB} MB", growth < FLAT_MB
    )
    yield Finding("In-flight bytes after them", f"**{held:.0f}**", "0", held == 0)
