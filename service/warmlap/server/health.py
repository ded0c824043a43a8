"""The standard health service. "liveness" is always serving; the other names mean readiness."""

import asyncio
from collections.abc import Callable
from functools import partial
from typing import Any

import grpc
from grpc_health.v1 import health_pb2

from warmlap.server.drain import Drain
from warmlap.wire import SERVICE
from warmlap.wire.errors import Refusal

HEALTH_SERVICE = "grpc.health.v1.Health"
_Response = health_pb2.HealthCheckResponse
_POLL_SECONDS = 0.2


class Health:
    """The stock servicer's Watch never ends, and would hold up a shutdown."""

    def __init__(self, drain: Drain, is_fit: Callable[[], bool]) -> None:
        self._drain, self._is_fit = drain, is_fit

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
        told, is_open = None, True
        while is_open:
            try:
                if told is not None:
                    await self._drain.wait_for(partial(asyncio.sleep, _POLL_SECONDS))
            except Refusal:
                is_open = False
            if (status := self._status(request.service)) != told:
                await context.write(_Response(status=(told := status)))

    def is_ready(self) -> bool:
        return self._is_fit() and not self._drain.not_ready.is_set()

    def _status(self, service: str) -> Any:
        if service not in ("", SERVICE, "liveness"):
            return _Response.SERVICE_UNKNOWN
        is_serving = service == "liveness" or self.is_ready()
        return _Response.SERVING if is_serving else _Response.NOT_SERVING
