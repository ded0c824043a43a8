"""Receives the messages of SolveLarge straight into the arrays that the engine will read."""

import asyncio
import time
from typing import Any

import numpy as np

from warmlap.server import metrics
from warmlap.server.admission import Admission, Reservation
from warmlap.server.alarm import Alarm
from warmlap.server.call import Context, blame_the_sender, parse
from warmlap.server.pipeline import Contents
from warmlap.server.settings import Settings
from warmlap.server.workers import LOW_PRIORITY, thread_pool
from warmlap.wire import assignment_pb2 as pb
from warmlap.wire.arrays import CHUNK_BYTES, framed_chunk
from warmlap.wire.errors import Refusal, invalid
from warmlap.wire.problems import Header

# An upload's pace is judged this often. If it would need this many more such periods, it is slow,
# and keeps room only for what has arrived.
_PERIOD_SECONDS, _MOST_PERIODS = 2, 4

# The first write to a page can take milliseconds, which the event loop cannot spare.
copiers = thread_pool("upload", 4, LOW_PRIORITY)


def header_of(message: bytes | None) -> pb.Problem:
    request = parse(pb.SolveLargeRequest, message or b"")
    if not request.HasField("header"):
        raise invalid("header", "must be the first message")
    return request.header


class Upload:
    def __init__(self, context: Context, settings: Settings, admission: Admission) -> None:
        self._context, self._admission = context, admission
        self._patience, self._longest = settings.upload_timeout, settings.max_queue_seconds
        self._start = self._last_progress = time.monotonic()
        self._expected = self._received = 0

    async def receive(self, header: Header, reservation: Reservation) -> Contents:
        for array in header.arrays:
            if array.message.values or array.message.data or not array.message.dtype:
                raise invalid(array.field, "needs a dtype in a header, and no data or values")
        contents = [np.empty(array.shape, array.dtype) for array in header.arrays]
        self._expected, admitted = sum(array.nbytes for array in contents), reservation.bytes
        await self._context.send_initial_metadata(())
        judging = asyncio.create_task(self._lend_if_slow(reservation))
        try:
            await self._fill([array.reshape(-1).view(np.uint8) for array in contents], reservation)
        finally:
            judging.cancel()
        await self._keep(reservation, admitted)
        # Or a form would copy them.
        for content in contents:
            content.flags.writeable = False
        metrics.record_stage("upload", time.monotonic() - self._start)
        return contents

    async def _fill(self, unfilled: list[Any], reservation: Reservation) -> None:
        copying = None
        while (message := await self._read()) is not None:
            chunk = framed_chunk(message) or _parse_chunk(message)
            before, self._received = self._received, self._received + len(chunk)
            if self._received > self._expected:
                declared = f"the {self._expected} bytes that the header declares"
                raise invalid("chunk", f"runs past {declared}")
            await self._keep(reservation, self._received)
            # Only real progress buys time, so a trickle cannot hold on to its reservation.
            if self._received // CHUNK_BYTES > before // CHUNK_BYTES:
                self._last_progress = time.monotonic()
            if copying:
                await copying
            copying = asyncio.wrap_future(copiers.submit(_copy, chunk, unfilled))
        if copying:
            await copying
        if self._received < self._expected:
            await blame_the_sender()
            declared = f"the header declares {self._expected}"
            raise invalid("chunk", f"messages hold {self._received} bytes; {declared}")

    async def _lend_if_slow(self, reservation: Reservation) -> None:
        """Pages that nothing has been written to take no memory."""
        while True:
            before = self._received
            await asyncio.sleep(_PERIOD_SECONDS)
            if self._expected - self._received > _MOST_PERIODS * (self._received - before):
                reservation.resize(self._received)
                return

    async def _keep(self, reservation: Reservation, size: int) -> None:
        if size > reservation.bytes:
            await self._admission.regain(reservation, size, self._patience)

    async def _read(self) -> bytes | None:
        deadline = min(self._last_progress + self._patience, self._start + self._longest)
        with Alarm(max(deadline - time.monotonic(), 0), self._too_slow):
            message = await self._context.read()
        return message if isinstance(message, bytes) else None

    def _too_slow(self) -> Refusal:
        if self._start + self._longest < self._last_progress + self._patience:
            fault, flag = f"took over {self._longest:g} s", "--max-queue-seconds"
        else:
            fault, flag = f"brought less than 1 MiB in {self._patience:g} s", "--upload-timeout"
        return Refusal(
            pb.REASON_UPLOAD_STALLED, f"the upload {fault}; the server's {flag} allows more"
        )


def _copy(chunk: memoryview, unfilled: list[Any]) -> None:
    while chunk:
        size = min(len(chunk), len(unfilled[0]))
        unfilled[0][:size] = np.frombuffer(chunk[:size], np.uint8)
        chunk, unfilled[0] = chunk[size:], unfilled[0][size:]
        if not len(unfilled[0]):
            del unfilled[0]


def _parse_chunk(message: bytes) -> memoryview:
    request = parse(pb.SolveLargeRequest, message)
    if not request.HasField("chunk"):
        raise invalid("chunk", "must be set in every message after the header")
    return memoryview(request.chunk)
