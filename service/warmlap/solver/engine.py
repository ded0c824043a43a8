"""The exact solve: hands problems to the C++ engine, and its outcomes back."""

import math
from collections.abc import Sequence
from enum import IntEnum
from typing import get_args

import numpy as np

from warmlap import _core
from warmlap.solver.arrays import Matrix
from warmlap.solver.costs import Costs, Sparse
from warmlap.solver.entries import find_entry
from warmlap.solver.errors import InfeasibleError, InvalidCostError
from warmlap.solver.geometry import METRICS, Boxes, Points, embedded
from warmlap.solver.problem import COLD, Problem, Seed
from warmlap.solver.result import Fallback, Options, Result, Stats

_FALLBACKS: tuple[Fallback | None, ...] = (None, *get_args(Fallback))


class Method(IntEnum):
    """The engine's Method. Only tests and benchmarks force one."""

    AUTO = 0
    PLAIN = 1
    LISTS = 2


def solve(
    problem: Problem,
    seed: Seed,
    threads: int,
    cancel: _core.CancelFlag | None = None,
    method: int = Method.AUTO.value,
) -> Result:
    outcome = _core.solve(_job(problem, seed, method), threads, cancel)
    if isinstance(outcome, tuple):
        return _result(outcome, problem, seed)
    raise _error(outcome, problem)


def solve_batch(seeded: Sequence[tuple[Problem, Seed]], threads: int) -> list[Result | ValueError]:
    jobs = [_job(problem, seed, Method.AUTO.value) for problem, seed in seeded]
    outcomes = _core.solve_batch(jobs, threads)
    return [
        _result(outcome, problem, seed) if isinstance(outcome, tuple) else _error(outcome, problem)
        for outcome, (problem, seed) in zip(outcomes, seeded, strict=True)
    ]


def for_engine(costs: Costs) -> Matrix | _core.HeldCosts:
    if isinstance(costs, np.ndarray):
        return costs
    if isinstance(costs, Boxes):
        return _core.metric_costs(costs.a, costs.b, len(METRICS))
    if isinstance(costs, Points):
        return _core.metric_costs(*embedded(costs), METRICS.index(costs.metric))
    assert isinstance(costs, Sparse)
    return _core.sparse_costs(costs.shape[1], costs.row_starts, costs.cols, costs.values)


def _find_invalid_cost(costs: Costs, options: Options) -> InvalidCostError | None:
    unbeatable = math.inf if options.maximize else -math.inf
    refuse_nan = options.nan_policy == "raise"
    found = find_entry(
        costs, lambda _, __, cost: (cost == unbeatable) | np.isnan(cost) & refuse_nan
    )
    if found is None:
        return None
    row, col, cost = found
    if math.isnan(cost):
        return InvalidCostError(
            f'cost[{row}, {col}] is NaN; pass nan_policy="forbid" to treat NaN as a forbidden pair'
        )
    goal = "maximising" if options.maximize else "minimising"
    return InvalidCostError(
        f"cost[{row}, {col}] is {cost:+}; when {goal}, {-cost:+} is what forbids a pair"
    )


def _job(problem: Problem, seed: Seed, method: int) -> "_core._Job":
    maximize, limit, partial, nan_policy = problem.options
    limit = math.inf if limit is None else -limit if maximize else limit
    costs, forbid_nan = for_engine(problem.costs), nan_policy == "forbid"
    return costs, maximize, partial, forbid_nan, limit, seed.u, seed.v, seed.min_density, method


def _result(solution: "_core._Solution", problem: Problem, seed: Seed) -> Result:
    rows, cols, total, u, v, unmatched_rows, unmatched_cols, fallback, counters = solution
    stats = Stats(*counters)
    if seed is not COLD:
        stats.warm_start, stats.inference_seconds = seed.source, seed.inference_seconds
        stats.fallback = seed.failure or _FALLBACKS[fallback]
    return Result(rows, cols, total, u, v, unmatched_rows, unmatched_cols, stats, problem.options)


def _error(failure: _core.Failure, problem: Problem) -> ValueError:
    if failure.is_infeasible:
        return InfeasibleError(failure.rows, failure.cols)
    # The engine stops at whichever bad cost it meets. The message names the first.
    error = _find_invalid_cost(problem.costs, problem.options)
    return error or InvalidCostError("cost changed while it was being solved")
