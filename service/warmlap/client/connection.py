"""The channels to a server's replicas, blocking or asynchronous."""

import asyncio
import ipaddress
import itertools
import json
import os
import random
import re
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeAlias

import grpc

from warmlap.client import forks
from warmlap.wire import KEEPALIVE, SERVICE
from warmlap.wire.pem import read_authority, read_identity
from warmlap.wire.token import authorization

File: TypeAlias = str | os.PathLike[str]

_CHANNEL_OPTIONS = [
    ("grpc.max_receive_message_length", -1),
    # Over every address that a DNS name has.
    ("grpc.service_config", json.dumps({"loadBalancingConfig": [{"round_robin": {}}]})),
    # gRPC's own retries stop at 256 KiB, and know nothing of streams.
    ("grpc.enable_retries", 0),
    ("grpc.initial_reconnect_backoff_ms", 100),
    ("grpc.max_reconnect_backoff_ms", 1000),
    # In spite of its name, this is how long a connection may take to open.
    ("grpc.min_reconnect_backoff_ms", 3000),
    ("grpc.dns_min_time_between_resolutions_ms", 1000),
    *KEEPALIVE,
    # A fixed window saves the pings that would measure the link after each small answer.
    ("grpc.http2.bdp_probe", 0),
    ("grpc.http2.lookahead_bytes", 2 << 20),
    # Or a new client would inherit an old one's back-off.
    ("grpc.use_local_subchannel_pool", 1),
]


class Replica:
    def __init__(self, channel: Any) -> None:
        self.channel = channel
        self.solve = channel.unary_unary(f"/{SERVICE}/Solve")
        self.solve_batch = channel.unary_unary(f"/{SERVICE}/SolveBatch")
        self.solve_stream = channel.stream_stream(f"/{SERVICE}/SolveStream")
        # The wire is the same. As a stream, a refusal's status is never lost to a failed write.
        self.solve_large = channel.stream_stream(f"/{SERVICE}/SolveLarge")
        self.solve_in_parts = channel.stream_stream(f"/{SERVICE}/SolveInParts")


class Connection:
    def __init__(
        self,
        api: Any,
        address: str | Sequence[str],
        tls: bool,
        pem_files: Sequence[File | None],
        token_file: File | None,
    ) -> None:
        """`api` is grpc or grpc.aio. `pem_files` are the authority, the key and the certificate."""
        addresses = [
            each.strip() for each in (address.split(",") if isinstance(address, str) else address)
        ]
        if not addresses or not all(addresses):
            raise ValueError(f"address is {address!r}; give host:port, or a list of them")
        self.name = ", ".join(addresses)
        self.has_answered = self.is_closed = False
        self.credentials = _credentials(*pem_files) if tls or any(pem_files) else None
        self.has_an_identity = bool(pem_files[1])
        self.metadata: tuple[tuple[str, str], ...] = ()
        self._api, self._addresses, self._token_file = api, addresses, token_file
        self._read_the_token()
        # A channel belongs to the process, and to the event loop, that it was opened in.
        self._replicas: dict[tuple[int, Any], list[Replica]] = {}
        self._turns = itertools.count(random.SystemRandom().randrange(len(addresses)))

    def __len__(self) -> int:
        return len(self._addresses)

    def next_turn(self) -> int:
        return next(self._turns)

    def replica(self, turn: int) -> Replica:
        if self.is_closed:
            raise ValueError("the client is closed")
        owner = self._owner()
        replicas = self._replicas.get(owner) or self._open_all(owner)
        return replicas[turn % len(replicas)]

    def has_a_new_token(self, refused: object) -> bool:
        with suppress(OSError, ValueError):
            self._read_the_token()
        return self.metadata != refused

    def close(self) -> list[Any]:
        """Gives what each channel's close() does, which an asynchronous caller must await."""
        self.is_closed = True
        self._forget_the_dead()
        return [replica.channel.close() for replica in self._replicas.get(self._owner(), [])]

    def _read_the_token(self) -> None:
        if self._token_file:
            self.metadata = (("authorization", authorization(Path(self._token_file))),)

    def _owner(self) -> tuple[int, Any]:
        return os.getpid(), asyncio.get_running_loop() if self._api is grpc.aio else None

    def _open_all(self, owner: tuple[int, Any]) -> list[Replica]:
        self._forget_the_dead()
        forks.note_a_channel(self._api is grpc.aio)
        # Of two threads that both open them, one's are dropped unused.
        return self._replicas.setdefault(owner, [Replica(self._open(k)) for k in self._addresses])

    def _forget_the_dead(self) -> None:
        for process, loop in list(self._replicas):
            if process != os.getpid():
                forks.inherited.append(self._replicas.pop((process, loop), None))
            elif loop and loop.is_closed():
                self._replicas.pop((process, loop), None)

    def _open(self, address: str) -> Any:
        # Or `https_proxy` would send these to another machine's loopback.
        options = _CHANNEL_OPTIONS + [("grpc.enable_http_proxy", 0)] * is_loopback(address)
        if self.credentials:
            return self._api.secure_channel(address, self.credentials, options)
        return self._api.insecure_channel(address, options)


def is_loopback(address: str) -> bool:
    host = re.sub(r"^(dns|ipv4|ipv6):/*|:\d+(,.*)?$", "", address).strip("[]").lower()
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost" or host.endswith(".localhost")


def _credentials(
    authority: File | None, key: File | None, certificate: File | None
) -> grpc.ChannelCredentials:
    if bool(key) != bool(certificate):
        raise ValueError("a client certificate needs both tls_cert and tls_key")
    trusted = read_authority(Path(authority), "tls_ca") if authority else None
    if not (key and certificate):
        return grpc.ssl_channel_credentials(trusted)
    identity = read_identity(Path(key), Path(certificate), "tls_cert and tls_key")
    return grpc.ssl_channel_credentials(trusted, *identity)
