"""solve(), solve_batch() and k_best(): check the problem, choose a seed, and call the solver."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Literal, overload

import numpy as np

from warmlap import _core
from warmlap.neural.seeding import choose_seed
from warmlap.solver import engine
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
from warmlap.solver.problem import Problem
from warmlap.solver.result import Result

if TYPE_CHECKING:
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
        bottleneck: Make the worst pair as good as it can be, and then the total.
        paths: For `Routes`, also find each pair's way along the roads, as `result.paths`.
        warm_start: "auto", "none", "neural", an earlier result, or `Duals`. It changes the time,
            never the total.
        threads: At most this many. None uses the cores that the process may use.

    Raises:
        InvalidCostError: The costs have a wrong shape, type or value.
        InfeasibleError: The smaller side cannot be filled.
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
    capacity a list of lists. The first failure is raised, unless `return_exceptions` keeps each
    failure in its place.
    """
    checked, threads = prepare_batch(costs, keywords, return_exceptions)
    threads = check_threads(threads)
    seeded = [(item, choose_seed(item)) for item in checked if isinstance(item, Problem)]
    return finish_batch(checked, engine.solve_batch(seeded, threads), return_exceptions)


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
