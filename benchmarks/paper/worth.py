"""What a seed costs on a CPU, how safe it is, and whether it pays."""

import statistics
from collections.abc import Iterator
from functools import partial
from typing import Literal

import numpy as np

import warmlap
from benchmarks.families import Matrix
from benchmarks.paper.study import AVAILABLE, instance, predict, shipped, timed_solve
from benchmarks.peers import DENSE
from benchmarks.report import figure, machine, publish, table
from benchmarks.timing import best_time, best_time_in_child
from warmlap.neural.features import fused_statistics
from warmlap.neural.view import view_of
from warmlap.solver.options import Options
from warmlap.solver.problem import COLD, Seed

SIZE = 4096
HARD = ["euclid", "road", "shifted", "lowrank"]
MODELS = ["rowdual-2", "landmark-1"]
FAMILIES = [name for name in AVAILABLE if "-" not in name]
CAP_SECONDS = 12

Row = tuple[str, str]


def publish_all() -> None:
    rows = [row for part in (features, gate, slowdown, pays) for row in part()]
    publish(
        "reproduction.md",
        "worth",
        f"{table(['Case', 'Measured'], rows)}\n\nOn {machine()}.",
    )


def features() -> Iterator[Row]:
    cost = instance("uniform", SIZE, 0)
    view = view_of(cost, Options())
    reads = (
        best_time(lambda: len(fused_statistics(cost, view, 16))).seconds
        / best_time(cost.min).seconds
    )
    yield "The fused features, in reads of the matrix", figure(reads)


def gate() -> Iterator[Row]:
    for family in ("uniform", "block", "euclid"):
        kept: dict[str, list[bool]] = {name: [] for name in MODELS}
        for cost in (instance(family, n, seed) for n in (512, 1024, 2048) for seed in range(20)):
            for name in MODELS:
                seed = partial(predict, shipped(name), cost)
                kept[name].append(
                    timed_solve(cost, seed, repeat_seconds=0)[1].stats.fallback is None
                )
        shares = {name: statistics.fmean(each) for name, each in kept.items()}
        yield (
            f"Seeds kept, `{family}`, 60 problems of 512 to 2048",
            ", ".join(f"`{name}` {share:.0%}" for name, share in shares.items()),
        )


def slowdown() -> Iterator[Row]:
    ratios = {}
    for family in FAMILIES:
        cost = instance(family, SIZE, 0)
        optimal = warmlap.solve(cost, warm_start="none")
        rng = np.random.default_rng(0)
        noise = rng.normal(size=SIZE) * cost[0].std()
        seeds = {f"the seed of `{name}`": predict(shipped(name), cost) for name in MODELS} | {
            "u = 0": Seed("given", np.zeros(SIZE)),
            "row means": Seed("given", cost.mean(axis=1)),
            "shuffled duals": Seed("given", v=np.roll(optimal.v, 1)),
            "doubled duals": Seed("given", v=2 * optimal.v),
            "slightly noisy duals": Seed("given", v=optimal.v + noise * 1e-4),
            "noisy duals": Seed("given", optimal.u + noise * 0.03),
            "duals with gaps": Seed(
                "given", v=np.where(rng.random(SIZE) < 0.05, np.nan, optimal.v)
            ),
        }
        for name, seed in seeds.items():
            # Cold is timed beside each, so that a slow spell of the machine falls on both.
            seconds, _ = timed_solve(cost, partial(Seed, "given", seed.u, seed.v))
            ratios[f"{name} on `{family}`"] = seconds / timed_solve(cost, lambda: COLD)[0]
    worst, over = max(ratios, key=ratios.__getitem__), sum(k > 2 for k in ratios.values())
    case = f"The worst of {len(ratios)} seeded solves, against cold: {worst}"
    yield case, f"{figure(ratios[worst])} x, and {over} over 2 x"


def pays() -> Iterator[Row]:
    """On a CPU."""
    gains: dict[str, dict[str, float]] = {name: {} for name in MODELS}
    losses = {}
    for family in FAMILIES:
        cost = instance(family, SIZE, 0)
        times = _times_by_mode(cost)
        losses[family] = times["auto"] / min(times["none"], times["neural"])
        for name in MODELS if family in HARD else ():
            seconds, _ = timed_solve(cost, partial(predict, shipped(name), cost))
            gains[name][family] = times["none"] / seconds
        for peer in ("SciPy", "lapx") if family in ("uniform", "block", "road") else ():
            theirs = best_time_in_child(partial(DENSE[peer], cost), CAP_SECONDS).seconds
            ratio = min(theirs, CAP_SECONDS) / times["neural"]
            measured = f"{'over ' * (theirs > CAP_SECONDS)}{figure(ratio)} x"
            yield f'`"neural"` against {peer}, `{family}`', measured
    for name, own in gains.items():
        measured = ", ".join(f"`{family}` {gain:.2f} x" for family, gain in own.items())
        yield f"`{name}` against our cold engine", measured
    worst = max(losses, key=losses.__getitem__)
    case = f'`"auto"` against the better of the other two, at its worst (`{worst}`)'
    yield case, f"{losses[worst]:.2f} x"


def _times_by_mode(cost: Matrix) -> dict[str, float]:
    """The modes take turns, so that a slow spell of the machine falls on each alike."""

    def seconds(mode: Literal["auto", "none", "neural"]) -> float:
        return best_time(
            lambda: warmlap.solve(cost, warm_start=mode, threads=1).total, 0.05
        ).seconds

    rounds = [(seconds("auto"), seconds("none"), seconds("neural")) for _ in range(4)]
    return dict(zip(("auto", "none", "neural"), np.min(rounds, axis=0), strict=True))
