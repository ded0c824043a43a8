"""OpenTelemetry, as its standard variables set it. A call's spans are made once it has ended."""

import json
import logging
import os
import re
import threading
import time
from collections.abc import Callable, Mapping
from importlib import import_module
from typing import TYPE_CHECKING, Any

import warmlap
from warmlap.server import logs
from warmlap.server.trail import Trail
from warmlap.wire import SERVICE

if TYPE_CHECKING:
    from opentelemetry.sdk.trace import TracerProvider

_PARENT = re.compile(r"[0-9a-f]{2}-([0-9a-f]{32})-[0-9a-f]{16}-[0-9a-f]{2}.*")
_EXPORTERS = {"grpc": "grpc", "http/protobuf": "http"}
# As OpenTelemetry's conventions have it, the others are the caller's doing.
_FAULTS = ("UNKNOWN", "DEADLINE_EXCEEDED", "UNIMPLEMENTED", "INTERNAL", "UNAVAILABLE", "DATA_LOSS")
_FLUSH_SECONDS = 3

provider: "TracerProvider | None" = None


def start() -> None:
    """These variables are often set for a whole cluster, so none of them stops the server."""
    global provider
    chosen = os.environ.get("OTEL_TRACES_EXPORTER", "").strip().lower()
    is_off = os.environ.get("OTEL_SDK_DISABLED", "").lower() == "true" or chosen == "none"
    if is_off or not (chosen or _otlp_setting("ENDPOINT")):
        return
    try:
        provider = _provider(chosen or "otlp", _otlp_setting("PROTOCOL") or "grpc")
    except ImportError:
        why = "it needs the tracing extra: pip install 'warmlap[tracing]'"
        logs.event(logging.WARNING, "tracing is off", why=why)
    except ValueError as error:
        logs.event(logging.WARNING, "tracing is off", why=str(error))


def stop() -> None:
    """A collector that is away does not keep the server from ending."""
    if provider:
        flushing = threading.Thread(target=provider.shutdown, daemon=True)
        flushing.start()
        flushing.join(_FLUSH_SECONDS)


def trace_id_in(carrier: Mapping[str, str]) -> str | None:
    parent = _PARENT.fullmatch(carrier.get("traceparent", ""))
    return parent[1] if parent else None


def record(
    fields: Mapping[str, Any], start: float, carrier: Mapping[str, str], trail: Callable[[], Trail]
) -> str:
    """Gives the trace's id. `start` is by `time.perf_counter`."""
    from opentelemetry import propagate, trace

    assert provider
    now = time.time_ns()
    offset, tracer = now - int(1e9 * time.perf_counter()), provider.get_tracer("warmlap")
    name, parent = f"{SERVICE}/{fields['method']}", propagate.extract(carrier)
    call = tracer.start_span(
        name, parent, trace.SpanKind.SERVER, start_time=offset + int(1e9 * start)
    )
    if call.is_recording():
        own, within = trail(), trace.set_span_in_context(call)
        call.set_attributes(
            {"rpc.system": "grpc", "rpc.service": SERVICE, "rpc.method": fields["method"]}
        )
        facts = {**fields, **own.facts, **{f"{k}_seconds": v for k, v in own.seconds.items()}}
        call.set_attributes({f"warmlap.{k}": _plain(v) for k, v in facts.items() if v is not None})
        if fields["code"] in _FAULTS:
            call.set_status(trace.StatusCode.ERROR, fields["code"])
        for stage, begun, ended in own.spans:
            span = tracer.start_span(stage, within, start_time=offset + int(1e9 * begun))
            span.end(offset + int(1e9 * ended))
    call.end(now)
    return f"{call.get_span_context().trace_id:032x}"


def _plain(value: Any) -> Any:
    return json.dumps(value) if isinstance(value, dict) else value


def _otlp_setting(name: str) -> str:
    own, shared = f"OTEL_EXPORTER_OTLP_TRACES_{name}", f"OTEL_EXPORTER_OTLP_{name}"
    return (os.environ.get(own) or os.environ.get(shared, "")).strip()


def _provider(exporter: str, protocol: str) -> "TracerProvider":
    if exporter != "otlp" or protocol not in _EXPORTERS:
        raise ValueError(
            f"it exports otlp over grpc or http/protobuf, not {exporter} over {protocol}"
        )
    from opentelemetry.sdk.resources import OTELResourceDetector, Resource
    from opentelemetry.sdk.trace import TracerProvider
    from opentelemetry.sdk.trace.export import BatchSpanProcessor

    module = import_module(
        f"opentelemetry.exporter.otlp.proto.{_EXPORTERS[protocol]}.trace_exporter"
    )
    own = Resource.create({"service.name": "warmlap", "service.version": warmlap.__version__})
    made = TracerProvider(
        resource=own.merge(OTELResourceDetector().detect()), shutdown_on_exit=False
    )
    made.add_span_processor(BatchSpanProcessor(module.OTLPSpanExporter()))
    return made
