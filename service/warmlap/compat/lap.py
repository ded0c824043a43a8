"""lap's two solvers."""

import math
import operator
from typing import Any, Literal, TypeAlias, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from warmlap import _core
from warmlap.solver import engine
from warmlap.solver.arrays import Matrix
from warmlap.solver.cores import usable_cores
from warmlap.solver.errors import InvalidCostError
from warmlap.solver.options import Options
from warmlap.solver.problem import COLD, Problem
from warmlap.solver.sparse import Sparse, first_descent

_Partners: TypeAlias = NDArray[np.int32]

_FP_VERSIONS, _FP_DYNAMIC = (1, 2, 3), 3


@overload
def lapjv(
    cost: ArrayLike,
    extend_cost: bool = ...,
    cost_limit: float = ...,
    return_cost: Literal[True] = ...,
) -> tuple[float, _Partners, _Partners]: ...
@overload
def lapjv(
    cost: ArrayLike,
    extend_cost: bool = ...,
    cost_limit: float = ...,
    *,
    return_cost: Literal[False],
) -> tuple[_Partners, _Partners]: ...
@overload
def lapjv(
    cost: ArrayLike, extend_cost: bool, cost_limit: float, return_cost: bool
) -> tuple[float, _Partners, _Partners] | tuple[_Partners, _Partners]: ...
def lapjv(
    cost: ArrayLike,
    extend_cost: bool = False,
    cost_limit: float = math.inf,
    return_cost: bool = True,
) -> tuple[float, _Partners, _Partners] | tuple[_Partners, _Partners]:
    """`lap.lapjv`: the total, each row's column and each column's row, with -1 for none.

    NaN forbids a pair. If forbidden pairs cannot be avoided, as few as possible are made, and the
    total is infinite.
    """
    answer = _core.lapjv(cost, extend_cost, cost_limit, usable_cores)
    if answer is None:
        answer = _unusual_lapjv(cost, extend_cost, cost_limit)
    return answer if return_cost else answer[1:]


def lapmod(
    n: int,
    cc: ArrayLike,
    ii: ArrayLike,
    kk: ArrayLike,
    fast: bool = True,
    return_cost: bool = True,
    fp_version: int = _FP_DYNAMIC,
) -> Any:
    """`lap.lapmod`: as `lapjv`, for n rows in compressed form: costs, row starts and columns.

    `fast` and `fp_version` change nothing.
    """
    costs = _as_lap_would(operator.index(n), *map(np.asarray, (cc, ii, kk)))
    if fast is True and fp_version not in _FP_VERSIONS:
        raise ValueError("Unknown fp_version")
    answer = _with_fewest_forbidden(costs)
    return answer if return_cost is True else answer[1:]


def _unusual_lapjv(
    cost: ArrayLike, extend_cost: bool, cost_limit: float
) -> tuple[float, _Partners, _Partners]:
    matrix = np.array(cost, np.float64)
    if matrix.ndim != 2:
        raise InvalidCostError("2-dimensional array expected")
    if not cost_limit > -math.inf:
        raise ValueError("cost_limit must be finite or positive infinity")
    if matrix.size and len(set(matrix.shape)) == 2 and not extend_cost and cost_limit == math.inf:
        raise InvalidCostError(
            "Square cost array expected. If cost is intentionally non-square, "
            "pass extend_cost=True or set a finite cost_limit."
        )
    if answer := _core.lapjv(matrix, True, cost_limit, usable_cores):
        return answer

    return _with_fewest_forbidden(matrix)


def _with_fewest_forbidden(costs: Matrix | Sparse) -> tuple[float, _Partners, _Partners]:
    options = Options(partial=True, nan_policy="forbid")
    result = engine.solve(Problem(costs, options, COLD), COLD, usable_cores())
    forced = min(costs.shape) - len(result.rows)
    rows = np.append(result.rows, result.unmatched_rows[:forced])
    cols = np.append(result.cols, result.unmatched_cols[:forced])
    col_of_row, row_of_col = (np.full(size, -1, np.int32) for size in costs.shape)
    col_of_row[rows], row_of_col[cols] = cols, rows
    return math.inf if forced else result.total, col_of_row, row_of_col


def _as_lap_would(n: int, costs: NDArray[Any], starts: NDArray[Any], cols: NDArray[Any]) -> Sparse:
    """Its complaints, in its order. It also refuses costs from 1e6 up, which we need not."""

    def require(holds: object, complaint: str) -> None:
        if not holds:
            raise InvalidCostError(complaint)

    require(n > 0, "Cost matrix must have a positive number of rows.")
    require(n <= _core.LONGEST_SIDE, "Cost matrix has too many rows for int32 indices.")
    require(
        costs.ndim == starts.ndim == cols.ndim == 1, "cc, ii and kk must be one-dimensional arrays."
    )
    require(costs.dtype.kind in "biuf", "Cost matrix values must be real numbers.")
    are_whole = {starts.dtype.kind, cols.dtype.kind} <= set("iu")
    require(are_whole, "Row pointers and column indices must be integers.")
    require(len(starts) == n + 1, "ii must contain n + 1 row pointers.")
    require(len(costs) == len(cols), "cc and kk must have the same length.")
    require(len(costs), "Cost matrix has zero columns.")
    are_in_order = starts[0] == 0 and starts[-1] == len(costs) and (starts[:-1] <= starts[1:]).all()
    require(are_in_order, "ii must start at 0, end at len(cc), and be nondecreasing.")
    require(0 <= cols.min() <= cols.max() < n, "Column indices must be in the range [0, n).")
    graph = Sparse((n, n), starts.astype(np.int64), cols.astype(np.int32), costs.astype(np.float64))
    is_ascending = first_descent(graph.row_starts, graph.cols) is None
    require(is_ascending, "Column indices must be strictly increasing within each row.")
    require(np.isfinite(graph.values).all(), "Cost matrix values must be finite.")
    require(graph.values.min() >= 0, "Cost matrix values must be non-negative.")
    return graph
