"""From a request's id, the log and the trace tell what it was and where its time went."""

import asyncio
import json
import os
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer

import grpc
import numpy as np
import pytest
from opentelemetry.proto.collector.trace.v1 import trace_service_pb2 as otlp
from opentelemetry.proto.collector.trace.v1 import trace_service_pb2_grpc as otlp_grpc
from opentelemetry.sdk.trace import TracerProvider

import warmlap
from examples.local_server import LocalServer
from tests.server.test_visibility import SLOW
from tests.serving import eventually

COST = np.random.default_rng(0).random((600, 600))


@pytest.fixture(scope="module")
def logged(town, tmp_path_factory):
    town.save((maps := tmp_path_factory.mktemp("maps")) / "town.roads")
    flags = "--model", "none", "--log-level", "debug", "--maps", maps
    with LocalServer(*flags) as server, warmlap.Client(server.address) as client:
        yield server, client


def test_a_line_says_what_a_call_was_and_where_its_time_went_but_no_cost(logged, town):
    server, client = logged
    a, b = np.random.default_rng(0).choice(town.coordinates, (2, 400))
    cost = warmlap.Routes(a, b, "town").within(777.25) - np.full(400, 999.5)
    result = client.solve(cost, cost_limit=-3.125, row_capacity=2, paths=True, request_id='a "b"')
    (line,) = server.calls('a "b"')
    assert (line["form"], line["terms"][0], line["shape"], line["map"]) == (
        "expression",
        "routes",
        [400, 400],
        "town",
    )
    assert line["options"] == ["cost_limit", "row_capacity", "paths"]
    assert (line["steps"], line["lane"]) == (list(result.stats.steps), "large")
    assert line["caller"].startswith("ipv4:127.0.0.1:")
    own = [line["stages"][stage] for stage in ("read", "queue", "decode", "solve")]
    assert 0 < sum(own) <= line["seconds"]
    text = json.dumps({k: v for k, v in line.items() if k not in ("time", "seconds", "stages")})
    assert not [number for number in ("777.25", "999.5", "3.125", "41.1") if number in text]


def test_every_kind_of_call_takes_an_id(logged):
    async def asynchronously():
        async with warmlap.AsyncClient(server.address) as other, other.stream() as stream:
            frames = [other.solve([[1]], request_id=f"task {k}") for k in range(2)]
            await asyncio.gather(*frames, stream.solve([[1]], request_id="async frame"))
            await other.solve_batch([[[1]]] * 2, request_id="async batch")
            await other.k_best([[1]], 2, request_id="async ranking")

    server, client = logged
    client.solve(COST, request_id="upload")
    client.k_best([[1]], 2, request_id="ranking")
    client.solve_batch(
        [[[1]], warmlap.Points([[0]], [[1], [2]]), COST[:300, :300]], request_id="batch"
    )
    with client.stream(request_id="camera") as stream:
        stream.solve(
            warmlap.Boxes([[0, 0, 1, 1]], [[0, 0, 1, 1]] * 2), cost_limit=0.5, request_id="frame"
        )
        stream.solve([[1]])
    asyncio.run(asynchronously())
    for name in (
        "ranking",
        "camera",
        "task 0",
        "task 1",
        "async frame",
        "async batch",
        "async ranking",
    ):
        assert [line["form"] for line in server.calls(name)] == ["dense"]
    (upload,), (batch,), (frame,) = map(server.calls, ("upload", "batch", "frame"))
    assert upload["stages"]["upload"] > 0
    assert (batch["problems"], batch["shape"]) == ({"dense": 2, "points": 1}, [300, 300])
    assert (frame["form"], frame["shape"], frame["options"]) == ("boxes", [1, 2], ["cost_limit"])
    assert frame["stages"]["solve"] > 0 and frame["steps"]


def test_errors_carry_the_id_in_use_even_where_the_server_never_answers(logged):
    server, client = logged
    for solve in (client.solve, client.stream().solve):
        with pytest.raises(TimeoutError) as late:
            solve(SLOW, timeout=0.5)
        (line,) = server.calls(late.value.request_id)
        assert (line["code"], line["form"], line["stages"]["solve"] > 0) == (
            "DEADLINE_EXCEEDED",
            "points",
            True,
        )
    with pytest.raises(warmlap.InfeasibleError) as infeasible:
        client.solve([[np.inf]], request_id="mine")
    assert infeasible.value.request_id == "mine"
    for bad in ("", "a\nb", "é", " a", "x" * 65, 7):
        with pytest.raises(ValueError, match="request_id is"):
            client.solve([[1]], request_id=bad)


