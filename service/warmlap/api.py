"""solve() and solve_batch(): check the problem, choose a seed, and call the solver."""

from collections.abc import Iterable
from typing import Literal, overload

from warmlap.neural.seeding import choose_seed
from warmlap.solver import engine
from warmlap.solver.batch import WarmStarts, check_each, finish_batch
from warmlap.solver.cores import check_threads
from warmlap.solver.costs import CostsLike
from warmlap.solver.problem import Problem, WarmStart, check, check_options
from warmlap.solver.result import NanPolicy, Result


def solve(
    cost: CostsLike,
    *,
    maximize: bool = False,
    cost_limit: float | None = None,
    partial: bool = False,
    nan_policy: NanPolicy = "raise",
    warm_start: WarmStart = "auto",
    threads: int | None = None,
) -> Result:
    """Pairs rows with columns at the lowest total cost, exactly.

    Args:
        cost: A 2-D array-like, a SciPy sparse matrix, `Points` or `Boxes`. +inf forbids a pair.
        maximize: Find the highest total. Then -inf forbids a pair.
        cost_limit: Minimise the sum of (cost - limit) over any number of pairs. A pair at or above
            the limit is never made. Mirrored under `maximize`.
        partial: Make as many pairs as possible, if the smaller side cannot be matched in full.
        nan_policy: "forbid" treats NaN as a forbidden pair.
        warm_start: "auto", "none", "neural", an earlier result, or `Duals`. It changes the time,
            never the total.
        threads: At most this many. None uses the cores that the process may use.

    Raises:
        InvalidCostError: The costs have a wrong shape, type or value.
        InfeasibleError: The smaller side cannot be matched in full.
    """
    problem = check(cost, check_options(maximize, cost_limit, partial, nan_policy), warm_start)
    return engine.solve(problem, choose_seed(problem), check_threads(threads))


@overload
def solve_batch(
    costs: Iterable[CostsLike],
    *,
    maximize: bool = ...,
    cost_limit: float | None = ...,
    partial: bool = ...,
    nan_policy: NanPolicy = ...,
    warm_start: WarmStarts = ...,
    threads: int | None = ...,
    return_exceptions: Literal[False] = ...,
) -> list[Result]: ...
@overload
def solve_batch(
    costs: Iterable[CostsLike],
    *,
    maximize: bool = ...,
    cost_limit: float | None = ...,
    partial: bool = ...,
    nan_policy: NanPolicy = ...,
    warm_start: WarmStarts = ...,
    threads: int | None = ...,
    return_exceptions: bool,
) -> list[Result | Exception]: ...
def solve_batch(
    costs: Iterable[CostsLike],
    *,
    maximize: bool = False,
    cost_limit: float | None = None,
    partial: bool = False,
    nan_policy: NanPolicy = "raise",
    warm_start: WarmStarts = "auto",
    threads: int | None = None,
    return_exceptions: bool = False,
) -> list[Result] | list[Result | Exception]:
    """Solves a list of problems, or a 3-D array of them, on native threads.

    The options are those of `solve`. `warm_start` may also be a list, with one for each problem.
    The first failure is raised, unless `return_exceptions` keeps each failure in its place.
    """
    options = check_options(maximize, cost_limit, partial, nan_policy)
    threads = check_threads(threads)
    checked = check_each(costs, options, warm_start, return_exceptions)
    seeded = [(item, choose_seed(item)) for item in checked if isinstance(item, Problem)]
    return finish_batch(checked, engine.solve_batch(seeded, threads), return_exceptions)
