"""What the server adds to bare gRPC. These are closed loops: they measure the calls themselves."""

import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from queue import SimpleQueue
from typing import Any

import grpc
import numpy as np

import warmlap
from benchmarks import association
from benchmarks.families import DATA
from load_tests import echo, traffic
from load_tests.findings import Finding, at_least, at_most
from load_tests.traffic import COST_LIMIT, Case
from warmlap.client.requests import Request
from warmlap.solver.stages import prepare_cascade
from warmlap.wire.arrays import CHUNK_BYTES

ROUNDS = 7
STREAMS = 8

Send = Callable[[Any], Any]


def measure(address: str) -> Iterator[Finding]:
    frames = traffic.frames()
    with ExitStack() as stack:
        client = stack.enter_context(warmlap.Client(address))
        channel = stack.enter_context(grpc.insecure_channel(stack.enter_context(echo.running())))
        bare_call: Send = channel.unary_unary("/Echo/Unary")
        calls = [_with_limit(client.solve), lambda cost: bare_call(cost.tobytes())]
        streams = [
            [_with_limit(stack.enter_context(client.stream()).solve), _bare_stream(channel)]
            for _ in range(STREAMS)
        ]
        for name, senders in (("unary", calls), ("streamed", streams[0])):
            rounds = [[_replay(send, frames) for send in senders] for _ in range(ROUNDS)]
            ours, bare = 1e6 * np.median(rounds, axis=(0, 2))
            yield at_most(f"Median frame, {name}, against an echo", ours, bare, "µs", 1.2)

        rates = [
            [_frames_per_second(side, frames) for side in zip(*streams, strict=True)]
            for _ in range(3)
        ]
        ours, bare = np.median(rates, axis=0)
        yield at_least(
            "Frames a second from 8 streams, against an echo", ours, bare, "a second", 0.7
        )
        yield _cascades(stack.enter_context(client.stream()), _bare_stream(channel))
        yield _large_upload(client, channel)


def _with_limit(solve: Callable[..., warmlap.Result]) -> Send:
    return lambda cost: solve(cost, cost_limit=COST_LIMIT)


def _bare_stream(channel: Any) -> Send:
    outbox: SimpleQueue[bytes] = SimpleQueue()
    replies = channel.stream_stream("/Echo/Stream")(iter(outbox.get, None))

    def send(cost: Any) -> Any:
        outbox.put(cost.tobytes())
        return next(replies)

    return send


def _replay(send: Send, frames: list[Case], answers: list[Any] | None = None) -> list[float]:
    """Checks the answers after the clock has stopped, or leaves them in `answers`."""
    seconds, replies = [], [] if answers is None else answers
    for frame in frames:
        start = time.perf_counter()
        replies.append(send(frame.cost))
        seconds.append(time.perf_counter() - start)
    if answers is None:
        _check(frames, replies)
    return seconds


def _check(frames: list[Case], replies: list[Any]) -> None:
    for frame, reply in zip(frames, replies, strict=True):
        if isinstance(reply, warmlap.Result):
            frame.check(reply)


def _frames_per_second(senders: tuple[Send, ...], frames: list[Case]) -> float:
    answers: list[list[Any]] = [[] for _ in senders]
    start = time.perf_counter()
    with ThreadPoolExecutor(len(senders)) as pool:
        list(pool.map(_replay, senders, [frames] * len(senders), answers))
    seconds = time.perf_counter() - start
    for replies in answers:
        _check(frames, replies)
    return len(senders) * len(frames) / seconds


def _cascades(stream: Any, bare: Send) -> Finding:
    """The stages are built on the clock."""
    frames = association.video("MOT20-07") if DATA.exists() else association.made_up_video(130, 300)
    stages = [association.stages_of(*frame) for frame in frames]
    messages = [
        np.frombuffer(Request(prepare_cascade(own), None).whole(), np.uint8) for own in stages
    ]
    seconds = []
    for _ in range(ROUNDS):
        start = time.perf_counter()
        answers = [stream.cascade(association.stages_of(*frame)) for frame in frames]
        middle = time.perf_counter()
        for message in messages:
            bare(message)
        seconds.append([middle - start, time.perf_counter() - middle])
    for own, answer in zip(stages[::20], answers[::20], strict=True):
        warmlap.verify(own, answer)
    ours, theirs = 1e6 * np.median(seconds, axis=0) / len(frames)
    return at_most("A frame's two stages, streamed, against an echo", ours, theirs, "µs", 1.5)


def _large_upload(client: warmlap.Client, channel: Any) -> Finding:
    (case,) = traffic.dispatches(4096, 1, "uniform")
    data = case.cost.data.cast("B")

    def chunks() -> Iterator[bytes]:
        yield str(len(data)).encode()
        yield from (bytes(data[k : k + CHUNK_BYTES]) for k in range(0, len(data), CHUNK_BYTES))

    senders: list[Send] = [
        lambda cost: client.solve(cost, threads=1),
        lambda _: channel.stream_unary("/Echo/Upload")(chunks()),
        lambda cost: warmlap.solve(cost, threads=1),
    ]
    rounds = [[_replay(send, [case])[0] for send in senders] for _ in range(ROUNDS)]
    ours, upload, solve = 1000 * np.median(rounds, axis=0)
    return at_most(
        "`uniform` 4096, against a bare upload and a local solve", ours, upload + solve, "ms", 1.5
    )
