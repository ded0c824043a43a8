"""Dense matrices against the four peers, on one thread."""

import math
import statistics
from collections.abc import Callable
from functools import partial

import matplotlib.pyplot as plt
import numpy as np

import warmlap
from benchmarks.families import DATA, DEGENERATE, FAMILIES, FAMILIES_FROM_DATA, Matrix
from benchmarks.report import DOCS, figure, machine, publish, table, verdict
from benchmarks.timing import PEERS, TIME_CAP_SECONDS, best_time_in_child, check_total

SEEDS = 3
# A peer this many times slower than the fastest on the first seed sits the other seeds out.
OUT_OF_THE_RACE = 1.5
# Family, size, and the target as a ratio to the fastest peer.
CASES: list[tuple[str, int, float]] = [
    *[(name, 4096, 20.0) for name in ("uniform", "block", "cosine")],
    ("euclid", 4096, 12),
    ("road", 4096, 6),
    *[(f"road-{city}", 4096, 5.0) for city in ("qingdao", "berlin", "chicago")],
    ("mot", 4096, 7),
    ("ties", 4096, 1.2),
    ("crowd", 4096, 1),
    ("shifted", 2048, 40),
    ("lowrank", 2048, 40),
    ("machol", 2048, 30),
    ("uniform", 16384, 50),
    *[(name, 256, 1.2) for name in ("uniform", "euclid")],
    *[(name, 1024, 4.0) for name in ("uniform", "euclid")],
    *[(name, 1024, 1.0) for name in DEGENERATE],
]
RECTANGLES = [((1000, 10_000), 1.2), ((10_000, 1000), 5.0)]
PLOTTED_SIZES = [16, 64, 256, 1024, 4096]

Times = dict[str, float]


def race(make: Callable[[np.random.Generator], Matrix], seeds: int = SEEDS) -> list[Times]:
    """Each solver's seconds, seed by seed. Every total is checked."""
    rounds: list[Times] = []
    for seed in range(seeds):
        cost = make(np.random.default_rng(seed))
        proven = warmlap.solve(cost)
        warmlap.verify(cost, proven)
        peers = sorted(PEERS, key=rounds[0].__getitem__) if rounds else list(PEERS)
        calls = {"read": lambda cost: cost.min(), "warmlap": _ours} | {p: PEERS[p] for p in peers}
        times: Times = {}
        for name, call in calls.items():
            if rounds and name in peers[1:] and _is_out(rounds[0][name], rounds[0], times):
                continue
            times[name], total = best_time_in_child(partial(call, cost))
            # lapx is wrong once costs reach a million, and is timed all the same.
            if name not in ("read", "lapx") and math.isfinite(times[name]):
                check_total(name, total, proven.total)
        rounds.append(times)
    return rounds


def _is_out(seconds: float, first: Times, now: Times) -> bool:
    """A peer that was slow on the first seed sits out, unless the others are now slower still."""
    return seconds > OUT_OF_THE_RACE * _fastest(first) and seconds >= _fastest(now)


def publish_table() -> None:
    families = FAMILIES | DEGENERATE | (FAMILIES_FROM_DATA if DATA.exists() else {})
    rows = [
        _row(f"`{name}`", f"{size:,}", race(partial(families[name], size)), target)
        for name, size, target in CASES
        if name in families
    ]
    for shape, target in RECTANGLES:
        rounds = race(partial(_rectangle, shape))
        rows.append(_row("`uniform`", f"{shape[0]:,} x {shape[1]:,}", rounds, target))
    header = ["Family", "N", "One read", "warmlap", *PEERS, "Ratio", "Range", "Target", ""]
    missing = "" if DATA.exists() else " `road` and `mot` are left out: WARMLAP_DATA was not found."
    publish("benchmarks.md", "dense", f"{table(header, rows)}\n\nOn {machine()}.{missing}")


def publish_plot() -> None:
    _, axes = plt.subplots(1, 2, figsize=(9, 3.4), sharey=True, layout="constrained")
    for axis, family in zip(axes, ("uniform", "euclid"), strict=True):
        times = [race(partial(FAMILIES[family], size), seeds=1)[0] for size in PLOTTED_SIZES]
        for name in ("warmlap", *PEERS, "read"):
            axis.loglog(
                PLOTTED_SIZES,
                [1000 * each[name] for each in times],
                {"warmlap": "o-", "read": "k:"}.get(name, ".-"),
                linewidth=3 if name == "warmlap" else 1,
                label="one read of the matrix" if name == "read" else name,
            )
        axis.set(title=f"{family}, N x N, one thread", xlabel="N")
        axis.set_xticks(PLOTTED_SIZES, map(str, PLOTTED_SIZES))
        axis.minorticks_off()
        axis.grid(alpha=0.3)
    axes[0].set_ylabel("milliseconds (lower is better)")
    axes[0].legend(frameon=False)
    plt.savefig(DOCS / "images" / "time-against-size.png", dpi=110)


def _rectangle(shape: tuple[int, int], rng: np.random.Generator) -> Matrix:
    return rng.random(shape)


def _ours(cost: Matrix) -> float:
    return warmlap.solve(cost, threads=1).total


def _fastest(times: Times) -> float:
    return min(TIME_CAP_SECONDS, *(times.get(name, math.inf) for name in PEERS))


def _row(family: str, size: str, rounds: list[Times], target: float) -> list[str]:
    def milliseconds(name: str) -> str:
        median = statistics.median(times[name] for times in rounds if name in times)
        return figure(1000 * median) if math.isfinite(median) else f"> {TIME_CAP_SECONDS},000"

    ratios = [_fastest(times) / times["warmlap"] for times in rounds]
    ratio = statistics.median(ratios)
    times = [milliseconds(name) for name in ("read", "warmlap", *PEERS)]
    spread = f"{figure(min(ratios))} to {figure(max(ratios))}"
    row = [family, size, *times, f"**{figure(ratio)}**", spread, f"{target:g}"]
    print(*row, flush=True)
    return [*row, verdict(ratio >= target)]
