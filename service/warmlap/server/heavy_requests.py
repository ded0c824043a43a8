"""Parses a request around its matrix, which a thread copies out once there is room for it.

Protobuf would copy it twice while the event loop waits.
"""

import asyncio
from collections.abc import Sequence
from functools import partial
from typing import TypeVar

import numpy as np

from warmlap.server.admission import Reservation
from warmlap.server.call import parse
from warmlap.server.doorway import is_heavy
from warmlap.server.pipeline import Contents, Receive
from warmlap.server.upload import copiers
from warmlap.wire import arrays
from warmlap.wire import assignment_pb2 as pb
from warmlap.wire.errors import Refusal
from warmlap.wire.problems import Header

_R = TypeVar("_R", pb.SolveRequest, pb.SolveStreamRequest)

_PATH = (
    pb.SolveRequest.PROBLEM_FIELD_NUMBER,
    pb.Problem.DENSE_FIELD_NUMBER,
    pb.Array.DATA_FIELD_NUMBER,
)
# A message with more fields is left to protobuf, which goes through them far sooner.
_MOST_FIELDS = 32
_VARINT, _LENGTH_DELIMITED, _LONGEST_VARINT = 0, 2, 5
_FIXED_BYTES = {1: 8, 5: 4}


def parse_request(kind: type[_R], request: bytes) -> tuple[_R, Receive | None]:
    """Without the second, all of the arrays are in the first."""
    if is_heavy(len(request)) and (found := _cut_out(memoryview(request), _PATH)):
        message, data = parse(kind, found[0]), found[1]
        if _describes(message.problem, data):
            return message, partial(_receive, data)
    return parse(kind, request), None


def _describes(problem: pb.Problem, data: memoryview) -> bool:
    try:
        size = arrays.declare(problem.dense, "dense", 2).nbytes
    except Refusal:
        return False
    return size == len(data) and bool(problem.dense.dtype) and not problem.dense.values


async def _receive(data: memoryview, header: Header, _: Reservation) -> Contents:
    matrix, *others = header.arrays
    contents = list(map(arrays.read, others))
    # In the message it may not be aligned.
    copy = await asyncio.wrap_future(copiers.submit(np.frombuffer(data, np.uint8).copy))
    copy.flags.writeable = False
    return [copy.view(matrix.dtype).reshape(matrix.shape), *contents]


def _cut_out(message: memoryview, path: Sequence[int]) -> tuple[bytes, memoryview] | None:
    """The message with that field emptied, and what it held. None unless it is there just once."""
    if not path:
        return b"", message
    found, at = [], 0
    try:
        for _ in range(_MOST_FIELDS):
            tag, start = _varint_at(message, at)
            if tag & 7 in _FIXED_BYTES:
                end = start + _FIXED_BYTES[tag & 7]
            elif tag & 7 == _VARINT:
                _, end = _varint_at(message, start)
            elif tag & 7 == _LENGTH_DELIMITED:
                size, start = _varint_at(message, start)
                end = start + size
                found += [(at, start, end)] * (tag >> 3 == path[0])
            else:
                return None
            if (at := end) >= len(message):
                break
    except IndexError:
        return None
    if at != len(message) or len(found) != 1:
        return None
    at, start, end = found[0]
    if not (inner := _cut_out(message[start:end], path[1:])):
        return None
    parts = message[:at], arrays.framing(path[:1], len(inner[0])), inner[0], message[end:]
    return b"".join(parts), inner[1]


def _varint_at(message: memoryview, at: int) -> tuple[int, int]:
    """And where it ends. Raises IndexError if that is not soon."""
    number = 0
    for k in range(_LONGEST_VARINT):
        number |= (message[at + k] & 0x7F) << 7 * k
        if message[at + k] < 0x80:
            return number, at + k + 1
    raise IndexError
