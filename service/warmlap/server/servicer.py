"""AssignmentService. Handlers take and give bytes, so that a malformed message is ours to name."""

import asyncio
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from typing import Any

import grpc

import warmlap
from warmlap import _core
from warmlap.server import metrics
from warmlap.server.call import CALLER_GONE, Call, Context, parse
from warmlap.server.drain import Drain
from warmlap.server.pipeline import Pipeline
from warmlap.server.seeds import GivenSeeds
from warmlap.server.settings import Settings
from warmlap.server.upload import Upload
from warmlap.wire import MAX_BATCH_PROBLEMS, MAX_MESSAGE_BYTES, SERVICE, results
from warmlap.wire import assignment_pb2 as pb
from warmlap.wire.errors import Refusal, invalid

# A result waits in the response, is serialised, and is copied by gRPC.
_RESULT_COPIES = 3


class Servicer:
    def __init__(self, settings: Settings, seeds: GivenSeeds, drain: Drain) -> None:
        self._settings, self._seeds, self._drain = settings, seeds, drain
        self._pipeline = Pipeline(settings, seeds)

    def handlers(self) -> grpc.GenericRpcHandler:
        return grpc.method_handlers_generic_handler(
            SERVICE,
            {
                "Solve": grpc.unary_unary_rpc_method_handler(self.solve),
                "SolveBatch": grpc.unary_unary_rpc_method_handler(self.solve_batch),
                "SolveStream": grpc.stream_stream_rpc_method_handler(self.solve_stream),
                "SolveLarge": grpc.stream_unary_rpc_method_handler(self.solve_large),
                "GetServerInfo": grpc.unary_unary_rpc_method_handler(self.get_server_info),
            },
        )

    async def solve(self, request: bytes, context: Context) -> bytes:
        response = results.Response()
        with Call("Solve", context):
            await self._pipeline.solve(parse(pb.SolveRequest, request).problem, response.result)
        return bytes(response.SerializeToString())

    async def solve_large(self, _: object, context: Context) -> bytes:
        response = results.Response()
        with Call("SolveLarge", context):
            upload = Upload(context, self._settings.upload_timeout)
            await self._pipeline.solve(await upload.header(), response.result, upload.contents)
        return bytes(response.SerializeToString())

    async def solve_batch(self, request: bytes, context: Context) -> bytes:
        with Call("SolveBatch", context) as call, ExitStack() as held:
            problems = parse(pb.SolveBatchRequest, request).problems
            if len(problems) > MAX_BATCH_PROBLEMS:
                raise invalid(
                    "problems", f"has {len(problems)} items; the most is {MAX_BATCH_PROBLEMS}"
                )
            response = results.BatchResponse(outcomes=[{}] * len(problems))

            async def work_off(waiting: Iterator[tuple[pb.Problem, Any]]) -> None:
                for problem, outcome in waiting:
                    try:
                        await self._pipeline.solve(problem, outcome.result)
                    except Exception as error:
                        results.encode_failure(outcome, call.encode(error))
                    size = _RESULT_COPIES * outcome.ByteSize()
                    held.enter_context(self._pipeline.admission.hold(size))
                    # Tiny problems never wait for anything, and would keep the loop to themselves.
                    await asyncio.sleep(0)

            waiting = zip(problems, response.outcomes, strict=True)
            lanes = range(min(self._settings.workers, len(problems)))
            # With return_exceptions, a cancel waits until every one of them has stopped.
            await asyncio.gather(*(work_off(waiting) for _ in lanes), return_exceptions=True)
            return bytes(response.SerializeToString())
        return b""

    async def solve_stream(self, _: object, context: Context) -> None:
        call = Call("SolveStream", context)
        with metrics.OPEN_STREAMS.track_inprogress(), suppress(CALLER_GONE):
            try:
                while isinstance(request := await self._drain.wait_for(context.read), bytes):
                    await context.write(await self._answer_frame(request, call))
            except Refusal as refusal:
                call.fail(call.encode(refusal))

    async def get_server_info(self, _: bytes, context: Context) -> bytes:
        with Call("GetServerInfo", context):
            return pb.GetServerInfoResponse(
                version=warmlap.__version__,
                model=self._seeds.model,
                device=self._seeds.device,
                kernels=_core.KERNELS,
                workers=self._settings.workers,
                max_inflight_bytes=self._settings.max_inflight_bytes,
                max_message_bytes=MAX_MESSAGE_BYTES,
            ).SerializeToString()
        return b""

    async def _answer_frame(self, request: bytes, call: Call) -> bytes:
        call.restart()
        response = results.StreamResponse()
        try:
            problem = parse(pb.SolveStreamRequest, request).problem
            await self._pipeline.solve(problem, response.outcome.result)
            call.record(None)
        except Exception as error:
            encoded = call.encode(error)
            results.encode_failure(response.outcome, encoded)
            call.record(encoded)
        return bytes(response.SerializeToString())
