"""Random problems against SciPy and brute force, on both sides of every switch of method."""

import numpy as np
import pytest
from scipy.spatial.distance import cdist

import warmlap
from benchmarks.families import DEGENERATE, FAMILIES
from tests.problems import KINDS, random_layout, random_problem, random_seed
from tests.reference import assert_solves, brute_force, exact_total

SIZES = [(3, 300), (9, 300), (40, 300), (150, 120), (420, 30)]


@pytest.mark.parametrize(("largest", "count"), SIZES)
def test_any_options_and_layout_give_the_optimum(solve_by_each_method, largest, count):
    for seed in range(count):
        rng = np.random.default_rng([seed, largest])
        cost, options = random_problem(rng, largest)
        assert_solves(solve_by_each_method, random_layout(rng, cost), cost, **options)


@pytest.mark.parametrize(("largest", "count"), SIZES)
def test_no_seed_changes_the_total(solve_by_each_method, largest, count):
    for seed in range(count):
        rng = np.random.default_rng([seed, largest, 1])
        cost, options = random_problem(rng, largest)
        duals = random_seed(rng, cost, options)
        laid_out = random_layout(rng, cost)
        assert_solves(solve_by_each_method, laid_out, cost, warm_start=duals, **options)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("shape", [(700, 700), (600, 660), (900, 80)])
def test_large_problems_give_the_optimum(kind, shape):
    assert_solves(warmlap.solve, KINDS[kind](np.random.default_rng(0), *shape))


def test_small_integer_problems_match_brute_force(solve_by_each_method):
    for seed in range(400):
        rng = np.random.default_rng(seed)
        cost = rng.integers(-4, 9, rng.integers(1, 7, 2)).astype(float)
        cost[rng.random(cost.shape) < 0.3] = np.inf
        limit = [None, 3][seed % 2]
        result = solve_by_each_method(cost, partial=True, cost_limit=limit)
        objective, size = brute_force(cost, limit)
        assert exact_total(cost, result) - (limit or 0) * len(result.rows) == objective
        assert size in (None, len(result.rows))


def test_a_cost_limit_is_not_a_filter():
    result = warmlap.solve([[0.1, 0.3], [0.55, 0.9]], cost_limit=0.5)
    assert (result.rows.tolist(), result.cols.tolist(), result.total) == ([0], [0], 0.1)
    assert (result.unmatched_rows.tolist(), result.unmatched_cols.tolist()) == ([1], [1])


@pytest.mark.parametrize("shape", [(0, 0), (0, 3), (3, 0)])
@pytest.mark.parametrize("options", [{}, {"cost_limit": 1}, {"partial": True, "maximize": True}])
def test_an_empty_side_gives_an_empty_result(shape, options):
    result = warmlap.solve(np.empty(shape), **options)
    assert (len(result.rows), result.total) == (0, 0)
    assert (len(result.unmatched_rows), len(result.unmatched_cols)) == shape
    warmlap.verify(np.empty(shape), result)


@pytest.mark.parametrize("kind", ["ties", "euclid"])
def test_pairs_do_not_depend_on_the_run_or_the_threads(kind):
    cost = KINDS[kind](np.random.default_rng(0), 1300, 1300)
    runs = [warmlap.solve(cost, threads=threads).cols for threads in (1, 1, 2, 5)]
    assert all(np.array_equal(runs[0], cols) for cols in runs)


def test_an_easy_problem_is_read_about_once():
    cost = np.random.default_rng(0).random((1500, 1500))
    assert warmlap.solve(cost).stats.entries_read < 1.5 * cost.size


def test_an_earlier_result_saves_most_of_the_work():
    rng = np.random.default_rng(0)
    a, b = rng.random((2, 1500, 2))
    earlier = warmlap.solve(cdist(a, b))
    moved = cdist(a + rng.normal(0, 0.001, a.shape), b)
    warm = assert_solves(warmlap.solve, moved, warm_start=earlier).stats
    assert (warm.warm_start, warm.fallback) == ("given", None)
    assert warm.entries_read < earlier.stats.entries_read / 2


def test_nan_marks_new_rows_and_columns_in_a_seed():
    cost = KINDS["shifted"](np.random.default_rng(0), 600, 600)
    earlier = warmlap.solve(cost[:590, :590])
    duals = warmlap.Duals(*(np.append(side, [np.nan] * 10) for side in (earlier.u, earlier.v)))
    assert assert_solves(warmlap.solve, cost, warm_start=duals).stats.fallback is None


@pytest.mark.parametrize(("scale", "reason"), [(1, "low_objective"), (np.nan, "invalid_seed")])
def test_a_bad_seed_is_dropped_with_its_reason(scale, reason):
    rng = np.random.default_rng(0)
    duals = warmlap.Duals(v=rng.normal(size=400) * scale)
    result = assert_solves(warmlap.solve, rng.random((400, 400)), warm_start=duals)
    assert result.stats.fallback == reason


@pytest.mark.parametrize("size", [100, 1000])
def test_a_seed_does_not_break_the_ties_that_make_a_problem_easy(size):
    rng = np.random.default_rng(0)
    cost = FAMILIES["crowd"](size, rng)
    cold = warmlap.solve(cost, warm_start="none")
    seeds = [warmlap.Duals(u=np.zeros(size)), warmlap.Duals(v=rng.normal(cold.v, 1e-6))]
    for seed in seeds:
        stats = assert_solves(warmlap.solve, cost, warm_start=seed).stats
        assert stats.search_steps == cold.stats.search_steps
        assert stats.entries_read < 1.5 * cold.stats.entries_read


@pytest.mark.parametrize("error", [1e-9, 1e-5, 0.5])
def test_a_seed_that_sets_all_rows_on_the_same_columns_is_mended(error):
    rng = np.random.default_rng(0)
    cost = DEGENERATE["separable"](600, rng)
    seed = warmlap.Duals(v=cost[0] + rng.normal(0, error, 600))
    assert assert_solves(warmlap.solve, cost, warm_start=seed).stats.entries_read < 7 * cost.size


@pytest.mark.parametrize("cols", [600, 660])
@pytest.mark.parametrize("noise", [0, 1e-6])
def test_costs_that_depend_mostly_on_the_column_need_few_reads(cols, noise):
    rng = np.random.default_rng(0)
    cost, later = rng.random(cols) + noise * rng.random((2, 600, cols))
    cold = assert_solves(warmlap.solve, cost)
    warm = assert_solves(warmlap.solve, later, warm_start=cold)
    assert max(cold.stats.entries_read, warm.stats.entries_read) < 20 * cost.size
