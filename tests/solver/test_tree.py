"""Points and boxes through the tree, the coarse copies and the districts."""

import copy
from functools import partial

import numpy as np
import pytest

import warmlap
from benchmarks.clouds import CLOUDS
from tests.clouds import METRICS, assert_agrees, random_geometry, random_options
from tests.methods import solve_by
from warmlap.solver.engine import Method
from warmlap.solver.proof import reading


@pytest.fixture
def verify_by_tree(monkeypatch):
    monkeypatch.setattr(reading, "FEWEST_SEARCHED", 1)
    monkeypatch.setattr(reading, "FEWEST_FOR_A_TREE", 0)


@pytest.mark.parametrize("metric", METRICS)
def test_totals_agree_with_the_dense_solve(metric, verify_by_tree):
    steps = set()
    for seed in range(120):
        rng = np.random.default_rng([seed, METRICS.index(metric)])
        shape = rng.integers(1, rng.choice([12, 80, 300]), 2)
        costs, matrix = random_geometry(rng, shape[[0, seed % 2]], metric)
        options = random_options(rng, matrix)
        method = [Method.LISTS, Method.LISTS, Method.LISTS, Method.NO_GUESSES, Method.RUBBISH]
        solve = partial(solve_by, method[seed % 5])
        if result := assert_agrees(solve, costs, matrix, **options):
            steps.update(result.stats.steps)
            v = np.where(rng.random(len(result.v)) < 0.2, np.nan, result.v)
            seed = warmlap.Duals(u=result.u if seed % 3 else None, v=v)
            assert_agrees(solve, costs, matrix, warm_start=seed, **options)
    assert {"tree", "merge", "gather"} <= steps
    assert ("multiscale" in steps) == (metric not in ("boxes", "giou", "diou"))


@pytest.mark.parametrize("seed", range(4))
def test_totals_agree_across_districts(seed):
    rng = np.random.default_rng(seed)
    costs, matrix = random_geometry(rng, (4200 - 300 * (seed % 2), 4200), METRICS[seed])
    limit = [None, None, np.quantile(matrix[0], 0.1) * 1.01, None][seed]
    assert_agrees(warmlap.solve, costs, matrix, cost_limit=limit)


@pytest.mark.parametrize("name", ["uniform", "towns-sq", "unequal", "cityblock", "moved", "crowd"])
def test_the_pairs_do_not_depend_on_the_threads(name):
    costs, options = CLOUDS[name](10_000, np.random.default_rng(0))
    one, three = (warmlap.solve(costs, threads=count, **options) for count in (1, 3))
    warmlap.verify(costs, three)
    assert np.array_equal(one.cols, three.cols)
    assert np.array_equal(one.v, three.v)


@pytest.mark.parametrize(
    "name", ["uniform-sq", "shifted-sq", "moved", "crowd", "within", "outlier-sq"]
)
def test_the_work_for_a_point_hardly_grows_with_their_number(name):
    work = []
    for count in (2000, 16_000):
        costs, options = CLOUDS[name](count, np.random.default_rng(0))
        result = warmlap.solve(costs, **options)
        warmlap.verify(costs, result)
        work.append(result.stats.entries_read / count)
    assert work[1] < 3.5 * work[0]


def test_an_outlier_sets_no_price_from_a_coarse_copy():
    for seed in range(12):
        costs, _ = CLOUDS["outlier-sq"](10_000 if seed < 3 else 2000, np.random.default_rng(seed))
        assert warmlap.solve(costs).stats.bids < 80 * costs.shape[0]


@pytest.mark.parametrize("seed", range(4))
def test_even_clouds_with_room_to_spare_need_no_coarse_copy(seed):
    costs, _ = CLOUDS["unequal-sq"](10_000, np.random.default_rng(seed))
    result = warmlap.solve(costs)
    warmlap.verify(costs, result)
    assert "multiscale" not in result.stats.steps
    assert result.stats.entries_read < 300 * 10_000


@pytest.mark.parametrize(("name", "step"), [("line", "sort"), ("depots", "merge")])
def test_ties_among_points_start_no_price_war(name, step):
    costs, _ = CLOUDS[name](20_000, np.random.default_rng(0))
    result = warmlap.solve(costs)
    warmlap.verify(costs, result)
    assert step in result.stats.steps
    assert result.stats.entries_read < 1000 * 20_000


def test_a_cutoff_that_no_pair_reaches_changes_nothing():
    points = warmlap.Points(*np.random.default_rng(0).random((2, 3000, 2)))
    plain, cut = warmlap.solve(points), warmlap.solve(points, cutoff=0.2)
    assert "lists" in cut.stats.steps
    assert cut.total == plain.total
    highest = (plain.u[plain.rows] + plain.v[plain.cols]).max()
    tighter = warmlap.solve(points, cutoff=0.95 * highest)
    assert tighter.total > plain.total
    warmlap.verify(points, tighter)


@pytest.mark.parametrize("metric", METRICS)
def test_verify_finds_one_price_that_is_a_little_too_high(metric, verify_by_tree):
    for seed in range(40):
        rng = np.random.default_rng(seed)
        costs, matrix = random_geometry(rng, (200, 200), metric)
        result = copy.deepcopy(warmlap.solve(costs))
        row = rng.integers(200)
        col = result.cols[row]
        slack = np.delete(matrix[:, col] - result.u, row).min() - result.v[col]
        step = slack + 1e-8 * matrix.max() + 1e-20 * (metric == "cosine" or not matrix.any())
        result.v[col] += step
        result.u[row] -= step
        with pytest.raises(warmlap.VerificationError, match=rf", {col}\] is"):
            warmlap.verify(costs, result)
