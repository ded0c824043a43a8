"""The operator sees every failure, under its right name."""

import signal
import threading
import time
from contextlib import contextmanager, suppress

import grpc
import numpy as np
import pytest

import warmlap
from examples.local_server import LocalServer
from load_tests import messages
from tests.serving import dense_header, eventually, raw, refusal, silent_call
from warmlap.wire import assignment_pb2 as pb

SLOW = warmlap.Points(*np.random.default_rng(0).random((2, 30_000, 2)) + [[[0]], [[3]]])


@pytest.fixture(scope="module")
def watched():
    with LocalServer("--model", "none") as server:
        yield server


@contextmanager
def counts_one(server, method, code):
    def counts():
        name = "warmlap_requests_total"
        return np.array([server.metric(name, method=method, **k) for k in ({}, {"code": code})])

    before = counts()
    yield
    eventually(lambda: counts()[0] > before[0])
    assert (counts() - before).tolist() == [1, 1]


@pytest.mark.parametrize(
    ("method", "first"), [("Solve", []), ("SolveLarge", []), ("SolveLarge", [dense_header(9, 9)])]
)
@pytest.mark.parametrize("code", ["DEADLINE_EXCEEDED", "CANCELLED"])
def test_a_request_that_is_cut_short_is_not_blamed_on_its_sender(watched, method, first, code):
    release = threading.Event()
    with counts_one(watched, method, code), raw(watched, method, "stream_unary") as solve:
        call = silent_call(solve, release, *first, timeout=60 if code == "CANCELLED" else 0.5)
        with suppress(grpc.FutureTimeoutError):
            call.exception(0.3 if code == "CANCELLED" else 60)
        call.cancel()
    release.set()


def test_a_frame_that_times_out_is_counted(watched):
    with (
        counts_one(watched, "SolveStream", "DEADLINE_EXCEEDED"),
        warmlap.Client(watched.address) as client,
        pytest.raises(TimeoutError),
    ):
        client.stream().solve(SLOW, timeout=0.7)


def test_a_frame_that_outlasts_its_own_timeout_fails_alone(watched):
    late = messages.request(SLOW) + pb.SolveStreamRequest(timeout_ms=50).SerializeToString()
    with raw(watched, "SolveStream", "stream_stream") as solve:
        first, second = solve(iter([late, messages.dense(3)]))
    assert first.outcome.error.reason == pb.REASON_OUT_OF_TIME
    assert second.outcome.HasField("result")


def test_a_batchs_frames_and_failures_are_each_counted(watched):
    def counts():
        return np.array(
            [
                watched.metric("warmlap_batch_failures_total"),
                watched.metric("warmlap_solves_total"),
                watched.metric("warmlap_problem_duration_seconds_count", size="up_to_128"),
            ]
        )

    before = counts()
    with warmlap.Client(watched.address) as client:
        client.solve_batch([[[1]], [[np.nan]], [[np.inf]], [[2]], [[3]]], return_exceptions=True)
    assert (counts() - before).tolist() == [2, 3, 3]


def test_a_stall_shows_as_lag(watched):
    def long_lags():
        name = "warmlap_event_loop_lag_seconds_bucket"
        return watched.metric(name, le="+Inf") - watched.metric(name, le="0.1")

    before = long_lags()
    watched.process.send_signal(signal.SIGSTOP)
    time.sleep(0.3)
    watched.process.send_signal(signal.SIGCONT)
    eventually(lambda: long_lags() > before)


@pytest.mark.parametrize(
    ("cost", "hint"),
    [(np.nan, "set nan_policy to NAN_POLICY_FORBID"), (np.inf, "set partial to true")],
)
def test_a_hint_is_in_the_protos_terms(watched, cost, hint):
    with raw(watched, "Solve") as solve:
        assert hint in refusal(solve, messages.request([[cost]])).message


def test_an_oversized_frame_ends_its_stream(watched):
    with (
        raw(watched, "SolveStream", "stream_stream") as solve,
        pytest.raises(grpc.RpcError) as raised,
    ):
        list(solve(iter([messages.dense(1100)])))
    assert raised.value.code() == grpc.StatusCode.RESOURCE_EXHAUSTED
