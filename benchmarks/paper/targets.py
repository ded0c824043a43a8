"""Our own targets for the warm start: cheap features, safety, and paying for itself."""

import statistics
from collections.abc import Iterator
from functools import partial
from typing import Literal

import numpy as np

import warmlap
from benchmarks.families import Matrix
from benchmarks.paper.study import AVAILABLE, instance, predict, shipped, timed_solve
from benchmarks.report import figure, machine, publish, table, verdict
from benchmarks.timing import PEERS, best_time, best_time_in_child
from warmlap.neural.features import fused_statistics
from warmlap.neural.view import view_of
from warmlap.solver.problem import COLD, Seed
from warmlap.solver.result import Options

SIZE, INSTANCES = 4096, 3
HARD = ["euclid", "road", "shifted", "lowrank", "machol"]
FAMILIES = [name for name in AVAILABLE if "-" not in name]
CAP_SECONDS = 12

Row = tuple[str, str, str, bool]


def publish_all() -> None:
    rows = [
        [*row[:3], verdict(row[3])] for part in (features, gate, slowdown, pays) for row in part()
    ]
    publish(
        "warm-start.md",
        "targets",
        f"{table(['Case', 'Measured', 'Target', ''], rows)}\n\nOn {machine()}.",
    )


def features() -> Iterator[Row]:
    cost = instance("uniform", SIZE, 0)
    view = view_of(cost, Options())
    reads = (
        best_time(lambda: len(fused_statistics(cost, view, 16))).seconds
        / best_time(cost.min).seconds
    )
    yield "The fused features, in reads of the matrix", figure(reads), "at most 6", reads <= 6


def gate() -> Iterator[Row]:
    for family in ("uniform", "block", "euclid"):
        costs = (instance(family, size, seed) for size in (512, 1024, 2048) for seed in range(20))
        share = statistics.fmean(
            warmlap.solve(cost, warm_start="neural").stats.fallback is None for cost in costs
        )
        yield (
            f"Seeds kept, `{family}`, 60 problems of 512 to 2048",
            f"{share:.0%}",
            "at least 90%",
            share >= 0.9,
        )


def slowdown() -> Iterator[Row]:
    ratios = {}
    for family in FAMILIES:
        cost = instance(family, SIZE, 0)
        cold, optimal = timed_solve(cost, lambda: COLD)
        noise = np.random.default_rng(0).normal(size=SIZE) * cost[0].std()
        seeds = {
            "the network's": predict(shipped("context-1"), cost),
            "u = 0": Seed("given", np.zeros(SIZE)),
            "another problem's": Seed("given", v=np.roll(optimal.v, 1)),
            "slightly noisy": Seed("given", v=optimal.v + noise * 1e-4),
            "noisy": Seed("given", optimal.u + noise * 0.03),
        }
        for name, seed in seeds.items():
            seconds, _ = timed_solve(cost, partial(Seed, "given", seed.u, seed.v))
            ratios[f"{name} seed on `{family}`"] = seconds / cold
    worst = max(ratios, key=ratios.__getitem__)
    case = f"The worst of {len(ratios)} seeded solves, against cold: {worst}"
    yield case, f"{figure(ratios[worst])} x", "at most 2 x", ratios[worst] <= 2


def pays() -> Iterator[Row]:
    gains, losses = {}, {}
    for family in FAMILIES:
        costs = [instance(family, SIZE, seed) for seed in range(INSTANCES if family in HARD else 1)]
        times = [_times_by_mode(cost) for cost in costs]
        losses[family] = statistics.median(t["auto"] / min(t["none"], t["neural"]) for t in times)
        if family in HARD:
            gains[family] = statistics.median(t["none"] / t["neural"] for t in times)
        for peer in ("SciPy", "lapx") if family in ("uniform", "block", "road") else ():
            theirs = best_time_in_child(partial(PEERS[peer], costs[0]), CAP_SECONDS).seconds
            ratio = min(theirs, CAP_SECONDS) / times[0]["neural"]
            measured = f"{'over ' * (theirs > CAP_SECONDS)}{figure(ratio)} x"
            yield f'`"neural"` against {peer}, `{family}`', measured, "at least 5 x", ratio >= 5
    measured = ", ".join(f"`{family}` {gain:.2f} x" for family, gain in gains.items())
    yield (
        '`"neural"` against our cold engine',
        measured,
        "1.3 x on two",
        sorted(gains.values())[-2] >= 1.3,
    )
    worst = max(losses, key=losses.__getitem__)
    case = f'`"auto"` against the better of the other two, at its worst (`{worst}`)'
    yield case, f"{losses[worst]:.2f} x", "at most 1.1 x", losses[worst] <= 1.1


def _times_by_mode(cost: Matrix) -> dict[str, float]:
    """The modes take turns, so that a slow spell of the machine falls on each alike."""

    def seconds(mode: Literal["auto", "none", "neural"]) -> float:
        return best_time(
            lambda: warmlap.solve(cost, warm_start=mode, threads=1).total, 0.05
        ).seconds

    rounds = [(seconds("auto"), seconds("none"), seconds("neural")) for _ in range(4)]
    return dict(zip(("auto", "none", "neural"), np.min(rounds, axis=0), strict=True))
