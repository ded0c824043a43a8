"""No client can hurt another."""

import asyncio
import threading
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import grpc
import numpy as np
import pytest

import warmlap
from examples.local_server import LocalServer
from load_tests import floods, messages
from load_tests.limits import memory
from load_tests.waits import slow_upload
from tests.serving import dense_header, eventually, is_idle, raw, refusal, silent_call
from warmlap.client.requests import Request
from warmlap.server.turns import TURN_SECONDS, Turns
from warmlap.solver.keywords import prepare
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


def test_a_job_of_several_turns_passes_long_ones_of_its_own_client_and_of_others(small):
    several_turns = warmlap.Points(*np.random.default_rng(0).random((2, 60_000, 2)))
    with (
        ThreadPoolExecutor() as pool,
        warmlap.Client(small.address) as client,
        warmlap.Client(small.address) as other,
    ):
        long = [pool.submit(each.solve, LONG) for each in (client, other)]
        eventually(lambda: small.metric("warmlap_queue_depth"))
        assert len(client.solve(several_turns, timeout=60).rows) == 60_000
        assert not any(each.done() for each in long)


def turns_taken(monkeypatch, jobs, count):
    """By each job, on one worker. A job is its caller and the seconds that it has had."""

    async def scenario():
        turns, taken = Turns(1), [0] * len(jobs)
        held = [turns.first(caller) for caller, _ in jobs]
        for _ in range(count):
            (k,) = [k for k, turn in enumerate(held) if turn.begun.done()]
            clock[0] += TURN_SECONDS
            held[k].served += jobs[k][1] or 0 if not taken[k] else 0
            ended, taken[k] = held[k], taken[k] + 1
            if jobs[k][1] is None:
                held[k] = turns.first(ended.caller)
                turns.end(ended)
            else:
                held[k] = turns.next(ended)
        return taken

    clock = [0.0]
    monkeypatch.setattr("warmlap.server.turns.time", SimpleNamespace(perf_counter=lambda: clock[0]))
    return asyncio.run(scenario())


def test_callers_share_alike_however_many_long_jobs_each_has(monkeypatch):
    *many, one = turns_taken(monkeypatch, [("a", 9)] * 5 + [("b", 9)], 306)
    assert [*many, one] == pytest.approx([31] * 5 + [151], abs=4)


def test_a_young_job_gets_as_much_as_all_the_old_ones(monkeypatch):
    *old, young = turns_taken(monkeypatch, [("a", 9), ("a", 9), ("b", 9), ("c", 9), ("a", 0)], 27)
    assert young >= 10 and min(old) >= 2


def test_new_jobs_cannot_starve_a_long_one(monkeypatch):
    assert turns_taken(monkeypatch, [("a", 9)] + [("b", None)] * 4, 100)[0] >= 45


def test_a_streams_heavy_messages_wait_unread_and_silent_streams_hold_nobody_up():
    with LocalServer("--model", "none", "--max-inflight-bytes", "100M") as server:
        before, release = memory(server, "VmRSS"), threading.Event()
        with raw(server, "SolveStream", "stream_stream") as solve:
            silent = [solve(iter(release.wait, True)) for _ in range(100)]
            assert next(solve(iter([messages.dense(3)]), timeout=30)).outcome.HasField("result")
            release.set()
            assert not [frame for each in silent for frame in each]
        endings = floods.flood_streams(server.address, messages.dense(1000), 40, 2)
        assert endings["OK"] and endings["OK"] + endings["REASON_OVERLOADED"] == 80
        assert memory(server, "VmHWM") - before < 200


def test_an_answer_too_large_for_a_message_is_refused_and_the_clients_fetch_it_in_parts():
    async def asynchronously():
        async with warmlap.AsyncClient(server.address) as other:
            return await other.stream().solve(wide)

    wide = warmlap.Points([[0.0]], np.arange(1.0, 100_001)[:, None])
    with (
        LocalServer("--model", "none", "--max-answer-bytes", "1M") as server,
        warmlap.Client(server.address) as client,
        raw(server, "Solve") as solve,
    ):
        error = refusal(solve, messages.request(wide))
        assert error.reason == pb.REASON_ANSWER_TOO_LARGE and "SolveInParts" in error.message
        # Its duals alone are too many, which the header shows.
        solved = server.metric("warmlap_solves_total")
        assert refusal(solve, messages.request(np.zeros((0, 200_000)))).reason == error.reason
        assert server.metric("warmlap_solves_total") == solved
        results = [client.solve(wide), client.stream().solve(wide), asyncio.run(asynchronously())]
        for result in results + client.solve_batch([wide] * 2):
            warmlap.verify(wide, result)
        refused = server.metric("warmlap_shed_total", limit="answer_bytes")
        assert len(client.solve(np.zeros((0, 3_000_000))).v) == 3_000_000
        assert server.metric("warmlap_shed_total", limit="answer_bytes") == refused
        eventually(lambda: is_idle(server))


def test_a_long_side_makes_a_problem_no_frame():
    assert not Request(*prepare(np.zeros((0, 100_000)), {})).is_a_frame


def test_solves_waits_and_uploads_are_capped():
    flags = ["--workers", 1, "--max-solve-seconds", 1, "--max-queue-seconds", 0.06]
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
