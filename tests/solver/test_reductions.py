"""Stand-ins, padding, penalties and lines, against answers in exact arithmetic."""

from fractions import Fraction

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

import warmlap
from benchmarks.habits import HABITS
from tests.methods import solve_by
from tests.problems import KINDS, as_sparse, random_layout, random_shape
from tests.reference import assert_solves, brute_force, exact_total
from warmlap.solver.engine import Method

LEVELS = [1e9, 1e15, 2.0**63, 1e30, 1e300]
TAME = 2.0**18


def with_habit(rng, cost):
    """Where a user has put a stand-in."""
    n, m = cost.shape
    return [
        lambda: rng.random((n, m)) * m > rng.choice([1, 3, 30]),
        lambda: cost > np.quantile(cost, rng.choice([0.02, 0.3])),
        lambda: rng.integers(3, size=(n, 1)) != rng.integers(3, size=m),
        lambda: np.broadcast_to(np.arange(m) >= 0.8 * m, (n, m)),
        lambda: (np.arange(n)[:, None] >= 0.7 * n) | (np.arange(m) >= 0.9 * m),
        lambda: (rng.random((n, 1)) < 2 / n) | (rng.random(m) < 2 / m),
    ][rng.integers(6)]()


@pytest.mark.parametrize(("largest", "count"), [(12, 500), (90, 200), (420, 60)])
@pytest.mark.parametrize("use", ["replaced", "added", "rewarded"])
def test_stand_ins_in_any_pattern_leave_the_other_costs_exact(largest, count, use):
    for seed in range(count):
        rng = np.random.default_rng([seed, largest])
        kind = rng.choice(["uniform", "euclid", "line", "ties", "duplicate_cols"])
        ordinary = np.round(KINDS[kind](rng, *random_shape(rng, largest)) * 64) / 64 % 7
        marked = with_habit(rng, ordinary)
        ordinary[rng.random(ordinary.shape) < rng.choice([0, 0, 0.3])] = np.inf
        level = rng.choice(LEVELS if use != "added" else [1e9, 1e13])
        cost, tame = (
            {
                "replaced": np.where(marked & np.isfinite(ordinary), size, ordinary),
                "added": ordinary + size * marked,
                "rewarded": np.where(marked, ordinary, -size),
            }[use]
            for size in (level, TAME)
        )
        sign = rng.choice([1, -1])
        laid_out = random_layout(rng, sign * cost)
        method = rng.choice([Method.AUTO, Method.LISTS])
        result = solve_by(method, laid_out, seed % 2, maximize=sign < 0, partial=True)
        warmlap.verify(laid_out, result)
        best = tame[linear_sum_assignment(np.where(np.isfinite(tame), tame, TAME**2))]
        assert tame[result.rows, result.cols].sum() == best[np.isfinite(best)].sum(), seed


@pytest.mark.parametrize("limit", [None, 50, 1e6, 1e12, 1e13])
def test_two_levels_of_stand_ins_and_a_limit(solve_by_each_method, limit):
    for seed in range(300):
        rng = np.random.default_rng(seed)
        shape = rng.integers(1, 8, 2)
        odd = rng.choice([1e6, 1e12, 1e12, np.inf], shape)
        cost = np.where(rng.random(shape) < 0.7, odd, rng.integers(64, size=shape) / 64)
        result = solve_by_each_method(cost, cost_limit=limit, partial=True)
        objective = exact_total(cost, result) - Fraction(limit or 0) * len(result.rows)
        assert objective == brute_force(cost, limit)[0]
        warmlap.verify(cost, result)


def test_a_far_limit_that_still_leaves_a_row_out():
    # Matching the last row moves every other one along, which costs more than the limit.
    size = 300
    cost = np.full((size, size), np.inf)
    cost[np.arange(size), np.arange(size) - 1] = 0
    cost[np.arange(size - 1), np.arange(size - 1)] = 1
    cost[0, -1], cost[-1, -1] = np.inf, 1
    for form in (cost, as_sparse(cost)):
        result = assert_solves(warmlap.solve, form, cost, cost_limit=20)
        assert (len(result.rows), result.total) == (size - 1, 0)
        assert result.stats.steps[0] == "split"


