"""`warmlap serve`"""

from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from warmlap.cli.model import StoreFolder
from warmlap.neural import require_extra
from warmlap.neural.store import NO_MODEL
from warmlap.server.settings import Settings, default_budget, parse_bytes
from warmlap.solver.cores import usable_cores
from warmlap.solver.problem import Mode


def _flag(name: str, purpose: str, **limits: Any) -> Any:
    twin = "WARMLAP_" + name.upper().replace("-", "_")
    return typer.Option(f"--{name}", envvar=twin, help=purpose, **limits)


def serve(
    address: Annotated[
        str, _flag("address", "Serve gRPC here. Port 0 picks a free one.")
    ] = Settings.address,
    metrics_address: Annotated[
        str, _flag("metrics-address", "Serve /metrics, /healthz and /readyz here.")
    ] = Settings.metrics_address,
    workers: Annotated[
        int | None,
        _flag(
            "workers",
            "How many large solves run at once.  [default: the CPU quota]",
            min=1,
            max=1024,
        ),
    ] = None,
    max_inflight_bytes: Annotated[
        str | None,
        _flag(
            "max-inflight-bytes",
            "The memory for all admitted problems, such as 4Gi.  [default: half of the limit]",
        ),
    ] = None,
    max_answer_bytes: Annotated[
        str, _flag("max-answer-bytes", "The largest answer that one message may carry.")
    ] = "64Mi",
    max_queue: Annotated[
        int, _flag("max-queue", "How many problems may wait in each lane.", min=0)
    ] = Settings.max_queue,
    max_queue_seconds: Annotated[
        float,
        _flag(
            "max-queue-seconds", "How long an upload, or a wait for a worker, may take.", min=0.01
        ),
    ] = Settings.max_queue_seconds,
    max_solve_seconds: Annotated[
        float, _flag("max-solve-seconds", "How long a worker may spend on one problem.", min=0.01)
    ] = Settings.max_solve_seconds,
    max_streams: Annotated[
        int, _flag("max-streams", "How many SolveStream calls may be open.", min=0)
    ] = Settings.max_streams,
    device: Annotated[
        Literal["auto", "cpu", "cuda"], _flag("device", "Where the network runs.")
    ] = Settings.device,
    device_path: Annotated[
        Literal["auto", "always"],
        _flag("device-path", "With always, use the device path even where it is slower."),
    ] = Settings.device_path,
    warm_start: Annotated[
        Mode, _flag("warm-start", "How large problems start, if the caller does not say.")
    ] = Settings.warm_start,
    model: Annotated[
        str | None,
        _flag("model", "Use this model, or none to load no torch.  [default: the store's choice]"),
    ] = None,
    model_store: StoreFolder = None,
    maps: Annotated[
        Path | None, _flag("maps", "Serve this folder's .roads files, which Routes may then name.")
    ] = None,
    upload_timeout: Annotated[
        float, _flag("upload-timeout", "How many seconds each MiB of an upload may take.", min=0.01)
    ] = Settings.upload_timeout,
    drain_delay: Annotated[
        float, _flag("drain-delay", "After SIGTERM, take calls for this many seconds more.", min=0)
    ] = Settings.drain_delay,
    drain_timeout: Annotated[
        float, _flag("drain-timeout", "Then give admitted work this many seconds to finish.", min=0)
    ] = Settings.drain_timeout,
    tls_cert: Annotated[Path | None, _flag("tls-cert", "Serve TLS with this PEM chain.")] = None,
    tls_key: Annotated[
        Path | None, _flag("tls-key", "Use this private key for --tls-cert.")
    ] = None,
    tls_client_ca: Annotated[
        Path | None, _flag("tls-client-ca", "Require client certificates from this authority.")
    ] = None,
    token_file: Annotated[Path | None, _flag("token-file", "Require this bearer token.")] = None,
    log_level: Annotated[
        Literal["debug", "info", "warning", "error"],
        _flag("log-level", "At debug, every call is logged."),
    ] = Settings.log_level,
) -> None:
    """Run the gRPC server."""
    flags = dict(locals())
    flags["workers"] = workers or usable_cores()
    flags["max_inflight_bytes"] = (
        parse_bytes(max_inflight_bytes) if max_inflight_bytes else default_budget()
    )
    flags["max_answer_bytes"] = parse_bytes(max_answer_bytes, "--max-answer-bytes")
    settings = Settings(**flags)
    modules = "prometheus_client", "grpc_health", "grpc_reflection", "uvloop", "cryptography"
    require_extra("warmlap serve", *modules, with_torch=model != NO_MODEL)
    from warmlap.server.lifecycle import run

    run(settings)
