"""No client can hurt another."""

import asyncio
import threading
from concurrent.futures import ThreadPoolExecutor

import grpc
import numpy as np
import pytest

import warmlap
from examples.local_server import LocalServer
from load_tests import floods, messages
from load_tests.waits import slow_upload
from tests.serving import dense_header, eventually, is_idle, raw, refusal, silent_call
from warmlap.server.turns import TURN_SECONDS, Turns
from warmlap.wire import assignment_pb2 as pb

COST = np.random.default_rng(0).random((600, 600))
# Minutes of work, in one message.
LONG = warmlap.Points(*np.random.default_rng(0).random((2, 40_000, 12)) + [[[0]], [[3]]])


@pytest.fixture(scope="module")
def running():
    flags = ["--model", "none", "--workers", 1, "--max-inflight-bytes", "400M", "--max-streams", 2]
    with LocalServer(*flags) as server:
        yield server


@pytest.fixture
def small(running):
    eventually(lambda: is_idle(running) and not running.metric("warmlap_open_streams"))
    return running


@pytest.mark.parametrize("count", [1, 2])
def test_a_slow_problem_that_looks_like_a_frame_moves_on_to_the_large_lane(small, count):
    cost, before = messages.extreme_costs(), small.metric("warmlap_lane_moves_total", lane="large")
    with warmlap.Client(small.address) as client:
        results = client.solve_batch([cost] * count)
    assert [each.total for each in results] == [warmlap.solve(cost).total] * count
    assert small.metric("warmlap_lane_moves_total", lane="large") == before + 1


def test_frames_that_overrun_can_be_cancelled_and_let_others_pass(small):
    with raw(small, "SolveBatch") as solve, warmlap.Client(small.address) as client:
        call = solve.future(30 * messages.extreme())
        eventually(lambda: small.metric("warmlap_busy_workers", lane="large"))
        assert client.solve([[3]]).total == 3
        assert call.cancel()
        eventually(lambda: is_idle(small))


def test_a_short_job_passes_long_ones(small):
    with ThreadPoolExecutor() as pool, warmlap.Client(small.address) as client:
        long = [pool.submit(client.solve, LONG) for _ in range(2)]
        eventually(lambda: small.metric("warmlap_queue_depth"))
        for _ in range(3):
            warmlap.verify(COST, client.solve(COST, timeout=60))
        assert not any(each.done() for each in long)


def test_a_solve_that_has_been_paused_is_still_exact(small):
    a, b = np.random.default_rng(0).random((2, 25_000, 2))
    points = warmlap.Points(a, b)
    with warmlap.Client(small.address) as client:
        totals = [each.total for each in client.solve_batch([points] * 2 + [COST] * 3)]
    assert totals[:2] == [warmlap.solve(points).total] * 2


def test_long_jobs_go_in_order_and_new_ones_cannot_starve_them():
    async def scenario():
        turns = Turns(1)
        older, newer = turns.first(), turns.first()
        older = turns.next(older)
        newer = turns.next(newer)
        assert (older.begun.done(), newer.begun.done()) == (True, False)
        older = turns.next(older)
        assert (older.begun.done(), newer.begun.done()) == (True, False)
        await asyncio.sleep(TURN_SECONDS)
        short, shorter = turns.first(), turns.first()
        older = turns.next(older)
        assert (short.begun.done(), older.begun.done()) == (True, False)
        await asyncio.sleep(1.1 * TURN_SECONDS)
        turns.end(short)
        assert (shorter.begun.done(), older.begun.done()) == (False, True)

    asyncio.run(scenario())


def test_solves_waits_and_uploads_are_capped():
    flags = ["--workers", 1, "--max-solve-seconds", 2, "--max-queue-seconds", 0.6]
    with LocalServer("--model", "none", *flags) as server:
        with raw(server, "Solve") as solve, ThreadPoolExecutor() as pool:
            request = messages.request(LONG)
            errors = list(pool.map(lambda _: refusal(solve, request), range(2)))
        with slow_upload(server.address, 2000, threading.Event()) as call:
            assert "--max-queue-seconds" in call.details()
        waited, solved = sorted(errors, key=lambda error: error.reason)
        assert (waited.reason, solved.reason) == (pb.REASON_OVERLOADED, pb.REASON_OUT_OF_TIME)
        assert "--max-queue-seconds" in waited.message
        assert "--max-solve-seconds" in solved.message
        for limit in ("queue_seconds", "solve_seconds"):
            assert server.metric("warmlap_shed_total", limit=limit) == 1
        eventually(lambda: is_idle(server))


def test_a_slow_upload_lends_its_room_and_still_finishes(small):
    other, hurry = np.random.default_rng(0).random((3000, 3000)), threading.Event()
    with slow_upload(small.address, 6700, hurry) as call, warmlap.Client(small.address) as client:
        warmlap.verify(other, client.solve(other, timeout=60))
        assert not call.done()
        hurry.set()
        assert len(pb.SolveLargeResponse.FromString(call.result()).result.rows) == 6700


def test_the_advice_to_retry_grows_while_no_room_appears(small):
    with (
        slow_upload(small.address, 6700, threading.Event()),
        raw(small, "SolveLarge", "stream_unary") as solve,
    ):
        threading.Event().wait(0.3)
        assert refusal(solve, iter([dense_header(6700, 6700)])).retry_after_ms >= 150


def test_a_call_is_refused_before_its_body_is_read_and_others_still_pass(small):
    release = threading.Event()
    with raw(small, "Solve", "stream_unary") as solve, warmlap.Client(small.address) as client:
        calls = [silent_call(solve, release) for _ in range(200)]
        eventually(lambda: any(call.done() for call in calls))
        assert "unread calls" in next(call for call in calls if call.done()).details()
        assert client.solve([[3]], timeout=60).total == 3
        release.set()


def test_a_batchs_answer_counts_and_what_does_not_fit_is_sent_again(small):
    with grpc.insecure_channel(small.address, [("grpc.max_receive_message_length", -1)]) as channel:
        solve = channel.unary_unary("/warmlap.v1.AssignmentService/SolveBatch")
        response = solve(3000 * messages.long_answer())
    outcomes = pb.SolveBatchResponse.FromString(response).outcomes
    assert len(response) < 400e6 / 10
    assert (outcomes[0].result.total, outcomes[-1].error.reason) == (5, pb.REASON_OVERLOADED)

    wide = warmlap.Points(np.zeros((1, 1)), np.arange(1.0, 6001)[:, None])
    with (
        LocalServer("--model", "none", "--max-inflight-bytes", "20M") as tiny,
        warmlap.Client(tiny.address) as client,
    ):
        assert {each.total for each in client.solve_batch([wide] * 100)} == {1}
        assert tiny.metric("warmlap_shed_total", limit="answer") > 0


def test_open_streams_have_a_limit(small):
    with warmlap.Client(small.address) as client:
        first, second, third = (client.stream() for _ in range(3))
        assert first.solve([[1]]).total == second.solve([[1]]).total
        with pytest.raises(warmlap.ServiceError, match="--max-streams"):
            third.solve([[1]], timeout=0.5)
        first.close()
        assert third.solve([[1]], timeout=60).total == 1


def test_in_a_burst_every_call_is_served_or_shed_and_counted(small):
    before = small.metric("warmlap_requests_total", method="Solve")
    endings = floods.flood(small.address, "Solve", messages.dense(5), 4000)
    assert endings["OK"] + endings["REASON_OVERLOADED"] == 4000
    assert small.metric("warmlap_requests_total", method="Solve") == before + 4000
