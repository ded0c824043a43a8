"""Kernels, threads, seeds, points, memory and files."""

import statistics
import tempfile
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from scipy.spatial.distance import cdist

import warmlap
from benchmarks.report import figure, publish, table
from benchmarks.timing import best_time, run_fresh
from warmlap import _core
from warmlap.cli.files import read_costs
from warmlap.cli.files.reading import Reading

SEEDS = 3


class Measure(NamedTuple):
    case: str
    value: float | None
    unit: str = "x"


def publish_table() -> None:
    measures = (kernels, threads, drift, points, memory, reading)
    rows = [_row(each) for measure in measures for each in measure()]
    publish("benchmarks.md", "special", table(["Case", "Measured"], rows))


def kernels() -> Iterator[Measure]:
    script = (
        "from benchmarks.families import *; from benchmarks.timing import *; import warmlap\n"
        "costs = [family(4096, np.random.default_rng(0)) for family in (uniform, euclid)]\n"
        "print(best_time(lambda: sum(warmlap.solve(c, threads=1).total for c in costs)).seconds)"
    )
    ratio = None
    if "avx512" in _core.SUPPORTED_KERNELS:
        ratio = run_fresh(script, WARMLAP_KERNELS="avx2") / run_fresh(
            script, WARMLAP_KERNELS="avx512"
        )
    yield Measure("Time of the AVX2 kernels over the AVX-512 ones", ratio)


def threads() -> Iterator[Measure]:
    rng = np.random.default_rng(0)
    large, batch = rng.random((8192, 8192)), rng.random((64, 512, 512))
    one, two = (_seconds(large, threads=count) for count in (1, 2))
    yield Measure("Two threads against one, `uniform` 8192", one / two)

    def batch_seconds(count: int) -> float:
        return best_time(lambda: warmlap.solve_batch(batch, threads=count)[0].total).seconds

    ratio = batch_seconds(1) / batch_seconds(2)
    yield Measure("Two threads against one, a batch of 64 x 512²", ratio)


def drift() -> Iterator[Measure]:
    ratios = []
    for seed in range(SEEDS):
        rng = np.random.default_rng(seed)
        sides = rng.random((2, 4096, 2))
        earlier = warmlap.solve(cdist(*sides))
        moved = cdist(*(sides + rng.normal(0, 0.002, sides.shape)))
        ratios.append(_seconds(moved) / _seconds(moved, warm_start=earlier))
    case = "`euclid` 4096 from the result before a drift of 0.002, against cold"
    yield Measure(case, statistics.median(ratios))


def points() -> Iterator[Measure]:
    sides = np.random.default_rng(0).random((SEEDS, 2, 4096, 2))
    ratios = [_seconds(cdist(a, b)) / _seconds(warmlap.Points(a, b)) for a, b in sides]
    yield Measure("`Points` 4096 against the same matrix", statistics.median(ratios))
    rng = np.random.default_rng(0)
    a, b = rng.beta(4, 3, (1_000_000, 1)), rng.beta(2, 5, (3_000_000, 1))
    solving = best_time(lambda: warmlap.solve(warmlap.Points(a, b), threads=1).total)
    sorting = best_time(lambda: a.argsort(axis=0)[0, 0] + b.argsort(axis=0)[0, 0])
    case = "`Points` of 1,000,000 x 3,000,000 scores, over `numpy.argsort` of both sides"
    yield Measure(case, solving.seconds / sorting.seconds)


def memory() -> Iterator[Measure]:
    script = (
        "cost = rng.random((16384, 16384)); before = peak(); warmlap.solve(cost)\n"
        "print(100 * 1024 * (peak() - before) / cost.nbytes)"
    )
    extra = run_fresh(script)
    yield Measure("Memory beyond the matrix, `uniform` 16,384", extra, "%")


def reading() -> Iterator[Measure]:
    with tempfile.NamedTemporaryFile(suffix=".csv") as file:
        np.savetxt(file.name, np.random.default_rng(0).random((4096, 4096)), "%.6f", ",")
        ours = best_time(lambda: read_costs(file.name, Reading()).costs.shape[0], 4)
        theirs = best_time(lambda: len(np.loadtxt(file.name, delimiter=",")), 4)
    yield Measure("Reading a 4096² CSV, over `numpy.loadtxt`", ours.seconds / theirs.seconds)


def _seconds(cost: Any, threads: int = 1, **options: Any) -> float:
    warmlap.verify(cost, warmlap.solve(cost, threads=threads, **options))
    return best_time(lambda: warmlap.solve(cost, threads=threads, **options).total).seconds


def _row(measure: Measure) -> list[str]:
    case, value, unit = measure
    print(measure, flush=True)
    return [case, "this CPU has no AVX-512" if value is None else f"**{figure(value)} {unit}**"]
