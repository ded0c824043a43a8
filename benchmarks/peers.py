"""The other solvers, each from the user's own input to a total.

`make bench` installs those that would disturb the tests' environment beside it.
"""

import os
from collections.abc import Callable

import lap
import lapcpp
import laprust
import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.sparse import eye_array, hstack
from scipy.sparse.csgraph import min_weight_full_bipartite_matching

from benchmarks.families import Matrix
from benchmarks.graphs import Graph

# OR-Tools takes whole numbers, so the largest cost becomes this.
_LARGEST_WHOLE = 1e7
# POT stores several numbers for each pair.
_MOST_POT_ENTRIES = 1 << 26

os.environ["POT_BACKEND_DISABLE_PYTORCH"] = "1"


def load_all() -> None:
    """So that no child process spends its time on an import."""
    import ortools.graph.python.linear_sum_assignment
    import ortools.graph.python.min_cost_flow  # noqa: F401
    import ot  # noqa: F401
    import py_lap_solver.solvers  # noqa: F401
    import pylmcf  # noqa: F401


def _lap1015(cost: Matrix) -> float:
    from py_lap_solver.solvers import Lap1015Solver

    wide = cost if len(cost) <= cost.shape[1] else cost.T
    cols = Lap1015Solver(use_openmp=False).solve_single(wide)
    return float(wide[np.arange(len(wide)), cols].sum())


def _pot(cost: Matrix) -> float:
    import ot

    if cost.size > _MOST_POT_ENTRIES:
        return np.nan
    wide = cost if len(cost) <= cost.shape[1] else cost.T
    rows, cols = wide.shape
    supply = np.ones(rows)
    if rows < cols:
        wide, supply = np.vstack([wide, np.zeros(cols)]), np.append(supply, cols - rows)
    plan = ot.emd(supply, np.ones(cols), np.ascontiguousarray(wide), numItermax=2**31 - 1)
    return float(wide[np.arange(rows), plan[:rows].argmax(axis=1)].sum())


def _or_tools(cost: Graph) -> float:
    from ortools.graph.python.linear_sum_assignment import SimpleLinearSumAssignment

    solver, pairs = SimpleLinearSumAssignment(), cost.tocoo()
    unit = pairs.data.max() / _LARGEST_WHOLE
    solver.add_arcs_with_cost(pairs.row, pairs.col, np.round(pairs.data / unit).astype(np.int64))
    return float(solver.optimal_cost() * unit) if solver.solve() == solver.OPTIMAL else np.nan


def _scipy_sparse(cost: Graph) -> float:
    return float(cost[min_weight_full_bipartite_matching(cost)].sum())


def _scipy_partial(cost: Graph) -> float:
    """Each row gets a column of its own, dearer than any path is likely to be."""
    way_out = eye_array(cost.shape[0], format="csr") * (1000 * cost.data.max())
    rows, cols = min_weight_full_bipartite_matching(hstack([cost, way_out], format="csr"))
    is_real = cols < cost.shape[1]
    return float(cost[rows[is_real], cols[is_real]].sum())


# The likeliest to win come first, so that the others can be stopped soonest.
DENSE: dict[str, Callable[[Matrix], float]] = {
    "lap1015": _lap1015,
    "laprust": lambda cost: laprust.lapjv(cost, extend_cost=True)[0],
    "lapcpp": lambda cost: lapcpp.lapjv(cost, extend_cost=True)[0],
    "POT": _pot,
    "lapx": lambda cost: lap.lapjv(cost, extend_cost=len(set(cost.shape)) > 1)[0],
    "SciPy": lambda cost: float(cost[linear_sum_assignment(cost)].sum()),
}
SPARSE: dict[str, Callable[[Graph], float]] = {"OR-Tools": _or_tools, "SciPy": _scipy_sparse}
PARTIAL: dict[str, Callable[[Graph], float]] = {"SciPy": _scipy_partial}
