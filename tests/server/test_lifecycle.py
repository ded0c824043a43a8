import json
import os
import re
import shutil
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from urllib.error import HTTPError

import grpc
import numpy as np
import pytest
import typer
from grpc_health.v1 import health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha import reflection_pb2, reflection_pb2_grpc

import warmlap
from examples.local_server import LocalServer
from load_tests.traffic import endless_problem
from tests.serving import dense_header, eventually, raw, refusal
from warmlap.cli import app
from warmlap.neural.store import SHIPPED, Store
from warmlap.wire import assignment_pb2 as pb

SERVING, NOT_SERVING = 1, 2
COST = np.random.default_rng(0).random((600, 600))


def test_sigterm_turns_readiness_off_finishes_admitted_work_and_exits_cleanly():
    with (
        LocalServer("--model", "none", "--drain-delay", 2) as server,
        grpc.insecure_channel(server.address) as channel,
    ):
        health = health_pb2_grpc.HealthStub(channel)
        watch = health.Watch(health_pb2.HealthCheckRequest())
        assert (next(watch).status, server.get("/readyz")) == (SERVING, "OK\n")

        def upload():
            yield dense_header(600, 600)
            assert [each.status for each in watch] == [NOT_SERVING]
            yield pb.SolveLargeRequest(chunk=COST.tobytes())

        with (
            raw(server, "SolveLarge", "stream_unary") as solve,
            warmlap.Client(server.address) as client,
        ):
            admitted, idle_stream = solve.future(upload()), client.stream()
            admitted.initial_metadata()
            idle_stream.solve([[1]])
            server.process.terminate()
            server.wait_for_event("draining")
            with pytest.raises(HTTPError, match="503"):
                server.get("/readyz")
            assert health.Check(health_pb2.HealthCheckRequest(service="liveness")).status == SERVING
            assert server.get("/healthz") == "OK\n"
            assert admitted.result().result.total == warmlap.solve(COST).total
            assert server.process.wait(30) == 0
    assert [json.loads(line)["level"] for line in server.log] == ["info"] * len(server.log)


def test_an_idle_reflection_stream_does_not_hold_up_the_drain():
    release = threading.Event()

    def requests():
        yield reflection_pb2.ServerReflectionRequest(list_services="")
        release.wait()

    flags = ["--model", "none", "--drain-timeout", 600]
    with LocalServer(*flags) as server, grpc.insecure_channel(server.address) as channel:
        replies = reflection_pb2_grpc.ServerReflectionStub(channel).ServerReflectionInfo(requests())
        assert next(replies).list_services_response.service
        assert server.stop() == 0
    release.set()


@pytest.mark.parametrize("delay", [0, 600])
def test_a_second_signal_ends_the_drain(delay):
    flags = ["--model", "none", "--drain-delay", delay, "--drain-timeout", 600]
    with (
        LocalServer(*flags) as server,
        ThreadPoolExecutor() as pool,
        warmlap.Client(server.address) as client,
    ):
        pool.submit(client.solve, endless_problem())
        eventually(lambda: server.metric("warmlap_busy_workers"))
        server.process.terminate()
        server.wait_for_event("draining")
        assert server.stop() == 0


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--address {address}", "cannot listen on .* \\(--address\\): Address already in use"),
        ("--metrics-address {metrics_address}", "--metrics-address\\): Address already in use"),
        ("--address nonsense", "--address is 'nonsense'"),
        ("--workers 0", "--workers"),
        ("--device tpu", "--device"),
        ("--model none --warm-start neural", "need a model, and --model is none"),
        ("--max-inflight-bytes lots", "--max-inflight-bytes is 'lots'"),
        ("--tls-cert cert.pem", "needs both --tls-cert and --tls-key"),
        (f"--tls-cert {__file__} --tls-key {__file__}", "must hold sound, unencrypted PEM"),
        ("--token-file missing.txt", "missing.txt: No such file"),
    ],
)
def test_a_bad_setting_fails_at_start_up_in_one_line(server, flags, message):
    free = {"WARMLAP_ADDRESS": "127.0.0.1:0", "WARMLAP_METRICS_ADDRESS": "127.0.0.1:0"}
    free["WARMLAP_MODEL"] = "none"
    command = [sys.executable, "-m", "warmlap", "serve", *flags.format(**vars(server)).split()]
    child = subprocess.run(
        command, capture_output=True, text=True, env=os.environ | free, timeout=120
    )
    assert child.returncode == 2
    assert re.fullmatch(f"warmlap: .*{message}.*\n", child.stderr)


