"""SciPy's two solvers."""

import warnings
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from warmlap import _core
from warmlap.solver import engine
from warmlap.solver.arrays import Indices, Matrix
from warmlap.solver.cores import usable_cores
from warmlap.solver.errors import InfeasibleError, InvalidCostError
from warmlap.solver.options import Options
from warmlap.solver.problem import COLD, Problem
from warmlap.solver.sparse import SciPySparse, from_scipy


def linear_sum_assignment(
    cost_matrix: ArrayLike, maximize: bool = False
) -> tuple[Indices, Indices]:
    """`scipy.optimize.linear_sum_assignment`: the rows, ascending, and the column of each."""
    outcome = _core.linear_sum_assignment(cost_matrix, maximize, usable_cores)
    if outcome is None:
        outcome = _core.linear_sum_assignment(_as_scipy_would(cost_matrix), maximize, usable_cores)
    if isinstance(outcome, tuple):
        return outcome
    if outcome is None:
        raise InvalidCostError(f"cost matrix has more than {_core.LONGEST_SIDE} rows or columns")
    if outcome.is_infeasible:
        error = InfeasibleError(outcome.rows, outcome.cols)
        error.args = ("cost matrix is infeasible",)
        raise error
    raise InvalidCostError("matrix contains invalid numeric entries")


def min_weight_full_bipartite_matching(
    biadjacency: SciPySparse, maximize: bool = False
) -> tuple[NDArray[np.integer], NDArray[np.integer]]:
    """As in `scipy.sparse.csgraph`. There, and unlike in `solve`, a stored 0 is no edge."""
    graph: Any = biadjacency
    if not hasattr(graph, "tocsr"):
        raise TypeError("graph must be sparse")
    if graph.format not in ("csr", "csc", "coo"):
        raise TypeError("graph must be in CSC, CSR, or COO format.")
    graph = graph.astype(np.float64)
    if not graph.data.all():
        warnings.warn("explicit zero weights are removed before matching", stacklevel=2)
        graph.eliminate_zeros()
    problem = Problem(from_scipy(graph), Options(bool(maximize), nan_policy="forbid"), COLD)
    try:
        result = engine.solve(problem, COLD, usable_cores())
    except InfeasibleError as error:
        error.args = ("no full matching exists",)
        raise
    if graph.shape[0] > graph.shape[1]:
        return result.rows.astype(np.int32), result.cols
    return result.rows, result.cols.astype(np.int32)


def _as_scipy_would(cost: Any) -> Matrix:
    """Any other container is asked for float64, and converts its own values."""
    array = cost if isinstance(cost, np.ndarray) else np.asarray(cost, np.float64)
    matrix: Matrix = np.asarray(array).astype(np.float64, casting="safe")
    if matrix.ndim != 2:
        raise InvalidCostError(f"expected a matrix (2-D array), got a {matrix.ndim} array")
    return matrix
