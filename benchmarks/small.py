"""Small problems in batches and in threads, the k best, and the bottleneck."""

import statistics
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import fastlap
import numpy as np
from numpy.typing import NDArray
from scipy.optimize import linear_sum_assignment

import warmlap
from benchmarks.families import FAMILIES, Matrix
from benchmarks.report import figure, publish, table
from benchmarks.timing import TIME_CAP_SECONDS, Timing, best_time, best_time_in_child, check_total

SEEDS, K = 3, 200

Row = list[str]


def publish_table() -> None:
    rows = [*batches(), *rankings(), *bottlenecks(), *threads()]
    publish("benchmarks.md", "small", table(["Case", "ms", "Peer", "Its ms", "Ratio"], rows))


def batches() -> Iterator[Row]:
    def by_scipy(stack: NDArray[np.float32]) -> float:
        return sum(float(cost[linear_sum_assignment(cost)].sum(dtype=float)) for cost in stack)

    def ours(stack: NDArray[np.float32]) -> float:
        return sum(each.total for each in warmlap.solve_batch(stack))

    for count, rows, cols in ((208, 300, 300), (512, 900, 20)):
        stack = np.random.default_rng(0).random((count, rows, cols), np.float32)
        times = [(best_time(partial(ours, stack)), best_time(partial(by_scipy, stack)))]
        check_total("solve_batch", *(each.total for each in times[0]))
        yield _row(
            f"`solve_batch` of {count} x {rows} x {cols}, float32, every core", "SciPy", times
        )


def rankings() -> Iterator[Row]:
    def by_fastlap(cost: Matrix) -> float:
        return float(fastlap.solve_lap_kbest(cost, K)[-1][0])

    def ours(cost: Matrix) -> float:
        return warmlap.k_best(cost, K)[-1].total

    for size in (30, 100, 300):
        times = [
            (best_time(partial(ours, cost)), best_time_in_child(partial(by_fastlap, cost)))
            for cost in _instances("uniform", size, SEEDS if size < 300 else 1)
        ]
        for own, theirs in times:
            if theirs.seconds < TIME_CAP_SECONDS:
                check_total("k_best", own.total, theirs.total)
        yield _row(f"The {K} best of `uniform` {size}", "fastlap", times)


def bottlenecks() -> Iterator[Row]:
    def solve(cost: Matrix, bottleneck: bool) -> Callable[[], float]:
        warmlap.verify(cost, warmlap.solve(cost, bottleneck=bottleneck))
        return lambda: warmlap.solve(cost, bottleneck=bottleneck, threads=1).total

    for family, seeds in (("euclid", SEEDS), ("uniform", SEEDS), ("shifted", 1)):
        times = [
            (best_time(solve(cost, True)), best_time(solve(cost, False)))
            for cost in _instances(family, 4096, seeds)
        ]
        yield _row(f"`bottleneck`, `{family}` 4096", "Our plain solve", times)


def threads() -> Iterator[Row]:
    def solve_all(_: object) -> float:
        return sum(warmlap.solve(cost).total for cost in costs)

    costs = list(_instances("uniform", 100, 500))
    with ThreadPoolExecutor(2) as pool:
        two = best_time(lambda: sum(pool.map(solve_all, range(2))))
    one = best_time(lambda: sum(map(solve_all, range(2))))
    yield _row("1,000 of `uniform` 100, in two Python threads", "One thread", [(two, one)])


def _instances(family: str, size: int, count: int) -> Iterator[Matrix]:
    return (FAMILIES[family](size, np.random.default_rng(seed)) for seed in range(count))


def _row(case: str, peer: str, times: list[tuple[Timing, Timing]]) -> Row:
    ours, theirs = (statistics.median(pair[k].seconds for pair in times) for k in (0, 1))
    over, theirs = "over " * (theirs > TIME_CAP_SECONDS), min(theirs, TIME_CAP_SECONDS)
    ratio = f"**{over}{figure(theirs / ours)}**"
    return [case, figure(1000 * ours), peer, over + figure(1000 * theirs), ratio]
