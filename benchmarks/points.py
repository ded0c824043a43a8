"""Points, boxes and vectors: against the first release, their own size, and a matrix product."""

import math
import statistics
import time
from collections.abc import Callable
from functools import partial

import matplotlib.pyplot as plt
import numpy as np
from numpy.typing import NDArray

import warmlap
from benchmarks.clouds import CLOUDS, Cloud, Sides, normal, topics
from benchmarks.race import SEEDS
from benchmarks.released import time_released
from benchmarks.report import DOCS, figure, publish, table
from benchmarks.timing import TIME_CAP_SECONDS, Timing, best_time, check_total, run_fresh

RACED = {
    **dict.fromkeys(["uniform-sq", "shifted-sq", "gauss-sq", "towns-sq", "uniform"], 40_000),
    "shifted": 25_000,
    **dict.fromkeys(["cube", "cube-sq", "haversine", "cityblock", "unequal", "unequal-sq"], 40_000),
    **dict.fromkeys(["gauss", "line", "depots", "outlier-sq"], 10_000),
}
GROWN = {"uniform-sq": 40_000, "crowd": 10_000, "moved": 10_000, "within": 10_000}
PLOTTED = {
    "uniform-sq": 10**6,
    "uniform": 10**6,
    "towns-sq": 10**6,
    "crowd": 10**6,
    "shifted": 10**5,
}
PLOTTED_SIZES = [1000, 3000, 10_000, 30_000, 100_000, 300_000, 1_000_000]
# A product is timed on this many rows, and scaled up.
_PRODUCT_ROWS = 4096


def publish_table() -> None:
    rows = []
    for name, size in RACED.items():
        rounds = []
        for seed in range(SEEDS):
            cloud = CLOUDS[name](size, np.random.default_rng(seed))
            ours, theirs = _time(cloud), time_released(cloud, TIME_CAP_SECONDS)
            if theirs.seconds < math.inf:
                check_total("The first release", theirs.total, ours.total)
            rounds.append((ours.seconds, min(theirs.seconds, TIME_CAP_SECONDS)))
        our_time, their_time = map(statistics.median, zip(*rounds, strict=True))
        ratios, over = [b / a for a, b in rounds], "> " * (their_time == TIME_CAP_SECONDS)
        ratio = f"**{over}{figure(statistics.median(ratios))}**"
        rows.append([f"`{name}` {size:,}", figure(our_time), ratio])
        print(*rows[-1], f"({figure(min(ratios))} to {figure(max(ratios))})", flush=True)
    header = ["Cloud", "Seconds", "Ratio"]
    publish("benchmarks.md", "points", table(header, rows))


def publish_growth() -> None:
    rows = []
    for name, size in GROWN.items():
        ratio = _median(partial(_growth, size), name)
        rows.append(
            [f"`{name}` {10 * size:,}, over the time of {size:,}", f"**{figure(ratio)} x**"]
        )
    ratio = _median(_gain_from_two_threads, "uniform-sq")
    rows.append(["Two threads against one, `uniform-sq` 400,000", f"**{figure(ratio)} x**"])
    publish("benchmarks.md", "growth", table(["Case", "Measured"], rows))


def publish_vectors() -> None:
    cases = [(family, 4096, width) for width in (768, 64, 16) for family in (normal, topics)]
    rows = [_against_a_product(*case, SEEDS) for case in cases]
    publish(
        "benchmarks.md",
        "vectors",
        table(["Vectors", "Count", "Dimensions", "Seconds", "Products"], rows),
    )


def publish_largest() -> None:
    points = CLOUDS["uniform-sq"](1_000_000, np.random.default_rng(0)).costs
    start = time.perf_counter()
    result = warmlap.solve(points, threads=1)
    solved = time.perf_counter()
    warmlap.verify(points, result)
    rows = [
        ["`uniform-sq` 1,000,000", f"**{figure(solved - start)} s**"],
        ["`verify` of that", f"**{figure(time.perf_counter() - solved)} s**"],
    ]
    peak = _peak("CLOUDS['uniform-sq'](1_000_000, rng).costs")
    rows.append(["Peak memory of the whole process for that solve", peak])
    for family in (normal, topics):
        *_, seconds, products = _against_a_product(family, 50_000, 384, 1)
        rows.append(
            [f"`{family.__name__}` 50,000 in 384 dimensions: {seconds} s, in products", products]
        )
    peak = _peak("warmlap.Points(*normal(50_000, 384, rng), 'cosine')")
    rows.append(["Peak memory of the whole process for `normal`", peak])
    publish("benchmarks.md", "largest", table(["Case", "Measured"], rows))


def publish_plot() -> None:
    _, axis = plt.subplots(figsize=(7, 4), layout="constrained")
    for name, largest in PLOTTED.items():
        sizes = [size for size in PLOTTED_SIZES if size <= largest]
        clouds = (CLOUDS[name](size, np.random.default_rng(0)) for size in sizes)
        times = [_time(cloud).seconds for cloud in clouds]
        print(name, *map(figure, times), flush=True)
        axis.loglog(sizes, times, "o-", label=name)
    axis.set(title="Points and boxes, one thread", xlabel="points on each side", ylabel="seconds")
    axis.grid(alpha=0.3)
    axis.legend(frameon=False)
    plt.savefig(DOCS / "images" / "points-against-size.png", dpi=110)


def _against_a_product(
    family: Callable[[int, int, np.random.Generator], Sides], count: int, width: int, seeds: int
) -> list[str]:
    rounds = []
    for seed in range(seeds):
        a, b = family(count, width, np.random.default_rng(seed))
        ours = _time(
            Cloud(warmlap.Points(a, b, "cosine"), {}), partial(warmlap.Points, a, b, "cosine")
        )
        product = best_time(partial(_multiply, a[:_PRODUCT_ROWS], b), 1).seconds
        rounds.append((ours.seconds, ours.seconds / (product * count / _PRODUCT_ROWS)))
    seconds, products = map(statistics.median, zip(*rounds, strict=True))
    row = [
        f"`{family.__name__}`",
        f"{count:,}",
        str(width),
        figure(seconds),
        f"**{figure(products)}**",
    ]
    print(*row, flush=True)
    return row


def _multiply(a: NDArray[np.float32], b: NDArray[np.float32]) -> float:
    return float((a @ b.T)[0, 0])


def _time(
    cloud: Cloud, remake: Callable[[], warmlap.Points] | None = None, threads: int = 1
) -> Timing:
    """With the total, once `verify` has accepted it."""
    results: list[warmlap.Result] = []

    def solve() -> float:
        costs = remake() if remake else cloud.costs
        results[:] = [warmlap.solve(costs, threads=threads, **cloud.options)]
        return results[0].total

    timing = best_time(solve)
    warmlap.verify(cloud.costs, results[0])
    return timing


def _growth(size: int, make: Callable[[int], Cloud]) -> float:
    return _time(make(10 * size)).seconds / _time(make(size)).seconds


def _gain_from_two_threads(make: Callable[[int], Cloud]) -> float:
    return _time(make(400_000)).seconds / _time(make(400_000), threads=2).seconds


def _median(measure: Callable[[Callable[[int], Cloud]], float], name: str) -> float:
    def make(seed: int, size: int) -> Cloud:
        return CLOUDS[name](size, np.random.default_rng(seed))

    return statistics.median(measure(partial(make, seed)) for seed in range(SEEDS))


def _peak(costs: str) -> str:
    script = f"from benchmarks.clouds import *; warmlap.solve({costs}); print(peak() * 1024e-6)"
    return f"**{figure(run_fresh(script))} MB**"
