"""Samples by row and column, shown as means with 95% intervals."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from scipy import stats

from benchmarks.families import DATA, FAMILIES, FAMILIES_FROM_DATA, Matrix
from benchmarks.report import DOCS, figure, table
from benchmarks.timing import best_time, check_total
from warmlap.neural.model import Model
from warmlap.neural.store import Store
from warmlap.solver import engine
from warmlap.solver.engine import Method
from warmlap.solver.options import Options
from warmlap.solver.problem import Problem, Seed
from warmlap.solver.result import Result

AVAILABLE = FAMILIES | (FAMILIES_FROM_DATA if DATA.exists() else {})
PAPERS_FAMILIES = [name for name in ("uniform", "block", "road", "mot") if name in AVAILABLE]
SOLVERS = {"plain JV": Method.PLAIN, "engine": Method.AUTO}


class Study:
    def __init__(self, title: str, across: str) -> None:
        self.title, self.across = title, across
        self.samples: dict[object, dict[str, list[float]]] = defaultdict(lambda: defaultdict(list))

    def add(self, row: object, column: str, value: float) -> None:
        self.samples[row][column].append(value)

    @property
    def columns(self) -> list[str]:
        return list(dict.fromkeys(column for row in self.samples.values() for column in row))

    def table(self) -> str:
        def cell(values: list[float]) -> str:
            mean, margin = _interval(values)
            return figure(mean) + (
                f" ± {margin:.2g}" if 0 < margin < 99 else f" ± {margin:.0f}" * (margin > 0)
            )

        rows = [
            [name, *(cell(row[k]) if k in row else "" for k in self.columns)]
            for name, row in self.samples.items()
        ]
        return f"{self.title}:\n\n{table([self.across, *self.columns], rows)}"

    def draw(self, axes: Any) -> None:
        for shift, column in enumerate(self.columns):
            at = [k + 0.05 * shift for k, row in enumerate(self.samples.values()) if column in row]
            mean, margin = zip(
                *(_interval(row[column]) for row in self.samples.values() if column in row),
                strict=True,
            )
            axes.errorbar(at, mean, margin, fmt="o", markersize=4, capsize=2, label=column)
        names = list(map(str, self.samples))
        slant = {"rotation": 30, "ha": "right"} if len("".join(names)) > 35 else {}
        axes.set_xticks(range(len(names)), names, **slant)
        axes.set(title=self.title, xlabel=self.across)
        means = [np.mean(values) for row in self.samples.values() for values in row.values()]
        axes.set_yscale("log" if max(means) > 20 * min(means) > 0 else "linear")
        axes.grid(alpha=0.3)
        axes.legend(fontsize=7)


def publish_studies(name: str, studies: Sequence[Study]) -> None:
    rows = (len(studies) + 1) // 2
    _, grid = plt.subplots(rows, 2, figsize=(11, 3.6 * rows), layout="constrained", squeeze=False)
    for study, axes in zip(studies, grid.flat, strict=False):
        study.draw(axes)
    for spare in grid.flat[len(studies) :]:
        spare.set_axis_off()
    plt.savefig(DOCS / "images" / f"paper-{name}.png", dpi=80)
    print(*(study.table() for study in studies), sep="\n\n", flush=True)


def instance(family: str, size: int, seed: int) -> Matrix:
    return AVAILABLE[family](size, np.random.default_rng(seed))


@cache
def shipped(name: str) -> Model:
    return Model.load(Store(), name)


def predict(model: Model, cost: Matrix) -> Seed:
    return model.seeds([Problem(cost, Options(), "neural")])[0]


def timed_solve(
    cost: Matrix,
    seed: Callable[[], Seed],
    method: Method = Method.AUTO,
    repeat_seconds: float = 0.15,
) -> tuple[float, Result]:
    """On one thread, with the making of the seed included. The total is checked."""
    problem, results = Problem(cost, Options(), "none"), []

    def solve() -> float:
        results.append(engine.solve(problem, seed(), 1, controls=engine.Controls(method)))
        return results[-1].total

    seconds, total = best_time(solve, repeat_seconds)
    check_total("a seeded solve", total, engine.solve(problem, Seed("none"), 2).total)
    return seconds, results[-1]


def _interval(values: list[float]) -> tuple[float, float]:
    if len(values) < 2:
        return values[0], 0
    return float(np.mean(values)), float(stats.t.ppf(0.975, len(values) - 1) * stats.sem(values))
