"""Proxies, forks and event loops."""

import asyncio
import os
import socket
import subprocess
import sys

import numpy as np
import pytest

import warmlap
from warmlap.client.connection import is_loopback


def run(script, server, **environment):
    prelude = "import asyncio, numpy, os, signal, sys, warmlap\naddress = sys.argv[1]\n"
    command = [sys.executable, "-c", prelude + script, server.address]
    return subprocess.check_output(command, env=os.environ | environment, text=True, timeout=120)


def test_a_proxy_never_gets_a_call_to_loopback(server):
    with socket.create_server(("127.0.0.1", 0)) as deaf:
        proxy = f"http://127.0.0.1:{deaf.getsockname()[1]}"
        script = "print(warmlap.Client(address).solve([[3]]).total)"
        assert run(script, server, https_proxy=proxy, no_proxy="", NO_PROXY="") == "3.0\n"


def test_which_addresses_are_loopback():
    near = [
        "localhost:1",
        "127.8.8.8:1",
        "[::1]:1",
        "dns:///localhost:1",
        "ipv4:127.0.0.1:1,1.1.1.1:2",
    ]
    assert all(map(is_loopback, near))
    assert not any(map(is_loopback, ["warmlap:1", "10.0.0.1:1", "localhost.example:1"]))


FORK = """
if not os.fork():
    signal.alarm(60)
    try:
        print({child}, flush=True)
    except RuntimeError as error:
        print(error, flush=True)
    os._exit(0)
os.wait()
"""


def test_a_client_and_its_open_stream_work_on_both_sides_of_a_fork(server):
    child = "[k.solve(c).total for k in (client, stream) for c in ([[2]], numpy.ones((400, 400)))]"
    script = (
        "client = warmlap.Client(address); stream = client.stream(); stream.solve([[1]])"
        + FORK.format(child=f"{child}, stream.close(), client.close()")
        + "print(stream.solve([[3]], timeout=60).total)"
    )
    assert run(script, server) == "[2.0, 400.0, 2.0, 400.0] None None\n3.0\n"


def test_an_async_client_after_a_fork_says_what_to_do(server):
    solve = "asyncio.run(client.solve([[2]])).total"
    script = f"client = warmlap.AsyncClient(address); {solve}" + FORK.format(child=solve)
    assert "spawn" in run(script, server)


def test_an_async_client_and_its_stream_work_in_one_event_loop_after_another(server):
    client = warmlap.AsyncClient(server.address)
    stream = client.stream()

    async def totals():
        results = await asyncio.gather(*(k.solve([[2]]) for k in (client, client, stream, stream)))
        return [result.total for result in results]

    assert [asyncio.run(totals()) for _ in range(3)] == [[2] * 4] * 3
    asyncio.run(stream.close())
    asyncio.run(client.close())


def test_frames_that_wait_together_share_a_call_and_keep_their_own_fates(server):
    async def scenario():
        async with warmlap.AsyncClient(server.address) as client:
            tasks = [asyncio.create_task(client.solve([[k]], timeout=60)) for k in range(40)]
            tasks.append(asyncio.create_task(client.solve([[np.nan]])))
            tasks.append(asyncio.create_task(client.solve([[1]], timeout=0)))
            tasks.append(asyncio.create_task(client.solve([[1, 5]], maximize=True)))
            await asyncio.sleep(0)
            tasks[0].cancel()
            return await asyncio.gather(*tasks, return_exceptions=True)

    before = server.metric("warmlap_requests_total", code="OK")
    cancelled, *results, invalid, late, highest = asyncio.run(scenario())
    assert server.metric("warmlap_requests_total", code="OK") == before + 1
    assert [each.total for each in [*results, highest]] == [*range(1, 40), 5]
    kinds = asyncio.CancelledError, warmlap.InvalidCostError, TimeoutError
    assert all(map(isinstance, (cancelled, invalid, late), kinds))


def test_frames_that_share_a_call_share_its_failure():
    async def scenario(address):
        async with warmlap.AsyncClient(address) as client:
            await asyncio.gather(client.solve([[1]]), client.solve([[2]]))

    with socket.socket() as bound, pytest.raises(ConnectionError):
        bound.bind(("127.0.0.1", 0))
        asyncio.run(scenario(f"127.0.0.1:{bound.getsockname()[1]}"))
