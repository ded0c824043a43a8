"""TLS, mutual TLS and the bearer token. Renewed files are taken up without a restart."""

import asyncio
import hmac
import logging
import math
import time
from collections.abc import Awaitable, Callable
from typing import Any, NamedTuple

import grpc

from warmlap.server import logs, metrics
from warmlap.server.call import Call, Context
from warmlap.server.health import HEALTH_SERVICE
from warmlap.server.metrics import METHODS
from warmlap.server.settings import Settings
from warmlap.wire import assignment_pb2 as pb
from warmlap.wire.errors import Refusal
from warmlap.wire.pem import read_authority, read_identity
from warmlap.wire.token import authorization

_POLL_SECONDS = 1


class _Tls(NamedTuple):
    identity: tuple[bytes, bytes]
    authority: bytes | None
    expiry: float

    def configuration(self) -> grpc.ServerCertificateConfiguration:
        return grpc.ssl_server_certificate_configuration([self.identity], self.authority)


class Secrets:
    def __init__(self, settings: Settings) -> None:
        self._settings, self._complaint = settings, ""
        self._contents = self._read_files()
        self._take_up()
        self._offered = self._tls

    def credentials(self) -> grpc.ServerCredentials | None:
        if not self._tls:
            return None
        is_mutual = self._tls.authority is not None
        return grpc.dynamic_ssl_server_credentials(
            self._tls.configuration(), self._renewed, is_mutual
        )

    def is_valid(self) -> bool:
        return time.time() < (self._tls.expiry if self._tls else math.inf)

    async def keep_current(self) -> None:
        while self._contents:
            await asyncio.sleep(_POLL_SECONDS)
            try:
                await asyncio.to_thread(self._refresh)
                self._complaint = ""
            except (OSError, ValueError) as error:
                if str(error) != self._complaint:
                    logs.event(logging.ERROR, "secrets refused", why=str(error))
                self._complaint = str(error)

    def _renewed(self) -> Any:
        """gRPC asks before each handshake. None means no change."""
        last, self._offered = self._offered, self._tls
        return (
            self._offered.configuration() if self._offered and self._offered is not last else None
        )

    def _refresh(self) -> None:
        if (contents := self._read_files()) != self._contents:
            self._take_up()
            self._contents = contents
            logs.event(logging.INFO, "secrets renewed")

    def _read_files(self) -> list[bytes]:
        given = self._settings
        files = given.tls_cert, given.tls_key, given.tls_client_ca, given.token_file
        return [file.read_bytes() for file in files if file]

    def _take_up(self) -> None:
        token_file = self._settings.token_file
        token = authorization(token_file).encode() if token_file else b""
        self._tls, self.authorization = _read_tls(self._settings), token
        metrics.CERTIFICATE_EXPIRY.set(self._tls.expiry if self._tls else 0)
        if not self.is_valid():
            logs.event(logging.ERROR, "certificate expired")


def _read_tls(settings: Settings) -> _Tls | None:
    if not (settings.tls_cert and settings.tls_key):
        return None
    # It takes memory that a server with no TLS can save.
    from cryptography import x509

    identity = read_identity(settings.tls_key, settings.tls_cert, "--tls-cert and --tls-key")
    clients = settings.tls_client_ca
    authority = read_authority(clients, "--tls-client-ca") if clients else None
    expiry = x509.load_pem_x509_certificate(identity[1]).not_valid_after_utc
    return _Tls(identity, authority, expiry.timestamp())


class RequireToken(grpc.aio.ServerInterceptor):
    """Turns a call away before its body is read. Health stays open."""

    def __init__(self, secrets: Secrets) -> None:
        self._secrets = secrets

    async def intercept_service(
        self, continuation: Callable[[Any], Awaitable[Any]], handler_call_details: Any
    ) -> Any:
        path = handler_call_details.method
        given = dict(handler_call_details.invocation_metadata or ()).get("authorization", "")
        is_known = hmac.compare_digest(given.encode(errors="replace"), self._secrets.authorization)
        if is_known or path.startswith(f"/{HEALTH_SERVICE}/"):
            return await continuation(handler_call_details)
        method = path.rpartition("/")[2]

        async def refuse(_: object, context: Context) -> None:
            with Call(method if method in METHODS else "other", context):
                raise Refusal(pb.REASON_UNAUTHENTICATED, "the bearer token is missing or wrong")

        return grpc.stream_stream_rpc_method_handler(refuse)
