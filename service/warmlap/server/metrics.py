"""Every metric. No label takes its value from a caller."""

import asyncio
import math
import struct
import threading
import time
from collections import deque
from functools import cache
from typing import TypeVar, get_args

import numpy as np
from prometheus_client import Counter, Gauge, Histogram, Info, disable_created_metrics

from warmlap.server.histograms import BulkHistogram
from warmlap.solver.arrays import Floats
from warmlap.solver.result import Fallback, SeedSource, Stats

METHODS = ("Solve", "SolveBatch", "SolveStream", "SolveLarge", "SolveInParts", "GetServerInfo")
STAGES = ("upload", "queue", "inference", "seed", "scan", "auction", "augment")
# The first four are in the order of their fields in a Problem.
FORMS = ("dense", "sparse", "points", "boxes", "routes", "expression", "cascade")
LANES = ("loop", "small", "large")
# By the root of a problem's rows times its columns.
SIZES = {
    "up_to_128": 128,
    "up_to_512": 512,
    "up_to_2048": 2048,
    "up_to_8192": 8192,
    "above_8192": math.inf,
}

_SECONDS = [round(step * 10.0**power, 5) for power in range(-4, 2) for step in (1, 2.5, 5)]

_T = TypeVar("_T")

_FLUSH_SECONDS = 0.05
# A problem's form from 1, its rows and columns, its seconds, and those of the last four stages.
_TIMING = struct.Struct("8d")
_requests: deque[tuple[str, str, float, bool]] = deque()
_forms: deque[tuple[int, float]] = deque()
_frames: deque[bytes] = deque()
_stages: deque[tuple[int, float]] = deque()
_timings: deque[bytes] = deque()
_flushing = threading.Lock()

disable_created_metrics()  # type: ignore[no-untyped-call]

REQUESTS = Counter("warmlap_requests", "Calls, and frames of streams", ["method", "code"])
REQUEST_DURATION = Histogram(
    "warmlap_request_duration_seconds",
    "From a request's arrival to its answer",
    ["method"],
    buckets=_SECONDS,
)
PROBLEM_DURATION = BulkHistogram(
    "warmlap_problem_duration_seconds",
    "From a problem's header to its result",
    {"size": list(SIZES)},
    _SECONDS,
)
STAGE_DURATION = BulkHistogram(
    "warmlap_stage_duration_seconds",
    "Of each stage that a problem went through",
    {"stage": STAGES},
    _SECONDS,
)
FORM_DURATION = BulkHistogram(
    "warmlap_form_duration_seconds",
    "From a problem's header to its result, or to when it was stopped",
    {"form": FORMS, "lane": LANES},
    _SECONDS,
)
FRAME_DURATION = Histogram(
    "warmlap_frame_duration_seconds",
    "From arrival to answer, for requests that hold only frames",
    ["method"],
    buckets=_SECONDS,
)
LOOP_LAG = Histogram(
    "warmlap_event_loop_lag_seconds", "How late the event loop is for a timer", buckets=_SECONDS
)
BATCH_FAILURES = Counter(
    "warmlap_batch_failures", "Problems of batches that failed alone", ["code"]
)
LANE_MOVES = Counter("warmlap_lane_moves", "Work that overran its lane, by the next", ["lane"])
SOLVES = Counter("warmlap_solves", "Problems solved, by the seed that was tried", ["warm_start"])
FALLBACKS = Counter("warmlap_fallbacks", "Seeds dropped for a cold start", ["reason"])
SHED = Counter("warmlap_shed", "Problems refused, by the limit that they met", ["limit"])
SEED_DENSITY = Histogram(
    "warmlap_seed_density",
    "Tight pairs per row under a seed",
    buckets=[1, 1.05, 1.1, 1.2, 1.3, 1.5, 2, 4, 16],
)
INFERENCE_BATCH_SIZE = Histogram(
    "warmlap_inference_batch_size", "Problems in one pass of the network", buckets=[1, 2, 4, 8, 16]
)
QUEUE_DEPTH = Gauge("warmlap_queue_depth", "Problems that wait for a worker or the network")
BUSY_WORKERS = Gauge("warmlap_busy_workers", "Workers that are solving", ["lane"])
WORKER_SECONDS = Counter("warmlap_worker_seconds", "The time for which workers were busy", ["lane"])
WORKERS = Gauge("warmlap_workers", "Workers in each lane")
INFLIGHT_BYTES = Gauge("warmlap_inflight_bytes", "Memory reserved for admitted problems")
MAX_INFLIGHT_BYTES = Gauge("warmlap_max_inflight_bytes", "The budget for that")
OPEN_STREAMS = Gauge("warmlap_open_streams", "SolveStream calls")
MODEL = Info("warmlap_model", "The model in use")
MODEL_LOAD_FAILED = Gauge("warmlap_model_load_failed", "1 while the chosen model is refused")
DEVICE_PROBLEMS = Counter("warmlap_device_problems", "Problems that took the device path")
DEVICE_SECONDS = Counter("warmlap_device_seconds", "The time that their batches took there")
DEVICE_FAILED = Gauge("warmlap_device_failed", "1 while the CPU stands in for a GPU that failed")
MAP_BYTES = Gauge("warmlap_map_bytes", "Memory that maps hold, by whose they are", ["owner"])
MAP_LOAD_FAILED = Gauge("warmlap_map_load_failed", "Files of --maps that are refused")
MAP_LENGTHS = Gauge(
    "warmlap_map_lengths_timestamp_seconds", "When a map's lengths were set", ["map"]
)

