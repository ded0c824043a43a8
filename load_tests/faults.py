"""Faults under load. Each returns the calls made meanwhile, all of them checked."""

import asyncio
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from pathlib import Path

import warmlap
from examples.local_server import LocalServer
from load_tests import traffic
from load_tests.traffic import Sample
from warmlap.neural.store import Store

_SLICE_SECONDS = 0.5


def under_load(address: str | Sequence[str], fault: Callable[[], object]) -> list[Sample]:
    """Frames, streamed and not, and large problems, from before the fault until after it."""
    frames = traffic.frames()[:50]
    large = [traffic.case_of(case.cost, warm_start="none") for case in traffic.dispatches(600)]
    large[0].options["warm_start"] = "neural"

    async def scenario() -> list[Sample]:
        async with warmlap.AsyncClient(address) as client:
            solvers = [client.solve, *(client.stream().solve for _ in range(6))]

            async def load() -> list[Sample]:
                small, big = await asyncio.gather(
                    traffic.open_loop(solvers, frames, 100, _SLICE_SECONDS),
                    traffic.open_loop([client.solve], large, 12, _SLICE_SECONDS),
                )
                return small + big

            samples = await load()
            happening = asyncio.create_task(asyncio.to_thread(fault))
            while not happening.done():
                samples += await load()
            happening.result()
            return samples + await load()

    return asyncio.run(scenario())


def client_killed_mid_upload() -> list[Sample]:
    script = (
        "import numpy, sys, warmlap\n"
        "warmlap.Client(sys.argv[1]).solve(numpy.broadcast_to(1.0, (9000, 9000)))"
    )

    def wait_until_held(is_held: bool) -> None:
        deadline = time.monotonic() + 60
        while (server.metric("warmlap_inflight_bytes") > 6e8) != is_held:
            if time.monotonic() > deadline:
                raise AssertionError(f"its reservation was never {'made' if is_held else 'freed'}")
            time.sleep(0.01)

    def fault() -> None:
        with subprocess.Popen([sys.executable, "-c", script, server.address]) as child:
            try:
                wait_until_held(True)
            finally:
                child.kill()
        wait_until_held(False)

    with LocalServer("--max-inflight-bytes", "1G") as server:
        return under_load(server.address, fault)


def sigterm() -> list[Sample]:
    def fault() -> None:
        if code := leaving.stop():
            raise AssertionError(f"the server exited with {code}")

    with LocalServer() as leaving, LocalServer() as staying:
        return under_load([leaving.address, staying.address], fault)


def model_swap() -> list[Sample]:
    def fault() -> None:
        Store(Path(folder)).use("paper-1")
        server.wait_for_event("model swapped")

    with tempfile.TemporaryDirectory() as folder, LocalServer("--model-store", folder) as server:
        return under_load(server.address, fault)


FAULTS = [client_killed_mid_upload, sigterm, model_swap]
