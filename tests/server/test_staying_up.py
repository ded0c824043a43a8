import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress

import grpc
import numpy as np
import pytest

import warmlap
from benchmarks.combinations import CASES
from examples.local_server import LocalServer
from load_tests.traffic import endless_problem
from tests.serving import dense_header, eventually, is_idle, raw, refusal, silent_call
from warmlap import _core
from warmlap.server.settings import default_budget, parse_bytes
from warmlap.wire import SERVICE
from warmlap.wire import assignment_pb2 as pb

COST = np.random.default_rng(0).random((1000, 1000))


@pytest.fixture(scope="module")
def tight():
    flags = [
        "--workers",
        1,
        "--max-queue",
        1,
        "--max-inflight-bytes",
        "500M",
        "--upload-timeout",
        4,
    ]
    with LocalServer(*flags) as running:
        yield running


@contextmanager
def admitted_upload(server, size):
    """Holds a reservation, and sends nothing."""
    release = threading.Event()

    with raw(server, "SolveLarge", "stream_unary") as solve:
        call = silent_call(solve, release, dense_header(size, size))
        call.initial_metadata()
        try:
            yield call
        finally:
            call.cancel()
            release.set()


@pytest.mark.parametrize(
    ("held", "limit"), [([7750], "--max-inflight-bytes"), ([600, 600], "--max-queue")]
)
def test_overload_is_refused_from_the_header_and_small_problems_still_pass(tight, held, limit):
    eventually(lambda: is_idle(tight))
    with ThreadPoolExecutor() as pool, warmlap.Client(tight.address) as client:
        with ExitStack() as stack:
            for size in held:
                stack.enter_context(admitted_upload(tight, size))
            with raw(tight, "SolveLarge", "stream_unary") as solve:
                error = refusal(solve, iter([dense_header(1000, 1000)]))
            assert (error.reason, error.retry_after_ms > 0) == (pb.REASON_OVERLOADED, True)
            assert limit in error.message
            assert client.solve(COST[:300, :300]).total > 0
            shed = tight.metric("warmlap_shed_total")
            retrying = pool.submit(client.solve, COST)
            eventually(lambda: tight.metric("warmlap_shed_total") > shed)
        warmlap.verify(COST, retrying.result())


def test_a_problem_that_could_never_fit_is_not_retried(tight):
    with warmlap.Client(tight.address) as client, pytest.raises(warmlap.ServiceError) as raised:
        client.solve(np.broadcast_to(0.0, (9000, 9000)))
    assert (raised.value.code, raised.value.retry_after) == ("RESOURCE_EXHAUSTED", None)
    assert "limit is 500000000; its --max-inflight-bytes raises that" in str(raised.value)


@pytest.mark.parametrize("name", ["far-points", "unrelated-boxes"])
def test_a_small_request_with_many_pairs_in_reach_is_solved_within_the_budget(tight, name):
    costs, options = CASES[name](np.random.default_rng(0))
    with warmlap.Client(tight.address) as client:
        warmlap.verify(costs, client.solve(costs, **options))


def test_a_solve_that_outgrows_its_share_starts_again_with_more(tight):
    cost, options = COST[:400, :400], {"row_capacity": 400, "col_capacity": 400, "partial": True}
    usual, copies = _core.memory_need(0, 400, 400, 0, False, True, 1)
    assert usual + copies < 64 * cost.size
    with warmlap.Client(tight.address) as client:
        warmlap.verify(cost, client.solve(cost, **options))
    eventually(lambda: is_idle(tight))


def test_a_batch_beyond_the_queue_is_solved_in_full(tight):
    costs = [COST] * 6 + [COST[:200, :200]] * 30
    with warmlap.Client(tight.address) as client:
        totals = [result.total for result in client.solve_batch(costs)]
    assert totals == [result.total for result in warmlap.solve_batch(costs)]


def test_a_stalled_upload_times_out_and_frees_its_memory(tight):
    eventually(lambda: is_idle(tight))
    with admitted_upload(tight, 2000) as call:
        assert tight.metric("warmlap_inflight_bytes") > 8 * 2000**2
        assert call.code() == grpc.StatusCode.DEADLINE_EXCEEDED
        assert "--upload-timeout" in call.details()
    eventually(lambda: is_idle(tight))


def test_small_problems_never_wait_behind_large_ones(tight):
    eventually(lambda: is_idle(tight))
    with ThreadPoolExecutor() as pool, warmlap.Client(tight.address) as client:
        with warmlap.Client(tight.address) as vanishing:
            pool.submit(vanishing.solve, endless_problem())
            eventually(lambda: tight.metric("warmlap_busy_workers", lane="large"))
            # The first may slip in between the endless problem's decoding and its solve.
            pool.submit(lambda: [vanishing.solve(COST) for _ in range(10)])
            eventually(lambda: tight.metric("warmlap_queue_depth"))
            for size, warm_start in [(50, "auto"), (400, "auto"), (400, "neural")]:
                warmlap.verify(
                    COST[:size, :size], client.solve(COST[:size, :size], warm_start=warm_start)
                )
        eventually(lambda: is_idle(tight))


def test_an_idle_stream_survives_a_clients_pings(server):
    options = [("grpc.keepalive_time_ms", 200), ("grpc.http2.max_pings_without_data", 0)]

    def frames():
        yield b""
        time.sleep(3)
        yield b""

    with grpc.insecure_channel(server.address, options) as channel:
        assert len(list(channel.stream_stream(f"/{SERVICE}/SolveStream")(frames()))) == 2


def test_failed_and_cancelled_solves_give_their_memory_back_at_once(server, client):
    spoilt, hard = np.full((3500, 3500), np.nan), np.outer(np.arange(3500.0), np.arange(3500.0))
    before = server.metric("process_resident_memory_bytes")
    for timeout in np.linspace(0.02, 0.4, 6):
        with pytest.raises(warmlap.InvalidCostError):
            client.solve(spoilt)
        with suppress(TimeoutError):
            client.solve(hard, timeout=timeout, warm_start="neural")
    eventually(lambda: server.metric("process_resident_memory_bytes") < before + spoilt.nbytes, 10)


def test_the_default_budget_follows_a_containers_limit(tmp_path):
    (tmp_path / "memory.max").write_text("max\n")
    assert default_budget(tmp_path) > 2**28
    (tmp_path / "memory.max").write_text(f"{2**29}\n")
    assert default_budget(tmp_path) == 2**28 == parse_bytes("256Mi") == parse_bytes("268435456")