CERTIFICATE_EXPIRY = Gauge(
    "warmlap_certificate_expiry_timestamp_seconds", "Of the certificate in use, or 0 with no TLS"
)

# A series that starts at zero lets rate() see its first event.
_BY_SOURCE = {source: SOLVES.labels(source) for source in get_args(SeedSource)}
_BY_FALLBACK = {reason: FALLBACKS.labels(reason) for reason in get_args(Fallback)}
_BY_METHOD = {method: FRAME_DURATION.labels(method) for method in METHODS[:-1]}
_MOST_ENTRIES = np.square(list(SIZES.values()))


@cache
def _request_series(method: str, code: str) -> tuple[Counter, Histogram]:
    return REQUESTS.labels(method, code), REQUEST_DURATION.labels(method)


for _code in ("OK", "INTERNAL", "RESOURCE_EXHAUSTED", "DEADLINE_EXCEEDED"):
    for _method in METHODS:
        _request_series(_method, _code)
    if _code != "OK":
        BATCH_FAILURES.labels(_code)


def record_request(method: str, code: str, seconds: float, is_of_frames: bool) -> None:
    _requests.append((method, code, seconds, is_of_frames))


def record_form(form: str, lane: int, seconds: float) -> None:
    _forms.append((FORMS.index(form) * len(LANES) + lane, seconds))


def record_stage(stage: str, seconds: float) -> None:
    _stages.append((STAGES.index(stage), seconds))


def record_frames(timings: bytes) -> None:
    """As solver_ext/wire/batch.hpp has them."""
    _BY_SOURCE["none"].inc(len(timings) // _TIMING.size)
    _frames.append(timings)


def timings_of(packed: bytes) -> Floats:
    return np.frombuffer(packed).reshape(-1, _TIMING.size // 8)


def record_solve(shape: tuple[int, int], stats: Stats, seconds: float) -> None:
    _BY_SOURCE[stats.warm_start].inc()
    if stats.fallback:
        _BY_FALLBACK[stats.fallback].inc()
    if not math.isnan(stats.seed_density):
        SEED_DENSITY.observe(stats.seed_density)
    if stats.inference_seconds:
        record_stage("inference", stats.inference_seconds)
    stages = stats.seed_seconds, stats.scan_seconds, stats.auction_seconds, stats.augment_seconds
    _timings.append(_TIMING.pack(0, *shape, seconds, *stages))


def flush() -> None:
    """Recording takes as long as solving a frame, so it is done in bulk. Any thread may call it."""
    with _flushing:
        for method, code, seconds, is_of_frames in _take(_requests):
            count, duration = _request_series(method, code)
            count.inc()
            duration.observe(seconds)
            if is_of_frames:
                _BY_METHOD[method].observe(seconds)
        if stages := _take(_stages):
            STAGE_DURATION.observe(*map(np.array, zip(*stages, strict=True)))
        if forms := _take(_forms):
            FORM_DURATION.observe(*map(np.array, zip(*forms, strict=True)))
        if len(frames := timings_of(b"".join(_take(_frames)))):
            FORM_DURATION.observe((frames[:, 0].astype(np.intp) - 1) * len(LANES), frames[:, 3])
        if len(timings := np.concatenate([frames, timings_of(b"".join(_take(_timings)))])):
            entries = timings[:, 1] * timings[:, 2]
            PROBLEM_DURATION.observe(_MOST_ENTRIES.searchsorted(entries), timings[:, 3])
            went_through = timings[:, 4:].nonzero()
            stage = STAGES.index("seed") + went_through[1]
            STAGE_DURATION.observe(stage, timings[:, 4:][went_through])


async def keep_current() -> None:
    while True:
        due = time.perf_counter() + _FLUSH_SECONDS
        await asyncio.sleep(_FLUSH_SECONDS)
        LOOP_LAG.observe(max(time.perf_counter() - due, 0))
        flush()


def _take(pending: deque[_T]) -> list[_T]:
    return [pending.popleft() for _ in range(len(pending))]
