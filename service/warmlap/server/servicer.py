"""AssignmentService. Handlers take and give bytes, so that a malformed message is ours to name.

Each takes its request as a stream. On the wire that is the same, but gRPC then leaves it unread.
"""

import asyncio
from contextlib import suppress

import grpc

import warmlap
from warmlap import _core
from warmlap.server import metrics
from warmlap.server.alarm import Alarm
from warmlap.server.batches import Batch
from warmlap.server.call import CALLER_GONE, Call, Context, parse
from warmlap.server.doorway import Doorway
from warmlap.server.drain import Drain
from warmlap.server.lanes import Climb
from warmlap.server.limits import overloaded
from warmlap.server.map_folder import MapFolder
from warmlap.server.pipeline import Pipeline
from warmlap.server.seeds import GivenSeeds
from warmlap.server.settings import Settings
from warmlap.server.upload import Upload, header_of
from warmlap.wire import MAX_MESSAGE_BYTES, SERVICE
from warmlap.wire import assignment_pb2 as pb
from warmlap.wire.arrays import framing
from warmlap.wire.errors import Refusal, invalid
from warmlap.wire.results import failure_outcome

# A message is held as it came and as it is parsed, and an answer as it is and as gRPC's copy.
_COPIES = 2
_BRIEF_ANSWER_BYTES = 64 << 10
_RETRY_SECONDS = 1


class Servicer:
    def __init__(self, settings: Settings, seeds: GivenSeeds, drain: Drain) -> None:
        self._settings, self._seeds, self._drain = settings, seeds, drain
        self._pipeline, self._doorway = Pipeline(settings, seeds), Doorway(settings)
        self._admission = self._pipeline.admission
        self.maps = MapFolder(settings, self._admission.maps)
        self._turnstile, self._streams = asyncio.Lock(), 0
        metrics.OPEN_STREAMS.set_function(lambda: self._streams)

    def handlers(self) -> grpc.GenericRpcHandler:
        return grpc.method_handlers_generic_handler(
            SERVICE,
            {
                "Solve": grpc.stream_unary_rpc_method_handler(self.solve),
                "SolveBatch": grpc.stream_unary_rpc_method_handler(self.solve_batch),
                "SolveStream": grpc.stream_stream_rpc_method_handler(self.solve_stream),
                "SolveLarge": grpc.stream_unary_rpc_method_handler(self.solve_large),
                "GetServerInfo": grpc.stream_unary_rpc_method_handler(self.get_server_info),
            },
        )

    async def solve(self, _: object, context: Context) -> bytes:
        with Call("Solve", context):
            request, climb = await self._request(context), Climb()
            if outcome := self._pipeline.solve_frame(request, climb):
                return outcome
            with self._admission.admit_message(_COPIES * len(request)):
                problem = parse(pb.SolveRequest, request).problem
                return self._held_until_sent(await self._pipeline.solve(problem, climb))
        return b""

    async def solve_large(self, _: object, context: Context) -> bytes:
        with Call("SolveLarge", context):
            header = header_of(await self._doorway.read(context))
            upload = Upload(context, self._settings, self._admission)
            return self._held_until_sent(
                await self._pipeline.solve(header, Climb(), upload.receive)
            )
        return b""

    async def solve_batch(self, _: object, context: Context) -> bytes:
        with Call("SolveBatch", context) as call:
            request = await self._request(context)
            with self._admission.admit_message(len(request)) as held:
                batch = Batch(request, call, self._pipeline, held)
                response = await batch.solve(self._settings.workers, self._turnstile)
            return self._held_until_sent(response)
        return b""

    async def solve_stream(self, _: object, context: Context) -> None:
        call = Call("SolveStream", context)
        self._streams += 1
        try:
            if self._streams > self._settings.max_streams:
                refusal = call.encode(overloaded("streams", _RETRY_SECONDS))
                call.record(refusal)
                return call.fail(refusal)
            with suppress(CALLER_GONE):
                while await self._answer_a_frame(context, call):
                    pass
        except Refusal as refusal:
            call.fail(call.encode(refusal))
        finally:
            self._streams -= 1

    async def get_server_info(self, _: object, context: Context) -> bytes:
        with Call("GetServerInfo", context):
            await self._request(context)
            return pb.GetServerInfoResponse(
                version=warmlap.__version__,
                model=self._seeds.model,
                device=self._seeds.device,
                kernels=_core.KERNELS,
                workers=self._settings.workers,
                max_inflight_bytes=self._settings.max_inflight_bytes,
                max_message_bytes=MAX_MESSAGE_BYTES,
                maps=self.maps.describe(),
            ).SerializeToString()
        return b""

    async def _request(self, context: Context) -> bytes:
        if (request := await self._doorway.read(context)) is None:
            raise invalid("request", "is missing")
        return request

    async def _answer_a_frame(self, context: Context, call: Call) -> bool:
        """False at the end of the stream."""
        if not isinstance(request := await self._drain.wait_for(context.read), bytes):
            return False
        call.restart()
        try:
            outcome = await self._solve_frame(request, call)
            call.record(None)
        except Exception as error:
            call.record(encoded := call.encode(error))
            outcome = failure_outcome(encoded)
        except asyncio.CancelledError:
            call.record_abandoned()
            raise
        with self._admission.hold(_COPIES * len(outcome)):
            field = pb.SolveStreamResponse.OUTCOME_FIELD_NUMBER
            await context.write(framing([field], len(outcome)) + outcome)
        return True

    async def _solve_frame(self, request: bytes, call: Call) -> bytes:
        if outcome := self._pipeline.solve_frame(request, climb := Climb()):
            return outcome
        with self._admission.admit_message(_COPIES * len(request)):
            frame = parse(pb.SolveStreamRequest, request)
            if not frame.timeout_ms:
                return await self._pipeline.solve(frame.problem, climb)
            call.timeout = frame.timeout_ms / 1000
            with Alarm(call.timeout, _frame_timed_out):
                return await self._pipeline.solve(frame.problem, climb)

    def _held_until_sent(self, answer: bytes) -> bytes:
        if len(answer) > _BRIEF_ANSWER_BYTES and (sending := asyncio.current_task()):
            sending.add_done_callback(self._admission.hold(_COPIES * len(answer)).__exit__)
        return answer


def _frame_timed_out() -> Refusal:
    return Refusal(pb.REASON_OUT_OF_TIME, "the frame was not solved within its timeout_ms")
