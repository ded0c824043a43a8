"""Dense matrices against the peers."""

from collections.abc import Mapping
from functools import partial

import matplotlib.pyplot as plt
import numpy as np

from benchmarks.families import DATA, DEGENERATE, FAMILIES, FAMILIES_FROM_DATA, Family, Matrix
from benchmarks.habits import HABITS
from benchmarks.peers import DENSE
from benchmarks.race import HEADER, SEEDS, race, row_of
from benchmarks.report import DOCS, machine, publish, table

CASES = [
    *[(name, 4096) for name in ("uniform", "block", "cosine", "euclid")],
    *[(name, 4096) for name in ("road", "road-qingdao", "road-berlin", "road-chicago")],
    *[(name, 4096) for name in ("mot", "ties", "crowd")],
    *[(name, 2048) for name in ("shifted", "lowrank", "machol")],
    ("uniform", 16384),
    *[(name, size) for size in (256, 1024) for name in ("uniform", "euclid")],
    *[(name, 1024) for name in DEGENERATE],
]
RECTANGLES = [(1000, 10_000), (10_000, 1000)]
HABIT_CASES = [(name, 160 if name == "decades" else 2000) for name in HABITS]
HABIT_CASES += [("radius", 150), ("likelihood", 500)]
# The time of every other method varies widely with the seed here.
MORE_SEEDS = {"scores": 8}
PLOTTED_SIZES = [16, 64, 256, 1024, 4096]


def publish_table() -> None:
    rows = _rows(FAMILIES | DEGENERATE | (FAMILIES_FROM_DATA if DATA.exists() else {}), CASES)
    rows += [row_of("uniform", race(partial(_rectangle, shape), DENSE)) for shape in RECTANGLES]
    missing = "" if DATA.exists() else " `road` and `mot` are left out: WARMLAP_DATA was not found."
    publish("benchmarks.md", "dense", f"{table(HEADER, rows)}\n\nOn {machine()}.{missing}")


def publish_habits() -> None:
    publish("benchmarks.md", "habits", table(HEADER, _rows(HABITS, HABIT_CASES)))


def publish_plot() -> None:
    _, axes = plt.subplots(1, 2, figsize=(9, 3.4), sharey=True, layout="constrained")
    for axis, family in zip(axes, ("uniform", "euclid"), strict=True):
        makers = [partial(FAMILIES[family], size) for size in PLOTTED_SIZES]
        times = [race(make, DENSE, seeds=1, in_full=tuple(DENSE)).rounds[0] for make in makers]
        for name in ("warmlap", *DENSE, "read"):
            axis.loglog(
                PLOTTED_SIZES,
                [1000 * each[name] for each in times],
                {"warmlap": "o-", "read": "k:"}.get(name, ".-"),
                linewidth=3 if name == "warmlap" else 1,
                label="one read" if name == "read" else name,
            )
        axis.set(title=f"{family}, N x N, one thread", xlabel="N")
        axis.set_xticks(PLOTTED_SIZES, map(str, PLOTTED_SIZES))
        axis.minorticks_off()
        axis.grid(alpha=0.3)
    axes[0].set_ylabel("milliseconds (lower is better)")
    axes[0].legend(frameon=False, ncols=2)
    plt.savefig(DOCS / "images" / "time-against-size.png", dpi=110)


def _rows(families: Mapping[str, Family], cases: list[tuple[str, int]]) -> list[list[str]]:
    return [
        row_of(name, race(partial(families[name], size), DENSE, MORE_SEEDS.get(name, SEEDS)))
        for name, size in cases
        if name in families
    ]


def _rectangle(shape: tuple[int, int], rng: np.random.Generator) -> Matrix:
    return rng.random(shape)
