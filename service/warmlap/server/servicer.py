"""AssignmentService. Handlers take and give bytes, so that a malformed message is ours to name.

Each takes its request as a stream. On the wire that is the same, but gRPC then leaves it unread.
"""

import asyncio
import time
from collections.abc import Awaitable, Callable
from contextlib import suppress
from functools import partial
from typing import Any

import grpc

import warmlap
from warmlap import _core
from warmlap.server import metrics
from warmlap.server.alarm import Alarm
from warmlap.server.batches import Batch
from warmlap.server.call import CALLER_GONE, Call, Context
from warmlap.server.doorway import Doorway, StreamDoorway, is_heavy
from warmlap.server.drain import Drain
from warmlap.server.heavy_requests import parse_request
from warmlap.server.lanes import Climb
from warmlap.server.limits import overloaded
from warmlap.server.map_folder import MapFolder
from warmlap.server.pipeline import Pipeline
from warmlap.server.seeds import GivenSeeds
from warmlap.server.settings import Settings
from warmlap.server.upload import Upload, header_of
from warmlap.wire import MAX_MESSAGE_BYTES, SERVICE
from warmlap.wire import assignment_pb2 as pb
from warmlap.wire.arrays import CHUNK_BYTES, framing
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
        self._stream_doorway = StreamDoorway(settings)
        self._admission = self._pipeline.admission
        self.maps = MapFolder(settings, self._admission.maps)
        self._turnstile, self._streams = asyncio.Lock(), 0
        metrics.OPEN_STREAMS.set_function(lambda: self._streams)

    def handlers(self) -> grpc.GenericRpcHandler:
        return grpc.method_handlers_generic_handler(
            SERVICE,
            {
                "Solve": _with_one_answer(self.solve),
                "SolveBatch": _with_one_answer(self.solve_batch),
                "SolveStream": grpc.stream_stream_rpc_method_handler(self.solve_stream),
                "SolveLarge": _with_one_answer(self.solve_large),
                "SolveInParts": grpc.stream_stream_rpc_method_handler(self.solve_in_parts),
                "GetServerInfo": _with_one_answer(self.get_server_info),
            },
        )

    async def solve(self, _: object, context: Context) -> bytes | None:
        with Call("Solve", context) as call:
            request, climb = await self._request(context, call), Climb()
            if outcome := self._pipeline.solve_frame(request, call, climb):
                return outcome
            with self._admission.admit_message(_COPIES * len(request)):
                message, receive = parse_request(pb.SolveRequest, request)
                return self._held_until_sent(
                    await self._pipeline.solve(message.problem, call, climb, receive)
                )
        return None

    async def solve_large(self, _: object, context: Context) -> bytes | None:
        with Call("SolveLarge", context) as call:
            header = header_of(await self._read(context, call))
            upload = Upload(context, self._settings, self._admission)
            return self._held_until_sent(
                await self._pipeline.solve(header, call, Climb(), upload.receive)
            )
        return None

    async def solve_in_parts(self, _: object, context: Context) -> None:
        with Call("SolveInParts", context) as call:
            header = header_of(await self._read(context, call))
            upload = Upload(context, self._settings, self._admission)
            answer = await self._pipeline.answer(header, call, Climb(), upload.receive)
            with self._pipeline.holding(answer):
                for start in range(0, len(answer), CHUNK_BYTES):
                    size = min(len(answer) - start, CHUNK_BYTES)
                    head = framing([pb.SolveInPartsResponse.CHUNK_FIELD_NUMBER], size)
                    await context.write(answer.part(head, start, size))

    async def solve_batch(self, _: object, context: Context) -> bytes | None:
        with Call("SolveBatch", context) as call:
            request = await self._request(context, call)
            with self._admission.admit_message(len(request)) as held:
                batch = Batch(request, call, self._pipeline, held)
                response = await batch.solve(self._settings.workers, self._turnstile)
            return self._held_until_sent(response)
        return None

    async def solve_stream(self, _: object, context: Context) -> None:
        call = Call("SolveStream", context)
        self._streams += 1
        try:
            if self._streams > self._settings.max_streams:
                refusal = call.encode(overloaded("streams", _RETRY_SECONDS))
                call.record(refusal)
                return call.fail(refusal)
            self._stream_doorway.note_a_new_stream(call.caller)
            with suppress(CALLER_GONE):
                size: int | None = MAX_MESSAGE_BYTES  # The first may have any.
                while size is not None:
                    size = await self._answer_a_frame(context, call, is_heavy(size))
        except Refusal as refusal:
            call.fail(call.encode(refusal))
        finally:
            self._streams -= 1

    async def get_server_info(self, _: object, context: Context) -> bytes | None:
        with Call("GetServerInfo", context) as call:
            await self._request(context, call)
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
        return None

    async def _read(self, context: Context, call: Call) -> bytes | None:
        try:
            return await self._doorway.read(context, call.caller)
        finally:
            call.account.read_at = time.perf_counter()

    async def _request(self, context: Context, call: Call) -> bytes:
        if (request := await self._read(context, call)) is None:
            raise invalid("request", "is missing")
        return request

    async def _answer_a_frame(self, context: Context, call: Call, may_be_heavy: bool) -> int | None:
        """Gives the size of its request, or None at the end of the stream."""
        read = (
            partial(self._stream_doorway.read, context, call.caller)
            if may_be_heavy
            else context.read
        )
        if not isinstance(request := await self._drain.wait_for(read), bytes):
            return None
        call.restart(request)
        try:
            outcome = await self._solve_frame(request, call)
            call.record(None)
        except Exception as error:
            call.record(encoded := call.encode(error))
            outcome = failure_outcome(encoded)
        except asyncio.CancelledError:
            call.record_abandoned()
            raise
        # A stream that waits for its reader, or for its next frame, keeps none of this one.
        size, request = len(request), None
        call.restart()
        with self._admission.hold(_COPIES * len(outcome)):
            field = pb.SolveStreamResponse.OUTCOME_FIELD_NUMBER
            await context.write(framing([field], len(outcome)) + outcome)
        return size

    async def _solve_frame(self, request: bytes, call: Call) -> bytes:
        if outcome := self._pipeline.solve_frame(request, call, climb := Climb()):
            return outcome
        with self._admission.admit_message(_COPIES * len(request)):
            frame, receive = parse_request(pb.SolveStreamRequest, request)
            call.frame = frame
            if not frame.timeout_ms:
                return await self._pipeline.solve(frame.problem, call, climb, receive)
            call.timeout = frame.timeout_ms / 1000
            with Alarm(call.timeout, _frame_timed_out):
                return await self._pipeline.solve(frame.problem, call, climb, receive)

    def _held_until_sent(self, answer: bytes) -> bytes:
        if len(answer) > _BRIEF_ANSWER_BYTES and (sending := asyncio.current_task()):
            sending.add_done_callback(self._admission.hold(_COPIES * len(answer)).__exit__)
        return answer


def _frame_timed_out() -> Refusal:
    return Refusal(pb.REASON_OUT_OF_TIME, "the frame was not solved within its timeout_ms")


def _with_one_answer(handler: Callable[[object, Context], Awaitable[bytes | None]]) -> Any:
    """`handler` gives None once it has set a status of failure."""

    async def answer(requests: object, context: Context) -> bytes:
        if (response := await handler(requests, context)) is None:
            # Returning would also send an empty answer, which a JSON proxy takes for the reply.
            await context.abort(context.code() or grpc.StatusCode.CANCELLED)
        return response

    return grpc.stream_unary_rpc_method_handler(answer)
