"""TLS, mutual TLS and the bearer token."""

import hmac
import ssl
from collections.abc import Awaitable, Callable
from pathlib import Path
from typing import Any

import grpc

from warmlap.server.call import Call, Context
from warmlap.server.health import HEALTH_SERVICE
from warmlap.server.metrics import METHODS
from warmlap.server.settings import Settings
from warmlap.wire import assignment_pb2 as pb
from warmlap.wire.errors import Refusal
from warmlap.wire.token import authorization


def credentials(settings: Settings) -> grpc.ServerCredentials | None:
    if not (settings.tls_cert and settings.tls_key):
        return None
    key, chain = settings.tls_key.read_bytes(), settings.tls_cert.read_bytes()
    authority = settings.tls_client_ca.read_bytes() if settings.tls_client_ca else None
    # gRPC would only say that it cannot bind.
    trial, flags = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER), "--tls-cert and --tls-key"
    try:
        trial.load_cert_chain(settings.tls_cert, settings.tls_key, password="")
        if settings.tls_client_ca:
            flags = "--tls-client-ca"
            trial.load_verify_locations(settings.tls_client_ca)
    except ssl.SSLError as error:
        raise ValueError(
            f"{flags} must hold sound, unencrypted PEM ({error.reason or 'not PEM'})"
        ) from None
    return grpc.ssl_server_credentials([(key, chain)], authority, authority is not None)


class RequireToken(grpc.aio.ServerInterceptor):
    """Turns a call away before its body is read. Health stays open."""

    def __init__(self, token_file: Path) -> None:
        self._expected = authorization(token_file).encode()

    async def intercept_service(
        self, continuation: Callable[[Any], Awaitable[Any]], handler_call_details: Any
    ) -> Any:
        path = handler_call_details.method
        given = dict(handler_call_details.invocation_metadata or ()).get("authorization", "")
        is_known = hmac.compare_digest(given.encode(errors="replace"), self._expected)
        if is_known or path.startswith(f"/{HEALTH_SERVICE}/"):
            return await continuation(handler_call_details)
        method = path.rpartition("/")[2]

        async def refuse(_: object, context: Context) -> None:
            with Call(method if method in METHODS else "other", context):
                raise Refusal(pb.REASON_UNAUTHENTICATED, "the bearer token is missing or wrong")

        return grpc.stream_stream_rpc_method_handler(refuse)
