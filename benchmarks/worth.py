"""`python -m benchmarks.worth` prints how much slower each benchmark is without each step."""

import math
from collections import defaultdict
from collections.abc import Sequence
from functools import partial

import numpy as np

from benchmarks.combinations import Case
from benchmarks.graphs import Trips
from benchmarks.report import figure, table
from benchmarks.timing import best_time_in_child
from benchmarks.workloads import workloads
from warmlap.solver import engine
from warmlap.solver.keywords import prepare
from warmlap.solver.result import Result

# No answer can do without these, so they have no switch.
_NEEDED = {"lists", "exchange", "paths", "polish", "wide", "bottleneck", "murty"}
# A run without a step is stopped at this many times the time with it, but not within a second.
_PATIENCE = 4
_REPEAT_SECONDS = 0.1
_SHOWN = 3


def solve(case: Case, skipped: Sequence[str] = ()) -> Result:
    costs = case.costs.routes() if isinstance(case.costs, Trips) else case.costs
    problem, _ = prepare(costs, dict(case.options))  # type: ignore[arg-type]
    return engine.solve(problem, problem.given_seed, 1, controls=engine.Controls(0, skipped))


def seconds(case: Case, skipped: Sequence[str], cap: float) -> float:
    return best_time_in_child(lambda: solve(case, skipped).total, cap, _REPEAT_SECONDS).seconds


def main() -> None:
    ratios: dict[str, list[tuple[float, str]]] = defaultdict(list)
    for name, make in workloads().items():
        case = make(np.random.default_rng(0))
        timed = partial(seconds, case)
        with_all = timed((), 60)
        cap = max(1, _PATIENCE * with_all)
        for step in set(solve(case).stats.steps) - _NEEDED:
            without = timed([step], cap)
            ratio = min(without, cap) / with_all
            ratios[step].append((ratio, f"{name} {'> ' * math.isinf(without)}{figure(ratio)}"))
    rows = [
        [
            step,
            len(found),
            "; ".join(text for _, text in sorted(found)[::-1][:_SHOWN]),
            min(found)[1],
        ]
        for step, found in sorted(ratios.items())
    ]
    print(table(["Step", "Benchmarks", "It gains most on", "And least on"], rows))


if __name__ == "__main__":
    main()
