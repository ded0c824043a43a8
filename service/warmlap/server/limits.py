"""The refusal that goes with each of the server's limits. Making one counts it."""

from warmlap.server import metrics
from warmlap.wire import assignment_pb2 as pb
from warmlap.wire.errors import Refusal

_FLAGS = {
    "bytes": "--max-inflight-bytes",
    "queue": "--max-queue",
    "queue_seconds": "--max-queue-seconds",
    "streams": "--max-streams",
    "unread": "limit of unread calls, which follows --max-inflight-bytes",
    "answer": "limit for a batch's answer, which follows --max-inflight-bytes",
}
_SHED = {
    limit: metrics.SHED.labels(limit)
    for limit in (*_FLAGS, "too_large", "answer_bytes", "solve_seconds")
}


def overloaded(limit: str, retry_seconds: float, problems: int = 1) -> Refusal:
    _SHED[limit].inc(problems)
    wait = max(round(1000 * retry_seconds), 1)
    message = f"the server is at its {_FLAGS[limit]}; try again in {wait} ms"
    return Refusal(pb.REASON_OVERLOADED, message, retry_after_ms=wait)


def too_large(needed: int, budget: int) -> Refusal:
    _SHED["too_large"].inc()
    return Refusal(
        pb.REASON_TOO_LARGE,
        f"this problem needs {needed} bytes, and the server's limit is {budget}; "
        "its --max-inflight-bytes raises that",
    )


def answer_too_large(size: int, most: int) -> Refusal:
    _SHED["answer_bytes"].inc()
    return Refusal(
        pb.REASON_ANSWER_TOO_LARGE,
        f"the answer has at least {size} bytes, and one message may have {most}; call "
        "SolveInParts, which has no such limit, or raise the server's --max-answer-bytes",
    )


def out_of_time(seconds: float) -> Refusal:
    _SHED["solve_seconds"].inc()
    return Refusal(
        pb.REASON_OUT_OF_TIME,
        f"the solve was stopped after {seconds:g} s; the server's --max-solve-seconds allows more",
    )
