"""A tracker's frames, where the contest is overhead."""

import math
import time
from collections.abc import Callable
from functools import partial

import lap
import lapcpp
import laprust
import numpy as np

import warmlap
from benchmarks.families import DATA, Matrix, crowd, frames
from benchmarks.report import figure, publish, table
from benchmarks.timing import check_total

COST_LIMIT = 0.8
VIDEOS = ["MOT20-07", "MOT17-04", "MOT15-Venice-2"]
CROWD_SIZES = [5, 30, 130]
ROUNDS = 25

PEERS = {"laprust": laprust.lapjv, "lapcpp": lapcpp.lapjv, "lapx": lap.lapjv}


def publish_table() -> None:
    videos = {name: frames(name) for name in VIDEOS if DATA.exists()}
    rng = np.random.default_rng(0)
    videos |= {f"`crowd` {size}": [crowd(size, rng) for _ in range(100)] for size in CROWD_SIZES}
    header = ["Frames", "Boxes", *PEERS, "`lapjv`", "Ratio", "`solve`"]
    publish("benchmarks.md", "frames", table(header, [_row(*video) for video in videos.items()]))


def _row(name: str, costs: list[Matrix]) -> list[str]:
    for cost in costs:
        ours = warmlap.solve(cost, cost_limit=COST_LIMIT)
        total, partners, _ = lapcpp.lapjv(cost, True, COST_LIMIT)
        gain = total - COST_LIMIT * np.count_nonzero(partners >= 0)
        check_total(name, ours.total - COST_LIMIT * len(ours.rows), gain)

    calls: dict[str, Callable[[Matrix], object]] = {
        solver: partial(lapjv, extend_cost=True, cost_limit=COST_LIMIT)
        for solver, lapjv in (PEERS | {"lapjv": warmlap.lapjv}).items()
    }
    calls["solve"] = partial(warmlap.solve, cost_limit=COST_LIMIT)
    best = dict.fromkeys(calls, math.inf)
    for _ in range(ROUNDS):
        for solver, call in calls.items():
            start = time.perf_counter()
            for cost in costs:
                call(cost)
            best[solver] = min(best[solver], 1e6 * (time.perf_counter() - start) / len(costs))
    fastest = min(best[peer] for peer in PEERS)
    return [
        name,
        f"{np.mean([len(cost) for cost in costs]):.0f}",
        *(figure(best[solver]) for solver in (*PEERS, "lapjv")),
        f"**{figure(fastest / best['lapjv'])}**",
        figure(best["solve"]),
    ]
