import asyncio
import socket
import weakref

import numpy as np
import pytest
from scipy.sparse import csr_array

import warmlap
from examples.local_server import LocalServer
from load_tests.traffic import endless_problem
from tests.serving import eventually, is_idle

COSTS = [np.random.default_rng(size).random((size, size)) for size in (3, 30, 300, 700)]
TOTALS = [warmlap.solve(cost).total for cost in COSTS]


def run(address, scenario):
    async def connected():
        async with warmlap.AsyncClient(address) as client:
            return await scenario(client)

    return asyncio.run(connected())


def test_calls_streams_and_batches(server):
    async def scenario(client):
        async with client.stream() as stream:
            with pytest.raises(warmlap.InfeasibleError):
                await stream.solve([[np.inf]])
            streamed = await asyncio.gather(*map(stream.solve, COSTS))
        return (
            await asyncio.gather(*map(client.solve, COSTS)),
            streamed,
            await client.solve_batch(COSTS),
        )

    for results in run(server.address, scenario):
        assert [result.total for result in results] == TOTALS


@pytest.mark.parametrize("size", [8, 200, 700])
@pytest.mark.parametrize("form", ["matrix", "read-only view", "sparse"])
def test_tasks_may_share_a_buffer(server, size, form):
    frames = np.random.default_rng(0).random((4, size, size))
    cost = csr_array(frames[0]) if form == "sparse" else np.empty((size, size))
    buffer = cost.data.reshape(size, size) if form == "sparse" else cost
    if form == "read-only view":
        cost = np.broadcast_to(buffer, buffer.shape)

    async def scenario(client):
        async def fill_and_call(call, frame):
            buffer[:] = frame
            return await call(cost)

        async def first(results):
            return (await results)[0]

        async with client.stream() as stream:
            calls = [client.solve, stream.solve, lambda cost: first(client.solve_batch([cost]))]
            calls.append(lambda cost: first(client.k_best(cost, 1)))
            return [
                await asyncio.gather(*(fill_and_call(call, frame) for frame in frames))
                for call in calls
            ]

    expected = [warmlap.solve(frame).total for frame in frames]
    for results in run(server.address, scenario):
        assert [result.total for result in results] == expected


def test_a_bad_item_fails_alone(server):
    costs = [COSTS[0], [[np.nan]], np.full((700, 700), np.nan), COSTS[3]]
    outcomes = run(server.address, lambda client: client.solve_batch(costs, return_exceptions=True))
    assert [isinstance(each, warmlap.InvalidCostError) for each in outcomes] == [0, 1, 1, 0]


@pytest.mark.parametrize("warm_start", ["none", "neural"])
def test_cancelling_a_task_stops_the_work_on_the_server(server, warm_start):
    async def scenario(client):
        task = asyncio.create_task(client.solve(endless_problem(), warm_start=warm_start))
        lane = "large" if warm_start == "none" else "network"
        await asyncio.to_thread(
            eventually, lambda: server.metric("warmlap_busy_workers", lane=lane)
        )
        await asyncio.sleep(0.5)
        task.cancel()
        await asyncio.to_thread(eventually, lambda: is_idle(server))
        return task.cancelled()

    assert run(server.address, scenario)


def test_a_late_answer_never_passes_for_the_next_frames(server):
    async def scenario(client):
        slow = warmlap.Points(*np.random.default_rng(0).random((2, 30_000, 2)) + [[[0]], [[3]]])
        async with client.stream() as stream:
            with pytest.raises(TimeoutError):
                await stream.solve(slow, timeout=0.3)
            return await stream.solve([[7]])

    assert run(server.address, scenario).total == 7


@pytest.mark.parametrize("cost", [COSTS[0], COSTS[3]], ids=len)
def test_with_no_server_the_error_names_the_address(cost):
    with socket.socket() as bound:
        bound.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{bound.getsockname()[1]}"
        with pytest.raises(ConnectionError, match=address):
            run(address, lambda client: client.solve(cost))


def test_a_stream_moves_to_another_replica_when_its_own_stops(server):
    async def scenario(client):
        async with client.stream() as one, client.stream() as other:
            before = [await stream.solve([[1]]) for stream in (one, other)]
            assert leaving.metric("warmlap_open_streams") == 1
            assert await asyncio.to_thread(leaving.stop) == 0
            return before + [await stream.solve([[2]]) for stream in (one, other)]

    with LocalServer("--model", "none") as leaving:
        results = run([leaving.address, server.address], scenario)
    assert [result.total for result in results] == [1, 1, 2, 2]


def test_a_call_that_fails_lets_go_of_its_costs_with_no_collection(no_collector):
    async def scenario(client):
        cost = np.zeros((600, 600))
        cost.flags.writeable = False
        held = weakref.ref(cost)
        try:
            await client.solve(cost, timeout=0.05)
        except warmlap.ServiceError:
            del cost
        return held()

    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        assert run(f"127.0.0.1:{deaf.getsockname()[1]}", scenario) is None
