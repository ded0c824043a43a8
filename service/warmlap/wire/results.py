"""Results as messages.

A packed list of fixed-width numbers is plain little-endian bytes on the wire. So responses are
built and read as twins of their messages, in which those lists are `bytes`. Going number by number
would take longer than solving a frame does.
"""

from dataclasses import fields
from operator import attrgetter
from typing import Any, get_args

import numpy as np
from google.protobuf import any_pb2, descriptor_pb2, descriptor_pool, message_factory

from warmlap.solver.problem import Problem
from warmlap.solver.result import Fallback, Result, SeedSource, Stats
from warmlap.solver.roads import Routes
from warmlap.wire import assignment_pb2 as pb
from warmlap.wire.errors import decode_error

_INDEX, _DUAL = np.dtype("<u4"), np.dtype("<f8")
# The proto gives these the same names.
_FIGURES = [field.name for field in fields(Stats) if field.type in (int, float)]
_figures_of = attrgetter(*_FIGURES)

_SOURCE_NUMBERS = {s: pb.WarmStart.Value(f"WARM_START_{s.upper()}") for s in get_args(SeedSource)}
_FALLBACK_NUMBERS = {f: pb.Fallback.Value(f"FALLBACK_{f.upper()}") for f in get_args(Fallback)}
_SOURCES = {number: source for source, number in _SOURCE_NUMBERS.items()}
_FALLBACKS = {number: reason for reason, number in _FALLBACK_NUMBERS.items()}


def _twins(*names: str) -> list[Any]:
    file = descriptor_pb2.FileDescriptorProto.FromString(pb.DESCRIPTOR.serialized_pb)
    for field in next(each for each in file.message_type if each.name == "Result").field:
        if field.label == field.LABEL_REPEATED:
            field.label, field.type = field.LABEL_OPTIONAL, field.TYPE_BYTES
    pool = descriptor_pool.DescriptorPool()
    pool.AddSerializedFile(any_pb2.DESCRIPTOR.serialized_pb)
    pool.Add(file)
    found = (pool.FindMessageTypeByName(f"{file.package}.{name}") for name in names)
    return list(map(message_factory.GetMessageClass, found))


# SolveLargeResponse has the fields of SolveResponse.
Response, BatchResponse, StreamResponse = _twins(
    "SolveResponse", "SolveBatchResponse", "SolveStreamResponse"
)


def encode_result(message: Any, result: Result) -> None:
    message.rows = result.rows.astype(_INDEX).tobytes()
    message.cols = result.cols.astype(_INDEX).tobytes()
    message.total = result.total
    message.u = result.u.tobytes()
    message.v = result.v.tobytes()
    message.unmatched_rows = result.unmatched_rows.astype(_INDEX).tobytes()
    message.unmatched_cols = result.unmatched_cols.astype(_INDEX).tobytes()
    stats = message.stats
    for name, value in zip(_FIGURES, _figures_of(result.stats), strict=True):
        if value:
            setattr(stats, name, value)
    stats.steps.extend(result.stats.steps)
    stats.warm_start = _SOURCE_NUMBERS[result.stats.warm_start]
    if result.stats.fallback:
        stats.fallback = _FALLBACK_NUMBERS[result.stats.fallback]


def encode_failure(outcome: Any, error: pb.Error) -> None:
    outcome.error.MergeFromString(error.SerializeToString())


def decode_result(message: Any, problem: Problem) -> Result:
    figures = message.stats
    stats = Stats(*_figures_of(figures))
    stats.steps = tuple(figures.steps[:])
    stats.warm_start = _SOURCES.get(figures.warm_start, "none")
    stats.fallback = _FALLBACKS.get(figures.fallback)
    return Result(
        np.frombuffer(message.rows, _INDEX).astype(np.int64),
        np.frombuffer(message.cols, _INDEX).astype(np.int64),
        message.total,
        np.frombuffer(bytearray(message.u), _DUAL),
        np.frombuffer(bytearray(message.v), _DUAL),
        np.frombuffer(message.unmatched_rows, _INDEX).astype(np.int64),
        np.frombuffer(message.unmatched_cols, _INDEX).astype(np.int64),
        stats,
        problem.options,
        problem.costs.b if isinstance(problem.costs, Routes) else None,
    )


def decode_outcome(message: Any, problem: Problem) -> Result | Exception:
    if message.HasField("result"):
        return decode_result(message.result, problem)
    return decode_error(message.error)
