"""The standard health service. "liveness" is always serving; the other names mean readiness."""

import asyncio
from contextlib import suppress
from typing import Any

import grpc
from grpc_health.v1 import health_pb2

from warmlap.server.drain import Drain
from warmlap.wire import SERVICE
from warmlap.wire.errors import Refusal

HEALTH_SERVICE = "grpc.health.v1.Health"
_Response = health_pb2.HealthCheckResponse


class Health:
    """The stock servicer's Watch never ends, and would hold up a shutdown."""

    def __init__(self, drain: Drain) -> None:
        self._drain = drain

    def handlers(self) -> grpc.GenericRpcHandler:
        codec = health_pb2.HealthCheckRequest.FromString, _Response.SerializeToString
        methods = {
            "Check": grpc.unary_unary_rpc_method_handler(self.check, *codec),
            "Watch": grpc.unary_stream_rpc_method_handler(self.watch, *codec),
        }
        return grpc.method_handlers_generic_handler(HEALTH_SERVICE, methods)

    async def check(self, request: Any, context: Any) -> Any:
        status = self._status(request.service)
        if status == _Response.SERVICE_UNKNOWN:
            context.set_code(grpc.StatusCode.NOT_FOUND)
        return _Response(status=status)

    async def watch(self, request: Any, context: Any) -> None:
        first = self._status(request.service)
        await context.write(_Response(status=first))
        await self._drain.not_ready.wait()
        if (last := self._status(request.service)) != first:
            await context.write(_Response(status=last))
        with suppress(Refusal):
            await self._drain.wait_for(asyncio.Event().wait)

    def _status(self, service: str) -> Any:
        if service not in ("", SERVICE, "liveness"):
            return _Response.SERVICE_UNKNOWN
        is_draining = service != "liveness" and self._drain.not_ready.is_set()
        return _Response.NOT_SERVING if is_draining else _Response.SERVING
