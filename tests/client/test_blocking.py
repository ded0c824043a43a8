import inspect
import socket
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import warmlap
from benchmarks.families import frames
from examples.local_server import LocalServer
from load_tests.traffic import endless_problem
from tests.problems import as_sparse, random_layout, random_problem, random_seed
from tests.reference import assert_solves
from tests.serving import eventually, is_idle
from tests.shared_data import needs_data

RNG = np.random.default_rng(0)


@pytest.fixture(params=["call", "stream"])
def solve(request, client):
    with client.stream() as stream:
        yield client.solve if request.param == "call" else stream.solve


@pytest.mark.parametrize("name", ["solve", "solve_batch"])
@pytest.mark.parametrize("kind", ["Client", "AsyncClient"])
def test_a_client_has_the_librarys_signature(kind, name):
    _, *remote, timeout, request_id = inspect.signature(
        getattr(getattr(warmlap, kind), name)
    ).parameters.values()
    assert remote == list(inspect.signature(getattr(warmlap, name)).parameters.values())
    assert (timeout.name, request_id.name) == ("timeout", "request_id")


@pytest.mark.parametrize(("largest", "count"), [(12, 150), (250, 25), (800, 8)])
def test_every_form_and_option_goes_through(solve, largest, count):
    for seed in range(count):
        rng = np.random.default_rng([seed, largest])
        cost, options = random_problem(rng, largest)
        start = ["auto", "none", "neural", random_seed(rng, cost, options)][seed % 4]
        assert_solves(solve, random_layout(rng, cost), cost, warm_start=start, **options)


@pytest.mark.parametrize(
    "cost",
    [
        np.empty((0, 3)),
        warmlap.Boxes([[0, 0, 2, 2]], []),
        warmlap.Boxes([[0, 0, 2, 2]], [[5, 5, 6, 6], [1, 1, 3, 3]]),
        warmlap.Points(*RNG.random((2, 30, 2)), "haversine"),
        warmlap.Points(*RNG.random((2, 700, 128)), "cosine"),
        as_sparse(RNG.random((500, 500))),
        RNG.random((3, 600_000)),
        RNG.random((600, 600)).T,
    ],
    ids=lambda cost: f"{type(cost).__name__}{cost.shape}",
)
def test_the_result_is_the_librarys(solve, cost):
    remote, local = solve(cost), warmlap.solve(cost)
    for name in ("rows", "cols", "unmatched_rows", "unmatched_cols"):
        np.testing.assert_array_equal(getattr(remote, name), getattr(local, name), strict=True)
    assert remote.total == pytest.approx(local.total, rel=1e-14)
    assert remote.stats.steps == local.stats.steps
    warmlap.verify(cost, solve(cost, warm_start=remote))


@pytest.mark.parametrize("size", [3, 400, 900])
@pytest.mark.parametrize("bad", [np.nan, np.inf, -np.inf])
def test_the_errors_are_the_librarys_and_the_next_problem_is_solved(solve, size, bad):
    cost = RNG.random((size, size))
    cost[1] = bad
    with pytest.raises(ValueError) as local:
        warmlap.solve(cost)
    with pytest.raises(type(local.value)) as remote:
        solve(cost)
    assert vars(remote.value).pop("request_id")
    assert (str(remote.value), vars(remote.value)) == (str(local.value), vars(local.value))
    assert solve([[4]]).total == 4


def test_a_batch_of_any_size_comes_back_in_order_and_a_bad_item_fails_alone(client):
    sizes = [5] * 600 + [700, 200, 200, 200, 200, 5, 1200]
    costs = [RNG.random((size, size)) for size in sizes]
    costs[7], costs[600][3, 3], costs[602][:] = "text", np.nan, np.inf
    outcomes = client.solve_batch(costs, return_exceptions=True)
    for remote, local in zip(
        outcomes, warmlap.solve_batch(costs, return_exceptions=True), strict=True
    ):
        assert type(remote) is type(local)
        assert str(remote) == str(local)
    with pytest.raises(warmlap.InvalidCostError, match=r"costs\[592\]: cost\[3, 3\] is NaN"):
        client.solve_batch(costs[8:])


def test_threads_share_a_client_and_a_stream(solve):
    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(lambda k: solve([[k]]).total, range(200))) == list(range(200))


def test_a_deadline_stops_the_work_on_the_server(client, server):
    with pytest.raises(TimeoutError) as raised:
        client.solve(endless_problem(), timeout=1.5)
    assert raised.value.code == "DEADLINE_EXCEEDED"
    eventually(lambda: is_idle(server))


def test_a_late_answer_never_passes_for_the_next_frames(client, server):
    slow = warmlap.Points(*RNG.random((2, 30_000, 2)) + [[[0]], [[3]]])
    with client.stream() as stream:
        with pytest.raises(TimeoutError):
            stream.solve(slow, timeout=0.3)
        assert stream.solve([[7]], timeout=60).total == 7
    eventually(lambda: is_idle(server))


@pytest.mark.parametrize("size", [2, 600])
def test_with_no_server_the_error_names_the_address(size):
    with socket.socket() as bound:
        bound.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{bound.getsockname()[1]}"
        with warmlap.Client(address) as client, pytest.raises(ConnectionError, match=address):
            client.solve(np.eye(size), timeout=1e6)


def test_a_closed_client_says_so(client):
    client.close()
    with pytest.raises(ValueError, match="the client is closed"):
        client.solve([[1]])


def test_calls_and_streams_outlive_a_restart():
    bare = "--model", "none"
    with (
        LocalServer(*bare) as first,
        warmlap.Client(first.address) as client,
        client.stream() as stream,
    ):
        assert stream.solve([[1]]).total == 1
        first.process.kill()
        first.process.wait()
        with ThreadPoolExecutor() as pool:
            waiting = [pool.submit(each.solve, [[2]], timeout=120) for each in (client, stream)]
            with LocalServer(*bare, "--address", first.address):
                assert [each.result().total for each in waiting] == [2, 2]


@needs_data
def test_every_frame_of_a_real_video(client):
    for cost in frames("MOT20-07"):
        assert_solves(client.solve, cost, cost_limit=0.8, warm_start="auto")
