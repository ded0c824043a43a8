"""Capacities and routes against the peers."""

import math
import statistics
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np
from scipy.spatial.distance import cdist

import warmlap
from benchmarks import flow_peers
from benchmarks.families import DATA, largest_component
from benchmarks.flow_peers import Loads
from benchmarks.graphs import Trips, trips_on, trips_on_a_grid
from benchmarks.race import SEEDS
from benchmarks.report import figure, publish, table
from benchmarks.timing import TIME_CAP_SECONDS, best_time, best_time_in_child, run_fresh

Make = Callable[[np.random.Generator], Loads | Trips]

CITIES = ["chengdu", "qingdao", "berlin-center", "chicago-regional"]
PAIRS = [500, 4096, 100_000]
_COLUMNS = ["warmlap", "Fastest peer", "Ratio"]
_MOST_PAIRS_BY_MATRIX = 4096
# Of the total, where a peer has rounded the costs.
_TOLERANCE = 1e-4
# Where our own time is near the cap, a peer gets this many times as long.
_PATIENCE = 3


def uniform(rows: int, cols: int, each: tuple[int, int], rng: np.random.Generator) -> Loads:
    return Loads(rng.random((rows, cols)), *each)


def points(rows: int, cols: int, each: tuple[int, int], rng: np.random.Generator) -> Loads:
    return Loads(warmlap.Points(rng.random((rows, 2)), rng.random((cols, 2))), *each)


def scores(rows: int, cols: int, each: tuple[int, int], rng: np.random.Generator) -> Loads:
    return Loads(abs(rng.beta(4, 3, (rows, 1)) - rng.beta(2, 5, cols)), *each)


def shifted(rows: int, cols: int, each: tuple[int, int], rng: np.random.Generator) -> Loads:
    return Loads(cdist(rng.random((rows, 2)), rng.random((cols, 2)) + 0.5), *each)


CAPACITIES = [
    (uniform, 5000, 50, (1, 100)),
    (points, 20_000, 200, (1, 100)),
    (points, 30_000, 12, (1, 2500)),
    (points, 6000, 2000, (1, 3)),
    (uniform, 5000, 2000, (3, 8)),
    (shifted, 1500, 1050, (2, 3)),
    (scores, 500, 5000, (3, 1)),
]


def publish_capacities() -> None:
    rows = []
    for family, height, width, each in CAPACITIES:
        peers = {"POT": flow_peers.pot} if 1 in each else {}
        case = [f"`{family.__name__}`", f"{height:,} x {width:,}", f"{each[0]}, {each[1]:,}"]
        make = partial(family, height, width, each)
        rows.append(_race(case, make, peers | {"OR-Tools": flow_peers.or_tools}))
    header = ["Family", "Shape", "Capacities", *_COLUMNS]
    publish("benchmarks.md", "capacities", table(header, rows))


def publish_routes() -> None:
    rows = []
    for city in CITIES if DATA.exists() else []:
        for pairs in PAIRS:
            make = partial(trips_on, largest_component(city), pairs)
            slow = "too large"
            if pairs <= _MOST_PAIRS_BY_MATRIX:
                by_matrix = partial(flow_peers.by_matrix, make(np.random.default_rng(0)))
                slow = _milliseconds(best_time_in_child(by_matrix).seconds, TIME_CAP_SECONDS)
            rows.append(_race([f"`{city}`", f"{pairs:,}", slow], make, {"LEMON": flow_peers.lemon}))
    publish("benchmarks.md", "routes", table(["City", "Pairs", "By matrix", *_COLUMNS], rows))


def publish_scale() -> None:
    rows = []
    for family in (uniform, points):
        few, many = (
            _our_time(family(count, 100, (1, count // 100), np.random.default_rng(0)))[0]
            for count in (100_000, 1_000_000)
        )
        case = f"`{family.__name__}` with capacities, 1,000,000 x 100 over 100,000 x 100"
        rows.append([case, f"**{figure(many / few)} x**"])
    rows.append(_both_sides_on_roads())
    make = partial(trips_on_a_grid, 1000, 100_000)
    ours, peer, ratio, _ = _race([], make, {"LEMON": flow_peers.lemon}, seeds=1)
    rows.append([f"100,000 pairs on the grid: {peer} ms, over our {ours} ms", ratio])
    peak = run_fresh(
        "from benchmarks.graphs import trips_on_a_grid\n"
        "warmlap.solve(trips_on_a_grid(1000, 100_000, rng).routes()); print(peak() * 1024e-6)"
    )
    rows.append(["Peak memory of the whole process for that", f"**{figure(peak)} MB**"])
    publish("benchmarks.md", "scale", table(["Case", "Measured"], rows))


def _both_sides_on_roads() -> list[str]:
    trips = trips_on_a_grid(130, 4096, np.random.default_rng(0))
    solve = partial(warmlap.solve, trips.routes(), row_capacity=2, col_capacity=3, threads=1)
    warmlap.verify(trips.routes(), solve())
    ours = best_time(lambda: solve().total)
    theirs = best_time(lambda: flow_peers.matrix_of(trips).sum())
    case = "Capacities of 2 and 3 for 4,096 a side on a 130² grid: making the matrix, over our time"
    return [case, f"**{figure(theirs.seconds / ours.seconds)} x**"]


def _race(
    case: list[str], make: Make, peers: Mapping[str, Callable[[Any], float]], seeds: int = SEEDS
) -> list[str]:
    """The fastest peer on the first seed runs the others."""
    rounds = []
    for seed in range(seeds):
        problem = make(np.random.default_rng(seed))
        ours, total = _our_time(problem)
        cap, name = max(TIME_CAP_SECONDS, _PATIENCE * ours), ""
        theirs = cap
        for peer, solve in peers.items():
            seconds, found = best_time_in_child(partial(solve, problem), min(cap, theirs + 1))
            if seconds < math.inf and not math.isclose(found, total, rel_tol=_TOLERANCE):
                raise SystemExit(f"{peer} gave the total {found}, where ours is {total}")
            if not name or seconds < theirs:
                name, theirs = peer, min(seconds, cap)
        peers = {name: peers[name]}
        rounds.append((theirs / ours, ours, theirs, cap))
    ratios, our_times, their_times, caps = zip(*rounds, strict=True)
    theirs, cap = statistics.median(their_times), min(caps)
    row = [
        *case,
        _milliseconds(statistics.median(our_times)),
        f"{name} {_milliseconds(theirs, cap)}",
        f"**{'> ' * (theirs >= cap)}{figure(statistics.median(ratios))}**",
    ]
    print(*row, f"({figure(min(ratios))} to {figure(max(ratios))})", flush=True)
    return row


def _our_time(problem: Loads | Trips) -> tuple[float, float]:
    """And the total, once `verify` has accepted it."""
    results: list[warmlap.Result] = []

    def solve() -> float:
        if isinstance(problem, Trips):
            results[:] = [warmlap.solve(problem.routes(), threads=1)]
        else:
            costs, rows, cols = problem
            results[:] = [warmlap.solve(costs, row_capacity=rows, col_capacity=cols, threads=1)]
        return results[0].total

    timing = best_time(solve)
    warmlap.verify(problem.routes() if isinstance(problem, Trips) else problem.costs, results[0])
    return timing


def _milliseconds(seconds: float, cap: float = math.inf) -> str:
    return figure(1000 * seconds) if seconds < cap else f"> {figure(1000 * cap)}"