def test_every_flag_has_its_environment_twin():
    for flag in typer.main.get_command(app).commands["serve"].params:
        assert flag.envvar == f"WARMLAP_{flag.name.upper()}"


def test_the_metrics_show_each_solve_with_its_stages_and_fallback(server, client):
    series = [
        ("warmlap_requests_total", {"method": "SolveLarge", "code": "OK"}, 2),
        ("warmlap_requests_total", {"method": "Solve", "code": "INVALID_ARGUMENT"}, 1),
        ("warmlap_solves_total", {"warm_start": "neural"}, 1),
        ("warmlap_solves_total", {"warm_start": "given"}, 1),
        ("warmlap_fallbacks_total", {"reason": "invalid_seed"}, 1),
        ("warmlap_stage_duration_seconds_count", {"stage": "inference"}, 1),
        ("warmlap_stage_duration_seconds_count", {"stage": "scan"}, 2),
        ("warmlap_problem_duration_seconds_count", {"size": "up_to_2048"}, 2),
        ("warmlap_seed_density_count", {}, 1),
        ("warmlap_inference_batch_size_count", {}, 1),
    ]
    expected = [server.metric(name, **labels) + rise for name, labels, rise in series]
    client.solve(COST, warm_start="neural")
    client.solve(COST, warm_start=warmlap.Duals(v=np.full(600, np.nan)))
    with pytest.raises(warmlap.InvalidCostError):
        client.solve([[np.nan]])
    eventually(
        lambda: [server.metric(name, **labels) for name, labels, _ in series] == expected, 10
    )


def test_the_log_has_the_request_id_as_text_and_no_costs(server):
    boxes = pb.Array(shape=[1, 4], values=[987654, 0, 0, 0])
    request = pb.SolveRequest(problem=pb.Problem(boxes=pb.Boxes(a=boxes, b=boxes)))
    hostile = 'x", "level": "error'
    with raw(server, "Solve") as solve:
        error = refusal(solve, request, metadata=[("x-request-id", hostile)])
    assert "987654" in error.message
    eventually(lambda: server.wait_for_event("call")["request_id"] == hostile == error.request_id)
    assert server.wait_for_event("call")["level"] == "info"
    assert "987654.0" not in "".join(server.log)


def test_a_model_is_swapped_in_and_a_corrupt_one_refused_with_no_call_lost(tmp_path):
    for name in ("sound", "corrupt"):
        shutil.copytree(SHIPPED / "landmark-1", tmp_path / name)
    (tmp_path / "corrupt" / "weights.safetensors").write_bytes(b"junk")
    flags = ["--model-store", tmp_path, "--warm-start", "neural"]
    with LocalServer(*flags) as server, warmlap.Client(server.address) as client:

        def swap():
            Store(tmp_path).use("sound")
            server.wait_for_event("model swapped")
            (tmp_path / "CURRENT").write_text("corrupt")
            eventually(lambda: server.metric("warmlap_model_load_failed"))

        with ThreadPoolExecutor() as pool:
            swapping = pool.submit(swap)
            while not swapping.done():
                assert client.solve(COST).stats.warm_start == "neural"
            swapping.result()
        assert "'corrupt' is refused" in server.wait_for_event("model refused")["why"]
        assert (
            server.metric("warmlap_model_info")
            == server.metric("warmlap_model_info", name="sound")
            == 1
        )
        assert client.solve(COST[:50]).stats.warm_start == "none"
        assert server.metric("warmlap_fallbacks_total", reason="model_error") == 0
