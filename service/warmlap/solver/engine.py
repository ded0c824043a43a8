"""The exact solve: hands problems to the C++ engine, and its outcomes back."""

import math
from collections.abc import Callable, Iterator, Sequence
from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np

from warmlap import _core
from warmlap.solver.costs import Table, for_engine
from warmlap.solver.entries import Block, entries, find_entry
from warmlap.solver.errors import InfeasibleError, InvalidCostError, Shortage, placed
from warmlap.solver.expression import Expression
from warmlap.solver.memory import MemoryLimits, default_limits
from warmlap.solver.options import Options, has_amounts, has_capacities, has_loads
from warmlap.solver.problem import COLD, Problem, Seed
from warmlap.solver.result import Path, Result, Stats
from warmlap.solver.roads import Routes

_ENTRIES_AT_ONCE = 1 << 21

_core.use_result_types(Result, Stats, Path)
_core.limit_memory(*default_limits())


class Method(IntEnum):
    AUTO = 0
    PLAIN = 1
    LISTS = 2
    NO_GUESSES = 3
    RUBBISH = 4


class Controls(NamedTuple):
    """Only tests and benchmarks take these choices away from the engine."""

    method: int = Method.AUTO
    skipped_steps: Sequence[str] = ()
    memory: MemoryLimits | None = None
    report: Callable[[int, int], None] | None = None  # Takes the work, and the most bytes held.


def solve(
    problem: Problem,
    seed: Seed,
    threads: int,
    cancel: _core.CancelFlag | None = None,
    controls: Controls | None = None,
) -> Result:
    costs, given = for_engine(problem.costs), None if seed is COLD else seed
    outcome = _core.solve(costs, problem.options, given, threads, cancel, controls)
    if isinstance(outcome, Result):
        return (
            outcome if given is None and costs is problem.costs else _noting(outcome, problem, seed)
        )
    raise error_of(outcome, problem)


def cascade(problem: Problem, threads: int) -> list[Result]:
    results = _core.cascade(stages_for_engine(problem), threads)
    if isinstance(results, list):
        return results
    raise error_of(results, problem)


def stages_for_engine(problem: Problem) -> list[tuple[object, ...]]:
    return [(for_engine(costs), *rest) for costs, *rest in problem.stages]


def k_best(problem: Problem, threads: int, controls: Controls | None = None) -> list[Result]:
    ranking = _core.k_best(
        for_engine(problem.costs), problem.options, problem.k_best, threads, controls
    )
    if isinstance(ranking, list):
        return ranking
    raise error_of(ranking, problem)


def solve_batch(seeded: Sequence[tuple[Problem, Seed]], threads: int) -> list[Result | ValueError]:
    outcomes = _core.solve_batch(
        [for_engine(problem.costs) for problem, _ in seeded],
        [problem.options for problem, _ in seeded],
        [None if seed is COLD else seed for _, seed in seeded],
        threads,
    )
    return [
        _noting(outcome, problem, seed)
        if isinstance(outcome, Result)
        else error_of(outcome, problem)
        for outcome, (problem, seed) in zip(outcomes, seeded, strict=True)
    ]


def _find_invalid_cost(costs: Table | Expression, options: Options) -> InvalidCostError | None:
    # An expression's +inf is forbidden under either goal.
    is_forbidden = isinstance(costs, Expression) and options.maximize
    unbeatable = math.nan if is_forbidden else math.inf if options.maximize else -math.inf
    refuse_nan = options.nan_policy == "raise"
    found = find_entry(
        _entries_of(costs) if isinstance(costs, Expression) else entries(costs),
        lambda _, __, cost: (cost == unbeatable) | np.isnan(cost) & refuse_nan,
    )
    if found is None:
        return None
    row, col, cost = found
    place = f"cost[{row}, {col}]" + (f" of {costs!r:.200}" if isinstance(costs, Expression) else "")
    if math.isnan(cost):
        return InvalidCostError(
            f'{place} is NaN; pass nan_policy="forbid" to treat NaN as a forbidden pair'
        )
    goal = "maximising" if options.maximize else "minimising"
    return InvalidCostError(f"{place} is {cost:+}; when {goal}, {-cost:+} is what forbids a pair")


def _entries_of(costs: Expression) -> Iterator[Block]:
    rows, cols = map(np.arange, costs.shape)
    for block in np.array_split(rows[:, None], len(rows) * len(cols) // _ENTRIES_AT_ONCE + 1):
        yield block, cols, costs[block, cols]


def note_the_seed(stats: Stats, seed: Seed) -> None:
    stats.warm_start, stats.inference_seconds = seed.source, seed.inference_seconds
    stats.fallback = seed.failure or stats.fallback


def _noting(result: Result, problem: Problem, seed: Seed) -> Result:
    if isinstance(problem.costs, Routes):
        result._col_nodes = problem.costs.b
    note_the_seed(result.stats, seed)
    return result


def error_of(failure: _core.Failure, problem: Problem) -> ValueError:
    if problem.stages:
        costs, options, _, _ = problem.stages[failure.stage]
        return placed(
            error_of(failure, Problem(costs, options, "none")), f"stages[{failure.stage}]"
        )
    if failure.is_infeasible:
        return InfeasibleError(failure.rows, failure.cols, _shortage(failure, problem))
    assert not isinstance(problem.costs, Routes)
    # The engine stops at whichever bad cost it meets. The message names the first.
    error = _find_invalid_cost(problem.costs, problem.options)
    return error or InvalidCostError("cost changed while it was being solved")


def _shortage(failure: _core.Failure, problem: Problem) -> Shortage | None:
    options, shape, lines = problem.options, problem.costs.shape, (failure.rows, failure.cols)
    if not has_loads(options):
        return None
    # The one-to-one solvers leave it to the lengths to tell which side is short.
    is_one_to_one = not has_capacities(options) and not has_amounts(options)
    are_rows_short = len(lines[0]) > len(lines[1]) if is_one_to_one else failure.are_rows_short
    own = int(not are_rows_short)

    def total(both: tuple[Any, Any], axis: int) -> Any:
        return sum(np.broadcast_to(both[axis], shape[axis])[lines[axis]].tolist())

    if has_amounts(options):
        amounts = options.supply, options.demand
        return Shortage(are_rows_short, total(amounts, own), total(amounts, 1 - own), "amounts")
    room = len(lines[1 - own]) if is_one_to_one else failure.room
    if (least := total((options.row_minimum, options.col_minimum), own)) > room:
        return Shortage(are_rows_short, least, room, "minimums")
    needed, offered = (
        total((options.row_capacity, options.col_capacity), k) for k in (own, 1 - own)
    )
    return Shortage(are_rows_short, needed, room, "repeats" if offered >= needed else "capacities")
