"""The library's calls. Each checks its problem, chooses a seed, and calls the solver."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, Literal, overload

import numpy as np
from numpy.typing import ArrayLike

from warmlap import _core
from warmlap.neural.seeding import choose_seed
from warmlap.solver import engine
from warmlap.solver.arrays import Indices
from warmlap.solver.batch import finish_batch
from warmlap.solver.cores import check_threads
from warmlap.solver.costs import CostsLike
from warmlap.solver.keywords import (
    BatchKeywords,
    SolveKeywords,
    options_of,
    prepare,
    prepare_batch,
    prepare_ranking,
    spelled_out,
)
from warmlap.solver.options import NanPolicy
from warmlap.solver.padded import solve_stack
from warmlap.solver.problem import Problem
from warmlap.solver.result import Result
from warmlap.solver.stages import Stage, prepare_cascade

if TYPE_CHECKING:
    from torch import Tensor
    from typing_extensions import Unpack

_PLAIN = frozenset(("maximize", "cost_limit", "partial", "nan_policy"))


@spelled_out(SolveKeywords)
def solve(cost: CostsLike, **keywords: "Unpack[SolveKeywords]") -> Result:
    """Pairs rows with columns at the lowest total cost, exactly.

    Args:
        cost: A 2-D array-like, a SciPy sparse matrix, `Points`, `Boxes` or `Routes`, or an
            expression of those, `Classes` and `Pairs`. +inf forbids a pair.
        maximize: Find the highest total. Then -inf forbids a pair.
        cost_limit: Minimise the sum of (cost - limit) over any number of pairs. A pair at or above
            the limit is never made. Mirrored under `maximize`.
        partial: Make as many pairs as possible, if the smaller side cannot be filled.
        nan_policy: "forbid" treats NaN as a forbidden pair.
        cutoff: Forbid every pair that is worse than this.
        row_capacity: How many partners a row may have: one whole number, or one for each row. A
            pair is made at most once, and the side with the smaller total is filled.
        col_capacity: The same, for columns.
        row_minimum: The fewest partners that a row may have, up to its capacity. It may force a
            pair above `cost_limit`, but never past `cutoff`.
        col_minimum: The same, for columns.
        supply: The amount that each row has, in the place of capacities. A pair may carry any
            amount, and the smaller total is shipped. `result.amounts` has what each pair carries.
        demand: The amount that each column wants.
        bottleneck: Make the worst pair as good as it can be, and then the total.
        paths: For `Routes`, also find each pair's way along the roads, as `result.paths`.
        warm_start: "auto", "none", "neural", an earlier result, or `Duals`. It changes the time,
            never the total.
        threads: At most this many. None uses the cores that the process may use.

    Raises:
        InvalidCostError: The costs have a wrong shape, type or value.
        InfeasibleError: The smaller side cannot be filled, or a minimum cannot be met.
    """
    if type(cost) is np.ndarray and cost.size <= _core.LARGEST_FRAME and keywords.keys() <= _PLAIN:
        # A tracker's frame would notice the checks and the seed that it has no need of.
        result = _core.solve_plainly(cost, options_of(keywords))
        if result is not None:
            return result
    problem, threads = prepare(cost, keywords)
    return engine.solve(problem, choose_seed(problem), check_threads(threads))


@overload
def solve_batch(
    costs: Iterable[CostsLike],
    *,
    return_exceptions: Literal[False] = ...,
    **keywords: "Unpack[BatchKeywords]",
) -> list[Result]: ...
@overload
def solve_batch(
    costs: Iterable[CostsLike], *, return_exceptions: bool, **keywords: "Unpack[BatchKeywords]"
) -> list[Result | Exception]: ...
@spelled_out(BatchKeywords)
def solve_batch(
    costs: Iterable[CostsLike],
    *,
    return_exceptions: bool = False,
    **keywords: "Unpack[BatchKeywords]",
) -> list[Result] | list[Result | Exception]:
    """Solves a list of problems, or a 3-D array of them, on native threads.

    The options are those of `solve`. To give each problem its own, make `warm_start` a list, or a
    capacity, minimum or amount a list of lists. The first failure is raised, unless
    `return_exceptions` keeps each failure in its place.
    """
    checked, threads = prepare_batch(costs, keywords, return_exceptions)
    threads = check_threads(threads)
    seeded = [(item, choose_seed(item)) for item in checked if isinstance(item, Problem)]
    return finish_batch(checked, engine.solve_batch(seeded, threads), return_exceptions)


def cascade(stages: Iterable[Stage], *, threads: int | None = None) -> list[Result]:
    """Solves each stage on its rows and columns, less those that an earlier stage has matched.

    All stages have one shape, and each result has the whole problem's indices. It lists as
    unmatched all that no stage so far has matched. A line that took no part has NaN for its dual.
    """
    return engine.cascade(prepare_cascade(stages), check_threads(threads))


@overload
def solve_padded(
    cost: "Tensor",
    row_counts: ArrayLike | None = ...,
    col_counts: ArrayLike | None = ...,
    maximize: bool = ...,
    nan_policy: NanPolicy = ...,
    *,
    threads: int | None = ...,
) -> "Tensor": ...
@overload
def solve_padded(
    cost: ArrayLike,
    row_counts: ArrayLike | None = ...,
    col_counts: ArrayLike | None = ...,
    maximize: bool = ...,
    nan_policy: NanPolicy = ...,
    *,
    threads: int | None = ...,
) -> Indices: ...
def solve_padded(
    cost: Any,
    row_counts: ArrayLike | None = None,
    col_counts: ArrayLike | None = None,
    maximize: bool = False,
    nan_policy: NanPolicy = "raise",
    *,
    threads: int | None = None,
) -> Any:
    """Solves a (batch, rows, columns) array or tensor, and gives each row's column, or -1.

    Problem k has the first `row_counts[k]` rows and `col_counts[k]` columns. The padding is never
    read. The answer is (batch, rows) int64, of the same kind as `cost` and on its device.
    """
    if hasattr(cost, "is_cpu") and hasattr(cost, "detach"):
        from warmlap.neural.padded import solve_tensor

        return solve_tensor(cost, row_counts, col_counts, maximize, nan_policy, threads)
    options = options_of({"maximize": maximize, "nan_policy": nan_policy})
    return solve_stack(cost, row_counts, col_counts, options, threads)


def k_best(
    cost: CostsLike,
    k: int,
    maximize: bool = False,
    cost_limit: float | None = None,
    cutoff: float | None = None,
    nan_policy: NanPolicy = "raise",
) -> list[Result]:
    """Up to k different matchings, best first. The options are those of `solve`.

    Under `cost_limit` they are ranked by the sum of (cost - limit), and may leave rows out. Only
    the first has a proof: the others share its duals and its stats.
    """
    return engine.k_best(
        prepare_ranking(cost, k, maximize, cost_limit, cutoff, nan_policy), check_threads(None)
    )
