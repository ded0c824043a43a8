"""Kernels, threads, sparse input, seeds, points, memory and files."""

import os
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import min_weight_full_bipartite_matching
from scipy.spatial.distance import cdist

import warmlap
from benchmarks.families import DATA
from benchmarks.report import figure, publish, table, verdict
from benchmarks.timing import PEERS, best_time, best_time_in_child, check_total
from warmlap import _core
from warmlap.cli.files import read_costs
from warmlap.cli.files.reading import Reading

SEEDS = 3


class Measure(NamedTuple):
    case: str
    value: float | None
    target: float
    unit: str = "x"
    lower_is_better: bool = False


def publish_table() -> None:
    measures = (kernels, threads, sparse, drift, points, stand_ins, memory, reading)
    rows = [_row(each) for measure in measures for each in measure()]
    publish("benchmarks.md", "special", table(["Case", "Measured", "Target", ""], rows))


def kernels() -> Iterator[Measure]:
    script = (
        "from benchmarks.families import *; from benchmarks.timing import *; import warmlap\n"
        "costs = [family(4096, np.random.default_rng(0)) for family in (uniform, euclid)]\n"
        "print(best_time(lambda: sum(warmlap.solve(c, threads=1).total for c in costs)).seconds)"
    )
    ratio = None
    if "avx512" in _core.SUPPORTED_KERNELS:
        ratio = _run(script, WARMLAP_KERNELS="avx2") / _run(script, WARMLAP_KERNELS="avx512")
    yield Measure("Time of the AVX2 kernels over the AVX-512 ones", ratio, 1.5, "x", True)


def threads() -> Iterator[Measure]:
    rng = np.random.default_rng(0)
    large, batch = rng.random((8192, 8192)), rng.random((64, 512, 512))
    one, two = (_seconds(large, threads=count) for count in (1, 2))
    yield Measure("Two threads against one, `uniform` 8192", one / two, 1.4)

    def batch_seconds(count: int) -> float:
        return best_time(lambda: warmlap.solve_batch(batch, threads=count)[0].total).seconds

    ratio = batch_seconds(1) / batch_seconds(2)
    yield Measure("Two threads against one, a batch of 64 x 512²", ratio, 1.8)


def sparse() -> Iterator[Measure]:
    rng = np.random.default_rng(0)
    size, per_row = 100_000, 20
    cols = np.c_[rng.permutation(size), rng.integers(size, size=(size, per_row - 1))].ravel()
    rows = np.arange(size).repeat(per_row)
    cases = {"100,000 rows of 20 entries": csr_array((rng.random(len(cols)), (rows, cols)))}
    if DATA.exists():
        with np.load(DATA / "published" / "orlib-assignp5000.npz") as stored:
            entries = stored["cost"].astype(float), (stored["rows"], stored["cols"])
            cases["`orlib-assignp5000`"] = csr_array(entries, shape=tuple(stored["shape"]))
    for name, cost in cases.items():
        yield Measure(f"Sparse against SciPy's sparse solver, {name}", _against_scipy(cost), 2)


def drift() -> Iterator[Measure]:
    ratios = []
    for seed in range(SEEDS):
        rng = np.random.default_rng(seed)
        sides = rng.random((2, 4096, 2))
        earlier = warmlap.solve(cdist(*sides))
        moved = cdist(*(sides + rng.normal(0, 0.002, sides.shape)))
        ratios.append(_seconds(moved) / _seconds(moved, warm_start=earlier))
    case = "`euclid` 4096 from the result before a drift of 0.002, against cold"
    yield Measure(case, statistics.median(ratios), 5)


def points() -> Iterator[Measure]:
    sides = np.random.default_rng(0).random((SEEDS, 2, 4096, 2))
    ratios = [_seconds(cdist(a, b)) / _seconds(warmlap.Points(a, b)) for a, b in sides]
    yield Measure("`Points` 4096 against the same matrix", statistics.median(ratios), 1)


def stand_ins() -> Iterator[Measure]:
    distances = cdist(*np.random.default_rng(0).random((2, 1024, 2)))
    for stand_in in (1e5, 1e18):
        cost = np.where(distances < 0.04, distances, stand_in)
        theirs = min(best_time(partial(PEERS[k], cost)).seconds for k in ("laprust", "lapcpp"))
        note = ", which rounds the other costs away" * (stand_in > 2**53)
        case = (
            f"`euclid` 1024 with unavoidable stand-ins of {stand_in:.0e}, against the fastest peer"
        )
        yield Measure(case + note, theirs / _seconds(cost), 1)


def memory() -> Iterator[Measure]:
    prelude = (
        "import re, numpy as np, warmlap; rng = np.random.default_rng(0)\n"
        r"peak = lambda: int(re.search(r'VmHWM:\s*(\d+)', open('/proc/self/status').read())[1])"
    )
    script = "warmlap.solve(warmlap.Points(*rng.random((2, 50_000, 2)))); print(peak() * 1024e-6)"
    peak = _run(f"{prelude}\n{script}")
    yield Measure("Peak memory of the whole process, `Points` 50,000", peak, 300, "MB", True)
    script = (
        "cost = rng.random((16384, 16384)); before = peak(); warmlap.solve(cost)\n"
        "print(100 * 1024 * (peak() - before) / cost.nbytes)"
    )
    extra = _run(f"{prelude}\n{script}")
    yield Measure("Memory beyond the matrix, `uniform` 16,384", extra, 10, "%", True)


def reading() -> Iterator[Measure]:
    with tempfile.NamedTemporaryFile(suffix=".csv") as file:
        np.savetxt(file.name, np.random.default_rng(0).random((4096, 4096)), "%.6f", ",")
        ours = best_time(lambda: read_costs(file.name, Reading()).costs.shape[0], 4)
        theirs = best_time(lambda: len(np.loadtxt(file.name, delimiter=",")), 4)
    yield Measure(
        "Reading a 4096² CSV, over `numpy.loadtxt`", ours.seconds / theirs.seconds, 1.5, "x", True
    )


def _against_scipy(cost: "csr_array[np.float64]") -> float:
    def scipy_total() -> float:
        return float(cost[min_weight_full_bipartite_matching(cost)].sum())

    peer = best_time_in_child(scipy_total, cap=300)
    check_total("SciPy", peer.total, warmlap.solve(cost).total)
    return peer.seconds / _seconds(cost)


def _seconds(cost: Any, threads: int = 1, **options: Any) -> float:
    warmlap.verify(cost, warmlap.solve(cost, threads=threads, **options))
    return best_time(lambda: warmlap.solve(cost, threads=threads, **options).total).seconds


def _run(script: str, **environment: str) -> float:
    return float(
        subprocess.check_output([sys.executable, "-c", script], env=os.environ | environment)
    )


def _row(measure: Measure) -> list[str]:
    case, value, target, unit, lower_is_better = measure
    print(measure, flush=True)
    goal = f"{'at most ' if lower_is_better else ''}{target:g} {unit}"
    if value is None:
        return [case, "this CPU has no AVX-512", goal, "not measured"]
    met = value <= target if lower_is_better else value >= target
    return [case, f"**{figure(value)} {unit}**", goal, verdict(met)]
