"""Times an earlier release, where it is the peer: no other that installs is faster."""

import math
import os
import pickle
import site
import subprocess
import sys
from pathlib import Path
from typing import Any

from benchmarks.clouds import Cloud
from benchmarks.timing import Timing

FOLDER = Path(sys.prefix) / "releases"
_SCRIPT = """
import pickle, sys, time, warmlap
given, options, repeats = pickle.load(sys.stdin.buffer)
costs, times = {}, []
for _ in range(repeats):
    start = time.perf_counter()
    total = warmlap.solve(costs, threads=1, **options).total
    times.append(time.perf_counter() - start)
print(min(times), total)
"""


def time_released(cloud: Cloud, cap: float) -> Timing:
    points, options = cloud
    given = points.a, points.b, points.metric
    return _time("86faa18", "warmlap.Points(*given)", (given, options, 1), cap)


def time_released_routes(given: tuple[Any, ...], options: dict[str, Any], cap: float) -> Timing:
    """`given` is a, b, tail, head and length. A second solve finds the roads laid out."""
    costs = "warmlap.Routes(*given[:2], warmlap.Roads(*given[2:]))"
    return _time("e42eeb7", costs, (given, options, 2), cap)


def _time(commit: str, costs: str, inputs: object, cap: float) -> Timing:
    # With -S, the editable install of today's code is not on the path.
    path = os.pathsep.join([str(FOLDER / commit), *site.getsitepackages()])
    try:
        printed = subprocess.check_output(
            [sys.executable, "-S", "-c", _SCRIPT.format(costs)],
            input=pickle.dumps(inputs),
            env=os.environ | {"PYTHONPATH": path},
            timeout=cap,
        )
    except subprocess.TimeoutExpired:
        return Timing(math.inf, math.nan)
    return Timing(*map(float, printed.split()))
