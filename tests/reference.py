"""Answers that owe nothing to the engine: SciPy's, and brute force in exact arithmetic."""

import math
from fractions import Fraction

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

import warmlap


def scipy_optimum(cost, maximize=False, cost_limit=None, partial=False, nan_policy="raise"):
    """The number of pairs and the objective, or None if infeasible. For costs of ordinary size."""
    sign = -1 if maximize else 1
    cost = sign * np.asarray(cost, float)
    allowed = np.isfinite(cost)
    if cost_limit is not None:
        gain = np.where(allowed, np.minimum(cost - sign * cost_limit, 0), 0)
        return None, sign * gain[linear_sum_assignment(gain)].sum()
    penalty = 4 * (min(cost.shape) + 1) * (abs(cost[allowed]).max(initial=0) or 1)
    pairs = cost[linear_sum_assignment(np.where(allowed, cost, penalty))]
    made = pairs[np.isfinite(pairs)]
    return (len(made), sign * made.sum()) if partial or len(made) == len(pairs) else None


def assert_solves(solve, cost, matrix=None, *, warm_start="none", **options):
    """`solve` agrees with SciPy on `matrix`, the dense form of `cost`, and proves its answer."""
    matrix = np.asarray(cost if matrix is None else matrix, float)
    expected = scipy_optimum(matrix, **options)
    if expected is None:
        with pytest.raises(warmlap.InfeasibleError) as raised:
            solve(cost, warm_start=warm_start, **options)
        assert_blocked(matrix, raised.value)
        return None
    result = solve(cost, warm_start=warm_start, **options)
    pairs, objective = expected
    limit = options.get("cost_limit") or 0
    scale = abs(matrix[result.rows, result.cols]).sum() + abs(limit) * min(matrix.shape)
    assert pairs in (None, len(result.rows))
    assert abs(result.total - limit * len(result.rows) - objective) <= 1e-11 * scale
    warmlap.verify(cost, result)
    return result


def assert_blocked(matrix, error):
    needy, scarce, allowed = error.rows, error.cols, np.isfinite(matrix)
    if len(needy) < len(scarce):
        needy, scarce, allowed = scarce, needy, allowed.T
    assert allowed.shape[0] <= allowed.shape[1]
    assert len(set(needy)) > len(scarce)
    assert set(np.flatnonzero(allowed[needy].any(axis=0))) <= set(scarce)


def exact_total(cost, result):
    return sum(map(Fraction, np.asarray(cost)[result.rows, result.cols].tolist()))


def brute_force(cost, cost_limit=None):
    """The exact objective of the best matching, and its size: the largest, unless under a limit."""
    limit = Fraction(cost_limit or 0)
    rows = [
        {1 << col: Fraction(value) - limit for col, value in enumerate(row) if math.isfinite(value)}
        for row in np.asarray(cost).tolist()
    ]
    # Whole numbers add far more quickly than fractions.
    scale = math.lcm(*(value.denominator for row in rows for value in row.values()))
    best = {0: 0}  # By the set of columns taken.
    for row in rows:
        scaled = [(bit, int(value * scale)) for bit, value in row.items()]
        for taken, total in list(best.items()):
            for bit, value in scaled:
                if not taken & bit and total + value < best.get(taken | bit, math.inf):
                    best[taken | bit] = total + value
    if cost_limit is not None:
        return Fraction(min(best.values()), scale), None
    size = max(taken.bit_count() for taken in best)
    lowest = min(total for taken, total in best.items() if taken.bit_count() == size)
    return Fraction(lowest, scale), size
