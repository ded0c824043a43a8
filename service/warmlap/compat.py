"""Drop-ins for SciPy's and lap's functions: their arguments, return types and error messages."""

import math
from typing import Any, Literal, TypeAlias, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from warmlap import _core
from warmlap.solver import engine
from warmlap.solver.arrays import Indices, Matrix
from warmlap.solver.cores import usable_cores
from warmlap.solver.errors import InfeasibleError, InvalidCostError
from warmlap.solver.options import Options
from warmlap.solver.problem import COLD, Problem

_Partners: TypeAlias = NDArray[np.int32]


def linear_sum_assignment(
    cost_matrix: ArrayLike, maximize: bool = False
) -> tuple[Indices, Indices]:
    """`scipy.optimize.linear_sum_assignment`: the rows, ascending, and the column of each."""
    cost = cost_matrix if _core.is_readable_in_place(cost_matrix) else _as_scipy_would(cost_matrix)
    outcome = _core.linear_sum_assignment(cost, bool(maximize), usable_cores())
    if isinstance(outcome, tuple):
        return outcome
    if outcome.is_infeasible:
        error = InfeasibleError(outcome.rows, outcome.cols)
        error.args = ("cost matrix is infeasible",)
        raise error
    raise InvalidCostError("matrix contains invalid numeric entries")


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
    answer = _core.lapjv(cost, bool(extend_cost), cost_limit, usable_cores())
    if answer is None:
        answer = _unusual_lapjv(cost, extend_cost, cost_limit)
    return answer if return_cost else answer[1:]


def _as_scipy_would(cost: Any) -> Matrix:
    is_array = isinstance(cost, np.ndarray) or hasattr(cost, "__array__")
    array = np.asarray(cost, None if is_array else np.float64)
    matrix: Matrix = array.astype(np.float64, casting="safe")
    if matrix.ndim != 2:
        raise InvalidCostError(f"expected a matrix (2-D array), got a {matrix.ndim} array")
    return matrix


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
    if answer := _core.lapjv(matrix, True, cost_limit, usable_cores()):
        return answer

    options = Options(partial=True, nan_policy="forbid")
    result = engine.solve(Problem(matrix, options, COLD), COLD, usable_cores())
    forced = min(matrix.shape) - len(result.rows)
    rows = np.append(result.rows, result.unmatched_rows[:forced])
    cols = np.append(result.cols, result.unmatched_cols[:forced])
    col_of_row, row_of_col = (np.full(size, -1, np.int32) for size in matrix.shape)
    col_of_row[rows], row_of_col[cols] = cols, rows
    return math.inf, col_of_row, row_of_col
