"""Times OSRM's table service in process, on a contraction hierarchy of its car profile."""

import json
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from warmlap.solver.arrays import Floats

PYTHON = Path(sys.prefix) / "osrm" / "bin" / "python"
_SCRIPT = """
import json, os, subprocess, sys, time, osrm
extract, rounds = json.load(sys.stdin)
profile, made = os.path.dirname(osrm.__file__) + "/share/profiles/car.lua", extract[:-8] + ".osrm"
for step in (["extract", "-p", profile, extract], ["contract", made]):
    subprocess.run([sys.executable, "-m", "osrm", *step], check=True, capture_output=True)
engine = osrm.OSRM(storage_config=made, algorithm="CH", use_shared_memory=False)
for a, b in rounds:
    asked = osrm.TableParameters(
        coordinates=[(lon, lat) for lat, lon in a + b],
        sources=list(range(len(a))),
        destinations=list(range(len(a), len(a + b))),
    )
    times = []
    for _ in range(5):
        start = time.perf_counter()
        engine.Table(asked)
        times.append(time.perf_counter() - start)
    print(min(times))
"""


def time_tables(extract: Path, rounds: list[tuple[Floats, Floats]]) -> list[float] | None:
    """None if OSRM is not installed."""
    if not PYTHON.exists():
        return None
    with tempfile.TemporaryDirectory() as folder:
        given = str(shutil.copy(extract, folder)), [[a.tolist(), b.tolist()] for a, b in rounds]
        printed = subprocess.check_output([PYTHON, "-c", _SCRIPT], input=json.dumps(given).encode())
    return list(map(float, printed.split()))
