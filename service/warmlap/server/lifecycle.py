"""Starts the server, and on SIGTERM or SIGINT drains it."""

import asyncio
import gc
import ipaddress
import logging
import signal
import socket
import sys
from collections.abc import Iterator
from contextlib import contextmanager

import grpc
import uvloop
from grpc_reflection.v1alpha import reflection

import warmlap
from warmlap.server import logs, security
from warmlap.server.drain import Drain
from warmlap.server.health import HEALTH_SERVICE, Health
from warmlap.server.monitoring import Monitoring
from warmlap.server.seeds import seeds_for
from warmlap.server.servicer import Servicer
from warmlap.server.settings import Settings, address_family, split_address
from warmlap.wire import MAX_MESSAGE_BYTES, SERVICE

_GRPC_OPTIONS = [
    ("grpc.max_receive_message_length", MAX_MESSAGE_BYTES),
    # Or a second server would silently share the port.
    ("grpc.so_reuseport", 0),
    # A fixed window bounds what gRPC buffers for each upload. It would grow to tens of MB.
    ("grpc.http2.bdp_probe", 0),
    ("grpc.http2.lookahead_bytes", 2 << 20),
    ("grpc.http2.max_frame_size", 1 << 20),
    # Pings find a client that has vanished, and a client's own pings are welcome.
    ("grpc.keepalive_time_ms", 20_000),
    ("grpc.keepalive_timeout_ms", 20_000),
    ("grpc.keepalive_permit_without_calls", 1),
    ("grpc.http2.max_pings_without_data", 0),
    ("grpc.http2.min_ping_interval_without_data_ms", 100),
    # Clients reconnect, and so find new replicas. Calls in flight have all the time they need.
    ("grpc.max_connection_age_ms", 300_000),
]
# How long a worker may keep the event loop from the GIL.
_SWITCH_SECONDS = 0.0005


def run(settings: Settings) -> None:
    logs.configure(settings.log_level)
    sys.setswitchinterval(_SWITCH_SECONDS)
    uvloop.run(_serve(settings))


async def _serve(settings: Settings) -> None:
    drain = Drain()
    for number in (signal.SIGTERM, signal.SIGINT):
        asyncio.get_running_loop().add_signal_handler(number, drain.not_ready.set)
    guards = [security.RequireToken(settings.token_file)] if settings.token_file else []
    credentials = security.credentials(settings)
    seeds = seeds_for(settings)
    handlers = [Servicer(settings, seeds, drain).handlers(), Health(drain).handlers()]
    server = grpc.aio.server(handlers=handlers, interceptors=guards, options=_GRPC_OPTIONS)
    reflection.enable_server_reflection([SERVICE, HEALTH_SERVICE, reflection.SERVICE_NAME], server)

    with _listening(settings.metrics_address, "--metrics-address") as (host, port):
        monitoring = Monitoring(host, port, drain)
    with _listening(settings.address, "--address") as (host, port):
        # gRPC would fail too, but at length and without the cause.
        socket.create_server((host, port), family=address_family(host)).close()
        if credentials:
            port = server.add_secure_port(settings.address, credentials)
        else:
            port = server.add_insecure_port(settings.address)
    if is_exposed(settings):
        logs.event(logging.WARNING, "open beyond loopback, with no TLS and no token")
    # A full collection would otherwise walk all of torch, and stall every frame for 100 ms.
    gc.freeze()
    await server.start()
    monitoring.start()
    following = asyncio.create_task(seeds.keep_current())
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
    await asyncio.sleep(settings.drain_delay)
    drain.close()
    await server.stop(settings.drain_timeout)
    following.cancel()
    logs.event(logging.INFO, "stopped")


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
