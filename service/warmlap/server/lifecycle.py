"""Starts the server, and on SIGTERM or SIGINT drains it. A second signal ends it at once."""

import asyncio
import ctypes
import gc
import ipaddress
import logging
import signal
import socket
import sys
from collections.abc import Awaitable, Callable, Iterator
from contextlib import contextmanager

import grpc
import numpy.ma  # noqa: F401  NumPy would load it in the middle of a call.
import uvloop

import warmlap
from warmlap.server import logs, metrics, tracing
from warmlap.server.doorway import WINDOW_BYTES
from warmlap.server.drain import Drain
from warmlap.server.health import Health
from warmlap.server.monitoring import Monitoring
from warmlap.server.reflection import reflection_handlers
from warmlap.server.security import RequireToken, Secrets
from warmlap.server.seeds import seeds_for
from warmlap.server.servicer import Servicer
from warmlap.server.settings import Settings, address_family, split_address
from warmlap.wire import KEEPALIVE, MAX_MESSAGE_BYTES

_GRPC_OPTIONS = [
    ("grpc.max_receive_message_length", MAX_MESSAGE_BYTES),
    # Or a second server would silently share the port.
    ("grpc.so_reuseport", 0),
    # A fixed window bounds what gRPC buffers for each call. It would grow to tens of MB.
    ("grpc.http2.bdp_probe", 0),
    ("grpc.http2.lookahead_bytes", WINDOW_BYTES),
    ("grpc.http2.max_frame_size", 1 << 20),
    # Beyond these, gRPC would cancel calls before we could count or refuse them.
    ("grpc.server.max_pending_requests", 1_000_000),
    ("grpc.server.max_pending_requests_hard_limit", 1_000_000),
    ("grpc.server_max_unrequested_time_in_server", 3600),
    # Pings find a client that has vanished, and a client's own pings are welcome.
    *KEEPALIVE,
    ("grpc.keepalive_permit_without_calls", 1),
    ("grpc.http2.min_ping_interval_without_data_ms", 100),
    # Clients reconnect, and so find new replicas. Calls in flight have all the time they need.
    ("grpc.max_connection_age_ms", 300_000),
]
# How long a worker may keep the event loop from the GIL.
_SWITCH_SECONDS = 0.0005
# M_TRIM_THRESHOLD and M_MMAP_THRESHOLD. The copies of a large message then reuse their pages.
# Fresh ones would stall the event loop several times as long.
_MALLOC_OPTIONS = {-1: 6 * MAX_MESSAGE_BYTES, -3: 2 * MAX_MESSAGE_BYTES}
# Each arena may keep that much. Paused solves would otherwise each get one.
_M_ARENA_MAX = -8


def run(settings: Settings) -> None:
    logs.configure(settings.log_level)
    sys.setswitchinterval(_SWITCH_SECONDS)
    # Only glibc has it.
    if mallopt := getattr(ctypes.CDLL(None), "mallopt", None):
        for option in (_MALLOC_OPTIONS | {_M_ARENA_MAX: settings.workers + 1}).items():
            mallopt(*option)
    tracing.start()
    uvloop.run(_serve(settings))
    tracing.stop()


async def _serve(settings: Settings) -> None:
    drain, hurry = Drain(), asyncio.Event()
    for number in (signal.SIGTERM, signal.SIGINT):
        asyncio.get_running_loop().add_signal_handler(
            number, lambda: (hurry if drain.not_ready.is_set() else drain.not_ready).set()
        )
    secrets = Secrets(settings)
    health = Health(drain, secrets.is_valid)
    guards = [RequireToken(secrets)] if settings.token_file else []
    seeds = seeds_for(settings)
    servicer = Servicer(settings, seeds, drain)
    handlers = [servicer.handlers(), health.handlers(), reflection_handlers(drain)]
    server = grpc.aio.server(handlers=handlers, interceptors=guards, options=_GRPC_OPTIONS)

    with _listening(settings.metrics_address, "--metrics-address") as (host, port):
        monitoring = Monitoring(host, port, health.is_ready)
    with _listening(settings.address, "--address") as (host, port):
        # gRPC would fail too, but at length and without the cause.
        socket.create_server((host, port), family=address_family(host)).close()
        if credentials := secrets.credentials():
            port = server.add_secure_port(settings.address, credentials)
        else:
            port = server.add_insecure_port(settings.address)
    if is_exposed(settings):
        logs.event(logging.WARNING, "open beyond loopback, with no TLS and no token")
    # A full collection would otherwise walk all of torch, and stall every frame for 100 ms.
    gc.freeze()
    await server.start()
    monitoring.start()
    chores = [
        seeds.keep_current,
        secrets.keep_current,
        metrics.keep_current,
        servicer.maps.keep_current,
    ]
    background = [asyncio.create_task(_supervise(chore)) for chore in chores]
    logs.event(
        logging.INFO,
        "serving",
        address=_with_port(settings.address, port),
        metrics_address=_with_port(settings.metrics_address, monitoring.server_address[1]),
        version=warmlap.__version__,
        model=seeds.model,
        device=seeds.device,
        workers=settings.workers,
        max_inflight_bytes=settings.max_inflight_bytes,
    )

    await drain.not_ready.wait()
    logs.event(logging.INFO, "draining")
    draining = asyncio.create_task(_drain(server, drain, settings))
    draining.add_done_callback(lambda _: hurry.set())
    await hurry.wait()
    await server.stop(0)
    for task in (*background, draining):
        task.cancel()
    logs.event(logging.INFO, "stopped")


async def _drain(server: grpc.aio.Server, drain: Drain, settings: Settings) -> None:
    await asyncio.sleep(settings.drain_delay)
    drain.close()
    await server.stop(settings.drain_timeout)


async def _supervise(chore: Callable[[], Awaitable[None]]) -> None:
    """No background task dies unseen."""
    while True:
        try:
            return await chore()
        except Exception as error:
            logs.event(logging.ERROR, "fault", error)


def is_exposed(settings: Settings) -> bool:
    places = socket.getaddrinfo(*split_address(settings.address))
    is_loopback = all(ipaddress.ip_address(place[4][0]).is_loopback for place in places)
    return not (is_loopback or settings.tls_cert or settings.token_file)


@contextmanager
def _listening(address: str, flag: str) -> Iterator[tuple[str, int]]:
    try:
        yield split_address(address)
    except (OSError, RuntimeError) as error:
        cause = getattr(error, "strerror", None) or error
        raise ValueError(f"cannot listen on {address} ({flag}): {cause}") from None


def _with_port(address: str, port: object) -> str:
    return f"{address.rpartition(':')[0]}:{port}"
