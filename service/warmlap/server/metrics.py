"""Every metric. No label takes its value from a caller."""

import asyncio
import math
import threading
from collections import deque
from collections.abc import Callable
from functools import cache
from typing import get_args

from prometheus_client import Counter, Gauge, Histogram, Info, disable_created_metrics

from warmlap.solver.result import Fallback, SeedSource, Stats

METHODS = ("Solve", "SolveBatch", "SolveStream", "SolveLarge", "GetServerInfo")
STAGES = ("upload", "queue", "inference", "seed", "scan", "auction", "augment")
# By the root of a problem's rows times its columns.
SIZES = {
    "up_to_128": 128,
    "up_to_512": 512,
    "up_to_2048": 2048,
    "up_to_8192": 8192,
    "above_8192": math.inf,
}

_SECONDS = [round(step * 10.0**power, 5) for power in range(-4, 2) for step in (1, 2.5, 5)]

_FLUSH_SECONDS = 0.02
_pending: deque[tuple[Callable[..., None], tuple[object, ...]]] = deque()
_flushing = threading.Lock()

disable_created_metrics()  # type: ignore[no-untyped-call]

REQUESTS = Counter("warmlap_requests", "Calls, and frames of streams", ["method", "code"])
REQUEST_DURATION = Histogram(
    "warmlap_request_duration_seconds",
    "From a request's arrival to its answer",
    ["method"],
    buckets=_SECONDS,
)
PROBLEM_DURATION = Histogram(
    "warmlap_problem_duration_seconds",
    "From a problem's header to its result",
    ["size"],
    buckets=_SECONDS,
)
STAGE_DURATION = Histogram(
    "warmlap_stage_duration_seconds",
    "Of each stage that a problem went through",
    ["stage"],
    buckets=_SECONDS,
)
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

# A series that starts at zero lets rate() see its first event.
_BY_STAGE = {stage: STAGE_DURATION.labels(stage) for stage in STAGES}
_BY_SIZE = [(side**2, PROBLEM_DURATION.labels(name)) for name, side in SIZES.items()]
_BY_SOURCE = {source: SOLVES.labels(source) for source in get_args(SeedSource)}
_BY_FALLBACK = {reason: FALLBACKS.labels(reason) for reason in get_args(Fallback)}
SHED_BY_LIMIT = {limit: SHED.labels(limit) for limit in ("bytes", "queue", "too_large")}


@cache
def _request_series(method: str, code: str) -> tuple[Counter, Histogram]:
    return REQUESTS.labels(method, code), REQUEST_DURATION.labels(method)


for _method in METHODS:
    for _code in ("OK", "INTERNAL", "RESOURCE_EXHAUSTED"):
        _request_series(_method, _code)


def soon(record: Callable[..., None], *arguments: object) -> None:
    """Recording takes as long as solving a frame, so it is done in bulk, after the answers."""
    _pending.append((record, arguments))
    if len(_pending) == 1:
        asyncio.get_running_loop().call_later(_FLUSH_SECONDS, flush)


def flush() -> None:
    """Any thread may call it."""
    with _flushing:
        while _pending:
            record, arguments = _pending.popleft()
            record(*arguments)


def record_request(method: str, code: str, seconds: float) -> None:
    count, duration = _request_series(method, code)
    count.inc()
    duration.observe(seconds)


def record_stage(stage: str, seconds: float) -> None:
    if seconds:
        _BY_STAGE[stage].observe(seconds)


def record_solve(shape: tuple[int, int], stats: Stats, seconds: float) -> None:
    next(series for most, series in _BY_SIZE if shape[0] * shape[1] <= most).observe(seconds)
    _BY_SOURCE[stats.warm_start].inc()
    if stats.fallback:
        _BY_FALLBACK[stats.fallback].inc()
    if not math.isnan(stats.seed_density):
        SEED_DENSITY.observe(stats.seed_density)
    record_stage("inference", stats.inference_seconds)
    record_stage("seed", stats.seed_seconds)
    record_stage("scan", stats.scan_seconds)
    record_stage("auction", stats.auction_seconds)
    record_stage("augment", stats.augment_seconds)
