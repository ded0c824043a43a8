"""Every matching of a small problem."""

import numpy as np
import pytest

import warmlap
from tests.problems import KINDS


def small_problem(rng):
    cost = KINDS[rng.choice(list(KINDS))](rng, *rng.integers(1, 6, 2))
    options = {"maximize": rng.random() < 0.3}
    for name in ("cost_limit", "cutoff"):
        if rng.random() < 0.3:
            options[name] = float(rng.choice(cost.ravel()))
    if rng.random() < 0.4:
        forbidden = rng.choice([np.nan, -np.inf if options["maximize"] else np.inf])
        cost[rng.random(cost.shape) < 0.3], options["nan_policy"] = forbidden, "forbid"
    return cost, options


def matchings(cost, maximize=False, cost_limit=None, cutoff=None, **_):
    """Of any size, as {row: col}, each with its pairs' costs as if minimising."""
    sign, found = -1 if maximize else 1, [({}, [])]
    is_allowed = np.isfinite(cost)
    if cost_limit is not None:
        is_allowed &= sign * cost < sign * cost_limit
    if cutoff is not None:
        is_allowed &= sign * cost <= sign * cutoff
    for row in range(len(cost)):
        found += [
            (pairs | {row: col}, [*costs, sign * cost[row, col]])
            for pairs, costs in found
            for col in np.flatnonzero(is_allowed[row]).tolist()
            if col not in pairs.values()
        ]
    return found


def pairs_of(result):
    return dict(zip(result.rows.tolist(), result.cols.tolist(), strict=True))


def assert_ranks(k_best, cost, matrix, k, **options):
    limit, sign = options.get("cost_limit"), -1 if options.get("maximize") else 1
    objectives = {
        tuple(pairs.items()): sum(costs) - sign * (limit or 0) * len(costs)
        for pairs, costs in matchings(matrix, **options)
        if limit is not None or len(pairs) == min(matrix.shape)
    }
    if not objectives:
        with pytest.raises(warmlap.InfeasibleError):
            k_best(cost, k, **options)
        return
    ranking = k_best(cost, k, **options)
    warmlap.verify(cost, ranking[0])
    keys = [tuple(pairs_of(each).items()) for each in ranking]
    near = {"rel": 0, "abs": 1e-12 * abs(matrix[np.isfinite(matrix)]).max(initial=0)}
    assert len(set(keys)) == len(keys)
    assert [objectives[key] for key in keys] == pytest.approx(
        sorted(objectives.values())[:k], **near
    )
    for each in ranking:
        assert each.total == pytest.approx(matrix[each.rows, each.cols].sum(), **near)
        assert sorted([*each.rows, *each.unmatched_rows]) == list(range(matrix.shape[0]))
        assert sorted([*each.cols, *each.unmatched_cols]) == list(range(matrix.shape[1]))
