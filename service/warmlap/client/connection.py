"""The channels to a server's replicas, blocking or asynchronous."""

import itertools
import json
import os
import random
import threading
from collections.abc import Sequence
from pathlib import Path
from typing import Any, TypeAlias

import grpc

from warmlap.wire import SERVICE
from warmlap.wire.results import BatchResponse, Response, StreamResponse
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
    ("grpc.keepalive_time_ms", 30_000),
    ("grpc.keepalive_timeout_ms", 20_000),
    ("grpc.http2.max_pings_without_data", 0),
    # A fixed window saves the pings that would measure the link after each small answer.
    ("grpc.http2.bdp_probe", 0),
    ("grpc.http2.lookahead_bytes", 2 << 20),
    # Or a new client would inherit an old one's back-off.
    ("grpc.use_local_subchannel_pool", 1),
]


class Replica:
    def __init__(self, channel: Any) -> None:
        def method(kind: Any, name: str, response: Any) -> Any:
            return kind(f"/{SERVICE}/{name}", response_deserializer=response.FromString)

        self.channel = channel
        self.solve = method(channel.unary_unary, "Solve", Response)
        self.solve_batch = method(channel.unary_unary, "SolveBatch", BatchResponse)
        self.solve_stream = method(channel.stream_stream, "SolveStream", StreamResponse)
        # The wire is the same. As a stream, a refusal's status is never lost to a failed write.
        self.solve_large = method(channel.stream_stream, "SolveLarge", Response)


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
        authority, key, chain = (Path(file).read_bytes() if file else None for file in pem_files)
        if (key is None) != (chain is None):
            raise ValueError("a client certificate needs both tls_cert and tls_key")
        self.name = ", ".join(addresses)
        self.metadata = (
            (("authorization", authorization(Path(token_file))),) if token_file else None
        )
        self.has_answered = self.is_closed = False
        self._api, self._addresses = api, addresses
        self._credentials = None
        if tls or any(pem_files):
            self._credentials = grpc.ssl_channel_credentials(authority, key, chain)
        self._replicas: list[Replica] = []
        self._opening = threading.Lock()
        self._turns = itertools.count(random.SystemRandom().randrange(len(addresses)))

    def __len__(self) -> int:
        return len(self._addresses)

    def next_turn(self) -> int:
        return next(self._turns)

    def replica(self, turn: int) -> Replica:
        if self.is_closed:
            raise ValueError("the client is closed")
        # Opened late, since an asynchronous channel belongs to the loop that it is opened in.
        with self._opening:
            if not self._replicas:
                self._replicas = [Replica(self._open(address)) for address in self._addresses]
        return self._replicas[turn % len(self._replicas)]

    def close(self) -> list[Any]:
        """Gives what each channel's close() does, which an asynchronous caller must await."""
        self.is_closed = True
        return [replica.channel.close() for replica in self._replicas]

    def _open(self, address: str) -> Any:
        if self._credentials:
            return self._api.secure_channel(address, self._credentials, _CHANNEL_OPTIONS)
        return self._api.insecure_channel(address, _CHANNEL_OPTIONS)
