"""Checks that a result's duals prove it optimal, with plain NumPy and none of the engine.

When minimising, the proof is this. No allowed pair costs less than u[i] + v[j], so no k pairs cost
less than the k lowest u and the k lowest v together. The result's pairs cost exactly that, because
each is tight, and every unmatched row and column has the highest dual of its side.
"""

import math

import numpy as np

from warmlap.solver.arrays import Floats, Indices
from warmlap.solver.costs import Costs, CostsLike, as_costs
from warmlap.solver.entries import cost_lookup, entries, find_entry
from warmlap.solver.errors import VerificationError
from warmlap.solver.result import Result

_EPSILON = float(np.finfo(np.float64).eps)
# Duals are sums along paths. They may be off by this many roundings, times the root of the length.
_ROUNDINGS = 32


def verify(cost: CostsLike, result: Result) -> None:
    """Raises VerificationError unless `result` is an optimal answer for `cost`.

    It allows only for rounding, relative to the numbers involved.
    """
    options = result.options
    costs = as_costs(cost, options.maximize)
    _check_matching(costs, result)
    pair_costs = cost_lookup(costs)(np.asarray(result.rows), np.asarray(result.cols))
    sign = -1.0 if options.maximize else 1.0
    limit = math.inf if options.cost_limit is None else sign * options.cost_limit
    if not (allowed := np.isfinite(pair_costs) & (sign * pair_costs < limit)).all():
        raise VerificationError(f"{_pair(result, allowed.argmin())} is not allowed")
    with np.errstate(over="ignore", invalid="ignore"):
        _check_total(pair_costs, result.total)
        if min(costs.shape):
            _check_duals(costs, result, sign * pair_costs, sign, limit)
    if limit == math.inf and len(result.rows) < min(costs.shape):
        if not options.partial:
            raise VerificationError(f"only {len(result.rows)} of {min(costs.shape)} pairs are made")
        _check_no_pair_can_be_added(costs, result)


def _check_matching(costs: Costs, result: Result) -> None:
    if len(result.rows) != len(result.cols) or (np.diff(result.rows) <= 0).any():
        raise VerificationError("rows must ascend, with one column for each")
    for noun, count, matched, unmatched, duals in (
        ("row", costs.shape[0], result.rows, result.unmatched_rows, result.u),
        ("column", costs.shape[1], result.cols, result.unmatched_cols, result.v),
    ):
        if np.shape(duals) != (count,):
            raise VerificationError(f"the costs have {count} {noun}s, but the result has not")
        if not np.array_equal(np.sort(np.concatenate([matched, unmatched])), np.arange(count)):
            raise VerificationError(f"each {noun} must be matched once, or listed as unmatched")
        if not (finite := np.isfinite(duals)).all():
            raise VerificationError(f"the dual of {noun} {finite.argmin()} is not finite")


def _check_total(pair_costs: Floats, total: float) -> None:
    actual = pair_costs.sum()
    rounding = _ROUNDINGS * (_EPSILON * abs(pair_costs)).sum()
    if total != actual and not abs(total - actual) <= rounding:
        raise VerificationError(f"the total is {total}, but the pairs add up to {actual}")


def _check_duals(
    costs: Costs, result: Result, pair_costs: Floats, sign: float, limit: float
) -> None:
    u, v = sign * np.asarray(result.u), sign * np.asarray(result.v)
    rounding = _rounding(costs, np.concatenate([u, v]), pair_costs, limit)
    slack = abs(pair_costs - (u[result.rows] + v[result.cols]))
    if not (tight := slack <= rounding).all():
        raise VerificationError(f"{_pair(result, tight.argmin())} does not cost u + v")

    forbid_nan = result.options.nan_policy == "forbid"
    better = find_entry(
        costs,
        lambda row, col, cost: (
            (sign * cost - (u[row] + v[col]) < -rounding) | (not forbid_nan and np.isnan(cost))
        ),
    )
    if better:
        row, col, cost = better
        raise VerificationError(
            f"cost[{row}, {col}] is {cost}, but the duals allow nothing better than "
            f"{sign * (u[row] + v[col])}"
        )

    for noun, duals, unmatched in (
        ("row", u, result.unmatched_rows),
        ("column", v, result.unmatched_cols),
    ):
        if (low := duals[unmatched] < duals.max() - rounding).any():
            raise VerificationError(f"{noun} {unmatched[low.argmax()]} may be worth matching")
    # The highest duals bound what one pair fewer would save, and what one more would cost.
    margin = u.max() + v.max() - limit
    if len(result.rows) and margin > rounding:
        raise VerificationError("one pair fewer may do better under the cost limit")
    if len(result.rows) < min(costs.shape) and limit < math.inf and margin < -rounding:
        raise VerificationError("one pair more may do better under the cost limit")


def _rounding(costs: Costs, duals: Floats, pair_costs: Floats, limit: float) -> float:
    length = min(costs.shape)
    scale, largest_cost = abs(duals).max(), abs(pair_costs).max(initial=0)
    # No honest dual outgrows a path of the largest costs, so inflating them buys no tolerance.
    longest_path = 8 * (length + 16)
    if scale > longest_path * largest_cost:
        bound = 0.0 if limit == math.inf else abs(limit)
        for _, _, cost in entries(costs):
            bound = max(bound, abs(cost).max(initial=0, where=np.isfinite(cost)))
        scale = min(scale, longest_path * (bound or 1))
    return float(_ROUNDINGS * math.sqrt(length) * np.spacing(max(scale, largest_cost)))


def _check_no_pair_can_be_added(costs: Costs, result: Result) -> None:
    """Berge's lemma: a matching is largest if no alternating path joins two unmatched ends."""
    row_of_col = np.full(costs.shape[1], -1)
    row_of_col[result.cols] = result.rows
    seen = np.zeros(costs.shape[1], bool)
    frontier: Indices = np.asarray(result.unmatched_rows)
    while len(frontier):
        allowed = [
            col[np.atleast_2d(np.isfinite(cost)).any(axis=0)]
            for _, col, cost in entries(costs, frontier)
        ]
        reached = np.unique(np.concatenate(allowed))
        reached = reached[~seen[reached]]
        seen[reached] = True
        frontier = row_of_col[reached]
        if (frontier < 0).any():
            raise VerificationError(f"column {reached[frontier.argmin()]} can be matched as well")


def _pair(result: Result, position: np.intp) -> str:
    return f"the pair ({result.rows[position]}, {result.cols[position]})"
