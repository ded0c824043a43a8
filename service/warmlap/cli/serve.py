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
        str, _flag("address", "For gRPC. Port 0 picks a free one.")
    ] = Settings.address,
    metrics_address: Annotated[
        str, _flag("metrics-address", "For /metrics, /healthz and /readyz.")
    ] = Settings.metrics_address,
    workers: Annotated[
        int | None,
        _flag("workers", "Large solves at once.  [default: the CPU quota]", min=1, max=1024),
    ] = None,
    max_inflight_bytes: Annotated[
        str | None,
        _flag(
            "max-inflight-bytes",
            "For all admitted problems, such as 4Gi.  [default: half of the memory limit]",
        ),
    ] = None,
    max_answer_bytes: Annotated[
        str, _flag("max-answer-bytes", "For an answer in one message. Sending it stalls others.")
    ] = "64Mi",
    max_queue: Annotated[
        int, _flag("max-queue", "Problems that may wait for a worker, in each lane.", min=0)
    ] = Settings.max_queue,
    max_queue_seconds: Annotated[
        float, _flag("max-queue-seconds", "For an upload, and each wait for a worker.", min=0.01)
    ] = Settings.max_queue_seconds,
    max_solve_seconds: Annotated[
        float, _flag("max-solve-seconds", "Of a worker's time, for one problem.", min=0.01)
    ] = Settings.max_solve_seconds,
    max_streams: Annotated[
        int, _flag("max-streams", "SolveStream calls that may be open.", min=0)
    ] = Settings.max_streams,
    device: Annotated[
        Literal["auto", "cpu", "cuda"], _flag("device", "Where the network runs.")
    ] = Settings.device,
    device_path: Annotated[
        Literal["auto", "always"],
        _flag("device-path", "always: wherever it can run, even on a CPU, where it is slow."),
    ] = Settings.device_path,
    warm_start: Annotated[
        Mode, _flag("warm-start", "For large problems that leave the choice to the server.")
    ] = Settings.warm_start,
    model: Annotated[
        str | None,
        _flag("model", "A model's name, or none to load no torch.  [default: the store's choice]"),
    ] = None,
    model_store: StoreFolder = None,
    maps: Annotated[
        Path | None, _flag("maps", "A folder of .roads files, which Routes may then name.")
    ] = None,
    upload_timeout: Annotated[
        float, _flag("upload-timeout", "Seconds that an upload may take for each MiB.", min=0.01)
    ] = Settings.upload_timeout,
    drain_delay: Annotated[
        float, _flag("drain-delay", "Seconds to keep taking calls once no longer ready.", min=0)
    ] = Settings.drain_delay,
    drain_timeout: Annotated[
        float, _flag("drain-timeout", "Seconds that admitted work then has to finish.", min=0)
    ] = Settings.drain_timeout,
    tls_cert: Annotated[Path | None, _flag("tls-cert", "The certificate chain, as PEM.")] = None,
    tls_key: Annotated[Path | None, _flag("tls-key", "Its private key.")] = None,
    tls_client_ca: Annotated[
        Path | None, _flag("tls-client-ca", "Require client certificates from this authority.")
    ] = None,
    token_file: Annotated[Path | None, _flag("token-file", "Require this bearer token.")] = None,
    log_level: Annotated[
        Literal["debug", "info", "warning", "error"], _flag("log-level", "debug logs every call.")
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
