"""How many frames a second of the server's CPU solves, by the way that they are sent."""

import asyncio
import time
from collections.abc import Callable, Iterator
from functools import partial
from itertools import chain

import numpy as np

import warmlap
from benchmarks.families import Matrix
from benchmarks.report import figure
from examples.local_server import LocalServer
from load_tests import traffic
from load_tests.findings import Finding, at_least
from load_tests.traffic import COST_LIMIT, Case

BATCH, ROUNDS, ROUND_SECONDS = 64, 3, 1.5


def measure(server: LocalServer) -> Iterator[Finding]:
    frames = traffic.frames()
    batches = [frames[k : k + BATCH] for k in range(0, len(frames) - BATCH + 1, BATCH)]
    costs = [[case.cost for case in batch] for batch in batches]

    def rate(cpu: Callable[[], float], solve: Callable[..., list[warmlap.Result]]) -> float:
        start, end, solved = cpu(), time.perf_counter() + ROUND_SECONDS, 0
        while time.perf_counter() < end:
            results = [solve(each, cost_limit=COST_LIMIT) for each in costs]
            solved += BATCH * len(results)
        seconds = cpu() - start
        list(map(Case.check, chain(*batches), chain(*results)))
        return solved / seconds

    async def gathered(each: list[Matrix], cost_limit: float) -> list[warmlap.Result]:
        return await asyncio.gather(*(shared.solve(k, cost_limit=cost_limit) for k in each))

    servers_cpu = partial(server.metric, "process_cpu_seconds_total")
    shared, loop = warmlap.AsyncClient(server.address), asyncio.new_event_loop()
    with warmlap.Client(server.address) as client, client.stream() as stream:
        ways: list[tuple[Callable[[], float], Callable[..., list[warmlap.Result]]]] = [
            (time.process_time, partial(warmlap.solve_batch, threads=1)),
            (servers_cpu, client.solve_batch),
            (servers_cpu, lambda each, **limit: loop.run_until_complete(gathered(each, **limit))),
            (servers_cpu, lambda each, **limit: [stream.solve(k, **limit) for k in each]),
            (time.process_time, client.solve_batch),
        ]
        rounds = [[rate(*way) for way in ways] for _ in range(ROUNDS)]
    loop.run_until_complete(shared.close())
    loop.close()
    local, batched, shared_calls, streamed, clients = np.median(rounds, axis=0)
    name = "Frames for each second of the server's CPU"
    yield at_least(
        f"{name}, in batches of {BATCH}, against in process", batched, local, "frames", 0.5
    )
    for way, value in {
        f"{name}, from {BATCH} tasks that share an `AsyncClient`": shared_calls,
        f"{name}, one at a time on a stream": streamed,
        f"Frames for each second of the client's CPU, in batches of {BATCH}": clients,
    }.items():
        yield Finding(way, f"**{figure(value)}**", "", True)