def test_metrics_tell_forms_apart_and_frames_from_the_rest(logged, town):
    def counts():
        forms = [
            server.metric("warmlap_form_duration_seconds_count", form=k)
            for k in ("dense", "boxes", "routes")
        ]
        return np.array([*forms, server.metric("warmlap_frame_duration_seconds_count")])

    server, client = logged
    before = counts()
    client.solve([[1]], cutoff=2)
    client.solve_batch([warmlap.Boxes([[0, 0, 1, 1]], [[0, 0, 1, 1]])] * 3)
    client.solve(COST[:300, :300])
    client.solve(warmlap.Routes(town.ids[:2], town.ids[:2], "town"))
    assert (counts() - before).tolist() == [2, 3, 1, 2]


@contextmanager
def otlp_receiver(protocol, exported):
    class OverGrpc(otlp_grpc.TraceServiceServicer):
        def Export(self, request, context):
            exported.extend(request.resource_spans)
            return otlp.ExportTraceServiceResponse()

    class OverHttp(BaseHTTPRequestHandler):
        def do_POST(self):
            body = self.rfile.read(int(self.headers["content-length"]))
            exported.extend(otlp.ExportTraceServiceRequest.FromString(body).resource_spans)
            self.send_response(200)
            self.end_headers()

    if protocol == "grpc":
        receiver = grpc.server(ThreadPoolExecutor(1))
        otlp_grpc.add_TraceServiceServicer_to_server(OverGrpc(), receiver)
        port = receiver.add_insecure_port("127.0.0.1:0")
        receiver.start()
        yield port
        receiver.stop(None)
    else:
        with HTTPServer(("127.0.0.1", 0), OverHttp) as receiver:
            threading.Thread(target=receiver.serve_forever, daemon=True).start()
            yield receiver.server_port
            receiver.shutdown()


@pytest.mark.parametrize(("protocol", "model"), [("grpc", "rowdual-2"), ("http/protobuf", "none")])
def test_the_callers_trace_goes_on_in_the_server_and_is_in_its_log(protocol, model):
    exported, tracer = [], TracerProvider().get_tracer("caller")
    with otlp_receiver(protocol, exported) as port:
        settings = {
            "OTEL_EXPORTER_OTLP_ENDPOINT": f"http://127.0.0.1:{port}",
            "OTEL_EXPORTER_OTLP_PROTOCOL": protocol,
            "OTEL_SERVICE_NAME": "dispatch",
            "no_proxy": "127.0.0.1",
        }
        with (
            LocalServer(
                "--model", model, "--log-level", "debug", env=os.environ | settings
            ) as server,
            warmlap.Client(server.address) as client,
            client.stream() as stream,
        ):
            stream.solve([[1]])
            with tracer.start_as_current_span("round") as ours:
                client.solve(COST, warm_start="neural", request_id="large")
                stream.solve([[1]], request_id="frame")
    context = ours.get_span_context()
    spans = [span for each in exported for scope in each.scope_spans for span in scope.spans]
    calls = [span for span in spans if span.parent_span_id == context.span_id.to_bytes(8, "big")]
    stages = [
        {span.name for span in spans if span.parent_span_id == call.span_id} for call in calls
    ]
    assert [call.name.rpartition("/")[2] for call in calls] == ["SolveLarge", "SolveStream"]
    assert stages == [
        {"read", "upload", "queue", "solve"} | ({"inference"} if model != "none" else set()),
        {"solve"},
    ]
    assert {k.key: k.value.string_value for k in calls[0].attributes}["warmlap.form"] == "dense"
    assert {k.key: k.value.string_value for k in exported[0].resource.attributes}[
        "service.name"
    ] == "dispatch"
    assert {server.calls(name)[0]["trace_id"] for name in ("large", "frame")} == {
        f"{context.trace_id:032x}"
    }


def test_with_tracing_off_the_log_still_has_the_callers_trace(logged):
    server, client = logged
    with TracerProvider().get_tracer("caller").start_as_current_span("round") as ours:
        client.solve([[1]], request_id="traced")
    eventually(
        lambda: server.calls("traced")[0]["trace_id"] == f"{ours.get_span_context().trace_id:032x}"
    )
