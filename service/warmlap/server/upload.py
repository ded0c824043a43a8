"""Receives the messages of SolveLarge straight into the arrays that the engine will read."""

import asyncio
import time
from typing import Any

import numpy as np

from warmlap.server import metrics
from warmlap.server.call import Context, parse
from warmlap.server.pipeline import Contents
from warmlap.wire import assignment_pb2 as pb
from warmlap.wire.arrays import CHUNK_BYTES, framed_chunk
from warmlap.wire.errors import Refusal, invalid
from warmlap.wire.problems import Header


class Upload:
    def __init__(self, context: Context, seconds_per_chunk: float) -> None:
        self._context, self._patience = context, seconds_per_chunk
        self._deadline = time.monotonic() + seconds_per_chunk

    async def header(self) -> pb.Problem:
        request = parse(pb.SolveLargeRequest, await self._read() or b"")
        if not request.HasField("header"):
            raise invalid("header", "must be the first message")
        return request.header

    async def contents(self, header: Header) -> Contents:
        for array in header.arrays:
            if array.message.values or array.message.data or not array.message.dtype:
                raise invalid(array.field, "needs a dtype in a header, and no data or values")
        start = time.perf_counter()
        contents = [np.empty(array.shape, array.dtype) for array in header.arrays]
        await self._context.send_initial_metadata(())
        await self._fill([array.reshape(-1).view(np.uint8) for array in contents])
        metrics.record_stage("upload", time.perf_counter() - start)
        return contents

    async def _fill(self, unfilled: list[Any]) -> None:
        expected, received = sum(map(len, unfilled)), 0
        while (message := await self._read()) is not None:
            chunk = framed_chunk(message) or _parse_chunk(message)
            # Only real progress buys time, so a trickle cannot hold on to its reservation.
            if (received + len(chunk)) // CHUNK_BYTES > received // CHUNK_BYTES:
                self._deadline = time.monotonic() + self._patience
            received += len(chunk)
            if received > expected:
                raise invalid("chunk", f"runs past the {expected} bytes that the header declares")
            while chunk:
                size = min(len(chunk), len(unfilled[0]))
                unfilled[0][:size] = np.frombuffer(chunk[:size], np.uint8)
                chunk, unfilled[0] = chunk[size:], unfilled[0][size:]
                if not len(unfilled[0]):
                    del unfilled[0]
        # A cancelled upload also looks like a clean end.
        if received < expected:
            raise invalid(
                "chunk", f"messages hold {received} bytes; the header declares {expected}"
            )

    async def _read(self) -> bytes | None:
        try:
            message = await asyncio.wait_for(
                self._context.read(), self._deadline - time.monotonic()
            )
        except asyncio.TimeoutError:
            raise Refusal(
                pb.REASON_UPLOAD_STALLED,
                f"the upload brought less than 1 MiB in {self._patience:g} s; "
                "the server's --upload-timeout allows more",
            ) from None
        return message if isinstance(message, bytes) else None


def _parse_chunk(message: bytes) -> memoryview:
    request = parse(pb.SolveLargeRequest, message)
    if not request.HasField("chunk"):
        raise invalid("chunk", "must be set in every message after the header")
    return memoryview(request.chunk)
