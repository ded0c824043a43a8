"""Arrays as messages, and as the chunks of an upload."""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from warmlap.wire import assignment_pb2 as pb
from warmlap.wire.errors import invalid

CHUNK_BYTES = 1 << 20

# Messages, each beside what belongs in it.
Parts: TypeAlias = list[tuple[pb.Array, NDArray[Any]]]

_DTYPES: "dict[pb.DType.ValueType, np.dtype[Any]]" = {
    pb.D_TYPE_FLOAT64: np.dtype("<f8"),
    pb.D_TYPE_FLOAT32: np.dtype("<f4"),
    pb.D_TYPE_INT64: np.dtype("<i8"),
    pb.D_TYPE_INT32: np.dtype("<i4"),
}
_DTYPE_NUMBERS = {dtype: number for number, dtype in _DTYPES.items()}
_LENGTH_DELIMITED = 2
_CHUNK_FIELD = pb.SolveLargeRequest.CHUNK_FIELD_NUMBER


class Declared(NamedTuple):
    """An Array whose shape and dtype are sound. Its content is yet to be read."""

    field: str
    message: pb.Array
    shape: tuple[int, ...]
    dtype: np.dtype[Any]
    nbytes: int


def describe(message: pb.Array, array: NDArray[Any]) -> None:
    message.shape.extend(array.shape)
    message.dtype = _DTYPE_NUMBERS[array.dtype]


def declare(message: pb.Array, field: str, axes: int, kind: str = "f") -> Declared:
    shape = tuple(message.shape)
    if len(shape) != axes:
        raise invalid(f"{field}.shape", f"has {len(shape)} axes, but needs {axes}")
    dtype = _DTYPES.get(message.dtype or (pb.D_TYPE_FLOAT64 if kind == "f" else pb.D_TYPE_INT64))
    if dtype is None or dtype.kind != kind:
        wanted = (
            "D_TYPE_FLOAT64 or D_TYPE_FLOAT32" if kind == "f" else "D_TYPE_INT64 or D_TYPE_INT32"
        )
        raise invalid(f"{field}.dtype", f"is {message.dtype}, but must be {wanted}")
    return Declared(field, message, shape, dtype, math.prod(shape) * dtype.itemsize)


def read(array: Declared) -> NDArray[Any]:
    field, message, shape, dtype, nbytes = array
    data = message.data
    if message.values:
        if data:
            raise invalid(field, "has both data and values")
        return _read_values(array)
    if data and not message.dtype:
        raise invalid(f"{field}.dtype", "must be set beside data")
    if len(data) != nbytes:
        needs = f"the shape {list(shape)} of {dtype.name} needs {nbytes}"
        raise invalid(f"{field}.data", f"has {len(data)} bytes, but {needs}")
    return np.ndarray(shape, dtype, data)


def framing(path: Sequence[int], size: int) -> bytes:
    """What goes before `size` bytes to make them a field, inside the messages that `path` numbers.

    Framing by hand saves two copies of a matrix on each side.
    """
    prefix = b""
    for field in reversed(path):
        prefix = _varint(field << 3 | _LENGTH_DELIMITED) + _varint(size + len(prefix)) + prefix
    return prefix


def chunk_messages(arrays: Iterable[NDArray[Any]]) -> Iterator[bytes]:
    """Serialised SolveLargeRequests. An array in another layout is packed a few rows at a time."""
    for array in (array for array in arrays if array.size):
        rows = len(array) if array.flags.c_contiguous else CHUNK_BYTES // array[0].nbytes + 1
        for first in range(0, len(array), rows):
            flat = np.ascontiguousarray(array[first : first + rows]).data.cast("B")
            for start in range(0, len(flat), CHUNK_BYTES):
                chunk = flat[start : start + CHUNK_BYTES]
                yield b"".join([framing([_CHUNK_FIELD], len(chunk)), chunk])


def framed_chunk(message: bytes) -> memoryview | None:
    """The chunk of a serialised SolveLargeRequest, uncopied, if it holds nothing else."""
    for start in range(2, min(6, len(message) + 1)):
        if message[:start] == framing([_CHUNK_FIELD], len(message) - start):
            return memoryview(message)[start:]
    return None


def _read_values(array: Declared) -> NDArray[Any]:
    field, message, shape, dtype, _ = array
    if len(message.values) != math.prod(shape):
        needs = f"the shape {list(shape)} needs {math.prod(shape)}"
        raise invalid(f"{field}.values", f"has {len(message.values)} numbers, but {needs}")
    # They are packed last. Going number by number would stall the server's event loop.
    message.DiscardUnknownFields()
    packed = message.SerializeToString()[-8 * len(message.values) :]
    values = np.ndarray(shape, "<f8", packed)
    if dtype.kind == "f":
        return values
    if not (is_whole := (abs(values) < 2**53) & (values == np.trunc(values))).all():
        first = is_whole.argmin()
        complaint = f"must be whole numbers, but number {first} is {values.flat[first]}"
        raise invalid(f"{field}.values", complaint)
    return values.astype(np.int64)


def _varint(number: int) -> bytes:
    encoded = bytearray()
    while number >= 0x80:
        encoded.append(number & 0x7F | 0x80)
        number >>= 7
    return bytes([*encoded, number])
