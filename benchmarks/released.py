"""Times the first release, which is the peer for points: no other that installs is faster."""

import math
import os
import pickle
import site
import subprocess
import sys
from pathlib import Path

from benchmarks.clouds import Cloud
from benchmarks.timing import Timing

FOLDER = Path(sys.prefix) / "released"
_SCRIPT = """
import pickle, sys, time, warmlap
arguments, options = pickle.load(sys.stdin.buffer)
costs = warmlap.Points(*arguments)
start = time.perf_counter()
total = warmlap.solve(costs, threads=1, **options).total
print(time.perf_counter() - start, total)
"""


def time_released(cloud: Cloud, cap: float) -> Timing:
    points, options = cloud
    # With -S, the editable install of today's code is not on the path.
    path = os.pathsep.join([str(FOLDER), *site.getsitepackages()])
    try:
        printed = subprocess.check_output(
            [sys.executable, "-S", "-c", _SCRIPT],
            input=pickle.dumps(((points.a, points.b, points.metric), options)),
            env=os.environ | {"PYTHONPATH": path},
            timeout=cap,
        )
    except subprocess.TimeoutExpired:
        return Timing(math.inf, math.nan)
    return Timing(*map(float, printed.split()))
