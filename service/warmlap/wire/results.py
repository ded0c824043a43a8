"""Results as messages."""

from dataclasses import fields
from operator import attrgetter
from typing import get_args

import numpy as np

from warmlap.solver.result import Fallback, Options, Result, SeedSource, Stats
from warmlap.wire import assignment_pb2 as pb
from warmlap.wire.errors import decode_error

# The proto gives these the same names.
_FIGURES = [field.name for field in fields(Stats) if field.name not in ("warm_start", "fallback")]
_figures_of = attrgetter(*_FIGURES)

_SOURCE_NUMBERS = {s: pb.WarmStart.Value(f"WARM_START_{s.upper()}") for s in get_args(SeedSource)}
_FALLBACK_NUMBERS = {f: pb.Fallback.Value(f"FALLBACK_{f.upper()}") for f in get_args(Fallback)}
_SOURCES = {number: source for source, number in _SOURCE_NUMBERS.items()}
_FALLBACKS = {number: reason for reason, number in _FALLBACK_NUMBERS.items()}


def encode_result(result: Result) -> pb.Result:
    message = pb.Result(
        rows=result.rows.tolist(),
        cols=result.cols.tolist(),
        total=result.total,
        u=result.u.tolist(),
        v=result.v.tolist(),
        unmatched_rows=result.unmatched_rows.tolist(),
        unmatched_cols=result.unmatched_cols.tolist(),
    )
    stats = message.stats
    for name, value in zip(_FIGURES, _figures_of(result.stats), strict=True):
        if value:
            setattr(stats, name, value)
    stats.warm_start = _SOURCE_NUMBERS[result.stats.warm_start]
    if result.stats.fallback:
        stats.fallback = _FALLBACK_NUMBERS[result.stats.fallback]
    return message


def decode_result(message: pb.Result, options: Options) -> Result:
    stats = Stats(*_figures_of(message.stats))
    stats.warm_start = _SOURCES.get(message.stats.warm_start, "none")
    stats.fallback = _FALLBACKS.get(message.stats.fallback)
    return Result(
        np.array(message.rows, np.int64),
        np.array(message.cols, np.int64),
        message.total,
        np.array(message.u, np.float64),
        np.array(message.v, np.float64),
        np.array(message.unmatched_rows, np.int64),
        np.array(message.unmatched_cols, np.int64),
        stats,
        options,
    )


def decode_outcome(message: pb.Outcome, options: Options) -> Result | Exception:
    if message.HasField("result"):
        return decode_result(message.result, options)
    return decode_error(message.error)
