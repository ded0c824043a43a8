"""The standard reflection service. An idle stream of the stock one would hold up a shutdown."""

from collections.abc import AsyncIterator
from contextlib import suppress
from typing import Any

import grpc
from grpc_reflection.v1alpha import reflection, reflection_pb2

from warmlap.server.drain import Drain
from warmlap.server.health import HEALTH_SERVICE
from warmlap.wire import SERVICE
from warmlap.wire.errors import Refusal


def reflection_handlers(drain: Drain) -> grpc.GenericRpcHandler:
    stock = reflection.aio.ReflectionServicer([SERVICE, HEALTH_SERVICE, reflection.SERVICE_NAME])

    async def requests(context: Any) -> AsyncIterator[Any]:
        with suppress(Refusal):
            while (request := await drain.wait_for(context.read)) is not grpc.aio.EOF:
                yield request

    async def describe(_: object, context: Any) -> None:
        async for response in stock.ServerReflectionInfo(requests(context), context):
            await context.write(response)

    handler = grpc.stream_stream_rpc_method_handler(
        describe,
        reflection_pb2.ServerReflectionRequest.FromString,
        reflection_pb2.ServerReflectionResponse.SerializeToString,
    )
    methods = {"ServerReflectionInfo": handler}
    return grpc.method_handlers_generic_handler(reflection.SERVICE_NAME, methods)