@pytest.mark.parametrize("family", ["radius", "padded", "zones", "penalty", "scores", "depots"])
@pytest.mark.parametrize("bad", [np.nan, -np.inf])
def test_a_bad_cost_is_found_wherever_a_step_would_not_look(family, bad):
    rng = np.random.default_rng(0)
    good = HABITS[family](240, rng)
    for row, col in rng.integers(good.shape, size=(12, 2)):
        cost = good.copy()
        cost[row, col] = bad
        with pytest.raises(warmlap.InvalidCostError, match=rf"cost\[{row}, {col}\]"):
            warmlap.solve(cost)


@pytest.mark.parametrize("family", ["radius", "padded", "zero-padded", "zones", "penalty"])
def test_an_earlier_result_seeds_the_parts(family):
    cost = HABITS[family](400, np.random.default_rng(0))
    cold = warmlap.solve(cost)
    for seed in (cold, warmlap.Duals(u=cold.u), warmlap.Duals(v=cold.v)):
        warm = warmlap.solve(cost, warm_start=seed)
        warmlap.verify(cost, warm)
        assert float(exact_total(cost, warm) - exact_total(cost, cold)) == pytest.approx(0)


@pytest.mark.parametrize("limit", [None, 1e-3, 1e40])
@pytest.mark.parametrize("sign", [1, -1])
def test_costs_that_are_far_apart_in_size_are_each_exact(solve_by_each_method, limit, sign):
    steps = set()
    for seed in range(250):
        rng = np.random.default_rng(seed)
        shape = rng.integers(2, 8, 2)
        cost = sign * rng.integers(1, 9, shape) * 2.0 ** (300 * rng.integers(-3, 4, shape))
        result = solve_by_each_method(cost, cost_limit=limit and sign * limit)
        warmlap.verify(cost, result)
        objective = exact_total(cost, result) - sign * Fraction(limit or 0) * len(result.rows)
        best = brute_force(cost, limit and sign * limit)[0]
        assert objective - best <= abs(best) * Fraction(2) ** -48
        steps.update(result.stats.steps)
    assert "peel" in steps


def test_hundreds_of_decades_give_the_one_right_answer():
    cost = HABITS["decades"](160, None)
    result = warmlap.solve(cost)
    warmlap.verify(cost, result)
    assert result.cols.tolist() == list(range(160))[::-1]


@pytest.mark.parametrize("metric", ["euclidean", "sqeuclidean", "cityblock", "cosine"])
@pytest.mark.parametrize("digits", [0, 1, 2, 15])
def test_points_on_a_line_are_sorted(metric, digits):
    for seed in range(60):
        rng = np.random.default_rng(seed)
        is_large = seed % 4 == 0
        rows, cols = np.add(random_shape(rng, 60), 250 * is_large)
        a = rng.normal(rng.choice([0, 1, 9]), 2, (rows, 1)).round(digits) + 0.001
        b = rng.normal(0, 3, (cols, 1)).round(digits) + 0.001
        points = warmlap.Points(a, b, metric)
        matrix = {"sqeuclidean": (a - b.T) ** 2, "cosine": 1 - np.sign(a * b.T)}.get(
            metric, abs(a - b.T)
        )
        assert_solves(lambda *x, **k: solve_by(Method.LISTS, *x, **k), points, matrix)
        if is_large:
            assert assert_solves(warmlap.solve, points, matrix).stats.steps == ("sort",)


@pytest.mark.parametrize("far", [1e9, 1e18, -1e30])
@pytest.mark.parametrize("side", [0, 1])
def test_one_far_point_on_a_line_does_not_round_the_others_away(far, side):
    rng = np.random.default_rng(0)
    sides = [rng.integers(999, size=(count, 1)).astype(float) for count in (200, 260)]
    sides[side][7] = far
    matrix = abs(sides[0] - sides[1].T)
    result = warmlap.solve(warmlap.Points(*sides))
    assert exact_total(matrix, result) == exact_total(matrix, solve_by(Method.NO_GUESSES, matrix))


@pytest.mark.parametrize("kind", ["duplicate_rows", "duplicate_cols"])
@pytest.mark.parametrize("shape", [(300, 300), (200, 340), (340, 200)])
@pytest.mark.parametrize("options", [{}, {"cost_limit": 0.4}, {"maximize": True}], ids=str)
def test_duplicate_lines_are_merged(kind, shape, options):
    cost = KINDS[kind](np.random.default_rng(0), *shape)
    stats = assert_solves(warmlap.solve, cost, **options).stats
    assert stats.steps[0] == "merge" and "exchange" in stats.steps
