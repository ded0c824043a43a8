"""Times whole calls from Python, each solver in a child process that can be stopped."""

import math
import multiprocessing
import os
import subprocess
import sys
import time
from collections.abc import Callable
from multiprocessing.connection import Connection
from typing import NamedTuple

TIME_CAP_SECONDS = 25
# A call is repeated, and its best time kept, for this long or this often.
_REPEAT_SECONDS = 0.4
_MOST_REPEATS = 50


class Timing(NamedTuple):
    seconds: float  # Infinite past the cap.
    total: float


def best_time(call: Callable[[], float], repeat_seconds: float = _REPEAT_SECONDS) -> Timing:
    times: list[float] = []
    while not times or (sum(times) < repeat_seconds and len(times) < _MOST_REPEATS):
        start = time.perf_counter()
        total = call()
        times.append(time.perf_counter() - start)
    return Timing(min(times), float(total))


def best_time_in_child(
    call: Callable[[], float],
    cap: float = TIME_CAP_SECONDS,
    repeat_seconds: float = _REPEAT_SECONDS,
) -> Timing:
    def report(pipe: Connection) -> None:
        pipe.send(best_time(call, repeat_seconds))

    # A fork shares the matrix, and its pages stay as they are, since nobody writes to them.
    context = multiprocessing.get_context("fork")
    receiver, sender = context.Pipe(duplex=False)
    child = context.Process(target=report, args=(sender,))
    child.start()
    sender.close()
    try:
        timing: Timing = receiver.recv() if receiver.poll(cap) else Timing(math.inf, math.nan)
    except EOFError:
        timing = Timing(0, math.nan)  # It crashed, so it has no total.
    child.kill()
    child.join()
    return timing


def run_fresh(script: str, **environment: str) -> float:
    """What it prints, in a new process that has np, warmlap, rng, and peak() in KiB."""
    prelude = (
        "import re, numpy as np, warmlap; rng = np.random.default_rng(0)\n"
        r"peak = lambda: int(re.search(r'VmHWM:\s*(\d+)', open('/proc/self/status').read())[1])"
    )
    command = [sys.executable, "-c", f"{prelude}\n{script}"]
    return float(subprocess.check_output(command, env=os.environ | environment))


def check_total(name: str, total: float, reference: float) -> None:
    if not math.isclose(total, reference, rel_tol=1e-9, abs_tol=1e-9):
        raise SystemExit(f"{name} gave the total {total}, where the reference is {reference}")
